#!/usr/bin/env bash
# Runs each libFuzzer target under ASan and UBSan, as many at a time as there are cores.
# Usage: tests/fuzz/run.sh [SECONDS EACH]     (default: 600)
set -euo pipefail
cd "$(dirname "$0")/../.."
export seconds=${1:-600} build=${BERTRAND_FUZZ_BUILD:-build/fuzz}

deploy/packages.sh build fuzz
cmake -B "$build" -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None "-DCMAKE_C_FLAGS=-O1 -g" \
    -DBERTRAND_FUZZ=ON -DBERTRAND_SANITIZE=ON >/dev/null
targets=(market_messages seller_messages settings trace yaml csv workbook)
cmake --build "$build" --parallel "$(nproc)" --target "${targets[@]/#/fuzz_}" >/dev/null

fuzz() {
    local seeds=() log=$build/$1.log
    [ ! -d "tests/fuzz/seeds/$1" ] || seeds+=("tests/fuzz/seeds/$1")
    [ "$1" != yaml ] || seeds+=(deploy/examples)
    mkdir -p "$build/corpus/$1"
    if "$build/bin/fuzz_$1" -seed=1 -max_total_time="$seconds" -max_len=4096 -timeout=30 \
        -close_fd_mask=2 -artifact_prefix="$build/$1-" "$build/corpus/$1" "${seeds[@]}" 2>"$log"; then
        echo "fuzz $1: $(tail -n 1 "$log")"
    else
        tail -n 60 "$log"
        return 1
    fi
}
export -f fuzz
# shellcheck disable=SC2016
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "$(nproc)" bash -c 'fuzz "$1"' _
