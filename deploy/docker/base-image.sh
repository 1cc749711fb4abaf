#!/usr/bin/env bash
# Makes a minimal Debian image with debootstrap, for where none can be pulled, and prints its name.
set -euo pipefail
image=bertrand-base:bookworm

if ! docker image inspect "$image" >/dev/null 2>&1; then
    "$(dirname "$0")/../packages.sh" bootstrap
    as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    folder=$(mktemp -d)
    trap '"${as_root[@]}" rm -rf --one-file-system "$folder"' EXIT
    echo "Making $image with debootstrap" >&2
    "${as_root[@]}" debootstrap --variant=minbase bookworm "$folder/root" >/dev/null
    "${as_root[@]}" tar -C "$folder/root" --exclude='./var/cache/apt/archives/*.deb' -c . |
        docker import - "$image" >/dev/null
fi
echo "$image"
