# shellcheck shell=bash
# Of the part "lookups", what needs time to pass: misses once the picture is whole, with a DNS
# server behind us, and entries that have grown old.

FAR_HOSTS=11
# Longer than any entry stays fresh.
AGE_S=100

# The hosts "plain", "open" and "closed" share a DNS server. The first has no daemon, and the last
# is on a signed LAN.
add_hosts_beside_dns() {
    local host
    add_host dns 10.1.0.53/16 10.2.0.53/16
    add_asker plain 10.1.0.1/16 'files dns'
    add_asker open 10.1.0.2/16 'tekname files dns'
    add_host openb 10.1.0.3/16
    add_asker closed 10.2.0.2/16 'tekname files dns'
    add_host closedb 10.2.0.3/16
    sign closed closedb
    for host in plain:1 open:1 closed:2; do
        printf 'nameserver 10.%s.0.53\nsearch example.org\n' "${host#*:}" \
            >"$LAN/${host%:*}/etc/resolv.conf"
    done
    seq -f '192.0.2.1 server%.0f.example.org' 0 100 >zone
    spawn dns dnsmasq --keep-in-foreground --conf-file=/dev/null --pid-file= --no-resolv --no-hosts \
        --addn-hosts="$LAN/zone" --local=/example.org/ --bogus-priv
    start_daemons openb open closedb closed
    wait_for on plain getent ahosts server0
}

# The host "near" learns of others beyond a gateway, and then leaves them unused.
add_far_hosts() {
    local i
    add_asker near 10.0.8.1/24 tekname
    add_host gw 10.0.8.254/24 10.0.9.254/24
    route_through gw 10.0.8.254 near
    start_daemons gw near
    for ((i = 1; i <= FAR_HOSTS; i++)); do
        add_host "far$i" "10.0.9.$i/24"
        route_through gw 10.0.9.254 "far$i"
        start_daemon "far$i"
        wait_for on near getent ahosts "far$i"
    done
    learned_at=$SECONDS
}

# The host "asking" finds Avahi's host "device" by multicast DNS, with the DNS server behind it.
add_device() {
    add_asker asking 10.1.0.4/16 'tekname files dns'
    add_host device 10.1.0.5/16
    cp "$LAN/open/etc/resolv.conf" "$LAN/asking/etc"
    start_daemon asking --mdns ask
    start_avahi device
}

start_settling() {
    add_hosts_beside_dns
    add_device
    add_far_hosts
}

# Each name and address is asked for once, so that no remembered miss helps.
sample_beside_dns() {
    local round host
    for ((round = 1; round <= 51; round++)); do
        for host in plain:1 open:1 closed:2; do
            sample "dns_name_${host%:*}" "${host%:*}" first hit "server$round" server0
        done
    done
    # Afterwards, or the names would meet the cap on searches that these reach, and not wait.
    for ((round = 1; round <= 51; round++)); do
        for host in plain:1 open:1 closed:2; do
            sample "dns_30_reverse_${host%:*}" "${host%:*}" reverse "10.${host#*:}.$round" server0
        done
    done
}

sample_whole_misses() {
    local round sent
    for ((round = 1; round <= 51; round++)); do
        sample miss_whole ours first miss "unknown$round" ours
    done
    sent=$(counter signed sent)
    for ((round = 1; round <= 61; round++)); do
        sample_pinned floor_varied floor varied hit "unknown$round-"
        sample_pinned miss_whole_signed signed varied miss "unknown$round-"
    done
    sent_for_signed_misses=$(($(counter signed sent) - sent))
}

# A device repeats no answer within a second.
sample_device() {
    local round
    for ((round = 1; round <= 7; round++)); do
        on asking namedbg delete device &>/dev/null || true
        sample first_device asking first hit device asking
        sleep 1
    done
    for ((round = 1; round <= 61; round++)); do
        sample_pinned known_device asking steady hit device
        sample_pinned known_beside_device asking steady hit openb
    done
    for ((round = 1; round <= 51; round++)); do
        sample dns_name_asking asking first hit "server$round" server0
    done
}

sample_settled() {
    local i
    wait_until_whole ours signed open closed asking
    sample_beside_dns
    sample_whole_misses
    sample_device
    sleep $((learned_at + AGE_S > SECONDS ? learned_at + AGE_S - SECONDS : 0))
    for ((i = 1; i <= FAR_HOSTS; i++)); do
        sample_asking confirm_far near "far$i"
    done
}

check_settled_targets() {
    paired_ratio "known name: a device's / a host's" known_device.us known_beside_device.us '<=' 1.1
    ratio 'first lookup of a device: Avahi / ours' first_avahi.us first_device.us '>=' 1
    target 'first miss, picture whole' "$(median miss_whole.us)" us '<=' 6000
    paired_ratio 'first miss, picture whole, signed / floor' \
        miss_whole_signed.us floor_varied.us '<=' 1.25
    # Some hundred thousand misses in 3 s, in which a daemon may also have announced itself.
    target 'sent during all those signed misses' "$sent_for_signed_misses" datagrams '<=' 3
    paired_ratio '30 reverse names: with us / files dns' dns_30_reverse_{open,plain}.us '<=' 2
    paired_ratio '30 reverse names, signed: with us / files dns' dns_30_reverse_{closed,plain}.us '<=' 2
}
