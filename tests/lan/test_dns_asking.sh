#!/bin/bash
# ask-dns, against dnsmasq. tests/sim/test_dns_fallbacks.c has their timing.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/dns.sh
. "$SOURCE/tests/lan/dns.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

# The site's DNS, on host ns at 10.0.1.53, with these further records. Host a is to use it.
set_up_site() {
    add_host a 10.0.1.1/24
    add_host ns 10.0.1.53/24
    start_site_dns ns vax.corp.example,10.9.0.1 www.example.org,192.0.2.80 "$@"
    set_resolv_conf a 'nameserver 10.0.1.53' 'search lab.example corp.example'
}

# One short round on the LAN, so that an ERROR comes soon.
start_asker() { start_daemon a --ask-dns -r 1 -t 1 "$@"; }

program_gets() { prints "$2" on a lan_inquirer "$1"; }
station_gets() { prints "$2" on old lan_inquirer "$1" 10.0.1.89 10.0.1.255; }
both_get() { program_gets "$@" && station_gets "$@"; }
dns_was_asked() { grep -F "] $1 from" "$LAN/${2:-ns}/dnsmasq"; }

test_dns_is_not_asked_until_that_is_set() {
    set_up_site
    start_daemon a -r 1 -t 1
    program_gets vax ERROR
    program_gets www.example.org ERROR
    not grep -E 'query.*(vax|www)' "$LAN/ns/dnsmasq"
}

test_program_and_station_get_short_names_dotted_names_and_addresses() {
    set_up_site a-name-that-is-too-long.corp.example,10.9.0.2 exactly-thirty-one.corp.example,10.9.0.3
    add_host old 10.0.1.89/24
    start_asker
    program_gets vax '10.9.0.1 vax'
    says ' 10.9.0.1 vax.corp.example vax$' on old lan_station ask 10.0.1.255 10.0.1.89 vax
    dns_was_asked vax.lab.example
    both_get www.example.org '192.0.2.80 www.example.org'
    both_get exactly-thirty-one.corp.example '10.9.0.3 exactly-thirty-one.corp.example'
    both_get 10.9.0.1 '10.9.0.1 vax.corp.example'
    program_gets 10.9.0.2 '10.9.0.2 a-name-that-is-too-long'
    station_gets 10.9.0.2 '10.9.0.2 a-name-that-is-too-long.'
    station_gets a-name-that-is-too-long '10.9.0.2 a-name-that-is-too-long.'
    both_get 10.9.0.3 '10.9.0.3 exactly-thirty-one.corp.example'
    program_gets nobody ERROR
    program_gets 10.9.0.99 ERROR
}

test_search_goes_as_in_libc() {
    set_up_site x.y.corp.example,10.9.0.4 x.y,10.9.0.5 solo,10.9.0.6 \
        vax.lab.example,fd00:9::1 six.lab.example,fd00:9::6
    start_asker
    program_gets vax '10.9.0.1 vax'
    program_gets six ERROR
    program_gets x.y '10.9.0.5 x.y'
    program_gets solo '10.9.0.6 solo'
    set_resolv_conf a 'nameserver 10.0.1.53' 'domain corp.example' 'options ndots:2'
    program_gets x.y '10.9.0.4 x.y'
}

# as_in_glibc NAME ADDRESS LINE...: with that resolv.conf, glibc and we both give the address, or
# for "" none.
as_in_glibc() {
    set_resolv_conf a "${@:3}"
    resolves a "$1" "$2"
    exits 0 "^${2:-ERROR}( |$)" on a lan_inquirer "$1"
}

test_resolv_conf_means_what_it_means_to_glibc() {
    local ns='nameserver 10.0.1.53'
    set_up_site vax.other.example,10.8.0.1 solo,10.9.0.6 solo.corp.example,10.9.0.7 tld,10.9.0.8
    echo 'hosts: dns' >"$LAN/a/etc/nsswitch.conf"
    start_asker
    as_in_glibc vax 10.9.0.1 $'nameserver\t10.0.1.53' $'search\tlab.example\tcorp.example'
    as_in_glibc vax 10.9.0.1 "$ns # the office" 'search  lab.example.  .corp.example '
    as_in_glibc vax 10.9.0.1 "$ns" 'search other.example' 'search corp.example'
    as_in_glibc vax 10.9.0.1 "$ns" 'search other.example' 'domain corp.example'
    as_in_glibc vax 10.9.0.1 "$ns" 'search corp.example' ' search other.example'
    as_in_glibc vax 10.9.0.1 "$ns" 'search lab.example # corp.example'
    as_in_glibc vax 10.9.0.1 "$ns" "search $(echo {a..e}.example) corp.example"
    as_in_glibc vax 10.9.0.1 'nameserver nonsense' 'nameserver 10.0.309' 'search corp.example'
    as_in_glibc vax '' 'nameserver 127.0.0.'{1,2,3} "$ns" 'search corp.example'
    as_in_glibc vax '' "$ns"$'\r' 'search corp.example'
    as_in_glibc vax '' "$ns" $'search corp.example\r'
    as_in_glibc solo 10.9.0.7 "$ns" 'search corp.example'
    as_in_glibc solo 10.9.0.6 "$ns" 'search . corp.example'
    as_in_glibc solo 10.9.0.6 "$ns" 'search corp.example' $'options\trotate\tndots:0'
    as_in_glibc tld 10.9.0.8 "$ns" 'search corp.example'
    as_in_glibc tld '' "$ns" 'search corp.example' 'options no-tld-query'
    on a hostname a.corp.example
    as_in_glibc vax 10.9.0.1 "$ns"
}

