#!/bin/bash
# Floods, stuck clients and shortages. Every loop is bounded, and aimed at our own daemon.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

# cap_memory KIB: of private memory. A sanitizer needs terabytes of it, so then there is no cap.
cap_memory() {
    [ "$LAN_SANITIZED" = yes ] || prlimit --pid "${daemon_of[a]}" --data=$(($1 * 1024)):
}

exceeds() { [ "$(counter a "$1")" -gt "$2" ] || fail "$1 is $(counter a "$1")"; }

# flood_until COUNTER COUNT COMMAND...: on a busy machine the kernel drops much of each round.
flood_until() {
    for _ in {1..8}; do
        on flooder timeout 120 "${@:3}"
        [ "$(counter a "$1")" -le "$2" ] || return 0
    done
    exceeds "$1" "$2"
}

# The lists together are more than a daemon holds, and it finds that out only when it is full.
fill_with_lines() {
    local sharer
    spawn flooder lan_advertiser lines 10.0.1.255 10.0.1.66 40
    sharer=$!
    PATIENCE=60 wait_for shows a 'unknown names take .*13\.[0-9.]+ has more names than'
    kill "$sharer"
    with_status 143 wait "$sharer"
}

test_floods_and_stalled_clients_leave_another_user_served() {
    local staller peak
    needs_other_users
    start_pair --user root
    add_host flooder 10.0.1.66/24
    add_host late 10.0.1.3/24
    cap_memory 32768
    begin_lookups a b 10.0.1.2 setpriv --reuid 1234

    fill_with_lines
    flood_until limit_cards 1000 lan_advertiser hosts 10.0.1.255 10.0.1.66 10000
    flood_until limit_learned "$(($(counter a limit_learned) + 10000))" lan_station names 10.0.1.255 100000
    flood_until dropped_name 1000 lan_station junk 10.0.1.255 100000
    spawn a lan_client stall 2000 >stalled
    staller=$!
    wait_for grep stalled stalled
    wait_for exits 1 'over a limit' on a namedbg stats
    start_daemon late
    exits 0 10.0.1.3 as_user a 1234 namedbg lookup late
    end_lookups

    kill "$staller"
    wait_for exceeds limit_connections 900
    prints 0 counter a limit_memory
    peak=$(memory_of "${daemon_of[a]}" VmHWM)
    [ "$LAN_SANITIZED" = yes ] || [ "$peak" -lt 32768 ] || fail "the daemon took $peak KiB"
    [ "$(wc -l <"$LAN/a/log")" -lt 200 ]
}

# Each cap may be small, and all of them together too much. Root stays free to read the counters.
test_every_cap_at_once_keeps_the_daemon_under_32_mib() {
    local user peak hogs=()
    needs_other_users
    add_host a 10.0.1.1/24
    add_host flooder 10.0.1.66/24
    start_daemon a --user root -r 10 -t 3
    fill_with_lines
    flood_until limit_cards 1000 lan_advertiser hosts 10.0.1.255 10.0.1.66 10000
    flood_until limit_learned "$(($(counter a limit_learned) + 1000))" lan_station names 10.0.1.255 12000

    for user in 1001 1002 1003 1004; do
        spawn a prlimit --nofile=2048 setpriv --reuid "$user" lan_hog 1020 >"hog$user"
        hogs+=("$!")
        PATIENCE=120 wait_for grep stalled "hog$user"
    done
    flood_until limit_watch 0 lan_station names 10.0.1.255 12000
    PATIENCE=60 wait_for exceeds limit_ids 0
    exceeds limit_lookups 0

    peak=$(memory_of "${daemon_of[a]}" VmHWM)
    kill "${hogs[@]}"
    [ "$LAN_SANITIZED" = yes ] || [ "$peak" -lt 32768 ] || fail "the daemon took $peak KiB"
}

test_stalled_clients_are_hung_up_on() {
    start_pair
    spawn a lan_client stall 1 >stalled
    PATIENCE=60 wait_for exceeds limit_idle 0
}

test_flood_of_conflicts_does_not_flood_the_log() {
    local i
    start_pair
    add_host rival 10.0.1.66/24
    spawn rival lan_station serve - 0 10.0.1.66 a >serving
    wait_for grep ready serving
    for i in {0..119}; do
        on rival lan_station announce 10.0.1.255 10.0.1.66 a
        wait_for exceeds conflicts "$i"
        on a namedbg delete 10.0.1.66
    done
    exceeds limit_log 0
    [ "$(wc -l <"$LAN/a/log")" -lt 100 ]
}

test_failed_allocations_are_counted_and_survived() {
    start_pair --user root
    cap_memory "$(memory_of "${daemon_of[a]}" VmData)"
    on b lan_station names 10.0.1.255 10000
    resolves a b 10.0.1.2
    cap_memory 1000000
    [ "$LAN_SANITIZED" = yes ] || wait_for exceeds limit_memory 0
    exits 0 10.0.1.2 on a namedbg lookup b
}

test_want_of_descriptors_is_waited_out() {
    start_pair --user root
    prlimit --pid "${daemon_of[a]}" --nofile=3:
    on a ip address add 10.0.1.11/24 dev eth0
    exits 69 'does not reply' on a namedbg status
    logged a 'cannot accept a client: Too many open files'
    resolves a b 10.0.1.2

    prlimit --pid "${daemon_of[a]}" --nofile=1024:
    wait_for shows b '^10.0.1.11 +a '
    # A daemon that spun would have been refused thousands of times, not twice a second.
    wait_for exceeds limit_connections 0
    [ "$(counter a limit_connections)" -le 100 ]
}

test_full_run_means_the_socket_until_there_is_room() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    on a mkdir /run/tekname
    on a mount -t tmpfs -o size=400k,mode=755 small /run/tekname
    on a fallocate -l 400k /run/tekname/filler
    start_daemons a b
    logged a 'socket.table: No space left on device; lookups will use the socket'
    resolves a b 10.0.1.2

    on a rm /run/tekname/filler
    wait_for prints 1 on a lan_resolver sealed b
    on b lan_station names 10.0.1.255 1000
    wait_for exceeds limit_table 0
    wait_for prints junk999 on a lan_resolver name 11.0.3.232
}

test_hundred_kills_under_load_give_no_wrong_answer_and_no_hung_client() {
    local round
    start_pair
    begin_lookups a b 10.0.1.2 timeout 300
    for ((round = 0; round < 100; round++)); do
        kill_daemon a
        start_daemon a
    done
    end_lookups 'right [1-9][0-9]* missing [0-9]+ wrong 0'
    resolves a b 10.0.1.2
}

run_tests "$@"
