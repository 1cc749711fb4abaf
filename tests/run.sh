#!/usr/bin/env bash
# Installs what is missing, builds with warnings as errors, and runs the tests.
# Usage: tests/run.sh [--all | --sanitize | --threads] [PYTEST ARGUMENTS]
#   --all       also the tests marked `long`: statistics, packages, containers and the last release
#   --sanitize  build with ASan and UBSan
#   --threads   build with ThreadSanitizer, and test what has threads: the live view and names
set -euo pipefail
cd "$(dirname "$0")/.."

build=build
options=(-DBERTRAND_TESTS=ON -DBERTRAND_WERROR=ON)
debugging=(-DCMAKE_BUILD_TYPE=None "-DCMAKE_C_FLAGS=-O1 -g")
selection=(-m "not long")
targets=(all)
wrapper=()
# A status that no test expects, so that a finding cannot pass for an ordinary failure.
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
export TSAN_OPTIONS=exitcode=99:halt_on_error=1:suppressions=$PWD/tests/threads.supp

case ${1:-} in
--all)
    shift
    selection=()
    deploy/packages.sh all-tests
    ;;
--sanitize)
    shift
    build=build/sanitize
    options+=(-DBERTRAND_SANITIZE=ON "${debugging[@]}")
    ;;
--threads)
    shift
    build=build/threads
    options+=(-DBERTRAND_SANITIZE_THREADS=ON "${debugging[@]}")
    selection=(-m "threads and not long")
    targets=(market seller)
    # Older runtimes cannot place their shadow memory under a new kernel's address randomisation.
    ! setarch --addr-no-randomize true 2>/dev/null || wrapper=(setarch --addr-no-randomize)
    ;;
esac

tests/setup.sh
cmake -B "$build" "${options[@]}" >/dev/null
cmake --build "$build" --parallel "$(nproc)" --target "${targets[@]}" >/dev/null
if [ "${targets[0]}" = all ]; then
    (cd "$build" && ctest --output-on-failure --parallel "$(nproc)")
fi
# Most tests wait for a socket or a timer, so there are more workers than cores.
BERTRAND_BUILD=$PWD/$build "${wrapper[@]}" build/venv/bin/python -m pytest --numprocesses 5 \
    "${selection[@]}" "$@"
