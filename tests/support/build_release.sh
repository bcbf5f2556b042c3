#!/bin/bash
# Builds a release from this repository's history, unless the folder has it already.
# usage: build_release.sh COMMIT FOLDER
# Leaves the tree in FOLDER/source and its build, with the Debian package, in FOLDER/build.
set -euo pipefail

commit=$1
repository=$(realpath "$(dirname "$0")/../..")
umask 022
mkdir -p "$2"
cd "$2"
exec 9>lock
flock 9 # Tests run in parallel.
[ ! -e "$commit" ] || exit 0

rm -rf source build
mkdir source
git -c "safe.directory=$repository" -C "$repository" archive "$commit" | tar -C source -x
cmake -S source -B build -G Ninja -DBUILD_TESTING=OFF -DCMAKE_INSTALL_PREFIX=/usr
cmake --build build
! command -v dpkg-shlibdeps || cmake --build build --target package
touch "$commit"
