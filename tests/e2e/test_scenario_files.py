"""Scenarios: what is accepted, what is refused, and how overrides apply."""

import json
import os
import resource
from pathlib import Path

import pytest
import yaml

from support.product import EXAMPLES, check, market, query, run, simulate, write
from support.scenarios import duopoly

CLEAN = """\
rounds: 100
defaults:
  knows: {beta: [1, 3], gamma: [0, 1.6]}
sellers:
  - name: nörth
    price: [1, 5]
    demand: {family: linear, intercept: 10, beta: 2, gamma: 0.8}
  - name: south
    price: [1, 5]
    cost: 0.5
    demand: {family: linear, intercept: 10, beta: 2, gamma: {nörth: 0.7}}
"""


def resolved(scenario, *flags):
    folder = simulate(scenario, "--rounds", 1, *flags)["out"]
    return yaml.safe_load(query(folder, "SELECT scenario FROM run")[0][0])


def test_null_takes_a_policys_setting_out():
    scenario = duopoly(north={"start": 2, "policy": {"name": "fixed", "price": 3}})
    summary = simulate(scenario, "--rounds", 3, "--set", "sellers.north.policy.price=null")
    assert summary["sellers"][0]["mean_price"] == 2


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(": ", ":\N{NO-BREAK SPACE}"),
        CLEAN.replace("100", "1e2"),
        CLEAN.replace("rounds", "Rounds").replace("linear", "LINEAR"),
        "# A title\n---\n" + CLEAN.replace("\n", "\n\n"),
        json.dumps(yaml.safe_load(CLEAN), indent="\t"),
    ],
    ids=["mark", "UTF-16", "Windows-1252", "CRLF", "pasted", "1e2", "case", "comments", "JSON"],
)
def test_ordinary_file_gives_the_same_run(content):
    assert simulate(content)["digest"] == simulate(CLEAN)["digest"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cost", "cots", [":10:", "'cots'", "did you mean 'cost'"]),
        ("rounds", "round", [":1:", "did you mean 'rounds'"]),
        ("knows: {beta", "knows: {betta", [":3:", "did you mean 'beta'"]),
        ("linear", "liner", [":7:", "did you mean 'linear'"]),
        ("cost: 0.5", "policy: pml-gucb", [":10:", "did you mean 'pml-glucb'"]),
        ("cost: 0.5", "policy: {name: pml-glucb, lamda: 1}", [":10:", "did you mean 'lambda'"]),
        ("0.5", ".nan", [":10:", "cost", "finite"]),
        ("0.5", "1e999", [":10:", "finite"]),
        ("0.5", "1,5", [":10:", "'1,5'", "point"]),
        ("beta: 2,", "beta: 1,5,", [":7:", "'1,5'", "point"]),
        ("0.7}", "0,7}", [":11:", "point"]),
        ("[1, 5]", "[1,5, 4]", [":6:", "two numbers"]),
        ("[1, 5]", "[5, 1]", [":6:", "reversed"]),
        ("beta: 2", "beta: -2", [":7:", "beta", "above 0"]),
        ("{nörth:", "{nort:", [":11:", "unknown rival 'nort'", "'nörth'"]),
        ("{nörth:", "{south:", [":11:", "itself"]),
        ("name: south", "name: NÖRTH", [":8:", "duplicate name"]),
        ("cost: 0.5", "price: [1, 4]", [":10:", "duplicate key 'price'"]),
        ("cost: 0.5", "start: 7", [":10:", "outside"]),
        ("cost: 0.5", "count: 1024", ["limit of 1024"]),
        ("cost: 0.5", "cost: " + "[" * 40 + "]" * 40, [":10:", "limit of 32"]),
        ("cost: 0.5", "cost: *other", [":10:", "defaults"]),
        ("    cost", "\tcost", [":10:", "tabs"]),
        ("cost: 0.5", "command: [no-such-program]", [":10:", "no-such-program"]),
        ("100", "100.5", [":1:", "whole"]),
        ("100", "2e9", [":1:", "limit of 1000000000"]),
        ("rounds: 100", "noise_correlation: [[1, 0.5], [0.2, 1]]", [":1:", "symmetric"]),
        (
            "  knows: {beta: [1, 3], gamma: [0, 1.6]}",
            "  policy: pml-glucb-tuned",
            [":5:", "lacks knows.beta"],
        ),
        ("linear, intercept: 10", "poisson, intercept: 900", [":7:", "limit"]),
        (CLEAN, "", ["empty"]),
    ],
)
def test_bad_scenario_is_refused_before_anything_starts(old, new, words):
    result = market("run", write(CLEAN.replace(old, new, 1), "bad.yaml"), status=2)
    assert all(word in result.stderr for word in ["bad.yaml", *words]), result.stderr
    assert not result.stdout
    assert os.listdir() == ["bad.yaml"]


