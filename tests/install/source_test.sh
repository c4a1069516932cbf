#!/usr/bin/env bash
# source_test.sh CHECKOUT: what is committed there builds, installs, and runs without its source.
# shellcheck source=tests/install/check.sh
. "$(dirname "$0")/check.sh"

if [[ ! -e $1/.git ]]; then
    echo "skipped: $1 is not a git checkout"
    exit 77
fi
enter_scratch
prefix=$PWD/prefix
git clone --quiet "file://$1" clone
# Unoptimised, which is the quickest to build.
cmake -S clone -B clone/build -G Ninja -DBUILD_TESTING=OFF -DCMAKE_BUILD_TYPE=None >/dev/null
cmake --build clone/build >build.log || fail "$(tail -n 40 build.log)"
cmake --install clone/build --prefix "$prefix" >/dev/null

echo "cell = 125" >>"$prefix/etc/flam/flamd.conf"
cmake --install clone/build --prefix "$prefix" >/dev/null
says "cell = 125" tail -n 1 "$prefix/etc/flam/flamd.conf"
rm -rf clone

says "ExecStart=$prefix/bin/flamd --config $prefix/etc/flam/flamd.conf" \
    cat "$prefix/lib/systemd/system/flamd.service"
check_installation "$prefix" "$prefix/etc/flam/flamd.conf"
