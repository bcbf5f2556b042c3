#!/bin/bash
# etc/tekname.lua in tshark, on captures of the test LAN.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/../lan/harness.sh"
# shellcheck source=tests/lan/dns.sh
. "$SOURCE/tests/lan/dns.sh"

# dissect_all FILTER FIELD...: a line for each datagram that the filter lets through.
dissect_all() {
    local field fields=()
    for field in "${@:2}"; do
        fields+=(-e "$field")
    done
    # For root, tshark runs no Lua script.
    unshare --user --map-user=1 --map-group=1 tshark -X lua_script:"$SOURCE/etc/tekname.lua" \
        -r capture -Y "$1" -T fields "${fields[@]}" 2>>tshark.log
}

dissect() { dissect_all "$@" | sed -n 1p; }

capture_on() {
    needs_programs tshark dumpcap
    spawn "$1" dumpcap -q -i eth0 -f 'udp port 515' -w - >capture 2>dumpcap.log
    wait_for grep File: dumpcap.log
}

test_version_3_is_dissected() {
    local host
    add_two_networks
    namedbg keygen key
    capture_on c
    for host in gw c a; do
        start_daemon "$host" --protocol 1989
    done
    resolves a c 10.0.2.3
    on gw lan_station junk 10.0.2.255 60
    on gw lan_station announce 10.0.2.255 10.0.2.9 tek tek0
    on gw lan_station ask 10.0.2.255 10.0.2.254 c0
    stop_daemon c
    start_daemon c --protocol 1989 --key-file "$LAN/key"
    wait_for says 'Announce 10.0.2.3 c c0 ceth0 .signed' dissect tekname.tag _ws.col.Info

    prints '10.0.2.3 c c0,ceth0' dissect 'tekname.id == 0 && ip.src == 10.0.2.3' \
        tekname.addr tekname.host tekname.alias
    prints 'Who is c, for 10.0.1.1 10.0.1.0,10.0.2.0' \
        dissect 'tekname.from == 10.0.1.1 && tekname.host == "c"' _ws.col.Info tekname.net
    prints 'Answer 10.0.2.3 c c0 ceth0' dissect 'ip.dst == 10.0.1.1' _ws.col.Info
    says '^0x8001.1.[0-9a-f]{32}.[0-9a-f]{64}$' \
        dissect tekname.tag tekname.envelope tekname.kind tekname.nonce tekname.tag
    prints 'Announce 10.0.2.9 tek tek0' dissect 'tekname.host == "tek"' _ws.col.Info
    prints 'Who is c0, for 10.0.2.254' dissect 'tekname.id == 1989' _ws.col.Info
    says malformed dissect tekname.malformed _ws.col.Info
    prints '' dissect _ws.lua.error frame.number
}

test_cards_records_and_shared_lines_are_dissected() {
    local a b hub segment
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    echo '10.0.1.9 printer' >>b/etc/hosts
    namedbg keygen key
    capture_on a
    start_daemon a --key-file "$LAN/key"
    start_daemon b --key-file "$LAN/key"
    wait_for says '^Update list [0-9a-f]{16} from 0 .signed' dissect tekname.piece _ws.col.Info
    stop_daemon b
    wait_for prints 'Goodbye 10.0.1.2 b b0 beth0 (signed)' dissect 'tekname.leaving == 1' _ws.col.Info

    prints 'Nameless card (signed)' dissect 'tekname.calling == 1' _ws.col.Info
    says '^32772.(Soliciting c|C)ard 10.0.1.1 a a0 aeth0 .signed..10.0.1.1.a.1$' \
        dissect 'tekname.tenure == "a"' \
        tekname.version _ws.col.Info tekname.source tekname.tenure tekname.has_ipv4
    # What one host says and the other repeats shows that both were read from the right place.
    a=$(dissect 'tekname.tenure == "a"' tekname.sender)
    b=$(dissect 'tekname.tenure == "b"' tekname.sender)
    says "$(dissect 'ip.src == 10.0.1.1 && tekname.message == 1 && tekname.echo' tekname.echo)" \
        dissect_all 'ip.src == 10.0.1.2' tekname.challenge
    read -r segment hub < <(dissect 'tekname.leaving == 1' tekname.segment tekname.hub)
    [[ $hub == @("$a"|"$b") ]] || fail "the hub $hub is neither $a nor $b"
    says "$segment" dissect_all "tekname.node == $b && tekname.host == \"b\"" tekname.segment
    prints "$(dissect tekname.piece tekname.list)" dissect \
        'tekname.message == 6 && tekname.offset == 0' tekname.list
    says '^0{20}ffff0a00010901077072696e746572$' dissect tekname.piece tekname.piece
    says '^Update b.*10.0.1.2.b0,beth0.25$' dissect_all 'tekname.size > 0' \
        _ws.col.Info tekname.addr tekname.alias tekname.size
    prints 'Sync, compare (signed)' dissect tekname.bucket _ws.col.Info
    says '^2.[0-9a-f]{64}$' dissect 'tekname.cards > 1' tekname.cards tekname.tag
    prints '' dissect '_ws.lua.error || tekname.malformed' frame.number
}

