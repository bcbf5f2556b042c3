#!/bin/bash
# Runs the unit and simulation tests for another processor, under qemu-user.
# usage: cross.sh BUILD DEBIAN_ARCHITECTURE TRIPLET
set -euo pipefail

source=$(realpath "$(dirname "$0")/../..")
build=$1 architecture=$2 triplet=$3
libraries=$build/libraries

"$source/tests/support/unpack.sh" "$libraries" "$architecture" \
    libc-ares-dev libcmocka-dev libcmocka0 libmnl-dev libmnl0 libsodium-dev libuv1-dev
# Where there is a static library it will do, and its shared twin is not in these packages.
find "$libraries" -xtype l -delete

PKG_CONFIG_SYSROOT_DIR=$libraries PKG_CONFIG_LIBDIR=$libraries/usr/lib/$triplet/pkgconfig \
    cmake -S "$source" -B "$build" -G Ninja --log-level=WARNING -DTEKNAME_WERROR=ON \
    -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER="$triplet-gcc-$(gcc -dumpversion)" \
    -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-${triplet%%-*};-L;/usr/$triplet"
cmake --build "$build" --target tests/unit/all tests/sim/all

# Left out: the layout check, which uses this machine's binutils, and the test that forks among
# threads, which qemu-user does not survive reliably.
cd "$build"
ctest --parallel "$(nproc)" --output-on-failure --no-tests=error -L 'unit|sim' -E 'layout|module'
