# shellcheck shell=bash
# Others who speak multicast DNS on the test LAN. A test file sources this after harness.sh.
# shellcheck source=tests/lan/dns.sh
. "$SOURCE/tests/lan/dns.sh"

declare -A responder_of

needs_responders() {
    needs_ipv6
    needs_other_users
    needs_programs dig dbus-daemon
    needs_unpacked
    /usr/bin/python3 -c 'import zeroconf' 2>/dev/null || skip 'python3-zeroconf is not installed'
    cp "$SOURCE/tests/lan/samples/zeroconf_peer.py" "$LAN"
    echo avahi:x:901:901::/: >>"$LAN/etc/passwd"
    echo avahi:x:901: >>"$LAN/etc/group"
}

# add_ipv6_host NAME ADDRESS/PREFIX: without IPv4, on the wire of 10.0.1.0/24.
add_ipv6_host() {
    add_host "$1"
    plug "$1" eth0 wire10.0.1
    enable_ipv6 "$1" eth0
    on "$1" ip address add "$2" dev eth0
}

# launch_avahi HOST [SETTING...]: its log is $LAN/HOST/avahi.
launch_avahi() {
    printf '%s\n' '[server]' enable-dbus=no "${@:2}" '[publish]' publish-hinfo=no \
        publish-workstation=no >"$LAN/$1/avahi.conf"
    spawn "$1" avahi-daemon --no-chroot --no-rlimits --file "$LAN/$1/avahi.conf" 2>"$LAN/$1/avahi"
    responder_of[$1]=$!
}

# avahi_is_named HOST NAME: it has finished probing, and has never had another name.
avahi_is_named() {
    wait_for grep 'startup complete' "$LAN/$1/avahi"
    says "Host name is $2.local" cat "$LAN/$1/avahi"
    omits 'conflict' cat "$LAN/$1/avahi"
}

start_avahi() {
    launch_avahi "$@"
    wait_for grep 'startup complete' "$LAN/$1/avahi"
}

# start_mdns_resolved HOST: systemd-resolved, as a responder and a resolver on eth0.
start_mdns_resolved() {
    start_resolved "$1" MulticastDNS=yes LLMNR=no
    responder_of[$1]=$!
    on "$1" resolvectl mdns eth0 yes
}

# zeroconf_on HOST ARGUMENT...: see samples/zeroconf_peer.py.
zeroconf_on() { on "$1" /usr/bin/python3 zeroconf_peer.py "${@:2}"; }

# start_zeroconf HOST 4|6 NAME ADDRESS...
start_zeroconf() {
    spawn "$1" /usr/bin/python3 zeroconf_peer.py "$2" offer "${@:3}" >"$LAN/$1/zeroconf"
    responder_of[$1]=$!
    wait_for grep offering "$LAN/$1/zeroconf"
}

# stop_responder HOST [SIGNAL]
stop_responder() {
    kill "-${2:-TERM}" "${responder_of[$1]}"
    wait "${responder_of[$1]}" 2>/dev/null || true
}

# close_firewall HOST PORT...: stateful, and open on those UDP ports alone.
close_firewall() {
    local ports=${*:2}
    needs_programs nft
    on "$1" nft -f - <<EOT
flush ruleset
table inet filter {
    chain input {
        type filter hook input priority 0; policy drop
        ct state established,related accept
        iif lo accept
        meta l4proto { igmp, ipv6-icmp } accept
        udp dport { ${ports// /, } } accept
    }
}
EOT
}

[ "${LAN_SANDBOX:-}" = yes ] || unpack_resolvers "$(realpath "$1")/resolvers"
