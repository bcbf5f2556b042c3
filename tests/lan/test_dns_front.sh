#!/bin/bash
# The front's sockets, with dig. tests/unit/test_dns_*.c has what it says, case by case.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/dns.sh
. "$SOURCE/tests/lan/dns.sh"

# start_front [FLAG...]: a at 10.0.1.1 has it, and b at 10.0.1.2 is its neighbour.
start_front() {
    needs_programs dig
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon a "$@"
    start_daemon b
}

test_front_is_off_until_it_is_set() {
    start_front
    prints '' on a ss -Hlntu 'not sport = 515'
}

test_dig_gets_names_and_addresses_by_udp_and_tcp() {
    local way
    start_front --dns-listen 10.0.1.1 --dns-listen 127.0.0.1:5300 --dns-zone Home.Arpa.
    for way in +notcp +tcp; do
        prints 10.0.1.2 ask b "$way" @10.0.1.1 b.home.arpa
        prints 10.0.1.2 ask a "$way" -p 5300 @127.0.0.1 b
        prints b.home.arpa. ask b "$way" @10.0.1.1 -x 10.0.1.2
        prints 'a.home.arpa. hostmaster.home.arpa. 1 3600 1200 604800 5' \
            ask b "$way" @10.0.1.1 home.arpa SOA
        says 'status: NXDOMAIN' on b dig "$way" @10.0.1.1 "nobody${way#+}.home.arpa"
        says 'status: REFUSED' on b dig "$way" @10.0.1.1 b.lan.internal
        says 'status: BADVERS' on b dig "$way" +edns=1 +noednsnegotiation @10.0.1.1 b
        says 'status: NOTIMP' on b dig "$way" +opcode=update @10.0.1.1 home.arpa SOA
    done
}

test_zone_changes_at_a_reload() {
    start_front --dns-listen 10.0.1.1
    echo 'dns-zone = lab.example' >"$LAN/a/etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
    wait_for prints 10.0.1.2 ask b @10.0.1.1 b.lab.example
}

test_truncated_reply_is_had_whole_by_tcp() {
    seq -f '10.0.1.%.0f pool' 101 132 >>"$LAN/etc/hosts"
    start_front --dns-listen 10.0.1.1
    says 'flags: qr aa tc rd ra;' on b dig +noedns +ignore @10.0.1.1 pool.lan.internal
    prints "$(seq -f '10.0.1.%.0f' 101 132)" ask b +noedns @10.0.1.1 pool.lan.internal
}

test_address_may_come_after_privileges_are_dropped() {
    start_front --dns-listen 10.0.2.1
    says 'CapEff:\s*0+$' cat "/proc/${daemon_of[a]}/status"
    says 'DNS is not served at 10.0.2.1' on a namedbg doctor
    connect a 10.0.2.1/24
    add_host c 10.0.2.3/24
    wait_for prints 10.0.1.2 ask c @10.0.2.1 b
    prints 10.0.1.2 ask c +tcp @10.0.2.1 b
    wait_for says 'serving DNS at 10.0.2.1' on a namedbg doctor
}

test_reply_comes_from_the_address_that_was_asked() {
    local server
    needs_ipv6
    needs_programs dig
    add_host a 10.0.1.1/24,10.0.1.11/24,fd00:1::1/64,fd00:1::11/64
    add_host b 10.0.1.2/24,fd00:1::2/64
    start_daemon a --dns-listen 0.0.0.0 --dns-listen :: \
        --dns-listen 10.0.1.11:5300 --dns-listen '[fd00:1::1]:5300' --dns-listen 127.0.0.9:5300
    start_daemon b
    for server in 10.0.1.1 10.0.1.11 fd00:1::1 fd00:1::11 "$(link_local a eth0)%eth0"; do
        prints 10.0.1.2 ask b "@$server" b
        prints 10.0.1.2 ask b +tcp "@$server" b
    done
    prints 10.0.1.2 ask a @::1 b
    prints 10.0.1.2 ask b -p 5300 @10.0.1.11 b
    prints 10.0.1.2 ask b -p 5300 @fd00:1::1 b
    prints 10.0.1.2 ask a -p 5300 @127.0.0.9 b
}

