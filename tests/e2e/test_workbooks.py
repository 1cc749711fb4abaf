"""Workbooks that openpyxl wrote, and some that no spreadsheet would."""

import re
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import LineChart, Reference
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


def rewritten(path, rename=lambda name: name, change=lambda content: content):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile("new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(rename(name), change(old.read(name)))
    return "new.xlsx"


def test_excels_extensions_keep_the_dates_of_1904():
    more = b'<extLst><ext xmlns:x15="x15"><x15:workbookPr/></ext></extLst></workbook>'
    path = rewritten(
        workbook(CALENDAR_MAC_1904), change=lambda it: it.replace(b"</workbook>", more)
    )
    said = market("fit", path, "--family", "poisson", "--sheet", "weekly sales", *FLAGS).stderr
    assert f"from {FRAME['week'].min():%F} " in said


def test_other_shapes_of_a_workbook_give_the_same_fit():
    frame = stores(count=3)
    labels = ["store", "week"]
    frame = frame.sort_values(labels)
    frame.to_excel("flat.xlsx", index=False)
    expected = fit("flat.xlsx", *FLAGS)
    frame.set_index([*labels, "brand"]).to_excel("merged.xlsx")
    assert openpyxl.load_workbook("merged.xlsx").active.merged_cells.ranges
    assert fit("merged.xlsx", *FLAGS) == expected

    book, chart = openpyxl.load_workbook("flat.xlsx"), LineChart()
    chart.add_data(Reference(book.active, 3, 1, 3, 9))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    book.save("chart.xlsx")
    assert fit("chart.xlsx", *FLAGS) == expected

    moved = rewritten(
        "flat.xlsx", lambda it: it.removeprefix("xl/"), lambda it: re.sub(rb'(="/?)xl/', rb"\1", it)
    )
    assert fit(moved, *FLAGS) == expected
    stray = rb't="inlineStr"><v>\1</v><is><t>\1</t></is>'
    inline = rewritten("flat.xlsx", change=lambda it: re.sub(rb't="n"><v>(\d+)</v>', stray, it))
    assert fit(inline, *FLAGS) == expected


def test_a_pivot_table_is_refused_in_its_own_words():
    frame = stores(count=1)[["week", "brand", "price", "units"]]
    frame.pivot(index="week", columns="brand").to_excel("pivot.xlsx")
    assert "pivot table" in market("fit", "pivot.xlsx", "--family", "poisson", status=2).stderr
