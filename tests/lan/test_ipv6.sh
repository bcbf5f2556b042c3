#!/bin/bash
# Hosts that find each other over IPv6, down to a bare cable.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

# gives HOST ADDRESSES NAME: what getaddrinfo gives, in any order; or its error.
all_addresses() { on "$1" lan_resolver ask "$2" | xargs -n 1 | sort | xargs; }
gives() { prints "$2" all_addresses "$1" "$3"; }

# add_ipv6_pair: a and b with IPv6 alone.
add_ipv6_pair() {
    needs_ipv6
    add_host a fd00:1::1/64
    add_host b fd00:1::2/64
}

# a and b with both families, and six with IPv6 alone.
add_dual_stack() {
    needs_ipv6
    add_host a 10.0.1.1/24,fd00:1::1/64
    add_host b 10.0.1.2/24,fd00:1::2/64
    add_host six
    plug six eth0 wire10.0.1
    enable_ipv6 six eth0
    on six ip address add fd00:1::6/64 dev eth0
}

# As add_two_networks.
add_two_ipv6_networks() {
    add_ipv6_pair
    add_host gw fd00:1::fe/64 fd00:2::fe/64
    add_host c fd00:2::3/64
    route_through gw fd00:1::fe a b
    route_through gw fd00:2::fe c
}

test_name_gives_ipv6_only_where_ipv4_does_not_reach() {
    add_dual_stack
    start_daemons b six a
    gives a 10.0.1.2 b
    gives a fd00:1::6 six
    gives six fd00:1::2 b
    wait_for knows a fd00:1::2 b
    gives a 10.0.1.2 b
    is_named a fd00:1::2 b
    is_named a fd00:1::6 six
    is_named a fd00:1::77 ''
    sees_no_conflict a b six
}

test_host_that_loses_its_ipv4_address_is_given_by_ipv6() {
    add_dual_stack
    start_daemons a b
    wait_for knows a fd00:1::2 b
    gives a 10.0.1.2 b
    on b ip -4 address flush dev eth0
    wait_for gives a fd00:1::2 b
}

test_yes_gives_both_families_and_no_gives_ipv4_alone() {
    add_dual_stack
    start_daemon six
    start_daemon a --ipv6 yes
    start_daemon b --ipv6 no
    gives b EAI_NONAME six
    is_named b fd00:1::1 ''
    gives b 10.0.1.1 a
    gives a 10.0.1.2 b

    stop_daemon b
    start_daemon b
    wait_for gives a '10.0.1.2 fd00:1::2' b
}

test_ping_and_tcp_work_over_a_bare_cable() {
    needs_ipv6
    needs_programs ping socat
    add_host a
    add_host b
    cable a b
    start_daemons a b
    gives a "$(link_local b eth0)%eth0" b
    exits 0 '1 received' on a ping -c 1 b
    spawn b socat TCP6-LISTEN:22 EXEC:hostname
    wait_for says ':22 ' on b ss -Htln
    prints b on a env LD_PRELOAD="$LAN_PRELOAD" ASAN_OPTIONS=detect_leaks=0 bash -c 'cat </dev/tcp/b/22'

    on a ip address add fd00:1::1/64 dev eth0
    on b ip address add fd00:1::2/64 dev eth0
    wait_for gives a fd00:1::2 b
}

test_networks_find_each_other_across_a_gateway_with_their_hosts_lines() {
    add_two_ipv6_networks
    echo 'fd00:2::9 printer' >>"$LAN/c/etc/hosts"
    start_daemons gw c a
    gives a fd00:2::3 c
    gives c fd00:1::1 a
    gives a fd00:1::fe gw
    gives a fd00:2::9 printer
    is_named a fd00:2::3 c
}

test_signed_hosts_find_each_other_and_say_goodbye_and_others_are_ignored() {
    add_two_ipv6_networks
    sign a gw c
    start_daemons gw c b a
    gives a fd00:2::3 c
    gives a EAI_NONAME b
    gives b EAI_NONAME a
    stop_daemon c
    PATIENCE=10 wait_for gives a EAI_NONAME c
}

