"""Fails if folders include each other, however indirectly, or an include points up the layers."""

import graphlib
import re
import sys
from collections import defaultdict
from pathlib import Path

# A folder may include those before it.
LAYERS = [
    "common",
    "seller",
    "market/core",
    "market/storage",
    "market/drivers",
    "market/library",
    "market/studies",
    "market/pages",
    "market",
]


def layer_of(path: Path) -> int:
    return next(i for i, layer in enumerate(LAYERS) if path.is_relative_to(layer))


def main() -> int:
    faults = []
    needs: dict[Path, set[Path]] = defaultdict(set)
    for source in (
        path for top in ("common", "seller", "market") for path in Path(top).rglob("*.[ch]")
    ):
        for header in map(
            Path, re.findall(r'#include "((?:common|seller|market)/.*)"', source.read_text())
        ):
            if layer_of(header) > layer_of(source):
                faults.append(f"{source} includes {header}, from a higher layer")
            if header.parent != source.parent:
                needs[source.parent].add(header.parent)
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        faults.append("these folders include each other: " + ", ".join(map(str, error.args[1])))
    for fault in faults:
        print(f"lint: {fault}; see docs/architecture.md", file=sys.stderr)
    return bool(faults)


sys.exit(main())
