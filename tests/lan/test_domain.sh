#!/bin/bash
# Full names, through the real glibc.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

DOMAIN=cluster.example.org

start_cluster() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    on a hostname "a.$DOMAIN"
    on b hostname "B.${DOMAIN^^}"
    start_daemon a "$@"
    start_daemon b
    wait_for resolves a "b.$DOMAIN" 10.0.1.2
}

test_host_with_a_dotted_name_resolves_itself_and_its_kin() {
    start_cluster
    prints "a.$DOMAIN" on a hostname -f
    resolves b "A.$DOMAIN." 10.0.1.1
    resolves b a.LAN.internal. 10.0.1.1
    is_named b 10.0.1.1 a
    says '^10.0.1.1 +a ' on b namedbg lookup "a.$DOMAIN"
    says '^10.0.1.1 +a ' on b namedbg lookup a.lan.internal
    exits 2 'not found' on b namedbg lookup a.example.com

    on a hostname a.elsewhere.example
    wait_for resolves b "a.$DOMAIN" ''
    resolves a a.elsewhere.example 10.0.1.1
}

test_host_named_like_a_site_does_not_make_its_top_level_ours() {
    add_host a 10.0.1.1/24
    add_host google 10.0.1.2/24
    on a hostname example.com
    on google hostname google.com
    start_daemons a google
    wait_for resolves a google 10.0.1.2
    resolves a google.com ''
    resolves a example.com ''
}

test_namesakes_in_two_domains_are_no_conflict() {
    start_cluster
    add_host c 10.0.1.3/24
    start_daemon c --hostname b.staging.example
    wait_for knows a 10.0.1.3 b
    resolves a b 10.0.1.2
    resolves c b.staging.example 10.0.1.3
    omits conflict on a namedbg probe b
    omits conflict cat {a,b,c}/log
}

test_setting_gives_full_canonical_and_reverse_names() {
    start_pair --no-aliases
    echo 'domain = Home.Arpa.' >a/etc/tekname.conf
    kill -HUP "${daemon_of[a]}"
    wait_for prints '10.0.1.2 b.home.arpa b' on a getent hosts 10.0.1.2
    prints '10.0.1.2 b.home.arpa b' on a getent hosts b
    says 'STREAM +b.home.arpa$' on a getent ahostsv4 b.lan.internal
    prints '10.0.1.1 a' on b getent hosts a

    printf '\ndomain = my_site..org\n' >a/etc/tekname.conf
    exits 1 'tekname.conf:2: domain: "my_site..org" is not a domain name' on a nameserver --check
}

test_hosts_file_and_dns_keep_their_dotted_names() {
    start_cluster --alias wiki
    use_dns a 10.0.1.53 "wiki.$DOMAIN,10.9.0.1" "www.$DOMAIN,10.9.0.2"
    wait_for resolves a "wiki.$DOMAIN" 10.9.0.1
    resolves a wiki 10.0.1.1
    resolves a "www.$DOMAIN" 10.9.0.2
    resolves a "b.$DOMAIN" 10.0.1.2
    echo "10.9.0.3 b.$DOMAIN" >>a/etc/hosts
    resolves a "b.$DOMAIN" 10.9.0.3
}

test_dotted_names_that_no_host_has_do_not_reach_the_daemon() {
    local name
    start_cluster
    sed -i 's/tekname files/tekname [NOTFOUND=return] files/' a/etc/nsswitch.conf
    echo "10.9.0.1 www.example.com www.$DOMAIN www.lan.internal" >>a/etc/hosts
    kill -STOP "${daemon_of[a]}"
    for name in www.example.com "www.$DOMAIN" www.lan.internal; do
        resolves a "$name" 10.9.0.1
    done
    resolves a "b.$DOMAIN" 10.0.1.2
    kill -CONT "${daemon_of[a]}"
}

test_full_name_outlasts_a_restart_of_the_daemon() {
    start_cluster
    begin_lookups a "b.$DOMAIN" 10.0.1.2
    stop_daemon a
    start_daemon a
    resolves a "b.$DOMAIN" 10.0.1.2
    end_lookups
}

run_tests "$@"
