#!/bin/bash
# Names where broadcast does not go, with real daemons: routers, a cloud, NAT and WireGuard.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

# name_peer HOST ADDRESS...: after sign.
name_peer() { printf 'peer = %s\n' "${@:2}" >>"$LAN/$1/etc/tekname.conf"; }

# finds HOST NAME ADDRESS: forward and in reverse.
finds() {
    wait_for resolves "$1" "$2" "$3"
    is_named "$1" "$3" "$2"
}

# all_find_all NAME=ADDRESS...
all_find_all() {
    local asker host
    for asker; do
        for host; do
            finds "${asker%=*}" "${host%=*}" "${host#*=}"
        done
    done
}

# a and b on one network, c and d on another, and a router that runs no daemon.
add_vlans() {
    add_two_networks
    add_host d 10.0.2.4/24
    route_through gw 10.0.2.254 d
    sign a b c d
}

# filter HOST RULES: of what comes in.
filter() {
    needs_programs nft
    on "$1" nft "table inet filter { chain in { type filter hook input priority 0; $2; }; }"
}

masquerade() {
    needs_programs nft
    on "$1" sh -c 'echo 1 >/proc/sys/net/ipv4/ip_forward'
    on "$1" nft 'table ip nat {
        chain out { type nat hook postrouting priority 100; oifname eth0 fib saddr type != local masquerade; }
    }'
}

test_one_pair_joins_two_vlans_and_a_second_is_a_spare() {
    add_vlans
    filter c 'ct state established accept; udp dport 515 accept; meta l4proto udp drop'
    start_daemons a b c d
    resolves a d ''
    name_peer b 10.0.2.3
    kill -HUP "${daemon_of[b]}"
    all_find_all a=10.0.1.1 b=10.0.1.2 c=10.0.2.3 d=10.0.2.4
    says 'ok +peers +the peer .*10.0.2.3.* answers' on b namedbg doctor
    says 'ok +peers +this host is the peer of 1 other' on c namedbg doctor

    name_peer d 10.0.1.1:515
    kill -HUP "${daemon_of[d]}"
    wait_for json '.peers[0].up' on d namedbg --json status
    switch_off b
    on c hostname see
    finds a see 10.0.2.3
    sees_no_conflict a c d
}

test_move_and_goodbye_cross_a_peer_in_ipv6() {
    local host
    needs_ipv6
    add_host a fd00:1::1/64
    add_host b fd00:1::2/64
    add_host router fd00:1::fe/64 fd00:2::fe/64
    add_host c fd00:2::3/64
    route_through router fd00:1::fe a b
    route_through router fd00:2::fe c
    sign a b c
    name_peer c fd00:1::2
    start_daemons c a b
    for host in a=fd00:1::1 c=fd00:2::3; do
        wait_for says "^${host#*=} " on b getent hosts "${host%=*}"
    done
    wait_for says '^fd00:1::1 ' on c getent hosts a
    is_named c fd00:1::1 a
    is_named a fd00:2::3 c

    on a ip address add fd00:1::11/64 dev eth0
    on a ip address del fd00:1::1/64 dev eth0
    wait_for says '^fd00:1::11 ' on c getent hosts a
    stop_daemon a
    wait_for prints '' getent_on c hosts a
}

# Public addresses, which no rule takes for a LAN's; and no broadcast arrives anywhere.
cloud_holds_with() {
    local host number=0
    for host in seed1 seed2 web db; do
        add_host "$host"
        join "$host" eth0 cloud "198.51.100.$((++number))/$1"
        on "$host" ip route add default dev eth0
        filter "$host" 'meta pkttype { broadcast, multicast } drop'
        sign "$host"
        name_peer "$host" 198.51.100.1 198.51.100.2
    done
    start_daemon web "$LONG_WAIT"
    start_daemons seed2 db seed1
    all_find_all seed1=198.51.100.1 seed2=198.51.100.2 web=198.51.100.3 db=198.51.100.4
    wait_for has_picture web
    misses_at_once web nobody

    switch_off seed1
    stop_daemon db
    on db hostname newcomer
    start_daemon db
    finds web newcomer 198.51.100.4
    stop_daemon seed2
    wait_for resolves web seed2 ''
    make_stale web
    finds web newcomer 198.51.100.4
}

test_cloud_with_a_subnet() { cloud_holds_with 24; }
test_cloud_with_single_addresses() { cloud_holds_with 32; }

test_machine_behind_its_hosts_nat_finds_the_lan_and_leaves_its_host_in_peace() {
    add_host host 10.0.1.1/24
    add_host nas 10.0.1.2/24
    add_host vm
    join host virbr0 nat 192.168.122.1/24
    join vm eth0 nat 192.168.122.7/24
    on vm ip route add default via 192.168.122.1
    masquerade host
    sign host nas vm
    name_peer vm 192.168.122.1
    start_daemons nas host vm
    finds vm nas 10.0.1.2
    finds host vm 192.168.122.7
    finds nas host 10.0.1.1
    resolves nas vm ''
    # NAT must not have given the machine's probes the port of its host's daemon.
    omits 'src=192.168.122.7 dst=10.0.1.2 sport=515 ' on host cat /proc/net/nf_conntrack
}

