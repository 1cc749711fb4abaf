"""The families cheapest and segments, ticks, uniform noise, and repricers' rules."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from support.cheapest import market_of, mean_demand
from support.product import EXAMPLES, check, column, market, query, run, simulate, sweep, write
from support.scenarios import duopoly, python_bot

TICKS = np.arange(10, 401) / 20
WAR = EXAMPLES / "price-war.yaml"


def rounds_of(folder, count):
    rows = query(folder, "SELECT price, demand, best_response, best_payoff, regret FROM rounds")
    return np.reshape(rows, (-1, count, 5))


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("family", ["cheapest", "segments"])
def test_best_responses_match_brute_force_and_demand_its_mean(family, count):
    policy = {"name": "q-learning", "prices": 40, "state": "none", "exploration_decay": 0}
    simulate(market_of(family, count, rounds=1500, policy=policy), "--out", "run")
    means, demands = [], []
    for row in rounds_of("run", count)[1:]:
        for seat, (price, demand, best, payoff, regret) in enumerate(row):
            rivals = np.delete(row[:, 0], seat)
            payoffs = (TICKS - 0.43 * seat) * mean_demand(family, TICKS, rivals)
            assert [payoff, *payoffs[np.equal(TICKS, best)]] == approx(
                [payoffs.max()] * 2, abs=1e-9
            )
            assert regret == approx(payoffs.max() - payoffs[np.equal(TICKS, price)][0], abs=1e-9)
            means.append(mean_demand(family, price, rivals))
            demands.append(demand)
    if family == "cheapest":
        assert demands == approx(means)
    else:
        scores = (np.array(demands) - means) / np.sqrt(means)
        assert [scores.mean(), scores.var()] == approx([0, 1], abs=0.12)


@pytest.mark.parametrize("family", ["cheapest", "segments"])
def test_poles_match_brute_force(family):
    ticks = np.arange(2, 81) / 4
    got = check(market_of(family, tick=0.25))
    first, second = (
        np.array([(ticks - cost) * mean_demand(family, ticks, [rival]) for rival in ticks])
        for cost in (0, 0.43)
    )
    first = first.T  # both by the first's price, and then the second's
    is_nash = (first >= first.max(axis=0) - 1e-12) & (second >= second.max(axis=1)[:, None] - 1e-12)

    def at(prices):
        return tuple(np.searchsorted(ticks, prices))

    assert is_nash[at(got["nash"])] if is_nash.any() else "undercut" in got["undefined"]["nash"]
    assert (first + second)[at(got["monopoly"])] == approx((first + second).max())
    assert first[at(got["leader_follower"])] == approx(
        first[range(79), second.argmax(axis=1)].max()
    )


def test_measures_that_do_not_exist_are_null_with_a_reason():
    reasons = check(EXAMPLES / "segments.yaml")["undefined"]
    summary = simulate(EXAMPLES / "segments.yaml", "--rounds", 50)
    assert {"nash", "profit_gain", "regret_yardstick", "leader_follower"} < set(reasons)
    assert all(summary[measure] is None for measure in reasons)
    assert "nash is null, as" in market("check", EXAMPLES / "segments.yaml").stdout


def test_tick_binds_any_seller_and_the_best_response_of_smooth_demand():
    run(duopoly(rounds=30, tick=0.07, north=python_bot("return 1 + round / 10")), "--out", "run")
    assert column("run", "price", "north")[:4] == [1.05, 1.12, 1.19, 1.33]
    ticks = np.arange(15, 72) * 7 / 100
    for (north, *_), (south, _, best, *_) in rounds_of("run", 2):
        assert south in ticks
        assert best == ticks[np.argmax(ticks * (10 - 2 * ticks + 0.8 * north))]


def test_uniform_noise_has_the_given_sd():
    policy = {"name": "fixed", "price": 2}
    noise = {"noise": "uniform", "noise_sd": 0.5}
    simulate(
        duopoly(rounds=4000, north={"policy": policy, "demand": noise}, south={"policy": policy}),
        "--out",
        "run",
    )
    shocks = np.array(column("run", "demand", "north")) - 7.6
    assert np.abs(shocks).max() < 0.5 * 3**0.5
    assert stats.kstest(shocks, stats.uniform(-0.5 * 3**0.5, 3**0.5).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("settings", "rival", "answer"),
    [
        ({"ticks": 2}, 3, 2.9),
        ({"by": 0.001}, 3, 2.95),
        ({"by": 0.1}, 3, 2.7),
        ({"by": 0}, 3, 3),
        ({"ticks": 1, "floor": 2.97}, 3, 3),
        ({"ticks": 1, "floor": 3, "at_floor": "jump"}, 3, 20),
        ({"ticks": 1, "floor": 3, "at_floor": "jump"}, 3.05, 3),
        ({"ticks": 0, "floor": 4, "at_floor": "jump", "ceiling": 7.02}, 3, 7),
        ({"ticks": 1, "ceiling": 7}, 15, 7),
    ],
)
def test_repricers_rules(settings, rival, answer):
    scenario = market_of("cheapest", rounds=3, policy={"name": "fixed", "price": rival})
    scenario["sellers"][0]["policy"] = {"name": "undercut", **settings}
    simulate(scenario, "--out", "run")
    assert column("run", "price", "a")[1:] == [answer] * 3


@pytest.mark.parametrize("family", ["cheapest", "segments"])
def test_drivers_agree(family):
    learner = {
        "name": "q-learning",
        "initial": "mean-profit",
        "ties": "random",
        "updates": "moves",
        "state": "rivals",
    }
    scenario = market_of(family, 3, rounds=300)
    scenario["sellers"][0] |= {"policy": learner, "reprice": {"every": 3}}
    scenario["sellers"][1]["policy"] = {"name": "undercut", "ticks": 7, "at_floor": "jump"}
    digest = run(scenario)["digest"]
    assert simulate(scenario)["digest"] == digest
    assert simulate(scenario, "--set", "sellers.*.think=1ms")["digest"] == digest
    sweep(scenario, 8, "--jobs", 1, out="s")
    assert query("s/sweep.db", "SELECT digest FROM results WHERE replicate = 0")[0] == (digest,)


DELAYS = [(1, 1), (1, 3), (4, 1)]


def delayed(first, second, period):
    """Flags under which the answers are in force so many rounds after what they answer."""
    latencies = [
        f"sellers.{name}.link.latency={(rounds - 0.6) * period / 2}ms"
        for name, rounds in (("fast", first), ("slow", second))
    ]
    return [word for each in (*latencies, f"timing.period={period}ms") for word in ("--set", each)]


@pytest.mark.parametrize(("first", "second"), DELAYS)
def test_undercutters_share_the_lowest_price_by_their_delays(first, second):
    for start in 1.99, 2, 1.3:
        summary = simulate(
            WAR, *delayed(2 * first, 2 * second, 5), "--set", f"sellers.fast.start={start}"
        )
        assert summary["sellers"][0]["cheapest_share"] == approx(
            second / (first + second), abs=0.02
        )


@pytest.mark.long
@pytest.mark.parametrize(("first", "second"), DELAYS)
def test_the_same_over_sockets(first, second):
    summary = run(WAR, *delayed(first, second, 30), "--rounds", 400)
    assert summary["sellers"][0]["cheapest_share"] == approx(second / (first + second), abs=0.05)


def test_cycle_of_a_price_war_is_as_long_as_its_steps_take():
    """101 prices, each answered in 2 or 6 rounds, with the turns swapped in the next lap."""
    exact = simulate(WAR)
    assert [exact["cycle_length"], exact["cycle_depth"]] == approx([101 * 8, 1])
    rough = simulate(WAR, "--set", "sellers.*.link.jitter=3ms")
    assert [rough["cycle_length"], rough["cycle_depth"]] == approx([101 * 4, 1], rel=0.1)


@pytest.mark.parametrize(
    ("family", "change", "words"),
    [
        ("cheapest", "tick=null", "such as tick: 0.01"),
        ("segments", "tick=null", "such as tick: 0.01"),
        ("cheapest", "tick=15", "fewer than two multiples of 15"),
        ("cheapest", "tick=1/0", "such as 0.01 or 1/6"),
        ("cheapest", "sellers.a.policy=pml-planned", "believes: {family: linear}"),
        ("segments", "sellers.a.policy=pml-glucb", "believes: {family: poisson"),
        ("cheapest", "sellers.a.demand.gamma=1", "only decides who sells"),
        ("cheapest", "sellers.b.demand.family=linear", "every seller has the family cheapest"),
        ("cheapest", "segments.buyers=3", "no seller has the family segments"),
        ("segments", "segments.choosers=0.9", "add up to 1.5"),
        ("segments", "sellers.a.policy={name: undercut, floor: 3, ceiling: 2}", "below the floor"),
    ],
)
def test_what_is_lacking_is_named(family, change, words):
    assert words in market("check", write(market_of(family)), "--set", change, status=2).stderr


def test_advice_of_those_messages_works():
    scenario = market_of(
        "cheapest", policy="pml-planned", believes={"family": "linear"}, knows="nothing"
    )
    assert simulate(scenario)["finished"]
    lacking = write(duopoly(north={"policy": {"name": "undercut", "ticks": 1}}))
    assert "tick: 0.01" in market("check", lacking, status=2).stderr
