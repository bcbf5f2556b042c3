#!/bin/bash
# Starting, stopping and reloading the daemon, and what it says to bad input.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

test_bad_flag_or_value_is_named_and_exits_64() {
    add_host a
    exits 64 'unknown option -x' on a nameserver -x
    exits 64 'unknown option --colour' on a nameserver --colour
    exits 64 'option -p needs a value' on a nameserver -p
    exits 64 '-r .*"0" is not a whole number' on a nameserver -r0
    exits 64 '-t .*"soon"' on a nameserver -t soon
    exits 64 '-p .*"70000"' on a nameserver -p 70000
    exits 64 '--nss-wait: "-1"' on a nameserver --nss-wait=-1
    exits 64 '--hostname: invalid hostname "a\\x1b"' on a nameserver --hostname $'a\e'
    exits 64 'longer than 107 bytes' on a nameserver -l "/tmp/$(printf '%0200d' 0)"
    exits 64 'unexpected argument "start"' on a nameserver start
    exits 0 '--key-file' on a nameserver --help
    exits 0 'tekname. [0-9]' on a nameserver --version
}

test_diagnostics_of_1989() {
    add_host a 10.0.1.1/24
    on a hostname localhost
    exits 1 'hostname not set!!' on a nameserver
    on a hostname "$(printf 'n%063d' 0)"
    exits 1 'invalid hostname .*longer than 63.*--hostname' on a nameserver
    start_daemon a --hostname given.example.org
    omits services cat "$LAN/a/log"
    resolves a given 10.0.1.1
}

test_port_comes_from_the_flag_or_else_the_services_database() {
    add_host a 10.0.1.1/24
    echo 'tekname 5150/udp' >>"$LAN/a/etc/services"
    start_daemon a
    says ':5150 ' on a ss -uln
    not grep services "$LAN/a/log"
    stop_daemon a
    start_daemon a -p5151
    says ':5151 ' on a ss -uln
}

test_detached_daemon_serves_when_its_parent_exits_and_logs_to_syslog() {
    needs_programs socat
    add_host a 10.0.1.1/24
    on a mount -t tmpfs dev /dev
    on a touch /dev/null
    spawn a socat -u UNIX-RECV:/dev/log,mode=666 "CREATE:$LAN/syslog"
    wait_for on a test -S /dev/log

    on a nameserver
    resolves a a 10.0.1.1
    wait_for says 'nameserver\[[0-9]+\]: serving a at 10.0.1.1' cat syslog
    exits 1 'already running' on a nameserver

    kill "$(grep -oP -m 1 'nameserver\[\K[0-9]+' syslog | head -n 1)"
    wait_for not test -e "$LAN/a/run/tekname/socket"
}

test_debug_mode_has_its_own_socket_and_port_and_logs_every_message() {
    add_host a 10.0.1.1/24
    start_daemon a
    spawn a nameserver -d -r1 -t0.05 2>debug.log
    wait_for on a namedbg -d status
    says ':1163 ' on a ss -uln
    exits 2 'nobody: not found' on a namedbg -l /tmp/name_debug lookup nobody
    says 'sent 10.0.1.255: GETNAME id .* nobody for 10.0.1.1' cat debug.log
    kill $!
    wait $!
}

test_readiness_is_notified_only_once_it_serves() {
    needs_programs socat
    add_host a 10.0.1.1/24
    spawn a socat -u UNIX-RECV:/run/notify,mode=666 "CREATE:$LAN/notified"
    wait_for test -S "$LAN/a/run/notify"
    NOTIFY_SOCKET=/run/notify launch_daemon a
    wait_for grep READY=1 notified
    resolves a a 10.0.1.1
}

test_clean_stop_leaves_only_what_a_successor_needs() {
    add_host a 10.0.1.1/24
    start_daemon a
    stop_daemon a
    prints $'socket.badge\nsocket.table' ls -A "$LAN/a/run/tekname"
    exits 69 'no nameserver is running' on a namedbg status
}

test_second_daemon_says_so_and_leaves_the_first_alone() {
    start_pair
    exits 1 'already running on /run/tekname/socket' on a nameserver -f -p 5000
    exits 1 'cannot bind UDP port 515: address already in use' on a nameserver -f -l /tmp/second
    kill -STOP "${daemon_of[a]}"
    exits 1 'already running' on a nameserver -f -p 5000
    kill -CONT "${daemon_of[a]}"
    test -e "$LAN/a/run/tekname/socket.table"
    not test -e "$LAN/a/tmp/second"
    exits 0 10.0.1.2 on a namedbg lookup b
}

