#!/bin/bash
# Being first in the switch changes no answer that DNS gave. tests/sim/test_deference.c has the timing.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/dns.sh
. "$SOURCE/tests/lan/dns.sh"

# What DNS has. web is right; moved is a live host that DNS has elsewhere; the rest are namesakes of
# fallbacks. old has the PTR of the laptop's address.
RECORDS=('web.corp.example,10.0.1.2' 'moved.corp.example,10.9.0.3' 'db.corp.example,10.9.0.1'
    'web0.corp.example,10.9.0.4' 'a0.lab.example,10.9.0.5' 'six.corp.example,fd00:9::6'
    'solo,10.9.0.7' 'nas.corp.example,192.168.56.12' 'old.corp.example,10.0.1.7'
    'blocked.corp.example,0.0.0.0')
NAMES=(a web moved db web0 a0 six solo nas blocked vm webeth0 aeth0 files nobody web.corp.example)
ADDRESSES=(10.0.1.{1,2,7} 10.9.0.1 192.168.56.{10,11,12})

set_switch() { echo "hosts: $2" >"$LAN/$1/etc/nsswitch.conf"; }

# Host a asks. Its neighbours are web, and a laptop that calls itself moved and has lines of its own.
add_site() {
    local host
    add_host a 10.0.1.1/24
    add_host web 10.0.1.2/24
    add_host moved 10.0.1.7/24
    add_host ns 10.0.1.53/24
    printf '192.168.56.%s\n' '10 db' '11 vm' '12 files' '13 six solo blocked' >>"$LAN/moved/etc/hosts"
    for host in a web moved; do
        set_switch "$host" 'tekname files dns'
        set_resolv_conf "$host" 'nameserver 10.0.1.53' 'search lab.example corp.example' \
            'options timeout:1 attempts:1'
    done
}

start_site() {
    start_daemons web moved
    start_daemon a "$@"
    wait_for says '^192.168.56.11 ' on a namedbg lookup vm
}

start_usual_site() {
    add_site
    start_site_dns ns "${RECORDS[@]}"
    start_site
}

canonical_name() { on "$1" lan_resolver ask AI_CANONNAME "$2" | cut -d ' ' -f 1; }
web_has_its_full_name() { wait_for prints web.corp.example on a lan_resolver name 10.0.1.2; }

# A line for each name, with its canonical name and addresses, and one for each address.
answers_by() {
    # shellcheck disable=SC2016 # for the inner shell
    on a unshare --mount bash -ec '
        echo "hosts: $1" >/tmp/switch
        mount --bind /tmp/switch /etc/nsswitch.conf
        lan_resolver ask AI_CANONNAME $2
        lan_resolver name $3' sh "$1" "${NAMES[*]}" "${ADDRESSES[*]}" |
        paste -d ' ' <(printf '%s\n' "${NAMES[@]}" "${ADDRESSES[@]}") -
}

# The queries that `files dns` resolves, and that come out otherwise with us in front.
changed_answers() {
    answers_by 'files dns' | grep -v ' EAI_' >before
    answers_by 'tekname files dns' >after
    grep -q '^db db.corp.example 10.9.0.1$' before
    with_status '0|1' grep -vxFf after before | cut -d ' ' -f 1 | xargs
}

# only_own_words_differ QUERY...: at the first use of each, and from the table.
only_own_words_differ() {
    web_has_its_full_name
    prints "$*" changed_answers
    prints "$*" changed_answers
}

fallbacks_are_given() {
    resolves a vm 192.168.56.11
    resolves a webeth0 10.0.1.2
    resolves a aeth0 10.0.1.1
    prints vm on a lan_resolver name 192.168.56.11
}

test_site_with_dnsmasq() {
    start_usual_site
    only_own_words_differ moved 10.0.1.7
    fallbacks_are_given
}

test_site_whose_server_refuses_bare_names_and_fails_on_a_domain() {
    add_site
    start_dnsmasq ns --local=/corp.example/ --local=/lab.example/ --bogus-priv \
        "${RECORDS[@]/#/--host-record=}"
    start_site
    only_own_words_differ moved 10.0.1.7
    fallbacks_are_given

    set_resolv_conf a 'nameserver 10.0.1.53' 'search refused.example corp.example'
    says 'won: DNS' on a namedbg lookup db
}

# The stub makes up its own answer for the name of its machine.
test_site_with_the_stub_of_resolved() {
    needs_programs dbus-daemon
    needs_other_users
    needs_unpacked
    add_site
    start_site_dns ns "${RECORDS[@]}"
    start_resolved a DNS=10.0.1.53 'Domains=lab.example corp.example' LLMNR=no
    start_site
    only_own_words_differ a moved 10.0.1.7
    fallbacks_are_given
}

# The wildcard has every name, and so differs from each host that DNS has no record of.
test_site_with_a_wildcard() {
    add_site
    start_dnsmasq ns --local=/#/ --address=/corp.example/10.9.9.9 "${RECORDS[@]/#/--host-record=}"
    start_site
    only_own_words_differ a moved 10.0.1.7
    resolves a vm 10.9.9.9
    says 'wildcard, which hides .* gives 10.9.9.9' on a namedbg doctor
}

test_site_whose_first_server_is_gone() {
    add_site
    start_site_dns ns "${RECORDS[@]}"
    set_resolv_conf a 'nameserver 127.0.0.1' 'nameserver 10.0.1.53' 'search lab.example corp.example'
    start_site
    only_own_words_differ moved 10.0.1.7
    fallbacks_are_given
}

