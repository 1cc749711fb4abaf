"""What a run and a sweep return."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from bertrand._extras import needs
from bertrand_seller import Demand, Seller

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

    def plot(
        self, curve: Curve = "regret", seller: str | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """A curve's mean over seeds, in a band of two standard errors either way.

        One cell gives a line for each seller. Several give a line each, of `seller` or else of the
        whole market.
        """
        with needs("plot"):
            from bertrand import _figures
        return _figures.of_study(self.summary, self.curves, curve, seller, ax)

    def __repr__(self) -> str:
        shares = self.cells[self.cells["figure"] == "regret_share"]
        columns = [*self.summary["keys"], "seller", "runs", "mean", "low", "high"]
        table = shares[columns].replace({"seller": {"": "(all)"}}).to_string(index=False)
        return "{name}: regret share over {seeds} seeds\n".format_map(self.summary) + table
