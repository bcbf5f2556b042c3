#!/bin/bash
# What the kernel tells us: links, addresses and names that change under a running daemon.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

test_daemon_that_starts_before_its_network_joins_it() {
    add_host a 10.0.1.1/24
    add_host b
    start_daemons a b
    logged b 'no network to serve'
    resolves a b ''
    connect b 10.0.1.2/24
    wait_for shows a '^10.0.1.2 '
    resolves a b 10.0.1.2
    resolves b a 10.0.1.1
}

# The kernel describes an interface in one message, which these names bring to 55 KiB.
add_long_names() {
    seq -f "link property add dev $2 altname $2-%0120.0f" 400 | on "$1" ip -batch -
}

test_interface_with_a_huge_description_hides_no_network() {
    add_host a 10.0.1.1/24
    add_host b 10.0.2.2/24 10.0.1.2/24
    add_long_names b eth0 || skip 'this kernel has no alternative names for interfaces'
    start_daemons a b
    wait_for resolves a b 10.0.1.2
    says 'serving eth0 .10.0.2.2.' on b namedbg doctor
}

renumber_b() {
    on b ip address flush dev eth0
    on b ip address add "$1" dev eth0
}

test_neighbours_follow_a_new_address_and_a_new_name() {
    start_pair
    renumber_b 10.0.1.22/24
    wait_for resolves a b 10.0.1.22
    on b hostname renamed.example.org
    wait_for prints '10.0.1.22 renamed renamed0 renamedeth0' on a getent hosts 10.0.1.22
    resolves a b ''
    not grep conflict "$LAN"/[ab]/log

    on b hostname localhost
    wait_for logged b 'hostname not set!! .keeping the name renamed'
}

test_second_address_comes_and_goes_and_only_the_first_is_the_name() {
    start_pair
    on b ip address add 10.0.1.3/24 brd + dev eth0 label eth0:1
    wait_for resolves a beth0-1 10.0.1.3
    resolves a b 10.0.1.2
    resolves b b 10.0.1.2
    says '^10.0.1.3 +b ' on a getent hosts 10.0.1.3
    on b ip address del 10.0.1.3/24 dev eth0
    wait_for resolves a beth0-1 ''
}

test_address_is_served_whatever_its_label() {
    add_host a 10.0.1.1/24 10.0.2.1/24
    add_host b
    plug b eth0 wire10.0.1
    plug b eth1 wire10.0.2
    on b ip address add 10.0.1.2/24 dev eth0 label eth0-lan
    on b ip address add 10.0.2.2/24 dev eth1 label maas
    start_daemons a b
    wait_for resolves a b '10.0.1.2 10.0.2.2'
    resolves b b '10.0.1.2 10.0.2.2'
}

test_lost_carrier_forgets_the_network() {
    start_pair
    ip link set dev a-eth0 down
    wait_for logged a 'no longer serving 10.0.1.1'
    with_status 2 on a namedbg lookup b
    ip link set dev a-eth0 up
    wait_for resolves a b 10.0.1.2
}

test_two_interfaces_on_one_network_are_one_host() {
    start_pair
    on b sh -c 'echo 1 >/proc/sys/net/ipv4/conf/all/accept_local'
    connect b 10.0.1.3/24
    wait_for resolves a b '10.0.1.2 10.0.1.3'
    on b ip link set dev eth0 down
    wait_for resolves a b 10.0.1.3
    not grep conflict "$LAN"/[ab]/log
}

test_own_name_gives_a_host_prefix_only_for_want_of_a_wider_address() {
    add_host a 10.0.1.1/24 10.0.2.0/31 10.0.3.1/32
    on a ip address add 10.0.4.1 peer 10.0.4.2 dev eth2
    start_daemon a
    resolves a a '10.0.1.1 10.0.2.0'
    resolves a aeth2 10.0.3.1
}

test_ignored_interface_is_not_announced_asked_answered_or_forwarded_to() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24 10.0.2.2/24
    add_host box 172.17.0.2/24
    plug b docker0 wire172.17.0
    on b ip address add 172.17.0.1/24 dev docker0
    start_daemons a box
    start_daemon b --ignore-interface 'eth[1-9]'
    resolves a b 10.0.1.2
    resolves a box ''
    resolves b box ''
    prints 0 counter box received
    resolves box b ''

    stop_daemon b
    start_daemon b --interface docker0
    wait_for resolves box b 172.17.0.1
}

netlink_overran() { on b cat /proc/net/netlink | awk 'NR > 1 && $9 > 0 { found = 1 } END { exit !found }'; }

test_changes_lost_in_a_netlink_overrun_are_caught_up() {
    start_pair
    kill -STOP "${daemon_of[b]}"
    seq -f 'address replace 10.9.9.9/32 dev lo metric %.0f' 5000 | on b ip -batch -
    renumber_b 10.0.1.3/24
    netlink_overran
    kill -CONT "${daemon_of[b]}"
    wait_for resolves a b 10.0.1.3
    renumber_b 10.0.1.4/24
    wait_for resolves a b 10.0.1.4
}

test_clone_is_a_conflict_and_askers_stay_with_the_first() {
    start_pair
    add_host clone 10.0.1.3/24
    start_daemon clone --hostname b
    wait_for shows a '^10.0.1.3 +b .* conflict'
    resolves a b 10.0.1.2
    logged b 'conflict: 10.0.1.3'
    wait_for logged clone 'conflict: 10.0.1.2'
    exits 1 'fault +claims +conflict: b at 10.0.1.3' on a namedbg doctor
}

test_two_hosts_on_one_address_are_logged_and_shown() {
    start_pair
    add_host twin 10.0.1.2/24
    start_daemon twin
    PATIENCE=90 wait_for logged a 'conflict: both b and twin claim the address 10.0.1.2'
    shows a '^10.0.1.2 +twin .* conflict'
}

test_real_web0_takes_the_name_from_the_alias_of_web() {
    local host
    add_host web 10.0.1.1/24
    add_host other 10.0.1.2/24
    add_host web0 10.0.1.3/24
    start_daemons other web
    resolves other web0 10.0.1.1
    start_daemon web0
    for host in web other web0; do
        wait_for resolves "$host" web0 10.0.1.3
    done
}

run_tests "$@"
