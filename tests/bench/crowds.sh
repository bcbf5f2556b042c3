# shellcheck shell=bash
# Many real daemons on one wire. The hosts of the crowd NAME are NAME1, NAME2 and so on.

# So many hosts keep two processors busy for a while.
export PATIENCE=120

# join_wire HOST ADDRESS [COMMAND]: connects it, and applies the command to it.
join_wire() {
    connect "$1" "$2"
    "${3:-true}" "$1"
}

# add_crowd NAME COUNT NET [COMMAND]: with the host NAME, which only counts the broadcasts.
# The kernel takes up to a second to bring up a link, so they are joined side by side.
add_crowd() {
    local i joiner joiners=()
    add_host "$1"
    join_wire "$1" "$3.254/24" "${@:4}"
    for ((i = 1; i <= $2; i++)); do
        echo "$3.$i" >>"$1.addresses"
        echo "$1$i" >>"$1.names"
        add_host "$1$i"
        join_wire "$1$i" "$3.$i/24" "${@:4}" &
        joiners+=("$!")
    done
    for joiner in "${joiners[@]}"; do
        wait "$joiner"
    done
    on "$1" nft 'table inet heard {
        counter both { }
        counter six { }
        chain prerouting {
            type filter hook prerouting priority 0
            udp dport 515 counter name both
            udp dport 515 meta nfproto ipv6 counter name six
        }
    }'
}

# for_each NAME COMMAND...: with each of its hosts as the first argument.
for_each() {
    local host
    for host in $(<"$1.names"); do
        "$2" "$host" "${@:3}"
    done
}

launch_behind_gate() {
    spawn "$1" flock --shared --no-fork "$LAN/$2.gate" \
        env "LD_PRELOAD=${DAEMON_PRELOAD:-}" nameserver -f 2>"$LAN/$1/log" 9>&-
}

all_wait_at_gate() { [ "$(pgrep -cf "^flock .*/$1.gate")" -eq "$(wc -l <"$1.names")" ]; }

# start_crowd NAME: the daemons wait for a lock, and so start together.
start_crowd() {
    exec 9>"$1.gate"
    flock 9
    for_each "$1" launch_behind_gate "$1"
    wait_for all_wait_at_gate "$1"
    exec 9>&-
}

# What a host gives for each name of its crowd, one to a line.
answers_of() { on "$1" lan_resolver follow <"$2.names"; }

# per_host NAME TOTAL
per_host() { calculate "$2 / $(wc -l <"$1.names")"; }

# total NAME COUNTER
total() { for_each "$1" counter "$2" | awk '{ sum += $1 } END { print sum }'; }

# broadcasts NAME both|six: of both families, or of IPv6.
broadcasts() { on "$1" nft list counter inet heard "$2" | grep -oP 'packets \K\d+'; }

resolves_all() { answers_of "$1" "$2" | cmp - "$2.addresses"; }
wait_until_right() { wait_for resolves_all "$@"; }

# measure_start NAME: leaves the broadcasts of an average host in NAME.start.
measure_start() {
    local started size
    size=$(wc -l <"$1.names")
    doing "starting $size daemons together, until their picture is whole"
    start_crowd "$1"
    started=$EPOCHREALTIME
    for_each "$1" wait_until_right "$1"
    row "$size hosts: all pairs checked right" "$(calculate "$EPOCHREALTIME - $started" 1)" \
        's after the start'
    for_each "$1" wait_until_whole
    row "$size hosts: all checked whole" "$(calculate "$EPOCHREALTIME - $started" 1)" \
        's after the start'
    per_host "$1" "$(broadcasts "$1" both)" >"$1.start"
    row "$size hosts: broadcast by each until then" "$(<"$1.start")" datagrams
    row "$size hosts: sent by each until then" "$(per_host "$1" "$(total "$1" sent)")" datagrams
    target "$size hosts: conflicts" "$(total "$1" conflicts)" '' == 0
}

# take_readings NAME: adds a line with the time and the count to each of three files.
take_readings() {
    echo "$EPOCHREALTIME $(broadcasts "$1" six)" >>"$1.ipv6"
    echo "$EPOCHREALTIME $(total "$1" sent)" >>"$1.sent"
    echo "$EPOCHREALTIME $(total "$1" received)" >>"$1.received"
}

# rate NAME READING: for each host and minute, between the two readings.
rate() {
    per_host "$1" "$(awk 'NR == 2 { print 60 * ($2 - count) / ($1 - time) } { time = $1; count = $2 }' "$1.$2")"
}

# measure_idle NAME MINUTES: each host is on two networks, one of each family.
measure_idle() {
    local size
    size=$(wc -l <"$1.names")
    take_readings "$1"
    doing "watching $size idle daemons for $2 minutes"
    sleep "$2m"
    take_readings "$1"
    target "$size hosts: sent by each, idle, IPv4" "$(calculate "$(rate "$1" sent) - $(rate "$1" ipv6)")" \
        'a minute' '<=' 3
    target "$size hosts: sent by each, idle, IPv6" "$(rate "$1" ipv6)" 'a minute' '<=' 3
    row "$size hosts: received by each, idle" "$(rate "$1" received)" 'a minute'
}

# Like most machines, it gets a link-local IPv6 address too.
add_ipv6() { enable_ipv6 "$1" eth0; }

# compare_crowds [COMMAND]: of 10 hosts and of 250, or $BENCH_CROWD. The command is first applied to
# each host.
compare_crowds() {
    local few size=${BENCH_CROWD:-250}
    doing "making $((size + 10)) hosts"
    add_crowd few 10 10.0.2 add_ipv6
    add_crowd many "$size" 10.0.1 add_ipv6
    for_each few "${1:-true}"
    for_each many "${1:-true}"

    (
        measure_start few
        measure_idle few 3
        exit "$missed"
    ) >few.figures &
    few=$!
    measure_start many
    measure_idle many 3
    wait "$few" || missed=1
    cat few.figures
    # In a storm, what each host broadcasts grows with their number.
    ratio "broadcasts of a host at the start: $size hosts / 10" many.start few.start '<=' 2
}
