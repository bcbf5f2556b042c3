#!/bin/bash
# The Debian package, in a throw-away root: an overlay of this machine's, which takes every write.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/../lan/harness.sh"
# shellcheck source=tests/lan/release.sh
. "$SOURCE/tests/lan/release.sh"

ROOT=$LAN/root
# The first test of a run builds it, and the others use it.
PACKAGE=$(realpath "$1")/tested.deb
[ "${LAN_SANDBOX:-}" = yes ] || rm -f "$PACKAGE"

# in_root COMMAND...: on host a, with nothing of the test's own environment.
in_root() {
    on a chroot "$ROOT" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive "$@"
}

# The checkout and the build are out of reach in it. Host b runs the daemon of the build.
make_root() {
    local hidden
    needs_other_users
    needs_programs dpkg dpkg-shlibdeps git
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    start_daemon b
    mkdir upper work "$ROOT"
    mkdir -m 1777 upper/tmp
    on a mount -t overlay -o "lowerdir=/,upperdir=$LAN/upper,workdir=$LAN/work" throw-away "$ROOT" ||
        skip 'cannot make an overlay of /'
    on a mount -t proc proc "$ROOT/proc"
    on a mount --rbind /dev "$ROOT/dev"
    on a mount -t tmpfs -o mode=755 run "$ROOT/run"
    for hidden in "$BUILD" "$SOURCE"; do
        on a mount -t tmpfs -o X-mount.mkdir empty "$ROOT$hidden"
    done
    # These are deletions in the overlay alone.
    in_root rm -rf --one-file-system /usr/sbin/policy-rc.d /etc/dpkg/dpkg.cfg.d
    ! in_root dpkg --status tekname &>/dev/null || in_root dpkg --purge tekname >/dev/null
    put /etc/hosts '127.0.0.1 localhost'
    put /etc/nsswitch.conf $'passwd: files\ngroup: files\nhosts:   files dns # local'
    in_root cp /etc/nsswitch.conf /nsswitch.before
}

# put FILE LINE: in the root.
put() { echo "$2" | in_root tee "$1" >/dev/null; }

copy_source() {
    in_root mkdir /source
    tar -C "$SOURCE" --exclude=./build --exclude=./.git -c . | in_root tar -C /source -x
}

# Leaves /tekname.deb, built from the working tree.
build_package() {
    if [ ! -e "$PACKAGE" ]; then
        copy_source
        in_root /source/run package >/dev/null
        in_root sh -c 'cat /source/build/package/tekname_*.deb && rm -r /source' >package
        mv package "$PACKAGE"
    fi
    in_root tee /tekname.deb <"$PACKAGE" >/dev/null
}

hosts_line() { in_root grep ^hosts /etc/nsswitch.conf; }

assert_installed_daemon_resolves() {
    local pid
    in_root nameserver
    pid=$(pgrep -nx nameserver)
    prints "$(in_root id -u tekname)" stat -c %u "/proc/$pid"
    prints '10.0.1.2 b b0 beth0' in_root getent hosts b
    kill "$pid"
    wait_for not test -e "/proc/$pid/exe"
}

assert_no_trace() {
    in_root cmp /etc/nsswitch.conf /nsswitch.before
    with_status 2 in_root getent passwd tekname
    with_status 2 in_root getent group tekname
    omits tekname in_root ldconfig -p
    prints '' find upper/{etc,usr,var/lib,tmp} ! -type c \
        \( -name '*tekname*' -o -name '*nsclient*' -o -name 'name*' \)
}

