#!/bin/bash
# The steps of docs/stations.md, beside a station that knows only the broadcast address of 4.2BSD.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

# broadcast_to_zeros HOST ADDRESS
broadcast_to_zeros() {
    on "$1" ip address del "$2/24" dev eth0
    on "$1" ip address add "$2/24" brd 192.168.1.0 dev eth0
}

add_old_station() {
    add_host tek 192.168.1.89/24
    broadcast_to_zeros tek 192.168.1.89
    on tek ip route del broadcast 192.168.1.255 table local
    spawn tek lan_station serve - 0 192.168.1.89 tek >station
    wait_for grep ready station
}

test_station_that_broadcasts_to_zeros_finds_and_is_found_once_we_do_too() {
    add_old_station
    add_host a 192.168.1.1/24
    start_daemon a --protocol 1989
    resolves a tek ''

    broadcast_to_zeros a 192.168.1.1
    wait_for resolves a tek 192.168.1.89
    says '192.168.1.89' on a namedbg probe tek
    prints '268 1989 192.168.1.1 a a0 aeth0' on tek lan_station ask 192.168.1.0 192.168.1.89 a
    on tek lan_station announce 192.168.1.0 192.168.1.89 tek tek0
    wait_for shows a '^192.168.1.89 .*tek0'
}

test_hosts_that_broadcast_to_zeros_hear_each_other_and_those_that_do_not() {
    add_host a 192.168.1.1/24
    add_host b 192.168.1.2/24
    add_host plain 192.168.1.3/24
    broadcast_to_zeros a 192.168.1.1
    broadcast_to_zeros b 192.168.1.2
    start_daemon a --protocol 1989
    start_daemon b --protocol 1989
    start_daemon plain --protocol 1989
    wait_for shows a '^192.168.1.2 '
    wait_for shows a '^192.168.1.3 '
    resolves b a 192.168.1.1
    resolves plain a 192.168.1.1
}

run_tests "$@"
