# shellcheck shell=bash
# Earlier releases on the test LAN. A test file sources this after harness.sh.

declare -A commit_of=([0.1]=de327c9 [0.2]=4c73da7)

has_release_in_history() {
    git -c "safe.directory=$SOURCE" -C "$SOURCE" cat-file -e "${commit_of[$1]}" 2>/dev/null
}

build_releases() {
    local version
    for version in "${!commit_of[@]}"; do
        has_release_in_history "$version" || continue
        "$SOURCE/tests/support/build_release.sh" "${commit_of[$version]}" "$1/release-$version"
    done
}

# Before the first sandbox, in which dpkg would not know this machine's libraries.
[ "${LAN_SANDBOX:-}" = yes ] || build_releases "$1" >/dev/null

# needs_release [VERSION]: 0.1 by default. It is the one that with_release means from then on, and
# RELEASE_TREE has its source and its build.
needs_release() {
    local version=${1:-0.1}
    RELEASE_TREE=$BUILD/release-$version
    [ -e "$RELEASE_TREE/${commit_of[$version]}" ] ||
        skip "the git history with release $version is not here"
    RELEASE=$LAN/release-$version
    [ ! -d "$RELEASE" ] || return 0
    mkdir "$RELEASE"
    cp -RP "$RELEASE_TREE"/build/{bin,lib} "$RELEASE"
}

# with_release COMMAND...: whatever it runs finds the programs, library and module of that release,
# as in `with_release start_daemon b` or `with_release resolves b a 10.0.1.1`.
with_release() {
    PATH=$RELEASE/bin:$PATH LD_LIBRARY_PATH=$RELEASE/lib "$@"
}
