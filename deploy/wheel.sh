#!/usr/bin/env bash
# Builds a wheel that needs no compiler, root or system package, and prints its path.
# Usage: deploy/wheel.sh [--system] [FOLDER]     (default: dist)
# With micromamba in PATH it is built with conda-forge's compiler and libraries, and runs on glibc
# 2.28, as on RHEL 8. Without it, or with --system, it needs a C library as new as this machine's.
set -euo pipefail
uses_conda=$(command -v micromamba || true)
if [ "${1:-}" = --system ]; then
    uses_conda=
    shift
fi
out=$(realpath -m "${1:-dist}")
cd "$(dirname "$0")/.."

deploy/packages.sh build wheel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/tools"
export PATH=$work/tools/bin:$PATH
conda=$work/conda
platform=()

# Later builds of ZeroMQ need a newer libstdc++ than RHEL 8 has.
use_conda() {
    local system
    system=linux-$(uname -m | sed s/x86_64/64/)
    micromamba create --quiet --yes --prefix "$conda" --channel conda-forge --override-channels \
        "sysroot_$system=2.28" "gcc_$system=13" zeromq=4.3.4 expat jansson libmicrohttpd \
        libsodium libsqlite libuv libzip protobuf-c yaml zlib
    mkdir "$work/headers"
    cp --recursive /usr/include/Random123 "$work/headers"
    CC=$(echo "$conda"/bin/*-conda-linux-gnu-gcc)
    export CC CFLAGS="-isystem $conda/include" LDFLAGS="-Wl,-rpath,$conda/lib" \
        PKG_CONFIG_LIBDIR=$conda/lib/pkgconfig CMAKE_ARGS="-DRANDOM123_INCLUDE_DIR=$work/headers"
    platform=(--plat "manylinux_2_28_$(uname -m)" --only-plat)
}

{
    [ -z "$uses_conda" ] || use_conda
    pip install --quiet 'auditwheel>=6.2' patchelf wheel
    pip wheel --quiet --no-deps --wheel-dir "$work/plain" .
    LD_LIBRARY_PATH=${uses_conda:+$conda/lib} auditwheel repair "${platform[@]}" \
        --wheel-dir "$work/repaired" "$work"/plain/*.whl 2>"$work/log" ||
        { cat "$work/log" && exit 1; }
    wheel unpack --dest "$work/open" "$work"/repaired/*.whl
} >&2

# The licence and the source of each library that auditwheel took in, and of what is compiled in.
tree=$(echo "$work"/open/*)
licences=$(echo "$tree"/*.dist-info)/licenses
packages=(libjs-chart.js librandom123-dev)
from_conda=()
for library in "$tree"/*.libs/*; do
    name=$(basename "$library" | sed -E 's/-[0-9a-f]{8}\././')
    if [ -z "$uses_conda" ]; then
        packages+=("$(dpkg-query --search "*/$name" | head -n 1 | cut -d : -f 1)")
        continue
    fi
    record=$(grep -l -F "\"lib/$name\"" "$conda"/conda-meta/*.json)
    from_conda+=("$(basename "$record" .json)")
    folder=$(sed -n 's/.*"extracted_package_dir": "\(.*\)".*/\1/p' "$record")
    mkdir -p "$licences/${from_conda[-1]}"
    [ ! -d "$folder/info/licenses" ] ||
        cp --recursive "$folder"/info/licenses/. "$licences/${from_conda[-1]}"
    cp "$folder/info/about.json" "$licences/${from_conda[-1]}"
done
for package in "${packages[@]}"; do
    install -D -m 644 "/usr/share/doc/$package/copyright" "$licences/$package/copyright"
done
cp --recursive --dereference /usr/share/common-licenses "$licences"
{
    # shellcheck disable=SC1091
    echo "It holds unchanged builds of these source packages of $(. /etc/os-release && echo "$PRETTY_NAME"):"
    dpkg-query --show --showformat '${source:Package} ${source:Version}\n' "${packages[@]}" | sort -u
    [ -z "$uses_conda" ] || printf '%s\n' "And these packages of conda-forge:" "${from_conda[@]}"
} >"$licences/SOURCES"

mkdir -p "$out"
wheel pack --dest-dir "$out" "$tree" >&2
echo "$out/$(basename "$work"/repaired/*.whl)"
