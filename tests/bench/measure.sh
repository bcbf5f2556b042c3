# shellcheck shell=bash
# What the parts of the benchmark share: figures, targets, and ways to set up hosts.

missed=0

# Progress goes to standard error, so that standard output has the figures alone.
doing() { printf '[%3d s] %s\n' "$SECONDS" "$*" >&2; }

skip() {
    echo "skipped: $1"
    exit 0
}

# calculate EXPRESSION [DECIMALS]
calculate() { awk "BEGIN { printf \"%.${2:-2}f\", ($1) }"; }

# median FILE: of its samples, one to a line. Without any, it fails.
median() {
    sort -g "$1" | awk '{ value[NR] = $1 } END { print value[int((NR + 1) / 2)]; exit NR == 0 }'
}

# row TEXT VALUE UNIT
row() { printf '%-56s %12s %s\n' "$@"; }

# target TEXT VALUE UNIT COMPARISON BOUND: a row that fails the benchmark unless it holds.
target() {
    local verdict=met
    if [[ ! $2 =~ ^[0-9.]+$ ]] || [ "$(calculate "$2 $4 $5" 0)" -eq 0 ]; then
        verdict=MISSED
        # shellcheck disable=SC2034 # the exit status of bench.sh
        missed=1
    fi
    row "$1" "$2" "$3  (target $4 $5: $verdict)"
}

# ratio TEXT NUMERATOR DENOMINATOR COMPARISON BOUND: a target for two files of samples.
ratio() { target "$1" "$(calculate "$(median "$2") / $(median "$3")" 3)" x "${@:4}"; }

# paired_ratio TEXT NUMERATOR DENOMINATOR COMPARISON BOUND: for files with a sample of each round.
# A shared processor has slow spells that last for seconds. They cancel out within a round, while
# the medians of the two files may fall one in a slow spell and the other outside it.
paired_ratio() {
    paste "$2" "$3" | awk '{ print $1 / $2 }' >ratios
    target "$1" "$(calculate "$(median ratios)" 3)" x "${@:4}"
}

# The first and the last of those that we may use.
PROCESSORS=$(awk '$1 == "Cpus_allowed_list:" { print $2 }' /proc/self/status)
# shellcheck disable=SC2034 # for the parts
FIRST_PROCESSOR=${PROCESSORS%%[-,]*} LAST_PROCESSOR=${PROCESSORS##*[-,]}

many_hosts() {
    awk -v count="$1" 'BEGIN { for (i = 0; i < count; i++)
        printf "11.%d.%d.%d host%d\n", i / 65536, i / 256 % 256, i % 256, i }'
}

# sign HOST...: before their daemons start.
sign() {
    local host
    [ -e "$LAN/key" ] || namedbg keygen "$LAN/key"
    for host; do
        echo "key-file = $LAN/key" >>"$LAN/$host/etc/tekname.conf"
    done
}

is_whole() { on "$1" namedbg --json status | jq -e .picture.whole; }

# wait_until_whole HOST...: which comes some 80 s after the start of their LAN.
wait_until_whole() {
    local host
    for host; do
        PATIENCE=120 wait_for is_whole "$host"
    done
}
