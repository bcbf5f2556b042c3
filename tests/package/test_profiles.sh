#!/bin/bash
# The files for AppArmor, ufw and firewalld, each read by the program that it is for.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/../lan/harness.sh"

# Unpacked, because installing them would change this machine's firewall. A sandbox has no network.
if [ "${LAN_SANDBOX:-}" != yes ] && command -v apt-get >/dev/null; then
    "$SOURCE/tests/support/unpack.sh" "$1/guards" "$(dpkg --print-architecture)" \
        apparmor python3-firewall ufw
fi

# Our files and theirs, in one tree.
install_beside_guards() {
    needs_programs "$BUILD/guards/sbin/apparmor_parser" /usr/bin/python3
    cp -a "$BUILD/guards" root
    DESTDIR=$LAN/stage cmake --install "$BUILD" --prefix /usr >/dev/null
    cp -a stage/usr/lib/firewalld root/usr/lib
    cp -a "$(find stage -type d -name etc)" root
    export PYTHONPATH=$LAN/root/usr/lib/python3/dist-packages
}

# This compiles the profile. Whether a kernel then lets the lookup through is not tested.
test_apparmor_profile_with_nameservice_gets_the_files_that_the_module_uses() {
    local abstraction file parser=(root/sbin/apparmor_parser --skip-kernel-load --skip-cache --quiet
        --config-file /dev/null --base "$LAN/root/etc/apparmor.d")
    needs_programs strace
    install_beside_guards
    start_pair
    with_status 2 on a strace -f -o calls -e trace=open,openat,connect getent ahostsv4 nobody
    says /run/tekname/ cat calls

    # AppArmor 4.1 has a second abstraction, nameservice-strict.
    for abstraction in root/etc/apparmor.d/abstractions/nameservice*; do
        [ -f "$abstraction" ] || continue
        printf '%s\n' 'include <tunables/global>' 'profile confined {' \
            "include <abstractions/${abstraction##*/}>" '}' >profile
        "${parser[@]}" profile
        "${parser[@]}" --debug profile | sed 's|{/run,/var/run}|/run|' | grep /run/tekname >rules
        says '^(Mode|Perms):.rw.*\(/run/tekname/socket\)' cat rules
        while read -r file; do
            says "^(Mode|Perms):.r.*\($file\)" cat rules
        done < <(grep -oP '/run/tekname/[^"]+' calls)
    done
}

test_ufw_opens_the_port_for_both_families() {
    local profile
    needs_programs iptables ip6tables
    install_beside_guards
    cp root/usr/share/ufw/{ufw.conf,iptables/*.rules} root/etc/ufw
    for profile in tekname:515 tekname-mdns:5353; do
        omits "dport ${profile#*:}" cat root/etc/ufw/user.rules
        /usr/bin/python3 root/usr/sbin/ufw --rootdir="$LAN/root" --datadir="$LAN/root" \
            allow "${profile%:*}"
        says "^-A ufw-user-input -p udp --dport ${profile#*:} -j ACCEPT" cat root/etc/ufw/user.rules
        says "^-A ufw6-user-input -p udp --dport ${profile#*:} -j ACCEPT" cat root/etc/ufw/user6.rules
    done
}

# A service that names no destination is for both families.
test_firewalld_reads_the_service() {
    install_beside_guards
    prints "tekname [('515', 'udp')] {}" /usr/bin/python3 -W ignore -c '
from firewall.core.io.service import service_reader
service = service_reader("tekname.xml", "root/usr/lib/firewalld/services")
print(service.name, service.ports, service.destination)'
}

run_tests "$@"
