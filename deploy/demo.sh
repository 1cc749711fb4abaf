#!/usr/bin/env bash
# Installs what is missing, builds Bertrand and plays the built-in market.
# Arguments go to `market run`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

"$root/deploy/packages.sh" build
echo "Building in $root/build" >&2
cmake -S "$root" -B "$root/build" >/dev/null
cmake --build "$root/build" --parallel "$(nproc)" --target market seller >/dev/null
exec "$root/build/bin/market" run "$@"
