"""A BatchSeller, and classes that a sweep calls in its own process."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

from support.cluster import kill
from support.policies import processes_here, python_policy
from support.product import (
    MARKET,
    digests,
    needs_plain_build,
    query,
    rounds_closed,
    run,
    simulate,
    sweep,
    wait_for,
    write,
)
from support.scenarios import duopoly

SOURCE = """
import os, time
import numpy as np
from bertrand_seller import BatchSeller, Seller

class Many(BatchSeller):
    def __init__(self, profile):
        super().__init__(profile)
        print(self.runs, file=open("batches", "a"))
        self.next = np.full(self.runs, 3.0)
        self.is_doomed = self.uniform() < 0.2

    def observe(self, round, prices, demand):
        self.next = prices[:, self.profile.index - 1] + 0.01 * demand + self.signals.get("rain", 0)

    def price(self, round):
        stock = np.minimum(self.season.stock, 99) if self.season else 0
        prices = self.next + 0.3 * self.normal(2)[:, 1] - self.signals.get("rain", 0) + stock / 1000
        {fault}
        return self.profile.clamp(prices) + 9 * (prices < 1.5)  # some are rejected

class One(Seller):
    next = 3.0

    def observe(self, round, prices, demand):
        self.next = prices[self.profile.index - 1] + 0.01 * demand + self.signals.get("rain", 0)

    def price(self, round):
        stock = min(self.season.stock, 99) if self.season else 0
        price = self.next + 0.3 * self.rng.standard_normal(2)[1] - self.signals.get("rain", 0) + stock / 1000
        return self.profile.clamp(price) + 9 * (price < 1.5)

if __name__ == "__main__":
    import bertrand_seller
    bertrand_seller.run(Many)
"""  # noqa: E501
CLOCK = {"mode": "clock", "period": "10ms"}
TCP = {"model": "tcp", "latency": "9ms", "jitter": "4ms"}


def policy(name="Many", fault="pass"):
    write(SOURCE.format(fault=fault), "mine.py")
    return {"python": f"mine.py:{name}", "label": "mine"}


def batch_sizes():
    """But for the trial's."""
    return [int(line) for line in Path("batches").read_text().split()[1:]]


@pytest.mark.parametrize(
    ("top_level", "keys", "is_batched"),
    [
        ({}, {}, True),
        ({}, {"price_lag": 3, "reprice": {"probability": 0.5}}, True),
        ({"timing": CLOCK}, {"link": TCP}, True),
        ({"timing": CLOCK}, {"link": TCP | {"loss": 0.05}}, True),
        ({"seasons": {"length": 9}, "covariates": {"rain": {"sd": 0.2}}}, {"stock": 40}, True),
        ({"timing": CLOCK}, {"link": {"latency": "9ms", "loss": 0.1}}, False),
        ({"timing": CLOCK}, {"think": "13ms"}, False),
    ],
)
@pytest.mark.parametrize("seats", [1, 2])
@needs_plain_build
def test_batch_gives_every_figure_of_a_class_that_plays_each_seed(
    seats, top_level, keys, is_batched
):
    found = []
    for name in "Many", "One":
        own = keys | {"policy": policy(name)}
        scenario = duopoly(rounds=300, north=own, south=own if seats > 1 else {}, **top_level)
        sweep(scenario, 11, "--jobs", 1, out=name)
        found.append(query(Path(name, "sweep.db"), "SELECT summary FROM runs ORDER BY replicate"))
    assert found[0] == found[1]
    assert set(batch_sizes()) == {11 if is_batched else 1}


def test_results_do_not_depend_on_batching_jobs_or_the_driver():
    scenario = duopoly(rounds=200, north={"policy": policy()})
    sweep(scenario, 10, "--jobs", 1, out="whole")
    sweep(scenario, 3, out="parts")
    sweep(scenario, 10, "--jobs", 3, out="parts")
    sweep(scenario, 10, "--shard", "2/3", out="shard")
    assert digests("parts") == digests("whole")
    assert digests("shard") == digests("whole")[1::3]
    client = duopoly(rounds=200, north={"command": [sys.executable, "mine.py"]})
    assert {play["digest"] for play in (run(scenario), simulate(scenario), run(client))} == {
        digests("whole")[0][2]
    }


