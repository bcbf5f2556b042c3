#!/bin/bash
# The benchmark. docs/performance.md explains it.
# usage: bench.sh BUILD [PART...]
#
# A part is a file parts/NAME.sh. Its function `part` runs in a sandbox of its own. Its function
# `prepare`, if it has one, runs before that, with the network, and may call `skip`.
set -euo pipefail
shopt -s inherit_errexit
HERE=$(realpath "$(dirname "$0")")
# shellcheck source=tests/lan/lan.sh
. "$HERE/../lan/lan.sh"
# shellcheck source=tests/bench/measure.sh
. "$HERE/measure.sh"

# Together these must stay under 8 minutes.
USUAL_PARTS=(lookups daemon loss dns)

prepare() { :; }

BUILD=$(realpath "$1")
shift
[ $# -gt 0 ] || set -- "${USUAL_PARTS[@]}"
for name; do
    if [ ! -f "$HERE/parts/$name.sh" ]; then
        echo "bench: no part \"$name\"; there are: $(basename -s .sh "$HERE"/parts/* | xargs)" >&2
        exit 64
    fi
done

if [ $# -gt 1 ]; then
    for name; do
        "$0" "$BUILD" "$name" || missed=1
    done
    echo "All parts took $SECONDS s."
    exit "$missed"
fi

# shellcheck source=/dev/null
. "$HERE/parts/$1.sh"
if [ "${LAN_SANDBOX:-}" = yes ]; then
    lan_begin "$BUILD"
    part
    exit "$missed"
fi

echo "== $1: $(grep -m 1 -oP 'model name\s*: \K.*' /proc/cpuinfo), $(nproc) processors," \
    "Linux $(uname -r), $(getconf GNU_LIBC_VERSION)"
prepare
in_sandbox bash "$HERE/bench.sh" "$BUILD" "$1" || missed=1
printf 'Part %s took %s s.\n\n' "$1" "$SECONDS"
exit "$missed"
