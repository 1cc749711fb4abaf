#!/usr/bin/env bash
# Installs what the tests and benchmarks need, with the Python side in build/venv.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/packages.sh build test
# Ubuntu has Chromium only as a snap. Without it, the tests of pages report themselves skipped.
if grep -qx ID=debian /etc/os-release; then
    deploy/packages.sh browser
fi
# promtool is unpacked, since installing its package would start a Prometheus server.
if ! command -v promtool >/dev/null && [ ! -x build/tools/usr/bin/promtool ]; then
    mkdir -p build/tools
    (cd build/tools && { apt-get download -qq promtool || apt-get download -qq prometheus; } &&
        dpkg-deb --extract ./*.deb .) >/dev/null 2>&1 || echo "setup.sh: no promtool to be had" >&2
fi
if ! cmp -s tests/requirements.txt build/venv/requirements.txt; then
    python=python3
    [ ! -x /usr/bin/python3 ] || python=/usr/bin/python3
    "$python" -m venv build/venv
    build/venv/bin/pip install --quiet --requirement tests/requirements.txt
    cp tests/requirements.txt build/venv/requirements.txt
fi

sources=$(cat seller/python/{VERSION,pyproject.toml,bertrand_seller/*.{py,json,desc}} | sha256sum)
if [ "$sources" != "$(cat build/venv/client.sha256 2>/dev/null)" ]; then
    rm -rf seller/python/build
    build/venv/bin/pip install --quiet ./seller/python
    echo "$sources" >build/venv/client.sha256
fi
