#!/bin/bash
# What namedbg says about who holds a name or an address, and about a host that is down.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

[ "${LAN_SANDBOX:-}" != yes ] || needs_programs jq

# all_say HOST QUERY PROBLEM REMEDY: status, doctor and probe, once each. The last two are patterns.
all_say() {
    local told="length == 1 and (.[0] | (.problem // .message | test(\"$3\")) and (.remedy | test(\"$4\")))"
    wait_for json ".conflicts | $told" on "$1" namedbg --json status
    json ".checks | map(select(.level == \"fault\")) | $told" on "$1" namedbg --json doctor
    json "[.] | $told" on "$1" namedbg --json probe "$2"
    exits 0 "$3.*$4" on "$1" namedbg status
}

none_says_conflict() {
    json '.conflicts == [] and all(.entries[]; .state != "conflict")' on "$1" namedbg --json status
    exits 0 'ok +claims' on "$1" namedbg doctor
    json '.problem == null and (.answers | length) > 0' on "$1" namedbg --json probe "$2"
}

test_the_holder_of_a_disputed_name_is_named_with_the_remedy() {
    start_pair
    add_host clone 10.0.1.3/24
    start_daemon clone --hostname b
    all_say a b 'b at 10.0.1.3 claims the name b, which 10.0.1.2 holds' 'rename the host at 10.0.1.3'
    json '.entries[2].holder == {address: "10.0.1.2", name: "b"} and .entries[0].holder == null' \
        on a namedbg --json status
    all_say b b 'b at 10.0.1.3 claims the name b, which this host holds' 'rename the host at 10.0.1.3'
    all_say clone b 'this host has yielded the name b to 10.0.1.2' 'give this host another name'

    add_host visitor 10.0.1.4/24
    exits 0 'b at 10.0.1.3 claims the name b, which 10.0.1.2 holds' on visitor namedbg probe b
}

test_probe_reports_two_owners_that_cannot_say_who_was_first() {
    add_host visitor 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host clone 10.0.1.3/24
    start_daemon b --protocol 1989
    start_daemon clone --protocol 1989 --hostname b
    exits 0 'both 10.0.1.[23] and 10.0.1.[23] answer as b .rename one' on visitor namedbg probe b
}

test_two_hosts_with_one_name_and_one_address_are_reported() {
    start_pair
    add_host twin 10.0.1.2/24
    start_daemon twin --hostname b
    all_say a b 'b at 10.0.1.2 is two hosts' 'another name and another address'
}

test_a_dual_stack_clone_is_one_conflict() {
    needs_ipv6
    add_host a 10.0.1.1/24,fd00:1::1/64
    add_host b 10.0.1.2/24,fd00:1::2/64
    add_host clone 10.0.1.3/24,fd00:1::3/64
    start_daemons a b
    wait_for shows a '^fd00:1::2 '
    none_says_conflict a b
    start_daemon clone --hostname b
    wait_for shows a '^fd00:1::3 '
    all_say a b 'b at 10.0.1.3 claims the name b, which 10.0.1.2 holds' 'host at 10.0.1.3'
}

test_the_holder_of_a_disputed_address_is_named_with_the_remedy() {
    start_pair
    add_host twin 10.0.1.2/24
    start_daemon twin
    PATIENCE=90 all_say a 10.0.1.2 'twin claims the address 10.0.1.2, which b holds' \
        'give twin another address'
}

test_the_holder_of_a_disputed_alias_is_named_with_the_remedy() {
    add_host a 10.0.1.1/24 10.0.2.1/24
    add_host b 10.0.1.2/24 10.0.2.2/24
    add_host c 10.0.1.3/24
    start_daemon a
    start_daemon b --alias www
    wait_for shows a '^10.0.2.2 +b +.*www'
    start_daemon c --alias www
    all_say a www 'c at 10.0.1.3 claims the alias www, which b holds' 'off one of the two'
}

test_two_machines_with_one_private_address_are_no_conflict() {
    local vm
    add_host a 10.0.1.1/24
    for vm in 2 3; do
        add_host "vm$vm" "10.0.1.$vm/24"
        plug "vm$vm" nat0 "private$vm"
        on "vm$vm" ip address add 10.0.2.15/24 dev nat0
    done
    start_daemons a vm2 vm3
    wait_for shows a '^10.0.2.15 +vm2'
    wait_for shows a '^10.0.2.15 +vm3'
    none_says_conflict a 10.0.2.15
    none_says_conflict a vm2
    wait_for shows vm2 '^10.0.1.3 '
    none_says_conflict vm2 10.0.2.15
}

test_a_host_that_is_down_is_told_from_an_unknown_one() {
    local down='down, last heard [0-9]+ s ago at 10.0.1.2'
    start_pair -r1 -t0.1
    kill_daemon b
    # After a loss of carrier nothing is given unconfirmed.
    kill -STOP "${daemon_of[a]}"
    ip link set dev a-eth0 down
    ip link set dev a-eth0 up
    wait_for is_forwarding a-eth0
    wait_for is_running a eth0
    kill -CONT "${daemon_of[a]}"
    wait_for resolves a b ''
    wait_for exits 2 "b: not found: $down" on a namedbg lookup b
    exits 2 "10.0.1.2: not found: $down" on a namedbg lookup 10.0.1.2
    exits 2 "^tekname +NOTFOUND .* $down" on a namedbg trace b
    shows a '^10.0.1.2 +b .* [0-9]+s +down'
    json '.results | (.[0].down | .address == "10.0.1.2" and .age >= 0) and .[1].down == null' \
        on a namedbg --json lookup b nobody
    exits 2 'nobody: not found: unknown' on a namedbg lookup nobody
    exits 2 '^tekname +NOTFOUND .* unknown' on a namedbg trace nobody
}

test_a_host_that_has_said_goodbye_is_down() {
    start_pair -r1 -t0.1
    stop_daemon b
    wait_for exits 2 'b: not found: down, last heard [0-9]+ s ago at 10.0.1.2' on a namedbg lookup b
    shows a '^10.0.1.2 +b .* down'
}

test_a_daemon_of_release_0_1_is_understood_though_it_says_less() {
    needs_release
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host clone 10.0.1.3/24
    with_release start_daemon a
    start_daemon b
    wait_for exits 0 '^10.0.1.2 ' on a namedbg lookup b
    exits 0 'ok +neighbours' on a namedbg doctor
    json '.picture | .state == null and (.whole | not)' on a namedbg --json status
    with_release start_daemon clone --hostname b
    wait_for exits 1 'fault +claims +conflict: b at 10.0.1.[23] shares' on a namedbg doctor
}

run_tests "$@"
