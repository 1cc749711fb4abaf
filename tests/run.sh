#!/usr/bin/env bash
# Installs what is missing, builds with warnings as errors, and runs the tests.
# Usage: tests/run.sh [--sanitize] [PYTEST ARGUMENTS]
#   --sanitize  build with ASan and UBSan, and leave out the tests marked `long`
set -euo pipefail
cd "$(dirname "$0")/.."

build=build
options=(-DBERTRAND_TESTS=ON -DBERTRAND_WERROR=ON)
selection=()
if [ "${1:-}" = --sanitize ]; then
    shift
    build=build/sanitize
    options+=(-DBERTRAND_SANITIZE=ON -DCMAKE_BUILD_TYPE=None "-DCMAKE_C_FLAGS=-O1 -g")
    selection=(-m "not long")
    # A status that no test expects, so that a finding cannot pass for an ordinary failure.
    export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
fi

tests/setup.sh
cmake -B "$build" "${options[@]}" >/dev/null
cmake --build "$build" --parallel "$(nproc)" >/dev/null
(cd "$build" && ctest --output-on-failure --parallel "$(nproc)")
BERTRAND_BUILD=$PWD/$build build/venv/bin/python -m pytest --numprocesses 3 "${selection[@]}" "$@"
