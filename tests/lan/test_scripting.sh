#!/bin/bash
# What an administrator scripts: namedbg hosts, wait and watch, and the completion of host names.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

# table HOST: without its times.
table() { on "$1" namedbg hosts 2>/dev/null | sed -E 's/ [0-9-]{10}T[0-9:]{5} / TIME /'; }
formatted() { on "$1" namedbg hosts --format "$2" 2>/dev/null; }

# start_site [FLAG...]: b has stopped, and c, which is beyond the gateway, shares a line.
start_site() {
    add_two_networks
    echo '10.0.2.9 printer lp' >>c/etc/hosts
    start_daemon a "$@"
    start_daemon b "$@"
    start_daemon gw "$@"
    start_daemon c --alias wiki "$@"
    on a namedbg wait b --timeout 20
    stop_daemon b
    wait_for prints 'NAME STATE SINCE ADDRESSES ALIASES
a up TIME 10.0.1.1
b down TIME 10.0.1.2
c up TIME 10.0.2.3 wiki
gw up TIME 10.0.1.254,10.0.2.254
printer line - 10.0.2.9 lp' table a
}

test_list_has_the_whole_site_in_each_format() {
    needs_programs jq
    start_site
    prints $'a\nb\nc\ngw\nprinter' formatted a names
    prints $'10.0.1.1 a\n10.0.1.2 b\n10.0.2.3 c wiki\n10.0.1.254 gw\n10.0.2.9 printer lp' \
        formatted a hosts
    says '^10.0.2.254 +gw$' formatted c hosts
    json '.hosts[2] | (now - .since | . >= 0 and . < 600) and del(.since) == {name: "c",
        source: "host", state: "up", addresses: ["10.0.2.3"], addresses6: [], aliases: ["wiki"]}' \
        on a namedbg hosts --json
    json '[.hosts[] | .source] == ["own", "host", "host", "host", "line"] and
        .hosts[4].since == null' on a namedbg hosts --json
}

test_list_says_when_it_may_be_incomplete() {
    needs_programs jq
    needs_ipv6
    add_host a fd00:1::1/64
    add_host b fd00:1::2/64
    start_daemons a b
    wait_for has_picture a
    omits incomplete on a namedbg hosts
    json '.complete and .problem == null and .hosts[1].addresses6 == ["fd00:1::2"]' \
        on a namedbg hosts --json

    connect a 10.0.1.1/24
    wait_for exits 0 '^namedbg: the list may be incomplete' on a namedbg hosts --format names
    json '.complete == false and .problem != null' on a namedbg hosts --json
}

# Ansible wants a home, a locale with UTF-8, and outputs that block.
inventory() {
    HOME=$LAN LC_ALL=C.UTF-8 ANSIBLE_INVENTORY_UNPARSED_FAILED=true \
        ansible-inventory --inventory "$1" --list </dev/null 2>complaints
}

test_ansible_reads_the_inventory() {
    needs_programs ansible-inventory jq
    sign
    start_site --key-file "$LAN/lan.key"
    formatted a ansible >site.ini
    json '.tekname_up.hosts == ["a", "c", "gw"] and .tekname_down.hosts == ["b"] and
        .tekname_line.hosts == ["printer"]' inventory site.ini
    prints '' cat complaints
}

test_longest_name_and_all_its_aliases_are_listed_and_waited_for() {
    local name aliases
    name=$(printf 'n%.0s' {1..63})
    aliases=$(echo site{1..64})
    add_two_networks
    start_daemons a gw
    start_daemon c --hostname "$name" --alias "${aliases// /,}"
    on a namedbg wait "$name" site64 --timeout 20
    wait_for says "^10.0.2.3 +$name $aliases\$" formatted a hosts
    says "^10.0.2.3 +$name $aliases\$" formatted c hosts
}

test_floating_name_is_never_written_beside_the_address_of_its_present_host() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24,10.0.1.100/24
    start_daemon a
    start_daemon b --alias db@10.0.1.100 --alias wiki
    on a namedbg wait db --timeout 20
    wait_for says '^b +up +TIME +10.0.1.2 +(db wiki|wiki db)$' table a
    prints $'10.0.1.1 a\n10.0.1.2 b wiki' formatted a hosts
    prints $'10.0.1.1 a\n10.0.1.2 b wiki' formatted b hosts
}

test_name_that_looks_like_an_option_reaches_no_script() {
    start_pair
    echo '10.0.1.9 -oops' >>b/etc/hosts
    wait_for says '^-oops +line' table a
    prints $'a\nb' formatted a names
    omits oops formatted a ansible
}

test_bad_command_lines_are_refused_with_the_cause() {
    exits 64 '"yaml" is not hosts, names or ansible' namedbg hosts --format yaml
    exits 64 'cannot be used together' namedbg hosts --json --format names
    exits 64 'usage: namedbg wait' namedbg wait
    exits 64 '--timeout: "soon" is not a number of seconds' namedbg wait b --timeout soon
    exits 64 '--timeout: "-1"' namedbg wait b --timeout -1
    exits 2 'a b: not found' namedbg wait 'a b'
    exits 69 'no nameserver' namedbg wait b
    exits 69 'no nameserver' namedbg hosts
}

