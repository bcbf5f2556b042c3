# shellcheck shell=bash
# Avahi, systemd-resolved and nscd, unpacked under $LAN/peers and run inside test hosts.

declare -A peer_of

# fetch_peers FOLDER: before the sandbox, which has no network.
fetch_peers() {
    "$(dirname "${BASH_SOURCE[0]}")/../support/unpack.sh" "$1" "$(dpkg --print-architecture)" \
        avahi-daemon libavahi-common3 libavahi-core7 libdaemon0 libdbus-1-3 libnss-mdns \
        systemd-resolved libnss-resolve libsystemd-shared nscd
}

# install_peers FOLDER: into the sandbox.
install_peers() {
    cp -a "$1" "$LAN/peers"
    find "$LAN/peers" -name 'lib*.so*' -exec ln -sf -t "$LAN/lib" {} +
    printf '%s\n' avahi:x:901:901::/: systemd-resolve:x:902:902::/: >>"$LAN/etc/passwd"
    printf '%s\n' avahi:x:901: systemd-resolve:x:902: >>"$LAN/etc/group"
}

# spawn_peer HOST PROGRAM [ARGUMENT...]
spawn_peer() {
    spawn "$1" "$(find "$LAN/peers" -type f -name "$2" -executable ! -path '*/etc/*')" "${@:3}" \
        &>"$LAN/$1/log"
    peer_of[$1]=$!
}

stop_peer() {
    kill "${peer_of[$1]}"
    wait "${peer_of[$1]}" || true
}

# As Debian configures it, but for D-Bus, which the module does not use.
start_avahi() {
    sed 's/^#enable-dbus=.*/enable-dbus=no/' "$LAN/peers/etc/avahi/avahi-daemon.conf" >"$LAN/avahi.conf"
    spawn_peer "$1" avahi-daemon --no-chroot --no-rlimits --file "$LAN/avahi.conf"
    wait_for grep 'startup complete' "$LAN/$1/log"
}

start_resolved() {
    mkdir -p "$LAN/$1"/{etc,run}/systemd
    printf '[Resolve]\nLLMNR=yes\nMulticastDNS=no\nFallbackDNS=\n' >"$LAN/$1/etc/systemd/resolved.conf"
    echo "$1" | md5sum | cut -c 1-32 >"$LAN/$1/etc/machine-id"
    # sysfs must show this host's interfaces; read-only, it also says that udev has no part here.
    [ -n "${peer_of[$1]:-}" ] || on "$1" mount -t sysfs -o ro sysfs /sys
    spawn_peer "$1" systemd-resolved
    wait_for on "$1" getent -s resolve ahosts "$1"
}

start_nscd() {
    mkdir -p "$LAN/$1/run/nscd"
    printf '%s hosts %s\n' enable-cache yes shared yes persistent no positive-time-to-live 3600 \
        >"$LAN/$1/etc/nscd.conf"
    spawn_peer "$1" nscd --foreground
    wait_for test -S "$LAN/$1/run/nscd/socket"
}