test_host_with_ipv6_alone_is_given_by_aaaa() {
    needs_ipv6
    needs_programs dig
    add_host a fd00:1::1/64
    add_host b fd00:1::2/64
    start_daemon a --dns-listen '[fd00:1::1]:5300'
    start_daemon b
    wait_for prints fd00:1::2 ask b -p 5300 @fd00:1::1 b.lan.internal AAAA
    prints b.lan.internal. ask b -p 5300 @fd00:1::1 -x fd00:1::2
    says 'status: NOERROR' on b dig -p 5300 @fd00:1::1 b.lan.internal A
}

test_own_name_leads_to_the_askers_network_and_never_to_a_private_one() {
    needs_programs dig
    add_two_networks
    plug gw eth2 private
    on gw ip address add 10.0.9.15/24 dev eth2
    start_daemon gw --dns-listen 0.0.0.0
    start_daemons a c
    prints 10.0.1.254 ask b @10.0.1.254 gw
    prints 10.0.2.254 ask c @10.0.2.254 gw
    # As a resolver asks, for whoever has asked it.
    wait_for prints $'10.0.1.254\n10.0.2.254' ask gw @127.0.0.1 gw
    prints 10.0.9.15 ask b @10.0.1.254 gweth2
}

test_container_is_answered_and_a_far_network_is_not() {
    needs_programs dig
    add_two_networks
    add_host box
    plug a docker0 bridge0
    plug box eth0 bridge0
    on a ip address add 172.17.0.1/16 dev docker0
    on box ip address add 172.17.0.2/16 dev eth0
    start_daemon a --dns-listen 0.0.0.0
    start_daemon b

    prints 10.0.1.2 ask box @172.17.0.1 b
    exits 9 'timed out' ask c +timeout=1 @10.0.1.1 b
    exits 9 'end of file|reset' ask c +tcp @10.0.1.1 b
    wait_for prints 2 counter a dropped_dns_stranger

    echo 'dns-allow = 10.0.3.0/24 fd00:2::/64' >"$LAN/a/etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
    wait_for logged a reloaded
    exits 9 'timed out' ask c +timeout=1 @10.0.1.1 b
    echo 'dns-allow = 10.0.2.0/24' >>"$LAN/a/etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
    wait_for prints 10.0.1.2 ask c +timeout=1 @10.0.1.1 b
    prints 10.0.1.2 ask c +tcp @10.0.1.1 b
}

# As at the ends of a VPN tunnel.
test_peer_of_a_point_to_point_address_is_answered() {
    needs_ipv6
    start_front --dns-listen 0.0.0.0 --dns-listen ::
    add_host far
    cable a far
    on a ip address add 10.8.0.1 peer 10.8.0.2/32 dev eth1
    on far ip address add 10.8.0.2 peer 10.8.0.1/32 dev eth0
    wait_for prints 10.0.1.2 ask far +timeout=1 @10.8.0.1 b
    prints 10.0.1.2 ask far +tcp @10.8.0.1 b

    on a ip address add 10.8.1.1 peer 10.9.0.0/24 dev eth1
    on far ip address add 10.9.0.7 peer 10.8.1.1/32 dev eth0
    wait_for prints 10.0.1.2 ask far +timeout=1 @10.8.1.1 b

    on a ip address add fd00:8::1 peer fd00:9::2/128 dev eth1
    on far ip address add fd00:9::2 peer fd00:8::1/128 dev eth0
    wait_for prints 10.0.1.2 ask far +timeout=1 @fd00:8::1 b

    on far ip address add 10.8.0.3/32 dev eth0
    on a ip route add 10.8.0.3 dev eth1
    exits 9 'timed out' ask far +timeout=1 -b 10.8.0.3 @10.8.0.1 b
}

