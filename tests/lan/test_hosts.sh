#!/bin/bash
# The hosts file: parity with glibc, edits, and sizes.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

# generate_hosts SEED: few enough names and addresses that many are repeated.
generate_hosts() {
    local line count starts=('' '' ' ' $'\t') gaps=(' ' $'\t' '   ') ends=('' '' $'\r' ' # note' '#x')
    local scopes=(fe80 ff02)
    RANDOM=$1
    for ((line = 0; line < 60; line++)); do
        printf '%s' "${starts[RANDOM % 4]}"
        case $((RANDOM % 20)) in
        0) printf 'fd00::%d' $((RANDOM % 4)) ;;
        7 | 8) printf '2001:DB8:0::%x' $((RANDOM % 40)) ;;
        9) printf '%s::%d' "${scopes[RANDOM % 2]}" $((RANDOM % 4)) ;;
        1) printf '::ffff:10.0.1.%d' $((RANDOM % 90)) ;;
        2) printf '127.0.%d.1' $((RANDOM % 2)) ;;
        3) printf '0.0.0.0' ;;
        4) printf '::1' ;;
        5) printf '10.0.1.%d' $((250 + RANDOM % 9)) ;;
        6) printf '198.51.100.%d' $((RANDOM % 9)) ;;
        *) printf '10.0.1.%d' $((RANDOM % 90)) ;;
        esac
        for ((count = RANDOM % 12 ? 1 + RANDOM % 3 : RANDOM % 11; count > 0; count--)); do
            printf '%s' "${gaps[RANDOM % 3]}"
            case $((RANDOM % 30)) in
            0 | 1) printf 'h%d.example.org' $((RANDOM % 200)) ;;
            2) printf 'h%040d' $((RANDOM % 3)) ;;
            3) printf 'a%.*s' $((RANDOM % 2)) 0 ;;
            4) printf 'odd!%d' $((RANDOM % 3)) ;;
            5 | 6 | 7) printf 'H%d' $((RANDOM % 200)) ;;
            *) printf 'h%d' $((RANDOM % 200)) ;;
            esac
        done
        printf '%s\n' "${ends[RANDOM % 5]}"
    done
}

look_all_up() {
    local database hints
    echo "hosts: $1" >"$LAN/a/etc/nsswitch.conf"
    for database in hosts ahosts ahostsv4 ahostsv6; do
        echo "$database"
        getent_on a "$database" "${@:2}"
    done
    for hints in AF_UNSPEC AF_INET AF_INET6 'AF_INET6 AI_V4MAPPED' 'AF_INET6 AI_V4MAPPED AI_ALL'; do
        echo "$hints"
        # shellcheck disable=SC2086 # several words
        on a lan_resolver ask $hints "${@:2}" AI_CANONNAME "${@:2}" AI_ADDRCONFIG "${@:2}"
    done
}

# Every word of the file, as it is and in upper case. A line that glibc finds bad says nothing.
assert_parity() {
    local multi keys
    mapfile -t keys < <(sed 's/#.*//; /^\s*10\.0\.1\.25[6-9]/d' "$LAN/a/etc/hosts" |
        tr -s '[:space:]' '\n' | sed '/^$/d; p; s/.*/\U&/' | sort -u)
    start_daemon a --nss-wait 0 --user root "$@"
    for multi in on off; do
        echo "multi $multi" >"$LAN/a/etc/host.conf"
        look_all_up files "${keys[@]}" >expected
        look_all_up 'tekname files' "${keys[@]}" >actual
        grep -q STREAM expected
        diff expected actual
    done
    answered_by_us=$(getent_on a -s tekname hosts "${keys[@]}" | wc -l)
    stop_daemon a
}

add_dual_stack_host() {
    needs_ipv6
    add_host a 10.0.1.1/24,fd00::a/64
}

