# shellcheck shell=bash
# Hosts and wires in namespaces, for the LAN tests, the demo and the benchmark.
#
# Everything runs inside a sandbox: new mount, network, UTS and PID namespaces with no route out,
# a made-up /etc, and an empty /run and /var/lib. When its first process ends, the kernel removes
# all the rest.
# A host is a process that holds further namespaces; its files are under $LAN/<host>.

LAN=/run/lan
declare -A holder_of daemon_of interface_count

# in_sandbox COMMAND...: the command must call lan_begin before anything else.
in_sandbox() {
    local as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(--user --map-root-user)
    LAN_SANDBOX=yes unshare "${as_root[@]}" --mount --net --uts --ipc --pid --fork --mount-proc \
        --kill-child "$@"
}

make_etc() {
    local file
    mkdir "$LAN/etc"
    for file in passwd group ld.so.cache services protocols wireshark; do
        [ ! -e "/etc/$file" ] || cp -RL "/etc/$file" "$LAN/etc"
    done
    cp -RP /etc/alternatives "$LAN/alternatives"
    ln -s "$LAN/alternatives" "$LAN/etc/alternatives"
    sed -i '/^tekname/d' "$LAN/etc/passwd" "$LAN/etc/services"
    printf 'passwd: files\ngroup: files\nservices: files\nhosts: tekname files\n' \
        >"$LAN/etc/nsswitch.conf"
    echo '127.0.0.1 localhost' >"$LAN/etc/hosts"
    echo 'multi on' >"$LAN/etc/host.conf"
    : >"$LAN/etc/resolv.conf"
}

# A module built with a sanitizer can only be loaded after the sanitizer's library.
wrap_system_programs() {
    local runtime program
    runtime=$(ldd "$LAN/lib/libnss_tekname.so.2" | grep -o '/.*libasan[^ ]*') || return 0
    LAN_SANITIZED=yes LAN_PRELOAD=$runtime
    for program in getent hostname ping; do
        printf '#!/bin/sh\nLD_PRELOAD=%s ASAN_OPTIONS=detect_leaks=0 exec %s "$@"\n' \
            "$runtime" "$(command -v "$program")" >"$LAN/bin/$program"
        chmod +x "$LAN/bin/$program"
    done
}

# ipv6_set INTERFACE SETTING VALUE: in this network namespace, if the kernel has IPv6.
ipv6_set() { [ ! -d /proc/sys/net/ipv6 ] || echo "$3" >"/proc/sys/net/ipv6/conf/$1/$2"; }
export -f ipv6_set

# lan_begin BUILD: copies the programs to where every host and user can reach them.
lan_begin() {
    if [ "${LAN_SANDBOX:-}" != yes ] || [ $$ -ne 1 ]; then
        echo "lan_begin: not in a sandbox" >&2
        exit 1
    fi
    trap 'exit 130' INT TERM
    umask 022
    mount -t tmpfs -o mode=755 sandbox /run
    mount -t tmpfs -o mode=755 sandbox /var/lib
    mkdir "$LAN"
    mount -t tmpfs -o mode=755 lan "$LAN"
    mkdir "$LAN/bin" "$LAN/lib"
    find "$1/bin" \( -name 'name*' -o -name 'lan_*' -o -name 'bench_*' \) -exec cp -t "$LAN/bin" {} +
    cp -RP "$1"/lib/. "$LAN/lib"
    chmod -R a+rX "$LAN/bin" "$LAN/lib"
    export LAN_SANITIZED=no LAN_PRELOAD=
    PATH=$PATH:/usr/sbin:/sbin
    wrap_system_programs
    export PATH=$LAN/bin:$PATH LD_LIBRARY_PATH=$LAN/lib LC_ALL=C
    unset TEKNAME_SOCKET NOTIFY_SOCKET NO_COLOR
    ipv6_set default disable_ipv6 1
    make_etc
    mount --bind "$LAN/etc" /etc
    cd "$LAN" || exit
}

# on HOST COMMAND...
on() {
    nsenter --target "${holder_of[$1]}" --mount --net --uts --wd="$LAN" "${@:2}"
}

# spawn HOST COMMAND...: in the background, with the command's own process id in $!.
spawn() {
    nsenter --target "${holder_of[$1]}" --mount --net --uts --wd="$LAN" "${@:2}" <&0 &
}

# wait_for COMMAND...: until it succeeds. The limit is for a fault, not a measure of speed.
wait_for() {
    local deadline=$((SECONDS + ${PATIENCE:-20})) output
    until output=$("$@" 2>&1); do
        if [ "$SECONDS" -ge "$deadline" ]; then
            printf 'gave up waiting for: %s\n%s\n' "$*" "$output" >&2
            return 1
        fi
        sleep 0.02
    done
}

is_forwarding() { bridge link show dev "$1" | grep -q forwarding; }
is_running() { on "$1" ip -brief link show dev "$2" | grep -qw UP; }

# plug HOST INTERFACE WIRE: a wire is a bridge, made when it is first named.
plug() {
    local port=$1-$2
    ip link show dev "$3" &>/dev/null || ip link add name "$3" up type bridge
    ip link add name "${port:0:15}" up master "$3" type veth peer name "$2" netns "${holder_of[$1]}"
    on "$1" ip link set dev "$2" up
    wait_for is_forwarding "${port:0:15}"
    wait_for is_running "$1" "$2"
}

