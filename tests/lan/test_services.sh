#!/bin/bash
# Many aliases, wildcards, and names for floating addresses.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

test_host_has_64_aliases_and_no_more() {
    local name names
    mapfile -t names < <(seq -f 'service-with-a-name-of-some-length-%02g' 64)
    add_two_networks
    echo "alias = ${names[*]}" >c/etc/tekname.conf
    start_daemons gw a c
    for name in "${names[@]}"; do
        wait_for resolves a "$name" 10.0.2.3
    done
    json '.results[0].entries[0].aliases | length == 66' on a namedbg --json lookup "${names[63]}"
    json '.entries[] | select(.name == "c") | .aliases | length == 66' on c namedbg --json status
    says "${names[63]}" on a namedbg lookup c

    stop_daemon c
    start_daemon c
    start_daemon b --alias "${names[62]}"
    wait_for logged b "10.0.2.3 has had the name ${names[62]} for longer"
    wait_for says "conflict.*${names[62]}" on gw namedbg status

    echo 'alias = one-more' >>c/etc/tekname.conf
    exits 1 'tekname.conf:2: alias: more than 64 aliases' on c nameserver --check
}

test_wildcard_works_in_the_switch_and_the_front() {
    needs_programs dig
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    printf 'alias = %s\n' '*.web' web '*.other' >b/etc/tekname.conf
    start_daemon a --domain home.arpa --dns-listen 127.0.0.1
    start_daemon b --dns-listen 127.0.0.1
    wait_for resolves a app.web.home.arpa 10.0.1.2
    resolves a v2.api.web.lan.internal 10.0.1.2
    resolves b app.web.lan.internal 10.0.1.2
    resolves a app.web ''
    resolves a app.other.lan.internal ''
    logged b '"\*.other" does nothing'
    prints 10.0.1.2 on a dig +short @127.0.0.1 v2.api.WEB.lan.internal
    prints 10.0.1.2 on b dig +short @127.0.0.1 app.web.lan.internal
    says NXDOMAIN on b dig @127.0.0.1 app.b.lan.internal
    says REFUSED on a dig @127.0.0.1 app.web
}

start_failover_pair() {
    add_two_networks
    echo 'alias = nfs@10.0.1.100' | tee {a,b}/etc/tekname.conf >/dev/null
    on a ip address add 10.0.1.100/24 dev eth0
    start_daemons a b gw
}

test_floating_name_follows_a_failover() {
    start_failover_pair
    start_daemon c
    wait_for resolves c nfs 10.0.1.100
    resolves b nfs 10.0.1.100
    resolves c a 10.0.1.1

    on a ip address delete 10.0.1.100/24 dev eth0
    wait_for resolves c nfs ''
    on b ip address add 10.0.1.100/32 dev eth0
    on gw ip neighbour flush all
    wait_for resolves c nfs 10.0.1.100
    wait_for resolves a nfs 10.0.1.100

    switch_off b
    on a ip address add 10.0.1.100/24 dev eth0
    on gw ip neighbour flush all
    wait_for says '^10.0.1.100 +a ' on gw getent hosts nfs
    resolves c nfs 10.0.1.100
    sees_no_conflict a gw c
}

test_release_0_2_finds_a_floating_name_and_a_late_alias() {
    needs_release 0.2
    start_failover_pair
    add_host d 10.0.1.4/24
    stop_daemon b
    start_daemon b --alias "$(seq -s , -f 's%g' 63)"
    with_release start_daemon d
    with_release wait_for resolves d nfs 10.0.1.100
    with_release wait_for resolves d a 10.0.1.1
    with_release wait_for resolves d s63 10.0.1.2
    with_release wait_for resolves d s40 10.0.1.2
    with_release wait_for resolves d s63 10.0.1.2
    with_release prints 0 counter d conflicts
}

run_tests "$@"
