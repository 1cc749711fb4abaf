"""A market of one's own, as a class and as a plugin, against closed forms and the built-in ones."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.cluster import Cluster, kill, summary_of
from support.models import LINEAR, MOODY, TEXTBOOK, own_market, python_model
from support.policies import python_policy
from support.product import (
    BUILD,
    EXAMPLES,
    check,
    digests,
    market,
    needs_bubblewrap,
    run,
    simulate,
    sweep,
    write,
)
from support.witness import record_of, witness

LOGIT = (
    "appeal = np.exp(((2, 2.2) - prices) / 0.25); "
    "return appeal / (1 + appeal.sum(axis=-1, keepdims=True))"
)


def built_in_and_own(family, kind):
    """The sellers explore at random, whatever they sell."""
    is_logit = family == "choice"
    model = (
        {"plugin": TEXTBOOK, "logit": int(is_logit)}
        if kind == "plugin"
        else python_model(LOGIT if is_logit else LINEAR)
    )
    own = own_market(model, rounds=200, noise_sd=0 if is_logit else 1)
    own["defaults"]["policy"] = {"name": "q-learning", "exploration_decay": 0, "prices": 50}
    if is_logit:
        own["defaults"] |= {"price": [1, 2.5], "cost": 1}
    demands = (
        [{"family": "choice", "quality": quality} for quality in (2, 2.2)]
        if is_logit
        else [
            {"family": "linear", "intercept": 10, "beta": 2, "gamma": 0.8},
            {"family": "linear", "intercept": 9, "beta": 1.8, "gamma": 0.7},
        ]
    )
    built_in = own | {"model": None, "defaults": own["defaults"] | {"demand": None}}
    built_in["sellers"] = [
        seller | {"demand": demand} for seller, demand in zip(own["sellers"], demands, strict=True)
    ]
    return built_in | ({"choice": {"outside": 0, "scale": 0.25}} if is_logit else {}), own


@pytest.mark.parametrize("kind", ["class", "plugin"])
@pytest.mark.parametrize("family", ["linear", "choice"])
def test_built_in_market_written_again(family, kind):
    built_in, own = map(simulate, built_in_and_own(family, kind))
    for field in "nash", "monopoly", "regret_share", "profit_gain", "mean_squared_distance":
        assert own[field] == approx(built_in[field], rel=1e-6), field
    for ours, theirs in zip(own["sellers"], built_in["sellers"], strict=True):
        assert [ours["regret"], ours["profit"]] == approx(
            [theirs["regret"], theirs["profit"]], rel=1e-6
        )
    if family == "linear":
        assert own["nash"] == approx(np.linalg.solve([[4, -0.8], [-0.7, 3.6]], [10, 9.9]))
        assert own["monopoly"] == approx(np.linalg.solve([[4, -1.5], [-1.5, 3.6]], [9.65, 9.9]))


@pytest.mark.parametrize("substitution", [0.3, 0.5, 0.8])
def test_benchmarks_of_kinked_demand(substitution):
    flags = ["--set", f"model.substitution={substitution}", "--set", "sellers.*.price=[0.01, 0.9]"]
    found = check(EXAMPLES / "kinked.yaml", *flags)
    assert found["nash"] == approx([(1 - substitution) / (2 - substitution)] * 2, abs=1e-6)
    assert found["monopoly"] == approx([0.5, 0.5], abs=1e-6)


def test_best_responses_with_a_kink_and_several_peaks_against_brute_force():
    mean = (
        "return np.maximum(0, 3 - prices) + 0.3 * prices[..., ::-1] "
        "* np.exp(-((prices - 4.6) / 0.15) ** 2) + np.clip(4 * (3.4 - prices), 0, 0.4)"
    )
    scenario = own_market(python_model(mean), rounds=30)
    scenario["defaults"]["policy"] = {"name": "q-learning", "exploration_decay": 0}
    simulate(scenario, "--out", "run")
    grid = np.linspace(1, 6, 500_001)
    peaks = set()
    for rows in record_of("run"):
        for own, rival in rows, rows[::-1]:
            bump = 0.3 * rival["price"] * np.exp(-(((grid - 4.6) / 0.15) ** 2))
            means = np.maximum(0, 3 - grid) + bump + np.clip(4 * (3.4 - grid), 0, 0.4)
            best = grid[np.argmax((grid - own["cost"]) * means)]
            assert own["best_response"] == approx(best, abs=2e-5)
            peaks.add(best > 4)
    assert peaks == {False, True}


def test_nash_prices_that_do_not_exist_are_null_with_a_reason():
    """North would match south's price, and south would be as far from north's as it can."""
    mean = (
        "gap = (prices[..., :1] - prices[..., 1:]) ** 2; "
        "return np.concatenate([30 - gap, 1 + gap], axis=-1) / (prices - self.costs)"
    )
    summary = simulate(own_market(python_model(mean), rounds=5))
    assert (summary["nash"], summary["profit_gain"]) == (None, None)
    assert "Nash" in summary["undefined"]["profit_gain"]


@pytest.mark.parametrize("kind", ["class", "plugin"])
def test_reference_prices_reach_their_limit(kind):
    plugin = {"plugin": str(BUILD / "tests" / "reference.so"), "memory": 0.4}
    flags = ["--set", f"model={json.dumps(plugin)}"] if kind == "plugin" else []
    flags += ["--set", "sellers.*.forced=[{at: 1, for: 100, price: best-response}]"]
    flags += ["--rounds", 100, "--set", "closing_window=10"]
    summary = simulate(EXAMPLES / "reference.yaml", *flags)
    prices = [seller["closing_price"] for seller in summary["sellers"]]
    assert prices == approx([1.412689, 1.280332], abs=1e-6)
    assert summary["metrics"]["reference"]["closing"] == approx(1.386217, abs=1e-6)


@pytest.mark.parametrize(
    "settings",
    [
        [],
        ["tick=0.25"],
        ["seasons={length: 7, rise: 1}", "sellers.*.stock=9"],
        ["covariates={weather: {sd: 1}}", "sellers.north.reprice={every: 3}"],
        ["sellers.south.price=[7, 9]", "sellers.*.policy={name: q-learning, initial: mean-profit}"],
        ["sellers.north.forced=[{at: 5, watch: 4, price: best-response}]"],
    ],
)
def test_model_is_only_asked_about_prices_in_range(settings):
    guard = "assert ((prices >= self.ranges[:, 0]) & (prices <= self.ranges[:, 1])).all(); "
    scenario = own_market(python_model(guard + LINEAR), rounds=20)
    flags = [f"--set={each}" for each in settings]
    assert simulate(scenario, *flags)["finished"]
    assert "nash" in check(scenario, *flags)


def moody(rounds=60, **top_level):
    return own_market(python_model(body=MOODY), rounds, **top_level)


def test_signals_and_figures_reach_the_export_the_summary_and_sweeps():
    scenario = moody(noise_sd=0, closing_window=10)
    summary = simulate(scenario, "--out", "run")
    record, goodwill = record_of("run"), [0, 0]
    for rows in record:
        for i, row in enumerate(rows):
            level = 10 + row["boom"] + row["mood"] + goodwill[i] + 0.8 * rows[1 - i]["price"]
            assert [row["goodwill"], row["demand"]] == approx(
                [goodwill[i], level - 2 * row["price"]]
            )
            assert row["best_response"] == approx(level / 4 + row["cost"] / 2, abs=1e-6)
            assert row["spread"] == approx(abs(rows[0]["price"] - rows[1]["price"]))
            goodwill[i] = 0.5 * goodwill[i] + 0.05 * row["demand"]
    spreads = [rows[0]["spread"] for rows in record[1:]]
    margins = [rows[1]["price"] - 0.5 for rows in record[1:]]
    assert summary["metrics"]["spread"] == approx(
        {"mean": np.mean(spreads), "closing": np.mean(spreads[-10:])}
    )
    assert summary["sellers"][1]["metrics"]["margin"]["mean"] == approx(np.mean(margins))
    (cell,) = sweep(scenario, 3, out="study")["cells"]
    runs = pd.read_csv("study/runs.csv")
    assert runs["spread_mean"][0] == approx(np.mean(spreads))
    assert cell["metrics"]["spread"]["closing"]["mean"] == approx(runs["spread_closing"].mean())


@pytest.mark.parametrize("play", [simulate, run])
def test_seller_is_told_public_and_own_signals_and_nothing_of_the_model(play):
    scenario = moody(10)
    scenario["model"]["secret"] = 123.456
    scenario["sellers"][0] |= witness("program")
    play(scenario, "--out", "run")
    record = record_of("run")
    events = [json.loads(line) for line in Path("told-north").read_text().splitlines()]
    assert len(events) >= 21
    for event in events:
        assert event["signals"] == {
            key: record[event["round"]][0][key] for key in ("boom", "goodwill")
        }
    market("init", write(scenario), "--dir", "cluster", "--host", "127.0.0.1")
    for text in map(Path.read_text, Path("cluster/sellers").iterdir()):
        assert not any(word in text for word in ("world", "secret:", "123.456", "mood"))


def test_one_digest_by_every_driver_and_after_kill(start):
    scenario = moody(300)
    digest = simulate(scenario)["digest"]
    assert run(scenario, "--out", "run")["digest"] == digest
    assert json.loads(market("replay", "run", "--json").stdout)["digest"] == digest
    sweep(scenario, 2, out="study")
    assert [each[2] == digest for each in digests("study")] == [True, False]
    scenario["defaults"]["think"] = "2ms"
    assert simulate(scenario)["digest"] == digest
    game = Cluster(start, scenario)
    sellers = [game.seller("north"), game.seller("south")]
    first = game.serve()
    game.wait_for_rounds(100)
    kill(first)
    assert summary_of(game.serve())["digest"] == digest
    for seller in sellers:
        seller.finish()


def test_class_may_draw_demand_itself():
    body = "def draw(self, prices, mean):\n    return self.rng.poisson(mean)"
    scenario = own_market(python_model("return 30 - 2 * prices", body), 2000)
    scenario["defaults"] |= {"policy": "fixed", "start": 3}
    simulate(scenario, "--out", "run")
    demands = np.array([rows[0]["demand"] for rows in record_of("run")])
    assert (demands == demands.round()).all()
    assert [demands.mean(), demands.var()] == approx([24, 24], rel=0.1)


def test_seller_without_a_family_meets_the_mean():
    scenario = own_market(python_model(LINEAR), 5)
    scenario["defaults"] |= {"demand": None, "policy": "fixed", "start": 3}
    simulate(scenario, "--out", "run")
    assert {rows[0]["demand"] for rows in record_of("run")} == {10 - 6 + 0.8 * 3}


def test_stored_results_need_no_model():
    summary = simulate(moody(), "--out", "run")
    cells = sweep(moody(), 2, out="study")["cells"]
    exported = market("export", "run").stdout
    write("raise SystemExit('it ran')", "world.py")
    for _ in "changed", "missing":
        assert market("export", "run").stdout == exported
        again = json.loads(market("report", "run", "--json").stdout)
        for field in "nash", "monopoly", "profit_gain", "metrics", "regret_share":
            assert again[field] == summary[field] is not None
        assert json.loads(market("merge", "study", "--out", "m", "--json").stdout)["cells"] == cells
        Path("world.py").unlink(missing_ok=True)
        shutil.rmtree("m")


def test_tournament():
    words = ["--policies", "pml-planned,fixed", "--seeds", 4, "--out", "cup", "--json"]
    standings = json.loads(market("tournament", write(moody(300)), *words).stdout)["standings"]
    assert [each["policy"] for each in standings] == ["pml-planned", "fixed"]


SNOOP = "return 5 if any(os.path.exists(it) and open(it).read() for it in {paths}) else 2"


@needs_bubblewrap
def test_isolated_policy_cannot_read_the_model():
    scenario = moody(3)
    paths = ["world.py", str(Path("world.py").resolve())]
    scenario["sellers"][0]["policy"] = python_policy(SNOOP.format(paths=paths))
    assert run(scenario)["sellers"][0]["mean_price"] == 5
    assert run(scenario, "--isolate")["sellers"][0]["mean_price"] == 2


@needs_bubblewrap
def test_contests_entry_cannot_read_the_model():
    Path("entries/spy").mkdir(parents=True)
    model = python_model(body=MOODY, name="entries/spy/world.txt.py")
    paths = [str(Path("entries/spy/world.txt.py").resolve())]
    python_policy(SNOOP.format(paths=paths), name="entries/spy/main.py")
    words = ["--entry", "entries/spy/main.py", "--with", "fixed", "--seeds", 1, "--out", "cup"]
    market("contest", write(own_market(model, 20)), *words)
    runs = pd.read_csv("cup/runs.csv")
    assert set(runs[runs["policy"] != "fixed"]["mean_price"]) == {2}


def test_report_charts_the_models_figures(browser):
    simulate(moody(), "--out", "run")
    browser.open(Path("run/report.html"))
    text = browser.text().lower()
    assert all(name in text for name in ("spread", "margin", "boom"))
