"""The learners on random markets that played no part in choosing their settings."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bench.tools import FAMILIES, MARKET, Json, output_of, row, table
from support.fresh import INDEX_AT_NASH, MARKUP

POLICIES = (
    "pml-glucb-tuned",
    "{name: pml-glucb-tuned, radius_scale: 0.7}",
    "{name: pml-glucb-tuned, radius_scale: 1.4}",
    "{name: pml-glucb-tuned, radius_scale: 2}",
    "{name: pml-glucb-tuned, lambda: 3}",
    "{name: pml-glucb-tuned, lambda: 0.4}",
    "thompson",
    "{name: thompson, spread: 0.5}",
    "greedy",
)


def random_market(rng: np.random.Generator, family: str, count: int, rounds: int) -> Json:
    """Built backwards from Nash prices inside the ranges, with boxes that are off centre."""
    nash = rng.uniform(1, 3, count)
    sellers = []
    for i in range(count):
        cost = float(rng.choice([0, 0.4])) * nash[i]
        index = rng.uniform(*INDEX_AT_NASH[family])
        beta = MARKUP[family](index) / (nash[i] - cost)
        gamma = rng.dirichlet(np.ones(count - 1)) * beta * rng.uniform(0.1, 0.6)
        rivals = [j for j in range(count) if j != i]
        demand = {
            "family": family,
            "intercept": index + beta * nash[i] - gamma @ nash[rivals],
            "beta": beta,
            "gamma": {f"s{j}": value for j, value in zip(rivals, gamma, strict=True)},
        }
        knows = {
            "beta": [beta * rng.uniform(0.2, 0.9), beta * rng.uniform(1.1, 3)],
            "gamma": [0, gamma.max() * rng.uniform(1.1, 3)],
        }
        price = [nash[i] * rng.uniform(0.4, 0.8), nash[i] * rng.uniform(1.2, 1.8)]
        sellers.append(
            {"name": f"s{i}", "price": price, "cost": cost, "demand": demand, "knows": knows}
        )
    return {"rounds": rounds, "seed": int(rng.integers(10**6)), "sellers": sellers}


def run(
    policies: Sequence[str] = POLICIES, seed: int = 1, rounds: int = 50_000, each: int = 6
) -> None:
    rng = np.random.default_rng(seed)
    kinds = [(family, count) for family in FAMILIES for count in (2, 3, 5) for _ in range(each)]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{number}.json" for number in range(len(kinds))]
        for path, (family, count) in zip(paths, kinds, strict=True):
            path.write_text(json.dumps(random_market(rng, family, count, rounds)))
        flags = ["--vary", f"policy={','.join(policies)}", "--seeds", 1, "--out", folder, "--json"]
        cells = json.loads(output_of(MARKET, "sweep", *paths, *flags))["cells"]
    shares, exponents = (
        np.reshape([cell[key]["mean"] for cell in cells], (len(kinds), -1))
        for key in ("regret_share", "growth_exponent")
    )

    title = f"Regret share on {len(kinds)} random markets, over {rounds:,} rounds"
    table(title, "policy", *FAMILIES, "over the default's, with 95% interval", "growth exponent")
    for place, policy in enumerate(policies):
        means = shares[:, place].reshape(len(FAMILIES), -1).mean(axis=1)
        logs = np.log(shares[:, place] / shares[:, 0])
        margin = 2 * logs.std(ddof=1) / np.sqrt(len(logs))
        ratio = "{:.2f} ({:.2f} to {:.2f})".format(
            *np.exp(logs.mean() + np.array([0, -margin, margin]))
        )
        row(
            [
                f"`{policy}`",
                *(f"{mean:.3%}" for mean in means),
                ratio,
                f"{exponents[:, place].mean():.2f}",
            ]
        )
