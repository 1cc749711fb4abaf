#!/usr/bin/env bash
# Submits a sweep as a Slurm job array, and a job that merges the shards once they have ended.
# Usage: deploy/slurm-sweep.sh SHARDS DIR SCENARIO --seeds K [FLAGS OF market sweep]
#
# `market` must be in PATH, and DIR and the scenario must be visible, on every node. Pass options to
# sbatch in SBATCH_FLAGS, such as "--cpus-per-task 16 --time 2:00:00". Run it again to finish shards
# that ran out of time. It prints the id of the merging job.
set -euo pipefail

case ${1:-} in
--play) exec market sweep "${@:4}" --shard "$SLURM_ARRAY_TASK_ID/$2" --out "$3/shard-$SLURM_ARRAY_TASK_ID" ;;
--merge) exec market merge "$2"/shard-*/ --out "$2" ;;
esac

if [ $# -lt 5 ] || ! [[ $1 =~ ^[1-9][0-9]*$ ]]; then
    sed -n 's/^# \(Usage.*\)/\1/p' "$0" >&2
    exit 2
fi
shards=$1
folder=$2
logs=${folder//%/%%}/logs
read -ra flags <<<"${SBATCH_FLAGS:-}"

mkdir -p "$folder/logs"
array=$(sbatch --parsable "${flags[@]}" --job-name bertrand-sweep --array "1-$shards" \
    --output "$logs/shard-%a.log" "$0" --play "$@")
sbatch --parsable "${flags[@]}" --job-name bertrand-merge --dependency "afterany:${array%%;*}" \
    --output "$logs/merge.log" "$0" --merge "$folder"
