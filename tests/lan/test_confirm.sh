#!/bin/bash
# An old entry is confirmed before it is given.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

test_host_that_is_off_is_not_given_and_dns_gets_its_turn() {
    start_pair -r1 -t0.3
    use_dns a 10.0.1.53 b,10.0.1.82
    switch_off b
    add_host phone 10.0.1.2/24
    make_stale a
    resolves a b 10.0.1.82
    is_named a 10.0.1.2 ''
    exits 2 'down, last heard .* at 10.0.1.2' on a namedbg lookup b
    says 'down, last heard .* at 10.0.1.2' on a namedbg trace b
    shows a '^10.0.1.2 +b .* down'
    # The wait has been paid: the module has the verdict with no system call.
    prints 0 on a lan_resolver sealed b
}

test_host_that_was_down_is_given_once_it_is_heard() {
    start_pair
    switch_off b
    make_stale a
    resolves a b ''
    on b ip link set dev eth0 up
    start_daemon b
    wait_for resolves a b 10.0.1.2
}

test_far_hosts_that_have_swapped_addresses_are_right_at_the_first_use() {
    add_two_networks
    add_host d 10.0.2.4/24
    route_through gw 10.0.2.254 d
    start_daemons gw c d a
    resolves a c 10.0.2.3
    resolves a d 10.0.2.4
    renumber c 10.0.2.4/24 10.0.2.254
    renumber d 10.0.2.3/24 10.0.2.254
    on gw ip neighbour flush all
    wait_for resolves c c 10.0.2.4
    wait_for resolves d d 10.0.2.3
    make_stale a
    resolves a c 10.0.2.4
    resolves a d 10.0.2.3
}

test_host_that_takes_400_ms_to_confirm_is_still_found() {
    add_host a 10.0.1.1/24
    add_host dozer 10.0.1.2/24
    start_daemon a
    start_station dozer 10.0.1.255 400 10.0.1.2 dozer
    wait_for resolves a dozer 10.0.1.2
    make_stale a
    resolves a dozer 10.0.1.2
}

test_owner_that_answers_in_100_ms_beats_the_stale_hosts_line_of_a_neighbour() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host nas 10.0.1.3/24
    echo '10.0.1.99 nas' >>"$LAN/b/etc/hosts"
    start_daemon b
    start_daemon a --nss-wait 2s
    start_station nas - 100 10.0.1.3 nas
    resolves a nas 10.0.1.3
}

run_tests "$@"
