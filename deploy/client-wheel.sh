#!/usr/bin/env bash
# Builds the Python client alone as a pure wheel, which installs on any system, and prints its path.
# Usage: deploy/client-wheel.sh [FOLDER]     (default: dist)
set -euo pipefail
out=$(realpath -m "${1:-dist}")
cd "$(dirname "$0")/../seller/python"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/source"
cp -r pyproject.toml LICENSE bertrand_seller "$work/source"
python3 -m venv "$work/tools"
"$work/tools/bin/pip" wheel --quiet --no-deps --wheel-dir "$work/wheel" "$work/source" >&2

mkdir -p "$out"
cp "$work"/wheel/*.whl "$out"
echo "$out/$(basename "$work"/wheel/*.whl)"
