# shellcheck shell=bash
# Release 0.1 on the test LAN. A test file sources this after harness.sh.

RELEASE=$LAN/release

has_release_in_history() {
    git -c "safe.directory=$SOURCE" -C "$SOURCE" cat-file -e de327c9 2>/dev/null
}

# Before the first sandbox, in which dpkg would not know this machine's libraries.
if [ "${LAN_SANDBOX:-}" != yes ] && has_release_in_history; then
    "$SOURCE/tests/support/build_release.sh" "$1/release-0.1" >/dev/null
fi

# Once in a test, before with_release.
needs_release() {
    has_release_in_history || skip 'the git history with release 0.1 is not here'
    mkdir "$RELEASE"
    cp -RP "$BUILD"/release-0.1/build/{bin,lib} "$RELEASE"
}

# with_release COMMAND...: whatever it runs finds the programs, library and module of 0.1, as in
# `with_release start_daemon b` or `with_release resolves b a 10.0.1.1`.
with_release() {
    PATH=$RELEASE/bin:$PATH LD_LIBRARY_PATH=$RELEASE/lib "$@"
}
