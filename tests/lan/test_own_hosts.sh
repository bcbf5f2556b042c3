#!/bin/bash
# The caller's /etc/hosts wins, whatever file the daemon has read.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

# a and its neighbours db and b. The flags are for a's daemon.
start_lan() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host db 10.0.1.3/24
    start_daemon a "$@"
    start_daemons b db
    wait_for resolves a db 10.0.1.3
    wait_for resolves a b 10.0.1.2
}

own_lines() { printf '%s\n' '10.9.9.9 db' '10.0.1.3 other' '10.9.9.8 only.example.org only'; }

# file_wins [COMMAND...]: for a program of a that is run through the command.
file_wins() {
    prints $'10.9.9.9\n10.9.9.8\n10.0.1.2\n10.9.9.9' \
        on a "$@" lan_resolver ask DB only b AF_INET db
    prints $'other\nb' on a "$@" lan_resolver name 10.0.1.3 10.0.1.2
}

generate_entries() {
    awk -v count="$1" 'BEGIN { for (i = 0; i < count; i++)
        printf "11.%d.%d.%d host%d alias%d\n", i / 65536, i / 256 % 256, i % 256, i, i }'
}

test_file_of_a_network_namespace_wins() {
    start_lan
    mkdir -p "$LAN/a/etc/netns/blue"
    own_lines >"$LAN/a/etc/netns/blue/hosts"
    on a ip netns add blue
    file_wins ip netns exec blue
    resolves a db 10.0.1.3

    echo 'hosts: tekname [NOTFOUND=return] files' >"$LAN/a/etc/nsswitch.conf"
    file_wins ip netns exec blue
}

test_etc_hosts_wins_over_the_file_of_the_settings() {
    mkdir "$LAN/shared"
    printf '%s\n' '10.8.8.8 db' '10.8.8.9 lp' >"$LAN/shared/hosts.lan"
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    own_lines >"$LAN/a/etc/hosts"
    start_daemon a --hosts "$LAN/shared/hosts.lan"
    start_daemon b
    wait_for file_wins
    resolves a lp 10.8.8.9
    # Once the file has settled, it is read once in a process and not for each lookup.
    wait_for prints 1 on a lan_resolver sealed b
}

test_file_that_the_daemon_may_not_read_wins() {
    needs_other_users
    start_lan
    echo '10.0.1.9 lp' >>"$LAN/a/etc/hosts"
    wait_for shows a ' lp '
    (umask 077 && own_lines >new)
    mv new "$LAN/a/etc/hosts"
    file_wins
    wait_for logged a 'cannot read /etc/hosts: Permission denied'
    file_wins
    resolves a lp ''

    chmod 644 "$LAN/a/etc/hosts"
    wait_for shows a '^10.9.9.9 '
}

test_file_that_does_not_fit_in_memory_wins_and_is_not_tried_again() {
    local bytes_read
    # A sanitizer needs terabytes of address space, and so is told to refuse large blocks instead.
    ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=1 start_lan --user root
    [ "$LAN_SANITIZED" = yes ] || prlimit --pid "${daemon_of[a]}" --as=$((50000 * 1024))
    { generate_entries 300000 && own_lines; } >new
    mv new "$LAN/a/etc/hosts"
    PATIENCE=120 wait_for logged a 'cannot read /etc/hosts: out of memory'
    bytes_read=$(grep rchar "/proc/${daemon_of[a]}/io" | tr -dc 0-9)
    file_wins

    # The table is made again by the heartbeat, which would also begin another try.
    for _ in 1 2; do
        rm "$LAN/a/run/tekname/socket.table"
        wait_for test -e "$LAN/a/run/tekname/socket.table"
    done
    [ "$(grep rchar "/proc/${daemon_of[a]}/io" | tr -dc 0-9)" -lt $((bytes_read + 100000)) ]
}

test_file_past_the_cap_is_left_to_files() {
    start_lan
    { generate_entries 340000 && own_lines; } >new
    mv new "$LAN/a/etc/hosts"
    PATIENCE=120 wait_for logged a 'more than 1000000 names and addresses; leaving it to "files"'
    file_wins
    resolves a alias339999 11.5.48.31
}

test_running_program_follows_an_edit_that_the_daemon_has_not_seen() {
    mkdir "$LAN/shared"
    : >"$LAN/shared/empty"
    start_lan --hosts "$LAN/shared/empty"
    wait_for prints 1 on a lan_resolver sealed db
    begin_lookups a db 10.0.1.3
    own_lines >>"$LAN/a/etc/hosts"
    file_wins
    wait_for prints 1 on a lan_resolver sealed b
    end_lookups 'right [1-9][0-9]* missing 0 wrong [1-9]'
}

run_tests "$@"
