#!/usr/bin/env bash
# Builds the images, and plays a market and its sellers in containers, with a live view to steer it by.
# Usage: deploy/compose-demo.sh [SCENARIO | EXAMPLE] [--hold] [FLAGS OF market init]
# With --hold, play waits for the page's Start. The run is copied to runs/. docs/demo.md has a tour,
# and deploy/docker/build.sh names the variables that choose the images.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
export BERTRAND_IMAGE=${BERTRAND_IMAGE:-bertrand}

refuse() {
    echo "compose-demo.sh: $*" >&2
    exit 2
}

flags=(--control)
if [ "${1:-}" = --help ]; then
    sed -n '2,5s/^# //p' "$0"
    exit 0
elif [ "${1:-}" = --hold ]; then
    flags+=(--hold)
    shift
fi
scenario=learning
if [[ ${1:--} != -* ]]; then
    scenario=$1
    shift
fi
flags+=("$@")
[ -e "$scenario" ] || [ ! -f "$root/deploy/examples/$scenario.yaml" ] ||
    scenario=$root/deploy/examples/$scenario.yaml
[ -e "$scenario" ] || refuse "there is no file $scenario, and no example of that name"

if docker compose version >/dev/null 2>&1; then
    compose=(docker compose)
elif command -v docker-compose >/dev/null; then
    compose=(docker-compose)
else
    refuse "this needs Docker Engine and Docker Compose"
fi
"$root/deploy/docker/build.sh"

folder=$(mktemp -d)
name=compose-$(date +%Y%m%d-%H%M%S)-$$
compose+=(--project-name "$name" --file "$folder/run/compose.yaml"
    --file "$folder/run/compose.override.yaml")
user=$(id -u):$(id -g)
# Under rootless Docker, it is a container's root that is you.
[[ $(docker info --format '{{.SecurityOptions}}') != *rootless* ]] || user=0:0
in_container=(docker run --rm --network none --user "$user")
is_up=false

market_container() {
    "${compose[@]}" ps --all --quiet market
}

# The volume holds the only copy of the run, and goes only once another is safe.
# shellcheck disable=SC2317  # it runs from the trap
fetch_run() {
    local container
    container=$(market_container) || container=unknown
    [ -n "$container" ] || return 0
    [ "$(docker inspect --format '{{.State.Status}}' "$container")" != created ] || return 0
    if ! { mkdir -p runs && docker cp "$container:/data/run" "runs/$name" >&2 &&
        [ -s "runs/$name/run.db" ]; }; then
        echo "compose-demo.sh: the run could not be copied to runs/$name." \
            "It is kept in the volume ${name}_journal. To fetch it, and then clean up:" >&2
        echo "  docker cp $container:/data/run FOLDER" >&2
        echo "  $(printf '%q ' "${compose[@]}")down --volumes" >&2
        exit 1
    fi
    # Its report then names the folder where it lies now, and is there even if the market was killed.
    "${in_container[@]}" --volume "$PWD/runs/$name:$PWD/runs/$name" "$BERTRAND_IMAGE" \
        market report "$PWD/runs/$name" >/dev/null
    echo "The run is in runs/$name" >&2
}

# shellcheck disable=SC2317
finish() {
    local status=$?
    set +e
    if $is_up; then
        "${compose[@]}" stop >/dev/null 2>&1
        fetch_run
        "${compose[@]}" down --volumes >/dev/null 2>&1
    fi
    rm -rf "$folder"
    exit "$status"
}
trap finish EXIT

# `init` looks for policies and traces beside the scenario and in the current folder, so it is shown both.
if [ ! -f "$scenario" ]; then
    cp "$scenario" "$folder/scenario.yaml"
    scenario=$folder/scenario.yaml
fi
beside=$(cd "$(dirname "$scenario")" && pwd)
shown=(--volume "$folder:/data")
for place in "$PWD" "$beside"; do
    [[ $place == / || $place == /data || " ${shown[*]} " == *" $place:$place:ro "* ]] ||
        shown+=(--volume "$place:$place:ro")
done
if ! "${in_container[@]}" "${shown[@]}" --workdir "$PWD" "$BERTRAND_IMAGE" market init \
    "$beside/$(basename "$scenario")" --dir /data/run --host market "${flags[@]}" \
    >/dev/null 2>"$folder/notes"; then
    cat "$folder/notes" >&2
    exit 2
fi
grep warning "$folder/notes" >&2 || true
obstacles=$(sed -n 's/^market: note: \(.*needs an image of your own\)/\1/p' "$folder/notes")
[ -z "$obstacles" ] || refuse "$obstacles; see docs/deployment.md"

port=$(sed -n "s/.*ports: \['127.0.0.1:\([0-9]*\):.*/\1/p" "$folder/run/compose.override.yaml")
! (: <>"/dev/tcp/127.0.0.1/$port") 2>/dev/null ||
    refuse "the live view's port $port is taken; it is two above --port, so give another, as in --port $((port + 8))"
! grep -q 'image:.*-python' "$folder/run/compose.yaml" || "$root/deploy/docker/build.sh" --python

is_up=true
"${compose[@]}" up
exit "$(docker inspect --format "{{.State.ExitCode}}" "$(market_container)")"
