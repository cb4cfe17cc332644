#!/bin/sh
# Installs the Debian packages that some groups of work need, where they are missing.
#
#   scripts/setup.sh [--check] GROUP...
#
# With --check, or where there is no apt, it only names them.
set -eu

packages_of() {
    case $1 in
    build) echo gcc g++ make pkg-config libbenchmark-dev libcjson-dev zlib1g-dev libhdf5-dev \
        libzstd-dev libutf8proc-dev libxxhash-dev libmpfr-dev libmpc-dev gnuplot-nox ;;
    fetch) echo curl ca-certificates ;;
    reproduce) echo dataset-fashion-mnist ;;
    test) echo libcmocka-dev python3-pytest python3-numpy python3-scipy python3-h5py \
        python3-pytest-xdist python3-jsonschema libbenchmark-tools curl ;;
    deb) echo dpkg-dev ;;
    peers) echo python3-venv ;;
    fuzz) echo clang libclang-rt-dev libomp-dev ;;
    lint) echo clang-format clang-tidy libomp-dev shellcheck python3-venv git ;;
    # Tests that need these skip without them, except in CI.
    ci) echo chromium dataset-fashion-mnist gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user \
        slurmctld slurmd slurm-client munge iproute2 parallel man-db ;;
    *)
        echo "$0: unknown group: $1" >&2
        exit 2
        ;;
    esac
}

# Ubuntu and Debian differ in which of these names are real packages, so providers count too.
installed_names() {
    # shellcheck disable=SC2016 # dpkg-query expands these
    dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
        sed -n 's/^installed //p' | tr -s ', ' '\n'
}

only_check=false
if [ "${1-}" = --check ]; then
    only_check=true
    shift
fi
wanted=
for group; do
    wanted="$wanted $(packages_of "$group")"
done

if ! command -v apt-get >/dev/null 2>&1 || ! command -v dpkg-query >/dev/null 2>&1; then
    echo "This system has no apt. hashbench needs its equivalents of these Debian packages:" >&2
    echo " $wanted" >&2
    if $only_check; then
        exit 1
    fi
    exit 0
fi

installed=$(installed_names)
missing=
for package in $wanted; do
    if ! echo "$installed" | grep -qxF "$package"; then
        missing="$missing $package"
    fi
done
[ -n "$missing" ] || exit 0

if $only_check; then
    echo "These packages are missing:$missing" >&2
    echo "Install them, or run 'make quickstart', which does." >&2
    exit 1
fi

as_root=
if [ "$(id -u)" -ne 0 ]; then
    as_root=sudo
    if ! command -v sudo >/dev/null 2>&1; then
        echo "There is no sudo. As root, run: apt-get install$missing" >&2
        exit 1
    fi
fi
echo "Installing${as_root:+ with sudo}:$missing"
$as_root apt-get update -qq || echo "The package lists could not all be updated; going on." >&2
# shellcheck disable=SC2086 # one word a package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
