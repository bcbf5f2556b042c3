#!/bin/bash
# Holds the tree and the binaries to the rules of docs/architecture.md.
# usage: layout.sh SOURCE BUILD BUILD_TYPE
set -uo pipefail
export LC_ALL=C
source=$1 build=$2 build_type=$3
failures=0

# expect WHAT PATTERN: standard input has lines, and all of them match.
expect() {
    local lines
    lines=$(sort -u)
    if [ -z "$lines" ] || grep -Evx "$2" <<<"$lines"; then
        echo "FAILED: $1"
        failures=$((failures + 1))
    fi
}

includes() { grep -rhoP '^#include "\K(nameserver/core|[^/]*)(?=/)' "$source/$1"; }
imports() { nm -u --format=just-symbols "$@" | grep -Ev '^$|:$|^_'; }
needed() { readelf -d "$1" | grep -oP 'NEEDED.*\[\K[^]]*'; }
exports() { nm -D --defined-only --format=just-symbols "$1"; }
calls_out_of() { comm -23 <(imports "$@" | sort -u) <(nm --defined-only -j "$@" | sort -u); }

expect "proto includes only itself" proto < <(includes proto)
expect "libnsclient includes proto" 'proto|libnsclient' < <(includes libnsclient)
expect "the module includes libnsclient" 'proto|libnsclient|nss_tekname' < <(includes nss_tekname)
expect "the core includes proto" 'proto|nameserver/core' < <(includes nameserver/core)
expect "the shell includes the core" 'proto|nameserver(/core)?' < <(includes nameserver)
expect "namedbg includes libnsclient" 'proto|libnsclient|namedbg' < <(includes namedbg)

pure='(mem|str)[a-z]+|bcmp|v?snprintf|inet_(ntop|pton)|[hn]to[hn][ls]|fnmatch'
expect "proto neither allocates nor does I/O" "$pure" < <(calls_out_of "$build/proto/libproto.a")
expect "the core does no I/O" "$pure|[cm]alloc|realloc|free" \
    < <(calls_out_of "$build/proto/libproto.a" "$build/nameserver/libcore.a")
expect "the core has no variable of its own" '\.(text|rodata|data\.rel\.ro).*' \
    < <(objdump -t "$build/nameserver/libcore.a" | grep -oP '^\S+ .{6}[OF] \K\S+')

module=$build/lib/libnss_tekname.so.2
expect "the module needs libc alone" 'libc\.so\.6|ld-linux.*' < <(needed "$module")
expect "libnsclient needs libc alone" 'libc\.so\.6|ld-linux.*' < <(needed "$build/lib/libnsclient.so")
expect "the module exports its entry points alone" '_nss_tekname_.*' < <(exports "$module")
expect "libnsclient exports its API alone" 'tekname_.*|TEKNAME_1.*' \
    < <(exports "$build/lib/libnsclient.so")
expect "the module has its soname" 'libnss_tekname\.so\.2' \
    < <(readelf -d "$module" | grep -oP 'SONAME.*\[\K[^]]*')
expect "the module has nine entry points" 9 < <(exports "$module" | wc -l)

for program in nameserver namedbg; do
    expect "$program is PIE with full RELRO" '.*NOW.*PIE.*' \
        < <(readelf -d "$build/bin/$program" | grep FLAGS_1)
    expect "$program has the stack protector" '__stack_chk_fail.*' \
        < <(nm -Du -j "$build/bin/$program" | grep stack_chk_fail)
    [ "$build_type" = Debug ] || expect "$program is fortified" '__snprintf_chk.*' \
        < <(nm -Du -j "$build/bin/$program" | grep -w __snprintf_chk)
done

[ "$failures" -eq 0 ]
