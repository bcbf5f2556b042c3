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

# unpack_resolvers FOLDER: outside the sandbox, which has no network. Two tests may do it at once.
unpack_resolvers() {
    mkdir -p "$1"
    flock "$1" "$SOURCE/tests/support/unpack.sh" "$1/root" "$(dpkg --print-architecture)" \
        unbound systemd-resolved libsystemd-shared avahi-daemon libavahi-common3 libavahi-core7 \
        libdaemon0 libnss-mdns || true
}

needs_unpacked() {
    [ -e "$BUILD/resolvers/root/.unpacked" ] || skip 'the resolvers could not be unpacked'
    cp -a "$BUILD/resolvers/root" "$LAN/root"
    find "$LAN/root" -name 'lib*.so*' -exec ln -sf -t "$LAN/lib" {} +
    PATH=$LAN/root/usr/sbin:$LAN/root/usr/bin:$LAN/root/lib/systemd:$LAN/root/usr/lib/systemd:$PATH
}

start_bus() {
    mkdir "$LAN/$1/run/dbus"
    cat >bus.conf <<'EOF'
<busconfig>
  <listen>unix:path=/run/dbus/system_bus_socket</listen>
  <policy context="default">
    <allow user="*"/> <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>
  </policy>
</busconfig>
EOF
    spawn "$1" dbus-daemon --nofork --config-file="$LAN/bus.conf"
    wait_for test -S "$LAN/$1/run/dbus/system_bus_socket"
}

# start_resolved HOST SETTING...: after needs_unpacked. resolv.conf then names its stub.
start_resolved() {
    mkdir -p "$LAN/$1"/{etc,run}/systemd
    echo systemd-resolve:x:902:902::/: >>"$LAN/$1/etc/passwd"
    echo systemd-resolve:x:902: >>"$LAN/$1/etc/group"
    printf '%032d\n' 1 >"$LAN/$1/etc/machine-id"
    printf '%s\n' '[Resolve]' FallbackDNS= MulticastDNS=no "${@:2}" \
        >"$LAN/$1/etc/systemd/resolved.conf"
    ln -sf /run/systemd/resolve/stub-resolv.conf "$LAN/$1/etc/resolv.conf"
    # sysfs must show this host's interfaces; read-only, it also says that udev has no part here.
    on "$1" mount -t sysfs -o ro sysfs /sys
    start_bus "$1"
    spawn "$1" systemd-resolved 2>"$LAN/$1/resolved"
    wait_for on "$1" resolvectl status
}
