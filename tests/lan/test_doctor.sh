#!/bin/bash
# namedbg doctor. What it says of nsswitch.conf is in test_nsswitch.sh.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

[ "${LAN_SANDBOX:-}" != yes ] || needs_programs jq

# finds HOST LEVEL CHECK MESSAGE [REMEDY]: the last two are patterns.
finds() {
    json "any(.checks[]; .level == \"$2\" and .check == \"$3\" and (.message | test(\"$4\"))
        and (.remedy // \"\" | test(\"${5:-}\")))" on "$1" namedbg --json doctor
}

is_sound() { exits 0 'ok +neighbours' on "$1" namedbg doctor; }
never_says() { json "all(.checks[]; .message + .remedy | test(\"$2\") | not)" on "$1" namedbg --json doctor; }
reload() { kill -HUP "${daemon_of[$1]}"; }

test_doctor_passes_a_sound_host() {
    start_pair
    is_sound a
    never_says a services
}

test_doctor_names_the_daemons_port_when_told_to_ask_on_another() {
    start_pair
    says 'ok +network +serving eth0 .10.0.1.1. on UDP port 515$' on a namedbg doctor -p 5150
}

test_doctor_names_each_interface_that_is_not_served_with_the_reason() {
    local name
    add_host a 10.0.1.1/24,10.0.1.11/24 10.0.2.1/24 10.0.3.1/24 10.0.4.1/24 10.0.5.1/24
    on a ip link set dev eth2 down
    ip link set dev a-eth3 down
    for name in veth1 veth2 empty port; do
        plug a "$name" spare
    done
    on a ip address add 10.0.6.1/24 dev veth1
    on a ip address add 10.0.7.1/24 dev veth2
    on a ip link add name br0 type bridge
    on a ip link set dev port master br0
    start_daemon a --ignore-interface eth1
    with_status 1 on a namedbg doctor >report
    says 'serving eth0 .10.0.1.1, 10.0.1.11. on' cat report
    says 'serving eth4 .10.0.5.1. on' cat report
    says 'not serving eth1: the setting ignore-interface' cat report
    says 'not serving any of eth2, br0: it is down' cat report
    says 'not serving eth3: it has no carrier' cat report
    says 'not serving any of veth1, veth2: .*container' cat report
    says 'not serving empty: it has no address' cat report
    says 'not serving port: it is a port' cat report
    omits '\<lo\>' cat report

    stop_daemon a
    start_daemon a --interface 'wl*'
    finds a fault network 'no network is served'
    finds a ok network 'eth0, eth1, eth4, veth1, veth2: the setting interface does not list it'
}

test_doctor_gives_a_daemon_that_has_just_started_time_to_hear_its_neighbours() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon b
    kill -STOP "${daemon_of[b]}"
    start_daemon a
    finds a fault neighbours 'no neighbour in the [1-9][0-9]* s since its start'
    kill -CONT "${daemon_of[b]}"
    wait_for finds a ok neighbours 'last heard b at 10.0.1.2'
}

test_doctor_and_status_name_a_host_and_not_its_link_local_address() {
    needs_ipv6
    add_host a
    add_host b
    cable a b
    start_daemons a b
    wait_for finds a ok neighbours '^last heard b on eth0, '
    finds a ok network 'serving eth0 .IPv6 link-local only'
    seq -f 'fd00:2::1:%.0f' 9999 | awk '{ print $0, "line" NR }' >"$LAN/b/etc/hosts"
    wait_for shows a 'since b on eth0 has more names'
    never_says a fe80
}

test_doctor_warns_of_an_nscd_that_runs_and_caches_hosts() {
    local nscd
    needs_programs socat
    start_pair
    mkdir "$LAN/a/run/nscd"
    printf 'enable-cache passwd yes\n\tenable-cache\thosts\tyes\n' >"$LAN/a/etc/nscd.conf"
    spawn a socat UNIX-LISTEN:/run/nscd/socket,fork,unlink-close=0 /dev/null
    nscd=$!
    wait_for exits 0 'remark +nscd .*time to live of 0.* old address' on a namedbg doctor
    echo 'enable-cache hosts no' >>"$LAN/a/etc/nscd.conf"
    never_says a nscd

    echo 'enable-cache hosts yes' >"$LAN/a/etc/nscd.conf"
    kill "$nscd"
    wait "$nscd" || true
    never_says a nscd
}

test_doctor_finds_faults_of_the_daemon_and_its_network() {
    add_host a
    on a hostname localhost
    echo 'tries = x' >"$LAN/a/etc/tekname.conf"
    exits 1 'fault +config +/etc/tekname.conf:1' on a namedbg doctor
    exits 1 'fault +hostname +hostname not set!!' on a namedbg doctor
    exits 1 'fault +daemon' on a namedbg doctor
    exits 1 'fault +module' on a env -u LD_LIBRARY_PATH namedbg doctor

    start_daemon a -c /dev/null --hostname a
    exits 1 'fault +network' on a namedbg doctor
    connect a 10.0.1.1/24
    wait_for finds a fault neighbours 'no other host runs nameserver' 'this host has no firewall'
}

