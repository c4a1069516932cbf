#!/usr/bin/env bash
# sandbox.sh SCRIPT FILE...: boots a throwaway system with systemd as its first process, and runs
# SCRIPT there as root, in a folder that holds the FILEs. Exits as SCRIPT does, or with 77 where
# such a system cannot be made.
#
# The host is left as it was. The system has its own processes, mounts, network, host name, IPC
# and cgroup. It sees the host's /usr, /etc and package database through overlays that keep every
# write in memory, and nothing else of the host's files. None of the host's units or generators
# is there, since those would set up real hardware.
set -euo pipefail

readonly SKIP=77
readonly DEADLINE_S=280
readonly NAMESPACES=(--pid --fork --kill-child --mount --net --uts --ipc --cgroup)
# What no namespace contains.
readonly DROPPED_CAPABILITIES=-sys_module,-sys_time,-sys_rawio,-sys_boot,-syslog,-audit_control

skip() {
    echo "skipped: $1"
    exit "$SKIP"
}

# overlay DIRECTORY: shows the host's directory in the new root, copy on write.
overlay() {
    local layer=$scratch/memory/layers$1

    mkdir -p "$layer/upper" "$layer/work" ".$1"
    mount -t overlay overlay -o "lowerdir=$1,upperdir=$layer/upper,workdir=$layer/work" ".$1"
}

# empty DIRECTORY: gives the new root an empty directory there, whatever the host has.
empty() {
    mkdir -p ".$1"
    mount -t tmpfs -o mode=0755 tmpfs ".$1"
}

make_kernel_trees() {
    local name

    mkdir proc sys
    mount -t proc proc proc
    mount --bind -o ro proc/sys proc/sys
    mount -t sysfs -o ro sysfs sys
    mount -t cgroup2 cgroup2 sys/fs/cgroup
    empty /dev
    for name in null zero full random urandom tty; do
        cp -a "/dev/$name" dev/
    done
    mkdir dev/pts
    mount -t devpts -o newinstance devpts dev/pts
    ln -s pts/ptmx dev/ptmx
    ln -s /proc/self/fd dev/fd
}

make_root() {
    local name

    mount -t tmpfs -o mode=0755 tmpfs "$scratch/memory"
    mkdir "$scratch/memory/root"
    mount --bind "$scratch/memory/root" "$scratch/memory/root"
    cd "$scratch/memory/root"

    for name in /usr /etc /var/lib/dpkg; do
        overlay "$name"
    done
    for name in /bin /sbin /lib*; do
        [[ ! -L $name ]] || cp -a "$name" .
    done
    for name in /run /etc/systemd /etc/flam /etc/dpkg/dpkg.cfg.d /usr/local \
        /usr/lib/systemd/{system,system-generators,system-environment-generators,system-shutdown}; do
        empty "$name"
    done
    make_kernel_trees
    mkdir -p root test var/log var/cache
    mkdir -m 1777 tmp var/tmp
    mount --bind "$scratch/test" test

    # Container images carry this file to stop packages from starting their services.
    rm -f usr/sbin/policy-rc.d
    printf '[Journal]\nStorage=volatile\nReadKMsg=no\nAudit=\n' >etc/systemd/journald.conf
    cp test/units/* usr/lib/systemd/system/
    for name in sysinit basic sockets network multi-user shutdown; do
        printf '[Unit]\nDescription=Stand-in\n' >"usr/lib/systemd/system/$name.target"
    done
}

# Runs as the first process of the new namespaces, whose mounts do not reach the host.
boot() {
    scratch=$1
    (($$ == 1))
    make_root
    pivot_root . .
    umount --lazy .
    cd /
    exec setsid setpriv --bounding-set "$DROPPED_CAPABILITIES" env -i container=flam-test \
        /usr/lib/systemd/systemd --unit=test.service --log-target=journal --show-status=no
}

clean_up() {
    local try

    if [[ -d $cgroup ]]; then
        echo 1 >"$cgroup/cgroup.kill"
        for ((try = 0; try < 100; try++)); do
            grep -q 'populated 1' "$cgroup/cgroup.events" || break
            sleep 0.1
        done
        find "$cgroup" -depth -type d -delete
    fi
    rm -rf --one-file-system "$scratch"
}

run() {
    local hierarchy status=0

    hierarchy=$(findmnt --noheadings --first-only --types cgroup2 --output TARGET) ||
        skip "there is no cgroup2 hierarchy"
    unshare "${NAMESPACES[@]}" true || skip "namespaces cannot be made here"

    scratch=$(mktemp -d -t flam-sandbox.XXXXXX)
    cgroup=$hierarchy$(sed -n 's/^0:://p' /proc/self/cgroup)/${scratch##*/}
    trap clean_up EXIT
    mkdir "$cgroup" || skip "a cgroup cannot be made here"

    mkdir "$scratch/memory" "$scratch/test"
    cp "$1" "$scratch/test/run"
    cp -r "$(dirname "$0")/units" "${@:2}" "$scratch/test/"
    touch "$scratch/test/output"
    (
        echo "$BASHPID" >"$cgroup/cgroup.procs"
        exec timeout --signal KILL "$DEADLINE_S" unshare "${NAMESPACES[@]}" "$0" --boot "$scratch"
    ) </dev/null || status=$?
    cat "$scratch/test/output"
    # The exit status alone would not tell a script that passed from one that never ran.
    ((status == 0)) && [[ -e $scratch/test/passed ]]
}

umask 022
PATH=/usr/sbin:/usr/bin
if [[ $1 == --boot ]]; then
    boot "$2"
elif ((EUID == 0)); then
    run "$@"
elif sudo --non-interactive true 2>/dev/null; then
    exec sudo --non-interactive "$0" "$@"
else
    skip "this needs root, or sudo without a prompt"
fi