# query ID NAME: for its address, framed for TCP.
query() {
    printf '%b' "\\0\\x$(printf %02x $((18 + ${#2})))" "$1" '\0\0\0\1\0\0\0\0\0\0' \
        "\\x$(printf %02x ${#2})" "$2" '\0\0\1\0\1'
}

# Sends standard input to the front, closes its half, and prints the ids that come back.
reply_ids() {
    on b socat -t 20 "$@" - TCP:10.0.1.1:53,nodelay |
        with_status '0|1' grep -aoE '#[0-9]' | xargs
}

test_queries_on_one_connection_do_not_wait_for_each_other() {
    needs_programs socat
    start_front --dns-listen 10.0.1.1
    { query '#1' nobody && query '#2' a && query '#3' a; } >queries
    prints '#2 #3 #1' reply_ids <queries
    # A byte at a time.
    { query '#4' a && query '#5' a; } | prints '#4 #5' reply_ids -b 1
}

test_what_is_no_query_ends_the_connection() {
    needs_programs socat
    start_front --dns-listen 10.0.1.1
    { query '#1' a && printf '\0\0' && query '#2' a; } | prints '#1' reply_ids
    printf 'GET / HTTP/1.0\r\n\r\n' | prints '' reply_ids
    prints 2 counter a dropped_dns_malformed
}

connections() { on a ss -Htn state established 'sport = 53' | wc -l; }

# stall COUNT SOURCE_ADDRESS: so many connections from b, each with half a query.
stall() {
    local i
    printf '\0\40half' >half
    for ((i = 0; i < $1; i++)); do
        spawn b socat -u OPEN:half,ignoreeof "TCP:10.0.1.1:53,bind=$2" 2>/dev/null
    done
}

test_stalled_connections_make_way_and_time_out() {
    local last
    needs_programs socat
    start_front --dns-listen 10.0.1.1
    stall 20 10.0.1.2
    wait_for prints 4 counter a limit_dns_connections
    prints 16 connections

    for last in 21 22 23 24; do
        on b ip address add "10.0.1.$last/24" dev eth0
        stall 13 "10.0.1.$last"
    done
    wait_for prints 8 counter a limit_dns_connections
    prints 64 connections
    prints 10.0.1.1 ask b +tcp @10.0.1.1 a.lan.internal
    prints 10.0.1.1 ask b @10.0.1.1 a.lan.internal
    wait_for prints 0 connections
}

test_client_that_never_reads_is_hung_up_on() {
    needs_programs socat
    start_front --dns-listen 10.0.1.1
    query '#1' a >queries
    for _ in {1..19}; do
        cat queries queries >twice
        mv twice queries
    done
    exits 1 'reset|Broken pipe' on a socat -u OPEN:queries TCP:10.0.1.1:53,rcvbuf=4096
    prints 0 counter a limit_idle
    prints 10.0.1.1 ask a +tcp @10.0.1.1 a.lan.internal
}

test_daemon_stops_cleanly_while_queries_wait() {
    start_front --dns-listen 10.0.1.1 --nss-wait 5s
    spawn b dig @10.0.1.1 nobody >/dev/null
    spawn b dig +tcp @10.0.1.1 nobody >/dev/null
    wait_for prints 2 counter a dns_queries
    stop_daemon a
    start_daemon a --dns-listen 10.0.1.1
}

test_port_that_is_taken_is_named() {
    add_host a 10.0.1.1/24
    start_dnsmasq a
    exits 1 'cannot listen for DNS on UDP 10.0.1.1(:53)?: address already in use \(another DNS' \
        on a nameserver -f --dns-listen 10.0.1.1
    not test -e "$LAN/a/run/tekname/socket"
}

run_tests "$@"