test_doctor_finds_a_hosts_line_that_hides_a_live_host() {
    add_two_networks
    printf '10.0.1.2 b\n10.0.2.254 gw\n10.0.1.9 off\n' >>"$LAN/a/etc/hosts"
    start_daemons a b gw
    wait_for exits 0 'ok +hosts' on a namedbg doctor
    echo '10.0.1.99 b' >"$LAN/a/etc/hosts"
    exits 1 '/etc/hosts:1 gives b as 10.0.1.99, which hides the live host at 10.0.1.2' \
        on a namedbg doctor
}

test_doctor_names_different_masks_and_not_the_firewall() {
    local host
    add_host a 10.0.1.1/24
    add_host b
    plug b eth0 wire10.0.1
    on b ip address add 10.0.1.2/16 dev eth0
    start_daemons a b
    prints 0 counter a dropped_off_network
    finds a fault neighbours 'b at 10.0.1.2 .* 10.0.1.0/24: its mask' 'one mask'
    finds b fault neighbours 'a at 10.0.1.1 .* 10.0.0.0/16: its mask' 'one mask'
    for host in a b; do
        never_says "$host" firewall
    done
    exits 2 'b at 10.0.1.2 is on this wire.* mask' on a namedbg probe b

    # Outside a's network, where only its name or the kernel's table of neighbours finds it.
    stop_daemon a
    on b ip address flush dev eth0
    on b ip address add 10.0.2.2/16 dev eth0
    start_daemon a
    wait_for json '.problem | test("b at 10.0.2.2 .* mask")' on a namedbg --json probe b
    on a ip route add default dev eth0
    on b ping -qc1 10.0.1.1 >/dev/null
    finds a fault neighbours 'b at 10.0.2.2 .* mask'
}

# b's daemon runs, and a's hears nothing of it once the caller has set up a firewall.
behind_a_firewall() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    on a "$@"
    start_daemons b a
}

# follow_the_remedy COMMAND: the doctor gives exactly that, and it works.
follow_the_remedy() {
    finds a fault neighbours 'b at 10.0.1.2 answers on the wire' "firewall: $1\$"
    on a sh -c "$1"
    exits 0 '^10.0.1.2 ' on a namedbg lookup b
    is_sound a
}

test_doctor_gives_the_command_for_the_chain_of_nftables_that_drops() {
    needs_programs nft
    behind_a_firewall nft 'add table inet filter; add table inet wall
        add chain inet filter input { type filter hook input priority 0; }
        add chain inet wall through { type filter hook forward priority 0; policy drop; }
        add chain inet wall in4 { type filter hook input priority 0; policy drop; }'
    says 'as root, doctor gives the command' on a setpriv --bounding-set -net_admin namedbg doctor
    follow_the_remedy 'nft insert rule inet wall in4 udp dport 515 accept'
}

test_doctor_gives_the_command_for_iptables() {
    needs_programs iptables
    behind_a_firewall iptables -P INPUT DROP
    follow_the_remedy 'iptables -I INPUT -p udp --dport 515 -j ACCEPT'
}

test_doctor_gives_the_command_for_iptables_without_nftables() {
    needs_programs iptables-legacy
    iptables-legacy -S &>/dev/null || skip "this kernel has no ip_tables for us"
    behind_a_firewall iptables-legacy -P INPUT DROP
    finds a fault neighbours '' ': iptables -I INPUT -p udp --dport 515 -j ACCEPT$'
}

test_doctor_prefers_the_front_end_that_manages_the_rules() {
    needs_programs nft
    behind_a_firewall nft 'add table inet firewalld
        add chain inet firewalld filter_INPUT { type filter hook input priority 10; }
        add rule inet firewalld filter_INPUT drop'
    mkdir "$LAN/a/etc/ufw"
    echo ENABLED=no >"$LAN/a/etc/ufw/ufw.conf"
    finds a fault neighbours '' ': firewall-cmd --permanent --add-service=tekname && .*--reload$'
    says 'firewall-cmd --permanent --add-port=5150/udp' on a namedbg doctor -p 5150
    echo ENABLED=yes >"$LAN/a/etc/ufw/ufw.conf"
    finds a fault neighbours '' ': ufw allow tekname$'
    says 'ufw allow 5150/udp' on a namedbg doctor -p 5150
}

test_doctor_reports_a_setting_that_is_on_disk_and_not_in_force() {
    start_pair --tries 2
    printf 'nss-wait = 100ms\ntries = 5\n' >"$LAN/a/etc/tekname.conf"
    finds a fault config 'nss-wait is not in force: it is 100ms in /etc/tekname.conf, and 300ms' reload
    reload a
    wait_for is_sound a
    finds a remark config "tries is not in force: it is 5 .* 2 on the daemon's command line"

    echo 'port = 5150' >>"$LAN/a/etc/tekname.conf"
    reload a
    wait_for logged a 'needs a restart'
    finds a fault config 'port is not in force: it is 5150' restart
}

