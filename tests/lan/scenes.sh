# shellcheck shell=bash
# What happens on real networks. A test file sources this after harness.sh.
# shellcheck disable=SC2154 # daemon_of is lan.sh's

# give_keys HOST FILE...: root's alone, as keygen leaves them, and written in place.
give_keys() {
    (umask 077 && cat "${@:2}" >"$LAN/$1/etc/tekname.key")
    echo 'key-file = /etc/tekname.key' >"$LAN/$1/etc/tekname.conf"
}

# sign HOST...: their daemons will all use one key.
sign() {
    local host
    [ -e lan.key ] || namedbg keygen lan.key >/dev/null
    for host; do
        give_keys "$host" lan.key
    done
}

# join HOST INTERFACE WIRE ADDRESS...: for a wire whose numbers are in use on another.
join() {
    local address
    plug "$1" "$2" "$3"
    for address in "${@:4}"; do
        on "$1" ip address add "$address" dev "$2"
    done
}

# renumber HOST ADDRESS/PREFIX [ROUTER]: of eth0.
renumber() {
    on "$1" ip -4 address flush dev eth0
    on "$1" ip address add "$2" dev eth0
    [ $# -lt 3 ] || on "$1" ip route add default via "$3"
}

# switch_off HOST: with no last word.
switch_off() {
    kill_daemon "$1"
    on "$1" ip link set dev eth0 down
}

# make_stale HOST: its daemon hears of a loss of carrier when it is over, and so doubts all it knows.
make_stale() {
    kill -STOP "${daemon_of[$1]}"
    ip link set dev "$1-eth0" down
    ip link set dev "$1-eth0" up
    wait_for is_forwarding "$1-eth0"
    wait_for is_running "$1" eth0
    kill -CONT "${daemon_of[$1]}"
    on "$1" namedbg stats >/dev/null
}

# start_station HOST TO DELAY_MS ADDRESS NAME...: a server of 1989; see tools/station.c.
start_station() {
    spawn "$1" lan_station serve "${@:2}" >"$LAN/$1/station"
    wait_for grep -q ready "$LAN/$1/station"
}

# use_dns HOST SERVER [NAME,ADDRESS...]: dnsmasq on the host dns at that address, behind us in the
# switch. It has these records, and denies all else.
use_dns() {
    local records=("${@:3}")
    needs_programs dnsmasq
    add_host dns "$2/24"
    spawn dns dnsmasq --no-daemon --conf-file=/dev/null --no-hosts --no-resolv --local=/#/ \
        "${records[@]/#/--host-record=}" 2>"$LAN/dns/dnsmasq"
    wait_for grep started "$LAN/dns/dnsmasq"
    echo "nameserver $2" >"$LAN/$1/etc/resolv.conf"
    echo 'hosts: tekname files dns' >"$LAN/$1/etc/nsswitch.conf"
}

# knows HOST ADDRESS NAME: the daemon has that entry, whether or not it gives it.
knows() { shows "$1" "^$2 +$3 "; }

# is_named HOST ADDRESS NAME: through the real glibc; "" for none.
name_of() { getent_on "$1" hosts "$2" | awk 'NR == 1 { print $2 }'; }
is_named() { prints "$3" name_of "$1" "$2"; }

# sees_no_conflict HOST...
sees_no_conflict() {
    local host
    for host; do
        prints 0 counter "$host" conflicts
    done
}

# cut_off HOST...: they keep their carrier and hear each other, but nobody else, until rejoin.
cut_off() {
    local host
    ip link show dev island &>/dev/null || ip link add name island up type bridge
    for host; do
        ip link set dev "$host-eth0" master island
        wait_for is_forwarding "$host-eth0"
    done
}

# rejoin WIRE HOST...
rejoin() {
    local host
    for host in "${@:2}"; do
        ip link set dev "$host-eth0" master "$1"
        wait_for is_forwarding "$host-eth0"
    done
}

# count_sent HOST MATCH: from now on, sent_by counts its datagrams to our port that nftables matches.
count_sent() {
    needs_programs nft
    on "$1" nft "table inet count {
        chain out { type filter hook output priority 0; udp dport 515 $2 counter; }
    }"
}

sent_by() { on "$1" nft list table inet count | grep -oP 'packets \K\d+'; }

# has_picture HOST: its daemon knows all that others would answer for.
has_picture() { json .picture.whole on "$1" namedbg --json status; }
lacks_picture() { json '.picture.whole == false' on "$1" namedbg --json status; }

# With this flag, a lookup that ends at all has not had the full wait.
# shellcheck disable=SC2034 # for the tests
LONG_WAIT=--nss-wait=60s

# misses_at_once HOST NAME...
misses_at_once() { exits 2 '' on "$1" timeout 20 getent ahosts "${@:2}"; }

# waits_for HOST NAME
waits_for() { exits 124 '' on "$1" timeout 1 getent ahosts "$2"; }
