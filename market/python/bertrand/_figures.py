"""Matplotlib figures, sized for a paper's column or page."""

from collections.abc import Iterable, Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from bertrand import _keys
from bertrand._plot_style import (
    DASHES,
    MARKERS,
    add_legend,
    dress,
    finish,
    make_room_for_legend,
    new_axes,
    parts_of,
    style_of_seat,
    styles_of,
)
from bertrand_seller import BadInput, MarketError, values

Json = dict[str, Any]

BUCKETS = 800
TITLES = {
    "regret": "regret so far",
    "regret_share": "regret, as a share of the best payoff",
    "profit": "profit so far",
    "mean_price": "mean price so far",
}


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
        at, price, style = buckets["round"].max(), buckets["price"], style_of_seat(number)
        prices.fill_between(at, price.min(), price.max(), color=style["color"], alpha=0.2, lw=0)
        prices.plot(at, price.mean(), color=style["color"], linewidth=0.9)
        (lines[_name(seller)],) = regrets.plot(at, buckets["regret"].sum().cumsum(), **style)
    for nash in summary["nash"] or ():
        marker = prices.axhline(nash, color="0.3", linestyle=":", linewidth=0.9)
        add_legend(prices, {"Nash": marker})
    dress(prices, "price")
    dress(regrets, TITLES["regret"])
    add_legend(regrets, lines)
    make_room_for_legend(figure)
    return figure


def _check_seller(seller: str | None, names: Iterable[str]) -> None:
    if seller is not None and seller not in (known := sorted(set(names))):
        raise BadInput(f"unknown seller '{seller}'{values.suggestion(seller, known)}")


def _lines(
    part: Json, curves: pd.DataFrame, seller: str | None
) -> Iterator[tuple[str, tuple[str, str], pd.DataFrame]]:
    """Each line's name, the parts that give its style, and its rows."""
    _check_seller(seller, curves["seller"])
    curves = curves if seller is None else curves[curves["seller"] == seller]
    market, place = np.divmod(curves["cell"].to_numpy(), len(part["cells"]))
    curves = curves.assign(market=market)
    for number, cell in enumerate(part["cells"]):
        own, parts = curves[place == number], parts_of(cell["settings"])
        if part["keys"]:
            yield ", ".join(filter(None, parts)), parts, own
        else:
            for it in cell["sellers"]:
                yield _name(it), (it["policy"], it["name"]), own[own["seller"] == it["name"]]


def _by_round(rows: pd.DataFrame, curve: str, is_pooled: bool) -> Any:
    runs = rows.groupby(["round", "market", "replicate"])
    if curve == "regret_share":
        each = runs["regret"].sum() / runs["best_payoff"].sum()
    else:
        each = runs[curve].mean() if curve == "mean_price" else runs[curve].sum()
    return (each.groupby(["round", "market"]).mean() if is_pooled else each).groupby("round")


def of_study(
    part: Json, curves: pd.DataFrame, curve: str, seller: str | None, given: Axes | None
) -> Figure:
    """`part` is the summary, or its pooled part."""
    if curve not in TITLES:
        raise BadInput(f"unknown curve '{curve}'{values.suggestion(curve, TITLES)}")
    if curves.empty:
        raise MarketError("no run has finished, so there is nothing to plot")
    found = [line for line in _lines(part, curves, seller) if not line[2].empty]
    axes, lines, is_positive = given or new_axes(), {}, True
    for (name, _, rows), style in zip(found, styles_of([it[1] for it in found]), strict=True):
        by_round = _by_round(rows, curve, "markets" in part)
        mean, margin = by_round.mean(), 2 * by_round.sem()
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
    dress(axes, TITLES[curve] if seller is None else f"{seller}: {TITLES[curve]}")
    return finish(axes, lines, part["keys"], given is None)


def _regrets(part: Json, key: str, slope: Json) -> Any:
    """The cells behind a slope, in order: the key's value, and regret's mean and interval."""
    rows = []
    for cell in part["cells"]:
        holders = [it for it in cell["sellers"] if it["name"] == slope["seller"]] or [cell]
        if slope["settings"].items() <= cell["settings"].items():
            regret = holders[0]["regret"]
            value = _keys.number(cell["settings"][key])
            rows.append([value, regret["mean"], regret["low"], regret["high"]])
    return np.array(sorted(rows, key=lambda row: row[0]), float).T


def of_slopes(part: Json, over: str, seller: str | None, given: Axes | None) -> Figure:
    key = _keys.find(over, part["keys"])
    _check_seller(seller, (it["name"] for cell in part["cells"] for it in cell["sellers"]))
    wanted = key, seller, "regret"
    slopes = [it for it in part["slopes"] if (it["over"], it["seller"], it["figure"]) == wanted]
    if not slopes:
        raise BadInput(f"there is no slope over {key}: its values, and regret, must be above 0")
    names = [parts_of(slope["settings"]) for slope in slopes]
    axes, lines = given or new_axes(), {}
    for slope, parts, style in zip(slopes, names, styles_of(names), strict=True):
        x, mean, low, high = _regrets(part, key, slope)
        margin = "" if slope["high"] is None else f" ± {slope['high'] - slope['slope']:.2f}"
        name = ": ".join(filter(None, [", ".join(filter(None, parts)), "slope"]))
        marker = MARKERS[DASHES.index(style["linestyle"])]
        (line,) = axes.plot(x, mean, marker=marker, markersize=4, **style)
        lines[f"{name} {slope['slope']:.2f}{margin}"] = line
        axes.vlines(x, np.maximum(low, mean / 10), high, color=style["color"], linewidth=1)
    axes.set(xscale="log", yscale="log")
    axes.set_xticks(x, [f"{each:,.10g}" for each in x])
    axes.set_xticks([], minor=True)
    dress(axes, "regret" if seller is None else f"{seller}: regret")
    axes.set_xlabel(_keys.title(key) + _keys.unit(part["cells"][0]["settings"][key]))
    return finish(axes, lines, [it for it in part["keys"] if it != key], given is None)
