# shellcheck shell=bash
# Lookups on two networks whose hosts each lose 20 % of what they receive.

part() {
    local host round found=0
    add_two_networks
    for host in a b gw c; do
        lose_packets "$host" 20
    done
    start_daemons a gw c b

    for ((round = 0; round < 1000; round++)); do
        ((round % 250 != 0)) || doing "first lookups across a gateway: $round of 1000 done"
        on a namedbg delete c &>/dev/null || true
        ! on a getent ahostsv4 c >/dev/null || found=$((found + 1))
    done
    target 'first lookups across a gateway' "$found" 'of 1000' '>=' 990

    doing 'lookups of a neighbour'
    PATIENCE=150 wait_for on a sh -c 'namedbg status | grep "^10.0.1.2 "'
    on a lan_resolver repeat b 10.0.1.2 1000 2>/dev/null >tally
    target 'lookups of a neighbour that has been heard' "$(cut -d ' ' -f 2 tally)" 'of 1000' == 1000
}
