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

run_tests "$@"
