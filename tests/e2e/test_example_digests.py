"""The examples' digests never change: people have published results that rest on them."""

import json

import pytest

from support.product import DATA, EXAMPLES, simulate

# By example, and then by flags. But for `learning` and `price-war`, the second release gave these.
PINNED = json.loads((DATA / "digests.json").read_text())


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_example_keeps_its_digest(example):
    for flags, digest in PINNED[example.stem].items():
        assert simulate(example, *flags.split())["digest"][:32] == digest, flags
