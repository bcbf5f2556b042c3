#!/bin/bash
# Builds release 0.1 from this repository's history, unless the folder has it already.
# usage: build_release.sh FOLDER
# Leaves the tree in FOLDER/source and its build, with the Debian package, in FOLDER/build.
set -euo pipefail

RELEASE=de327c9
repository=$(realpath "$(dirname "$0")/../..")
umask 022
mkdir -p "$1"
cd "$1"
exec 9>lock
flock 9 # Tests run in parallel.
[ ! -e "$RELEASE" ] || exit 0

rm -rf source build
mkdir source
git -c "safe.directory=$repository" -C "$repository" archive "$RELEASE" | tar -C source -x
cmake -S source -B build -G Ninja -DBUILD_TESTING=OFF -DCMAKE_INSTALL_PREFIX=/usr
cmake --build build
! command -v dpkg-shlibdeps || cmake --build build --target package
touch "$RELEASE"
