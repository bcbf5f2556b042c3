#!/bin/bash
# Beside a real DNS server, with the daemon gone, and through the shared table.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

start_lan_with_dns() {
    needs_programs dnsmasq
    start_pair
    add_host dns 10.0.1.53/24
    printf '%s\n' '10.0.1.80 www.lab.test' '10.0.1.81 wiki.lab.test' '198.51.100.7 far.lab.test' \
        '10.0.1.82 b.lab.test' >"$LAN/dns/etc/hosts"
    spawn dns dnsmasq --no-daemon --conf-file=/dev/null --no-resolv --local=/#/ 2>"$LAN/dns/log"
    printf 'search lab.test\nnameserver 10.0.1.53\n' >"$LAN/a/etc/resolv.conf"
    wait_for on a getent -s dns hosts www.lab.test
}

switch_is() { echo "hosts: $1" >"$LAN/a/etc/nsswitch.conf"; }

test_dns_behind_us_resolves_as_before() {
    start_lan_with_dns
    switch_is 'tekname files dns'
    resolves a www.lab.test 10.0.1.80
    prints '198.51.100.7 far.lab.test' on a getent hosts 198.51.100.7
    resolves a localhost 127.0.0.1
    prints 0 counter a lookups

    resolves a wiki 10.0.1.81
    prints '10.0.1.80 www.lab.test' on a getent hosts 10.0.1.80
    resolves a wiki 10.0.1.81
    prints 2 counter a lookups
    resolves a b 10.0.1.2
}

test_action_items_and_order_behave_as_the_glibc_manual_says() {
    local item
    start_lan_with_dns
    for item in NOTFOUND '!UNAVAIL'; do
        switch_is "tekname [$item=return] files dns"
        resolves a wiki ''
        resolves a wiki.lab.test 10.0.1.81
        resolves a localhost 127.0.0.1
    done
    switch_is 'files dns tekname'
    resolves a b 10.0.1.82
    resolves a beth0 10.0.1.2

    stop_daemon a
    switch_is 'tekname [!UNAVAIL=return] files dns'
    resolves a wiki 10.0.1.81
}

# verdicts LINE: for a short name, a dotted one, each family and an address.
verdicts() {
    switch_is "$1"
    on a lan_resolver ask nobody www.lab.test AF_INET nobody no.lab.test \
        AF_INET6 nobody www.lab.test AI_V4MAPPED nobody
    on a lan_resolver name 10.0.1.77 198.51.100.8
}

test_name_that_dns_before_us_denies_stays_denied() {
    start_lan_with_dns
    verdicts 'files dns' >expected
    grep -q EAI_NONAME expected
    verdicts 'files dns tekname' | diff expected -
    stop_daemon a
    verdicts 'files dns tekname' | diff expected -
}

test_dns_outage_before_us_stays_an_outage() {
    start_pair --nss-wait 0
    echo 'nameserver 127.0.0.1' >"$LAN/a/etc/resolv.conf"
    verdicts 'files dns' >expected
    [ "$(sort -u expected)" = EAI_AGAIN ]
    verdicts 'files dns tekname' | diff expected -
    resolves a b 10.0.1.2

    switch_is 'tekname [NOTFOUND=return] dns'
    prints $'EAI_AGAIN\nEAI_NONAME' on a lan_resolver ask www.lab.test nobody
    stop_daemon a
    verdicts 'files dns tekname' | diff expected -
}

test_neighbour_is_searched_for_whatever_the_family_and_flags() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon b
    start_daemon a
    switch_is tekname
    prints EAI_NONAME on a lan_resolver ask AF_INET6 nobody
    prints 1 counter a lookups
    prints EAI_NODATA on a lan_resolver ask AF_INET6 b
    prints $'::ffff:10.0.1.2\n::ffff:10.0.1.2' on a lan_resolver ask AF_INET6 AI_V4MAPPED b AI_ALL b
    prints $'b 10.0.1.2\nb 10.0.1.2' on a lan_resolver ask AI_CANONNAME AI_ADDRCONFIG b AF_INET b
}

test_dual_stack_server_learns_the_name_of_an_ipv4_peer() {
    start_pair
    prints b on a lan_resolver name ::ffff:10.0.1.2
    says '^::ffff:10.0.1.2 +b ' on a getent hosts ::ffff:10.0.1.2
}

test_restart_of_our_daemon_lets_no_lookup_through_to_dns() {
    local round
    start_lan_with_dns
    switch_is 'tekname files dns'
    begin_lookups a b 10.0.1.2
    for round in {1..5}; do
        stop_daemon a
        [ "$round" -gt 1 ] || resolves a b 10.0.1.2
        start_daemon a
        wait_for shows a '^10.0.1.2 '
    done
    end_lookups

    stop_daemon a
    wait_for resolves a b 10.0.1.82
}

test_next_source_answers_when_the_daemon_is_gone_or_stopped() {
    start_pair
    printf '10.0.1.9 lp.example.org lp\n' >>"$LAN/a/etc/hosts"
    kill -STOP "${daemon_of[a]}"
    wait_for resolves a b ''
    exits 0 10.0.1.9 on a timeout 2 getent ahosts lp
    kill -CONT "${daemon_of[a]}"
    wait_for resolves a b 10.0.1.2

    stop_daemon a
    wait_for prints $'10.0.1.9\nEAI_NONAME' on a lan_resolver ask lp b
}

