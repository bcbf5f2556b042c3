#!/bin/bash
# What a plain `cmake --install` puts down, and the files under etc/ and man/.
# shellcheck source=tests/lan/harness.sh
. "$(dirname "$0")/../lan/harness.sh"

install_to_stage() {
    DESTDIR=$LAN/stage cmake --install "$BUILD" --prefix /opt/tekname >/dev/null
    prefix=$LAN/stage/opt/tekname
}

test_example_builds_against_the_installed_library_both_ways() {
    local example=$SOURCE/tests/package/example flags
    start_pair
    install_to_stage
    read -ra flags < <(PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name tekname.pc)") \
        pkg-config --cflags --libs tekname)
    cc -std=c99 -o by-pkg-config "$example/example.c" "${flags[@]}"
    cmake -S "$example" -B by-cmake -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
    cmake --build by-cmake >/dev/null

    says 'NEEDED.*libnsclient.so.1\]' readelf -d by-pkg-config
    export LD_LIBRARY_PATH
    LD_LIBRARY_PATH=$(dirname "$(find "$prefix" -name libnsclient.so.1)")
    prints '10.0.1.2 b' on a "$LAN/by-pkg-config" b
    prints '10.0.1.2 b' on a "$LAN/by-cmake/example" b
}

test_unit_scores_under_2() {
    needs_programs systemd-analyze
    exits 0 'exposure level.* [01]\.[0-9] ' \
        systemd-analyze security --offline=true --threshold=19 "$BUILD/etc/tekname.service"
}

test_manual_pages_are_clean_and_name_every_option_and_counter() {
    local word
    needs_programs mandoc
    install_to_stage
    prints 6 wc -l < <(find "$prefix/share/man" -type f)
    # mandoc looks for the pages that ours refer to among the installed ones only.
    not grep -Ev 'manual not found: Xr (libnsclient|namedbg|nameserver|nss_tekname|tekname)' \
        < <(mandoc -Tlint "$prefix"/share/man/*/* 2>&1)
    for word in $(nameserver --help | grep -oP ' --\K[a-z-]+'); do
        grep -q "Fl -$word" "$SOURCE/man/nameserver.8" || fail "nameserver(8) lacks --$word"
        [[ $word == @(help|version) ]] || grep -q "Ic $word" "$SOURCE/man/tekname.conf.5"
    done
    start_pair
    for word in $(namedbg --help | grep -oP '^  \K[a-z]+') $(on a namedbg stats | cut -d ' ' -f 1); do
        grep -qw "$word" "$SOURCE/man/namedbg.8" || fail "namedbg(8) lacks $word"
    done
}

# dissect FILTER FIELD...: of the first datagram that the filter lets through.
dissect() {
    local field fields=()
    for field in "${@:2}"; do
        fields+=(-e "$field")
    done
    # For root, tshark runs no Lua script.
    unshare --user --map-user=1 --map-group=1 tshark -X lua_script:"$SOURCE/etc/tekname.lua" \
        -r capture -Y "$1" -T fields "${fields[@]}" 2>>"$LAN/c/log" | sed -n 1p
}

test_dissector_reads_a_capture_of_the_test_lan() {
    needs_programs tshark dumpcap
    add_two_networks
    namedbg keygen key
    spawn c dumpcap -q -i eth0 -f 'udp port 515' -w - >capture 2>dumpcap.log
    wait_for grep File: dumpcap.log
    start_daemons gw c a
    resolves a c 10.0.2.3
    on gw lan_station junk 10.0.2.255 60
    stop_daemon c
    start_daemon c --key-file "$LAN/key"
    wait_for says 'Announce 10.0.2.3 c c0 ceth0 .signed' dissect tekname.tag _ws.col.Info

    prints '10.0.2.3 c c0,ceth0' dissect 'tekname.id == 0 && ip.src == 10.0.2.3' \
        tekname.addr tekname.host tekname.alias
    prints 'Who is c, for 10.0.1.1 10.0.1.0,10.0.2.0' \
        dissect 'tekname.from == 10.0.1.1 && tekname.host == "c"' _ws.col.Info tekname.net
    prints 'Answer 10.0.2.3 c c0 ceth0' dissect 'ip.dst == 10.0.1.1' _ws.col.Info
    says '^0x8001.1.[0-9a-f]{32}.[0-9a-f]{64}$' \
        dissect tekname.tag tekname.envelope tekname.kind tekname.nonce tekname.tag
    says malformed dissect tekname.malformed _ws.col.Info
    prints '' dissect _ws.lua.error frame.number
}

run_tests "$@"
