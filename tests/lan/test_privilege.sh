#!/bin/bash
# Giving up root, and living with other users.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

status_line() { grep -E "^($1):" "/proc/${daemon_of[a]}/status"; }

test_root_becomes_nobody_for_good_and_keeps_working() {
    needs_other_users
    start_pair
    prints $'Uid: 65534 65534 65534 65534\nGid: 65534 65534 65534 65534' status_line 'Uid|Gid'
    prints 'Groups: ' status_line Groups
    omits '^Cap.*[1-9a-f]0*$' status_line 'Cap...'
    prints 'NoNewPrivs: 1' status_line NoNewPrivs

    add_host c 10.0.2.3/24
    start_daemon c
    connect a 10.0.2.1/24
    wait_for resolves a c 10.0.2.3
    prints 1 as_user a 1234 lan_resolver sealed c
}

test_service_user_is_the_default_and_the_flag_names_another() {
    needs_other_users
    add_host a
    printf '%s\n' tekname:x:901:902::/: other:x:903:904::/: >>"$LAN/a/etc/passwd"
    start_daemon a
    says '901.*902' xargs < <(status_line 'Uid|Gid')
    # What the one leaves behind must not keep the other from starting.
    kill_daemon a
    start_daemon a --user other
    not grep table "$LAN/a/log"
    says '903.*904' xargs < <(status_line 'Uid|Gid')
}

test_single_id_namespace_is_said_and_survived() {
    add_host a
    spawn a unshare --user --map-root-user --net nameserver -f 2>"$LAN/a/log"
    daemon_of[a]=$!
    wait_for on a namedbg stats
    logged a 'cannot become nobody.*going on'
    prints 'CapPrm: 0000000000000000' status_line CapPrm
}

test_ordinary_user_is_told_the_way_out_and_can_take_it() {
    needs_other_users
    add_host a 10.0.1.1/24
    exits 1 'cannot bind UDP port 515: permission denied .run as root' as_user a 1234 nameserver
    spawn a setpriv --reuid 1234 nameserver -f -p 5150 -l /tmp/mine 2>"$LAN/a/log"
    daemon_of[a]=$!
    wait_for as_user a 1235 env TEKNAME_SOCKET=/tmp/mine getent hosts a
    exits 2 'nothing to delete' as_user a 1234 namedbg -l /tmp/mine delete b
}

test_only_root_and_the_daemons_user_may_delete() {
    needs_other_users
    start_pair
    exits 77 'not permitted' as_user a 1234 namedbg delete b
    shows a '^10.0.1.2 '
    as_user a 65534 namedbg delete b
}

test_what_another_user_plants_in_tmp_is_left_alone() {
    local tmp=$LAN/a/tmp plant
    needs_other_users
    add_host a 10.0.1.1/24
    echo precious >"$LAN/a/etc/victim"
    for plant in 'ln -s /etc/victim' 'ln -s /etc/created' touch mkdir mkfifo; do
        as_user a 1234 sh -c "$plant /tmp/name_socket; $plant /tmp/mine.table; $plant /tmp/name_debug"
        start_daemon a
        resolves a a 10.0.1.1
        stop_daemon a
        TEKNAME_SOCKET=/tmp/mine start_daemon a -l /tmp/mine
        TEKNAME_SOCKET=/tmp/mine resolves a a 10.0.1.1
        stop_daemon a
        exits 1 'not a socket' on a nameserver -d

        prints $'1234\n1234\n1234' stat -c %u "$tmp"/{name_socket,mine.table,name_debug}
        prints precious cat "$LAN/a/etc/victim"
        not test -e "$LAN/a/etc/created"
        rm -r "$tmp"/{name_socket,mine.table,name_debug}
    done
}

test_another_user_can_follow_the_link_of_1989() {
    needs_other_users
    start_pair
    exits 0 10.0.1.2 as_user a 1234 namedbg -l /tmp/name_socket lookup b
}

test_setuid_program_ignores_the_environment() {
    needs_other_users
    start_pair
    cp "$LAN/bin/namedbg" "$LAN/bin/namedbg-setgid"
    chmod g+s "$LAN/bin/namedbg-setgid"
    exits 69 /tmp/elsewhere as_user a 1234 env TEKNAME_SOCKET=/tmp/elsewhere namedbg status
    says '^10.0.1.2 ' as_user a 1234 env TEKNAME_SOCKET=/tmp/elsewhere namedbg-setgid status
}

run_tests "$@"
