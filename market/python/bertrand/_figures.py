"""Matplotlib figures, sized for a paper's column or page."""

from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter

from bertrand_seller import BadInput, MarketError, values

Json = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart. Dashes do that in print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
BUCKETS = 800
LEGEND_LIMIT = 14
TITLES = {
    "regret": "regret so far",
    "regret_share": "regret, as a share of the best payoff",
    "profit": "profit so far",
    "mean_price": "mean price so far",
}


def _style(number: int) -> Json:
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def _dress(axes: Axes, title: str) -> None:
    axes.set(xlabel="round", ylabel=title)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
    if axes.get_xscale() == "linear":
        axes.locator_params("x", nbins=5, integer=True)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def _add_legend(axes: Axes, lines: dict[str, Line2D], title: str = "") -> None:
    """Users' names stay text: no dollar sign starts a formula, and no underscore hides a line."""
    shown = list(lines)[:LEGEND_LIMIT]
    if len(shown) < len(lines):
        title = f"{title} (the first {len(shown)} of {len(lines)})".strip()
    legend = axes.legend([lines[name] for name in shown], ["-"] * len(shown), frameon=False)
    legend.set_title(title)
    for text, name in zip([legend.get_title(), *legend.get_texts()], [title, *shown], strict=True):
        text.set(text=name, parse_math=False, fontsize="small")


def _name(seller: Json) -> str:
    return f"{seller['name']}: {seller['policy']}"


def of_run(summary: Json, rounds: pd.DataFrame) -> Figure:
    """A long run is drawn as the range and the mean of each bucket, so that a cycle shows."""
    figure, (prices, regrets) = plt.subplots(1, 2, figsize=(7, 2.8), layout="constrained")
    sellers = summary["sellers"]
    lines = {}
    for number, seller in enumerate(sellers):
        own = rounds.iloc[number :: len(sellers)]
        buckets = own.groupby(np.arange(len(own)) * BUCKETS // max(len(own), 1))
        at, price, style = buckets["round"].max(), buckets["price"], _style(number)
        prices.fill_between(at, price.min(), price.max(), color=style["color"], alpha=0.2, lw=0)
        prices.plot(at, price.mean(), color=style["color"], linewidth=0.9)
        (lines[_name(seller)],) = regrets.plot(at, buckets["regret"].sum().cumsum(), **style)
    for nash in summary["nash"] or ():
        marker = prices.axhline(nash, color="0.3", linestyle=":", linewidth=0.9)
        _add_legend(prices, {"Nash": marker})
    _dress(prices, "price")
    _dress(regrets, TITLES["regret"])
    _add_legend(regrets, lines)
    return figure


def _lines(
    summary: Json, curves: pd.DataFrame, seller: str | None
) -> Iterator[tuple[str, pd.DataFrame]]:
    if seller is not None:
        names = set(curves["seller"])
        if seller not in names:
            raise BadInput(f"unknown seller '{seller}'{values.suggestion(seller, sorted(names))}")
        curves = curves[curves["seller"] == seller]
    for number, cell in enumerate(summary["cells"]):
        own = curves[curves["cell"] == number]
        if summary["keys"]:
            yield ", ".join(cell["settings"].values()), own
        else:
            yield from ((_name(it), own[own["seller"] == it["name"]]) for it in cell["sellers"])


def _by_round(rows: pd.DataFrame, curve: str) -> Any:
    runs = rows.groupby(["round", "replicate"])
    if curve == "regret_share":
        return (runs["regret"].sum() / runs["best_payoff"].sum()).groupby("round")
    return (runs[curve].mean() if curve == "mean_price" else runs[curve].sum()).groupby("round")


def of_study(
    summary: Json, curves: pd.DataFrame, curve: str, seller: str | None, axes: Axes | None
) -> Figure:
    if curve not in TITLES:
        raise BadInput(f"unknown curve '{curve}'{values.suggestion(curve, TITLES)}")
    if curves.empty:
        raise MarketError("no run has finished, so there is nothing to plot")
    axes = axes or plt.subplots(figsize=(4.8, 3.2), layout="constrained")[1]
    lines: dict[str, Line2D] = {}
    is_positive = True
    for name, rows in _lines(summary, curves, seller):
        if rows.empty:
            continue
        over_seeds, style = _by_round(rows, curve), _style(len(lines))
        mean, margin = over_seeds.mean(), 2 * over_seeds.sem()
        (lines[name],) = axes.plot(mean.index, mean, **style)
        band = mean - margin, mean + margin
        axes.fill_between(mean.index, *band, color=style["color"], alpha=0.2, linewidth=0)
        is_positive &= bool((mean > 0).all())
    if curve != "profit":
        axes.set_xscale("log")
    if curve.startswith("regret") and is_positive:
        axes.set_yscale("log", nonpositive="mask")
    if curve == "regret_share":
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    _dress(axes, TITLES[curve] if seller is None else f"{seller}: {TITLES[curve]}")
    axes.yaxis.label.set_parse_math(False)
    _add_legend(
        axes,
        lines,
        ", ".join(key.removeprefix("sellers.").removeprefix("*.") for key in summary["keys"]),
    )
    figure: Any = axes.figure
    whole: Figure = figure.figure
    return whole