# bring_up_tunnel HOST ADDRESS/PREFIX OTHER ALLOWED [WG ARGUMENT...]: its other end is on OTHER.
bring_up_tunnel() {
    spawn "$1" wireguard-go --foreground wg0 &>"$LAN/$1/wireguard"
    wait_for on "$1" wg set wg0 listen-port 51820 private-key "$LAN/$1.wg" \
        peer "$(wg pubkey <"$3.wg")" allowed-ips "$4" "${@:5}"
    on "$1" ip address add "$2" dev wg0
    on "$1" ip link set dev wg0 mtu 1280 up
}

needs_wireguard() {
    local host
    needs_programs wireguard-go wg
    [ -w /dev/net/tun ] || skip "/dev/net/tun cannot be used"
    for host; do
        (umask 077 && wg genkey >"$host.wg")
    done
}

connect_laptop() {
    bring_up_tunnel laptop 10.8.0.2/24 hub 10.8.0.0/24,10.0.1.0/24 endpoint 172.20.0.1:51820
    on laptop ip route add 10.0.1.0/24 dev wg0
}

# Only nas has a route back to the laptop.
add_home_and_laptop() {
    needs_wireguard hub laptop
    add_host hub 10.0.1.1/24 172.20.0.1/24
    add_host nas 10.0.1.2/24
    add_host tv 10.0.1.3/24
    add_host laptop 172.20.0.7/24
    route_through hub 10.0.1.1 nas
    bring_up_tunnel hub 10.8.0.1/24 laptop 10.8.0.2/32
    sign hub nas tv laptop
    name_peer laptop 10.8.0.1
    start_daemon hub --ignore-interface eth1
    start_daemons nas tv laptop
}

test_laptop_follows_its_wireguard_tunnel() {
    add_home_and_laptop
    seq -f '10.0.1.%g' 100 250 | awk '{ print $1, "device" NR }' >>"$LAN/nas/etc/hosts"
    says 'no route to the peer 10.8.0.1 .bring up the tunnel' on laptop namedbg status
    exits 1 'fault +peers +this host has no route to the peer 10.8.0.1' on laptop namedbg doctor

    connect_laptop
    finds laptop nas 10.0.1.2
    finds nas laptop 10.8.0.2
    finds hub laptop 10.8.0.2
    finds nas hub 10.0.1.1
    resolves tv laptop ''
    resolves laptop tv ''
    # The lines of nas have come in full datagrams, none of which was too large for the tunnel.
    wait_for says device151 on laptop namedbg hosts
    says '^IpFragCreates +0 ' on hub nstat --ignore --noupdate --zeros IpFragCreates

    on laptop ip link del dev wg0
    wait_for resolves laptop nas ''
    wait_for not test -e "$LAN/laptop/run/wireguard/wg0.sock"
    connect_laptop
    finds laptop nas 10.0.1.2

    on laptop ip link set dev wg0 down
    wait_for resolves laptop nas ''
    on laptop ip link set dev wg0 up
    on laptop ip route add 10.0.1.0/24 dev wg0
    finds laptop nas 10.0.1.2
}

test_laptop_finds_all_at_home_through_a_hub_that_masquerades() {
    add_home_and_laptop
    masquerade hub
    connect_laptop
    finds laptop tv 10.0.1.3
    finds laptop nas 10.0.1.2
    finds nas laptop 10.8.0.2
    resolves tv laptop ''
}

test_two_sites_with_the_same_numbers_each_keep_their_own_nas() {
    local host
    needs_wireguard east west
    for host in east west nas1 nas2 desk; do
        add_host "$host"
        sign "$host"
    done
    cable east west
    on east ip address add 172.20.0.1/24 dev eth0
    on west ip address add 172.20.0.2/24 dev eth0
    join east eth1 east-lan 192.168.1.1/24
    join nas1 eth0 east-lan 192.168.1.10/24
    join west eth1 west-lan 192.168.1.1/24
    join desk eth0 west-lan 192.168.1.10/24
    join nas2 eth0 west-lan 192.168.1.20/24
    bring_up_tunnel east 10.8.0.1/24 west 10.8.0.2/32
    bring_up_tunnel west 10.8.0.2/24 east 10.8.0.1/32 endpoint 172.20.0.1:51820
    name_peer west 10.8.0.1
    start_daemon nas1 --hostname nas
    start_daemon east --interface eth1
    start_daemon nas2 --hostname nas
    start_daemon west --interface eth1
    start_daemon desk

    finds west east 10.8.0.1
    finds desk nas 192.168.1.20
    finds east nas 192.168.1.10
    is_named west 192.168.1.10 desk
    resolves east desk ''
    sees_no_conflict nas1 nas2 desk
}

