#!/bin/bash
# namedbg sign, and what doctor says while a LAN is being signed.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/lan/scenes.sh
. "$SOURCE/tests/lan/scenes.sh"

[ "${LAN_SANDBOX:-}" != yes ] || needs_programs jq

KEY=etc/tekname.key
DROP_IN=etc/tekname.conf.d/namedbg-sign.conf

restart() {
    stop_daemon "$1"
    start_daemon "$1"
}

is_untouched() { prints '' find "$LAN/$1/etc" -name 'tekname*'; }
key_faults() { on "$1" namedbg --json doctor | jq -r '.checks[] | select(.check == "key" and .level == "fault") | .message'; }
has_key_faults() { prints "$2" with_status '0|1' key_faults "$1"; }

test_sign_makes_a_key_that_another_host_takes_from_a_file_or_a_pipe() {
    start_pair
    add_host c 10.0.1.3/24
    exits 0 'made a new key in /etc/tekname.key' on a namedbg sign
    prints 600 stat -c %a "a/$KEY"
    restart a
    exits 0 'restart nameserver to begin' on b namedbg sign "a/$KEY"
    restart b
    sed 's/$/ # from a\r/' "a/$KEY" | (umask 077 && on c namedbg sign -)
    prints $'755\n644' stat -c %a c/etc/tekname.conf.d "c/$DROP_IN"
    start_daemon c

    wait_for resolves c a 10.0.1.1
    wait_for resolves a b 10.0.1.2
    says 'ok +key +signing with /etc/tekname.key' on c namedbg doctor
    json '.signing and (.changed or .made | not)' on c namedbg --json sign "a/$KEY"
    exits 0 'already signs' on a namedbg sign
    prints 1 grep -c key-file "a/$DROP_IN"
}

test_sign_never_overwrites_another_key() {
    add_host a 10.0.1.1/24
    namedbg keygen one
    namedbg keygen two
    on a namedbg sign one
    exits 1 'holds another key' on a namedbg sign two
    exits 1 'holds another key' on a namedbg sign - < <(cat one two)
    cmp one "a/$KEY"

    cat two >>"a/$KEY"
    on a namedbg sign two
    cat one two | cmp - "a/$KEY"
    echo 'something else' >"a/$KEY"
    exits 1 'tekname.key:1: malformed key' on a namedbg sign one
    exits 1 'tekname.key:1: malformed key' on a namedbg sign
    prints 'something else' cat "a/$KEY"
}

test_sign_changes_nothing_when_its_input_is_bad() {
    add_host a 10.0.1.1/24
    namedbg keygen key
    exits 1 'standard input: holds no key' on a namedbg sign - </dev/null
    exits 1 'standard input:1: malformed key' on a namedbg sign - < <(head -c 40 key)
    exits 1 'File too large' on a namedbg sign /dev/zero
    exits 1 'absent: No such file' on a namedbg sign absent
    exits 64 'namedbg sign FILE' on a namedbg sign --key-file key
    is_untouched a

    echo 'tries = x' >a/etc/tekname.conf
    exits 1 '/etc/tekname.conf:1: tries' on a namedbg sign key
    not test -e "a/$KEY"
}

test_sign_makes_no_second_key_even_just_after_the_daemon_has_started() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host new 10.0.1.3/24
    sign a b
    start_daemons a b
    wait_for resolves a b 10.0.1.2
    start_daemon new
    exits 1 '[ab] at 10.0.1.[12] already signs' on new namedbg sign
    is_untouched new

    rm "b/$KEY"
    exits 1 'a at 10.0.1.1 already signs' on b namedbg sign
    on b namedbg sign lan.key
}

test_sign_keeps_to_the_key_file_of_the_settings_and_to_what_its_drop_in_holds() {
    add_host a
    add_host b
    echo 'key-file = /etc/site.key' >a/etc/tekname.conf
    exits 0 'no daemon runs here' on a namedbg sign
    on a nameserver --check
    not test -e "a/$KEY" -o -e "a/$DROP_IN"

    mkdir b/etc/tekname.conf.d
    printf 'tries = 2\n#key-file = /etc/tekname.key' >"b/$DROP_IN"
    on b namedbg sign
    prints $'tries = 2\n#key-file = /etc/tekname.key\nkey-file = "/etc/tekname.key"' cat "b/$DROP_IN"
}

test_sign_gives_the_key_to_the_daemons_group_and_needs_root() {
    needs_other_users
    add_host a
    echo 'tekname:x:977:978::/:/bin/false' >>a/etc/passwd
    exits 77 'run as root' as_user a 1000 namedbg sign
    is_untouched a
    on a namedbg sign
    prints '0 978 640' stat -c '%u %g %a' "a/$KEY"

    chown 1000:1000 "a/$KEY"
    chmod 666 "a/$KEY"
    json .changed on a namedbg --json sign
    prints '0 978 640' stat -c '%u %g %a' "a/$KEY"
}

