"""Bertrand's benchmarks. Each table compares figures from the same run."""

import argparse

from bench import (
    contest,
    kernels,
    learning,
    markets,
    memory,
    network,
    own,
    policies,
    recovery,
    sales,
    scaling,
    studies,
    timing,
    virtual,
    wire,
)

SECTIONS = {
    "wire": wire.run,
    "wire-release": wire.run_against_release,
    "virtual": virtual.run,
    "sweep-release": virtual.run_against_release,
    "calvano": virtual.run_calvano,
    "latency": virtual.run_harder,
    "own": own.run,
    "thompson": own.run_thompson,
    "markets": markets.run,
    "contest": contest.run,
    "cores": virtual.run_cores,
    "rounds": scaling.run_rounds,
    "sellers": scaling.run_sellers,
    "kernels": kernels.run,
    "memory": memory.run,
    "report": memory.run_report,
    "crowd": wire.run_crowd,
    "recovery": recovery.run,
    "timing": timing.run,
    "network": network.run,
    "yardstick": learning.run_yardstick,
    "learners": learning.run_learners,
    "wide": learning.run_wide,
    "bounds": learning.run_bounds,
    "inertia": learning.run_inertia,
    "planned": learning.run_speed,
    "policies": policies.run,
    "sales": sales.run,
    "published": studies.run_published,
    "second-calvano": studies.run_memory,
    "studies": studies.run,
}

parser = argparse.ArgumentParser(prog="tests/bench/run.sh", description=__doc__)
parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
names = parser.parse_args().sections or list(SECTIONS)
for name in names:
    if name not in SECTIONS:
        parser.error(f"unknown section '{name}'")
for name in names:
    SECTIONS[name]()
