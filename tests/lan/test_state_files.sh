#!/bin/bash
# What the daemon keeps for its next run.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

ALIASES=$LAN/db/var/lib/tekname/aliases

give_up_db0() {
    start_daemon db
    resolves db db0 10.0.1.1
    start_daemon db0
    wait_for resolves db db0 10.0.1.2
    stop_daemon db0
    stop_daemon db
}

add_db_and_db0() {
    add_host db 10.0.1.1/24
    add_host db0 10.0.1.2/24
}

test_alias_that_was_given_up_stays_so_across_a_reboot() {
    add_db_and_db0
    give_up_db0
    rm -r "$LAN/db/run/tekname"
    start_daemon db
    resolves db db0 ''
    resolves db dbeth0 10.0.1.1
}

test_damaged_file_is_ignored_and_then_replaced() {
    add_db_and_db0
    give_up_db0
    truncate -s -1 "$ALIASES"
    give_up_db0
    logged db 'ignoring /var/lib/tekname/aliases'
    start_daemon db
    resolves db db0 ''
}

test_unwritable_directory_costs_one_line() {
    add_db_and_db0
    on db mount -t tmpfs -o ro none /var/lib
    give_up_db0
    prints 1 grep -c 'cannot write /var/lib/tekname/aliases' "$LAN/db/log"
}

id_of() { awk '$1 == "id" { print $2 }' "$LAN/$1/run/tekname/socket.badge"; }

test_node_identity_outlives_a_restart_and_a_copy_of_it_does_not_count() {
    local before
    add_host a 10.0.1.1/24
    add_host clone 10.0.1.2/24
    start_daemon a
    before=$(grep -E '^(id|a) [1-9]' "$LAN/a/run/tekname/socket.badge")
    stop_daemon a
    start_daemon a
    prints "$before" grep -E '^(id|a) ' "$LAN/a/run/tekname/socket.badge"

    stop_daemon a
    cp -a "$LAN/a/run/tekname" "$LAN/clone/run"
    start_daemon clone
    omits "^($(id_of a))?$" id_of clone
}

test_node_identity_that_was_written_without_sight_of_the_boot_id_counts() {
    local before
    add_host a 10.0.1.1/24
    start_daemon a
    before=$(id_of a)
    stop_daemon a
    sed -i 's/^boot .*/boot 0/' "$LAN/a/run/tekname/socket.badge"
    start_daemon a
    prints "$before" id_of a
}

test_node_identity_of_another_boot_does_not_count() {
    local before change
    add_host a 10.0.1.1/24
    start_daemon a
    for change in 's/^boot .*/boot 1/' 's/^a .*/a 99999999999999/'; do
        before=$(id_of a)
        stop_daemon a
        sed -i "$change" "$LAN/a/run/tekname/socket.badge"
        start_daemon a
        omits "^($before)?$" id_of a
    done
}

test_mount_of_the_run_directory_and_the_link_of_1989_outlive_a_restart() {
    start_pair
    on a mkdir /tmp/view
    on a mount --bind /run/tekname /tmp/view
    stop_daemon a
    start_daemon a
    exits 0 10.0.1.2 on a namedbg -l /tmp/view/socket lookup b
    exits 0 10.0.1.2 on a namedbg -l /tmp/name_socket lookup b
}

run_tests "$@"