test_package_installs_upgrades_and_purges() {
    needs_programs lintian
    make_root
    build_package
    in_root lintian --allow-root --fail-on error /tekname.deb
    says 'libc6.*libsodium.*libuv' in_root dpkg-deb --field /tekname.deb Depends

    in_root dpkg --install /tekname.deb
    prints 'hosts: tekname files dns # local' hosts_line
    in_root test -L /etc/systemd/system/multi-user.target.wants/tekname.service
    assert_installed_daemon_resolves

    in_root sed -i 's/tekname files dns/files tekname dns/' /etc/nsswitch.conf
    put /etc/tekname.conf 'tries = 5'
    in_root dpkg --install /tekname.deb
    prints 'hosts: files tekname dns # local' hosts_line
    prints 'tries = 5' in_root cat /etc/tekname.conf

    in_root dpkg --remove tekname
    in_root cmp /etc/nsswitch.conf /nsswitch.before
    in_root dpkg --install /tekname.deb
    prints 'hosts: tekname files dns # local' hosts_line
    in_root dpkg --purge tekname
    assert_no_trace
}

test_group_that_others_are_in_does_not_break_a_purge_or_the_next_install() {
    make_root
    build_package
    in_root dpkg --install /tekname.deb
    in_root usermod --append --groups tekname daemon
    in_root dpkg --purge tekname
    assert_no_trace

    in_root dpkg --install /tekname.deb
    in_root usermod --gid tekname daemon
    exits 0 'group tekname was not removed' in_root dpkg --purge tekname
    in_root dpkg --install /tekname.deb
    prints tekname in_root id -gn tekname
    assert_installed_daemon_resolves
}

test_switch_file_that_cannot_be_edited_stops_neither_install_nor_purge() {
    make_root
    build_package
    in_root sh -c 'iconv -t UTF-16 /nsswitch.before >/etc/nsswitch.conf'
    exits 0 'then run: namedbg enable' in_root dpkg --install /tekname.deb
    exits 0 'by hand' in_root dpkg --purge tekname
}

# What the package itself says last; dpkg goes on to its triggers.
last_words_of_install() {
    in_root dpkg --install /tekname.deb 2>&1 | grep -v '^Processing triggers' | tail -n 2
}

test_install_ends_by_naming_a_bad_host_name_and_the_remedy() {
    make_root
    build_package
    omits hostname last_words_of_install
    on a hostname "$(printf 'n%063d' 0)"
    says '^tekname: invalid hostname.*longer than 63' last_words_of_install
    on a hostname localhost
    last_words_of_install >words
    says '^tekname: hostname not set' cat words
    says hostnamectl cat words
    put /etc/tekname.conf 'hostname = a'
    omits hostname last_words_of_install
}

test_one_command_installs_from_a_clone() {
    git -C "$SOURCE" rev-parse HEAD &>/dev/null || skip 'not a git checkout'
    make_root
    git clone --quiet "file://$SOURCE" clone
    in_root mkdir /clone
    tar -C clone -c . | in_root tar -C /clone -x
    in_root /clone/run install >/dev/null
    in_root rm -r /clone
    assert_installed_daemon_resolves
    in_root apt-get purge -y tekname >/dev/null
    assert_no_trace
}

in_container() {
    nsenter --target "$init" --all env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@"
}

# Control groups are not namespaced away when we end, so ours is removed by hand.
remove_control_group() {
    [ -z "${init:-}" ] || kill -KILL "$init" 2>/dev/null || true
    wait_for find "$group" -depth -type d -exec rmdir {} +
}

# boot_systemd [UNIT [NSPAWN_FLAG]]: with host a's network, which is as private as the test's wire. It starts
# basic.target, or the unit, and so none of this machine's own services.
boot_systemd() {
    local unit=${1:-basic.target}
    needs_programs systemd-nspawn /lib/systemd/systemd
    put /etc/hostname a
    mkdir cgroup
    mount -t cgroup2 cgroup2 cgroup || skip 'cannot mount cgroup2'
    group=$(mktemp -d "$LAN/cgroup$(sed -n 's/^0:://p' /proc/self/cgroup)/tekname-test-XXXXXX")
    trap remove_control_group EXIT
    on a umount --lazy "$ROOT"/{proc,dev,run}
    # shellcheck disable=SC2016 # for the inner shells
    sh -c 'echo $$ >"$0/cgroup.procs" && exec "$@"' "$group" \
        nsenter --target "${holder_of[a]}" --mount --net --uts \
        unshare --cgroup --pid --fork --mount-proc sh -c '
            mount -t cgroup2 cgroup2 /sys/fs/cgroup
            exec systemd-nspawn --quiet --register=no --keep-unit --link-journal=no --console=pipe \
                --resolv-conf=off --timezone=off --hostname=a --directory="$0" $2 \
                /lib/systemd/systemd --unit="$1"' "$ROOT" "$unit" "${2:-}" &>"$LAN/a/log" </dev/null &
    wait_for pgrep -x systemd
    init=$(pgrep -ox systemd)
    PATIENCE=90 wait_for in_container systemctl is-active "$unit"
}

