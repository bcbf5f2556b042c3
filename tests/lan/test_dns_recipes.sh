#!/bin/bash
# The recipes of docs/dns.md, taken from that page, against the real resolvers.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/dns.sh
. "$SOURCE/tests/lan/dns.sh"

# recipe PATH: the block of the guide that begins by naming that file.
recipe() {
    sed -n "\\|^# $1\$|,/^\`\`\`/p" "$SOURCE/docs/dns.md" | grep -v '^```'
}

# Outside the sandbox, which has no network. A test that lacks one of these says so itself.
prepare() {
    unpack_resolvers "$1"
    CGO_ENABLED=0 GOCACHE=$1/go-cache GOPROXY=off \
        go build -o "$1/go_lookup" "$SOURCE/tests/lan/samples/lookup.go" || true
    musl-gcc -static -o "$1/musl_lookup" "$SOURCE/tests/lan/tools/lookup.c" || true
}

# ns has the front, and will have the resolver. b is its neighbour, plain has no daemon, and isp
# stands for the Internet's DNS.
set_up_site() {
    needs_programs dig go musl-gcc
    cp "$BUILD"/resolvers/{go,musl}_lookup "$LAN/bin"
    add_host ns 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host plain 10.0.1.9/24
    add_host isp 10.0.1.53/24
    echo 'hosts: files dns' >"$LAN/plain/etc/nsswitch.conf"
    echo 'hosts: tekname files dns' >"$LAN/ns/etc/nsswitch.conf"
    recipe /etc/resolv.conf | tee "$LAN"/{ns,plain}/etc/resolv.conf
    recipe /etc/tekname.conf >"$LAN/ns/etc/tekname.conf"
    start_site_dns isp www.example.org,192.0.2.80
    start_daemons ns b
}

# finds_neighbour_and_outside HOST
finds_neighbour_and_outside() {
    local program
    wait_for prints 10.0.1.2 ask "$1" b.lan.internal
    for program in go_lookup musl_lookup lan_lookup; do
        prints 10.0.1.2 on "$1" "$program" b
        prints 10.0.1.2 on "$1" "$program" b.lan.internal
        prints 192.0.2.80 on "$1" "$program" www.example.org
    done
    prints b.lan.internal. ask "$1" -x 10.0.1.2
    says 'status: NXDOMAIN' on "$1" dig nobody.lan.internal
    says 'status: NXDOMAIN' on "$1" dig -x 10.0.1.77
    # As Macs and phones ask.
    says 'status: NXDOMAIN' on "$1" dig lb._dns-sd._udp.0.1.0.10.in-addr.arpa PTR
}

test_dnsmasq_with_rebind_protection() {
    local flags=(--server=10.0.1.53 --stop-dns-rebind)
    set_up_site
    # To dnsmasq, a documentation address is as suspect as a private one.
    flags+=(--rebind-domain-ok=/example.org/)

    recipe /etc/dnsmasq.d/tekname.conf >whole.conf
    start_dnsmasq ns "${flags[@]}" --conf-file="$LAN/whole.conf"
    finds_neighbour_and_outside ns
    finds_neighbour_and_outside plain
    stop_dnsmasq ns

    grep -v rebind-domain-ok whole.conf >less.conf
    start_dnsmasq ns "${flags[@]}" --conf-file="$LAN/less.conf"
    prints '' ask plain b.lan.internal
    says 'rebind attack' cat "$LAN/ns/dnsmasq"
}

# start_unbound [PATTERN]: less the recipe's lines that match. It guards against rebinding, and
# validates all under internal. and arpa., as the root's key would have it do.
start_unbound() {
    local digest
    digest=$(printf '%064d' 0)
    cat >unbound.conf <<EOF
server:
    interface: 10.0.1.1
    access-control: 10.0.1.0/24 allow
    username: ""
    chroot: ""
    directory: "$LAN"
    pidfile: ""
    use-syslog: no
    private-address: 10.0.0.0/8
    trust-anchor: "internal. DS 1 8 2 $digest"
    trust-anchor: "arpa. DS 1 8 2 $digest"
forward-zone:
    name: "."
    forward-addr: 10.0.1.53
EOF
    recipe /etc/unbound/unbound.conf.d/tekname.conf | grep -Ev "${1:-^#}" >>unbound.conf
    spawn ns unbound -d -c unbound.conf 2>"$LAN/ns/unbound"
    unbound=$!
    wait_for grep 'start of service' "$LAN/ns/unbound"
}

stop_unbound() {
    kill "$unbound"
    wait "$unbound"
}

test_unbound_with_validation_and_rebind_protection() {
    local line
    needs_unpacked
    set_up_site
    start_unbound
    finds_neighbour_and_outside ns
    finds_neighbour_and_outside plain
    stop_unbound

    for line in do-not-query-localhost private-domain domain-insecure; do
        start_unbound "$line"
        prints '' ask plain b.lan.internal
        stop_unbound
    done
    start_unbound local-zone
    prints '' ask plain -x 10.0.1.2
}

test_systemd_resolved_with_a_link_of_its_own() {
    local command before
    needs_programs dbus-daemon
    needs_other_users
    needs_unpacked
    set_up_site
    # Its upstream server is static, which is where a global drop-in would break outside names.
    start_resolved ns DNS=10.0.1.53 LLMNR=no

    recipe /etc/systemd/system/tekname-resolved.service | sed -n 's/^ExecStart=//p' >commands
    while read -ra command; do
        on ns "${command[@]}"
    done <commands
    finds_neighbour_and_outside ns

    # EDNS is echoed, or resolved would ask again; and outside names never come our way.
    before=$(counter ns dns_queries)
    prints 10.0.1.1 ask ns ns.lan.internal
    says 'status: NXDOMAIN' on ns dig other.example.org
    prints $((before + 1)) counter ns dns_queries
}

[ "${LAN_SANDBOX:-}" = yes ] || prepare "$(realpath "$1")/resolvers"
run_tests "$@"
