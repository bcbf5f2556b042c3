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

includes() { grep -rhoP '^#include "\K(nameserver/(core|netlink|config)|[^/]*)(?=/)' "$source/$1"; }
imports() { nm -u --format=just-symbols "$@" | grep -Ev '^$|:$|^_'; }
needed() { readelf -d "$1" | grep -oP 'NEEDED.*\[\K[^]]*'; }
exports() { nm -D --defined-only --format=just-symbols "$1"; }
calls_out_of() { comm -23 <(imports "$@" | sort -u) <(nm --defined-only -j "$@" | sort -u); }

# "USER USED", a line for each pair of the daemon's modules, by their paths without an ending.
included() {
    (cd "$source" && grep -roP '^#include "\Knameserver/[^"]*' nameserver) |
        sed -E 's/\.[ch]:/ /; s/\.h$//'
}

# Only the objects of today's sources count: a build folder keeps those of files that have moved.
called() {
    local file object
    (cd "$source" && find nameserver -name '*.c') | while read -r file; do
        for object in "$build"/nameserver/CMakeFiles/*.dir/"${file#*/}.o" \
            "$build/${file%/*}"/CMakeFiles/*.dir/"${file##*/}.o"; do
            [ -e "$object" ] || continue
            nm -g --format=posix "$object" | awk -v module="${file%.c}" '{ print module, $1, $2 }'
        done
    done | awk '$3 == "U" { uses[$1 " " $2] } $3 != "U" { home[$2] = $1 }
        END { for (use in uses) { split(use, u); if (u[2] in home) print u[1], home[u[2]] } }'
}

# Marks each pair "down" or "UP". The shell stands above the core's top.
direction() {
    awk 'function floor_of(path, part) {
             if (split(path, part, "/") < 3 || part[2] != "core") return 99
             return 4 in part ? index(" base store picture net belief local ", " " part[3] " ") : 98
         }
         { user = floor_of($1); used = floor_of($2)
           print (used && user >= used ? "down" : "UP"), $0 }'
}

expect "the daemon includes only downwards" 'down .*' < <(included | direction)
expect "the daemon calls only downwards" 'down .*' < <(called | direction)
# parts.c builds what core.c runs, so the two are one module.
expect "no modules of the daemon use each other in a circle" 'nameserver/.*' \
    < <({ included && called; } | sed 's|core/parts|core/core|g' | tsort 2>&1)
expect "only core.c and parts.c see struct core" '.*/nameserver/core/(core|parts)\.[ch]' \
    < <(grep -rlw 'struct core' "$source/nameserver/core")

expect "proto includes only itself" proto < <(includes proto)
expect "libnsclient includes proto" 'proto|libnsclient' < <(includes libnsclient)
expect "the module includes libnsclient" 'proto|libnsclient|nss_tekname' < <(includes nss_tekname)
expect "the core includes proto" 'proto|nameserver/core' < <(includes nameserver/core)
expect "the shell includes the core" 'proto|nameserver(/core|/netlink|/config)?' < <(includes nameserver)
expect "namedbg includes libnsclient" 'proto|libnsclient|nameserver/(netlink|config)|namedbg' \
    < <(includes namedbg)

pure='(mem|str)[a-z]+|bcmp|v?snprintf|inet_(ntop|pton)|[hn]to[hn][ls]|fnmatch|qsort|bsearch'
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
