# shellcheck shell=bash
# Hosts without broadcast that all name two seeds: 100 real daemons, and 250 simulated.
# shellcheck source=tests/bench/crowds.sh
. "$HERE/crowds.sh"

CLOUD_HOSTS=100

# As in most clouds, a host has a single address, and a router carries all that it sends.
add_to_cloud() {
    local address
    address=$(on "$1" ip -4 -brief address show dev eth0 | grep -oP '10\.0\.1\.\d+')
    on "$1" ip -batch - <<EOT
address flush dev eth0
address add $address/32 dev eth0
route add default via 10.0.1.254 dev eth0 onlink
EOT
    sign "$1"
    echo 'peer = 10.0.1.1 10.0.1.2' >>"$LAN/$1/etc/tekname.conf"
}

become_the_router() {
    # shellcheck disable=SC2016 # for the inner shell
    on cloud sh -c 'cd /proc/sys/net/ipv4 && echo 1 >ip_forward &&
        for file in conf/*/send_redirects; do echo 0 >"$file"; done'
    on cloud nft 'table ip routed {
        counter total { }
        counter member { }
        chain forward {
            type filter hook forward priority 0
            counter name total
            ip saddr != { 10.0.1.1, 10.0.1.2 } ip daddr 10.0.1.1 counter name member
        }
    }'
}

routed() { on cloud nft list counter ip routed "$1" | grep -oP 'packets \K\d+'; }

# over SECONDS COUNTER [COMMAND...]: by how much it rises from the command's start.
over() {
    local before
    before=$(routed "$2")
    "${@:3}" >&2
    sleep "$1"
    echo $(($(routed "$2") - before))
}

part() {
    local started idle
    doing "making $CLOUD_HOSTS hosts"
    add_crowd cloud "$CLOUD_HOSTS" 10.0.1
    add_host newcomer 10.0.1.200/24
    for_each cloud add_to_cloud
    add_to_cloud newcomer
    become_the_router

    doing 'starting them together'
    start_crowd cloud
    started=$EPOCHREALTIME
    for_each cloud wait_until_right cloud
    row "$CLOUD_HOSTS hosts: all pairs checked right" "$(calculate "$EPOCHREALTIME - $started" 1)" \
        's after the start'
    target "$CLOUD_HOSTS hosts: conflicts" "$(total cloud conflicts)" '' == 0

    doing 'watching them idle'
    sleep 5
    idle=$(routed total)
    target 'sent by a member to a seed, idle' "$(calculate "$(over 100 member) * 0.6 / ($CLOUD_HOSTS - 2)")" \
        'a minute' '<=' 3
    idle=$(($(routed total) - idle))
    row 'sent by all, idle' "$(calculate "$idle * 0.6" 0)" 'a minute'
    row 'sent by all in the 25 s after a join, less idle traffic' \
        $(($(over 25 total launch_daemon newcomer) - idle / 4)) datagrams
    wait_until_right newcomer cloud

    doing 'simulating 250'
    bench_simulated cloud
}
