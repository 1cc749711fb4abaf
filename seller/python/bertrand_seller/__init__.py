"""Write a seller for a Bertrand market: subclass Seller, and pass the class to run."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bertrand_seller.demand import Demand
from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.profile import Profile
from bertrand_seller.seasons import Season
from bertrand_seller.seller import Seller

if TYPE_CHECKING:
    from bertrand_seller.batch import BatchSeller
    from bertrand_seller.client import play, run

__all__ = [
    "BadInput",
    "BatchSeller",
    "Demand",
    "MarketError",
    "Profile",
    "Season",
    "Seller",
    "play",
    "run",
]


def __getattr__(name: str) -> Any:
    """A policy may need no sockets and no NumPy, and each would double its time to start."""
    homes = {"play": "client", "run": "client", "BatchSeller": "batch"}
    if name not in homes:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{homes[name]}"), name)
