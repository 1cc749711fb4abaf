#!/usr/bin/env bash
# Installs what the tests and benchmarks need, with the Python side in build/venv.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/packages.sh build test
if ! cmp -s tests/requirements.txt build/venv/requirements.txt; then
    python=python3
    [ ! -x /usr/bin/python3 ] || python=/usr/bin/python3
    "$python" -m venv build/venv
    build/venv/bin/pip install --quiet --requirement tests/requirements.txt
    cp tests/requirements.txt build/venv/requirements.txt
fi

sources=$(cat proto/*.proto seller/python/{pyproject.toml,setup.py,bertrand_seller/*.py} | sha256sum)
if [ "$sources" != "$(cat build/venv/client.sha256 2>/dev/null)" ]; then
    rm -rf seller/python/build
    build/venv/bin/pip install --quiet ./seller/python
    echo "$sources" >build/venv/client.sha256
fi
