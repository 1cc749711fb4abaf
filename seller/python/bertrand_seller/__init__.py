"""Write a seller for a Bertrand market: subclass Seller, and pass the class to run."""

from bertrand_seller.client import play, run
from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.profile import Profile
from bertrand_seller.seasons import Season
from bertrand_seller.seller import Seller

__all__ = ["BadInput", "MarketError", "Profile", "Season", "Seller", "play", "run"]
