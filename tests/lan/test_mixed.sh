#!/bin/bash
# This tree beside release 0.2. Only what programs are given counts here, not how daemons agree.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

declare -A address_of

# as HOST COMMAND...: with the programs and the module that the host has.
as() {
    if [[ " $old_hosts " == *" $1 "* ]]; then with_release "${@:2}"; else "${@:2}"; fi
}

# gives HOST TERM [ADDRESS NAME]: the first that getent has for a name or an address, or nothing.
first_entry() { as "$1" getent_on "$1" hosts "$2" | awk 'NR == 1 { print $1, $2 }'; }
gives() { prints "${*:3}" first_entry "$1" "$2"; }

# known_as HOST NAME ASKER...: by name and in reverse.
known_as() {
    local asker address=${address_of[$1]}
    for asker in "${@:3}"; do
        wait_for gives "$asker" "$2" "$address" "$2"
        wait_for gives "$asker" "$address" "$address" "$2"
    done
}

# unknown TERM ASKER...: wait_for gives up before an entry would have aged away by itself.
unknown() {
    local asker
    for asker in "${@:2}"; do
        wait_for gives "$asker" "$1"
    done
}

# add_site NET1 NET2 LENGTH: a and b on the first network, and c on the second, beyond gw. A network
# is given as its addresses begin.
add_site() {
    local host
    address_of=([a]=${1}1 [b]=${1}2 [gw]=${1}254 [c]=${2}3)
    add_host gw "${1}254/$3" "${2}254/$3"
    for host in a b c; do
        add_host "$host" "${address_of[$host]}/$3"
    done
    route_through gw "${1}254" a b
    route_through gw "${2}254" c
}

ipv4() { add_site 10.0.1. 10.0.2. 24; }
ipv6() {
    needs_ipv6
    add_site fd00:1:: fd00:2:: 64
}

# live_together FAMILY OLD_HOSTS [FLAG...]
live_together() {
    local host
    needs_release 0.2
    "$1"
    old_hosts=$2
    with_release namedbg keygen key
    for host in gw a b c; do
        as "$host" start_daemon "$host" "${@:3}"
    done
    for host in $old_hosts; do
        prints "$RELEASE/bin/nameserver" readlink "/proc/${daemon_of[$host]}/exe"
    done

    known_as gw gw a b
    for host in a b c; do
        known_as "$host" "$host" a b c gw
        on "$host" hostname "new-$host"
        known_as "$host" "new-$host" a b c gw
        unknown "$host" a b c gw
    done

    stop_daemon c
    unknown new-c a b gw
    unknown "${address_of[c]}" a b gw
    stop_daemon b
    unknown new-b a gw
    unknown "${address_of[b]}" a gw
}

# a and c are of one release, and the gateway between them and b are of the other.
SIGNED=--key-file=$LAN/key

test_old_gateway() { live_together ipv4 'gw b'; }
test_new_gateway() { live_together ipv4 'a c'; }
test_old_gateway_signed() { live_together ipv4 'gw b' "$SIGNED"; }
test_new_gateway_signed() { live_together ipv4 'a c' "$SIGNED"; }
test_old_gateway_in_ipv6_alone() { live_together ipv6 'gw b'; }
test_new_gateway_in_ipv6_alone() { live_together ipv6 'a c'; }
test_old_gateway_in_ipv6_alone_signed() { live_together ipv6 'gw b' "$SIGNED"; }
test_new_gateway_in_ipv6_alone_signed() { live_together ipv6 'a c' "$SIGNED"; }

run_tests "$@"
