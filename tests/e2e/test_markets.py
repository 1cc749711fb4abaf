"""Changing demand, logit choice, monopoly prices, the profit gain and forced prices."""

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import optimize

from support.product import EXAMPLES, check, column, market, query, run, simulate, sweep, write
from support.scenarios import GENERATED, MEANS, choice_duopoly, duopoly

CALVANO = EXAMPLES / "calvano.yaml"


def holding(north, south, **top_level):
    scenario = duopoly(north={"start": 3, **north}, south={"start": 2, **south}, **top_level)
    scenario["defaults"]["policy"] = "fixed"
    scenario["defaults"]["demand"]["noise_sd"] = 0
    return scenario


def test_demand_regret_and_nash_follow_jumps_and_drift():
    changes = [
        {"at": 50, "beta": 3},
        {"at": 101, "until": 140, "intercept": 14, "gamma": {"south": 0}},
    ]
    summary = simulate(holding({"changes": changes}, {}))
    t = np.arange(201)
    beta = np.where(t < 50, 2, 3)
    intercept, gamma = (np.interp(t, [100, 140], ends) for ends in ([10, 14], [0.8, 0]))
    assert column(summary["out"], "demand", "north") == approx(intercept - 3 * beta + 2 * gamma)
    best = (intercept + 2 * gamma) / (2 * beta)
    assert column(summary["out"], "regret", "north")[1:] == approx((beta * (best - 3) ** 2)[1:])
    nash = np.array(
        [
            np.linalg.solve([[2 * b, -g], [-0.8, 4]], [a, 10])
            for a, b, g in zip(intercept, beta, gamma, strict=True)
        ]
    )
    assert summary["mean_squared_distance"] == approx(np.sum((nash[1:] - [3, 2]) ** 2) / 200)
    report = check(holding({"changes": changes}, {}))
    assert [report["nash"], report["nash_at_end"], summary["nash"]] == approx(nash[[0, -1, -1]])


@pytest.mark.long
@pytest.mark.parametrize("policy", ["pml-glucb-tuned", "thompson"])
@pytest.mark.parametrize(
    "path", [path for path in GENERATED if "2" in path.stem], ids=lambda path: path.stem
)
def test_forgetting_halves_the_regret_after_a_jump(path, policy):
    scenario = yaml.safe_load(path.read_text()) | {"rounds": 40000}
    first = scenario["sellers"][0]
    first["changes"] = [{"at": 20000, "beta": 1.5 * first["demand"]["beta"]}]
    first["knows"]["beta"][1] = max(first["knows"]["beta"][1], 1.8 * first["demand"]["beta"])
    sweep(
        scenario, 6, "--policy", policy, "--vary", "sellers.s1.policy.forgetting=1,0.9995", out="s"
    )
    # The curves have a point at 40,000 / 10^0.3, just after the jump.
    sql = """SELECT sum(regret * iif(round = 40000, 1, -1)) FROM curves
             WHERE seat = 0 AND round IN (20047, 40000) GROUP BY cell"""
    (without,), (with_it,) = query("s/sweep.db", sql)
    assert with_it < without / 2


def test_choice_demand_is_the_logit_share():
    scenario = choice_duopoly(50, policy="explore-then-gradient") | {
        "choice": {"outside": 0.3, "scale": 0.4}
    }
    scenario["sellers"].append(
        {"name": "east", "demand": {"quality": 1.5}, "changes": [{"at": 20, "quality": 2.5}]}
    )
    folder = run(scenario)["out"]
    prices, shares, best = (
        np.array([column(folder, field, name) for name in ("north", "south", "east")])
        for field in ("price", "demand", "best_response")
    )
    quality = np.array([[2] * 51, [2] * 51, [1.5] * 20 + [2.5] * 31])
    terms = np.exp((quality - prices) / 0.4)
    assert shares == approx(terms / (np.exp(0.3 / 0.4) + terms.sum(axis=0)))
    own = np.exp((2 - best[0]) / 0.4)
    assert (best[0] - 1) * (1 - own / (own + np.exp(0.3 / 0.4) + terms[1:].sum(axis=0))) == approx(
        [0.4] * 51
    )


