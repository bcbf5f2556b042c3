#!/bin/bash
# The daemon's command line, and what it reads at a reload.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

test_unknown_option_is_not_blamed_on_the_one_before() {
    add_host a
    exits 64 'unknown option -n$' on a nameserver --ask-dns -no-forward
    exits 64 'unknown option -\\xe2$' on a nameserver -f -–no-forward
    exits 64 'unknown option --help=all$' on a nameserver -f --help=all
}

test_open_key_file_stands_in_for_its_own_path_alone() {
    local etc=$LAN/a/etc
    needs_other_users
    add_host a 10.0.1.1/24
    mkdir -m 700 "$etc/keys"
    namedbg keygen "$etc/keys/old"
    namedbg keygen "$etc/keys/new"
    echo 'key-file = /etc/keys/old' >"$etc/tekname.conf"
    start_daemon a
    cat "$etc/keys/new" >>"$etc/keys/old"
    kill -HUP "${daemon_of[a]}"
    wait_for logged a 'reloaded, with 2 keys'

    echo 'key-file = /etc/keys/new' >"$etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
    wait_for logged a 'the old settings stay'
    logged a 'cannot read the key file /etc/keys/new: Permission denied'
}

# drop_in NAME LINE: on host a.
drop_in() {
    mkdir -p "$LAN/a/etc/tekname.conf.d"
    echo "$2" >"$LAN/a/etc/tekname.conf.d/$1"
}

test_drop_ins_follow_the_main_file_in_the_order_of_their_names() {
    start_pair
    printf 'hostname = main\nalias = one\n' >"$LAN/a/etc/tekname.conf"
    drop_in a.conf 'hostname = last'
    drop_in Z.conf 'hostname = capital'
    drop_in 10-alias.conf 'alias = two'
    drop_in .hidden.conf junk
    drop_in b.conf.dpkg-old junk
    drop_in 'b.conf~' junk
    says 'hostname is not in force: it is last in /etc/tekname.conf.d/a.conf' on a namedbg doctor
    kill -HUP "${daemon_of[a]}"
    wait_for resolves b last 10.0.1.1
    resolves b one 10.0.1.1
    resolves b two 10.0.1.1
    omits 'not in force' on a namedbg doctor
}

test_drop_ins_need_no_main_file_and_go_with_the_one_that_is_given() {
    add_host a 10.0.1.1/24
    drop_in name.conf 'hostname = dropped'
    start_daemon a
    resolves a dropped 10.0.1.1
    stop_daemon a

    mkdir other.conf.d
    : >other.conf
    echo 'alias = beside' >other.conf.d/name.conf
    start_daemon a -c other.conf
    resolves a beside 10.0.1.1
    resolves a dropped ''
}

test_fault_in_a_drop_in_names_that_file() {
    local folder=/etc/tekname.conf.d
    add_host a 10.0.1.1/24
    start_daemon a
    drop_in 1.conf 'hostname = half'
    drop_in 2.conf $'# one\ntries = many'
    drop_in 3.conf 'tries = 2'
    exits 1 "^nameserver: $folder/2.conf:2: tries: " on a nameserver --check
    says "fault +config +$folder/2.conf:2: tries: " on a namedbg doctor
    kill -HUP "${daemon_of[a]}"
    wait_for logged a 'the old settings stay'
    logged a "$folder/2.conf:2: "
    resolves a a 10.0.1.1

    ln -sf gone "$LAN/a$folder/2.conf"
    exits 1 "$folder/2.conf: cannot be read: No such file" on a nameserver --check
    ln -sf /dev/null "$LAN/a$folder/2.conf"
    on a nameserver --check
}

test_check_reads_the_settings_and_the_key_and_changes_nothing() {
    add_host a 10.0.1.1/24
    drop_in key.conf 'key-file = /etc/tekname.key'
    exits 1 'cannot read the key file /etc/tekname.key' on a nameserver --check
    on a namedbg keygen /etc/tekname.key
    omits . on a nameserver --check
    prints '' find "$LAN"/a/{tmp,var/lib} "$LAN/a/run" -path '*/run/lan/a/run/lan' -prune -o \
        -name '*name*' -print

    start_daemon a
    omits . on a nameserver --check
    resolves a a 10.0.1.1
    exits 1 'no such user "nosuch"' on a nameserver --check --user nosuch
    exits 0 '"10.0.1.\*" matches nothing' on a nameserver --check --interface '10.0.1.*'
}

test_check_judges_a_draft_apart_from_the_installed_files() {
    add_host a
    drop_in aliases.conf 'alias = a1 a2 a3 a4 a5'
    echo junk >"$LAN/a/etc/tekname.conf"
    echo 'alias = b1 b2' >draft
    omits . on a nameserver --check -c draft
    echo 'colour = red' >>draft
    exits 1 '^nameserver: draft:2: colour: unknown setting' on a nameserver --check -c draft
    exits 1 'absent: cannot be read' on a nameserver --check -c absent
}

test_check_by_root_finds_what_the_user_of_the_unit_cannot_read() {
    needs_other_users
    add_host a
    echo 'tekname:x:977:977::/:/bin/false' >>"$LAN/a/etc/passwd"
    on a namedbg keygen /etc/tekname.key
    (umask 077 && echo 'key-file = /etc/tekname.key' >"$LAN/a/etc/tekname.conf")
    on a nameserver --check
    on a mkdir -p /run/systemd/system
    exits 1 'tekname.conf: cannot be read: Permission denied' on a nameserver --check
    exits 1 'key file /etc/tekname.key: Permission denied' on a nameserver --check -c /etc/tekname.conf
    on a sh -c 'chgrp 977 /etc/tekname.* && chmod 640 /etc/tekname.*'
    on a nameserver --check
}

run_tests "$@"
