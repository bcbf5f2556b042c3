# shellcheck shell=bash
# DNS servers and clients on the test LAN. A test file sources this after harness.sh.

declare -A dnsmasq_of

# ask HOST DIG_ARGUMENT...: one try, and only the data of the records.
ask() { on "$1" dig +short +tries=1 +timeout=5 "${@:2}"; }

# start_dnsmasq HOST [FLAG...]: it logs each query in $LAN/HOST/dnsmasq.
start_dnsmasq() {
    needs_programs dnsmasq
    spawn "$1" dnsmasq --no-daemon --conf-file=/dev/null --no-hosts --no-resolv --log-queries \
        "${@:2}" 2>"$LAN/$1/dnsmasq"
    dnsmasq_of[$1]=$!
    wait_for grep 'started' "$LAN/$1/dnsmasq"
}

stop_dnsmasq() {
    kill "${dnsmasq_of[$1]}"
    wait "${dnsmasq_of[$1]}" || true
}

# start_site_dns HOST [NAME,ADDRESS...]: it has these records, and denies all else.
start_site_dns() {
    local records=("${@:2}")
    start_dnsmasq "$1" --local=/#/ "${records[@]/#/--host-record=}"
}

# set_resolv_conf HOST LINE...: replaced whole, as DHCP clients do it.
set_resolv_conf() {
    printf '%s\n' "${@:2}" >"$LAN/$1/etc/resolv.new"
    mv "$LAN/$1/etc/resolv."{new,conf}
}
