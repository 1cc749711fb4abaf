# Four markets of one's own, for reference.yaml, kinked.yaml, platform.yaml and unknown-link.yaml.
# Keep it beside them. In each `mean`, the last axis of `prices` is the seller.
from typing import Any

import numpy as np

from bertrand_seller import Demand


class Reference(Demand):
    """Two sellers whose buyers compare prices with a running mean of past ones."""

    public = ("reference",)

    def start(self) -> None:
        self.reference = 1.5

    def mean(self, prices: Any) -> Any:
        rivals = prices[..., ::-1]
        return (
            (5, 6) - prices * (2, 3) + rivals * (0.4, 0.7) + self.reference * np.array([0.1, 0.5])
        )

    def after(self, prices: Any, demands: Any) -> dict[str, float]:
        gap = 0.8 * prices[0] + 0.2 * prices[1] - self.reference
        self.reference += (1 - self.settings["memory"]) * gap
        return {"gap": gap}


class Kinked(Demand):
    """Two sellers with linear demand, which bends where one of them has all the buyers."""

    def mean(self, prices: Any) -> Any:
        g = self.settings["substitution"]
        shared = (1 - g - prices + g * prices[..., ::-1]) / (1 - g * g)
        return np.maximum(0, np.minimum(1 - prices, shared))


class Platform(Demand):
    """Logit choice, in which a share of the buyers sees only the cheapest. Ties share those."""

    def mean(self, prices: Any) -> Any:
        appeal = np.exp((2 - prices) / 0.25)
        among_all = appeal / (1 + appeal.sum(axis=-1, keepdims=True))
        is_shown = prices == prices.min(axis=-1, keepdims=True)
        alone = is_shown / is_shown.sum(axis=-1, keepdims=True) * appeal / (1 + appeal)
        return self.settings["share"] * alone + (1 - self.settings["share"]) * among_all


class UnknownLink(Demand):
    """The link is a softplus: nearly linear where demand is high, and else exponential."""

    def mean(self, prices: Any) -> Any:
        rivals = (prices.sum(axis=-1, keepdims=True) - prices) / (len(self.sellers) - 1)
        return 4 * np.logaddexp(0, 2 - 1.2 * prices + 0.4 * rivals)
