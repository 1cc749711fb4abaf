"""The examples' digests never change: people have published results that rest on them."""

import json

import pytest

from support.product import DATA, EXAMPLES, simulate

# By example, and then by flags. The second release gave these, for the examples that it had,
# except that pml-planned looks for its buyers otherwise in the wide range of `seasons`.
PINNED = json.loads((DATA / "digests.json").read_text())
# These take `exp` from NumPy, which rounds it by the processor.
UNPINNED = {EXAMPLES / "platform.yaml", EXAMPLES / "unknown-link.yaml"}


@pytest.mark.parametrize(
    "example", sorted({*EXAMPLES.glob("*.yaml")} - UNPINNED), ids=lambda path: path.stem
)
def test_example_keeps_its_digest(example):
    for flags, digest in PINNED[example.stem].items():
        assert simulate(example, *flags.split())["digest"][:32] == digest, flags
