#!/bin/bash
# Names that are not the network's to give, and aliases.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

test_names_of_the_system_pass_at_once_and_are_never_learned() {
    local name
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon a
    for name in _gateway _outbound _localdnsstub _localdnsproxy wpad WPAD isatap localhost4 \
        localhost6 ip6-localhost ip6-loopback ip6-allnodes; do
        on b lan_station announce 10.0.1.255 10.0.1.2 "$name"
        on b lan_station announce 10.0.1.255 10.0.1.2 b "$name"
        wait_for knows a 10.0.1.2 b
        resolves a "$name" ''
    done
    prints 0 counter a lookups
}

test_hosts_line_for_the_address_of_a_live_host_leaves_it_its_name() {
    start_pair
    echo '10.0.1.2 git.example.org' >>"$LAN/a/etc/hosts"
    wait_for says '^2$' grep -c /etc/hosts: "$LAN/a/log"
    resolves a b 10.0.1.2
    is_named a 10.0.1.2 git.example.org

    stop_daemon a
    start_daemon a
    resolves a b 10.0.1.2
    is_named a 10.0.1.2 git.example.org
}

test_alias_is_moved_to_another_host_by_reloads() {
    add_two_networks
    printf 'alias = wiki\nalias = git\n' >"$LAN/b/etc/tekname.conf"
    start_daemons gw a b c
    resolves a wiki 10.0.1.2
    resolves c git 10.0.1.2

    echo 'alias = git' >"$LAN/b/etc/tekname.conf"
    echo 'alias = wiki' >"$LAN/gw/etc/tekname.conf"
    kill -HUP "${daemon_of[b]}" "${daemon_of[gw]}"
    wait_for resolves a wiki 10.0.1.254
    wait_for resolves b wiki 10.0.1.254
    resolves a git 10.0.1.2
}

test_alias_follows_its_move_across_a_gateway() {
    add_two_networks
    echo 'alias = wiki' >"$LAN/c/etc/tekname.conf"
    start_daemons gw c a
    resolves a wiki 10.0.2.3
    start_daemon b --alias wiki
    wait_for logged b 'conflict: .* wiki'

    : >"$LAN/c/etc/tekname.conf"
    kill -HUP "${daemon_of[c]}"
    PATIENCE=10 wait_for resolves a wiki 10.0.1.2
    PATIENCE=10 wait_for resolves c wiki 10.0.1.2
}

test_alias_that_two_hosts_claim_stays_with_the_first_and_both_say_so() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host c 10.0.1.3/24
    start_daemon a
    start_daemon b --alias wiki
    resolves a wiki 10.0.1.2
    start_daemon c --alias wiki
    wait_for logged a 'conflict: .* wiki'
    wait_for logged b 'conflict: .* wiki'
    wait_for logged c 'conflict: .* wiki'
    resolves a wiki 10.0.1.2
    resolves a c 10.0.1.3
}

test_alias_never_takes_the_name_of_a_host() {
    start_pair
    add_host c 10.0.1.3/24
    start_daemon c --alias b
    wait_for logged c 'conflict: .* b'
    resolves a b 10.0.1.2
    resolves b b 10.0.1.2
    wait_for resolves c b 10.0.1.2
}

test_alias_succeeds_a_host_that_is_retired() {
    start_pair
    add_host c 10.0.1.3/24
    start_daemon c --alias b
    wait_for logged c 'conflict: .* b'
    stop_daemon b
    wait_for resolves a b 10.0.1.3
    resolves c b 10.0.1.3
}

test_no_aliases_leaves_the_name_and_the_configured_ones() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon a
    start_daemon b --no-aliases --alias wiki
    prints '10.0.1.2 b wiki' on a getent hosts b
    resolves a b0 ''
    resolves b beth0 ''
}

run_tests "$@"
