#!/bin/bash
# A small LAN in namespaces, and some real lookups on it. ./run demo builds first.
# usage: demo.sh BUILD [--shell]
set -euo pipefail
# shellcheck source=tests/lan/lan.sh
. "$(dirname "$0")/lan.sh"

if [ "${LAN_SANDBOX:-}" != yes ]; then
    if ! in_sandbox true; then
        echo 'demo: cannot make namespaces (run as root, or allow unprivileged user namespaces)' >&2
        exit 1
    fi
    in_sandbox bash "$(realpath "$0")" "$(realpath "$1")" "${2:-}"
    exit
fi

# show HOST COMMAND...
show() {
    local start=${EPOCHREALTIME/./} took
    printf '\n%s$ %s\n' "$1" "${*:2}"
    on "$@" || echo "(not found: exit status $?)"
    took=$((${EPOCHREALTIME/./} - start))
    printf '[%d.%d ms, with the start of the program]\n' $((took / 1000)) $((took / 100 % 10))
}

# add_ipv6 HOST ADDRESS/PREFIX
add_ipv6() {
    enable_ipv6 "$1" eth0
    on "$1" ip address add "$2" dev eth0
}

lan_begin "$1"
cat <<'EOT'
Three networks. The gateway runs the daemon and the router does not, so epsilon names gamma as
its peer. All share a key. No host has DNS, or a hosts-file entry for another.

    alpha 10.0.1.1, fd00:1::1 --+
    beta  10.0.1.2            --+-- gateway --+-- gamma 10.0.2.3
    delta           fd00:1::4 --+             +-- router -- epsilon 10.0.3.5
EOT
add_host alpha 10.0.1.1/24
add_host beta 10.0.1.2/24
add_host gateway 10.0.1.254/24 10.0.2.254/24
add_host gamma 10.0.2.3/24
route_through gateway 10.0.1.254 alpha beta
route_through gateway 10.0.2.254 gamma
add_host router 10.0.2.253/24 10.0.3.253/24
add_host epsilon 10.0.3.5/24
route_through router 10.0.3.253 epsilon
on router ip route add default via 10.0.2.254
on gateway ip route add 10.0.3.0/24 via 10.0.2.253
on gamma ip route add 10.0.3.0/24 via 10.0.2.253
add_host delta
plug delta eth0 wire10.0.1
if [ -d /proc/sys/net/ipv6 ]; then
    add_ipv6 alpha fd00:1::1/64
    add_ipv6 delta fd00:1::4/64
else
    printf '\nThis kernel has no IPv6, so delta will not be found.\n'
fi
namedbg keygen "$LAN/key" >/dev/null
for host in alpha beta gateway gamma delta; do
    start_daemon "$host" --key-file "$LAN/key"
done
start_daemon epsilon --key-file "$LAN/key" --peer 10.0.2.3

show alpha getent hosts beta
show alpha getent hosts gamma
show gamma getent hosts 10.0.1.2
show alpha ping -c 1 gamma
printf '\nNo broadcast reaches epsilon, but its peer tells the others of it.\n'
show alpha ping -c 1 epsilon
show epsilon getent hosts beta
printf '\ndelta has no IPv4, so its name gives IPv6.\n'
show alpha ping -c 1 delta
printf '\nWhile the LAN is under 70 s old, a name that nobody has costs one short wait.\n'
show alpha getent hosts nobody
show alpha getent hosts nobody
show alpha namedbg status

if [ "$2" = --shell ]; then
    printf '\nYou are on alpha. Try namedbg doctor, or ping beta. The LAN goes when you exit.\n'
    trap : INT
    on alpha env PS1='alpha$ ' HISTFILE=/dev/null bash --norc -i || true
fi
