#!/bin/bash
# Which addresses a name gives: only those that lead the asker to that very host.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

test_private_network_of_a_neighbour_never_leads_to_our_own_virtual_machine() {
    add_host a 10.0.1.1/24 192.168.56.1/24
    add_host vm 192.168.56.101/24
    add_host build 10.0.1.2/24
    join build eth1 private 192.168.56.101/24
    start_daemons a build
    wait_for knows a 10.0.1.2 build
    resolves a build 10.0.1.2
    resolves a buildeth1 ''
    is_named a 192.168.56.101 ''

    start_daemon vm
    resolves a vm 192.168.56.101
    is_named a 192.168.56.101 vm
    sees_no_conflict a vm build
}

test_link_local_address_counts_on_its_own_link_and_for_want_of_better() {
    add_host a 10.0.1.1/24,169.254.0.1/16
    add_host b 10.0.1.2/24,169.254.0.2/16
    add_host c 10.0.1.3/24
    join c eth1 private 169.254.0.3/16
    add_host bare
    join bare eth0 wire10.0.1 169.254.0.4/16
    start_daemons a b c bare
    wait_for knows a 169.254.0.2 b
    wait_for knows a 10.0.1.2 b
    resolves a b 10.0.1.2
    resolves a a 10.0.1.1
    resolves a c 10.0.1.3
    resolves a ceth1 ''
    is_named a 169.254.0.3 ''
    resolves a bare 169.254.0.4
    resolves bare b 169.254.0.2
}

test_neighbour_on_two_of_our_networks_gives_both_addresses_until_one_is_unplugged() {
    add_host a 10.0.1.1/24 10.0.2.1/24
    add_host b 10.0.1.2/24 10.0.2.2/24
    start_daemons a b
    wait_for resolves a b '10.0.1.2 10.0.2.2'
    ip link set dev b-eth0 down
    wait_for resolves a b 10.0.2.2
}

test_far_host_gives_the_address_that_faces_us() {
    add_two_networks
    join c eth1 private 192.168.7.3/24
    join c eth2 lookalike 192.168.56.101/24
    connect a 192.168.56.1/24
    start_daemons gw c a
    resolves a c 10.0.2.3
    resolves a ceth1 ''
    resolves a ceth2 ''
    is_named a 192.168.56.101 ''
    resolves a c 10.0.2.3
}

test_floating_address_has_a_reverse_name_and_no_name_leads_to_it() {
    add_host a 10.0.1.1/24
    add_host lb-a 10.0.1.11/24,10.0.1.10/24
    add_host lb-b 10.0.1.12/24
    start_daemons a lb-a lb-b
    wait_for knows a 10.0.1.10 lb-a
    resolves a lb-a 10.0.1.11
    resolves lb-a lb-a 10.0.1.11
    is_named a 10.0.1.10 lb-a

    on lb-a ip address del 10.0.1.10/24 dev eth0
    on lb-b ip address add 10.0.1.10/24 dev eth0
    wait_for is_named a 10.0.1.10 lb-b
    resolves a lb-a 10.0.1.11
    resolves a lb-b 10.0.1.12
    sees_no_conflict a lb-a lb-b
}

test_virtual_machines_with_one_private_address_are_no_conflict() {
    local host
    add_host a 10.0.1.1/24
    add_host vm1 10.0.1.11/24
    add_host vm2 10.0.1.12/24
    join vm1 eth1 nat1 10.0.2.15/24
    join vm2 eth1 nat2 10.0.2.15/24
    start_daemons a vm1 vm2
    for host in a vm2; do
        resolves "$host" vm1 10.0.1.11
    done
    for host in a vm1; do
        resolves "$host" vm2 10.0.1.12
    done
    is_named vm1 10.0.2.15 vm1
    # A miss takes longer than a dispute does to open.
    with_status 2 on a namedbg probe nobody
    sees_no_conflict a vm1 vm2
}

run_tests "$@"
