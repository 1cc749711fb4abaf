"""`market fit` and `seller advise` on a DataFrame or a file."""

import json
import os
import re
import shlex
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bertrand._command import call
from bertrand_seller import BadInput

Sales = pd.DataFrame | str | os.PathLike[str]


class Fit(dict[str, Any]):
    """By seller, as `market fit --json` prints it."""

    #: The fitted market as YAML. `run` and `sweep` take the file that `save` writes.
    scenario: str

    @property
    def table(self) -> pd.DataFrame:
        """A row for each seller and each price or control that moves its demand."""
        rows = [row for name, seller in self.items() for row in _rows(name, seller)]
        columns = ["seller", "of", "effect", "error", "robust", "clustered", "elasticity"]
        frame = pd.DataFrame(rows, columns=columns).set_index(["seller", "of"])
        return frame.astype(float)

    def save(self, path: str | os.PathLike[str]) -> Path:
        Path(path).write_text(self.scenario, encoding="utf-8")
        return Path(path)

    def __repr__(self) -> str:
        return self.table.dropna(axis="columns", how="all").to_string()


def _rows(name: str, seller: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    clustered = seller["clustered_standard_errors"] or [None] * len(seller["theta"])
    errors = seller["standard_errors"][1:], seller["robust_standard_errors"], clustered
    for row in zip(
        seller["sellers"], seller["theta"], *errors, seller["elasticities"], strict=True
    ):
        yield (name, *row)
    for control, each in seller["controls"].items():
        kinds = (each[f"{kind}standard_error"] for kind in ("", "robust_", "clustered_"))
        yield (name, control, each["effect"], *kinds, None)


def _listed(value: object) -> list[object]:
    return list(value) if isinstance(value, (list, tuple, set)) else [value]


def _words(flags: Mapping[str, object]) -> Iterator[str]:
    for name, value in flags.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if value is True:
            yield flag
        elif isinstance(value, Mapping):
            yield from (f"{flag}={key}={each}" for key in value for each in _listed(value[key]))
        elif name == "range":
            yield f"{flag}={','.join(map(str, _listed(value)))}"
        elif value is not None and value is not False:
            yield from (f"{flag}={each}" for each in _listed(value))


def _save(frame: pd.DataFrame, path: Path) -> Path:
    """An index is a column if it has a name or holds times. Columns of two levels are joined."""
    is_time = isinstance(frame.index, (pd.DatetimeIndex, pd.PeriodIndex))
    if is_time and frame.index.name is None:
        frame = frame.rename_axis("date")
    has_index = any(name is not None and name not in frame.columns for name in frame.index.names)
    if frame.columns.nlevels > 1:
        titles = ["_".join(filter(None, map(str, parts))) for parts in frame.columns]
        frame = frame.set_axis(titles, axis="columns")
    frame = frame.reset_index() if has_index else frame.copy(deep=False)
    for title, kind in frame.dtypes.items():
        if isinstance(kind, pd.PeriodDtype):
            frame[title] = frame[title].dt.start_time
    frame.to_csv(path, index=False)
    return path


def _as_keywords(command: str) -> str:
    """The flags of a command to try, as Python has them."""
    flags: dict[str, list[str]] = {}
    words = shlex.split(command)
    for word, value in zip(words, [*words[1:], "--"], strict=True):
        if word.startswith("--") and word not in ("--json", "--out", "--decimal"):
            name = "for_" if word == "--for" else word[2:].replace("-", "_")
            flags.setdefault(name, []).extend([] if value.startswith("--") else [value])
    values = {name: each[0] if len(each) == 1 else each or True for name, each in flags.items()}
    return "Try: " + ", ".join(f"{name}={value!r}" for name, value in values.items())


def _in_pythons_terms(message: str, saved: Path | None) -> str:
    message = re.sub(r"Try: (.*)", lambda match: _as_keywords(match[1]), message)
    if saved is None:
        return message
    message = message.replace(str(saved), "the DataFrame").replace(": row 1: ", ": ")
    return re.sub(r"\brow (\d+)", lambda match: f"row {int(match[1]) - 2}", message)


def _ask(program: str, command: str, sales: Sales, folder: str, flags: dict[str, object]) -> Any:
    saved = _save(sales, Path(folder, "fitted.csv")) if isinstance(sales, pd.DataFrame) else None
    flags = {"decimal": "point"} | flags if saved else flags
    path = saved or os.path.abspath(str(sales))
    try:
        printed, messages = call(program, command, path, "--json", *_words(flags))
    except BadInput as error:
        raise BadInput(_in_pythons_terms(str(error), saved)) from None
    sys.stderr.writelines(_in_pythons_terms(message, saved) + "\n" for message in messages)
    return json.loads(printed)


def fit(sales: Sales, family: str, **flags: object) -> Fit:
    """Estimates each seller's demand. Keywords are the command's flags: `market="store"`,
    `controls=["promo"]`, `where={"region": "west"}`. Messages count rows as `iloc` does."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "fitted.yaml")
        result = Fit(_ask("market", "fit", sales, folder, {"family": family, **flags, "out": out}))
        result.scenario = out.read_text(encoding="utf-8")
    return result


def advise(
    sales: Sales, for_: str | None = None, *, family: str, **flags: object
) -> dict[str, Any]:
    """What `seller advise --json` prints for the seller `for_`, such as `best_price`.

    Without `for_`, where several sellers have sales, it gives that for each by its name.
    Keywords are as for `fit`, and also `range=(1.49, 2.49)`, `next={"promo": 1}` and `horizon`."""
    with tempfile.TemporaryDirectory() as folder:
        flags = {"for_": for_, "family": family, **flags}
        advice: dict[str, Any] = _ask("seller", "advise", sales, folder, flags)
    return advice
