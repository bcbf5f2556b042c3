#!/bin/bash
# This tree beside release 0.1, and in the place of 0.1 and of 0.2. test_mixed.sh has it beside 0.2,
# and the package's upgrade is in tests/package.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

# start_old HOST [FLAG...]
start_old() {
    with_release start_daemon "$@"
    prints "$RELEASE/bin/nameserver" readlink "/proc/${daemon_of[$1]}/exe"
}

# finds HOST NAME ADDRESS: by name and in reverse.
finds() {
    wait_for resolves "$@"
    wait_for says "^$3 +$2( |$)" on "$1" getent hosts "$3"
}

# Old and new find each other on one network and through a new gateway, and then an old one.
mix_releases() {
    add_two_networks
    echo '10.0.2.9 printer' >>c/etc/hosts
    start_old a "$@"
    start_daemon b "$@"
    start_daemon gw "$@"
    start_old c "$@"
    with_release finds a b 10.0.1.2
    with_release finds a c 10.0.2.3
    with_release finds c b 10.0.1.2
    finds b a 10.0.1.1
    finds b c 10.0.2.3
    finds b printer 10.0.2.9
    prints 0 counter b conflicts
    prints 0 with_release counter a conflicts
    omits '^fault' with_release on a namedbg doctor

    # Under new names, which nobody can have learned.
    stop_daemon gw
    stop_daemon c
    start_old gw "$@"
    start_daemon c --hostname far "$@"
    finds b far 10.0.2.3
    with_release finds a far 10.0.2.3
    finds c a 10.0.1.1
    finds c b 10.0.1.2
}

test_releases_find_each_other_as_neighbours_and_through_either_gateway() {
    needs_release
    mix_releases
}

test_releases_find_each_other_with_a_key_that_the_old_one_made() {
    needs_release
    with_release namedbg keygen key
    mix_releases --key-file "$LAN/key"
}

# next_answer_is NAME ADDRESS: of the program that the test keeps running.
next_answer_is() {
    local answer
    echo "$1" >&7
    read -r answer <&8
    [ "$answer" = "$2" ] || fail "$1 is $answer, not $2"
}

loaded_module_serves_after_the_upgrade() {
    needs_release "$1"
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    echo '10.0.1.9 printer' >>a/etc/hosts
    start_old a
    start_daemon b
    mkfifo names answers
    with_release spawn a sh -c 'exec lan_resolver follow <names >answers'
    exec 7>names 8<answers
    wait_for next_answer_is b 10.0.1.2
    says "$RELEASE/lib/libnss_tekname" cat "/proc/$!/maps"

    stop_daemon a
    start_daemon a
    wait_for next_answer_is b 10.0.1.2
    next_answer_is printer 10.0.1.9
    next_answer_is nobody -
    stop_daemon b
    start_daemon b --hostname renamed
    wait_for next_answer_is renamed 10.0.1.2
    wait_for next_answer_is b -
}

test_loaded_module_of_0_1_serves_after_the_upgrade() { loaded_module_serves_after_the_upgrade 0.1; }
test_loaded_module_of_0_2_serves_after_the_upgrade() { loaded_module_serves_after_the_upgrade 0.2; }

# Between the unpacking of a package and the restart of its daemon.
new_module_works_with_the_old_daemon() {
    needs_release "$1"
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_old a
    start_daemon b
    finds a b 10.0.1.2
    resolves a nobody ''
}

test_new_module_works_with_a_daemon_of_0_1() { new_module_works_with_the_old_daemon 0.1; }
test_new_module_works_with_a_daemon_of_0_2() { new_module_works_with_the_old_daemon 0.2; }

exports_of() { nm --dynamic --defined-only --just-symbols "$1" | sort; }

