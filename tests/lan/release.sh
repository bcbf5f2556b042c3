# shellcheck shell=bash
# Release 0.1 on the test LAN. A test file sources this after harness.sh.

RELEASE=$LAN/release

# Once in a test, before any of the below. The first test of a build tree to call it builds 0.1.
needs_release() {
    local output
    needs_programs git
    git -c "safe.directory=$SOURCE" -C "$SOURCE" cat-file -e de327c9 2>/dev/null ||
        skip 'the git history with release 0.1 is not here'
    output=$("$SOURCE/tests/support/build_release.sh" "$BUILD/release-0.1" 2>&1) || fail "$output"
    mkdir "$RELEASE"
    cp -RP "$BUILD"/release-0.1/build/{bin,lib} "$RELEASE"
}

# with_release COMMAND...: whatever it runs finds the programs, library and module of 0.1, as in
# `with_release start_daemon b` or `with_release resolves b a 10.0.1.1`.
with_release() {
    PATH=$RELEASE/bin:$PATH LD_LIBRARY_PATH=$RELEASE/lib "$@"
}