test_site_with_a_silent_server() {
    add_site
    start_site_dns ns "${RECORDS[@]}"
    kill -STOP "${dnsmasq_of[ns]}"
    start_site
    fallbacks_are_given
    resolves a db 192.168.56.10
    says 'lost: DNS: no server answers' on a namedbg trace db

    kill -CONT "${dnsmasq_of[ns]}"
    wait_for resolves a db 10.9.0.1
    only_own_words_differ moved 10.0.1.7
}

# A timeout would have us stand aside, since the server has just answered.
test_site_whose_server_has_stopped() {
    start_usual_site
    resolves a db 10.9.0.1
    stop_dnsmasq ns
    fallbacks_are_given
    resolves a db ''
}

# Under our zone, `files dns` gives our own word with the zone after it.
test_site_with_our_front_behind_the_resolver() {
    add_site
    start_site_dns ns "${RECORDS[@]}"
    start_dnsmasq a --server=10.0.1.53 --server=/lan.internal/127.0.0.1#5300 \
        --rev-server=192.168.56.0/24,127.0.0.1#5300
    set_resolv_conf a 'nameserver 127.0.0.1' 'search lab.example corp.example lan.internal'
    start_site --dns-listen 127.0.0.1:5300
    web_has_its_full_name
    fallbacks_are_given
    not grep -E 'query.*lan.internal' "$LAN/a/dnsmasq"

    changed_answers >/dev/null
    grep -v '\.lan\.internal' before | grep -vxFf after | cut -d ' ' -f 1 >changed
    prints 'moved 10.0.1.7' xargs -a changed
    prints 'vm vm.lan.internal 192.168.56.11' grep '^vm ' before
    prints 'vm vm 192.168.56.11' grep '^vm ' after
}

# Both have IPv4 in a subnet to which the asker has no route, and DNS has only the first.
test_host_that_only_link_local_reaches_comes_after_dns() {
    local host
    needs_ipv6
    add_site
    start_site_dns ns "${RECORDS[@]}"
    enable_ipv6 a eth0
    for host in db:1 lone:2; do
        add_host "${host%:*}"
        plug "${host%:*}" eth0 wire10.0.1
        on "${host%:*}" ip address add "10.9.0.${host#*:}/24" dev eth0
        enable_ipv6 "${host%:*}" eth0
    done
    start_daemons a db lone
    wait_for says 'won: a host that is reached only by a link-local' on a namedbg trace lone
    wait_for says 'lost: a host that is reached only by a link-local' on a namedbg trace db
    prints 'db.corp.example 10.9.0.1' on a lan_resolver ask AI_CANONNAME db
}

test_full_name_is_canonical_and_outlasts_a_restart_in_an_outage() {
    start_usual_site
    web_has_its_full_name
    prints web.corp.example on web hostname -f
    prints '10.0.1.2 web.corp.example web web0 webeth0' getent_on a hosts 10.0.1.2
    prints moved canonical_name a moved

    stop_dnsmasq ns
    stop_daemon web
    start_daemon web
    prints web.corp.example canonical_name web web
    prints web.corp.example canonical_name a web

    set_resolv_conf a 'nameserver 10.0.1.53' 'search home.example'
    wait_for prints web canonical_name a web
}

test_verdicts_follow_the_switch_resolv_conf_and_the_default_route() {
    start_usual_site
    resolves a db 10.9.0.1
    set_switch a 'tekname files'
    wait_for resolves a db 192.168.56.10
    set_switch a 'tekname files dns'
    wait_for resolves a db 10.9.0.1
    set_resolv_conf a 'nameserver 10.0.1.53' 'search home.example'
    wait_for resolves a db 192.168.56.10

    stop_dnsmasq ns
    start_site_dns ns db.home.example,10.8.0.1
    on a ip route add 10.7.0.0/16 via 10.0.1.53
    resolves a db 192.168.56.10
    on a ip route add default via 10.0.1.53
    wait_for resolves a db 10.8.0.1
}

test_dns_is_not_asked_where_we_hide_nothing() {
    add_site
    start_site_dns ns "${RECORDS[@]}"
    set_switch a 'tekname files'
    set_switch web 'files dns tekname'
    start_site
    fallbacks_are_given
    prints 0 counter a dns_checks
    wait_for says 'won: a line' on web namedbg lookup db
    not grep -E 'query.* (db|vm)[ .]' "$LAN/ns/dnsmasq"
}

test_setting_brings_back_short_names_and_fallbacks_first() {
    start_usual_site
    web_has_its_full_name
    echo 'defer-to-dns = no' >"$LAN/a/etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
    wait_for prints web on a lan_resolver name 10.0.1.2
    resolves a db 192.168.56.10
    resolves a web0 10.0.1.2
}

test_namedbg_says_who_won_and_where_dns_disagrees() {
    needs_programs jq
    start_usual_site
    web_has_its_full_name
    says 'lost: a line of a hosts file, from moved at 10.0.1.7: .* after DNS' on a namedbg trace db
    says "won: a host's own name, from web at 10.0.1.2" on a namedbg lookup web
    json '.results[0].candidates | map([.source, .fate, .teller]) ==
        [["dns", "won", null], ["generated-alias", "after-dns", "web"]]' on a namedbg --json lookup web0
    json '.sources[0].candidates | map(.fate) == ["nothing", "won"]' on a namedbg --json trace vm

    with_status '0|1' on a namedbg doctor >findings
    says 'moved says that it is at 10.0.1.7, but DNS has moved.corp.example at 10.9.0.3' cat findings
    says '10.0.1.7 says that it is moved, but DNS calls it old.corp.example' cat findings
    prints 2 grep -c 'says that it is' findings
    omits wildcard cat findings
}

[ "${LAN_SANDBOX:-}" = yes ] || unpack_resolvers "$(realpath "$1")/resolvers"
run_tests "$@"
