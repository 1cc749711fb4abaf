#!/usr/bin/env bash
# Builds a wheel that needs no compiler, root or system package, and prints its path.
# It runs where the C library is as new as this machine's, so build on the oldest that you serve.
# Usage: deploy/wheel.sh [FOLDER]     (default: dist)
set -euo pipefail
out=$(realpath -m "${1:-dist}")
cd "$(dirname "$0")/.."

deploy/packages.sh build wheel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/tools"
export PATH=$work/tools/bin:$PATH
{
    pip install --quiet 'auditwheel>=6.2' patchelf wheel
    pip wheel --quiet --no-deps --wheel-dir "$work/plain" .
    auditwheel repair --wheel-dir "$work/repaired" "$work"/plain/*.whl 2>"$work/log" ||
        { cat "$work/log" && exit 1; }
    wheel unpack --dest "$work/open" "$work"/repaired/*.whl
} >&2

# The licence and the source of each library that auditwheel took in, and of what is compiled in.
tree=$(echo "$work"/open/*)
licences=$(echo "$tree"/*.dist-info)/licenses
packages=(libjs-chart.js librandom123-dev)
for library in "$tree"/*.libs/*; do
    name=$(basename "$library" | sed -E 's/-[0-9a-f]{8}\././')
    packages+=("$(dpkg-query --search "*/$name" | head -n 1 | cut -d : -f 1)")
done
for package in "${packages[@]}"; do
    install -D -m 644 "/usr/share/doc/$package/copyright" "$licences/$package/copyright"
done
cp --recursive --dereference /usr/share/common-licenses "$licences"
{
    # shellcheck disable=SC1091
    echo "The libraries are unchanged builds of these source packages of $(. /etc/os-release && echo "$PRETTY_NAME"):"
    dpkg-query --show --showformat '${source:Package} ${source:Version}\n' "${packages[@]}" | sort -u
} >"$licences/SOURCES"

mkdir -p "$out"
wheel pack --dest-dir "$out" "$tree" >&2
echo "$out/$(basename "$work"/repaired/*.whl)"