test_doctor_names_each_host_without_the_key_until_it_is_signed() {
    local host
    needs_ipv6
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    add_host c 10.0.1.3/24
    add_host six
    plug six eth0 wire10.0.1
    for host in a b c six; do
        enable_ipv6 "$host" eth0
    done
    start_daemons b c six
    on a namedbg sign
    start_daemon a
    wait_for says 'b at 10.0.1.2' key_faults a
    wait_for says 'c at 10.0.1.3' key_faults a
    wait_for says '^([^,]+, ){2}[^,]+ use no key' key_faults a
    says 'six on eth0' key_faults a
    says 'if a host is yours.*never give the key to a machine that you do not know' on a namedbg doctor
    wait_for has_key_faults b '10.0.1.1 signs with a key, and this host has none'

    for host in b six; do
        on "$host" namedbg sign "a/$KEY"
        restart "$host"
    done
    wait_for has_key_faults a 'c at 10.0.1.3 uses no key, so this host ignores it'
    stop_daemon c
    wait_for has_key_faults a ''
}

test_doctor_forgets_a_wrong_key_once_the_right_one_is_reloaded() {
    add_host a 10.0.1.1/24
    add_host b 10.0.1.2/24
    namedbg keygen wrong.key
    sign a
    give_keys b wrong.key
    start_daemons a b
    wait_for has_key_faults a '10.0.1.2 signs with another key, so this host ignores it'
    sign b
    kill -HUP "${daemon_of[b]}"
    wait_for has_key_faults a ''
    has_key_faults b ''
    resolves a b 10.0.1.2
}

# The hosts have no systemd or sudo. These stand-ins do as much as the guide needs of them.
add_stand_ins() {
    printf '#!/bin/sh\nexec "$@"\n' >bin/sudo
    cat >bin/systemctl <<'EOT'
#!/bin/bash -e
[ "$*" = 'restart tekname' ]
if [ -e /run/daemon.pid ]; then
    kill "$(</run/daemon.pid)"
    while [ -e /run/tekname/socket ]; do sleep 0.02; done
fi
nameserver -f &>>"/run/lan/$(hostname)/log" </dev/null &
echo $! >/run/daemon.pid
until namedbg stats &>/dev/null; do sleep 0.02; done
EOT
    chmod +x bin/sudo bin/systemctl
}

# Before any host is added. Root gets a home in the sandbox, with a key that lets it in everywhere.
prepare_ssh() {
    needs_other_users
    needs_programs ssh ssh-keygen
    [ -e "$BUILD/sshd/.unpacked" ] || skip 'sshd could not be unpacked'
    cp -a "$BUILD/sshd" sshd
    printf '%s\n' "root:x:0:0::$LAN/home:/bin/sh" 'sshd:x:976:976::/:/bin/false' \
        'nobody:x:65534:65534::/:/bin/false' >etc/passwd
    mkdir -p home/.ssh
    ssh-keygen -q -t ed25519 -N '' -f home/.ssh/id_ed25519
    cp home/.ssh/id_ed25519.pub home/.ssh/authorized_keys
    printf 'BatchMode yes\nIdentityAgent none\n' >home/.ssh/config
}

# start_sshd HOST: with a host key that is known under its name alone.
start_sshd() {
    ssh-keygen -q -t ed25519 -N '' -f "$1/host_key"
    echo "$1 $(<"$1/host_key.pub")" >>home/.ssh/known_hosts
    on "$1" mkdir /run/sshd
    spawn "$1" env LD_LIBRARY_PATH="$(echo "$LAN"/sshd/usr/lib/*-linux-*)" "$LAN/sshd/usr/sbin/sshd" \
        -D -e -f /dev/null -h "$LAN/$1/host_key" -o "SetEnv PATH=$PATH" -o PidFile=none 2>"$1/sshd"
    wait_for grep listening "$1/sshd"
}

# The gateway goes first, which takes the name of db away before its turn.
test_loop_of_the_guide_signs_two_networks_over_ssh() {
    local host
    prepare_ssh
    add_stand_ins
    add_host desk 10.0.1.1/24
    add_host web 10.0.1.2/24
    add_host gw 10.0.1.254/24 10.0.2.254/24
    add_host db 10.0.2.3/24
    route_through gw 10.0.1.254 desk web
    route_through gw 10.0.2.254 db
    for host in desk web gw db; do
        on "$host" mkdir -p /run/systemd/system
        on "$host" systemctl restart tekname
        start_sshd "$host"
    done
    wait_for resolves desk db 10.0.2.3

    # shellcheck disable=SC2016 # the fences of a code block
    sed -n '/^## Signing a LAN/,/^```$/p' "$SOURCE/docs/security.md" | sed '1,/^```sh/d; $d' >loop
    omits failed on desk sh -e loop
    for host in desk web gw db; do
        cmp lan.key "$host/$KEY"
        says 'ok +key +signing' on "$host" namedbg doctor
        wait_for has_key_faults "$host" ''
    done
    wait_for resolves desk db 10.0.2.3
    wait_for resolves db web 10.0.1.2
}

# Outside the sandbox, which has no network.
if [ "${LAN_SANDBOX:-}" != yes ]; then
    "$SOURCE/tests/support/unpack.sh" "$1/sshd" "$(dpkg --print-architecture)" openssh-server \
        libwrap0 || true
fi
run_tests "$@"