def test_file_past_the_limit_is_refused():
    os.truncate(write(CLEAN, "big.yaml"), 64 * 2**20 + 1)
    assert "limit of 64 MiB" in market("check", "big.yaml", status=2).stderr


def test_run_that_cannot_fit_is_refused():
    crowd = write(duopoly("logistic", rounds=10**9, north={"count": 100}))
    assert "memory" in market("run", crowd, status=2).stderr

    def few_descriptors():
        resource.setrlimit(resource.RLIMIT_NOFILE, (128, 128))

    result = market("run", crowd, "--rounds", 10, status=2, preexec_fn=few_descriptors)
    assert "file descriptors" in result.stderr


def test_impossible_correlation_is_refused():
    scenario = write(duopoly(north={"count": 2}, noise_correlation=-0.6))
    assert "below -0.5" in market("check", scenario, status=2).stderr


def test_any_name_works_over_sockets():
    names = ["北方 🐟", "../a b", "=1+1", 'it\'s "<b>", ok', "null", "1e5", "%s"]
    scenario = duopoly(rounds=5) | {"sellers": [{"name": name} for name in names]}
    assert [each["name"] for each in run(scenario)["sellers"]] == names


def test_defaults_count_and_overrides():
    scenario = duopoly(
        north={"count": 2, "demand": {"beta": 2.5}},
        south={"policy": "fixed", "demand": {"gamma": {"north": 0.1, "north2": 0.3}}},
    )
    scenario["defaults"]["policy"] = {"name": "pml-glucb", "lambda": 50}
    sellers = resolved(
        scenario,
        *("--set", "sellers.north.count=3"),
        *("--set", "sellers.*.cost=0.25"),
        *("--set", "sellers.north2.policy.lambda=2"),
        *("--set", "sellers.south.price=[2, 4]"),
    )["sellers"]
    assert [each["name"] for each in sellers] == ["north1", "north2", "north3", "south"]
    assert [each["policy"].get("lambda") for each in sellers] == [50, 2, 50, None]
    assert [each["demand"]["beta"] for each in sellers] == [2.5, 2.5, 2.5, 2]
    assert [each["cost"] for each in sellers] == [0.25] * 4
    assert sellers[3]["price"] == [2, 4]
    assert sellers[3]["demand"]["gamma"] == {"north1": 0.1, "north2": 0.3, "north3": 0.1}


def test_policy_flag_and_settings_combine_in_either_order():
    flags = ["--set", "sellers.*.policy.delta=0.1", "--policy", "pml-glucb"]
    assert resolved(duopoly(), *flags)["sellers"][0]["policy"]["delta"] == 0.1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--set", "sellers.nroth.cost=1"], "did you mean 'north'"),
        (["--set", "timing.perod=1ms"], "--set timing.perod: unknown key"),
        (["--set", "rounds"], "PATH=VALUE"),
        (["--set", "sellers.north.cost=1,5"], "'1,5'"),
        (["--rounds", "many"], "--rounds"),
        (["--seed", "-1"], "--seed"),
        (["--policy", "best"], "unknown policy"),
        (["--virtal"], "did you mean '--virtual'"),
    ],
)
def test_bad_flag_is_refused(flags, words):
    assert words in market("run", write(duopoly()), *flags, status=2).stderr


def test_saved_scenario_repeats_the_run():
    first = simulate(duopoly("poisson", seed="random", noise_correlation=0.4, north={"count": 2}))
    again = simulate(query(first["out"], "SELECT scenario FROM run")[0][0])
    assert int(first["seed"]) > 2**64
    assert (again["seed"], again["digest"]) == (first["seed"], first["digest"])


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_example_is_valid(path: Path):
    """Where buyers are of several kinds, no pair of prices is an equilibrium."""
    assert bool(check(path)["nash"]) == (path.stem not in ("platform", "seasons", "segments"))
