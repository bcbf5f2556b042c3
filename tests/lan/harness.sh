# shellcheck shell=bash
# A test file sources this, defines test_* functions, and ends with `run_tests "$@"`.
# usage: test_FILE.sh BUILD [TEST...]
# Each test gets a sandbox of its own, and fails at the first command that fails.
set -eEu -o pipefail
shopt -s inherit_errexit

SOURCE=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
SKIPPED=77
# shellcheck source=tests/lan/lan.sh
. "$SOURCE/tests/lan/lan.sh"

fail() {
    printf '%s\n' "$@" >&2
    return 1
}

skip() {
    echo "$1"
    exit "$SKIPPED"
}

needs_programs() {
    local program
    for program; do
        command -v "$program" >/dev/null || skip "$program is not installed"
    done
}

needs_ipv6() {
    [ -d /proc/sys/net/ipv6 ] || skip "this kernel has no IPv6"
}

needs_other_users() {
    setpriv --reuid 65534 true 2>/dev/null || skip "only real root has other users here"
}

# as_user HOST UID COMMAND...
as_user() {
    on "$1" setpriv --reuid "$2" --regid "$2" --clear-groups "${@:3}"
}

# with_status STATUS COMMAND...: succeeds if the command ends with that status, or one of several,
# as in 0|2. A check that output is absent needs a status too, or a crash would pass it.
with_status() {
    local status=0
    "${@:2}" || status=$?
    [[ $status =~ ^($1)$ ]] || fail "${*:2}" "expected: status $1" "got:      status $status"
}

# not COMMAND...: for a plain no, as grep and test give it. Not for the checks here, which fail in
# the same way when their command crashes.
not() { with_status 1 "$@"; }

# prints TEXT COMMAND...: on standard output, with status 0. Runs of blanks count as one.
prints() {
    local output status=0
    output=$("${@:2}" | tr -s ' \t' ' ') || status=$?
    if [ "$status" -ne 0 ] || [ "$output" != "$1" ]; then
        fail "${*:2}" "expected: $1" "got:      $output" "status:   $status"
    fi
}

# omits PATTERN COMMAND...: on both outputs, with status 0.
omits() {
    local output status=0
    output=$("${@:2}" 2>&1) || status=$?
    if [ "$status" -ne 0 ] || ! not grep -Eq -e "$1" <<<"$output" 2>/dev/null; then
        fail "${*:2}" "expected: status 0 and no $1" "got:      status $status and $output"
    fi
}

# says PATTERN COMMAND...: on either output, whatever its status.
says() {
    local output
    output=$("${@:2}" 2>&1) || true
    grep -Eq -e "$1" <<<"$output" || fail "${*:2}" "expected: $1" "got:      $output"
}

# exits STATUS PATTERN COMMAND...
exits() {
    local output status=0
    output=$("${@:3}" 2>&1) || status=$?
    if [ "$status" -ne "$1" ] || ! grep -Eq -e "$2" <<<"$output"; then
        fail "${*:3}" "expected: status $1 and $2" "got:      status $status and $output"
    fi
}

# json FILTER COMMAND...: the output is JSON, and the filter holds for it.
json() {
    local output
    output=$("${@:2}") || true
    if [ -z "$output" ] || ! jq -e "$1" <<<"$output" >/dev/null; then
        fail "${*:2}" "expected: $1" "got:      $output"
    fi
}

# getent_on HOST ARGUMENT...: getent has status 2 if it finds nothing, which is no failure here.
getent_on() { with_status '0|2' on "$1" getent "${@:2}"; }

# resolves HOST NAME ADDRESSES: through the real glibc; "" for none.
addresses_of() { getent_on "$1" ahostsv4 "$2" | awk '/STREAM/ { print $1 }' | sort | xargs; }
resolves() { prints "$3" addresses_of "$1" "$2"; }

# kill_daemon HOST: with no last word. It fails if the daemon had ended in some other way.
kill_daemon() { with_status 137 stop_daemon "$1" KILL; }

logged() { says "$2" cat "$LAN/$1/log"; }

# shows HOST PATTERN: a line of namedbg status.
shows() { says "$2" on "$1" namedbg status; }

# begin_lookups HOST NAME ADDRESS [COMMAND...]: without pause, until end_lookups.
begin_lookups() {
    spawn "$1" "${@:4}" lan_resolver repeat "$2" "$3" 0 >"$LAN/tally" 2>"$LAN/looking"
    looker=$!
    wait_for grep -q running "$LAN/looking"
}

# end_lookups [PATTERN]: by default, that all were right.
end_lookups() {
    kill "$looker"
    wait "$looker"
    rm "$LAN/looking"
    says "${1:-right [1-9][0-9]* missing 0 wrong 0}" cat "$LAN/tally"
}

# a at 10.0.1.1 and b at 10.0.1.2, whose daemons run with these flags and know each other.
start_pair() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon a "$@"
    start_daemon b "$@"
    wait_for shows a '^10.0.1.2 '
    wait_for resolves b a 10.0.1.1
}

show_context() {
    local frame=0 log
    while caller "$frame"; do
        frame=$((frame + 1))
    done
    for log in "$LAN"/*/log; do
        [ ! -s "$log" ] || tail -v -n 25 "$log"
    done
}

run_one() {
    local host
    BUILD=$1
    trap '[ "$BASH_SUBSHELL" -gt 0 ] || show_context' ERR
    lan_begin "$BUILD"
    "$2"
    # Which also shows that none has crashed or leaked.
    for host in "${!daemon_of[@]}"; do
        stop_daemon "$host"
    done
}

run_tests() {
    local build name output status tests=("${@:2}") passed=0 failed=0 skipped=0
    build=$(realpath "$1")
    if [ "${LAN_SANDBOX:-}" = yes ]; then
        run_one "$build" "$2"
        return
    fi

    [ $# -gt 1 ] || mapfile -t tests < <(grep -oP '^test_\w+' "$0")
    for name in "${tests[@]}"; do
        status=0
        if output=$(in_sandbox true 2>&1); then
            output=$(in_sandbox bash "$(realpath "$0")" "$build" "$name" 2>&1 </dev/null) || status=$?
        else
            status=$SKIPPED
        fi

        if [ "$status" -eq 0 ]; then
            echo "ok      $name"
            passed=$((passed + 1))
        elif [ "$status" -eq "$SKIPPED" ] && [ "${CI:-}" != true ]; then
            echo "skipped $name: $output"
            skipped=$((skipped + 1))
        else
            printf 'FAILED  %s\n%s\n' "$name" "$output"
            failed=$((failed + 1))
        fi
    done
    echo "$passed passed, $failed failed, $skipped skipped"
    [ "$failed" -eq 0 ] || exit 1
    [ "$skipped" -eq 0 ] || exit "$SKIPPED"
}
