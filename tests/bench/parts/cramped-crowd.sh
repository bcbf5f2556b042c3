# shellcheck shell=bash
# The part "crowd", with the socket buffers of a daemon that lacks CAP_NET_ADMIN.
# shellcheck source=tests/bench/crowds.sh
. "$HERE/crowds.sh"

part() {
    DAEMON_PRELOAD=$LAN/lib/libcramped.so compare_crowds
    target 'receive buffer' "$(on many1 ss -H4ulm | grep -oP '\brb\K\d+')" bytes == 425984
    row 'datagrams that found it full' "$(for_each many on ss -Hulm | grep -oP ',d\K\d+' |
        awk '{ sum += $1 } END { print sum }')" 'on all hosts'
}
