#!/usr/bin/env bash
# Installs what is missing, builds, and runs the benchmarks.
# Usage: tests/bench/run.sh [SECTION]...     (--help lists them)
set -euo pipefail
cd "$(dirname "$0")/../.."

tests/setup.sh
deploy/packages.sh bench
cmake -B build -DBERTRAND_TESTS=ON >/dev/null
cmake --build build --parallel "$(nproc)" >/dev/null
build/venv/bin/pip install --quiet --requirement tests/bench/requirements.txt
exec env OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 BERTRAND_PYTHON="$PWD/build/venv/bin/python" \
    BERTRAND_BUILD="$PWD/build" PYTHONPATH=tests:market/python build/venv/bin/python -m bench "$@"
