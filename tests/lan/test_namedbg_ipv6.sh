#!/bin/bash
# namedbg over IPv6, where the picture is also whole within seconds.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

[ "${LAN_SANDBOX:-}" != yes ] || { needs_programs jq && needs_ipv6; }

start_ipv6_pair() {
    add_host a fd00:1::1/64
    add_host b fd00:1::2/64
    start_daemons a b
    wait_for shows a '^fd00:1::2 +b '
}

add_far_network() {
    add_host gw fd00:1::fe/64 fd00:2::fe/64
    add_host c fd00:2::3/64
    route_through gw fd00:1::fe a
    route_through gw fd00:2::fe c
}

test_every_command_works_on_an_ipv6_only_host() {
    start_ipv6_pair
    spawn a namedbg --json watch >events 2>/dev/null
    wait_for grep watching events
    exits 0 '^fd00:1::2 +b' on a namedbg lookup b
    exits 0 '^fd00:1::2 +b' on a namedbg lookup FD00:1:0::2
    exits 2 'neither an address' on a namedbg lookup ::
    exits 0 '^tekname +SUCCESS .* fd00:1::2 b$' on a namedbg trace b
    exits 0 '^tekname +SUCCESS .* fd00:1::2 b$' on a namedbg trace fd00:1::2
    exits 0 '^fe80:[0-9a-f:]+%eth0 +[0-9.]+ ms +fd00:1::2 +b' on a namedbg probe b
    exits 0 ' fd00:1::2 +b' on a namedbg probe fd00:1::2
    exits 1 'no network to ask' on a namedbg probe 10.0.1.2
    exits 0 'ok +neighbours' on a namedbg doctor
    on a namedbg delete fd00:1::2
    wait_for json 'any(.event == "removed" and .address == "fd00:1::2")' jq -s . events
}

test_json_has_ipv6_under_added_keys_alone() {
    add_host a 10.0.1.1/24,fd00:1::1/64
    add_host b 10.0.1.2/24,fd00:1::2/64
    start_daemon a --ipv6 yes
    start_daemon b
    wait_for json '.results[0] | [.entries[].address, "", .entries6[].address] ==
        ["10.0.1.2", "", "fd00:1::2"]' on a namedbg --json lookup b
    json 'all(.entries[]; .address | test(":") | not) and any(.entries6[]; .address == "fd00:1::2")' \
        on a namedbg --json status
    json '[.answers[].address, "", .answers6[].address] == ["10.0.1.2", "", "fd00:1::2"] and
        .problem == null' on a namedbg --json probe b
    json '.problem == null and (.answers6 | length) == 1' on a namedbg --json probe a
}

test_a_link_local_address_is_shown_and_taken_with_its_interface() {
    local address
    add_host a
    add_host b
    cable a b
    start_daemons a b
    address=$(link_local b eth0)%eth0
    wait_for shows a "^$address +b "
    exits 0 "^$address +b" on a namedbg lookup b
    exits 0 "^$address +b" on a namedbg lookup "$address"
    exits 2 'neither an address' on a namedbg lookup "${address%eth0}nowhere"
    exits 0 "SUCCESS .* $address b" on a namedbg trace b
    exits 0 "^$address .* ms +$address +b" on a namedbg probe b
    exits 0 "^$address .* ms +$address +b" on a namedbg probe "$address"
    exits 0 'ok +neighbours' on a namedbg doctor
}

test_probe_is_signed_and_sees_beyond_a_gateway() {
    local host
    namedbg keygen key
    add_host a fd00:1::1/64
    add_far_network
    for host in a gw c; do
        start_daemon "$host" --key-file "$LAN/key"
    done
    wait_for exits 0 '^fd00:2::3 .* ms +fd00:2::3 +c' on a namedbg probe c
    namedbg keygen other
    exits 2 'nobody answered' on a namedbg probe gw --key-file other
}

test_probe_keeps_to_ipv4_beside_a_daemon_with_the_protocol_of_1989() {
    add_host a 10.0.1.1/24,fd00:1::1/64
    add_host b 10.0.1.2/24,fd00:1::2/64
    start_daemon b
    wait_for json '.answers6 != []' on a namedbg --json probe b
    start_daemon a --protocol 1989
    json '.answers != [] and .answers6 == []' on a namedbg --json probe b
}

test_doctor_finds_an_ipv6_line_that_hides_a_live_host() {
    start_ipv6_pair
    echo 'fd00:1::2 b' >"$LAN/a/etc/hosts"
    wait_for shows a '^fd00:1::2 .* hosts'
    exits 0 'ok +hosts' on a namedbg doctor
    echo 'fd00:1::99 b' >"$LAN/a/etc/hosts"
    exits 1 '/etc/hosts:1 gives b as fd00:1::99, which hides the live host at fd00:1::2' \
        on a namedbg doctor
}

test_doctor_gives_an_ipv6_only_host_the_command_for_its_family() {
    local command='ip6tables -I INPUT -p udp --dport 515 -j ACCEPT'
    needs_programs ip6tables
    add_host a fd00:1::1/64
    add_host b fd00:1::2/64
    on a ip6tables -A INPUT -p udp -j DROP
    start_daemons a b
    exits 1 "firewall: $command" on a namedbg doctor
    on a sh -c "$command"
    exits 0 '^fd00:1::2 ' on a namedbg lookup b
}

# misses_wait HOST STATE REASON: status and doctor give that pattern as the reason.
misses_wait() {
    wait_for json ".picture | (.whole | not) and .state == \"$2\" and (.problem | test(\"$3\"))" \
        on "$1" namedbg --json status
    exits 0 "unknown names take 0.3 s$3" on "$1" namedbg status
    says "remark +picture +unknown names take 0.3 s$3" on "$1" namedbg doctor
}

test_status_and_doctor_say_whether_misses_wait_and_why() {
    start_ipv6_pair
    add_far_network
    start_daemons gw c
    wait_for json '.picture | .whole and .problem == null' on a namedbg --json status
    omits 'unknown names' on a namedbg status
    exits 0 'ok +picture' on a namedbg doctor

    seq -f 'fd00:2::1:%.0f' 9999 | awk '{ print $0, "line" NR }' >"$LAN/c/etc/hosts"
    misses_wait gw too-much ', since c at fd00:2::3 has more names than there is room for'
    misses_wait a too-much ', since c at fd00:2::3 has more names than there is room for'
}

test_misses_wait_on_a_new_network_and_beside_the_protocol_of_1989() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon a
    misses_wait a starting ' for the first 70 s'
    start_daemon b --protocol 1989
    misses_wait b off ', since this host has protocol = 1989'
    misses_wait a stranger ', since b at 10.0.1.2 runs older software'
}

run_tests "$@"
