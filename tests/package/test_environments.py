"""The environments, against their libraries' own checks and against stored runs."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import bertrand
from support.policies import SHADE
from support.product import column, needs_plain_build, simulate
from support.scenarios import FAMILIES, duopoly
from support.seasons import by_round, seasonal

pytestmark = [needs_plain_build, pytest.mark.filterwarnings("ignore:.*WARN")]

NAMES = ["north", "south"]


def stored(scenario, seed):
    """Prices, demands and profits, each by round and seller."""
    simulate(scenario, "--seed", seed, "--out", f"run{seed}")
    return [
        np.transpose([column(f"run{seed}", field, name) for name in NAMES])
        for field in ("price", "demand", "profit")
    ]


@pytest.mark.parametrize("seats", [None, ["south"]])
def test_pettingzoos_checks(seats):
    parallel_api_test(bertrand.parallel_env(duopoly(rounds=30), seats), num_cycles=100)
    parallel_seed_test(lambda: bertrand.parallel_env(duopoly(rounds=30), seats))


def test_gymnasiums_checks():
    check_env(bertrand.make_env(duopoly(), seat="north"))


@pytest.mark.parametrize("family", FAMILIES)
def test_prices_of_a_stored_run_return_its_demands(family):
    scenario = duopoly(family, 50, north={"cost": 1.1}, noise_correlation=0.4)
    prices, demands, profits = stored(scenario, 5)
    env = bertrand.parallel_env(scenario)
    env.reset(seed=5)
    for round in range(51):
        seen, rewards, ended, truncated, _ = env.step(dict(zip(NAMES, prices[round], strict=True)))
        for seat, name in enumerate(NAMES):
            assert list(seen[name]) == [*prices[round], demands[round, seat]]
            assert (rewards[name], ended[name], truncated[name]) == (
                profits[round, seat],
                False,
                round == 50,
            )
    assert env.agents == []


@pytest.mark.parametrize("rival", ["pml-glucb-tuned", "q-learning", SHADE["python"], SHADE["c"]])
def test_vector_env_holds_the_runs_of_successive_seeds(rival):
    scenario = duopoly(rounds=30, north={"policy": rival})
    count = 11
    env = bertrand.vector_env(scenario, seat="south", num_envs=count)
    for first in 7, 7 + count:
        env.reset(seed=first)
        ends = [stored(scenario, seed) for seed in (first, first + count - 1)]
        for round in range(31):
            actions = np.linspace(*(prices[round, 1] for prices, _, _ in ends), count)
            seen, rewards, _, truncated, _ = env.step(actions[:, None])
            assert seen in env.observation_space
            for market, (prices, demands, profits) in zip((0, -1), ends, strict=True):
                assert list(seen[market]) == [*prices[round], demands[round, 1]]
                assert rewards[market] == profits[round, 1]
        assert truncated.all()
        _, rewards, _, truncated, _ = env.step(actions)
        assert not rewards.any() and not truncated.any()


def test_reprice_and_lag_bind():
    env = bertrand.make_env(duopoly(north={"reprice": {"every": 2}, "price_lag": 1}), "north")
    assert list(env.reset()[0]) == [3, 3, 0]
    assert [env.step(price)[0][0] for price in (1, 2, 4, 99, 99, 2)] == [3, 1, 1, 4, 4, 5]


def test_misuse_is_explained():
    with pytest.raises(bertrand.BadInput, match="did you mean 'north'"):
        bertrand.make_env(duopoly(), "nort")
    with pytest.raises(bertrand.BadInput, match="lockstep"):
        bertrand.make_env(duopoly(timing={"mode": "clock", "period": "1s"}), "north")
    env = bertrand.make_env(duopoly(), "north")
    with pytest.raises(bertrand.MarketError, match="call reset"):
        env.step(2)
    env.reset()
    for action, words in (np.nan, "not a number"), ([1, 2], "expected 1"):
        with pytest.raises(bertrand.BadInput, match=words):
            env.step(action)
    env.close()
    with pytest.raises(bertrand.MarketError, match="closed"):
        env.step(2)


def test_with_seasons_it_also_observes_stock_time_and_who_is_sold_out():
    scenario = seasonal(rounds=29)
    check_env(bertrand.make_env(scenario, seat="north"))
    prices, demands, _ = stored(scenario, 5)
    (left,) = by_round("run5", "stock")
    env = bertrand.parallel_env(scenario)
    env.reset(seed=5)
    for round in range(29):
        seen = env.step(dict(zip(NAMES, prices[round], strict=True)))[0]["south"]
        stocks = left[round] if round % 10 < 9 else np.full(2, 12)
        assert list(seen) == [
            *prices[round],
            demands[round, 1],
            stocks[1],
            10 - (round + 1) % 10,
            *(stocks == 0),
        ]
    rounds = bertrand.run(scenario, seed=5, progress=False).rounds
    assert list(rounds["stock"]) == list(left.ravel())


def test_episode_ends_with_a_watched_deviation():
    scenario = duopoly(rounds=30, south={"forced": [{"at": 10, "watch": 5, "price": 2}]})
    env = bertrand.make_env(scenario, "north")
    env.reset(seed=1)
    assert [env.step(3.0)[3] for _ in range(15)] == [False] * 14 + [True]
    assert simulate(scenario)["rounds"] == 14