test_doctor_reads_the_configuration_that_the_daemon_was_given() {
    add_host a 10.0.1.1/24
    : >'café.conf'
    start_daemon a -c 'café.conf'
    never_says a 'caf.*conf'
    echo no-forward >'café.conf'
    finds a fault config 'no-forward is not in force: it is yes in /run/lan/caf'
}

test_doctor_reports_a_key_file_that_the_daemon_could_not_reload() {
    needs_other_users
    namedbg keygen key
    start_pair --key-file "$LAN/key"
    finds a ok key "signing with $LAN/key"
    namedbg keygen next
    cat key >>next
    mv next key
    reload a
    wait_for logged a 'reload failed'
    finds a fault key 'key is not in force' 'group and mode 0640'
    never_says a 'signing with'

    chgrp "$(ps -o gid= -p "${daemon_of[a]}" | xargs)" key
    chmod 640 key
    reload a
    wait_for is_sound a
    chmod 644 key
    finds a fault key 'open to everyone' 'chmod o='
    rm key
    finds a fault key 'No such file' 'will not start'
}

test_doctor_that_may_not_read_the_key_does_not_say_that_nobody_answers() {
    needs_other_users
    namedbg keygen key
    add_host a 10.0.1.1/24
    start_daemon a --key-file "$LAN/key"
    says 'none answers' on a namedbg doctor
    says 'neighbours .*could not ask for one: cannot read the key file' as_user a 1000 namedbg doctor
}

test_doctor_tells_a_faulty_interface_pattern_from_one_that_matches_nothing() {
    start_pair --interface 'eth*' --interface 'eth{1,2}'
    finds a fault config 'interface = eth.1 matches nothing: .*foreign'
    printf 'ignore-interface = %s\n' 'wan*' 10.0.2 eth0@if5 10.0.1.0/24 >"$LAN/a/etc/tekname.conf"
    finds a remark config 'ignore-interface = wan. matches nothing on this host'
    finds a fault config 'ignore-interface = 10.0.2 matches nothing: it is neither'
    never_says a '(eth0@if5|/24|eth.) matches nothing'
}

test_doctor_reports_a_hosts_file_that_the_daemon_may_not_read() {
    needs_other_users
    start_pair
    (umask 077 && echo '10.9.9.9 db' >"$LAN/a/etc/hosts.new")
    mv "$LAN/a/etc/hosts.new" "$LAN/a/etc/hosts"
    wait_for finds a fault hosts 'has not read /etc/hosts.*Permission denied' 'chmod a.r /etc/hosts'
    never_says a 'agrees with'
    chmod a+r "$LAN/a/etc/hosts"
    wait_for is_sound a
}

test_doctor_reports_a_hosts_file_that_is_missing_or_past_the_cap() {
    start_pair --hosts /etc/hosts.lan
    finds a fault hosts '/etc/hosts.lan, which the hosts setting names, is missing'
    { echo -n 10.0.1.9 && seq -f ' n%.0f' 50000 | tr -d '\n'; } >"$LAN/a/etc/hosts.lan"
    wait_for finds a fault hosts 'has not read /etc/hosts.lan.* longer than 256 KiB' shorten
}

test_doctor_names_a_hosts_line_that_is_skipped_or_not_shared() {
    start_pair
    printf '\xef\xbb\xbf10.0.0.5 old\n10.0.0.5 new\n' >"$LAN/a/etc/hosts"
    finds a fault hosts '/etc/hosts:1: a byte-order mark'
    never_says a 'not shared'

    printf '\xef\xbb\xbf# lp\n10.0.1.9 printer.example.org\n10.0.1.9 printer\n' >"$LAN/a/etc/hosts"
    printf '10.0.1.8 lp\n10.0.1.8 LP lp.example.org\n127.0.0.1 x\n127.0.0.1 y\n' >>"$LAN/a/etc/hosts"
    wait_for exits 0 10.0.1.8 on b namedbg probe lp
    exits 2 'nobody answered' on b namedbg probe printer
    finds a remark hosts '/etc/hosts:3: printer is not shared.*1989' 'to line 2'
    never_says a 'byte-order|:[4-7]: '
}

test_doctor_reports_a_dns_listen_address_until_it_is_served() {
    start_pair --dns-listen 127.0.0.1 --dns-listen 10.0.9.1:5353
    finds a fault dns 'not served at 10.0.9.1:5353: .*does not have that address' dns-listen
    on a ip address add 10.0.9.1/32 dev eth0
    wait_for finds a ok dns 'serving DNS at 127.0.0.1.* 10.0.9.1:5353'
}

test_doctor_says_when_ask_dns_has_nobody_to_ask() {
    add_host a 10.0.1.1/24
    echo 'nameserver 127.0.0.1' >"$LAN/a/etc/resolv.conf"
    start_daemon a --dns-listen 127.0.0.1 --ask-dns
    wait_for finds a remark dns 'ask-dns finds nothing: .*our own front' resolv.conf
}

run_tests "$@"
