#!/bin/bash
# The benchmark. Each part runs in a sandbox of its own; docs/performance.md explains them.
# usage: bench.sh BUILD [PART...]
set -euo pipefail
shopt -s inherit_errexit
here=$(realpath "$(dirname "$0")")
# shellcheck source=tests/lan/lan.sh
. "$here/../lan/lan.sh"
# shellcheck source=tests/bench/peers.sh
. "$here/peers.sh"

missed=0

calculate() { awk "BEGIN { printf \"%.${2:-2}f\", $1 }"; }
median() { sort -g "$1" | awk '{ value[NR] = $1 } END { print value[int((NR + 1) / 2)] }'; }
row() { printf '%-48s %12s %s\n' "$@"; }

# target TEXT NUMERATOR DENOMINATOR COMPARISON BOUND: the two are files of samples.
target() {
    local ratio verdict=met
    ratio=$(calculate "$(median "$2") / $(median "$3")" 3)
    if [ "$(calculate "($ratio $4 $5)" 0)" -eq 0 ]; then
        verdict=MISSED
        missed=1
    fi
    row "$1" "$ratio" "x  (target $4 $5: $verdict)"
}

# add_asker HOST ADDRESS SOURCES
add_asker() {
    add_host "$1" "$2"
    echo "hosts: $3" >"$LAN/$1/etc/nsswitch.conf"
}

many_hosts() {
    awk -v count="$1" 'BEGIN { for (i = 0; i < count; i++)
        printf "11.%d.%d.%d host%d\n", i / 65536, i / 256 % 256, i % 256, i }'
}

# Each system has a wire of its own, with an asker and a host to find.
set_up_systems() {
    local host
    install_peers "$BUILD/peers"
    namedbg keygen key
    add_asker ours 10.0.1.1/24 tekname
    add_asker signed 10.0.2.1/24 tekname
    add_asker avahi 10.0.3.1/24 mdns4_minimal
    add_asker llmnr 10.0.4.1/24 resolve
    for host in ours:1 signed:2 avahi:3 llmnr:4; do
        add_host "${host%:*}b" "10.0.${host#*:}.2/24"
    done
    add_asker floor 10.0.5.1/24 floor
    add_asker nscd 10.0.5.2/24 files
    add_asker files 10.0.5.3/24 files
    add_asker files10k 10.0.5.4/24 files
    add_asker ours10k 10.0.5.5/24 tekname
    echo '10.0.1.2 b' | tee -a "$LAN"/{nscd,files}/etc/hosts >/dev/null
    many_hosts 10000 | tee -a "$LAN"/{files10k,ours10k}/etc/hosts >/dev/null
    echo "key-file = $LAN/key" | tee "$LAN"/signed{,b}/etc/tekname.conf >/dev/null

    start_daemons oursb signedb ours signed ours10k
    start_avahi avahib
    start_avahi avahi
    start_resolved llmnrb
    start_resolved llmnr
    start_nscd nscd
    wait_for on avahi getent ahosts avahib.local
    wait_for on llmnr getent ahosts llmnrb
}

# sample FILE HOST ARGUMENT...
sample() { on "$2" bench_lookup "${@:3}" >>"$1.us"; }

# In turns, so that a slow moment of the machine falls on all alike.
sample_steady_states() {
    local round
    for ((round = 0; round < 21; round++)); do
        sample floor floor steady hit b
        sample known ours steady hit oursb
        sample known_signed signed steady hit signedb
        sample known_10k ours10k steady hit host5000
        sample again ours steady miss nobody
        sample dotted ours steady miss www.example.org
        sample known_avahi avahi steady hit avahib.local
        sample known_llmnr llmnr steady hit llmnrb
        sample known_nscd nscd steady hit b
        sample known_files files steady hit b
        sample known_files_10k files10k steady hit host5000
        sample floor_threads floor steady hit b 2
        sample known_threads ours steady hit oursb 2
    done
}

# A new daemon has an empty cache. A sample does not count if an announcement came first.
sample_our_first_lookup() {
    stop_daemon "$1"
    start_daemon "$1"
    on "$1" bench_lookup first hit "$1b" "$1" >candidate
    [ "$(counter "$1" lookups)" -eq 0 ] || cat candidate >>"first_$1.us"
}

sample_first_lookups() {
    local round
    for ((round = 0; round < 101; round++)); do
        sample_our_first_lookup ours
        sample_our_first_lookup signed
    done
    for ((round = 0; round < 5; round++)); do
        stop_peer avahi
        start_avahi avahi
        sample first_avahi avahi first hit avahib.local avahi.local
        stop_peer llmnr
        start_resolved llmnr
        sample first_llmnr llmnr first hit llmnrb llmnr
    done
    for round in 1 2 3; do
        sample miss ours first miss "nobody$round" ours
        sample miss_avahi avahi first miss "nobody$round.local" avahi.local
        sample again_avahi avahi first miss "nobody$round.local" avahi.local
        sample miss_llmnr llmnr first miss "nobody$round" llmnr
        sample again_llmnr llmnr first miss "nobody$round" llmnr
    done
}

