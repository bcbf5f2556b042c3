#!/bin/bash
# Programs find real responders of multicast DNS through the switch.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/mdns.sh
. "$SOURCE/tests/lan/mdns.sh"

# a will run the daemon, and mac runs Avahi.
set_up_mac() {
    needs_responders
    add_host a 10.0.1.1/24,fd00:1::1/64
    add_host mac 10.0.1.2/24,fd00:1::2/64
    launch_avahi mac
}

finds() { prints "$2" on a lan_resolver ask "$1"; }

# So that only a question can bring the answer.
finds_afresh() {
    on a namedbg delete "${1%.local}" &>/dev/null || true
    finds "$@"
}

test_three_responders_are_found_in_both_families_behind_a_firewall() {
    set_up_mac
    add_host linux 10.0.1.3/24,fd00:1::3/64
    add_host lp 10.0.1.4/24
    add_ipv6_host mac6 fd00:1::12/64
    add_ipv6_host linux6 fd00:1::13/64
    add_ipv6_host lp6 fd00:1::14/64
    launch_avahi mac6
    start_mdns_resolved linux
    start_mdns_resolved linux6
    start_zeroconf lp 4 lp 10.0.1.4 192.0.2.4
    start_zeroconf lp6 6 lp6 fd00:1::14
    close_firewall a 515 5353
    namedbg keygen key
    start_daemon a --mdns ask --key-file "$LAN/key"

    wait_for finds_afresh mac 10.0.1.2
    wait_for finds_afresh linux 10.0.1.3
    wait_for finds_afresh lp 10.0.1.4
    wait_for finds_afresh mac6 fd00:1::12
    wait_for finds_afresh linux6.local fd00:1::13
    wait_for finds_afresh lp6 fd00:1::14
    prints $'mac.local\nmac6.local' on a lan_resolver name 10.0.1.2 fd00:1::12
    shows a '^10.0.1.4 +lp +.*mdns'
    says "won: a device's unsigned answer by multicast DNS, from lp at 10.0.1.4" on a namedbg trace lp
    says 'dropped_mdns_malformed +0' on a namedbg stats

    stop_responder lp
    wait_for omits ' lp ' on a namedbg status
    resolves a lp ''
}

test_device_comes_after_dns_follows_a_move_and_stays_on_this_host() {
    set_up_mac
    add_host www 10.0.1.5/24
    add_host b 10.0.1.6/24
    add_host ns 10.0.1.53/24
    launch_avahi www
    start_site_dns ns www.corp.example,10.9.0.5 www.local,10.9.0.6
    echo 'hosts: tekname files dns' >"$LAN/a/etc/nsswitch.conf"
    set_resolv_conf a 'search corp.example' 'nameserver 10.0.1.53'
    start_daemon b
    start_daemon a --dns-listen 127.0.0.1:5300
    omits :5353 on a ss -uan

    echo 'mdns = ask' >"$LAN/a/etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
    wait_for finds mac 10.0.1.2
    wait_for shows a '^10.0.1.5 +www +.*mdns'
    finds www 10.9.0.5
    finds www.local 10.9.0.6
    finds Mac.local. 10.0.1.2
    says 'won: a device' on a namedbg trace mac.local
    says 'lost: a device.*comes after DNS' on a namedbg trace www
    resolves b mac ''
    prints '' ask a -p 5300 @127.0.0.1 mac.lan.internal

    on mac ip address flush dev eth0 to 10.0.1.2
    on mac ip address add 10.0.1.22/24 dev eth0
    wait_for finds mac 10.0.1.22
}

test_local_names_work_beside_resolved_nss_mdns_and_the_hosts_file() {
    set_up_mac
    add_host lp 10.0.1.4/24
    add_host ns 10.0.1.53/24
    launch_avahi lp
    start_site_dns ns
    start_resolved a DNS=10.0.1.53 LLMNR=no
    echo 'hosts: tekname files mdns4_minimal [NOTFOUND=return] dns' >"$LAN/a/etc/nsswitch.conf"
    echo '10.9.0.4 lp.local' >>"$LAN/a/etc/hosts"
    start_daemon a --mdns yes --alias grafana
    wait_for finds lp 10.0.1.4
    avahi_is_named mac mac

    finds mac.local 10.0.1.2
    finds lp.local 10.9.0.4
    wait_for finds grafana.local 10.0.1.1
    omits 'grafana.* mdns' on a namedbg status
}

test_doctor_names_a_closed_port_and_a_program_that_will_not_share_it() {
    local squatter
    needs_programs socat
    add_host a 10.0.1.1/24
    spawn a socat -u UDP4-RECV:5353 /dev/null
    squatter=$!
    wait_for says :5353 on a ss -uan
    start_daemon a --mdns ask
    exits 1 'fault +mdns .*will not share UDP port 5353' on a namedbg doctor
    resolves a mac ''

    kill "$squatter"
    wait "$squatter" || true
    close_firewall a 515
    kill -HUP "${daemon_of[a]}"
    wait_for says 224.0.0.251:5353 on a ss -uan
    resolves a lp ''
    exits 1 'nft insert rule inet filter input udp dport 5353 accept' on a namedbg doctor

    close_firewall a 515 5353
    resolves a phone ''
    exits 0 'ok +mdns ' on a namedbg doctor
}

run_tests "$@"
