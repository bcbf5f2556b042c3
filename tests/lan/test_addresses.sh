#!/bin/bash
# Which addresses are served, and which of them a name gives.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

# gives HOST NAME ADDRESSES: of either family, and in our order, which getaddrinfo would sort anew.
listed_for() { getent_on "$1" hosts "$2" | awk '{ print $1 }' | xargs; }
gives() { prints "$3" listed_for "$1" "$2"; }

# add_cloud_host NAME ADDRESS: a /32 on a wire that has IPv6 too.
add_cloud_host() {
    add_host "$1" "$2/32"
    enable_ipv6 "$1" eth0
    on "$1" ip route add default dev eth0
}

# add_macvlan HOST NAME [OPTION...]: on its eth0.
add_macvlan() {
    on "$1" ip link add link eth0 name "$2" "${@:3}" up type macvlan ||
        skip "this kernel has no macvlan"
}

# add_pods HOST FIRST LAST: veths whose ends in the host have only their automatic address.
add_pods() {
    local number
    for number in $(seq "$2" "$3"); do
        echo "link add name cali$number netns ${holder_of[$1]} type veth peer name pod$number"
        echo "link set dev pod$number up"
    done | ip -batch -
    on "$1" bash -c "for n in {$2..$3}; do ipv6_set cali\$n disable_ipv6 0; done"
    seq -f 'link set dev cali%.0f up' "$2" "$3" | on "$1" ip -batch -
    wait_for link_local "$1" "cali$3"
}

test_host_prefixes_are_found_through_ipv6_multicast() {
    needs_ipv6
    add_cloud_host a 10.0.1.1
    add_cloud_host b 10.0.1.2
    sign a b
    start_daemons b a
    wait_for gives a b 10.0.1.2
    wait_for gives b a 10.0.1.1
    gives a a 10.0.1.1
    is_named a 10.0.1.2 b
    prints 0 counter a send_errors
}

test_ipv4_is_given_where_its_broadcasts_are_filtered() {
    local host
    needs_ipv6
    needs_programs nft
    for host in 1 2; do
        add_host "h$host" "10.0.1.$host/24,fd00:1::$host/64"
        on "h$host" nft 'table ip f {
            chain in { type filter hook input priority 0; ip daddr 10.0.1.255 drop; }
        }'
    done
    start_daemons h1 h2
    wait_for resolves h1 h2 10.0.1.2
    wait_for resolves h2 h1 10.0.1.1
}

test_ends_of_a_31_find_each_other() {
    add_host a 10.0.1.0/31
    add_host b 10.0.1.1/31
    start_daemons a b
    wait_for resolves a b 10.0.1.1
    wait_for resolves b a 10.0.1.0
    is_named b 10.0.1.0 a
}

test_own_name_gives_a_link_local_address_last() {
    add_host a 169.254.3.1/16
    start_daemon a
    prints 169.254.3.1 on a hostname -i
    connect a 10.0.1.1/24
    wait_for prints 10.0.1.1 on a hostname -i
}

test_deprecated_address_comes_before_a_link_local_one() {
    needs_ipv6
    add_host a fd00:1::1/64
    add_host b fd00:1::2/64
    on b ip address change fd00:1::2/64 dev eth0 preferred_lft 0
    start_daemons a b
    wait_for gives a b fd00:1::2
    gives b b fd00:1::2
    on b ip address add fd00:1::3/64 dev eth0
    wait_for gives a b fd00:1::3
}

test_floating_addresses_are_not_given_for_the_name() {
    needs_release 0.2
    add_host a 10.0.1.1/24
    add_host old 10.0.1.3/24
    add_host lb 10.0.1.2/24
    add_macvlan lb vrrp.44 address 00:00:5e:00:01:2c
    add_macvlan lb shim
    on lb ip address add 10.0.1.50/24 dev vrrp.44
    on lb ip address add 10.0.7.50/24 dev vrrp.44
    on lb ip address add 10.0.1.51/24 dev shim
    on lb ip address add 10.0.1.52/32 dev eth0
    start_daemons lb a
    with_release start_daemon old
    wait_for is_named a 10.0.1.50 lb
    wait_for is_named a 10.0.1.52 lb
    resolves a lb 10.0.1.2
    resolves lb lb 10.0.1.2
    wait_for with_release says '^10.0.1.2( |$)' addresses_of old lb
}

test_oldest_address_in_an_ipv6_prefix_is_given() {
    needs_ipv6
    add_host a fd00:1::1/64
    add_host b fd00:1::5/64,fd00:1::2/64,fd00:1::9/64
    start_daemons a b
    wait_for is_named a fd00:1::9 b
    wait_for gives a b fd00:1::5
    gives b b fd00:1::5
}

test_name_follows_the_owners_order_or_its_primary_interface() {
    add_host a 10.0.1.1/24 10.0.2.1/24
    add_host b 10.0.2.2/24 10.0.1.2/24
    add_host login 10.0.1.3/24
    start_daemons a b login
    wait_for gives a b '10.0.2.2 10.0.1.2'
    wait_for gives b a '10.0.1.1 10.0.2.1'

    echo 'primary = eth0' >"$LAN/b/etc/tekname.conf"
    kill -HUP "${daemon_of[b]}"
    wait_for gives a b 10.0.2.2
    gives b b 10.0.2.2
    gives login b 10.0.1.2
    route_through a 10.0.1.1 login
    wait_for gives login b 10.0.2.2
}

test_correct_line_for_a_host_leaves_it_its_aliases() {
    add_host a 10.0.1.1/24
    add_host web 10.0.1.11/24
    echo '10.0.1.11 web' >>"$LAN/a/etc/hosts"
    start_daemon a
    start_daemon web --alias www
    wait_for resolves a www 10.0.1.11
    resolves a web 10.0.1.11
}

test_veths_of_pods_are_served_only_if_named() {
    needs_ipv6
    add_host node 10.0.1.1/24
    add_pods node 1 20
    start_daemon node
    omits 'cali|fe80' on node namedbg status
    stop_daemon node
    start_daemon node --interface 'eth0,cali2'
    shows node '^fe80.* nodecali2'
}

run_tests "$@"