test_servers_are_asked_by_tcp_alone_if_resolv_conf_says_so() {
    needs_programs nft
    set_up_site
    on ns nft 'table ip wall { chain in { type filter hook input priority 0; udp dport 53 reject; }; }'
    echo 'hosts: dns' >"$LAN/a/etc/nsswitch.conf"
    start_asker
    as_in_glibc www.example.org '' 'nameserver 10.0.1.53'
    as_in_glibc www.example.org 192.0.2.80 'nameserver 10.0.1.53' 'options use-vc'
}

# Home routers hand out such an address. Here another network has a server at the same one.
test_link_local_server_is_asked_on_its_interface() {
    needs_ipv6
    add_host a 10.0.1.1/24,fe80::a/64 10.0.2.1/24,fe80::a/64
    add_host ns 10.0.1.53/24,fe80::53/64
    add_host ns2 10.0.2.53/24,fe80::53/64
    start_site_dns ns vax.corp.example,10.9.0.1
    start_site_dns ns2 vax.corp.example,10.8.0.1
    echo 'hosts: dns' >"$LAN/a/etc/nsswitch.conf"
    start_asker
    as_in_glibc vax.corp.example 10.9.0.1 'nameserver fe80::53%eth0'
    as_in_glibc vax.corp.example 10.8.0.1 'nameserver 127.0.0.1' 'nameserver fe80::53%eth1'
    as_in_glibc vax.corp.example 10.9.0.1 'nameserver fe80::53%eth0' 'options use-vc'
    program_gets 10.9.0.1 '10.9.0.1 vax.corp.example'
}

test_what_would_mislead_is_not_passed_on() {
    set_up_site ads.example.org,0.0.0.0 me.example.org,127.0.0.1 \
        a.of-a-very-long-domain.corp.example,10.9.0.7
    echo '10.9.0.8 only.in.hosts' >>"$LAN/a/etc/hosts"
    start_asker
    program_gets ads.example.org ERROR
    program_gets me.example.org ERROR
    program_gets only.in.hosts ERROR
    # Its first label is the name of a host on the LAN.
    program_gets 10.9.0.7 ERROR
    dns_was_asked 7.0.9.10.in-addr.arpa
}

test_host_on_the_lan_wins() {
    set_up_site b.corp.example,10.9.0.2
    add_host b 10.0.1.2/24
    add_host old 10.0.1.89/24
    start_daemon b --no-aliases
    start_asker
    says '^10.0.1.2 b$' on a lan_inquirer b
    on a namedbg delete b
    station_gets b '10.0.1.2 b'
    # By the time of this answer, the LAN's turn for b is over too.
    station_gets vax '10.9.0.1 vax.corp.example'
    not dns_was_asked b.corp.example
}

test_result_reaches_no_switch_and_no_front() {
    needs_programs dig
    set_up_site
    add_host b 10.0.1.2/24
    start_asker --dns-listen 10.0.1.1
    start_daemon b -r 1 -t 1
    program_gets vax '10.9.0.1 vax'
    resolves a vax ''
    says 'status: NXDOMAIN' on b dig @10.0.1.1 vax.lan.internal

    # To a, the requests of b's daemon look like those of a station.
    resolves b vax ''
    prints ERROR on b lan_inquirer vax
    resolves b vax ''
    omits vax on a namedbg status
    omits vax on b namedbg status
}

test_release_that_passes_for_a_station_does_not_learn_the_result() {
    needs_release
    set_up_site
    add_host b 10.0.1.2/24
    with_release start_daemon b -r 1 -t 1
    # This takes a second. Two of them, and b has made its early announcements.
    prints ERROR on b lan_inquirer nobody
    prints ERROR on b lan_inquirer nobody
    start_asker

    prints ERROR on b lan_inquirer vax
    prints ERROR on b lan_inquirer 10.9.0.1
    dns_was_asked vax.corp.example
    with_release resolves b vax ''
}

test_resolv_conf_is_followed() {
    set_up_site
    add_host ns2 10.0.1.54/24
    start_site_dns ns2 vax.new.example,10.8.0.1
    start_asker
    program_gets vax '10.9.0.1 vax'
    set_resolv_conf a 'nameserver 10.0.1.54' 'search new.example'
    program_gets vax '10.8.0.1 vax'
}

