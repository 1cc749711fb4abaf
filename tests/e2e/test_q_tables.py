"""A Q-learner's signals, and the exported table that it can start from."""

import pandas as pd
import pytest
from pytest import approx

from support.product import market, run, simulate, write
from support.scenarios import duopoly
from support.witness import record_of

LEARNER = {"name": "q-learning", "prices": 5, "discount": 0, "signals": ["boom"]}
FROZEN = LEARNER | {"table": "north.csv", "learning_rate": 0, "exploration": 0}


def booming(rounds, north, south):
    scenario = duopoly(rounds=rounds, north={"policy": north}, south={"policy": south})
    scenario["defaults"]["demand"] |= {"noise_sd": 0, "effects": {"boom": 4}}
    return scenario | {"covariates": {"boom": {"values": [0, 1]}}}


def learn(rival):
    simulate(booming(30_000, LEARNER, rival), "--out", "learnt")
    return pd.read_csv(write(market("export", "learnt", "--table", "north").stdout, "north.csv"))


def test_it_learns_a_price_for_each_state():
    """Against 3 the best prices are 3.1 and 4.1."""
    learn({"name": "fixed", "price": 3})
    closing = [rows[0] for rows in record_of("learnt")[-200:]]
    assert {(row["boom"], row["price"]) for row in closing} == {(0, 3), (1, 4)}


@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.parametrize("play", [simulate, run])
def test_frozen_table_meets_a_stranger_from_either_seat(play, seat):
    table = learn(LEARNER | {"exploration_decay": 0})
    best = table.loc[table.groupby(["boom", "north_1", "south_1"])["value"].idxmax()]
    strategy = best.set_index(["boom", "north_1", "south_1"])["price"]
    stranger = {"name": "q-learning", "prices": 5, "exploration_decay": 0}
    play(
        booming(100, *[FROZEN | {"table_owner": "north"}, stranger][:: 1 - 2 * seat]),
        "--out",
        "run",
    )
    record = record_of("run")
    for last, now in zip(record, record[1:], strict=False):
        state = now[seat]["boom"], last[seat]["price"], last[1 - seat]["price"]
        assert now[seat]["price"] == strategy[state]
    assert strategy.nunique() > 1


def test_table_that_a_spreadsheet_saved_is_the_same():
    table = learn("undercut")
    digest = simulate(booming(200, FROZEN, "undercut"), "--out", "run")["digest"]
    again = pd.read_csv(write(market("export", "run", "--table", "north").stdout, "again.csv"))
    assert again["value"].tolist() == approx(table["value"].tolist(), rel=1e-15)
    table.sample(frac=1, random_state=1).to_csv(
        "north.csv", sep=";", decimal=",", encoding="utf-16", index=False
    )
    assert simulate(booming(200, FROZEN, "undercut"))["digest"] == digest


@pytest.mark.parametrize(
    ("settings", "word"),
    [
        ({"prices": 4}, "none of this seller's 4 values"),
        ({"memory": 2}, "no column for north_2"),
        ({"signals": None}, "rows"),
        ({"table": "absent.csv"}, "absent.csv"),
        ({"signals": ["bom"], "table": None}, "boom"),
    ],
)
def test_table_that_does_not_fit_is_refused(settings, word):
    learn("undercut")
    scenario = booming(10, FROZEN | settings, "undercut")
    assert word in market("run", write(scenario), "--virtual", status=2).stderr
