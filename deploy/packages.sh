#!/usr/bin/env bash
# Installs whichever Debian or Ubuntu packages are missing.
# Usage: deploy/packages.sh [GROUP]...     (default: build)
set -euo pipefail

packages_of() {
    case $1 in
    build)
        echo gcc libc6-dev make cmake pkg-config libzmq3-dev libprotobuf-c-dev \
            protobuf-c-compiler protobuf-compiler libuv1-dev libyaml-dev libsqlite3-dev \
            libsodium-dev librandom123-dev libjansson-dev libmicrohttpd-dev libzip-dev \
            libexpat1-dev libjs-chart.js
        ;;
    test) echo libcmocka-dev python3 python3-venv ca-certificates dpkg-dev file bubblewrap ;;
    all-tests) echo r-base-core r-cran-jsonlite groff-base git iproute2 ;;
    wheel) echo python3 python3-venv ca-certificates ;;
    bench) echo iproute2 time ;;
    browser) echo chromium chromium-driver fonts-dejavu-core ;;
    first-release) echo libsleef-dev ;;
    lint) echo clang clang-format clang-tidy git shellcheck ;;
    fuzz) echo clang libclang-rt-dev ;;
    bootstrap) echo debootstrap debian-archive-keyring ;;
    *)
        echo "packages.sh: unknown group '$1'" >&2
        return 2
        ;;
    esac
}

if ! command -v apt-get >/dev/null; then
    echo "packages.sh: no apt-get here, so nothing is installed; $0 lists what is needed" >&2
    exit 0
fi

# Tests that run side by side each ask for their own packages, and apt serves one at a time.
exec 9<"$0"
flock 9

missing=()
for group in "${@:-build}"; do
    packages=$(packages_of "$group")
    for package in $packages; do
        status=$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null || true)
        grep -qx installed <<<"$status" || missing+=("$package")
    done
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing: ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" -eq 0 ] || as_root=(sudo "${as_root[@]}")
# One unreachable source should not stop packages that come from another.
"${as_root[@]}" apt-get update -qq >&2 || true
"${as_root[@]}" apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 \
    "${missing[@]}" >/dev/null 9<&-