# The kernel queues a connection to a frozen daemon, so the queue shows who has waited for it.
connections_queued() { on a ss -Hxl src /run/tekname/socket | awk '{ print $3 }'; }

foreign_lookups_leave_the_daemon_alone() {
    local before
    before=$(connections_queued)
    prints $'10.0.1.9\n10.0.1.8\nEAI_NONAME' on a lan_resolver ask lp odd www.example.org
    prints $'lp\nEAI_NONAME\nEAI_NONAME' on a lan_resolver name 10.0.1.9 198.51.100.7 2001:db8::7
    prints "$before" connections_queued
}

test_what_cannot_be_ours_never_waits_for_a_frozen_daemon() {
    local table=$LAN/a/run/tekname/socket.table
    start_pair
    printf '10.0.1.9 lp\n10.0.1.8 odd.example.org odd\n' >>"$LAN/a/etc/hosts"
    wait_for shows a ' lp '
    kill -STOP "${daemon_of[a]}"
    foreign_lookups_leave_the_daemon_alone

    # An odd sequence number, as if it had frozen in the middle of a change.
    cp "$table" sound
    printf '\1\1\1\1' | dd of="$table" bs=4 seek=2 conv=notrunc status=none
    prints 10.0.1.9 on a lan_resolver ask lp
    prints 0 connections_queued
    dd if=sound of="$table" conv=notrunc status=none

    wait_for resolves a b ''
    [ "$(connections_queued)" -gt 0 ]
    foreign_lookups_leave_the_daemon_alone
    kill -CONT "${daemon_of[a]}"
}

test_hits_misses_and_asides_need_no_system_call() {
    start_pair
    echo '10.0.1.9 lp.example.org lp' >>"$LAN/a/etc/hosts"
    wait_for shows a ' lp '
    wait_for prints 1 on a lan_resolver sealed b
    prints 0 on a lan_resolver sealed nobody
    prints -1 on a lan_resolver sealed lp
    prints -1 on a lan_resolver sealed dotted.name
}

# gives NAME ADDRESS: in the one long-lived process.
gives() {
    local address
    echo "$1" >&3
    read -r address <&4
    [ "$address" = "$2" ] || fail "$1 gave $address, not $2"
}

start_long_lived_process() {
    mkfifo questions answers
    on a lan_resolver follow <questions >answers &
    exec 3>questions 4<answers
}

test_long_lived_process_follows_changes_restarts_and_growth() {
    start_pair
    start_long_lived_process
    gives b 10.0.1.2
    gives lp -
    add_host lp 10.0.1.9/24
    on lp lan_station announce 10.0.1.255 10.0.1.9 lp
    wait_for shows a ' lp '
    gives lp 10.0.1.9

    kill_daemon a
    start_daemon a
    gives lp -
    awk 'BEGIN { for (i = 0; i < 2000; i++) printf "11.0.%d.%d many%d\n", i / 256, i % 256, i }' \
        >>"$LAN/a/etc/hosts"
    switch_is tekname
    wait_for resolves a many1999 11.0.7.207
    wait_for prints 1 on a lan_resolver sealed many1999
    local requests
    requests=$(counter a local_requests)
    gives many1999 11.0.7.207
    prints $((requests + 1)) counter a local_requests

    kill_daemon a
    gives many1999 -
}

test_death_of_the_daemon_shows_at_once() {
    start_pair
    start_long_lived_process
    gives b 10.0.1.2
    kill_daemon a
    gives b -
}

# Each `counter` is one request itself.
uses_the_socket() {
    local requests
    requests=$(counter a local_requests)
    resolves a b 10.0.1.2 || return 2
    [ "$(counter a local_requests)" -gt $((requests + 1)) ]
}

test_table_that_the_wrong_user_can_write_means_the_socket() {
    local table=$LAN/a/run/tekname/socket.table
    needs_other_users
    start_pair
    not uses_the_socket
    chmod o+w "$table"
    uses_the_socket
    chmod o-w "$table"
    chown 1234 "$table"
    uses_the_socket
}

test_table_that_is_removed_comes_back() {
    start_pair
    begin_lookups a b 10.0.1.2
    rm "$LAN/a/run/tekname/socket.table"
    wait_for prints 1 on a lan_resolver sealed b
    end_lookups
}

test_module_that_is_loaded_again_and_again_maps_the_table_once() {
    start_pair
    prints 1 on a lan_reloader libnss_tekname.so.2 b
}

# Before glibc 2.32, this much was all that <nss.h> had for a module.
test_module_compiles_without_the_prototypes_of_a_recent_glibc() {
    needs_programs cc
    mkdir old
    cat >old/nss.h <<'EOT'
#pragma once
#include <stdint.h>
enum nss_status {
    NSS_STATUS_TRYAGAIN = -2, NSS_STATUS_UNAVAIL, NSS_STATUS_NOTFOUND, NSS_STATUS_SUCCESS
};
struct gaih_addrtuple {
    struct gaih_addrtuple *next;
    char *name;
    int family;
    uint32_t addr[4], scopeid;
};
EOT
    cc -fsyntax-only -Werror -Wmissing-prototypes -D_GNU_SOURCE -I old -I "$SOURCE" \
        -I "$SOURCE/libnsclient/include" "$SOURCE"/nss_tekname/*.c
}

run_tests "$@"
