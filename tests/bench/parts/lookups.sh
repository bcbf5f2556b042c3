# shellcheck shell=bash disable=SC2154 # lan.sh sets daemon_of
# What a program pays for getaddrinfo with us, and with each system that it might use instead.
# shellcheck source=tests/bench/peers.sh
. "$HERE/peers.sh"
# shellcheck source=tests/bench/settled.sh
. "$HERE/settled.sh"

prepare() {
    [ "$(id -u)" -eq 0 ] || skip 'the peers change their user, which takes real root'
    fetch_peers "$BUILD/peers"
}

# use_sources HOST SOURCES
use_sources() { echo "hosts: $2" >"$LAN/$1/etc/nsswitch.conf"; }

# add_asker HOST ADDRESS SOURCES
add_asker() {
    add_host "$1" "$2"
    use_sources "$1" "$3"
}

# add_pair HOST NET SOURCES: the asker and HOSTb, on a wire of their own. NET lacks the last number.
# Like most machines, they have link-local IPv6 addresses in any case.
add_pair() {
    local length=24
    [[ $2 != *:* ]] || length=64
    add_asker "$1" "${2}1/$length" "$3"
    add_host "$1b" "${2}2/$length"
    enable_ipv6 "$1" eth0
    enable_ipv6 "$1b" eth0
}

set_up_systems() {
    local host
    add_pair ours 10.0.1. tekname
    add_pair signed 10.0.2. tekname
    add_pair full 10.0.30. tekname
    add_pair avahi 10.0.3. mdns4_minimal
    add_pair llmnr 10.0.4. resolve
    add_pair ours6 fd00:1:: tekname
    add_pair avahi6 fd00:3:: mdns6_minimal
    add_asker floor 10.0.5.1/24 floor
    add_asker nscd 10.0.5.2/24 files
    add_asker files 10.0.5.3/24 files
    add_asker files10k 10.0.5.4/24 files
    add_asker ours10k 10.0.5.5/24 tekname
    add_host idle 10.0.6.1/24,fd00:6::1/64
    add_host idleavahi 10.0.7.1/24,fd00:7::1/64
    echo '10.0.1.2 b' | tee -a "$LAN"/{nscd,files}/etc/hosts >/dev/null
    many_hosts 10000 | tee -a "$LAN"/{files10k,ours10k}/etc/hosts >/dev/null
    sign signed signedb
    echo 'domain = cluster.example.org' | tee "$LAN"/{full,fullb}/etc/tekname.conf >/dev/null

    start_daemons oursb signedb ours6b fullb ours signed ours6 full ours10k idle
    for host in avahib avahi avahi6b avahi6 idleavahi; do
        start_avahi "$host"
    done
    start_resolved llmnrb
    start_resolved llmnr
    start_nscd nscd
    wait_for on ours6 getent ahosts ours6b
    wait_for on avahi getent ahosts avahib.local
    wait_for on avahi6 getent ahosts avahi6b.local
    wait_for on llmnr getent ahosts llmnrb
}

# sample FILE HOST ARGUMENT...
sample() { on "$2" bench_lookup "${@:3}" >>"$1.us"; }

# sample_pinned FILE HOST ARGUMENT...: for paired_ratio, since each processor has its own slow spells.
sample_pinned() { on "$2" taskset --cpu-list "$LAST_PROCESSOR" bench_lookup "${@:3}" >>"$1.us"; }

# sample_asking FILE HOST NAME: a first call, which counts only if the daemon sent something for it.
sample_asking() {
    local sent
    sent=$(counter "$2" sent)
    on "$2" bench_lookup first hit "$3" "$2" >candidate
    [ "$(counter "$2" sent)" -eq "$sent" ] || cat candidate >>"$1.us"
}

# In turns, so that a slow moment of the machine falls on all alike.
sample_steady_states() {
    local round
    for ((round = 0; round < 61; round++)); do
        sample_pinned known_signed signed steady hit signedb
        sample_pinned known ours steady hit oursb
        sample_pinned known_ipv6 ours6 steady hit ours6b
        sample_pinned floor floor steady hit b
        sample_pinned known_full full steady hit fullb.cluster.example.org
        sample_pinned known_10k ours10k steady hit host5000
        sample_pinned again ours steady miss nobody
        sample_pinned dotted ours steady miss www.example.org
        sample_pinned dotted_in_domain full steady miss www.cluster.example.org
        sample known_avahi avahi steady hit avahib.local
        sample known_avahi_ipv6 avahi6 steady hit avahi6b.local
        sample known_llmnr llmnr steady hit llmnrb
        sample known_nscd nscd steady hit b
        sample known_files files steady hit b
        sample known_files_10k files10k steady hit host5000
        sample floor_threads floor steady hit b 2
        sample known_threads ours steady hit oursb 2
    done
}