test_unit_runs_under_a_real_systemd() {
    make_root
    build_package
    boot_systemd

    in_container dpkg --install /tekname.deb
    prints active in_container systemctl is-active tekname
    prints '10.0.1.2 b b0 beth0' in_container getent hosts b
    resolves b a 10.0.1.1
    says '^CapPrm:.0+$' cat "/proc/$(pgrep -nx nameserver)/status"
    says nss-lookup.target in_container systemctl show -p Before tekname
    exits 0 10.0.1.2 in_container namedbg -l /tmp/name_socket lookup b
    omits '\<table\>' in_container namedbg doctor

    in_container hostname renamed
    wait_for resolves b renamed 10.0.1.1
    in_container rm -f /bin/kill
    in_container sh -c 'echo "hostname = reloaded" >>/etc/tekname.conf && systemctl reload tekname'
    wait_for resolves b reloaded 10.0.1.1

    in_container sh -c 'echo "tries = many" >/etc/tekname.conf.d/bad.conf'
    exits 1 'tekname.service' in_container systemctl reload tekname
    wait_for says 'tekname.conf.d/bad.conf:1: tries' in_container journalctl -u tekname
    prints active in_container systemctl is-active tekname
    resolves b reloaded 10.0.1.1
    in_container sh -c 'rm /etc/tekname.conf.d/bad.conf && systemctl reload tekname'

    exits 0 'restarted the daemon' in_container namedbg sign
    says '^ok +key +signing' in_container namedbg doctor
    says '^fault +key +b at 10.0.1.2 uses no key' in_container namedbg doctor
    exits 0 'already signs' in_container namedbg sign
    in_container systemctl reload tekname
    in_container chmod 600 /etc/tekname.key
    exits 1 'as the user tekname' in_container nameserver --check
    exits 1 'tekname.service' in_container systemctl reload tekname

    prints tekname in_container stat -c %U /var/lib/tekname
    in_container dpkg --purge tekname
    not in_container test -e /var/lib/tekname -o -e /run/tekname -o -e /etc/tekname.conf.d
    not in_container pgrep nameserver
    not in_container test -L /tmp/name_socket
    prints 'root' in_container stat -c %G /etc/tekname.key
}

# unit PROPERTY
unit() { in_container systemctl show --value --property "$1" tekname; }

test_unit_keeps_its_files_and_comes_back_from_a_crash_or_a_refusal() {
    make_root
    build_package
    boot_systemd
    in_container dpkg --install /tekname.deb

    in_container sh -c 'mkdir /container && mount --bind /run/tekname /container'
    in_container systemctl restart tekname
    exits 0 10.0.1.2 in_container namedbg -l /container/socket lookup b
    in_container sh -c 'systemctl stop tekname && systemctl start tekname'
    exits 0 10.0.1.2 in_container namedbg -l /container/socket lookup b

    in_container systemctl kill --signal KILL tekname
    wait_for prints 1 unit NRestarts
    prints 100ms unit RestartUSec
    wait_for in_container namedbg -l /container/socket lookup b

    # The rule that systemd ships, with an age that every file has.
    in_container sh -c 'echo "q /tmp 1777 root root 0" >/etc/tmpfiles.d/tmp.conf && touch /tmp/old'
    wait_for in_container test -L /tmp/name_socket
    in_container systemd-tmpfiles --clean --prefix /tmp
    not in_container test -e /tmp/old
    in_container test -L /tmp/name_socket

    in_container hostname localhost
    not in_container systemctl restart tekname
    in_container hostname late
    wait_for resolves b late 10.0.1.1
}

