# shellcheck shell=bash disable=SC2154 # lan.sh sets daemon_of
# One daemon: its start with large hosts files, its socket, and its memory under floods.

# start_with_hosts TEXT: a daemon that detaches has read the file when its parent exits.
start_with_hosts() {
    local start pid
    cat >"$LAN/a/etc/hosts"
    start=$EPOCHREALTIME
    on a nameserver 2>/dev/null
    pid=$(pgrep -nx nameserver)
    row "start with $1" "$(calculate "1000 * ($EPOCHREALTIME - $start)" 0)" \
        "ms, $(memory_of "$pid" VmHWM) KiB at most"
    kill "$pid"
    wait_for test ! -e "$LAN/a/run/tekname/socket"
}

part() {
    local clients lines
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    doing 'starting with large hosts files'
    for lines in 0 100000 1000000; do
        seq -f '0.0.0.0 ads%.0f.example.com' "$lines" | start_with_hosts "a blocklist of $lines"
    done
    many_hosts 100000 | start_with_hosts '100000 entries'

    doing 'timing the socket'
    : >"$LAN/a/etc/hosts"
    start_daemon a
    for clients in 1 64; do
        for _ in 1 2 3 4 5; do on a bench_socket a "$clients"; done >rates
        row "1989 transactions, clients: $clients" "$(median rates)" 'a second'
    done

    doing flooding
    on b lan_station names 10.0.1.255 100000
    on b lan_station junk 10.0.1.255 100000
    spawn a lan_client stall 2000 >stalled
    wait_for grep stalled stalled
    target 'peak memory under floods' "$(memory_of "${daemon_of[a]}" VmHWM)" KiB '<' 32768
    row 'logged under floods' "$(wc -l <"$LAN/a/log")" lines
}