test_long_reply_is_fetched_by_tcp() {
    local records
    mapfile -t records < <(seq -f 'pool.example.org,10.9.1.%.0f' 1 60)
    set_up_site "${records[@]}"
    start_asker
    says '^10\.9\.1\.[0-9]+ pool.example.org$' on a lan_inquirer pool.example.org
    prints 2 grep -c 'query.A. pool' "$LAN/ns/dnsmasq"
}

test_dead_servers_are_waited_for_once_and_not_for_each_search_domain() {
    set_up_site
    add_host dead 10.0.1.54/24,10.0.1.55/24
    start_site_dns dead
    kill -STOP "${dnsmasq_of[dead]}"
    set_resolv_conf a 'nameserver 10.0.1.'{54,55,53} 'search a.example b.example c.example corp.example'
    start_asker
    program_gets vax '10.9.0.1 vax'
}

test_address_gets_no_name_from_our_own_zone() {
    set_up_site gone.lan.internal,10.9.0.7
    start_asker
    program_gets 10.9.0.7 ERROR
    dns_was_asked 7.0.9.10.in-addr.arpa
}

test_sweep_of_our_own_doctor_is_not_passed_on_to_dns() {
    set_up_site
    start_asker
    says 'none answers' on a namedbg doctor
    program_gets vax '10.9.0.1 vax'
    prints 1 counter a asked_dns
}

test_dead_server_delays_nothing_else() {
    local waiter
    set_up_site
    add_host b 10.0.1.2/24
    add_host dead 10.0.1.54/24,10.0.1.55/24
    start_site_dns dead
    kill -STOP "${dnsmasq_of[dead]}"
    set_resolv_conf a 'nameserver 10.0.1.54' 'nameserver 10.0.1.55'
    start_daemon b
    start_asker

    spawn a lan_inquirer www.example.org >late
    waiter=$!
    wait_for prints 1 counter a asked_dns
    program_gets b '10.0.1.2 b'
    set_resolv_conf a 'nameserver 10.0.1.53'
    program_gets vax.corp.example '10.9.0.1 vax.corp.example'
    not test -s late
    wait "$waiter"
    prints ERROR cat late
    says 'no server of resolv.conf answered' on a namedbg doctor

    set_resolv_conf a 'nameserver 10.0.1.54' 'nameserver 10.0.1.53'
    program_gets www.example.org '192.0.2.80 www.example.org'

    # The daemon is stopped with this one open.
    spawn a lan_inquirer last.example.org &>/dev/null
    wait_for prints 4 counter a asked_dns
}

test_more_questions_than_run_at_once_all_get_their_turn() {
    local records waiters=() i
    mapfile -t records < <(seq 1 40 | sed 's/.*/n&.example.org,10.9.1.&/')
    set_up_site "${records[@]}"
    start_asker
    kill -STOP "${daemon_of[a]}"
    for i in {1..40}; do
        spawn a lan_inquirer "n$i.example.org" >"answer$i"
        waiters+=($!)
    done
    wait_for says 'LISTEN +40 ' on a ss -Hxl src /run/tekname/socket
    kill -CONT "${daemon_of[a]}"
    wait "${waiters[@]}"
    for i in {1..40}; do
        prints "10.9.1.$i n$i.example.org" cat "answer$i"
    done
}

test_our_own_front_is_never_asked() {
    local listen
    set_up_site
    for listen in 0.0.0.0 127.0.0.1,10.0.1.1; do
        start_asker --dns-listen "$listen"
        set_resolv_conf a 'nameserver 127.0.0.1' 'nameserver 10.0.1.1' 'nameserver 0.0.0.0'
        program_gets www.example.org ERROR
        set_resolv_conf a 'nameserver 0.0.0.0' 'nameserver 10.0.1.1' 'nameserver 10.0.1.53'
        program_gets www.example.org '192.0.2.80 www.example.org'
        prints 0 counter a dns_queries
        stop_daemon a
    done
}

test_no_loop_forms_through_a_resolver_that_forwards_to_the_front() {
    set_up_site
    start_dnsmasq a --server=10.0.1.53 --server=/lan.internal/127.0.0.1#5300 \
        --rev-server=10.0.1.0/24,127.0.0.1#5300
    set_resolv_conf a 'nameserver 127.0.0.1' 'search lan.internal corp.example'
    start_asker --dns-listen 127.0.0.1:5300
    program_gets vax '10.9.0.1 vax'
    program_gets nobody.lan.internal ERROR
    prints 0 counter a dns_queries

    # An address does come back to the front, and ends there.
    program_gets 10.0.1.77 ERROR
    prints 1 counter a dns_queries
    prints 3 counter a asked_dns
}

run_tests "$@"
