"""One game under every driver: the direct loop, the simulator and sockets, in any lanes."""

import json
import os
import re

import pytest

from support.product import BUILD, call, query, run, simulate, sweep
from support.scenarios import FAMILIES, POLICIES, choice_duopoly, duopoly

TAKES_TIME = ["--set", "sellers.*.think=1ns"]  # which only the simulator can play
FORCED = [{"at": 20, "for": 3, "price": "best-response"}, {"at": 70, "price": 1.5}]
CHANGES = [{"at": 40, "beta": 2.4}, {"at": 60, "until": 90, "gamma": 0.2}]
RULES = {
    "reprice": {"north": {"reprice": {"every": 3, "offset": 1}}},
    "random reprice": {"north": {"reprice": {"probability": 0.4}}},
    "price_lag": {"north": {"price_lag": 1}, "south": {"price_lag": 7}},
    "forced": {"north": {"forced": FORCED, "reprice": {"every": 4}}},
    "changes": {"south": {"changes": CHANGES, "forced": FORCED}},
    "correlation": {"north": {"count": 2, "cost": 1.4}, "noise_correlation": 0.3},
}


def check_drivers_agree(scenario, *flags):
    direct, simulated = simulate(scenario, *flags), simulate(scenario, *flags, *TAKES_TIME)
    assert (direct["duration_seconds"], simulated["duration_seconds"] > 0) == (0, True)
    assert direct["digest"] == simulated["digest"] == run(scenario, *flags)["digest"]
    sweep(scenario, 3, *flags, "--jobs", 1, out="lanes")
    first, second, _ = (
        json.loads(row[0]) for row in query("lanes/sweep.db", "SELECT summary FROM runs")
    )
    assert first.items() <= direct.items()
    assert first["digest"] != second["digest"]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("family", [*FAMILIES, "choice"])
def test_every_family_and_policy(family, policy):
    scenario = choice_duopoly(150) if family == "choice" else duopoly(family, 150)
    check_drivers_agree(scenario, "--policy", policy)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("family", ["linear", "poisson"])
def test_every_rule(family, rule):
    check_drivers_agree(duopoly(family, 150, **RULES[rule]))


def stored(scenario, out, *flags, **options):
    sweep(scenario, 11, *flags, out=out, **options)
    return [
        query(f"{out}/sweep.db", f"SELECT * FROM {table} ORDER BY 1, 2")
        for table in ("runs", "curves")
    ]


def has_avx2():
    with open("/proc/cpuinfo") as stream:
        return " avx2 " in stream.read()


SETTLING = {"name": "q-learning", "prices": 3, "exploration_decay": 0.01}
PROJECTING = {"knows": {"b_theta": 1.9}, "policy": {"name": "pml-glucb", "radius_scale": 1e-4}}
BATCHED = {
    # These are long enough for refits, compressions and projections, which differ by lane.
    **{family: duopoly(family, 3000, north={"policy": "pml-glucb"}) for family in FAMILIES},
    "cycle": duopoly("probit", 4000, north={"policy": "pml-glucb"}, south={"policy": "pml-glucb"}),
    "ball": duopoly("logistic", 600, north=PROJECTING),
    "fading": duopoly("logistic", 1500, north={"policy": {"name": "thompson", "forgetting": 0.99}}),
    "planning": duopoly(
        "poisson",
        1500,
        north={"knows": "nothing"},
        south={"knows": "nothing", "policy": "thompson"},
    ),
    "changing": duopoly(
        "probit",
        1500,
        north={
            "policy": {"name": "pml-planned", "forgetting": 0.995},
            "changes": [{"at": 700, "beta": 4}],
        },
    ),
    "crowd": duopoly(
        "poisson",
        400,
        north={"count": 9, "demand": {"gamma": 0.05}},
        south={"demand": {"gamma": 0.05}},
    ),
    # From twelve sellers on, lanes put off the Hessian, which projecting and fading then ask for.
    "linear crowd": duopoly(
        "linear",
        400,
        north={"count": 7, "demand": {"gamma": 0.05}, "policy": "thompson"},
        south={
            "count": 6,
            "demand": {"gamma": 0.05},
            "policy": {"name": "pml-glucb-tuned", "forgetting": 0.996},
        },
    ),
    "settling": choice_duopoly(10**5, policy=SETTLING) | {"stop_when_settled": 300},
}


@pytest.mark.parametrize("scenario", BATCHED.values(), ids=BATCHED)
def test_results_do_not_depend_on_how_seeds_are_batched(scenario):
    alone = stored(scenario, "alone", "--jobs", 11)
    assert stored(scenario, "together", "--jobs", 1) == alone
    if has_avx2():
        narrower = os.environ | {"BERTRAND_KERNELS": "avx2"}
        assert stored(scenario, "fours", "--jobs", 2, env=narrower) == alone


def test_core_library_has_no_sockets_files_or_terminal():
    library = BUILD / "lib" / "libbertrand.so"
    assert not re.search("zmq|libuv|sqlite|microhttpd", call("ldd", library).stdout)
    needed = set(re.findall(r" U (\w+)", call("nm", "--dynamic", library).stdout))
    assert "crypto_generichash" in needed
    assert not needed & {
        "exit",
        "signal",
        "sigaction",
        "setlocale",
        "stdout",
        "stderr",
        "printf",
        "puts",
    }