# link_local HOST INTERFACE: its IPv6 address of that kind, once it can be used.
link_local() { on "$1" ip -6 address show dev "$2" scope link -tentative | grep -oP 'inet6 \K[^/]+'; }

# enable_ipv6 HOST INTERFACE: an interface has none until then.
enable_ipv6() {
    on "$1" bash -c "ipv6_set $2 disable_ipv6 0"
    wait_for link_local "$1" "$2"
}

# wire_of ADDRESS/PREFIX: wire10.0.1 for 10.0.1.2/24, and wirefd00.1 for fd00:1::2/64.
wire_of() {
    local name=${1%.*}
    case $1 in
    *::*) name=${1%%::*} ;;
    *) [ "${1#*/}" -ge 24 ] || name=${name%.*} ;;
    esac
    echo "wire${name//:/.}"
}

# connect HOST ADDRESS/PREFIX[,ADDRESS/PREFIX...]: the next ethN, on the first address's wire.
connect() {
    local interface=eth${interface_count[$1]} address
    interface_count[$1]=$((interface_count[$1] + 1))
    plug "$1" "$interface" "$(wire_of "${2%%,*}")"
    [[ $2 != *:* ]] || enable_ipv6 "$1" "$interface"
    for address in ${2//,/ }; do
        on "$1" ip address add "$address" dev "$interface"
    done
}

# cable HOST HOST: joins the next ethN of each, with nothing configured but IPv6 being on.
cable() {
    local first=eth${interface_count[$1]} second=eth${interface_count[$2]}
    interface_count[$1]=$((interface_count[$1] + 1))
    interface_count[$2]=$((interface_count[$2] + 1))
    ip link add name "$first" netns "${holder_of[$1]}" type veth \
        peer name "$second" netns "${holder_of[$2]}"
    on "$1" ip link set dev "$first" up
    on "$2" ip link set dev "$second" up
    enable_ipv6 "$1" "$first"
    enable_ipv6 "$2" "$second"
}

# add_host NAME [ADDRESSES...]: with an interface for each argument, as connect makes it.
# Like most machines it has a link-local IPv6 address, if only on lo: for AI_ADDRCONFIG, glibc would
# otherwise turn a question for both families into one for IPv4.
add_host() {
    local name=$1 home=$LAN/$1 address
    mkdir -p "$home/run/lan" "$home/var/lib"
    mkdir -m 1777 "$home/tmp"
    cp -a "$LAN/etc" "$home/etc"
    # shellcheck disable=SC2016 # for the inner shell
    unshare --mount --net --uts bash -ec '
        hostname "$1"
        ipv6_set lo disable_ipv6 0
        ipv6_set default disable_ipv6 1
        ipv6_set default accept_dad 0
        ip link set dev lo up
        [ ! -d /proc/sys/net/ipv6 ] || ip address add fe80::1/128 dev lo
        mount --bind "$2/etc" /etc
        mount --bind "$2/tmp" /tmp
        mount --bind "$2/var/lib" /var/lib
        mount --bind /run/lan "$2/run/lan"
        mount --rbind "$2/run" /run
        : >"$2/ready"
        exec sleep infinity' sh "$name" "$home" &
    holder_of[$name]=$!
    interface_count[$name]=0
    wait_for test -e "$home/ready"
    for address in "${@:2}"; do
        connect "$name" "$address"
    done
}

# route_through GATEWAY ADDRESS HOST...
route_through() {
    local host
    case $2 in
    *:*) on "$1" bash -c 'ipv6_set all forwarding 1' ;;
    *) on "$1" sh -c 'echo 1 >/proc/sys/net/ipv4/ip_forward' ;;
    esac
    for host in "${@:3}"; do
        on "$host" ip route add default via "$2"
    done
}

# Hosts a and b, the gateway gw, and c beyond it. No daemon runs yet.
add_two_networks() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host gw 10.0.1.254/24 10.0.2.254/24
    add_host c 10.0.2.3/24
    route_through gw 10.0.1.254 a b
    route_through gw 10.0.2.254 c
}

# launch_daemon HOST [FLAG...]: its log is $LAN/HOST/log.
launch_daemon() {
    spawn "$1" nameserver -f "${@:2}" 2>"$LAN/$1/log" </dev/null
    daemon_of[$1]=$!
}

start_daemon() {
    launch_daemon "$@"
    wait_for on "$1" namedbg stats
}

start_daemons() {
    local host
    for host; do
        start_daemon "$host"
    done
}

# stop_daemon HOST [SIGNAL]: returns the daemon's exit status.
stop_daemon() {
    local pid=${daemon_of[$1]}
    unset "daemon_of[$1]"
    kill "-${2:-TERM}" "$pid"
    wait "$pid" 2>/dev/null
}

# memory_of PID FIELD: from /proc/PID/status, in KiB.
memory_of() {
    awk -v field="$2:" '$1 == field { print $2 }' "/proc/$1/status"
}

# counter HOST NAME
counter() {
    on "$1" namedbg stats | awk -v name="$2" '$1 == name { print $2 }'
}

# lose_packets HOST PERCENT: of those that arrive at the host for the daemon.
lose_packets() {
    on "$1" nft -f - <<EOT
table inet loss {
    chain input {
        type filter hook input priority 0
        udp dport 515 numgen random mod 100 <= $(($2 - 1)) drop
    }
}
EOT
}
