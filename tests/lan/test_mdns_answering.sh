#!/bin/bash
# Real responders and resolvers find us by multicast DNS, and none of them is renamed.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/mdns.sh
. "$SOURCE/tests/lan/mdns.sh"

# nas runs the daemon, and mac asks through Avahi and nss-mdns.
set_up_nas() {
    needs_responders
    add_host nas 10.0.1.1/24,fd00:1::1/64
    add_host mac 10.0.1.2/24,fd00:1::2/64
    echo 'hosts: mdns' >"$LAN/mac/etc/nsswitch.conf"
    printf '%s\n' .local. .local >"$LAN/mac/etc/mdns.allow"
    launch_avahi mac
}

avahi_finds() { says "^$2 " on mac getent "${3:-ahostsv4}" "$1"; }

test_names_are_found_by_three_resolvers_in_both_families() {
    set_up_nas
    add_host linux 10.0.1.3/24,fd00:1::3/64
    add_ipv6_host six fd00:1::6/64
    on nas ip address add 10.0.1.100/24 dev eth0
    connect nas 10.0.2.1/24
    close_firewall nas 515 5353
    start_daemon nas --mdns answer --alias grafana
    start_mdns_resolved linux

    wait_for avahi_finds nas.local 10.0.1.1
    prints 10.0.1.1 addresses_of mac grafana.local
    avahi_finds grafana.local fd00:1::1 ahostsv6
    prints '10.0.1.1 nas.local' on mac getent hosts 10.0.1.1
    prints 'fd00:1::1 nas.local' on mac getent hosts fd00:1::1
    wait_for says '10.0.1.1 ' on linux resolvectl -4 query grafana.local
    says 'fd00:1::1 ' on linux resolvectl -6 query nas.local
    prints '10.0.1.1 fd00:1::1' zeroconf_on mac 4 find grafana
    prints '10.0.1.1 fd00:1::1' zeroconf_on six 6 find nas
    says 'dropped_mdns_malformed +0' on nas namedbg stats

    stop_daemon nas
    # Avahi has nothing left to give, and so would wait for 5 s.
    wait_for with_status 124 on mac timeout 0.5 getent ahostsv4 grafana.local
}

test_avahi_that_was_here_first_keeps_its_name_and_its_unicast() {
    set_up_nas
    start_avahi nas
    start_daemon nas --mdns yes --alias grafana
    wait_for logged nas 'leaving nas.local on eth0'
    wait_for avahi_finds grafana.local 10.0.1.1
    prints 10.0.1.1 ask mac -p 5353 @10.0.1.1 nas.local
    prints nas.local. ask mac -p 5353 @10.0.1.1 -x 10.0.1.1

    stop_daemon nas
    avahi_finds nas.local 10.0.1.1
    avahi_is_named nas nas
}

test_avahi_that_comes_later_gets_the_name_until_it_stops() {
    set_up_nas
    on nas ip address add 10.0.1.100/24 dev eth0
    start_daemon nas --mdns yes
    wait_for avahi_finds nas.local 10.0.1.1
    launch_avahi nas
    avahi_is_named nas nas
    logged nas 'leaving nas.local on eth0'

    stop_responder nas
    wait_for logged nas 'answering to nas.local on eth0'
    wait_for prints '10.0.1.1 fd00:1::1' zeroconf_on mac 4 find nas
}

test_avahi_under_another_name_keeps_the_reverse_names() {
    set_up_nas
    launch_avahi nas host-name=media
    start_daemon nas --mdns yes
    wait_for avahi_finds nas.local 10.0.1.1
    prints '10.0.1.1 media.local' on mac getent hosts 10.0.1.1
    avahi_is_named nas media
}

test_resolved_on_the_same_host_keeps_its_name_in_either_order() {
    local host
    set_up_nas
    add_host pi 10.0.1.4/24,fd00:1::4/64
    start_daemon nas --mdns yes --alias grafana
    start_mdns_resolved pi
    wait_for avahi_finds grafana.local 10.0.1.1
    wait_for avahi_finds pi.local 10.0.1.4
    start_mdns_resolved nas
    start_daemon pi --mdns yes --alias hole

    wait_for avahi_finds hole.local 10.0.1.4
    for host in nas pi; do
        wait_for says 10.0.1. zeroconf_on mac 4 find "$host"
        wait_for logged "$host" "leaving $host.local on eth0"
        omits 'conflict|changing' cat "$LAN/$host/resolved"
    done
}

test_name_that_a_device_has_is_left_to_it_and_reported() {
    set_up_nas
    avahi_is_named mac mac
    start_daemon nas --mdns answer --alias mac
    wait_for logged nas 'conflict: (10.0.1.2|fd00:1::2) has mac.local on eth0'
    wait_for avahi_finds nas.local 10.0.1.1
    exits 1 'fault +mdns +another machine is mac.local' on nas namedbg doctor
    says '^10.0.1.2( fd00:1::2)?$' zeroconf_on nas 4 find mac
    avahi_is_named mac mac

    stop_responder mac
    wait_for logged nas 'answering to mac.local on eth0'
    exits 0 'ok +mdns ' on nas namedbg doctor
}

run_tests "$@"