test_typical_files_resolve_exactly_as_with_files_alone() {
    local sample
    add_dual_stack_host
    for sample in "$SOURCE"/tests/lan/samples/*.hosts; do
        cp "$sample" "$LAN/a/etc/hosts"
        assert_parity
    done
}

test_generated_files_resolve_exactly_as_with_files_alone() {
    local seed
    add_dual_stack_host
    for seed in {1..20}; do
        generate_hosts "$seed" >"$LAN/a/etc/hosts"
        echo "seed $seed"
        assert_parity
        [ "$answered_by_us" -ge 10 ] || fail "the module gave only $answered_by_us"
    done
}

test_files_resolve_exactly_as_with_files_alone_on_a_host_of_one_family() {
    needs_ipv6
    add_host a 10.0.1.1/24
    on a ip address del fe80::1/128 dev lo
    generate_hosts 21 >"$LAN/a/etc/hosts"
    assert_parity
    on a ip address flush dev eth0
    connect a fd00::a/64
    assert_parity
}

# The daemon has read another file, so the module must work it all out from its own.
test_files_resolve_exactly_as_with_files_alone_when_the_daemon_has_a_copy() {
    local seed
    add_dual_stack_host
    for seed in {1..5}; do
        generate_hosts "$seed" >"$LAN/a/etc/hosts"
        cp "$LAN/a/etc/hosts" copy
        assert_parity --hosts "$LAN/copy"
        [ "$answered_by_us" -ge 10 ] || fail "the module gave only $answered_by_us"
    done
}

test_line_behind_a_byte_order_mark_is_lost_as_it_is_to_files() {
    add_dual_stack_host
    printf '\xef\xbb\xbf10.0.0.5 old\n10.0.0.5 new\n' >"$LAN/a/etc/hosts"
    assert_parity
    logged a '/etc/hosts:1: a byte-order mark'
    start_alone
    prints '10.0.0.5 new' on a getent hosts 10.0.0.5
}

test_fully_qualified_name_of_this_host_survives() {
    add_host a 10.0.1.1/24
    cp "$SOURCE/tests/lan/samples/debian.hosts" "$LAN/a/etc/hosts"
    start_daemon a
    says '127.0.1.1 +STREAM a.example.org' on a getent ahosts a
    prints '10.0.1.1 a a0 aeth0' on a namedbg lookup a
}

# With no `files` behind us, so that every answer is ours.
start_alone() {
    echo 'hosts: tekname' >"$LAN/a/etc/nsswitch.conf"
    start_daemon a --user root "$@"
}

test_ipv6_line_is_ours_in_each_family() {
    add_dual_stack_host
    printf '%s\n' 'fd00::9 six' '10.0.1.9 four' >"$LAN/a/etc/hosts"
    start_alone
    prints $'fd00::9\n10.0.1.9' on a lan_resolver ask six four
    prints $'EAI_NODATA\n10.0.1.9' on a lan_resolver ask AF_INET six four
    prints $'fd00::9\nEAI_NODATA' on a lan_resolver ask AF_INET6 six four
    prints $'fd00::9\n::ffff:10.0.1.9' on a lan_resolver ask AF_INET6 AI_V4MAPPED six four
    prints $'six\nEAI_NONAME' on a lan_resolver name fd00::9 fd00::8
    prints 0 counter a lookups
    wait_for prints 1 on a lan_resolver sealed six
}

test_edits_take_effect_and_known_names_never_vanish_meanwhile() {
    local hosts=$LAN/a/etc/hosts round
    add_host a 10.0.1.1/24
    echo '10.0.1.9 lp' >"$hosts"
    start_alone --nss-wait 0
    begin_lookups a lp 10.0.1.9
    for round in 1 2 3; do
        printf '10.0.1.9 lp\n10.0.1.1%d edited\n' "$round" >"$hosts"
        wait_for resolves a edited "10.0.1.1$round"
        printf '10.0.1.2%d renamed\n10.0.1.9 lp\n' "$round" >"$hosts.new"
        mv "$hosts.new" "$hosts"
        wait_for resolves a renamed "10.0.1.2$round"
        resolves a edited ''
        kill -HUP "${daemon_of[a]}"
    done
    end_lookups
}

test_sighup_brings_a_deleted_line_back() {
    add_host a 10.0.1.1/24
    echo '10.0.1.9 lp' >"$LAN/a/etc/hosts"
    start_alone
    on a namedbg delete lp
    resolves a lp ''
    kill -HUP "${daemon_of[a]}"
    wait_for resolves a lp 10.0.1.9
}

test_missing_file_is_empty_and_bad_ones_are_explained() {
    local hosts=$LAN/a/etc/hosts
    add_host a 10.0.1.1/24
    rm "$hosts"
    start_alone
    printf '10.0.1.9 lp\r\n\e[2J x\r\n10.0.1.8\tLast' >"$hosts"
    wait_for resolves a last 10.0.1.8
    resolves a lp 10.0.1.9
    logged a '/etc/hosts:2: "\\x1b\[2J" is not an address; line skipped'

    printf 'bad%d\n' {1..1000} >"$hosts"
    wait_for logged a '990 more bad lines'
    echo '10.0.1.9 lp' | iconv -t UTF-16 >"$hosts"
    wait_for logged a 'UTF-16'
    [ "$(wc -l <"$LAN/a/log")" -lt 30 ]
}

test_blocklist_of_a_million_lines_loads_beside_lookups() {
    local PATIENCE=120
    add_host a 10.0.1.1/24
    start_alone
    begin_lookups a a 10.0.1.1
    { seq -f '0.0.0.0 ads%.0f.example.com' 1000000 && echo '10.0.1.9 lp'; } >big
    mv big "$LAN/a/etc/hosts"
    wait_for shows a ' lp '
    end_lookups
    logged a '/etc/hosts: 1 entry'
}

test_hundred_thousand_entries_are_all_served() {
    local PATIENCE=120
    add_host a 10.0.1.1/24
    start_alone
    awk 'BEGIN { for (i = 0; i < 100000; i++)
        printf "11.%d.%d.%d host%d alias%d\n", i / 65536, i / 256 % 256, i % 256, i, i }' >big
    cp big "$LAN/a/etc/hosts"
    wait_for logged a '100000 entries'
    wait_for prints 1 on a lan_resolver sealed host99999
    awk '{ print $3 }' big | on a lan_resolver follow | cmp - <(awk '{ print $1 }' big)
    prints 0 counter a limit_table
    prints 100002 wc -l < <(on a namedbg status)
}

run_tests "$@"
