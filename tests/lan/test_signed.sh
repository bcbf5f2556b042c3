#!/bin/bash
# A signed LAN, with real daemons.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

start_signed_lan() {
    local host
    add_two_networks
    namedbg keygen old.key
    for host in gw a b c; do
        give_keys "$host" old.key
        start_daemon "$host"
    done
}

test_keygen_writes_one_private_line_and_never_overwrites() {
    namedbg keygen one
    namedbg keygen two
    prints 600 stat -c %a one
    says '^tekname1:[0-9a-f]{64}$' cat one
    prints '1 one' wc -l one
    not cmp -s one two
    cp one copy
    ln -s absent link
    exits 1 'never overwritten' namedbg keygen one
    exits 1 'never overwritten' namedbg keygen link
    cmp one copy
}

test_unusable_key_file_stops_the_start_with_the_cause() {
    add_host a 10.0.1.1/24
    exits 1 'cannot read the key file .*key: No such file' on a nameserver --key-file "$LAN/key"
    namedbg keygen key
    chmod 644 key
    exits 1 'readable by everyone' on a nameserver --key-file "$LAN/key"
    chmod 640 key
    echo oops >>key
    exits 1 'key:2: malformed key' on a nameserver --key-file "$LAN/key"
    : >key
    exits 1 'holds no key' on a nameserver --key-file "$LAN/key"
}

test_members_find_each_other_across_a_gateway_and_follow_a_move() {
    start_signed_lan
    prints '10.0.2.3 c c0 ceth0' on a getent hosts c
    wait_for shows a '^10.0.1.2 .* announced'
    on b ip address flush dev eth0
    on b ip address add 10.0.1.22/24 dev eth0
    wait_for resolves a b 10.0.1.22
}

test_outsiders_are_rejected_counted_and_diagnosed() {
    start_signed_lan
    add_host plain 10.0.1.7/24
    add_host other 10.0.1.8/24
    namedbg keygen other.key
    give_keys other other.key
    start_daemons plain other
    resolves a plain ''
    resolves a other ''
    resolves plain a ''
    resolves other a ''

    says 'dropped_unsigned +[1-9]' on a namedbg stats
    says 'dropped_wrong_key +[1-9]' on a namedbg stats
    exits 1 '10.0.1.8 signs with another key' on a namedbg doctor
    exits 1 'plain at 10.0.1.7 uses no key' on a namedbg doctor
    exits 1 'signs? with a key, and this host has none' on plain namedbg doctor
}

test_probe_takes_the_key() {
    start_signed_lan
    add_host visitor 10.0.1.7/24
    exits 2 'nobody answered' on visitor namedbg probe b
    exits 0 '^10.0.1.2 ' on visitor namedbg probe --key-file "$LAN/old.key" b
    exits 0 '^10.0.1.2 ' on a namedbg probe b
}

reloaded_times() { [ "$(grep -c 'reloaded, with' "$LAN/$1/log")" -eq "$2" ]; }

test_key_is_changed_by_reloads_with_no_failed_lookup() {
    local host step steps=('old.key new.key' 'new.key old.key' new.key)
    start_signed_lan
    namedbg keygen new.key
    for step in 0 1 2; do
        for host in a b gw c; do
            # shellcheck disable=SC2086 # a list of files
            give_keys "$host" ${steps[step]}
            kill -HUP "${daemon_of[$host]}"
            wait_for reloaded_times "$host" $((step + 1))
            with_status '0|2' on a namedbg delete c
            resolves a c 10.0.2.3
        done
    done
    exits 2 'nobody answered' on a namedbg probe --key-file "$LAN/old.key" b
}

test_failed_reload_keeps_the_keys_and_never_falls_back() {
    start_signed_lan
    echo oops >"$LAN/a/etc/tekname.key"
    kill -HUP "${daemon_of[a]}"
    wait_for logged a 'the old settings stay'
    give_keys a old.key
    : >"$LAN/a/etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
    wait_for logged a 'change of key-file needs a restart'
    resolves a c 10.0.2.3
}

test_key_reaches_neither_the_table_nor_a_log() {
    local key
    add_host a 10.0.1.1/24
    namedbg keygen key
    key=$(cut -d : -f 2 key)
    start_daemon a -d -l /run/tekname/socket --key-file "$LAN/key"
    kill -HUP "${daemon_of[a]}"
    wait_for logged a 'reloaded, with 1 key'
    not grep "${key:0:16}" "$LAN/a/log"
    od -An -v -tx1 "$LAN/a/run/tekname/socket.table" | tr -d ' \n' >table.hex
    says 6574683 cat table.hex
    not grep -q "${key:0:16}" table.hex
}

run_tests "$@"
