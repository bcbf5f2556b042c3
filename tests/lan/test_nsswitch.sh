#!/bin/bash
# The commands of namedbg that read or edit nsswitch.conf.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/harness.sh"

switch_is() { printf '%b' "$1" >"$LAN/a/etc/nsswitch.conf"; }

test_enable_and_disable_keep_mode_owner_links_and_every_other_byte() {
    needs_other_users
    mkdir real
    printf '# caf\xe9\r\nhosts:\tfiles  dns \r\nrpc: db' >real/switch
    chown 12:34 real/switch
    chmod 640 real/switch
    ln -s real/switch link
    cp real/switch before
    ln real/switch old-inode

    exits 0 ' changed; in effect: hosts: tekname files  dns' namedbg enable --file link
    exits 0 unchanged namedbg enable --file link
    cmp old-inode before
    prints '640 12 34' stat -c '%a %u %g' real/switch
    namedbg disable --file link
    namedbg disable --file link
    cmp real/switch before
    test -L link
    prints switch ls real
    exits 77 'run as root' setpriv --reuid 1234 namedbg enable --file before
}

test_enable_copes_with_no_file_and_with_one_that_is_a_mount_point() {
    start_pair
    rm "$LAN/a/etc/nsswitch.conf"
    on a namedbg disable
    not test -e "$LAN/a/etc/nsswitch.conf"
    on a namedbg enable
    prints 644 stat -c %a "$LAN/a/etc/nsswitch.conf"
    resolves a b 10.0.1.2
    resolves a localhost 127.0.0.1
    on a namedbg disable
    not test -e "$LAN/a/etc/nsswitch.conf"
    on a namedbg enable

    echo 'hosts: tekname files' >mounted
    on a mount --bind "$LAN/mounted" /etc/nsswitch.conf
    on a namedbg disable
    prints 'hosts: files' cat mounted
}

test_enable_does_not_put_a_file_in_place_of_a_device_or_a_pipe() {
    mkfifo pipe
    ln -s pipe link
    exits 1 'cannot replace link' namedbg enable --file link
    test -p pipe
}

test_trace_shows_each_source_with_its_status_time_and_action() {
    start_pair
    switch_is 'hosts: absent tekname [NOTFOUND=return] files dns\n'
    exits 0 '^absent +UNAVAIL .* continue +libnss_absent' on a namedbg trace b
    exits 0 '^tekname +SUCCESS +[0-9.]+ ms +return +10.0.1.2 b$' on a namedbg trace b
    exits 0 '^files +not reached' on a namedbg trace 10.0.1.2
    exits 2 '^tekname +NOTFOUND +[0-9]{3,}\.[0-9]+ ms +return' on a namedbg trace nobody
    exits 0 '^files +SUCCESS .* 127.0.0.1 localhost' on a namedbg trace localhost
    exits 2 '^dns +(UNAVAIL|TRYAGAIN)' on a namedbg trace a.example.org
}

test_trace_agrees_with_glibc_on_whether_a_name_is_found() {
    local file name by_glibc by_trace
    start_pair --nss-wait 0
    for file in 'hosts: files [NOTFOUND=return] tekname\n' 'hosts: tekname [!notfound=RETURN] files\n' \
        'hosts: tekname [SUCCESS=continue] files\n' 'hosts: tekname [SUCCESS=merge] files\n' \
        'hosts: files # tekname\n' 'hosts: tekname\nhosts: files\n' 'hosts: tekname' \
        'hosts: files \\\n tekname\n' 'hosts: tekname [TRYAGAIN=forever] files\n' \
        'group: files [TRYAGAIN=2]\nhosts: tekname\n' 'hosts tekname[UNAVAIL=return]files\n' \
        'hosts: files [UNAVAIL=return] [NOTFOUND=continue] tekname\n' 'hosts:\n'; do
        switch_is "$file"
        for name in b localhost; do
            by_glibc=found by_trace=found
            on a getent ahosts "$name" >/dev/null || by_glibc=missed
            on a namedbg trace "$name" &>/dev/null || by_trace=missed
            [ "$by_glibc" = "$by_trace" ] || fail "$file: glibc $by_glibc $name, trace $by_trace it"
        done
    done
}

