#!/bin/bash
# Runs a command in a Debian 13 root, which is made the first time from this machine's apt sources.
# usage: debian13.sh FOLDER COMMAND...
# In there the checkout is read-only, and its build/ is FOLDER/build. It takes real root.
set -euo pipefail

source=$(realpath "$(dirname "$0")/../..")
mkdir -p "$1/build"
folder=$(realpath "$1")
root=$folder/root

make_root() {
    local mirror
    # shellcheck disable=SC2016 # for apt
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    if [ -z "$mirror" ]; then
        echo 'debian13: apt knows no source of Debian (add one, and run apt-get update)' >&2
        exit 1
    fi
    rm -rf --one-file-system "$root"
    debootstrap --variant=minbase trixie "$root" "$mirror"
    # Packages start no services in there.
    install /dev/stdin "$root/usr/sbin/policy-rc.d" <<<$'#!/bin/sh\nexit 101'
    touch "$root/.made"
}

# share PATH: read-only, and under the same name.
share() {
    mkdir -p "$root$1"
    mount --bind -o ro "$1" "$root$1"
}

# With pivot_root: the tests enter namespaces, which would take them out of a chroot.
enter_root() {
    local history
    cp -L /etc/{hosts,resolv.conf} "$root/etc"
    apt-config dump Acquire::http Acquire::https >"$root/etc/apt/apt.conf.d/proxies"
    mount --bind "$root" "$root"
    mount -t proc proc "$root/proc"
    # Or a package could change this machine as it is set up: procps applies its kernel settings.
    mount --bind -o ro "$root/proc/sys" "$root/proc/sys"
    mount --rbind -o ro /dev "$root/dev"
    mount -t sysfs -o ro sysfs "$root/sys"
    # A second working tree has the history of the releases elsewhere.
    if history=$(git -c "safe.directory=$source" -C "$source" rev-parse --git-common-dir); then
        share "$(cd "$source" && realpath "$history")"
    fi
    share "$source"
    mount --bind "$folder/build" "$root$source/build"
    cd "$root"
    pivot_root . mnt
    cd "$source"
}

# All mounts and processes end with these namespaces.
if [ "${DEBIAN13_UNSHARED:-}" != yes ]; then
    DEBIAN13_UNSHARED=yes exec unshare --mount --uts --ipc --pid --fork --mount-proc --kill-child \
        "$0" "$@"
fi
[ -e "$root/.made" ] || make_root
enter_root
PATH=/usr/sbin:/usr/bin LC_ALL=C.UTF-8 "${@:2}"
