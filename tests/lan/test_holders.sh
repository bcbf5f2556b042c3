#!/bin/bash
# What namedbg says about who holds a name or an address, and about a host that is down.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

[ "${LAN_SANDBOX:-}" != yes ] || needs_programs jq

# all_say HOST QUERY PROBLEM REMEDY: status, doctor and probe, once each. The last two are patterns.
all_say() {
    local told="length == 1 and (.[0] | (.problem // .message | test(\"$3\")) and (.remedy | test(\"$4\")))"
    wait_for json ".conflicts | $told" on "$1" namedbg --json status
    json ".checks | map(select(.level == \"fault\")) | $told" on "$1" namedbg --json doctor
    json "[.] | $told" on "$1" namedbg --json probe "$2"
    exits 0 "$3 .*$4" on "$1" namedbg status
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

    add_host visitor 10.0.1.4/24
    exits 0 'both 10.0.1.[23] and 10.0.1.[23] answer as b .rename one' on visitor namedbg probe b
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
    stop_daemon b KILL || true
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

run_tests "$@"
