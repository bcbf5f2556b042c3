#!/bin/bash
# The commands of namedbg that ask the daemon or the network.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

test_bad_usage_is_named_and_exits_64() {
    exits 64 'command is missing' namedbg
    exits 64 'unknown command frob' namedbg frob
    exits 64 'unknown option --frob' namedbg --frob status
    exits 64 'lookup NAME' namedbg lookup
    exits 64 'unexpected argument b' namedbg delete a b
    exits 64 '--port: "0"' namedbg -p0 probe a
    exits 0 keygen namedbg --help
    exits 0 'tekname. [0-9]' namedbg --version
}

test_every_command_that_needs_the_daemon_exits_69_without_it() {
    local command
    for command in 'lookup a' status 'delete a' stats watch; do
        # shellcheck disable=SC2086 # a command and its operand
        exits 69 'no nameserver is running on /run/tekname/socket' namedbg $command
    done
}

test_lookup_status_and_delete() {
    start_pair -r1 -t0.1
    prints $'10.0.1.2 b b0 beth0\n10.0.1.1 a a0 aeth0' on a namedbg lookup b 10.0.1.1
    prints '10.0.1.2 b b0 beth0' on a namedbg lookup b.
    exits 2 'b..: not found: neither' on a namedbg lookup b..
    exits 2 'nobody: not found' on a namedbg lookup nobody b
    exits 2 'a\\x1bb: not found: neither' on a namedbg lookup $'a\eb'
    on a namedbg status | sed 's/[0-9]s /0s /' >table
    diff - table <<'EOT'
ADDRESS    NAME       ALIASES   SOURCE     AGE  STATE
10.0.1.1   a          a0 aeth0  own        -    ok
10.0.1.2   b          b0 beth0  announced  0s   ok
127.0.0.1  localhost  -         hosts      -    ok
EOT
    stop_daemon b
    on a namedbg delete 10.0.1.2
    exits 2 'nothing to delete' on a namedbg delete b
}

test_probe_lists_everybody_who_answers_with_no_daemon_of_its_own() {
    start_pair
    add_host visitor 10.0.1.3/24
    echo '10.0.1.99 b' >>"$LAN/a/etc/hosts"
    wait_for shows a '^10.0.1.99 '
    on visitor namedbg probe b >answers
    says '^10.0.1.2 +[0-9.]+ ms +10.0.1.2 +b b0 beth0' cat answers
    says '^10.0.1.1 +[0-9]{2,}\.[0-9]+ ms +10.0.1.99 +b$' cat answers
    prints '3 answers' wc -l answers
    exits 0 '^10.0.1.1 .* a a0' on a namedbg probe 10.0.1.1
    exits 2 'nobody answered' on a namedbg probe nobody
}

test_probe_beside_a_daemon_sees_beyond_a_gateway_and_through_a_firewall() {
    needs_programs nft
    add_two_networks
    start_daemons a b gw c
    exits 0 '^10.0.2.3 ' on a namedbg probe c
    exits 0 '^10.0.1.2 ' on a setpriv --bounding-set -net_raw namedbg probe b

    on a nft 'add table inet filter
        add chain inet filter input { type filter hook input priority 0; policy drop; }'
    with_status '0|2' on a namedbg delete b
    resolves a b ''
    exits 0 '^10.0.1.2 ' on a namedbg probe b

    # The rule of docs/deploying.md.
    on a nft insert rule inet filter input iifname eth0 udp dport 515 accept
    exits 0 '^10.0.1.2 ' on a namedbg lookup b
}

test_probe_asks_where_the_daemon_serves_however_long_its_lists_are() {
    local many
    many=$(seq -s , -f 'unplugged%.0f' 20)
    add_host a 10.0.1.1/24 10.0.2.1/24
    add_host b 10.0.1.2/24
    add_host c 10.0.2.3/24
    start_daemons b c
    start_daemon a --no-forward --interface "$many,eth0"
    exits 0 '^10.0.1.2 ' on a namedbg probe b
    stop_daemon a
    start_daemon a --no-forward --ignore-interface "$many,eth1"
    exits 0 '^10.0.1.2 ' on a namedbg probe b
    exits 2 'nobody answered' on a namedbg probe c
}

