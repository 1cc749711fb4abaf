"""`bertrand.fit` and `bertrand.advise` give what the commands give."""

import pandas as pd
import pytest

import bertrand
from support.product import advice, fit, needs_plain_build
from support.stores import FLAGS, saved, stores

FRAME = stores(count=4)
TOLD = {"market": "store", "controls": ["promo"]}


@needs_plain_build
def test_fit_of_a_frame():
    got = bertrand.fit(FRAME, family="poisson", **TOLD)
    assert got == fit(saved(FRAME), *FLAGS) == bertrand.fit("sales.csv", "poisson", **TOLD)
    assert (
        got.table.loc[("south", "north"), "clustered"]
        == got["south"]["clustered_standard_errors"][0]
    )
    assert "elasticity" in repr(got)
    assert bertrand.run(got.save("fitted.yaml"), set={"rounds": 20}).summary["rounds"] == 20


def test_frames_as_pandas_leaves_them():
    expected = bertrand.fit(FRAME, "poisson", **TOLD)
    dated = FRAME.assign(
        week=pd.Period("2024-12-01", "W") + FRAME["week"].to_numpy(), promo=FRAME["promo"] > 0
    )
    for frame in (
        dated,
        dated.set_index(["store", "week"]),
        FRAME.pivot(index=["store", "week"], columns="brand"),
    ):
        assert bertrand.fit(frame, "poisson", **TOLD) == expected


def test_advice_on_a_frame():
    more = {"cost": 1, "range": (1, 3), "next": {"promo": 1}, "where": {"store": [101, 103]}}
    flags = [
        "--for",
        "north",
        "--family",
        "linear",
        "--cost",
        "1",
        "--range",
        "1,3",
        "--next",
        "promo=1",
    ]
    expected = advice(saved(FRAME[FRAME["store"] % 2 == 1]), *flags, *FLAGS)
    assert bertrand.advise(FRAME, "north", family="linear", **TOLD, **more) == expected


def test_errors_speak_of_the_frame():
    with pytest.raises(bertrand.BadInput, match=r"(?s)the DataFrame: row 80: .*market='store'$"):
        bertrand.fit(FRAME, "poisson")
