#!/bin/bash
# What glibc makes of a neighbour's addresses, for each family and flag of getaddrinfo.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

# gives ADDRESSES HINT... NAME: on a, in any order.
sorted_answer() { on a lan_resolver ask "$@" | xargs -n 1 | sort | xargs; }
gives() { prints "$1" sorted_answer "${@:2}"; }

# start_lan ADDRESSES [FLAG...]: of a. Its neighbours are dual and six.
start_lan() {
    needs_ipv6
    add_host a
    add_host dual
    add_host six
    join a "$1"
    join dual 10.0.1.2/24,fd00:1::2/64
    join six fd00:1::3/64
    on a ip address del fe80::1/128 dev lo
    echo 'hosts: tekname' >"$LAN/a/etc/nsswitch.conf"
    start_daemon a "${@:2}"
    start_daemons dual six
}

# join HOST ADDRESSES: on the one wire, whatever the families.
join() {
    local address
    plug "$1" eth0 wire
    [[ $2 != *:* ]] || enable_ipv6 "$1" eth0
    for address in ${2//,/ }; do
        on "$1" ip address add "$address" dev eth0
    done
}

test_dual_stack_asker_that_wants_both_gets_what_each_hint_selects() {
    start_lan 10.0.1.1/24,fd00:1::1/64 --ipv6 yes
    wait_for gives '10.0.1.2 fd00:1::2' dual
    gives '10.0.1.2 fd00:1::2' AI_ADDRCONFIG dual
    gives 10.0.1.2 AF_INET dual
    gives fd00:1::2 AF_INET6 dual
    gives fd00:1::2 AF_INET6 AI_V4MAPPED dual
    gives '::ffff:10.0.1.2 fd00:1::2' AF_INET6 AI_V4MAPPED AI_ALL dual
    gives 'dual fd00:1::2' AF_INET6 AI_CANONNAME dual
}

test_by_default_only_a_host_without_ipv4_gives_ipv6() {
    start_lan 10.0.1.1/24,fd00:1::1/64
    wait_for gives fd00:1::3 six
    wait_for prints $'dual\nsix' on a lan_resolver name fd00:1::2 fd00:1::3
    wait_for gives 10.0.1.2 dual
    gives EAI_NODATA AF_INET6 dual
    gives ::ffff:10.0.1.2 AF_INET6 AI_V4MAPPED AI_ALL dual
    gives EAI_NODATA AF_INET six
    gives fd00:1::3 AF_INET6 AI_V4MAPPED AI_ALL six
    wait_for prints 1 on a lan_resolver sealed six
}

test_asker_without_ipv4_gets_ipv6_also_with_addrconfig() {
    start_lan fd00:1::1/64
    wait_for gives fd00:1::2 dual
    gives fd00:1::2 AI_ADDRCONFIG dual
    gives fd00:1::3 AI_ADDRCONFIG six
}

test_link_local_address_comes_with_its_scope_or_not_at_all() {
    local address
    needs_ipv6
    add_host a
    add_host b
    cable a b
    echo 'hosts: tekname' >"$LAN/a/etc/nsswitch.conf"
    start_daemons a b
    address=$(link_local b eth0)
    wait_for gives "$address%eth0" b
    gives EAI_NODATA AF_INET6 b
    prints b on a lan_resolver name "$address%eth0"
}

run_tests "$@"