test_watch_shows_messages_and_changes_as_they_happen() {
    needs_programs jq
    start_pair
    spawn a namedbg watch >text 2>/dev/null
    spawn a namedbg --json watch >lines 2>/dev/null
    wait_for grep watching text
    wait_for grep watching lines
    on b lan_station announce 10.0.1.255 10.0.1.9 lp
    on b lan_station announce 10.0.1.255 10.0.1.8 $'\e[2J'
    wait_for says 'dropped +10.0.1.2 +dropped_name' cat text
    says 'received +10.0.1.2 +ANSWER id 00000000 10.0.1.9 lp' cat text
    says 'added +10.0.1.9 +lp' cat text
    not grep $'\e' text
    wait_for json 'any(.event == "added" and .address == "10.0.1.9")' jq -s . lines
}

test_every_report_is_json_on_request() {
    needs_programs jq
    start_pair -r1 -t0.1
    json '.results[0].entries[0].aliases == ["b0", "beth0"] and (.results[1].found | not)' \
        on a namedbg --json lookup b nobody
    json '.results[0].query == "\"\\\\x1b\\xff"' on a namedbg --json lookup $'"\\\e\xff' 2>/dev/null
    json '.entries[1] | .name == "b" and .source == "announced" and .state == "ok" and .age >= 0' \
        on a namedbg status --json
    json '.received > 0 and .dropped_size == 0' on a namedbg --json stats
    json '.answers[0] | .from == "10.0.1.2" and .delay_ms > 0' on a namedbg --json probe b
    json '.found and .sources[0].addresses == ["10.0.1.2"]' on a namedbg --json trace b
    json '.faults == 0 and (.checks | length) > 5' on a namedbg --json doctor
    json '.deleted' on a namedbg --json delete b
    json '.changed and .hosts == "files"' on a namedbg --json disable
    json '.changed' on a namedbg --json enable
    json '.file == "key"' namedbg --json keygen key
}

on_terminal() { on a env TERM=xterm SHELL=/bin/sh script -qec "$1" /dev/null; }

test_colour_and_the_waiting_line_are_for_terminals_only() {
    needs_programs script
    start_pair -r2 -t0.1
    says $'\e.32mok' on_terminal 'namedbg status'
    omits $'\e' on_terminal 'NO_COLOR=1 namedbg status'
    omits $'\e' on a namedbg status
    says 'asking the network for nobody; waiting up to 0.2 s' on_terminal 'namedbg lookup nobody'
    omits asking with_status 2 on a namedbg lookup nobody
}

# completions PROGRAM WORD...: for the last of them.
completions() {
    # shellcheck disable=SC2016 # for the inner shell
    bash -c '. "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        "_tekname_$1" "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"' \
        "$SOURCE/etc/completion.bash" "$@"
}

test_completion_offers_commands_options_and_known_hosts() {
    start_pair
    prints 'status stats' completions namedbg --json st
    prints --json completions namedbg status --j
    TEKNAME_SOCKET=$LAN/a/run/tekname/socket prints 'a b' completions namedbg lookup ''
}

test_completion_knows_what_each_option_takes() {
    prints --ipv6 completions nameserver --ip
    prints '--dns-listen --dns-allow --dns-zone' completions nameserver --ask-dns --dns
    prints 'auto yes no' completions nameserver --ipv6 ''
    prints 1989 completions nameserver --protocol 1
    prints '' completions nameserver --dns-listen ''
    prints '' completions nameserver -t ''
    prints lo completions nameserver --ignore-interface lo
    prints root completions nameserver --user roo
    prints /etc/hosts completions namedbg -l /etc/hosts
    prints '' completions namedbg -p ''
    prints 'hosts names ansible' completions namedbg hosts --format ''
    prints doctor completions namedbg -d doc
}

test_the_manual_explains_every_counter() {
    local name
    add_host a
    start_daemon a
    for name in $(on a namedbg stats | cut -d ' ' -f 1); do
        grep -Eq "^\.It Cm (.* )?$name( |\$)" "$SOURCE/man/namedbg.8" || fail "namedbg.8 lacks $name"
    done
}

run_tests "$@"
