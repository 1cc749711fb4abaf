#!/usr/bin/env bash
# Builds the image, and plays a market and its sellers in containers with Docker Compose.
# Usage: deploy/compose-demo.sh [SCENARIO [FLAGS OF market init]]
# BASE_IMAGE chooses the Debian or Ubuntu image to build on. The journal is copied to runs/.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scenario=${1:-$root/deploy/examples/three-sellers.yaml}
export BERTRAND_IMAGE=${BERTRAND_IMAGE:-bertrand}

if docker compose version >/dev/null 2>&1; then
    compose=(docker compose)
elif command -v docker-compose >/dev/null; then
    compose=(docker-compose)
else
    echo "compose-demo.sh: this needs Docker Engine and Docker Compose" >&2
    exit 2
fi

base=${BASE_IMAGE:-debian:12-slim}
if ! docker image inspect "$base" >/dev/null 2>&1 && ! docker pull --quiet "$base" >&2; then
    base=$("$root/deploy/docker/base-image.sh")
fi
echo "Building the image $BERTRAND_IMAGE" >&2
docker build --quiet --network host --build-arg "BASE_IMAGE=$base" --tag "$BERTRAND_IMAGE" \
    --file "$root/deploy/docker/Dockerfile" "$root" >/dev/null

folder=$(mktemp -d)
name=compose-$(date +%Y%m%d-%H%M%S)-$$
compose+=(--project-name "$name" --file "$folder/run/compose.yaml"
    --file "$folder/run/compose.override.yaml")

market_container() {
    "${compose[@]}" ps --all --quiet market
}

# The volume holds the only copy of the run, and goes only once another is safe.
# shellcheck disable=SC2317  # it runs from the trap
finish() {
    local status=$? container=""
    set +e
    if [ -e "$folder/run/compose.yaml" ]; then
        "${compose[@]}" stop >/dev/null 2>&1
        container=$(market_container) || container=unknown
    fi
    if [ -n "$container" ]; then
        if ! { mkdir -p runs && docker cp "$container:/data/run" "runs/$name" >&2 &&
            [ -s "runs/$name/run.db" ]; }; then
            echo "compose-demo.sh: the run could not be copied to runs/$name." \
                "It is kept in the volume ${name}_journal. To fetch it, and then clean up:" >&2
            echo "  docker cp $container:/data/run FOLDER" >&2
            echo "  $(printf '%q ' "${compose[@]}")down --volumes" >&2
            exit 1
        fi
        echo "The run is in runs/$name" >&2
    fi
    [ ! -e "$folder/run/compose.yaml" ] || "${compose[@]}" down --volumes >/dev/null 2>&1
    rm -rf "$folder"
    exit "$status"
}
trap finish EXIT

cp "$scenario" "$folder/scenario.yaml"
user=$(id -u):$(id -g)
# Under rootless Docker, it is a container's root that is you.
[[ $(docker info --format '{{.SecurityOptions}}') != *rootless* ]] || user=0:0
docker run --rm --network none --user "$user" --volume "$folder:/data" \
    "$BERTRAND_IMAGE" market init scenario.yaml --dir run --host market "${@:2}" >/dev/null
"${compose[@]}" up
exit "$(docker inspect --format "{{.State.ExitCode}}" "$(market_container)")"
