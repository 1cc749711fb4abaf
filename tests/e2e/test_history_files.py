"""History files as spreadsheets save them."""

import json
import os

import pytest

from support.product import seller, write

FILE = {
    "name": "café",
    "sellers": ["café", "south"],
    "price": [1, 5],
    "start": 2.5,
    "demand": {"family": "poisson", "intercept": 9},
    "knows": {"beta": [0.1, 3], "gamma": [0, 1]},
}
CLEAN = "round,price_café,price_south,demand_café\n1,2.5,3.25,1200\n2,1.75,2,2350\n3,3.5,4.5,870\n"
BODY = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
LONG = (
    "Date,Seller,Price,Demand\n"
    "13/01/2024,café,1.75,2350\n06/01/2024,Café,2.5,1200\n06/01/2024,south,3.25,\n"
    "20/01/2024,south,4.5,\n13/01/2024,south,2,\n20/01/2024,café,3.5,870\n"
    "20/01/2024,other,9,1\n"
)


def advise(content, *flags, status=0):
    return seller("advise", write(FILE), write(content, "h.csv"), "--json", *flags, status=status)


VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": EUROPEAN.replace(";2;", ";2,00 €;").encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "thousands with commas": CLEAN.replace("1200", '"1,200"').replace("2350", '"2,350"'),
    "thousands with points": EUROPEAN.replace("1200", "1.200").replace("2350", "2.350"),
    "currency": CLEAN.replace(",2.5", ",$2.50").replace(",2,", ",$ 2,"),
    "upper case": CLEAN.upper(),
    "spaces": CLEAN.replace(",", " , ").replace("price_", "Price "),
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "title": "Price history, 2024\nsep=,\n\n" + CLEAN,
    "totals and notes": CLEAN + "Total,7.75,9.75,4420\nSource: the till\n",
    "units": CLEAN.replace("\n", "\n,$,$,cans\n", 1),
    "newest first": CLEAN.splitlines()[0] + "\n" + "\n".join(BODY.splitlines()[::-1]),
    "other columns": CLEAN.replace("\n", ',"a, note"\n').replace('"a, note"', "notes", 1),
    "long form, shuffled": LONG,
}


@pytest.mark.parametrize("name", VARIANTS)
def test_ordinary_file_gives_the_same_advice(name):
    got, clean = (json.loads(advise(each).stdout) for each in (VARIANTS[name], CLEAN))
    assert got.pop("latest_round") in (clean.pop("latest_round"), "20/01/2024")
    assert got == clean


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("1.75", "cheap"), ["row 3", "price_café", "cheap"]),
        (CLEAN.replace("1.75", "1,75"), ["row 3", "5 cells", "quotes"]),
        (CLEAN.replace("1.75", "inf"), ["row 3", "inf"]),
        (CLEAN.replace("870", "-870"), ["row 4", "poisson"]),
        (CLEAN.replace("price_south", "price_east"), ["row 1", "price_south"]),
        (CLEAN.replace("round", "PRICE_SOUTH"), ["columns 1 and 3"]),
        (CLEAN + '4,"2,3,4\n', ["row 5", "quote"]),
        (LONG + "20/01/2024,south,4,\n", ["row 9", "already", "row 5"]),
        (LONG.replace("south", "west"), ["south"]),
        ("price_café;price_south;demand_café\n2;3;1,200\n", ["row 2", "1200", "--decimal"]),
        ("price_café,price_south,demand_café\n2,3,\n", ["every round lacks"]),
        ("", ["no header"]),
        (b"PK\3\4....", ["workbook"]),
        (b"\xd0\xcf\x11\xe0....", ["workbook that is old"]),
    ],
)
def test_bad_file_is_refused_with_the_place_and_the_cause(content, words):
    message = advise(content, status=2).stderr
    assert all(word in message for word in ["h.csv", *words]), message


def test_decimal_flag_settles_an_ambiguous_file():
    header = "price_café;price_south;demand_café\n"
    for mark, meaning in ("point", "1200"), ("comma", "1,2"):
        told = advise(header + "2;3;1,200\n", "--decimal", mark)
        assert told.stdout == advise(header + f"2;3;{meaning}\n").stdout


def test_dropped_rows_are_counted_aloud():
    result = advise(CLEAN + "4,2,,100\n5,2,3,NA\n")
    assert "dropped 2 of 5" in result.stderr
    assert result.stdout == advise(CLEAN).stdout


def test_no_history_gives_the_first_price():
    assert json.loads(advise(CLEAN.splitlines()[0]).stdout)["price"] == 2.5


def test_file_past_the_limit_is_refused():
    os.truncate(write(CLEAN, "big.csv"), 2**30 + 1)
    assert "limit of 1024 MiB" in seller("advise", write(FILE), "big.csv", status=2).stderr
