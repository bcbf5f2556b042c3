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
    # Whether the pages that ours refer to are installed and indexed depends on the machine.
    with_status '0|1|2' mandoc -Tlint -Wstyle "$prefix"/share/man/*/* &>complaints
    not grep -Ev 'referenced manual not found|outdated mandoc.db' complaints
    prints ".Os tekname $(nameserver --version | grep -o '[0-9.]*$')" \
        sort -u <(grep -h '^\.Os' "$prefix"/share/man/*/*)
    for word in $(nameserver --help | grep -oP ' --\K[a-z-]+'); do
        grep -q "Fl -$word" "$SOURCE/man/nameserver.8" || fail "nameserver(8) lacks --$word"
        [[ $word == @(check|help|version) ]] || grep -q "Ic $word" "$SOURCE/man/tekname.conf.5"
    done
    start_pair
    for word in $(namedbg --help | grep -oP '^  \K[a-z]+') $(on a namedbg stats | cut -d ' ' -f 1); do
        grep -qw "$word" "$SOURCE/man/namedbg.8" || fail "namedbg(8) lacks $word"
    done
}

run_tests "$@"
