"""A study's means as a table for a paper, in LaTeX or Markdown."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bertrand import _keys
from bertrand_seller import BadInput, values

Json = dict[str, Any]

_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"},
}
_SHARES = ("regret_yardstick", "deviation_response", "deviation_gain", "deviation_pays")


@dataclass
class Table:
    titles: list[str]
    #: Each row's settings, and then for each column its mean and margin as text, or fewer.
    rows: list[tuple[list[str], list[list[str]]]]
    unit: str

    def _lines(
        self, text: Callable[[str], str], number: Callable[[list[str]], str]
    ) -> list[list[str]]:
        body = [[*map(text, settings), *map(number, means)] for settings, means in self.rows]
        return [[text(title) for title in self.titles], *body]

    def latex(self) -> str:
        def number(parts: list[str]) -> str:
            unit = self.unit.replace("%", r"\%")
            return "${}{}$".format(r" \pm ".join(parts), unit) if parts else "--"

        head, *body = (
            " & ".join(cells) + r" \\"
            for cells in self._lines(lambda it: "".join(_LATEX.get(c, c) for c in it), number)
        )
        settings, means = self.rows[0]
        opening = r"\begin{tabular}{" + "l" * len(settings) + "r" * len(means) + "}"
        rules = [opening, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
        return "\n".join(rules) + "\n"

    def markdown(self) -> str:
        head, *body = self._lines(
            lambda it: re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", it),
            lambda parts: " ± ".join(parts) + self.unit if parts else "-",
        )
        settings, means = self.rows[0]
        rule = ["---"] * len(settings) + ["---:"] * len(means)
        return "".join(f"| {' | '.join(cells)} |\n" for cells in [head, rule, *body])


def _rounded(mean: float, margin: float) -> list[str]:
    """To two digits of the margin, or else four of the mean."""
    if math.isnan(mean):
        return []
    has_margin = margin > 1e-9 * abs(mean)
    size = margin / 10 if has_margin else abs(mean) / 1000 or 1
    decimals = max(-math.floor(math.log10(size)), 0)
    return [f"{each:.{decimals}f}" for each in (mean, margin)[: 1 + has_margin]]


def of_means(
    summary: Json, means: pd.DataFrame, figure: str, seller: str | None, columns: str | None
) -> Table:
    """`means` are by cell of `summary`. A key's values are shown as they were given."""
    for kind, name in ("seller", seller or ""), ("figure", figure):
        if name not in (known := sorted(set(means[kind]))):
            hint = values.suggestion(name, [each for each in known if each])
            raise BadInput(f"unknown {kind} '{name}'{hint}")
        means = means[means[kind] == name]
    keys = summary["keys"]
    across = _keys.find(columns, keys) if columns else _keys.of_policy(keys) if keys[1:] else None
    down = [key for key in keys if key != across]
    is_share = figure.endswith("_share") or figure in _SHARES
    scale = 100 if is_share else 1
    found = {
        cell: _rounded(scale * mean, scale * (high - mean))
        for cell, mean, high in zip(means["cell"], means["mean"], means["high"], strict=True)
    }
    titles: dict[str, None] = {}
    rows: list[tuple[list[str], dict[str, list[str]]]] = []
    for number, cell in enumerate(summary["cells"]):
        title = cell["settings"][across] if across else figure.replace("_", " ")
        settings = [cell["settings"][key] for key in down]
        row = next((it for own, it in rows if own == settings and title not in it), None)
        if row is None:
            rows.append((settings, row := {}))
        row[title] = found.get(number, [])
        titles[title] = None
    return Table(
        [*map(_keys.title, down), *titles],
        [(settings, [row.get(title, []) for title in titles]) for settings, row in rows],
        "%" if is_share else "",
    )
