#!/bin/bash
# Runs the fuzzers of a build, one to each processor at a time.
# usage: fuzz.sh BUILD SECONDS|brief [NAME...]
# "brief" is a fixed number of runs from a fixed seed and an empty corpus, so that it repeats.
set -euo pipefail

build=$1 length=$2
shift 2
here=$(dirname "$0")

fuzz_one() {
    local name=$1 corpus=$build/corpus/$1 log=$build/fuzz_$1.log
    local arguments=(-max_len=2048 -timeout=20 -artifact_prefix="$build/$name-")

    if [ "$length" = brief ]; then
        corpus=$build/corpus/brief-$name
        rm -rf "$corpus"
        arguments+=(-seed=1989 -runs=10000 -len_control=0)
    else
        arguments+=(-max_total_time="$length")
    fi
    mkdir -p "$corpus"
    arguments+=("$corpus")
    [ ! -d "$here/seeds/$name" ] || arguments+=("$here/seeds/$name")

    if "$build/bin/fuzz_$name" "${arguments[@]}" >"$log" 2>&1; then
        echo "fuzz_$name: $(tail -n 1 "$log")"
    else
        tail -n 40 "$log"
        echo "fuzz_$name: FAILED; the input is saved as $build/$name-*"
        return 1
    fi
}

if [ $# -eq 1 ]; then
    fuzz_one "$1"
    exit
fi
[ $# -gt 0 ] || mapfile -t names < <(basename -s .c "$here"/fuzz_*.c | sed 's/^fuzz_//')
printf '%s\n' "$@" "${names[@]}" | xargs -n 1 -P "$(nproc)" "$0" "$build" "$length"
