# shellcheck shell=bash
# The DNS front beside dnsmasq, on one host and with the same names, under dnsperf.

declare -A port_of=([front]=5300 [dnsmasq]=5301)

# Ten of the 250 are neighbours with daemons; the rest are lines of the hosts file.
set_up_names() {
    local i
    add_host ns 10.0.1.254/24
    for ((i = 1; i <= 250; i++)); do
        echo "10.0.1.$i host$i" >>names
        printf '%s\n' "host$i.lan.internal "{A,AAAA} "$i.1.0.10.in-addr.arpa PTR" >>queries
    done
    for ((i = 1; i <= 10; i++)); do
        add_host "host$i" "10.0.1.$i/24"
        start_daemon "host$i"
    done
    tail -n +11 names >>"$LAN/ns/etc/hosts"

    start_daemon ns --dns-listen "127.0.0.1:${port_of[front]}"
    spawn ns dnsmasq --no-daemon --conf-file=/dev/null --no-resolv --no-hosts \
        --addn-hosts="$LAN/names" --expand-hosts --domain=lan.internal --local=/lan.internal/ \
        --listen-address=127.0.0.1 --bind-interfaces --port="${port_of[dnsmasq]}" 2>dnsmasq.log
    wait_for grep "read $LAN/names" dnsmasq.log
}

# load SERVER DNSPERF_ARGUMENT...: a run counts only if every query has had its answer.
load() {
    on ns dnsperf -s 127.0.0.1 -p "${port_of[$1]}" -d queries "${@:2}" >report
    if ! grep -q 'Queries lost: *0 ' report || ! grep -q 'NOERROR [0-9]* (100.00%)$' report; then
        cat report >&2
        return 1
    fi
}

latency_us() { awk '/Average Latency/ { print $4 * 1e6; exit }' report; }

# In turns, so that a slow moment of the machine falls on both alike.
part() {
    local round server
    hash dnsperf dnsmasq || skip 'it takes dnsperf and dnsmasq'
    set_up_names
    load front -n 1
    for ((round = 1; round <= 5; round++)); do
        doing "dnsperf: round $round of 5"
        for server in front dnsmasq; do
            load "$server" -l 2 -q 50
            awk '/Queries per second/ { printf "%d\n", $4 }' report >>"$server.rate"
            latency_us >>"$server.loaded"
            load "$server" -l 1 -q 50 -Q 2000
            latency_us >>"$server.calm"
        done
    done

    for server in front dnsmasq; do
        row "$server: queries, 50 at a time" "$(median "$server.rate")" 'a second'
        row "$server: mean latency at that rate" "$(median "$server.loaded")" us
        row "$server: mean latency at 2,000 a second" "$(median "$server.calm")" us
    done
    ratio 'queries a second: front / dnsmasq' front.rate dnsmasq.rate '>=' 1
    ratio 'latency at full rate: front / dnsmasq' front.loaded dnsmasq.loaded '<=' 1
    ratio 'latency at 2,000 a second: front / dnsmasq' front.calm dnsmasq.calm '<=' 1
}
