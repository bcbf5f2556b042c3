#!/bin/bash
# Hosts that know each other: newcomers, goodbyes, restarts and clones.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

# Their three first announcements are over, so that only a newcomer's call can make them speak.
let_settle() { sleep 2.5; }

test_newcomer_lists_its_neighbours_without_asking_for_any() {
    start_pair
    add_host late 10.0.1.3/24
    let_settle
    start_daemon late
    wait_for knows late 10.0.1.1 a
    wait_for knows late 10.0.1.2 b
    prints 0 counter late lookups
}

test_host_that_says_goodbye_is_not_given_near_or_far() {
    add_two_networks
    start_daemons gw a b c
    resolves a b 10.0.1.2
    resolves c b 10.0.1.2
    stop_daemon b
    PATIENCE=10 wait_for resolves a b ''
    PATIENCE=10 wait_for resolves c b ''
    is_named a 10.0.1.2 ''
}

# restart_under_lookups NAME ADDRESS HOST...: a looks it up all the while, with DNS ready to differ.
restart_under_lookups() {
    local host
    use_dns a 10.0.1.53 "$1,10.0.1.82"
    resolves a "$1" "$2"
    begin_lookups a "$1" "$2"
    for host in "${@:3}"; do
        stop_daemon "$host"
        start_daemon "$host"
        let_settle
    done
    end_lookups
}

test_restart_of_either_side_is_no_outage() {
    start_pair
    restart_under_lookups b 10.0.1.2 b a
}

test_restart_of_either_side_or_the_gateway_is_no_outage_on_a_signed_lan() {
    add_two_networks
    sign a gw c
    start_daemons gw c a
    restart_under_lookups c 10.0.2.3 c gw a
}

test_upgrade_of_both_sides_at_once_is_no_outage() {
    start_pair
    begin_lookups a b 10.0.1.2
    stop_daemon b
    wait_for omits '^10.0.1.2 .* ok' on a namedbg status
    stop_daemon a
    start_daemons b a
    resolves a b 10.0.1.2
    end_lookups
}

# The elder at 10.0.1.9, and the clone at 10.0.1.8; both on 10.0.2.15 too, as virtual machines are.
add_clones() {
    add_host elder 10.0.1.9/24
    add_host clone 10.0.1.8/24
    join elder eth1 nat1 10.0.2.15/24
    join clone eth1 nat2 10.0.2.15/24
    on elder hostname raspberrypi
    on clone hostname raspberrypi
}

# Tenures that differ by under 100 ms may count as equal.
start_elder() {
    start_daemon elder
    sleep 0.2
}

test_every_asker_picks_the_clone_that_has_had_the_name_longest() {
    local round
    add_clones
    add_host a 10.0.1.1/24
    start_elder
    start_daemon clone
    wait_for logged clone 'conflict: .*10.0.1.9'
    wait_for logged elder 'conflict: .*10.0.1.8'
    stop_daemon elder
    start_daemon elder
    for round in {1..10}; do
        start_daemon a
        prints "$round 10.0.1.9" echo "$round" "$(addresses_of a raspberrypi)"
        kill_daemon a
        rm -r "$LAN/a/run/tekname"
    done

    start_daemon a
    wait_for shows a '^10.0.1.8 +raspberrypi .* conflict'
    resolves a raspberrypi 10.0.1.9
    stop_daemon elder
    wait_for resolves a raspberrypi 10.0.1.8
}

test_restarted_clone_goes_on_yielding_while_it_hears_no_elder() {
    add_clones
    start_elder
    start_daemon clone
    wait_for logged clone 'for longer'
    stop_daemon clone
    stop_daemon elder
    start_daemon clone
    wait_for logged clone 'the name raspberrypi is free'
}

test_status_names_a_clone_by_the_address_that_tells_it_from_the_elder() {
    add_host a 192.168.56.1/24
    add_host elder 192.168.56.9/24
    add_host clone 192.168.56.8/24
    join clone eth1 nat 10.0.2.15/24
    start_daemon a
    start_daemon elder --hostname vm
    start_daemon clone --hostname vm
    wait_for shows a '^10.0.2.15 .* conflict'
    wait_for shows a 'rename the host at 192.168.56.[89];'
}

test_healed_partition_goes_back_to_the_elder() {
    add_clones
    add_host a 10.0.1.1/24
    cut_off a clone
    start_elder
    start_daemons clone a
    resolves a raspberrypi 10.0.1.8
    let_settle

    rejoin wire10.0.1 a clone
    resolves elder nobody ''
    PATIENCE=10 wait_for resolves a raspberrypi 10.0.1.9
    wait_for logged clone 'conflict: .*10.0.1.9'
}

test_clone_beyond_a_gateway_yields_to_the_elder() {
    add_two_networks
    start_daemon gw
    start_daemon c --hostname raspberrypi
    let_settle
    start_daemon b --hostname raspberrypi
    wait_for logged b 'conflict: .*10.0.2.3'
    start_daemon a
    resolves a raspberrypi 10.0.2.3
    wait_for resolves gw raspberrypi 10.0.2.3
}

# By a third: the kernel of each drops what comes from its own address.
test_two_hosts_with_one_name_and_one_address_are_reported() {
    start_pair
    add_host twin 10.0.1.2/24
    start_daemon twin --hostname b
    wait_for logged a 'conflict: .*10.0.1.2'
    shows a '^10.0.1.2 +b .* conflict'
    exits 1 'fault +claims' on a namedbg doctor
}

test_host_behind_nat_is_not_given() {
    needs_programs nft
    add_host a 10.0.1.1/24
    add_host gw 10.0.1.254/24 192.168.0.1/24
    add_host inside 192.168.0.2/24
    route_through gw 192.168.0.1 inside
    on gw nft 'table ip nat {
        chain out { type nat hook postrouting priority 100; oifname eth0 masquerade; }
    }'
    start_daemons gw inside a
    resolves a inside ''
    is_named a 192.168.0.2 ''
    resolves a gw 10.0.1.254
    says 'dropped_translated +[1-9]' on a namedbg stats
}

# Version 3 alone would go on giving the old addresses for 30 s.
test_move_and_swap_beyond_a_gateway_are_followed() {
    add_two_networks
    add_host d 10.0.2.4/24
    route_through gw 10.0.2.254 d
    start_daemons gw c d a
    resolves a c 10.0.2.3
    renumber c 10.0.2.33/24 10.0.2.254
    PATIENCE=10 wait_for resolves a c 10.0.2.33

    resolves a d 10.0.2.4
    renumber c 10.0.2.4/24 10.0.2.254
    renumber d 10.0.2.33/24 10.0.2.254
    on gw ip neighbour flush all
    PATIENCE=10 wait_for resolves a c 10.0.2.4
    PATIENCE=10 wait_for resolves a d 10.0.2.33
    sees_no_conflict a gw c d
}

test_protocol_1989_sends_version_3_alone_and_is_found() {
    add_two_networks
    enable_ipv6 gw eth0
    count_sent gw '@th,64,16 != 3'
    count_sent a '@th,64,16 != 3'
    start_daemon gw --protocol 1989
    start_daemons a c
    resolves a c 10.0.2.3
    resolves c a 10.0.1.1
    resolves a gw 10.0.1.254
    resolves gw c 10.0.2.3
    stop_daemon gw
    prints 0 sent_by gw
    exits 0 '^[1-9]' sent_by a
}

run_tests "$@"
