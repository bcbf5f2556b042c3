#!/bin/bash
# The main job: unmodified programs find other hosts.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

test_getent_and_ping_work_across_a_gateway() {
    needs_programs ping
    add_two_networks
    start_daemons gw b c a
    prints '10.0.1.2 b b0 beth0' on a getent hosts b
    prints '10.0.2.3 c c0 ceth0' on a getent hosts c
    prints '10.0.1.1 a a0 aeth0' on c getent hosts 10.0.1.1
    prints '10.0.2.3 c c0 ceth0' on b getent hosts CETH0
    exits 0 'from c \(10.0.2.3\)' on a ping -c 1 c
    exits 2 '' on a getent hosts nobody
}

test_gateway_is_given_with_the_near_address_alone() {
    add_two_networks
    start_daemons a c gw
    resolves a gweth1 10.0.2.254
    resolves c gweth0 10.0.1.254
    prints '10.0.1.254 gw gw0 gweth0' on a namedbg lookup gw
    prints '10.0.2.254 gw gw1 gweth1' on c namedbg lookup gw
}

test_hosts_file_of_one_machine_serves_the_others() {
    add_two_networks
    echo '10.0.2.9 printer.example.org printer' >>"$LAN/c/etc/hosts"
    echo '10.0.1.9 private' >>"$LAN/b/etc/hosts"
    start_daemons gw c a
    start_daemon b --no-share-hosts
    resolves a printer 10.0.2.9
    resolves a private ''
}

test_no_forward_stops_requests_at_the_gateway() {
    add_two_networks
    start_daemon gw --no-forward
    start_daemons c a
    resolves a c ''
    says '^10.0.1.254 ' on a getent hosts gw
}

test_ring_of_gateways_finds_its_hosts_and_falls_silent() {
    add_host a 10.0.1.1/24
    add_host c 10.0.3.3/24
    add_host g12 10.0.1.12/24 10.0.2.12/24
    add_host g23 10.0.2.23/24 10.0.3.23/24
    add_host g31 10.0.3.31/24 10.0.1.31/24
    route_through g31 10.0.3.31 c
    start_daemons g12 g23 g31 c
    on a lan_station announce 10.0.1.255 10.0.1.1 a
    on a namedbg probe c >probed
    says '^10.0.3.3 .* c c0 ceth0' cat probed

    local gateway forwarded
    for gateway in g12 g23 g31; do
        forwarded=$(counter "$gateway" forwarded)
        # The three probes, and each other daemon's two rounds for up to three names.
        [ "$forwarded" -le $((3 + 3 * 6)) ] || fail "$gateway forwarded $forwarded"
    done
}

test_station_of_1989_is_answered_and_believed() {
    add_host a 10.0.1.1/24
    add_host old 10.0.1.2/24
    start_daemon a
    prints '268 1989 10.0.1.1 a a0 aeth0' on old lan_station ask 10.0.1.255 10.0.1.2 A
    on old lan_station announce 10.0.1.255 10.0.1.2 Tek4404 tek
    wait_for prints '10.0.1.2 Tek4404 tek' on a getent hosts tek
}

test_program_of_1989_is_served_on_the_old_socket() {
    add_host a 10.0.1.1/24
    echo '10.0.1.9 lp' >"$LAN/a/etc/hosts"
    start_daemon a -r1 -t1
    on a lan_client test
}

test_enumeration_lists_the_lan() {
    start_pair
    prints $'10.0.1.1 a a0 aeth0\n10.0.1.2 b b0 beth0\n127.0.0.1 localhost' on a getent hosts
}

test_announced_neighbour_resolves_with_a_fifth_of_the_packets_lost() {
    needs_programs nft
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    lose_packets a 20
    lose_packets b 20
    start_daemons a b
    PATIENCE=150 wait_for shows a '^10.0.1.2 '
    says 'right (99.|1000) .* wrong 0' on a lan_resolver repeat b 10.0.1.2 1000
}

run_tests "$@"