test_unit_allows_ipv6_port_53_and_the_state_files() {
    needs_ipv6
    needs_programs dig
    make_root
    connect a fd00:1::1/64
    add_host six fd00:1::6/64
    start_daemon six
    build_package
    boot_systemd
    in_container dpkg --install /tekname.deb
    in_container sh -c 'echo "dns-listen = 10.0.1.1" >>/etc/tekname.conf && systemctl restart tekname'

    wait_for says '^fd00:1::6 ' in_container getent ahostsv6 six
    wait_for prints fd00:1::6 on b dig +short @10.0.1.1 six.lan.internal AAAA
    add_host a0 10.0.1.3/24
    start_daemon a0
    wait_for in_container grep -rqw a0 /var/lib/tekname
}

# The size itself would show nothing on a machine whose rmem_max is high. The other tests have a
# container that withholds the capability, and so show that the unit starts without it.
test_unit_lets_the_daemon_pass_the_ceiling_on_socket_buffers() {
    local tracer
    needs_programs strace
    make_root
    build_package
    boot_systemd basic.target --capability=CAP_NET_ADMIN
    in_container dpkg --install /tekname.deb
    strace -f -o calls -e trace=setsockopt -p "$init" 2>tracing &
    tracer=$!
    wait_for grep attached tracing
    in_container systemctl restart tekname
    kill "$tracer"
    wait "$tracer" || true

    says "^$(pgrep -nx nameserver) .*SO_RCVBUFFORCE.* = 0" cat calls
    says '^CapPrm:.0+$' cat "/proc/$(pgrep -nx nameserver)/status"
}

