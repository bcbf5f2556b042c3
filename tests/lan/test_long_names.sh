#!/bin/bash
# Names that version 3 has no room for, among hosts of every age.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

RUNNER=runner-abcdefgh-project-1234-concurrent-0
LONGEST=$(printf 'l%062d' 7)

test_long_name_works_in_the_switch_the_front_and_namedbg() {
    needs_programs dig
    add_two_networks
    on c hostname "$LONGEST"
    echo "10.0.2.9 $RUNNER" >>c/etc/hosts
    start_daemons gw c
    start_daemon a --dns-listen 127.0.0.1
    wait_for resolves a "$LONGEST" 10.0.2.3
    is_named a 10.0.2.3 "$LONGEST"
    resolves a "$RUNNER" 10.0.2.9
    resolves a "${LONGEST:0:31}" ''
    prints 10.0.2.3 on a dig +short @127.0.0.1 "$LONGEST.lan.internal"
    prints "$LONGEST.lan.internal." on a dig +short @127.0.0.1 -x 10.0.2.3
    says "^10.0.2.3 +$LONGEST\$" on a namedbg lookup "$LONGEST"
    says "^10.0.2.3 +$LONGEST " on a namedbg status
    says "10.0.2.3 +$LONGEST\$" on a namedbg probe "$LONGEST"
    says "^10.0.2.3 +$LONGEST\$" on a getent hosts
    omits '^fault' on c namedbg doctor
}

pass_through_a_gateway_with_a_long_name() {
    add_two_networks
    on gw hostname "$LONGEST"
    on b hostname "$RUNNER"
    with_release start_daemon a "$@"
    start_daemon gw "$@"
    start_daemon b --alias ci "$@"
    start_daemon c "$@"
    with_release wait_for resolves a c 10.0.2.3
    with_release wait_for resolves a ci 10.0.1.2
    with_release is_named a 10.0.1.2 ci
    with_release omits 'runner|l000|^10.0.1.254' on a namedbg status
    with_release prints 0 counter a conflicts
    wait_for resolves c a 10.0.1.1
    wait_for resolves c "$RUNNER" 10.0.1.2
    is_named gw 10.0.1.2 "$RUNNER"
    prints 0 counter gw conflicts

    # A program that has loaded the old module, beside the new daemon.
    with_release is_named gw 10.0.1.2 ci
}

test_release_0_1_finds_a_long_name_by_its_alias_and_uses_it_as_a_gateway() {
    needs_release 0.1
    pass_through_a_gateway_with_a_long_name
}

test_release_0_2_does_so_too_and_takes_its_card() {
    needs_release 0.2
    namedbg keygen key >/dev/null
    pass_through_a_gateway_with_a_long_name --key-file "$LAN/key"
    with_release prints 0 counter a dropped_malformed
}

run_tests "$@"