old_release_finds_and_is_found_across_peers() {
    needs_release "$1"
    add_vlans
    name_peer b 10.0.2.3
    start_daemons a b c
    with_release start_daemon d
    wait_for with_release resolves d a 10.0.1.1
    wait_for resolves a d 10.0.2.4
    wait_for resolves b d 10.0.2.4
}

test_release_0_1_across_peers() { old_release_finds_and_is_found_across_peers 0.1; }
test_release_0_2_across_peers() { old_release_finds_and_is_found_across_peers 0.2; }

test_silent_peer_is_named_with_its_causes_and_delays_nothing() {
    add_vlans
    namedbg keygen other.key
    give_keys c other.key
    name_peer a 10.0.2.3 10.0.2.99:600
    start_daemon c
    start_daemon a "$LONG_WAIT"
    wait_for has_picture a
    misses_at_once a c
    says 'the peer 10.0.2.3 does not answer .* same key, .* UDP port 515' on a namedbg status
    exits 1 'fault +peers +the peer 10.0.2.99 does not answer' on a namedbg doctor
    json '[.peers[] | [.address, .port, .up]] == [["10.0.2.3", 515, false], ["10.0.2.99", 600, false]]' \
        on a namedbg --json status
}

test_settings_that_cannot_work_are_refused_with_the_reason() {
    add_host a 10.0.1.1/24
    exits 1 'peer needs a key' on a nameserver -f --peer 10.0.2.3
    exits 1 'peer needs a key' on a nameserver --check --peer 10.0.2.3
    exits 64 '"hub.example.org" is not an address' on a nameserver -f --peer hub.example.org
    exits 64 'not an address of another host' on a nameserver -f --peer 224.0.0.1
    exits 64 '"eth0" is not a network' on a nameserver -f --dns-allow eth0

    start_daemon a
    name_peer a 10.0.2.3
    kill -HUP "${daemon_of[a]}"
    wait_for logged a 'reload failed'
    logged a 'peer needs a key'
    stop_daemon a

    sign a
    exits 1 'protocol = 1989' on a nameserver -f --peer 10.0.2.3 --protocol 1989
    exits 1 'ipv6 = no' on a nameserver -f --peer fd00::1 --ipv6 no
}

test_tunnel_named_as_an_interface_is_told_what_to_use() {
    needs_wireguard a b
    add_host a 10.0.1.1/24
    bring_up_tunnel a 10.8.0.1/24 b 10.8.0.2/32
    start_daemon a --interface eth0 --interface wg0
    wait_for logged a 'wg0 is a tunnel .* peer = ADDRESS'
    says 'not serving wg0: .* the setting peer' on a namedbg doctor
}

# Away from home.

overhear() {
    spawn "$1" socat -u INTERFACE:eth0 "OPEN:$LAN/overheard,creat,append"
    wait_for test -e overheard
}

test_signed_host_tells_a_strange_network_no_name() {
    needs_programs socat
    needs_ipv6
    add_host laptop 10.0.1.7/24,fd00:1::7/64
    add_host server 10.0.1.1/24
    add_host guest
    join guest eth0 cafe 10.0.1.66/24
    sign laptop server
    start_daemons server laptop
    finds laptop server 10.0.1.1
    overhear guest
    start_daemon guest

    ip link set dev laptop-eth0 down master cafe
    ip link set dev laptop-eth0 up
    wait_for grep -qa _nameless overheard
    resolves laptop server ''
    resolves laptop secret ''
    stop_daemon laptop
    start_daemon laptop
    resolves laptop secret ''
    not grep -Eqa 'laptop|server|secret' overheard
    exits 1 'signs with a key, and this host has none' on guest namedbg doctor

    rejoin wire10.0.1 laptop
    finds server laptop 10.0.1.7
}

# old_release_opens_a_network VERSION OLD_ADDRESS NEW_ADDRESS: no periodic message comes in time.
old_release_opens_a_network() {
    needs_release "$1"
    add_host old "$2"
    add_host new "$3"
    sign old new
    with_release start_daemon old
    # By then its first three rounds are over.
    wait_for with_release says '^sent +([7-9]|[0-9]{2,})$' on old namedbg stats
    start_daemon new
    wait_for says "^${2%/*} " on new getent hosts old
    wait_for with_release says "^${3%/*} " on old getent hosts new
    with_release omits nameless on old namedbg status
    omits 'nameless|conflict' cat "$LAN/old/log"
}

test_release_0_1_opens_a_network() { old_release_opens_a_network 0.1 10.0.1.1/24 10.0.1.2/24; }
test_release_0_2_opens_a_network() { old_release_opens_a_network 0.2 10.0.1.1/24 10.0.1.2/24; }

test_release_0_2_opens_a_network_in_ipv6() {
    needs_ipv6
    old_release_opens_a_network 0.2 fd00:1::1/64 fd00:1::2/64
}

run_tests "$@"
