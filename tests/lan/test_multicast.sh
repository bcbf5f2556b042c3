#!/bin/bash
# The IPv6 socket: when it is opened, where it listens, and what it costs where IPv6 does not work.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

joined() {
    on "$1" cat /proc/net/igmp6 | awk '$3 ~ /^ff020*74656b$/ { print $2 }' | sort | xargs
}

test_group_is_joined_on_wanted_interfaces_and_never_on_a_port() {
    needs_ipv6
    add_host a fd00:1::1/64 fd00:2::1/64 10.0.3.1/24 fd00:4::1/64
    start_daemon a --ignore-interface fd00:4::/64
    prints 'eth0 eth1' joined a

    on a ip link add name br0 up type bridge
    on a ip link set dev eth1 master br0
    enable_ipv6 a br0
    on a ip address add fd00:2::11/64 dev br0
    wait_for prints 'br0 eth0' joined a
    on a ip link set dev eth0 multicast off
    enable_ipv6 a eth2
    wait_for prints 'br0 eth2' joined a
    on a ip address flush dev eth2 scope link
    wait_for prints br0 joined a
}

test_no_ipv6_socket_is_opened_where_none_is_wanted() {
    local flag
    needs_ipv6
    add_host a 10.0.1.1/24,fd00:1::1/64
    for flag in --ipv6=no --protocol=1989; do
        start_daemon a "$flag"
        prints '' on a ss -H6uln
        stop_daemon a
    done
    start_daemon a
    says ':515 ' on a ss -H6uln
}

test_port_that_is_taken_for_ipv6_costs_one_line() {
    needs_ipv6
    needs_programs socat
    add_host a 10.0.1.1/24,fd00:1::1/64
    add_host b 10.0.1.2/24,fd00:1::2/64
    spawn a socat -u UDP6-RECV:515,ipv6only=1 /dev/null
    wait_for says ':515 ' on a ss -H6uln
    start_daemons a b
    wait_for resolves a b 10.0.1.2
    prints 1 grep -c IPv6 "$LAN/a/log"
}

test_firewall_that_drops_ipv6_costs_one_line() {
    needs_ipv6
    needs_programs nft
    add_host a 10.0.1.1/24,fd00:1::1/64
    add_host b 10.0.1.2/24,fd00:1::2/64
    on a nft -f - <<'EOT'
table ip6 wall {
    chain input { type filter hook input priority 0; policy drop; }
    chain output { type filter hook output priority 0; policy drop; }
}
EOT
    start_daemons a b
    wait_for resolves a b 10.0.1.2
    wait_for resolves b a 10.0.1.1
    wait_for says '^([2-9]|[0-9]{2,})$' counter a send_errors
    prints 1 grep -c 'cannot' <(grep -v 'cannot become' "$LAN/a/log")
}

run_tests "$@"