wakes_of() { awk '/^voluntary_ctxt/ { sum += $2 } END { print sum }' "/proc/$1"/task/*/status; }

# renames_within SECONDS: of every host on this machine, other tests' too. Each wakes the daemon.
renames_within() {
    python3 -c '
import select, sys, time
file, poll, count = open("/proc/sys/kernel/hostname"), select.poll(), 0
poll.register(file, select.POLLPRI)
end = time.monotonic() + int(sys.argv[1])
while poll.poll(max(0, 1000 * (end - time.monotonic()))):
    count += 1
print(count)' "$1"
}

test_idle_daemon_seldom_wakes_under_the_unit_and_still_sees_events() {
    local pid before renames wakes
    needs_programs python3
    make_root
    stop_daemon b
    [ ! -d /proc/sys/net/ipv6 ] || enable_ipv6 a eth0
    build_package
    boot_systemd
    in_container dpkg --install /tekname.deb
    pid=$(pgrep -nx nameserver)
    says /proc/sys/kernel/hostname ls -l "/proc/$pid/fd"
    says '^inotify wd' cat "/proc/$pid/fdinfo"/*
    PATIENCE=120 wait_for json .picture.whole in_container namedbg status --json

    before=$(wakes_of "$pid")
    renames=$(renames_within 60)
    wakes=$(($(wakes_of "$pid") - before - renames))
    [ "$wakes" -le 20 ] || fail "it woke $wakes times in a minute"

    in_container mkdir /etc/systemd/system/tekname.service.d
    in_container sh -c 'printf "[Service]\nRestart=no\n" >/etc/systemd/system/tekname.service.d/once.conf
        systemctl daemon-reload'
    says '^10.0.1.1 ' in_container getent -s tekname ahostsv4 a
    kill -KILL "$pid"
    wait_for not test -e "/proc/$pid/exe"
    with_status 2 in_container getent -s tekname ahostsv4 a
}

# The helper stands in for mount.nfs, which also begins by resolving the server's name.
test_network_mount_at_boot_finds_its_server() {
    make_root
    build_package
    in_root dpkg --install /tekname.deb
    put /etc/fstab 'b:/export /export remote _netdev 0 0'
    # shellcheck disable=SC2016 # for the helper
    put /sbin/mount.remote '#!/bin/sh -e
        found=$(getent ahostsv4 "${1%:*}")
        mount -t tmpfs "${found%% *}" "$2"'
    in_root chmod +x /sbin/mount.remote
    put /etc/systemd/system/test.target $'[Unit]\nWants=basic.target tekname.service export.mount
        After=tekname.service export.mount'
    # A slow start, so that a mount that does not wait always loses.
    in_root mkdir /etc/systemd/system/tekname.service.d
    put /etc/systemd/system/tekname.service.d/slow.conf $'[Service]\nExecStartPre=sleep 2'
    in_root rm -rf /etc/systemd/system/network-online.target.wants

    boot_systemd test.target
    prints 10.0.1.2 in_container findmnt --noheadings --output SOURCE /export
}

# The unit is the guide's own. Its hosts come late, and the service resolves one only once.
test_unit_of_the_scripting_guide_holds_a_service_back_until_its_hosts_answer() {
    make_root
    build_package
    in_root dpkg --install /tekname.deb
    in_root test -r /usr/share/tekname/ssh-completion.bash
    put /etc/systemd/system/wait-for-nodes.service \
        "$(sed -n '/^    \[Unit/,/^    WantedBy/s/^    //p' "$SOURCE/docs/scripting.md")"
    put /etc/systemd/system/slurmctld.service \
        $'[Service]\nType=oneshot\nRemainAfterExit=yes\nExecStart=getent hosts node3'
    boot_systemd
    in_container systemctl start --no-block tekname wait-for-nodes slurmctld
    wait_for says activating in_container systemctl is-active wait-for-nodes

    stop_daemon b
    start_daemon b --alias node1,node2,node3
    wait_for in_container systemctl is-active slurmctld
}

node_id() { in_container grep '^id ' /run/tekname/socket.badge; }

# upgrade_from VERSION
upgrade_from() {
    local folder id
    needs_release "$1"
    make_root
    build_package
    cat "$RELEASE_TREE/build/tekname_$1.0_"*.deb | in_root tee /old.deb >/dev/null
    boot_systemd
    in_container dpkg --install /old.deb
    in_container sh -c 'echo "hostname = kept" >>/etc/tekname.conf && systemctl reload tekname'
    in_container sed -i 's/tekname files dns/files tekname dns/' /etc/nsswitch.conf
    folder=$(in_container stat -c %i /run/tekname)
    [ "$1" = 0.1 ] || id=$(node_id)

    # The old daemon serves for as long as the files are being replaced.
    in_container dpkg --unpack /tekname.deb
    says " $1\.0\$" in_container "/proc/$(unit MainPID)/exe" --version
    says '^10.0.1.2 ' in_container getent ahostsv4 b

    in_container dpkg --force-confold --configure tekname
    prints "$(nameserver --version)" in_container "/proc/$(unit MainPID)/exe" --version
    says " $(in_container dpkg-query -W -f "\${Version}" tekname)\$" nameserver --version
    prints "$folder" in_container stat -c %i /run/tekname
    [ "$1" = 0.1 ] || prints "$id" node_id
    says '^hosts: +files tekname dns' in_container cat /etc/nsswitch.conf
    says '^10.0.1.2 ' in_container getent ahostsv4 b
    wait_for resolves b kept 10.0.1.1
    in_container dpkg --purge tekname
    with_status 2 in_container getent passwd tekname
}

test_package_of_0_1_is_upgraded_with_one_restart() { upgrade_from 0.1; }
test_package_of_0_2_is_upgraded_with_one_restart() { upgrade_from 0.2; }

test_plain_cmake_steps_of_the_readme_work_under_a_real_systemd() {
    local steps
    needs_programs make
    make_root
    copy_source
    boot_systemd

    steps=$(sed -n '/^    cmake -B/,/^$/s/^    \(sudo \)\?//p' "$SOURCE/README.md")
    in_container sh -ec "cd /source; $steps" >/dev/null
    prints '10.0.1.2 b b0 beth0' in_container getent hosts b
    resolves b a 10.0.1.1
}

run_tests "$@"
