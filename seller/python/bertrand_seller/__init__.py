"""Write a seller for a Bertrand market: subclass Seller, and pass the class to run."""

from typing import TYPE_CHECKING, Any

from bertrand_seller.demand import Demand
from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.profile import Profile
from bertrand_seller.seasons import Season
from bertrand_seller.seller import Seller

if TYPE_CHECKING:
    from bertrand_seller.client import play, run

__all__ = ["BadInput", "Demand", "MarketError", "Profile", "Season", "Seller", "play", "run"]


def __getattr__(name: str) -> Any:
    """A policy needs no sockets, and importing their libraries would double its time to start."""
    if name not in ("play", "run"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from bertrand_seller import client

    return getattr(client, name)