test_messages_between_peers_are_dissected() {
    add_two_networks
    namedbg keygen key
    capture_on c
    start_daemon c --key-file "$LAN/key"
    start_daemon a --key-file "$LAN/key" --peer 10.0.2.3
    wait_for prints '10.0.1.1 24 0' dissect 'tekname.peering == 1 && ip.src == 10.0.1.1' \
        tekname.addr tekname.prefix_length tekname.doubt
    prints "Hello (signed) $(dissect 'tekname.message == 9' tekname.challenge)" \
        dissect 'tekname.reply == 1' _ws.col.Info tekname.echo
    prints '' dissect '_ws.lua.error || tekname.malformed' frame.number
}

test_full_name_and_flags_of_addresses_are_dissected() {
    add_host a 10.0.1.1/24
    add_host web 10.0.1.2/24,10.0.1.3/24
    start_site_dns a web.corp.example,10.0.1.2
    set_resolv_conf web 'nameserver 10.0.1.1' 'search corp.example'
    echo 'hosts: tekname files dns' >web/etc/nsswitch.conf
    capture_on a
    start_daemon a
    start_daemon web --primary 10.0.1.3

    wait_for prints 'web.corp.example 10.0.1.3,10.0.1.2 1,0 0,1 0,1' dissect tekname.full_name \
        tekname.full_name tekname.addr tekname.preferred tekname.secondary tekname.in_dns
    prints '' dissect '_ws.lua.error || tekname.malformed' frame.number
}

test_long_names_domains_and_services_are_dissected() {
    local name=runner-abcdefgh-project-1234-concurrent-0
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24,10.0.1.100/24
    capture_on a
    start_daemon a
    start_daemon b --hostname "$name.example.org" --no-aliases --alias 'ci *.ci nfs@10.0.1.100'

    wait_for prints "$name ci,nfs 0,1,0 10.0.1.100 0" dissect tekname.floating \
        tekname.host tekname.alias tekname.wildcard tekname.floating tekname.more_names
    says "ard 10.0.1.2 $name ci.*$name,ci.1.$(dissect tekname.floating tekname.domain)$" \
        dissect 'tekname.message == 1 && tekname.domain' \
        _ws.col.Info tekname.tenure tekname.untold_names tekname.domain
    prints '' dissect '_ws.lua.error || tekname.malformed' frame.number
}

test_ipv6_requests_answers_and_probes_are_dissected() {
    needs_ipv6
    needs_programs jq
    add_host a fd00:1::1/64
    add_host gw fd00:1::fe/64 fd00:2::fe/64
    add_host c fd00:2::3/64
    route_through gw fd00:1::fe a
    route_through gw fd00:2::fe c
    capture_on c
    start_daemons gw c a
    wait_for json .picture.whole on a namedbg --json status
    wait_for on a getent ahostsv6 c

    wait_for says '^Echo [0-9a-f]{16} at fd00:2::3$' \
        dissect 'tekname.message == 8 && ipv6.dst == fd00:1::1' _ws.col.Info
    prints "$(dissect 'tekname.source6 && tekname.tenure == "c"' tekname.sender) fd00:2::3 0" \
        dissect 'tekname.message == 7 && ipv6.src == fd00:1::1' tekname.node tekname.addr6 tekname.serial

    on a namedbg probe c >/dev/null
    wait_for says '^Answer fd00:2::3 c .*fd00:2::3.0$' \
        dissect 'tekname.message == 4 && ipv6.dst == fd00:1::1' _ws.col.Info tekname.addr6 tekname.hearsay
    says '^Who is c, for fd00:1::1.0x[0-9a-f]{8},0x[0-9a-f]{8}$' \
        dissect 'tekname.forwarded == 1 && tekname.host == "c"' _ws.col.Info tekname.visited
    prints '' dissect '_ws.lua.error || tekname.malformed' frame.number
}

test_version_4_from_a_later_release_or_cut_short_is_dissected() {
    local bytes entry='\0\3\0\23\0\0\0\0\0\0\0\0\0\0\377\377\12\0\1\7\2x\33'
    local eight='\0\0\0\0\0\0\0\1' head='node-id_serial\1clock_down__'
    needs_programs socat
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    capture_on a
    # shellcheck disable=SC2059 # the bytes are escapes
    for bytes in '\0\4\0\1\0\77\0\1?\0\77\0\0'"$entry" '\0\4\0\77' '\0\4\0\1\0\1\0\2ab' \
        '\0\4\0\1\0\3\7\7' '\0\4\0\1\0' '\0\4\0\2' '\200\4\0\1' '\0\4' '\0\4\0\5' '\0\4\0\6' \
        '\0\4\0\7' '\0\4\0\2\0\13\0\20'"$eight"'\0\0\0\3word' \
        '\0\4\0\6\0\22\0\50'"$eight$eight$eight$eight$eight" \
        '\0\4\0\5\0\20\0\54'"$head"'\0\77\0\0\0\41\0\11since_\0\1x\0\23\0\40'"$eight$eight$eight$eight" \
        '\0\4\0\5\0\20\0\37'"$head"'\0\41\0\11'; do
        printf "$bytes" | on b socat -u - UDP-SENDTO:10.0.1.1:515
    done
    wait_for says . dissect 'frame.number == 15' frame.number

    prints 'Card 10.0.1.7 x\x1b
Unknown kind
malformed: a field is cut short
malformed: a field is cut short
malformed: a field is cut short
malformed: no page
malformed: wrong size
malformed: wrong size
Empty update
malformed: no question
malformed: no probe
Page 3 of list 0000000000000001
Sync, pull
Update x (left), progress
malformed: a field is cut short' dissect_all '!_ws.lua.error' _ws.col.Info
}

run_tests "$@"
