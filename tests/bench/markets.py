"""What it costs to bring a market of one's own."""

import sys
from functools import partial

import yaml

from bench.tools import (
    CORES,
    ROOT,
    Json,
    compare,
    comparisons,
    on_cores,
    output_of,
    sweep_rate,
    timed_sweep,
)

EXAMPLES = ROOT / "deploy" / "examples"
ROUNDS = 30_000


def example(name: str, member: str = "") -> Json:
    content: Json = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text())
    if member:
        content["model"]["python"] = f"{EXAMPLES}/markets.py:{member}"
    return content


def plain_loop(expected_share: float) -> float:
    with on_cores(CORES[-1:]):
        output = output_of(sys.executable, "-m", "bench.baselines.reference", 2, ROUNDS)
    rate, share = map(float, output.split())
    assert abs(share / expected_share - 1) < 1e-5, "the baseline plays another market"
    return rate


def run() -> None:
    comparisons("A market of one's own, on one core")
    built_in, own = example("calvano"), example("platform", "Platform")
    own["model"]["share"] = 0
    own["defaults"]["price"] = built_in["defaults"]["price"]
    compare(
        "Q-learners in a class with no state",
        partial(sweep_rate, own, 16),
        "the same market built in",
        partial(sweep_rate, built_in, 16),
    )
    remembering: Json = example("reference", "Reference") | {"rounds": ROUNDS}
    remembering["defaults"] |= {"start": 1.8, "policy": {"name": "undercut", "floor": 1.2}}
    share = timed_sweep(remembering, 1, CORES)[1]["regret_share"]["mean"]
    compare(
        "a class with a state",
        partial(sweep_rate, remembering, 2),
        "a plain Python loop",
        partial(plain_loop, share),
    )
