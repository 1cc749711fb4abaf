"""Results as DataFrames, with the columns of the CSV files."""

import io
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Json = dict[str, Any]

_COUNTS = (
    "round",
    "missed",
    "rejected",
    "forced",
    "information_age",
    "cell",
    "replicate",
    "runs",
    "markets",
    "season",
    "period",
)
_TEXTS = ("seller", "policy", "figure", "seed", "digest", "over")
# From 3.1 on, pandas is exact by itself, and warns of the option.
_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: Json = {"float_precision": "round_trip"} if _ROUNDS else {}


def _read(source: Path | io.BytesIO, texts: list[str]) -> pd.DataFrame:
    """A seller named NA or 007 keeps its name, and every number all its digits."""
    types: dict[Any, Any] = defaultdict(lambda: "float64", dict.fromkeys(_COUNTS, "int64"))
    types |= dict.fromkeys([*_TEXTS, *texts], str)
    options = {"dtype": types, "keep_default_na": False, "na_values": [""], **_EXACT}
    table: pd.DataFrame = pd.read_csv(source, **options)
    return table


def rounds_of_export(export: bytes, summary: Json) -> pd.DataFrame:
    rounds = _read(io.BytesIO(export), [])
    names = np.array([seller["name"] for seller in summary["sellers"]], object)
    return rounds.assign(seller=np.resize(names, len(rounds)))


def rounds_of_rows(rows: NDArray[np.void], sellers: list[Json], signals: Json) -> pd.DataFrame:
    round, seat = np.divmod(np.arange(len(rows)), len(sellers))
    cost = np.array([seller["cost"] for seller in sellers])[seat]
    price, demand = rows["price"], rows["demand"]
    columns = {
        "round": round,
        "seller": np.array([seller["name"] for seller in sellers], object)[seat],
        "price": price,
        "demand": demand,
        "revenue": price * demand,
        "regret": rows["regret"],
        "profit": (price - cost) * demand,
        "best_response": rows["best_response"],
        "cost": cost,
        **{name: rows[name].astype("int64") for name in ("missed", "rejected", "forced")},
        **{name: rows[name] for name in ("information_age", "response_ms", "seconds")},
    }
    for name, values in signals.items():
        columns[name] = (
            values.astype("int64")
            if name in _COUNTS
            else np.where(np.isinf(values), np.nan, values)
        )
    return pd.DataFrame(columns)


def _settings(summary: Json) -> pd.DataFrame:
    """By cell. A key whose values are all numbers gets a column of numbers."""
    table = pd.DataFrame([cell["settings"] for cell in summary["cells"]])
    for key in table:
        numbers = pd.to_numeric(table[key], errors="coerce")
        if numbers.notna().all():
            table[key] = numbers
    return table


def _sweep_table(path: Path, summary: Json) -> pd.DataFrame:
    keys = summary["keys"]
    table = _read(path, keys)
    for key, values in _settings(summary).items():
        table[str(key)] = values.to_numpy()[table["cell"]]
        if "over" in table:
            table[str(key)] = table[str(key)].where(table["over"] != key)
    # Where the rounds are varied, those played follow under the same title.
    if "rounds.1" in table and table["rounds.1"].astype(float).eq(table["rounds"]).all():
        del table["rounds.1"]
    # The files guard a text that a spreadsheet would run as a formula.
    sellers = [seller for cell in summary["cells"] for seller in cell["sellers"]]
    for column, field in ("seller", "name"), ("policy", "policy"):
        texts = {seller[field] for seller in sellers}
        if column in table:
            guarded = {f"'{text}": text for text in texts if f"'{text}" not in texts}
            table[column] = table[column].fillna("").replace(guarded)
    if "seed" in table:
        table["seed"] = [int(seed) for seed in table["seed"]]
    return table


def sweep_tables(folder: Path, summary: Json) -> list[pd.DataFrame]:
    """The runs, cells, curves and failures."""
    failures = [
        {"cell": number, **cell["settings"], **failure}
        for number, cell in enumerate(summary["cells"])
        for failure in cell["failures"]
    ]
    return [
        *(_sweep_table(folder / f"{name}.csv", summary) for name in ("runs", "cells", "curves")),
        pd.DataFrame(failures, columns=["cell", *summary["keys"], "replicate", "reason"]),
    ]


def pooled_means(folder: Path, summary: Json) -> pd.DataFrame | None:
    return _sweep_table(folder / "pooled.csv", summary["pooled"]) if "pooled" in summary else None


def slopes(folder: Path, summary: Json) -> pd.DataFrame:
    """Over the markets, where those are pooled."""
    part = summary.get("pooled", summary)
    if not part["slopes"]:
        return pd.DataFrame(columns=["over", "seller", "figure", "slope", "low", "high"])
    return _sweep_table(folder / ("slopes.csv" if part is summary else "pooled_slopes.csv"), part)
