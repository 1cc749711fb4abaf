"""Bertrand's market from Python: play it, sweep it, plot it, and train agents in it."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bertrand._programs import get_include
    from bertrand.environments import make_env, parallel_env, vector_env
    from bertrand.playing import check, example, load, run, sweep
    from bertrand.results import Run, Study
    from bertrand.sales import Fit, advise, fit
    from bertrand_seller import BadInput, BatchSeller, Demand, MarketError, Profile, Seller

__all__ = [
    "BadInput",
    "BatchSeller",
    "Demand",
    "Fit",
    "MarketError",
    "Profile",
    "Run",
    "Seller",
    "Study",
    "advise",
    "check",
    "example",
    "fit",
    "get_include",
    "load",
    "make_env",
    "parallel_env",
    "run",
    "sweep",
    "vector_env",
]

# Each is imported when it is first used, since the programs `market` and `seller` start here too.
_HOMES = {
    "bertrand._programs": ("get_include",),
    "bertrand.environments": ("make_env", "parallel_env", "vector_env"),
    "bertrand.playing": ("check", "example", "load", "run", "sweep"),
    "bertrand.results": ("Run", "Study"),
    "bertrand.sales": ("Fit", "advise", "fit"),
    "bertrand_seller": ("BadInput", "BatchSeller", "Demand", "MarketError", "Profile", "Seller"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home), name)
        raise AttributeError(f"module 'bertrand' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__


if "gymnasium" in sys.modules:  # it is too slow to import for the sake of its registry alone
    import_module("bertrand.environments")
