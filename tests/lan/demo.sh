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

lan_begin "$1"
cat <<'EOT'
Two networks and a gateway. No host has DNS, or a hosts-file entry for another.

    alpha 10.0.1.1 --+
                     +-- 10.0.1.254 gateway 10.0.2.254 -- gamma 10.0.2.3
    beta  10.0.1.2 --+
EOT
add_host alpha 10.0.1.1/24
add_host beta 10.0.1.2/24
add_host gateway 10.0.1.254/24 10.0.2.254/24
add_host gamma 10.0.2.3/24
route_through gateway 10.0.1.254 alpha beta
route_through gateway 10.0.2.254 gamma
start_daemons alpha beta gateway gamma

show alpha getent hosts beta
show alpha getent hosts gamma
show gamma getent hosts 10.0.1.2
show alpha ping -c 1 gamma
printf '\nA name that nobody has costs one short wait, and then nothing.\n'
show alpha getent hosts nobody
show alpha getent hosts nobody
show alpha namedbg status

if [ "$2" = --shell ]; then
    printf '\nYou are on alpha. Try namedbg doctor, or ping beta. The LAN goes when you exit.\n'
    trap : INT
    on alpha env PS1='alpha$ ' HISTFILE=/dev/null bash --norc -i || true
fi