# diagnoses FILE STATUS PATTERN
diagnoses() {
    switch_is "$1"
    exits "$2" "$3" on a namedbg doctor
}

test_doctor_knows_whether_the_line_reaches_us() {
    start_pair
    diagnoses 'hosts: files dns\n' 1 'namedbg enable'
    diagnoses 'hosts: files [NOTFOUND=return] tekname\n' 1 'never reach tekname'
    diagnoses 'hosts: resolve [!UNAVAIL=return] tekname files\n' 1 'never reach tekname'
    diagnoses 'hosts: tekname [UNAVAIL=return] files\n' 1 'every dotted name'
    diagnoses 'hosts: tekname files \\\n dns\n' 1 'FreeBSD.*foreign to glibc'
    diagnoses 'hosts: tekname [TRYAGAIN=3] files\n' 1 'Solaris.*foreign to glibc'
    diagnoses 'hosts: files mdns4_minimal [NOTFOUND=return] tekname\n' 0 'ok +switch'
}

VENDORS='passwd: compat\ngroup: compat\nhosts: files mdns_minimal [NOTFOUND=return] dns\n'

test_enable_starts_from_the_vendors_file_and_disable_removes_the_copy() {
    local file=$LAN/root/etc/nsswitch.conf vendors=$LAN/root/usr/etc/nsswitch.conf
    mkdir -p root/etc root/usr/etc
    printf '%b' "$VENDORS" >"$vendors"
    says '^hosts: files mdns_minimal' namedbg trace localhost --file "$file"
    says 'not on the hosts: line .files mdns_minimal' namedbg doctor --file "$file"
    exits 0 unchanged namedbg disable --file "$file"

    exits 0 ' changed; in effect: hosts: tekname files mdns_minimal' namedbg enable --file "$file"
    exits 0 unchanged namedbg enable --file "$file"
    diff <(tail -n +2 "$file") <(sed 's/^hosts:/& tekname/' "$vendors")
    echo 'rpc: added by an upgrade' >>"$vendors"
    exits 0 ' changed; in effect: hosts: files mdns_minimal' namedbg disable --file "$file"
    prints '' ls root/etc

    namedbg enable --file "$file"
    echo 'sudoers: sss' >>"$file"
    namedbg disable --file "$file"
    diff <(tail -n +2 "$file") <(cat "$vendors" - <<<'sudoers: sss')
}

test_the_one_line_that_release_0_1_put_over_the_vendors_file_is_mended() {
    local command file=$LAN/root/etc/nsswitch.conf
    mkdir -p root/etc root/usr/etc
    printf '%b' "$VENDORS" >root/usr/etc/nsswitch.conf
    for command in disable enable; do
        printf '# Added by namedbg enable.\nhosts: tekname files dns\n' >"$file"
        exits 0 ' changed.* mdns_minimal' namedbg "$command" --file "$file"
        [ "$command" = enable ] || not test -e "$file"
    done
    says '^passwd: compat' cat "$file"
}

test_a_generated_file_is_edited_with_a_warning() {
    start_pair
    switch_is '# Generated by authselect\n# Do not modify this file manually\n\nhosts: files\n'
    exits 0 'warning: .* says "Generated by authselect".* custom profile' on a namedbg enable
    resolves a b 10.0.1.2
    exits 0 'remark +switch .*Generated by authselect' on a namedbg doctor
}

test_a_byte_order_mark_before_hosts_is_named_and_nothing_is_added() {
    start_pair
    switch_is '\xef\xbb\xbfhosts: tekname files\n'
    resolves a b ''
    cp "$LAN/a/etc/nsswitch.conf" before
    exits 1 'nsswitch.conf:1: a byte-order mark' on a namedbg enable
    cmp before "$LAN/a/etc/nsswitch.conf"
    exits 2 'a byte-order mark' on a namedbg trace b
    diagnoses '\xef\xbb\xbfhosts: files myhostname\nhosts: tekname files dns\n' 1 'byte-order mark'
    exits 0 'in effect: hosts: files dns' on a namedbg disable

    diagnoses '\xef\xbb\xbf# hosts\nhosts: tekname files\n' 0 'ok +switch'
    resolves a b 10.0.1.2
}

run_tests "$@"