sample_first_lookups() {
    local round host
    for ((round = 0; round < 101; round++)); do
        for host in ours signed ours6; do
            on "$host" namedbg delete "${host}b" &>/dev/null || true
            sample_asking "first_$host" "$host" "${host}b"
        done
    done
    for ((round = 0; round < 5; round++)); do
        for host in avahi avahi6; do
            stop_peer "$host"
            start_avahi "$host"
            sample "first_$host" "$host" first hit "${host}b.local" "$host.local"
        done
        stop_peer llmnr
        start_resolved llmnr
        sample first_llmnr llmnr first hit llmnrb llmnr
    done
}

# The peers only wait, so they can do so side by side.
sample_misses_of_peers() {
    local round llmnr
    for round in 1 2 3; do
        {
            sample miss_llmnr llmnr first miss "nobody$round" llmnr
            sample again_llmnr llmnr first miss "nobody$round" llmnr
        } &
        llmnr=$!
        sample miss_avahi avahi first miss "nobody$round.local" avahi.local
        sample again_avahi avahi first miss "nobody$round.local" avahi.local
        wait "$llmnr"
    done
}

# wakes_of PID: of all its threads.
wakes_of() { awk '/^voluntary_ctxt/ { sum += $2 } END { print sum }' "/proc/$1"/task/*/status; }

# count_wakes FILE PID: in one minute after the first, in which a lone host announces itself often.
count_wakes() {
    local before
    sleep 60
    before=$(wakes_of "$2")
    sleep 60
    echo $(($(wakes_of "$2") - before)) >"$1.wakes"
}

check_targets() {
    paired_ratio 'known name / floor' known.us floor.us '<=' 1.25
    paired_ratio 'known name of 10,000 / floor' known_10k.us floor.us '<=' 1.25
    paired_ratio 'known name, in full / floor' known_full.us floor.us '<=' 1.25
    paired_ratio 'known name, IPv6 / floor' known_ipv6.us floor.us '<=' 1.25
    paired_ratio 'known name, signed / unsigned' known_signed.us known.us '<=' 1.05
    paired_ratio 'known name: Avahi / ours' known_avahi.us known.us '>=' 15
    paired_ratio 'known name of 10,000: Avahi / ours' known_avahi.us known_10k.us '>=' 15
    paired_ratio 'known name, IPv6: Avahi / ours' known_avahi_ipv6.us known_ipv6.us '>=' 15
    ratio 'first lookup: Avahi / ours' first_avahi.us first_ours.us '>=' 50
    ratio 'first lookup, IPv6: Avahi / ours' first_avahi6.us first_ours6.us '>=' 50
    ratio 'first lookup, signed / unsigned' first_signed.us first_ours.us '<=' 1.5
    ratio 'first miss, in doubt: Avahi / ours' miss_avahi.us miss_in_doubt.us '>=' 15
    paired_ratio 'repeated miss / floor' again.us floor.us '<=' 1.25
    paired_ratio 'dotted name / floor' dotted.us floor.us '<=' 1.25
    paired_ratio 'unknown name in our domain / floor' dotted_in_domain.us floor.us '<=' 1.25
    ratio 'resident memory: ours / Avahi' ours.kib avahi.kib '<' 1
    ratio 'resident memory, IPv6: ours / Avahi' ours6.kib avahi6.kib '<' 1
    check_settled_targets
}

part() {
    local file round host watchers=()
    doing 'starting the systems'
    install_peers "$BUILD/peers"
    start_settling
    set_up_systems
    # The LAN is too young for its picture to be whole.
    for round in 1 2 3; do
        sample miss_in_doubt ours first miss "nobody$round" ours
    done

    doing 'first lookups'
    sample_first_lookups
    count_wakes ours "${daemon_of[idle]}" &
    watchers+=("$!")
    count_wakes avahi "${peer_of[idleavahi]}" &
    watchers+=("$!")
    doing 'misses of Avahi and LLMNR, which take seconds each'
    sample_misses_of_peers
    doing 'repeated lookups'
    sample_steady_states
    for host in ours ours6; do
        memory_of "${daemon_of[${host}b]}" VmRSS >"$host.kib"
    done
    for host in avahi avahi6 llmnr; do
        memory_of "${peer_of[${host}b]}" VmRSS >"$host.kib"
    done
    doing 'on settled LANs: misses, DNS behind us, and old entries'
    sample_settled
    wait "${watchers[@]}"

    for file in *.us *.kib *.wakes; do
        row "${file%.*}" "$(median "$file")" "${file#*.}, median of $(wc -l <"$file")"
    done
    echo
    check_targets
}
