#!/bin/bash
# Misses once the picture is whole. That takes 70 s, so one test holds several LANs side by side.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

# add_ring PREFIX NUMBER: networks 10.NUMBER.{1,2,3} in a ring of gateways, the asker PREFIXa on
# the first, and PREFIXc with a hosts line on the third. PREFIXn, on the second, has no daemon yet.
add_ring() {
    local p=$1 net=10.$2
    add_host "${p}a" "$net.1.1/24"
    add_host "${p}n" "$net.2.2/24"
    add_host "${p}c" "$net.3.3/24"
    add_host "${p}12" "$net.1.12/24" "$net.2.12/24"
    add_host "${p}23" "$net.2.23/24" "$net.3.23/24"
    add_host "${p}31" "$net.3.31/24" "$net.1.31/24"
    route_through "${p}12" "$net.2.12" "${p}n"
    route_through "${p}31" "$net.3.31" "${p}c"
    echo "$net.3.9 printer" >>"$LAN/${p}c/etc/hosts"
}

start_ring() {
    local host
    for host in 12 23 31 c a; do
        start_daemon "$1$host" "$LONG_WAIT"
    done
}

finds_what_exists_and_waits_for_nothing_else() {
    local p=$1 net=10.$2
    misses_at_once "${p}a" nobody{1..30}
    exits 2 '' on "${p}a" timeout 20 getent hosts "$net.1."{101..130}
    resolves "${p}a" "${p}c" "$net.3.3"
    resolves "${p}a" printer "$net.3.9"

    misses_at_once "${p}a" "${p}n"
    start_daemon "${p}n" "$LONG_WAIT"
    wait_for has_picture "${p}n"
    resolves "${p}a" "${p}n" "$net.2.2"
    misses_at_once "${p}n" nobody
    wait_for has_picture "${p}a"
}

signed_miss_takes_no_datagram() {
    local before
    before=$(counter sa sent)
    misses_at_once sa typo{1..100}
    # A card and an announcement may have fallen due meanwhile.
    [ $(($(counter sa sent) - before)) -le 3 ]
    prints 0 on sa lan_resolver sealed typo
}

unknown_address_is_still_asked_for() {
    local before
    wait_for has_picture ua
    before=$(counter ua lookups)
    # With the first socket out of reach, they can only have taken the one that does not wake it.
    mv "$LAN"/ua/run/tekname/socket{,.away}
    exits 2 '' on ua timeout 20 getent hosts 10.1.1.{131..140}
    mv "$LAN"/ua/run/tekname/socket{.away,}
    wait_for prints $((before + 10)) counter ua lookups

    rm "$LAN/ua/run/tekname/socket.later"
    exits 2 '' on ua timeout 20 getent hosts 10.1.1.{141..150}
    wait_for prints $((before + 20)) counter ua lookups
}

slow_station_is_found_at_the_second_try_and_is_a_doubt() {
    add_host old 10.1.1.89/24
    start_station old - 400 10.1.1.89 tek
    resolves ua tek ''
    wait_for knows ua 10.1.1.89 tek
    resolves ua tek 10.1.1.89
    wait_for lacks_picture ua
    says 10.1.1.89 on ua namedbg doctor
    waits_for ua nobody99
}

release_in_reach_is_a_doubt() {
    lacks_picture ra
    says 10.3.1.2 on ra namedbg doctor
    waits_for ra nobody
}

test_misses_take_no_wait_unless_there_is_doubt() {
    needs_release
    add_ring u 1
    add_ring s 2
    sign s{a,n,c,12,23,31}
    add_host ra 10.3.1.1/24
    add_host rb 10.3.1.2/24
    start_daemon ra "$LONG_WAIT"
    with_release start_daemon rb
    start_ring u
    start_ring s
    waits_for ua nobody

    PATIENCE=100 wait_for has_picture ua
    wait_for has_picture sa
    finds_what_exists_and_waits_for_nothing_else u 1
    finds_what_exists_and_waits_for_nothing_else s 2
    signed_miss_takes_no_datagram
    unknown_address_is_still_asked_for
    slow_station_is_found_at_the_second_try_and_is_a_doubt
    release_in_reach_is_a_doubt
}

run_tests "$@"
