#!/bin/bash
# What the daemon follows by events, and what only by its heartbeat.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

lease() { od -An -tu4 -j12 -N4 "$LAN/a/run/tekname/socket.table"; }

# between_heartbeats FUNCTION: it succeeds while the lease is not renewed, in one of a few rounds.
# No round can, if the heartbeat is what the function waits for.
between_heartbeats() {
    local round before
    for round in 1 2 3; do
        before=$(lease)
        "$1" "$round"
        [ "$(lease)" != "$before" ] || return 0
    done
    fail "$1 always took a heartbeat"
}

rename_host() {
    on a hostname "renamed$1"
    wait_for shows a "^10.0.1.1 +renamed$1 "
}

test_host_name_is_followed_without_the_heartbeat() {
    add_host a 10.0.1.1/24
    start_daemon a
    between_heartbeats rename_host
}

edit_in_every_way() {
    local hosts=$LAN/a/etc/hosts
    echo "10.0.1.9 appended$1" >>"$hosts"
    wait_for shows a " appended$1"
    echo "10.0.1.9 moved$1" >"$hosts.new"
    mv "$hosts.new" "$hosts"
    wait_for shows a " moved$1"
    rm "$hosts"
    wait_for omits " moved$1" on a namedbg status
    echo "10.0.1.8 made$1" >"$hosts"
    wait_for shows a " made$1"
}

test_hosts_file_is_followed_without_the_heartbeat() {
    add_host a 10.0.1.1/24
    start_daemon a
    between_heartbeats edit_in_every_way
}

replace_target() {
    echo "10.0.1.9 target$1" >new
    mv new target
    wait_for shows a " target$1"
}

test_hosts_file_is_followed_through_a_link_and_under_a_mount() {
    add_host a 10.0.1.1/24
    : >target
    ln -sf "$LAN/target" "$LAN/a/etc/hosts"
    start_daemon a
    between_heartbeats replace_target

    echo '10.0.1.9 mounted' >other
    on a mount --bind other /etc/hosts
    wait_for shows a ' mounted'
}

test_host_name_is_followed_where_proc_is_hidden() {
    add_host a 10.0.1.1/24
    on a mount -t tmpfs hidden /proc/sys/kernel
    start_daemon a
    rename_host 1
}

run_tests "$@"
