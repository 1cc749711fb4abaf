"""Covariates, their effects on demand, and the learners that take them as features."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import yaml
from pytest import approx
from scipy import integrate, special

from support.models import TEXTBOOK, own_market, python_model
from support.product import EXAMPLES, market, run, simulate, sweep, write
from support.scenarios import FAMILIES, INTERCEPTS, MEANS, choice_duopoly, duopoly
from support.witness import record_of, witness

WEATHER = {"weather": {"sd": 0.5, "persistence": 0.8}}


def exported(scenario, *flags):
    folder = simulate(scenario, *flags)["out"]
    return pd.read_csv(write(market("export", folder).stdout, "export.csv"))


def held(scenario, effects):
    scenario["defaults"] |= {"policy": "fixed", "start": 2}
    scenario["defaults"]["demand"]["effects"] = effects
    return scenario


def test_each_kind_has_its_law():
    write("promo\n1\n0\n5\n", "promo.csv")
    covariates = WEATHER | {
        "outside": {"values": [-1, 0, 1], "public": False},
        "boom": {"values": [0, 1], "stay": 0.9},
        "promo": {"file": "promo.csv"},
    }
    rounds = exported(held(duopoly(rounds=29_999, covariates=covariates), {}))[::2]
    weather, outside, boom = (rounds[name] for name in ("weather", "outside", "boom"))
    assert [weather.mean(), weather.std(), weather.autocorr()] == approx([0, 0.5, 0.8], abs=0.03)
    assert outside.value_counts(normalize=True).tolist() == approx([1 / 3] * 3, abs=0.012)
    assert [outside.autocorr(), (boom.diff() == 0).mean()] == approx([0, 0.9], abs=0.02)
    assert rounds["promo"].tolist() == [1, 0, 5] * 10_000


@pytest.mark.parametrize("family", FAMILIES)
def test_effects_move_the_intercept(family):
    rounds = exported(held(duopoly(family, 40, covariates=WEATHER), {"weather": 0.7}))[2:]
    grid = np.linspace(1, 5, 40_001)
    for row in rounds.itertuples():
        level = INTERCEPTS[family] + 0.7 * row.weather + 0.8 * 2
        payoffs = grid * MEANS[family](level - 2 * grid)
        assert row.best_response == approx(grid[payoffs.argmax()], abs=1e-4)
        assert row.regret == approx(payoffs.max() - 2 * MEANS[family](level - 4), abs=1e-5)


def test_effects_and_surplus_in_the_logit_choice():
    scenario = held(choice_duopoly(20) | {"covariates": WEATHER}, {"weather": 0.3})
    for row in exported(scenario).itertuples():
        utility = 0.3 * row.weather / 0.25
        assert row.demand == approx(special.softmax([utility, utility, 0])[0])
        assert row.consumer_surplus == approx(0.25 * special.logsumexp([utility, utility, 0]))


def test_effects_and_surplus_where_the_cheapest_sells():
    scenario = duopoly(rounds=20, tick=0.01, covariates=WEATHER, south={"start": 3})
    scenario["defaults"] = {
        "price": [1, 5],
        "demand": {"family": "cheapest", "intercept": 9, "beta": 2},
    }
    for row in exported(held(scenario, {"weather": 1}))[::2].itertuples():
        assert row.demand == approx(5 + row.weather)
        assert row.consumer_surplus == approx(row.demand**2 / 4)


def test_surplus_of_segments_is_the_area_under_their_demand():
    buyers = {"buyers": 10, "shoppers": 0.5, "loyals": 0.5, "valuation": 3, "loyal_valuation": 4}
    scenario = duopoly(rounds=2, tick=0.01, segments=buyers, south={"start": 3})
    scenario["defaults"] = {"price": [1, 5], "demand": {"family": "segments"}}
    parts = [(5, 2, 3), (2.5, 2, 4), (2.5, 3, 4)]
    area = sum(
        count * integrate.quad(lambda p, mean=mean: np.exp(-p / mean), price, np.inf)[0]
        for count, price, mean in parts
    )
    assert simulate(held(scenario, None))["metrics"]["consumer_surplus"]["mean"] == approx(area)


@pytest.mark.parametrize("kind", ["class", "plugin"])
def test_own_model_reads_them(kind):
    mean = "return 10 + self.signals['weather'] - 2 * prices + 0.8 * prices[..., ::-1]"
    model = {"plugin": TEXTBOOK} if kind == "plugin" else python_model(mean)
    scenario = held(own_market(model, 20, noise_sd=0, covariates=WEATHER), None)
    rounds = exported(scenario)[::2]
    assert rounds["demand"].tolist() == approx((7.6 + rounds["weather"]).tolist())


@pytest.mark.parametrize(("play", "kind"), [(simulate, "class"), (run, "program"), (run, "client")])
def test_public_ones_are_shown_before_pricing(play, kind):
    covariates = WEATHER | {"secret": {"sd": 1, "public": False}}
    play(duopoly(rounds=10, covariates=covariates, north=witness(kind)), "--out", "run")
    record = record_of("run")
    events = [json.loads(line) for line in Path("told-north").read_text().splitlines()]
    assert len(events) >= 21
    for event in events:
        assert event["signals"] == {"weather": record[event["round"]][0]["weather"]}


def regret_share(*flags, seeds=16):
    (cell,) = sweep(EXAMPLES / "weather.yaml", seeds, *flags)["cells"]
    return cell["regret_share"]["mean"]


@pytest.mark.long
def test_told_nothing_it_learns_three_covariates_and_misses_them_when_hidden():
    names = "weather", "holiday", "traffic"
    without = regret_share("--set=sellers.*.demand.effects=null", "--set=covariates=null", seeds=64)
    public = regret_share(seeds=64)
    hidden = regret_share(*(f"--set=covariates.{name}.public=false" for name in names))
    assert public < 2 * without
    assert hidden > 4 * public


@pytest.mark.parametrize("policy", ["pml-glucb-tuned", "thompson", "explore-then-commit"])
def test_learners_with_a_box_take_them_too(policy):
    scenario = duopoly(rounds=3000, covariates={"weather": {"sd": 1}})
    scenario["defaults"]["demand"]["effects"] = {"weather": 2}
    flags = ["--policy", policy, "--vary", "covariates.weather.public=true,false"]
    public, hidden = (it["regret_share"]["mean"] for it in sweep(scenario, 4, *flags)["cells"])
    assert public < hidden / 2


PROMO = "week,Promo\n1,0\n2,1.5\n3,0.25\n"


@pytest.mark.parametrize(
    "content",
    [
        PROMO,
        PROMO.encode("utf-16"),
        "\ufeff" + PROMO.replace("\n", "\r\n"),
        PROMO.replace(",", ";").replace(".", ","),
        PROMO.replace(",", "\t"),
        "Promotions by week\n\n" + PROMO.replace("\n2", "\n\n2") + ",\n",
    ],
)
def test_file_as_people_save_it(content):
    write(content, "promo.csv")
    rounds = exported(duopoly(rounds=2, covariates={"promo": {"file": "promo.csv"}}))
    assert rounds["promo"][::2].tolist() == [0, 1.5, 0.25]


@pytest.mark.parametrize(
    ("covariate", "effects", "words"),
    [
        ({"file": "absent.csv"}, {}, ["absent.csv"]),
        ({"file": "bad.csv"}, {}, ["bad.csv", "row 3", "lots"]),
        ({"file": "bad.csv", "column": "rain"}, {}, ["bad.csv", "rain"]),
        ({"sd": 1, "values": [1]}, {}, ["one of the keys"]),
        ({"sd": 1, "stay": 0.5}, {}, ["'persistence'"]),
        ({"sd": 1}, {"prmo": 1}, ["prmo", "promo"]),
    ],
)
def test_bad_input(covariate, effects, words):
    write("week,promo\n1,0\n2,lots\n", "bad.csv")
    scenario = held(duopoly(covariates={"promo": covariate}), effects)
    message = market("check", write(scenario), status=2).stderr
    assert all(word in message for word in words), message


def test_fit_keeps_its_controls():
    rng = np.random.default_rng(3)
    sales = pd.DataFrame(rng.uniform(1, 3, (200, 2)), columns=["price_a", "price_b"])
    sales["Heat wave"] = rng.normal(20, 5, 200)
    for own, rival in "ab", "ba":
        index = 3 - sales[f"price_{own}"] + 0.3 * sales[f"price_{rival}"]
        sales[f"demand_{own}"] = rng.poisson(np.exp(index + 0.05 * sales["Heat wave"]))
    sales.to_csv("sales.csv", index=False)
    flags = ["--family", "poisson", "--controls", "Heat wave", "--keep-controls"]
    text = market("fit", "sales.csv", *flags).stdout
    terms = sm.add_constant(sales[["price_a", "price_b", "Heat wave"]])
    expected = sm.GLM(sales["demand_a"], terms, sm.families.Poisson()).fit().params
    demand = yaml.safe_load(text)["sellers"][0]["demand"]
    assert [demand["intercept"], demand["effects"]["Heat_wave"]] == approx(
        [expected["const"], expected["Heat wave"]], rel=1e-5
    )
    rounds = exported(write(text, "fitted.yaml"), "--rounds", 199)
    assert rounds["Heat_wave"][::2].tolist() == approx(sales["Heat wave"].tolist())


def test_a_spreadsheets_error_is_no_comment():
    write("promo\n1\n#DIV/0!\n2\n", "promo.csv")
    scenario = write(duopoly(covariates={"promo": {"file": "promo.csv"}}))
    assert "row 3, column 'promo': '#DIV/0!'" in market("check", scenario, status=2).stderr