part_lookups() {
    local file
    set_up_systems
    sample_first_lookups
    sample_steady_states
    memory_of "${daemon_of[oursb]}" VmRSS >ours.kib
    memory_of "${peer_of[avahib]}" VmRSS >avahi.kib
    memory_of "${peer_of[llmnrb]}" VmRSS >llmnr.kib

    for file in *.us *.kib; do
        row "${file%.*}" "$(median "$file")" "${file#*.}"
    done
    echo
    target 'known name / floor' known.us floor.us '<=' 1.25
    target 'known name of 10,000 / floor' known_10k.us floor.us '<=' 1.25
    target 'known name, signed / unsigned' known_signed.us known.us '<=' 1.05
    target 'known name: Avahi / ours' known_avahi.us known.us '>=' 15
    target 'known name of 10,000: Avahi / ours' known_avahi.us known_10k.us '>=' 15
    target 'first lookup: Avahi / ours' first_avahi.us first_ours.us '>=' 50
    target 'first lookup, signed / unsigned' first_signed.us first_ours.us '<=' 1.5
    target 'first miss: Avahi / ours' miss_avahi.us miss.us '>=' 15
    target 'repeated miss / floor' again.us floor.us '<=' 1.25
    target 'dotted name / floor' dotted.us floor.us '<=' 1.25
    target 'resident memory: ours / Avahi' ours.kib avahi.kib '<' 1
}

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

part_daemon() {
    local clients lines
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    for lines in 0 100000 1000000; do
        seq -f '0.0.0.0 ads%.0f.example.com' "$lines" | start_with_hosts "a blocklist of $lines"
    done
    many_hosts 100000 | start_with_hosts '100000 entries'

    : >"$LAN/a/etc/hosts"
    start_daemon a
    for clients in 1 64; do
        for _ in 1 2 3 4 5; do on a bench_socket a "$clients"; done >rates
        row "1989 transactions, clients: $clients" "$(median rates)" 'a second'
    done

    on b lan_station names 10.0.1.255 100000
    on b lan_station junk 10.0.1.255 100000
    spawn a lan_client stall 2000 >stalled
    wait_for grep stalled stalled
    row 'under the floods of the tests' "$(memory_of "${daemon_of[a]}" VmHWM)" \
        "KiB at most, $(wc -l <"$LAN/a/log") lines logged"
}

part_loss() {
    local host round found=0
    add_two_networks
    for host in a b gw c; do
        lose_packets "$host" 20
    done
    start_daemons a gw c b
    PATIENCE=150 wait_for on a sh -c 'namedbg status | grep "^10.0.1.2 "'
    row 'lookups of an announced neighbour' "$(on a lan_resolver repeat b 10.0.1.2 1000 2>/dev/null)" ''

    for ((round = 0; round < 1000; round++)); do
        on a namedbg delete c 2>/dev/null || true
        ! on a getent ahostsv4 c >/dev/null || found=$((found + 1))
    done
    row 'first lookups across a gateway' "$found" 'of 1000 found'
}

# start_crowd PREFIX COUNT NET: the daemons wait for a lock, and so start together.
start_crowd() {
    local i
    for ((i = 1; i <= $2; i++)); do
        echo "$3.$i" >>"$1.addresses"
        echo "$1$i" >>"$1.names"
        add_host "$1$i" "$3.$i/24"
    done
    exec 9>"$1.gate"
    flock 9
    for ((i = 1; i <= $2; i++)); do
        spawn "$1$i" flock --shared --no-fork "$LAN/$1.gate" nameserver -f 2>"$LAN/$1$i/log"
    done
    started=$EPOCHREALTIME
    flock --unlock 9
}

resolves_all() { on "$2" lan_resolver follow <"$1.names" | cmp - "$1.addresses"; }

# total PREFIX COUNTER
total() {
    local host sum=0
    while read -r host; do
        sum=$((sum + $(counter "$host" "$2")))
    done <"$1.names"
    echo "$sum"
}

part_crowd() {
    local host prefix what minutes=4
    declare -A before
    start_crowd few 10 10.0.2
    start_crowd many 250 10.0.1
    while read -r host; do
        wait_for resolves_all many "$host"
    done <many.names
    row 'all 62,250 pairs of 250 daemons checked right' \
        "$(calculate "$EPOCHREALTIME - $started" 1)" 's after their start'
    row 'conflicts' "$(total many conflicts)" ''

    sleep 5 # Past the three announcements of a start.
    for what in few:sent few:received many:sent many:received; do
        before[$what]=$(total "${what%:*}" "${what#*:}")
    done
    sleep $((minutes * 60))
    for what in few:sent many:sent few:received many:received; do
        prefix=${what%:*}
        row "idle, ${what#*:} by one of $(wc -l <"$prefix.names") hosts" \
            "$(calculate "($(total "$prefix" "${what#*:}") - ${before[$what]}) / $minutes / $(wc -l <"$prefix.names")")" \
            'datagrams a minute'
    done
}

part_simulated() {
    bench_simulated
}

BUILD=$(realpath "$1")
if [ "${LAN_SANDBOX:-}" = yes ]; then
    lan_begin "$BUILD"
    "part_$2"
    exit "$missed"
fi

[ $# -gt 1 ] || set -- "$1" lookups daemon loss crowd simulated
echo "$(grep -m 1 -oP 'model name\s*: \K.*' /proc/cpuinfo), $(nproc) processors," \
    "Linux $(uname -r), $(getconf GNU_LIBC_VERSION)"
for part in "${@:2}"; do
    printf '\n== %s\n' "$part"
    if [ "$(type -t "part_$part")" != function ]; then
        echo 'no such part' >&2
        exit 64
    fi
    if [ "$part" = lookups ] && [ "$(id -u)" -ne 0 ]; then
        echo 'skipped: the peers change their user, which takes real root'
        continue
    fi
    [ "$part" != lookups ] || fetch_peers "$BUILD/peers"
    in_sandbox bash "$here/bench.sh" "$BUILD" "$part" || missed=1
done
[ "$missed" -eq 0 ]
