"""The colours, axes and legends of the package's figures."""

from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter
from matplotlib.transforms import ScaledTranslation

from bertrand import _keys

Json = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart. Dashes do that in print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
MARKERS = "os^D"
#: Each keeps its colour from figure to figure, unless two that share one meet.
POLICY_COLOURS = {
    "pml-glucb-tuned": 1,
    "pml-planned": 2,
    "thompson": 3,
    "pml-glucb": 4,
    "greedy": 5,
    "explore-then-commit": 6,
    "explore-then-gradient": 5,
    "q-learning": 4,
    "ucb": 3,
    "undercut": 5,
    "fixed": 6,
}
LEGEND_LIMIT = 14


def style_of_seat(number: int) -> Json:
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def _colours(given: Iterable[str]) -> dict[str, str]:
    """Built-in policies choose first. Any other name takes the first colour that is free."""
    places: dict[str, int] = {}
    names = list(dict.fromkeys(given))
    for name in names:
        if name in POLICY_COLOURS and POLICY_COLOURS[name] not in places.values():
            places[name] = POLICY_COLOURS[name]
    for name in names:
        places.setdefault(name, min(set(range(len(names) + 1)) - set(places.values())))
    return {name: COLOURS[place % len(COLOURS)] for name, place in places.items()}


def parts_of(settings: Json) -> tuple[str, str]:
    """A cell's policy, or else its first setting; and its other settings."""
    first = _keys.of_policy(list(settings)) or next(iter(settings), "")
    rest = (f"{_keys.title(key)} {value}" for key, value in settings.items() if key != first)
    return settings.get(first, ""), ", ".join(rest)


def styles_of(lines: list[tuple[str, str]]) -> list[Json]:
    """Each line is what its colour follows, and the rest of its name, which gets the dashes."""
    colours = _colours(first for first, _ in lines)
    rests = list(dict.fromkeys(rest for _, rest in lines))
    dashes = [rests.index(rest) if rests[1:] else place for place, (_, rest) in enumerate(lines)]
    return [
        {"color": colours[first], "linestyle": DASHES[dash % len(DASHES)]}
        for (first, _), dash in zip(lines, dashes, strict=True)
    ]


def new_axes() -> Axes:
    return plt.subplots(figsize=(4.8, 3.2), layout="constrained")[1]


def dress(axes: Axes, title: str) -> None:
    axes.set(xlabel="round", ylabel=title)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
    if axes.get_xscale() == "linear":
        axes.locator_params("x", nbins=5, integer=True)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def _whole(axes: Axes) -> Figure:
    figure: Any = axes.figure
    whole: Figure = figure.figure
    return whole


def add_legend(axes: Axes, lines: dict[str, Line2D], title: str = "") -> None:
    """It lies beneath the axes, and so covers nothing. Users' names stay text: no dollar sign
    starts a formula, and no underscore hides a line."""
    shown, figure = list(lines)[:LEGEND_LIMIT], _whole(axes)
    if len(shown) < len(lines):
        title = f"{title} (the first {len(shown)} of {len(lines)})".strip()
    inches = 0.6 + max(map(len, shown), default=0) / 16  # of a column
    legend = axes.legend(
        [lines[name] for name in shown],
        ["-"] * len(shown),
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes + ScaledTranslation(0, -0.45, figure.dpi_scale_trans),
        ncols=int(max(axes.bbox.width / figure.dpi / inches, 1)),
    )
    legend.set_title(title)
    for text, name in zip([legend.get_title(), *legend.get_texts()], [title, *shown], strict=True):
        text.set(text=name, parse_math=False, fontsize="small")


def make_room_for_legend(figure: Figure) -> None:
    legends = [axes.get_legend() for axes in figure.axes]
    height = max(each.get_window_extent().height for each in legends if each) / figure.dpi
    figure.set_figheight(figure.get_figheight() + height)


def finish(axes: Axes, lines: dict[str, Line2D], keys: list[str], is_own: bool) -> Figure:
    """Of a study's figure, whose lines differ in those keys."""
    axes.yaxis.label.set_parse_math(False)
    axes.xaxis.label.set_parse_math(False)
    add_legend(axes, lines, "" if _keys.of_policy(keys) or not keys else _keys.title(keys[0]))
    if is_own:
        make_room_for_legend(_whole(axes))
    return _whole(axes)
