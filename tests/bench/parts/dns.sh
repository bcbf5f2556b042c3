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
    servers=("$!")
    spawn ns dnsmasq --no-daemon --conf-file=/dev/null --no-resolv --no-hosts \
        --addn-hosts="$LAN/names" --expand-hosts --domain=lan.internal --local=/lan.internal/ \
        --listen-address=127.0.0.1 --bind-interfaces --port="${port_of[dnsmasq]}" 2>dnsmasq.log
    servers+=("$!")
    wait_for grep "read $LAN/names" dnsmasq.log
}

# pin PROCESSOR PID...: or the figures would show where the scheduler happened to put each program.
pin() {
    local pid
    for pid in "${@:2}"; do
        taskset --cpu-list --pid "$1" "$pid" >/dev/null
    done
}

# load SERVER DNSPERF_ARGUMENT...: a run counts only if every query has had its answer.
load() {
    on ns dnsperf -s 127.0.0.1 -p "${port_of[$1]}" -d queries "${@:2}" >report
    if ! grep -q 'Queries lost: *0 ' report || ! grep -q 'NOERROR [0-9]* (100.00%)$' report; then
        cat report >&2
        return 1
    fi
}

sample_full_rate() {
    load "$1" -l 1 -q 100
    awk '/Queries per second/ { printf "%d\n", $4 }' report >>"$1.rate"
    awk '/Average Latency/ { print $4 * 1e6; exit }' report >>"$1.loaded"
}

# The mean of the middle half. That of all would show how often the scheduler was late, and a median
# would move in dnsperf's steps of 1 us, each of which is 2 %.
sample_low_rate() {
    load "$1" -n 1 -q 50 -Q 2000 -v
    awk '$1 == ">" { print $NF * 1e6 }' report | sort -g | awk '{ value[NR] = $1 } END {
        for (i = int(NR / 4); i < NR * 3 / 4; i++) { sum += value[i]; count++ }
        printf "%.2f\n", sum / count }' >>"$1.calm"
}

# In short turns, so that a slow moment of the machine falls on both alike.
part() {
    local round server
    hash dnsperf dnsmasq || skip 'it takes dnsperf and dnsmasq'
    set_up_names
    load front -n 1

    doing "dnsperf at 2,000 a second, on the servers' processor"
    pin "$FIRST_PROCESSOR" "${servers[@]}" $$
    for ((round = 0; round < 41; round++)); do
        sample_low_rate front
        sample_low_rate dnsmasq
    done
    doing 'dnsperf at full rate, on a processor of its own'
    pin "$LAST_PROCESSOR" $$
    for ((round = 0; round < 11; round++)); do
        sample_full_rate front
        sample_full_rate dnsmasq
    done

    for server in front dnsmasq; do
        row "$server: queries, 100 at a time" "$(median "$server.rate")" 'a second'
        row "$server: mean latency at that rate" "$(median "$server.loaded")" us
        row "$server: typical latency at 2,000 a second" "$(median "$server.calm")" us
    done
    paired_ratio 'queries a second: front / dnsmasq' front.rate dnsmasq.rate '>=' 1
    paired_ratio 'latency at full rate: front / dnsmasq' front.loaded dnsmasq.loaded '<=' 1
    # Both make three system calls a query, and the kernel has most of the time. Two copies of one
    # server differ by up to 5 % here, so a tie is the most to be had.
    paired_ratio 'latency at 2,000 a second: front / dnsmasq' front.calm dnsmasq.calm '<=' 1.05
}