def test_calvano_prices_and_profits():
    report = check(CALVANO)
    assert report["nash"] == approx([1.47293] * 2, abs=1e-5)
    assert report["monopoly"] == approx([1.92498] * 2, abs=1e-5)
    assert report["sellers"][0]["nash_profit"] == approx(0.222927, abs=1e-6)
    assert report["sellers"][0]["monopoly_profit"] == approx(0.337490, abs=1e-6)
    grid = np.linspace(1.427725, 1.970185, 15)
    terms = np.exp((2 - grid) / 0.25)
    against_random = (grid - 1) * np.mean(terms[:, None] / (1 + terms[:, None] + terms), axis=1)
    simulate(CALVANO, "--rounds", 1, "--out", "run")
    rows = market("export", "run", "--table", "first").stdout.splitlines()[1:]
    values = np.array([row.split(",")[3] for row in rows], float).reshape(225, 15)
    assert np.median(values, axis=0) == approx(against_random / 0.05)


def test_run_stops_once_strategies_have_settled():
    policy = {"name": "q-learning", "prices": 3, "exploration_decay": 0.01}
    scenario = choice_duopoly(10**6, policy=policy) | {"stop_when_settled": 300}
    summary = run(scenario)
    assert summary["finished"]
    assert 300 < summary["rounds"] < 10**4
    assert summary["digest"] == simulate(scenario)["digest"]
    assert simulate(holding({}, {}, stop_when_settled=17))["rounds"] == 17


def test_linear_monopoly_in_closed_form():
    report = check(duopoly(north={"cost": 1, "demand": {"gamma": 0.2}}))
    slopes = np.array([[-2, 0.2], [0.8, -2]])
    assert report["monopoly"] == approx(
        np.linalg.solve(slopes + slopes.T, slopes.T @ [1, 0] - 10), abs=1e-8
    )


@pytest.mark.parametrize("path", [*GENERATED, EXAMPLES / "tuna.yaml"], ids=lambda path: path.stem)
def test_no_search_beats_the_monopoly_prices(path):
    sellers = yaml.safe_load(path.read_text())["sellers"]
    demands = [each["demand"] for each in sellers]
    theta = np.array(
        [[d["gamma"].get(each["name"], -d["beta"]) for each in sellers] for d in demands]
    )
    intercepts, costs = [d["intercept"] for d in demands], [each.get("cost", 0) for each in sellers]

    def loss(prices):
        return -(prices - costs) @ MEANS[demands[0]["family"]](intercepts + theta @ prices)

    found = optimize.differential_evolution(
        loss, [each["price"] for each in sellers], seed=1, tol=1e-4
    )
    assert loss(np.array(check(path)["monopoly"])) <= found.fun + 1e-9 * abs(found.fun)


def test_profit_gain_runs_from_nash_to_monopoly():
    nash, monopoly = 10 / 3.2, 10 / 2.4

    def gain(price):
        return simulate(holding({"start": price}, {"start": price}))["profit_gain"]

    assert [gain(nash), gain((nash + monopoly) / 2), gain(monopoly)] == approx(
        [0, 0.75, 1], abs=1e-9
    )
    late = {"start": nash, "forced": [{"at": 191, "for": 10, "price": monopoly}]}
    assert simulate(holding(late, late, closing_window=40))["profit_gain"] == approx(0.25)


def test_forced_price_shows_the_rivals_reaction():
    forced = [{"at": 10, "for": 2, "price": 1.5}, {"at": 20, "price": "best-response"}]
    folder = run(
        holding({"forced": forced}, {"policy": {"name": "undercut", "by": 0.1}}, rounds=22)
    )["out"]
    north, south = (column(folder, "price", name) for name in ("north", "south"))
    response = (10 + 0.8 * 2.7) / 4
    assert north[9:13] + north[19:] == approx([3, 1.5, 1.5, 3, 3, response, 3, 3])
    assert south[1:] == approx(0.9 * np.array(north[:-1]))
    assert list(np.flatnonzero(column(folder, "forced", "north"))) == [10, 11, 20]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("changes=[{at: 9, until: 5, beta: 1}]", "before its 'at'"),
        ("changes=[{at: 9, beta: 1}, {at: 5, beta: 2}]", "in order"),
        ("changes=[{at: 9, gamma: {west: 1}}]", "unknown rival"),
        ("changes=[{at: 9}]", "needs a new"),
        ("forced=[{at: 9, price: 50}]", "outside the price range"),
        ("demand={family: choice, quality: 1}", "every seller"),
        ("demand.quality=2", "only the families choice"),
    ],
)
def test_bad_schedule_is_refused(change, words):
    assert (
        words
        in market("check", write(duopoly()), "--set", f"sellers.north.{change}", status=2).stderr
    )
