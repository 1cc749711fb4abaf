"""Workbooks that openpyxl wrote, and some that no spreadsheet would."""

import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from support.product import advice, fit, market, write
from support.stores import FLAGS, saved, stores

SHEET = "xl/worksheets/sheet2.xml"
FRAME = stores(count=3).replace({"north": 'Nörd "A", <b>'})
FRAME["week"] = [datetime(2024, 10, 5) + timedelta(weeks=each) for each in FRAME["week"]]
FRAME["price"] = (FRAME["price"] + 0.001).round(3)


def workbook(epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    book.active.append(["Read me"])
    sheet = book.create_sheet("Weekly sales")
    for row in ["Sales, by store"], [], [None, *FRAME.columns]:
        sheet.append(row)
    for row in FRAME.itertuples(index=False):
        sheet.append([None, *row])
    book.save("sales.xlsx")
    return "sales.xlsx"


def altered(change):
    with (
        zipfile.ZipFile(workbook()) as old,
        zipfile.ZipFile("bad.xlsx", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == SHEET else old.read(name))
    return "bad.xlsx"


def refusal(path, sheet="weekly sales"):
    return market("fit", path, "--family", "poisson", "--sheet", sheet, *FLAGS, status=2).stderr


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_workbook_reads_as_its_csv(epoch):
    flags = [*FLAGS, "--effects", "month"]
    assert fit(workbook(epoch), "--sheet", "weekly sales", *flags) == fit(saved(FRAME), *flags)
    flags += ["--sheet", "Weekly sales", "--for", "south", "--family", "poisson"]
    assert advice("sales.xlsx", *flags)["latest_round"] == "2025-07-12"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda xml: xml[:5000], "damaged"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "document type"),
        (lambda xml: xml.replace(b'r="B5"', b'r="ZZZZZZ5"'), "row 5 is out of place"),
        (lambda xml: xml.replace(b'r="B5"', b'x="' + b"y" * 2**21 + b'"'), "tag is longer"),
        (lambda xml: xml.replace(b'"E6" t="n"><v>', b'"E6" t="str"><v>x'), "row 6, column 'price'"),
    ],
)
def test_faults_are_named(change, words):
    assert words in refusal(altered(change))


def test_other_refusals():
    assert "did you mean 'Weekly sales'" in refusal(workbook(), "weekly")
    assert "cut short" in refusal(write(Path(workbook()).read_bytes()[:3000], "cut.xlsx"))


@pytest.mark.parametrize(
    ("size", "words"), [(2**31, "past the limit of 1024 MiB"), (1000, "damaged")]
)
def test_declared_size_is_checked_first_and_then_held_to(size, words):
    content = bytearray(Path(workbook()).read_bytes())
    entry = content.rindex(SHEET.encode()) - 46  # in the archive's directory
    content[entry + 24 : entry + 28] = size.to_bytes(4, "little")
    assert words in refusal(write(bytes(content), "bad.xlsx"))
