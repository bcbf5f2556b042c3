#!/bin/bash
# Unpacks Debian packages into a folder, without installing them or touching apt's own state.
# usage: unpack.sh FOLDER ARCHITECTURE PACKAGE...
set -euo pipefail

mkdir -p "$1"
folder=$(realpath "$1") architecture=$2
shift 2
[ "$(cat "$folder/.unpacked" 2>/dev/null)" != "$*" ] || exit 0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/cache"
cd "$work"
apt=(apt-get -qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache"
    -o Dir::State::status=/dev/null -o "APT::Sandbox::User=$(id -un)"
    -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture")
"${apt[@]}" update
"${apt[@]}" download "$@"
for package in *.deb; do
    dpkg-deb --extract "$package" "$folder"
done
echo "$*" >"$folder/.unpacked"
