#!/usr/bin/env bash
# Installs what is missing, builds, and runs the benchmarks.
# Usage: tests/bench/run.sh [SECTION]...     (--help lists them)
set -euo pipefail
cd "$(dirname "$0")/../.."

tests/setup.sh
deploy/packages.sh bench
cmake -B build -DBERTRAND_TESTS=ON >/dev/null
cmake --build build --parallel "$(nproc)" >/dev/null
# The NumPy baseline gets one core, as the product does, and the kernels that suit this processor.
exec env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
    PYTHONPATH=tests build/venv/bin/python -m bench "$@"
