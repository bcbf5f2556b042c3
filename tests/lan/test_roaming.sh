#!/bin/bash
# A laptop that goes from home to another LAN with the same subnet, while its daemon is not looking.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

# At the other place, a stranger without a daemon has the address that nas has at home.
fall_asleep_at_home() {
    add_host laptop 10.0.1.1/24
    add_host nas 10.0.1.2/24
    add_host stranger
    add_host witness
    plug stranger eth0 away
    plug witness eth0 away
    on stranger ip address add 10.0.1.2/24 dev eth0
    on witness ip address add 10.0.1.3/24 dev eth0
    start_daemon witness
    start_daemon laptop -r1 -t0.3
    start_daemon nas
    wait_for resolves laptop nas 10.0.1.2
    kill -STOP "${daemon_of[laptop]}"
}

# By itself this leaves the carrier on, as a hypervisor does when it moves a machine.
move_away() { ip link set dev laptop-eth0 master away; }

# A request that has been answered shows that the daemon has seen what came before it.
wake_up() {
    kill -CONT "${daemon_of[laptop]}"
    on laptop namedbg stats >/dev/null
}

# Until its lease has lapsed, which makes it late enough to take the stop for a sleep.
sleep_on() { wait_for resolves laptop laptop ''; }

nas_is_gone_and_laptop_is_announced() {
    resolves laptop nas ''
    wait_for shows witness '^10.0.1.1 +laptop '
}

test_loss_of_carrier_counts_though_it_is_over() {
    fall_asleep_at_home
    ip link set dev laptop-eth0 down
    move_away
    ip link set dev laptop-eth0 up
    wait_for is_forwarding laptop-eth0
    wait_for is_running laptop eth0
    wake_up
    nas_is_gone_and_laptop_is_announced
}

test_outage_counts_though_the_carrier_stayed_on() {
    fall_asleep_at_home
    on laptop ip link set dev eth0 state dormant
    move_away
    on laptop ip link set dev eth0 state up
    wake_up
    nas_is_gone_and_laptop_is_announced
}

test_lost_netlink_events_count_as_an_outage() {
    fall_asleep_at_home
    seq -f 'address replace 10.9.9.9/32 dev lo metric %.0f' 2000 | on laptop ip -batch -
    move_away
    wake_up
    nas_is_gone_and_laptop_is_announced
}

is_waiting_for_the_daemon() { on laptop ss -Hxl src /run/tekname/socket | awk '{ exit $3 == 0 }'; }

test_after_a_sleep_neither_a_queued_datagram_nor_a_queued_request_gives_the_old_address() {
    local asker
    fall_asleep_at_home
    kill_daemon nas
    start_daemon nas
    wait_for says '^UNCONN +[1-9]' on laptop ss -H4uln
    move_away
    sleep_on
    spawn laptop namedbg lookup nas >answer 2>/dev/null
    asker=$!
    wait_for is_waiting_for_the_daemon
    wake_up
    nas_is_gone_and_laptop_is_announced
    with_status 2 wait "$asker"
    not grep '^10.0.1.2' answer
}

test_daemon_that_wakes_only_to_stop_leaves_nothing_old_in_its_table() {
    fall_asleep_at_home
    move_away
    sleep_on
    kill -TERM "${daemon_of[laptop]}"
    stop_daemon laptop CONT
    logged laptop 'resuming after'
    resolves laptop nas ''
}

test_after_a_sleep_at_home_the_first_lookup_succeeds() {
    fall_asleep_at_home
    sleep_on
    wake_up
    logged laptop 'resuming after'
    resolves laptop nas 10.0.1.2
}

run_tests "$@"
