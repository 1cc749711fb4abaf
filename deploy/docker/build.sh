#!/usr/bin/env bash
# Builds the image $BERTRAND_IMAGE, and with --python also $BERTRAND_IMAGE-python.
# Usage: deploy/docker/build.sh [--python]
# BASE_IMAGE chooses the Debian or Ubuntu image to build on, and BERTRAND_PACKAGES names further
# packages for the image with Python, such as python3-pandas.
set -euo pipefail
cd "$(dirname "$0")/../.."
image=${BERTRAND_IMAGE:-bertrand}

base=${BASE_IMAGE:-debian:12-slim}
if ! docker image inspect "$base" >/dev/null 2>&1 && ! docker pull --quiet "$base" >&2; then
    base=$(deploy/docker/base-image.sh)
fi

build() {
    echo "Building the image $1" >&2
    docker build --quiet --network host --build-arg "BASE_IMAGE=$base" --tag "$1" \
        --file "deploy/docker/$2" "${@:3}" . >/dev/null
}

build "$image" Dockerfile
[ "${1:-}" != --python ] || build "$image-python" python.Dockerfile \
    --build-arg "BERTRAND_IMAGE=$image" --build-arg "PACKAGES=${BERTRAND_PACKAGES:-}"