test_wait_returns_when_the_last_host_has_started() {
    local waiter
    add_two_networks
    start_daemons a gw
    spawn a namedbg wait a b wiki 10.0.2.3
    waiter=$!
    start_daemon b
    stop_daemon a
    start_daemon a
    on a namedbg wait b gw --timeout 20
    kill -0 "$waiter"

    start_daemon c --alias wiki
    wait_for not test -e "/proc/$waiter/exe"
    wait "$waiter"
    resolves a wiki 10.0.2.3
}

test_wait_names_the_hosts_that_did_not_answer_and_refuses_a_line() {
    needs_programs jq
    start_site
    resolves a c 10.0.2.3
    exits 2 'printer cannot be waited for: it is only a line' on a namedbg wait c printer
    exits 2 'lp cannot be waited for' on a namedbg wait lp

    switch_off c
    with_status 1 on a namedbg wait gw b c nobody --timeout 2 >missing 2>reasons
    prints $'b\nc\nnobody' cat missing
    says 'b did not answer: it is down' cat reasons
    says 'nobody did not answer: no such host' cat reasons
    json '[.results[] | [.query, .answered, .state]] ==
        [["gw", true, "up"], ["b", false, "down"], ["nobody", false, null]]' \
        on a namedbg --json wait gw b nobody --timeout 2
}

test_wait_tells_a_terminal_what_it_is_waiting_for() {
    needs_programs script
    start_pair
    says 'waiting for typo: no such host' \
        on a script -qec 'namedbg wait b typo --timeout 5' /dev/null
    omits waiting with_status 1 on a namedbg wait b typo --timeout 2
}

test_hosts_file_that_was_made_from_the_list_hides_no_machine() {
    start_site
    formatted a hosts >pinned
    cat pinned >>a/etc/hosts
    wait_for shows a '^10.0.2.3 .* hosts '
    prints "$(tr -s ' ' <pinned)" formatted a hosts
    on a namedbg wait c gw --timeout 20
    exits 1 'b did not answer' on a namedbg wait b --timeout 1
    start_daemon b
    on a namedbg wait b --timeout 20
}

test_older_hosts_are_listed_and_waited_for() {
    needs_release 0.2
    add_two_networks
    start_daemons a gw
    with_release start_daemon b
    with_release start_daemon c
    on a namedbg wait b c --timeout 20
    says '^b +up +TIME +10.0.1.2$' table a
    says '^c +up +TIME +10.0.2.3$' table a
    exits 0 'may be incomplete' on a namedbg hosts
    exits 1 'too old for this command' on c namedbg hosts
    switch_off b
    exits 1 'b did not answer' on a namedbg wait b --timeout 3
}

comings_and_goings() {
    jq -r 'select(.event == ("up", "down")) | "\(.event) \(.text) \(.address)"' events
}

test_watch_tells_once_of_a_far_host_that_nobody_asks_for() {
    needs_programs jq
    add_two_networks
    start_daemons a gw
    on a namedbg wait gw --timeout 20
    spawn a namedbg --json watch >events 2>/dev/null
    wait_for grep watching events
    start_daemon c
    wait_for prints 'up c 10.0.2.3' comings_and_goings
    stop_daemon c
    wait_for prints $'up c 10.0.2.3\ndown c 10.0.2.3' comings_and_goings
}

# typed KEYS: the command line of a real bash on host a, after those keys and a Tab.
typed() {
    # shellcheck disable=SC2016 # for the inner shell
    printf '%s\t\001echo "<"\005">"\nexit\n' "$1" |
        on a env HOME="$LAN" TERM=dumb timeout 20 script -qec 'bash --rcfile bashrc -i' /dev/null |
        grep -aoP '^<\K.*?(?= ?>\r$)'
}

# completes_names FIRST_LINE: of ~/.bashrc, which the documented one follows.
completes_names() {
    needs_programs script
    add_two_networks
    echo '10.0.1.7 nas' >>a/etc/hosts
    start_daemons a gw
    start_daemon c --hostname webserver --alias 3wiki
    on a namedbg wait webserver --timeout 20
    # A host has a /tmp of its own, so it may not see the source tree.
    cp "$SOURCE/etc/ssh-completion.bash" .
    printf '%s\n' "$1" ". $LAN/ssh-completion.bash" ". $LAN/ssh-completion.bash" >bashrc

    prints 'ssh webserver' typed 'ssh we'
    prints 'ssh -v root@webserver' typed 'ssh -v root@we'
    prints 'ping 3wiki' typed 'ping 3w'
    prints 'ssh nas' typed 'ssh na'
    prints 'ssh nobody' typed 'ssh nobody'
    stop_daemon a
    prints 'ssh nas' typed 'ssh na'
}

test_tab_completes_host_names_in_a_plain_bash() { completes_names ''; }

test_tab_completes_host_names_beside_what_bash_completion_offers() {
    local package=/usr/share/bash-completion/bash_completion
    [ -e "$package" ] || skip 'bash-completion is not installed'
    mkdir .ssh
    echo 'Host bastion' >.ssh/config
    completes_names ". $package"
    prints 'ssh bastion' typed 'ssh bas'
    start_daemon a
    wait_for prints 'scp file webserver:' typed 'scp file we'
}

run_tests "$@"