old_programs_run_on_the_new_library_and_daemon() {
    local old preload library
    needs_release "$1"
    old=$RELEASE_TREE/source
    for library in libnsclient.so.1 libnss_tekname.so.2; do
        exports_of "$RELEASE/lib/$library" >exported
        says tekname_ cat exported
        prints '' comm -23 exported <(exports_of "lib/$library")
    done

    start_pair
    cc -I "$old/libnsclient/include" -o example "$old/tests/package/example/example.c" \
        -L "$RELEASE/lib" -lnsclient
    says "$LAN/lib/libnsclient.so.1" ldd example
    preload=$(ldd lib/libnsclient.so.1 | grep -o '/.*libasan[^ ]*' || true)
    prints '10.0.1.2 b' on a env LD_PRELOAD="$preload" ./example b
    exits 0 '10.0.1.2' on a "$RELEASE/bin/namedbg" lookup b
    exits 0 '^10.0.1.2 ' on a "$RELEASE/bin/namedbg" status
    exits 0 '^received ' on a "$RELEASE/bin/namedbg" stats
    on a "$RELEASE/bin/namedbg" delete b
}

test_programs_of_0_1_still_run() { old_programs_run_on_the_new_library_and_daemon 0.1; }
test_programs_of_0_2_still_run() { old_programs_run_on_the_new_library_and_daemon 0.2; }

# Its sample file with each setting switched on, and each key of a rotation.
old_configuration_and_key_files_open() {
    needs_release "$1"
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    with_release namedbg keygen first
    with_release namedbg keygen second
    cat first second >a/etc/tekname.key
    sed -E 's/^# ?([a-z-]+ = )/\1/; /^(user|hostname) /d' \
        "$RELEASE_TREE/source/etc/tekname.conf" >a/etc/tekname.conf
    says '^key-file = /etc/tekname.key' cat a/etc/tekname.conf
    chmod 600 a/etc/tekname.key
    start_old a
    stop_daemon a

    start_daemon a
    start_old b --key-file "$LAN/first"
    finds a b 10.0.1.2
    with_release finds b a 10.0.1.1
}

test_files_of_0_1_under_etc_still_open() { old_configuration_and_key_files_open 0.1; }
test_files_of_0_2_under_etc_still_open() { old_configuration_and_key_files_open 0.2; }

identity_of() { grep -E "^(id|$1) [1-9]" "$LAN/$1/run/tekname/socket.badge"; }

# The rival has run for longer than the new daemon, so only the old one's tenure keeps the name.
test_name_stays_with_a_host_by_what_0_2_left_under_run() {
    local before
    needs_release 0.2
    add_host web 10.0.1.1/24
    add_host rival 10.0.1.2/24
    add_host c 10.0.1.3/24
    start_old web
    before=$(identity_of web)
    start_daemon c
    finds c web 10.0.1.1
    start_daemon rival --hostname web
    wait_for shows rival 'conflict$'

    kill_daemon web
    test -S web/run/tekname/socket
    start_daemon web
    prints "$before" identity_of web
    stop_daemon c
    start_daemon c
    wait_for shows c '^10.0.1.2 .*conflict$'
    resolves c web 10.0.1.1
    exits 0 10.0.1.3 on web namedbg -l /tmp/name_socket lookup c
}

test_alias_stays_given_up_by_what_0_2_left_under_var_lib() {
    needs_release 0.2
    add_host db 10.0.1.1/24
    add_host db0 10.0.1.2/24
    start_old db
    with_release resolves db db0 10.0.1.1
    start_old db0
    wait_for with_release resolves db db0 10.0.1.2
    stop_daemon db0
    stop_daemon db

    rm -r db/run/tekname
    start_daemon db
    resolves db db0 ''
    resolves db dbeth0 10.0.1.1
    omits ignoring cat db/log
}

exceeds_requests() { [ "$(counter a local_requests)" -gt "$1" ]; }

# It cannot read our table, so it must find that out and take the socket.
test_loaded_module_of_0_2_misses_no_lookup_during_the_upgrade() {
    needs_release 0.2
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_old a
    start_daemon b
    wait_for with_release resolves a b 10.0.1.2
    with_release begin_lookups a b 10.0.1.2
    stop_daemon a
    start_daemon a
    wait_for exceeds_requests 1000
    end_lookups
    with_release resolves a b 10.0.1.2
    on b hostname renamed
    wait_for with_release resolves a renamed 10.0.1.2
    wait_for with_release resolves a b ''
}

run_tests "$@"
