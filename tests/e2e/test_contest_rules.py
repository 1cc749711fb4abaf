"""What keeps a contest's table from misleading, and lets ordinary programs take part."""

import json
import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import bertrand_seller
from support.product import EXAMPLES, call, market, needs_bubblewrap, write
from support.releases import SECOND_RELEASE, build_release
from support.scenarios import duopoly

pytestmark = needs_bubblewrap

SEASONS = EXAMPLES / "seasons.yaml"
BROKEN = "raise RuntimeError('unfinished')"


def enter(name, start="", body="return 45.0, None"):
    Path("entries").mkdir(exist_ok=True)
    write(f"{start}\ndef p(*arguments, **keywords):\n    {body}\n", f"entries/{name}.py")


def words(*flags, scenario=SEASONS, rounds=99):
    entries = ["--entries", "entries"] if Path("entries").exists() else []
    usual = ["--seeds", 1, "--rounds", rounds, "--out", "cup", "--json"]
    return ["contest", write(scenario), *entries, *usual, *flags]


def standings(*flags, env=None, **options):
    printed = market(*words(*flags, **options), env=env).stdout
    return {each["entry"]: each for each in json.loads(printed)["standings"]}


def test_an_entry_that_never_gives_a_price_is_last():
    enter("broken", body=BROKEN)
    enter("cheap", body="return 1.0, None")
    table = standings("--with", "undercut")
    assert table["broken"]["revenue"] > table["cheap"]["revenue"]
    assert [(name, it["never_priced"]) for name, it in table.items()][1:] == [
        ("cheap", False),
        ("broken", True),
    ]


BUYERS = {"segments": {"buyers": 400, "shoppers": 0.5, "loyals": 0.5}, "tick": 0.01}


@pytest.mark.parametrize(
    ("top", "demand"),
    [
        ({}, {"family": "poisson", "intercept": 6, "beta": 0.4, "gamma": 0.3}),
        (BUYERS, {"family": "segments"}),
        ({"tick": 0.01}, {"family": "cheapest", "intercept": 60, "beta": 5}),
    ],
)
def test_equal_sellers_earn_as_much_together_as_in_a_duopoly(top, demand):
    sellers = [{"name": "s", "count": 2, "price": [1, 9], "demand": demand}]
    alike = ",".join(f"{{name: fixed, price: {price}}}" for price in ("3", "3.0", "3.00", "3.000"))
    for each in standings("--with", alike, scenario=top | {"sellers": sellers}).values():
        assert each["all_together"]["mean"] == approx(each["in_duopolies"]["mean"], rel=0.05)


def test_a_duopolys_matrix_and_q_table_are_adapted():
    scenario = duopoly(noise_correlation=[[1, -0.6], [-0.6, 1]])
    eight = "pml-planned,undercut,ucb,greedy,thompson,fixed,q-learning,explore-then-commit"
    assert len(standings("--with", eight, scenario=scenario, rounds=9)) == 8


def test_pages_show_matches_and_an_entrants_own_rounds(browser):
    enter("a_team_with_a_rather_long_name")
    enter("failing", "raise ValueError('a long reason ' * 40)")
    own = standings("--with", "undercut,pml-planned")["a_team_with_a_rather_long_name"]
    rounds = pd.read_csv("cup/entrants/a_team_with_a_rather_long_name.csv")
    games = rounds.groupby(["against", "seat"])
    assert (games.ngroups, set(rounds["price"])) == (5, {45})
    assert 45 * games["demand"].sum().mean() == approx(own["revenue"])
    assert (rounds["stock"] == 80 - games["demand"].cumsum()).all()
    browser.open(Path("cup/entrants/a_team_with_a_rather_long_name.html"))
    assert all(title in browser.text() for title in ("Your price", "Your stock"))
    browser.open(Path("cup/report.html"))
    assert all(title in browser.text() for title in ("Who beat whom", "together"))


def test_ordinary_python_runs():
    enter("locks", "import multiprocessing; lock = multiprocessing.Lock()")
    idle = "threading.Thread(target=time.sleep, args=(9,), daemon=True).start()"
    enter("threads", f"import threading, time\nfor _ in range(64): {idle}")
    enter("random", body="return 40.0 + keywords['current_selling_season'], None")
    assert [each["errors"] for each in standings(rounds=5).values()] == [0, 0, 0]


def test_a_package_that_lies_elsewhere_is_found():
    enter("bot")
    call(sys.executable, "-m", "venv", "--without-pip", "venv")
    (site,) = Path("venv").glob("lib/*/site-packages")
    write(str(Path(bertrand_seller.__file__).parents[1]), site / "elsewhere.pth")
    env = os.environ | {"BERTRAND_PYTHON": str(Path("venv/bin/python").absolute())}
    assert standings("--with", "undercut", rounds=5, env=env)["bot"]["errors"] == 0


@pytest.mark.skipif(not shutil.which("javac"), reason="there is no Java")
def test_java_runs():
    source = """public class B { public static void main(String[] words) {
        var lines = new java.util.Scanner(System.in);
        while (lines.hasNextLine())
            if (lines.nextLine().matches(".*event\\": ?\\"price.*"))
                System.out.println("{\\"price\\": 40}"); } }"""
    call("javac", "-d", "entries/java", write(source, "B.java"))
    write("policy: {program: [java, -cp, ., B]}", "entries/java/entry.yaml")
    assert standings("--with", "undercut", rounds=5)["java"]["errors"] == 0


def test_a_limit_that_was_hit_is_named():
    enter("big", "held = bytearray(1 << 30)")
    enter("forks", "import os", "os.fork()")
    enter("slow", "import time", "time.sleep(9)")
    table = standings("--call-limit", "50ms", rounds=2)
    assert "--memory-limit" in table["big"]["reason"]
    assert "--allow-processes" in table["forks"]["first_error"]
    assert "--call-limit" in table["slow"]["first_error"]


@pytest.mark.long
def test_a_contest_of_the_second_release_keeps_its_standings():
    Path("entries").mkdir()
    write(f"def p(current_selling_season, **rest):\n    {BROKEN}\n", "entries/broken.py")
    flags = "--with", "undercut,{name: fixed, price: 1}"
    old = json.loads(call(build_release(SECOND_RELEASE) / "bin/market", *words(*flags)).stdout)
    market("report", "cup")
    now = standings(*flags)
    assert old["standings"][-1]["entry"] != "broken"
    assert all(now[each["entry"]].items() >= each.items() for each in old["standings"])
