"""Bots of the pricing competitions, in each edition and each way of running one."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import bertrand
from support.product import market, needs_bubblewrap, needs_plain_build, run, simulate, sweep, write
from support.seasons import by_round, seasonal

ARGUMENTS = {
    "informs": "prices_historical, demand_historical, parameterdump",
    "dynamic": "prices_historical, demand_historical, information_dump",
    "duopoly": "current_selling_season, selling_period_in_current_season, "
    "prices_historical_in_current_season, demand_historical_in_current_season, "
    "competitor_has_capacity_current_period_in_current_season, information_dump",
}
WITNESS = """
import json, random, sys
import numpy as np
import helper

def p(*, {}):
    told = [(type(each).__name__, np.shape(each), np.asarray(each).tolist()) for each in ({})]
    sys.stderr.write("TOLD " + json.dumps(told) + "\\n")
    price = float(open("base.txt").read()) + random.random() + helper.SCALE * np.random.rand()
    return price, (told[-1][2] or 0) + 1
"""
INFORMS_COMMAND = [sys.executable, "-m", "bertrand_seller.informs"]


def with_witness(edition, way="policy"):
    """It takes the second seat, so that its own row has to be moved to the top."""
    Path("home").mkdir(exist_ok=True)
    write("SCALE = 0.5", "home/helper.py")
    write("1.5", "home/base.txt")
    path = write(WITNESS.format(*[ARGUMENTS[edition]] * 2), "home/bot.py")
    scenario = seasonal(rounds=29)
    scenario["sellers"][0]["policy"] = {"name": "fixed", "price": 1.2}
    seat = (
        {"command": [*INFORMS_COMMAND, str(path)]}
        if way == "command"
        else {"policy": {"python": "home/bot.py"}}
    )
    scenario["sellers"][1] |= seat
    return scenario


def array(values):
    return ["ndarray", list(values.shape), values.tolist()]


def plain(value):
    return [type(value).__name__, [], value]


def expected_arguments(edition, round, prices, sales, left):
    first = round - round % 10 if edition == "duopoly" else 0
    history = [array(prices[first:round, ::-1].T), array(sales[first:round, 1])]
    if round == first and edition != "informs":
        history = [plain(None)] * 2
    if edition == "duopoly":
        has_capacity = bool(round == first or left[round - 1, 0] > 0)
        history = [plain(round // 10 + 1), plain(round % 10 + 1), *history, plain(has_capacity)]
    return [*history, plain(round or None)]


@pytest.mark.parametrize("edition", ARGUMENTS)
@pytest.mark.parametrize(
    ("way", "flags"),
    [
        ("policy", ["--virtual"]),
        ("policy", []),
        ("command", []),
        pytest.param("policy", ["--isolate"], marks=needs_bubblewrap),
    ],
)
def test_every_argument_in_every_period(edition, way, flags):
    log = market("run", write(with_witness(edition, way)), "--out", "run", *flags).stderr
    told = [json.loads(line.partition("TOLD ")[2]) for line in log.splitlines() if "TOLD " in line]
    facts = by_round("run", "price", "demand", "stock")
    assert (facts[2][:, 0] == 0).any()
    assert told == [expected_arguments(edition, round, *facts) for round in range(30)]


def test_global_generators_follow_the_seed():
    scenario = with_witness("duopoly")
    digest = simulate(scenario, "--out", "first")["digest"]
    assert run(scenario)["digest"] == run(with_witness("duopoly", "command"))["digest"] == digest
    second = simulate(scenario, "--seed", 2, "--out", "second")["digest"]
    (ones,), (twos,) = by_round("first", "price"), by_round("second", "price")
    assert not np.isin(ones[:, 1], twos[:, 1]).any()
    sweep(scenario, 2, "--jobs", 1, out="sweep")
    assert all(each in Path("sweep/runs.csv").read_text() for each in (digest, second))


@needs_plain_build
def test_two_bots_in_one_python_keep_their_generators_apart():
    scenario = with_witness("duopoly")
    scenario["sellers"][0]["policy"] = scenario["sellers"][1]["policy"]
    summary = bertrand.run(write(scenario), progress=False).summary
    assert summary["digest"] == simulate(scenario)["digest"]


@needs_bubblewrap
def test_helpers_and_data_are_shown_to_their_bot_alone():
    scenario = with_witness("dynamic", "command")
    Path("other").mkdir()
    hidden = [str(Path(each).resolve()) for each in ("home/base.txt", "scenario.json")]
    source = f"import os\nassert not any(map(os.path.exists, {hidden}))\n"
    write(f"{source}def p({ARGUMENTS['dynamic']}):\n    return 2, None", "other/bot.py")
    scenario["sellers"][0]["policy"] = {"python": "other/bot.py"}
    assert run(scenario, "--isolate")["finished"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("history, state", [ARGUMENTS["informs"], ARGUMENTS["dynamic"], ARGUMENTS["duopoly"]]),
        (ARGUMENTS["duopoly"].replace("competitor_has", "competitors_have"), ["oligopoly"]),
    ],
)
def test_unknown_arguments(arguments, words):
    scenario = seasonal()
    scenario["sellers"][0]["policy"] = str(
        write(f"def p({arguments}):\n    return 2, None", "odd.py")
    )
    message = " ".join(market("run", write(scenario), "--virtual", status=2).stderr.split())
    assert all(each in message for each in words)


def test_duopoly_bot_has_its_own_sales_at_once_under_a_lag():
    scenario = with_witness("duopoly")
    scenario["sellers"][1]["price_lag"] = 3
    log = market("run", write(scenario), "--virtual", "--out", "run").stderr
    prices, demands = by_round("run", "price", "demand")
    calls = [json.loads(line[5:]) for line in log.splitlines() if line.startswith("TOLD ")][-30:]
    for round, told in enumerate(calls):
        first = round - round % 10
        assert (told[3][2] or []) == demands[first:round, 1].tolist()
        assert (told[2][2] or [[]])[0] == prices[first:round, 1].tolist()