def test_draws_have_their_laws_and_do_not_depend_on_how_they_are_taken():
    from bertrand_seller import BatchSeller, Profile

    class Idle(BatchSeller):
        def price(self, round): ...

    def made(*seeds):
        return Idle(Profile("a", ("a",), 0, 9, 1, 0, 1, 0, None, 0, {}, {}, None, seeds=seeds))

    whole, parts = made(5, 6, 7), made(6)
    normal, uniform = whole.normal(3000), whole.uniform(3000)
    assert normal[1].tolist() == np.hstack([parts.normal(k) for k in (1, 700, 2299)])[0].tolist()
    assert [normal.mean(), normal.std(), uniform.mean()] == pytest.approx([0, 1, 0.5], abs=0.03)
    assert abs(np.corrcoef([*normal, *uniform]) - np.eye(6)).max() < 0.07
    assert not hasattr(whole, "rng")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("if round == 7: prices[self.is_doomed] = np.nan", "which is no price"),
        ("if round == 7 and self.is_doomed.any(): 1 / 0", "ZeroDivisionError"),
        ("if round == 7 and self.is_doomed.any(): os.abort()", "signal 6"),
    ],
)
def test_fault_costs_its_own_runs_alone(fault, words):
    sweep(duopoly(rounds=20, north={"policy": policy()}), 12, out="sound")
    scenario = duopoly(rounds=20, north={"policy": policy(fault=fault)})
    (cell,) = sweep(scenario, 12, "--jobs", 1, out="study", status=1)["cells"]
    assert 0 < len(cell["failures"]) < 6
    for failure in cell["failures"]:
        place = f"seed {failure['replicate'] + 1}: the policy mine of 'north' failed in round 7"
        assert place in failure["reason"] and words in failure["reason"]
    failed = {each["replicate"] for each in cell["failures"]}
    assert digests("study") == [each for each in digests("sound") if each[1] not in failed]
    assert processes_here() == []


@pytest.mark.parametrize("answer", ["prices[:, None]", "prices.mean()", "np.append(prices, 2)"])
def test_wrong_shape_names_the_seat_the_seed_and_the_round(answer):
    scenario = duopoly(north={"policy": policy(fault=f"if round == 3: return {answer}")})
    (cell,) = sweep(scenario, 5, "--jobs", 1, status=1)["cells"]
    assert len(cell["failures"]) == 5
    for seed, failure in enumerate(cell["failures"], 1):
        assert f"seed {seed}: the policy mine of 'north' failed in round 3" in failure["reason"]
        assert "shape" in failure["reason"]


@needs_plain_build
def test_sweep_calls_a_class_where_the_game_is_played():
    is_there = "return 3 + ('libbertrand' in open('/proc/self/maps').read())"
    scenario = duopoly(rounds=3, north={"policy": python_policy(is_there)})
    assert sweep(scenario, 2)["cells"][0]["sellers"][0]["mean_price"]["mean"] == 4


@pytest.mark.parametrize("first", [0, 70])
@pytest.mark.parametrize("draw", ["random.random()", "numpy.random.normal(0.5, 0.1)"])
def test_classes_that_draw_from_the_global_generators_keep_their_own(draw, first):
    price = f"import random; return 2 + ({draw} if round >= {first} else 0)"
    own = python_policy(price)
    write("import numpy\n" + Path("own.py").read_text(), "own.py")
    scenario = duopoly(rounds=100, north={"policy": own}, south={"policy": own})
    sweep(scenario, 2, out="study")
    assert digests("study")[1][2] == simulate(scenario, "--seed", 2)["digest"]


def test_classes_keep_their_own_modules_of_one_name():
    seats = {}
    for name, price in ("north", 2), ("south", 4):
        Path(name).mkdir()
        write(f"PRICE = {price}", f"{name}/helper.py")
        own = python_policy("import helper; return helper.PRICE", name=f"{name}/{name}.py")
        seats[name] = {"policy": own}
    sellers = sweep(duopoly(rounds=3, **seats), 2)["cells"][0]["sellers"]
    assert [seller["mean_price"]["mean"] for seller in sellers] == [2, 4]


@pytest.mark.parametrize("flags", [["--virtual"], []])
def test_costly_class_is_not_asked_again_on_resuming(start, flags):
    noting = "print(round, file=open('asked', 'a')); time.sleep(0.002)"
    own = python_policy(noting, start="self.ask_again = False")
    words = [
        MARKET,
        "run",
        write(duopoly(rounds=600, north={"policy": own})),
        "--out",
        "run",
        *flags,
    ]
    process = start(*words)
    wait_for(lambda: rounds_closed("run") > 50)
    kill(process)
    wait_for(lambda: processes_here() == [])
    done = rounds_closed("run")
    Path("asked").unlink()
    assert json.loads(start(*words, "--json").finish())["finished"]
    assert list(map(int, Path("asked").read_text().split())) == list(range(done, 601))