test_clone_is_a_conflict_and_takes_over_after_a_goodbye() {
    add_ipv6_pair
    add_host clone fd00:1::3/64
    start_daemons a b
    gives a fd00:1::2 b
    start_daemon clone --hostname b
    wait_for shows a '^fd00:1::3 +b .* conflict'
    wait_for logged clone conflict
    gives a fd00:1::2 b
    stop_daemon b
    wait_for gives a fd00:1::3 b
}

test_miss_takes_no_wait_and_a_silent_host_is_not_given() {
    add_ipv6_pair
    start_daemon a "$LONG_WAIT"
    start_daemon b
    wait_for has_picture a
    misses_at_once a nobody{1..10}
    gives a fd00:1::2 b

    stop_daemon a
    start_daemon a
    gives a fd00:1::2 b
    switch_off b
    make_stale a
    gives a EAI_NONAME b
}

test_private_network_of_a_neighbour_is_not_given() {
    add_ipv6_pair
    connect a fd00:56::1/64
    plug b eth1 private
    enable_ipv6 b eth1
    on b ip address add fd00:56::101/64 dev eth1
    start_daemons a b
    gives a fd00:1::2 b
    gives a EAI_NONAME beth1
    is_named a fd00:56::101 ''
}

# advertise PREFIX [OLD_PREFIX]: with radvd on the host router, which deprecates the old one.
advertise() {
    [ -z "${radvd:-}" ] || { kill -KILL "$radvd" && wait "$radvd"; } 2>/dev/null || true
    echo "interface eth0 { AdvSendAdvert on; prefix $1 {};
        ${2:+prefix $2 { AdvPreferredLifetime 0; \};} };" >radvd.conf
    # A new pid file, since the helper process of the old radvd may still have its own locked.
    spawn router ./radvd -n -m stderr -C radvd.conf -p "/run/radvd-${1%/*}.pid" 2>>"$LAN/router/log"
    radvd=$!
}

has_temporary_address() { says "inet6 $1" on b ip address show temporary; }

test_stable_address_is_given_and_follows_a_renumbering_by_radvd() {
    local host
    needs_ipv6
    cp "$BUILD/radvd/usr/sbin/radvd" . 2>/dev/null || skip 'radvd could not be unpacked'
    for host in router a b; do
        add_host "$host"
        plug "$host" eth0 wire
        enable_ipv6 "$host" eth0
    done
    on router bash -c 'ipv6_set all forwarding 1'
    on b bash -c 'ipv6_set eth0 use_tempaddr 2'
    on b ip token set ::b dev eth0
    start_daemons a b

    advertise 2001:db8:1::/64
    wait_for has_temporary_address 2001:db8:1:
    wait_for gives a 2001:db8:1::b b
    advertise 2001:db8:2::/64 2001:db8:1::/64
    wait_for has_temporary_address 2001:db8:2:
    PATIENCE=10 wait_for gives a 2001:db8:2::b b
    says 'inet6 2001:db8:1::b/64 .*deprecated' on b ip address
    prints 1 grep -cE '^2001:.* b ' <(on a namedbg status)
    sees_no_conflict a b
}

test_firewall_that_drops_ipv6_costs_at_most_a_line() {
    needs_programs nft
    add_dual_stack
    on b nft 'table ip6 wall {
        chain in { type filter hook input priority 0; policy drop; }
        chain out { type filter hook output priority 0; policy drop; }
    }'
    start_daemons a b
    gives a 10.0.1.2 b
    gives b 10.0.1.1 a
    gives b EAI_NONAME nobody
    [ "$(grep -vc -e serving -e /etc/ "$LAN/b/log")" -le 1 ]
}

test_host_is_found_at_its_bridge_and_not_at_the_port() {
    add_ipv6_pair
    on b ip link add name br0 up type bridge
    on b ip link set dev eth0 master br0
    enable_ipv6 b br0
    on b ip address add fd00:1::22/64 dev br0
    start_daemons a b
    wait_for gives a fd00:1::22 b
    gives a EAI_NONAME beth0
    sees_no_conflict a b
}

# Outside the sandbox, which has no network.
if [ "${LAN_SANDBOX:-}" != yes ]; then
    "$SOURCE/tests/support/unpack.sh" "$1/radvd" "$(dpkg --print-architecture)" radvd || true
fi
run_tests "$@"