test_socket_may_have_the_longest_path_that_fits() {
    local path
    path=/tmp/$(printf 's%.0s' {1..102})
    add_host a 10.0.1.1/24
    export TEKNAME_SOCKET=$path
    start_daemon a -l "$path"
    resolves a a 10.0.1.1
}

test_socket_left_by_a_kill_is_replaced() {
    start_pair
    kill_daemon a
    start_daemon a
    resolves a b 10.0.1.2
}

test_path_that_is_no_socket_is_never_removed() {
    add_host a
    echo precious >"$LAN/a/tmp/file"
    exits 1 '/tmp/file exists and is not a socket' on a nameserver -l /tmp/file
    exits 1 'cannot listen on /nowhere/socket: No such file' on a nameserver -l /nowhere/socket
    prints precious cat "$LAN/a/tmp/file"
}

test_bad_configuration_stops_the_start_with_file_line_and_cause() {
    add_host a
    printf '# fine\ncolour = red\n' >"$LAN/a/etc/tekname.conf"
    exits 1 '/etc/tekname.conf:2: colour: unknown setting' on a nameserver
    exits 1 '/etc/other.conf: cannot be read: No such file' on a nameserver -c /etc/other.conf
    exits 1 'no such user "ghost"' on a nameserver -c /dev/null --user ghost
}

test_sample_configuration_is_valid_with_every_line_switched_on() {
    add_host a 10.0.1.1/24
    sed -E 's/^#([a-z0-9-]+ = )/\1/; /^(key-file|peer|user)/d' "$SOURCE/etc/tekname.conf" \
        >"$LAN/a/etc/tekname.conf"
    start_daemon a
    resolves a myhost 10.0.1.1
}

test_command_line_wins_over_the_file() {
    add_host a 10.0.1.1/24 10.0.2.1/24
    printf 'hostname = filed\r\ninterface = eth0\r\n' >"$LAN/a/etc/tekname.conf"
    start_daemon a --interface eth1
    resolves a filed 10.0.2.1
}

test_settings_are_taken_as_people_type_them() {
    add_host a 10.0.1.1/24 10.0.2.1/24 10.0.3.1/24
    printf '%s\n' 'nss-wait = 300ms' 'timeout = 3s' no_forward 'interface = eth0, eth1' \
        'ignore-interface = ["eth1@if5"]' >"$LAN/a/etc/tekname.conf"
    start_daemon a --no-forward=yes
    resolves a a 10.0.1.1
}

reload_with() {
    printf '%s\n' "$@" >"$LAN/a/etc/tekname.conf"
    kill -HUP "${daemon_of[a]}"
}

test_uplink_is_ignored_however_its_pattern_was_typed() {
    local pattern count=0
    add_host a 10.0.1.1/24 10.0.2.1/24
    start_daemon a
    for pattern in 10.0.2.0/24 eth1@if5 eth1: 'eth1;' '["eth1"]' $'\xe2\x80\x9ceth1\xe2\x80\x9d' $'eth1\xc2\xa0'; do
        count=$((count + 1))
        reload_with "hostname = round$count" "ignore-interface = $pattern"
        wait_for resolves a "round$count" 10.0.1.1
    done
    not grep 'matches nothing' "$LAN/a/log"
}

test_pattern_that_cannot_be_meant_is_a_warning_and_a_sound_one_is_not() {
    add_host a 10.0.1.1/24
    plug a odd+name spare
    start_daemon a --ignore-interface '10.0.2.*' --ignore-interface 'wlan*,odd+name'
    logged a 'ignore-interface: "10.0.2.\*" matches nothing: .* such as 10.0.2.0/24'
    prints 1 grep -c 'matches nothing' "$LAN/a/log"
}

test_reload_takes_what_it_can_and_names_what_needs_a_restart() {
    start_pair
    reload_with 'hostname = renamed' 'port = 5000' 'socket = /tmp/other'
    wait_for resolves b renamed 10.0.1.1
    logged a 'change of port needs a restart'
    logged a 'change of socket needs a restart'

    reload_with 'hostname = never' 'tries = many'
    wait_for logged a 'the old settings stay'
    logged a '/etc/tekname.conf:2: tries: "many"'
    resolves a renamed 10.0.1.1
}

run_tests "$@"
