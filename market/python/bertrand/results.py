"""What a run and a sweep return."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from bertrand import _text_tables
from bertrand._extras import needs
from bertrand_seller import BadInput, Demand, Seller

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Curve = Literal["regret", "regret_share", "profit", "mean_price"]


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    #: As `market run --json` prints it.
    summary: dict[str, Any]
    #: As `market export` writes it: a row for each round and seller.
    rounds: pd.DataFrame
    #: The Python policies that played in this process, by the seller's name.
    sellers: dict[str, Seller] = field(default_factory=dict)
    #: Likewise the market's model, as the last round left it.
    model: Demand | None = None

    def plot(self) -> "Figure":
        """Each seller's price, and its regret so far."""
        with needs("plot"):
            from bertrand import _figures
        return _figures.of_run(self.summary, self.rounds)

    def __repr__(self) -> str:
        columns = ["name", "policy", "mean_price", "profit", "regret", "regret_share"]
        table = pd.DataFrame(self.summary["sellers"])[columns].to_string(index=False)
        return "{name}: {rounds} rounds, seed {seed}\n".format_map(self.summary) + table


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    #: As `market sweep --json` prints it.
    summary: dict[str, Any]
    #: A row for each run and seller.
    runs: pd.DataFrame
    #: A row for each cell, seller and figure, with its mean and 95% interval.
    cells: pd.DataFrame
    #: Each run's totals at ten rounds a decade.
    curves: pd.DataFrame
    #: A row for each run that failed, with the reason.
    failures: pd.DataFrame
    #: Of log regret on the log of each varied number, with 95% intervals. Of several markets, they
    #: are pooled.
    slopes: pd.DataFrame = field(default_factory=pd.DataFrame)
    _pooled: pd.DataFrame | None = None

    @property
    def pooled(self) -> pd.DataFrame:
        """As `cells`, but means over the markets, which are the unit of the intervals."""
        if self._pooled is None:
            raise BadInput("nothing is pooled: that takes a list of two or more scenarios")
        return self._pooled

    def _means(self) -> tuple[dict[str, Any], pd.DataFrame]:
        """What figures and tables show."""
        if self._pooled is None:
            return self.summary, self.cells
        return self.summary["pooled"], self._pooled

    def plot(
        self, curve: Curve = "regret", seller: str | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """A curve's mean over seeds or pooled markets, in a band of two standard errors either way.

        One cell gives a line for each seller. Several give a line each, of `seller` or else of the
        whole market.
        """
        with needs("plot"):
            from bertrand import _figures
        return _figures.of_study(self._means()[0], self.curves, curve, seller, ax)

    def plot_slopes(
        self, over: str = "rounds", seller: str | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """A whole run's regret against a varied number, on logarithmic axes, with the slopes."""
        with needs("plot"):
            from bertrand import _figures
        return _figures.of_slopes(self._means()[0], over, seller, ax)

    def to_latex(
        self, figure: str = "regret_share", seller: str | None = None, columns: str | None = None
    ) -> str:
        """A figure's means with their 95% intervals, as a tabular for the package booktabs.

        `columns` is the varied key that runs across; by default the policy, if more is varied.
        """
        return _text_tables.of_means(*self._means(), figure, seller, columns).latex()

    def to_markdown(
        self, figure: str = "regret_share", seller: str | None = None, columns: str | None = None
    ) -> str:
        """The same as to_latex, in Markdown."""
        return _text_tables.of_means(*self._means(), figure, seller, columns).markdown()

    def __repr__(self) -> str:
        part, means = self._means()
        unit = "runs" if self._pooled is None else "markets"
        over = f"{part['markets']} markets" if "markets" in part else f"{part['seeds']} seeds"
        shares = means[means["figure"] == "regret_share"]
        columns = [*part["keys"], "seller", unit, "mean", "low", "high"]
        table = shares[columns].replace({"seller": {"": "(all)"}}).to_string(index=False)
        return f"{self.summary['name']}: regret share over {over}\n{table}"
