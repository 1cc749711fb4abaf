"""The editions of the pricing competitions, which a bot's arguments tell apart."""

import inspect
from collections.abc import Callable
from typing import Any

from bertrand_seller.errors import BadInput

Bot = Callable[..., Any]

INFORMS = ("prices_historical", "demand_historical", "parameterdump")
DYNAMIC = ("prices_historical", "demand_historical", "information_dump")
DUOPOLY = (
    "current_selling_season",
    "selling_period_in_current_season",
    "prices_historical_in_current_season",
    "demand_historical_in_current_season",
    "competitor_has_capacity_current_period_in_current_season",
    "information_dump",
)
EDITIONS: dict[str, tuple[str, ...]] = {
    "INFORMS 2017": INFORMS,
    "dynamic": DYNAMIC,
    "duopoly": DUOPOLY,
}

OLIGOPOLY = "the competition's oligopoly edition, with three products a seller, is not supported"


def _accepts(signature: inspect.Signature, names: tuple[str, ...]) -> bool:
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError:
        return False
    return True


def edition_of(bot: Bot) -> tuple[str, ...]:
    """The keywords to call it by. Of several that it would take, those that it names most of."""
    signature = inspect.signature(bot)
    named = set(signature.parameters)
    fitting = [
        names for names in EDITIONS.values() if named & set(names) and _accepts(signature, names)
    ]
    if fitting:
        return max(fitting, key=lambda names: len(named & set(names)))
    kinds = {each.kind for each in signature.parameters.values()}
    if kinds - {inspect.Parameter.VAR_POSITIONAL} == {inspect.Parameter.VAR_KEYWORD}:
        return DUOPOLY
    is_oligopoly = named >= set(DUOPOLY[:4]) and DUOPOLY[4] not in named
    cause = OLIGOPOLY if is_oligopoly else "these are the arguments of no known edition"
    known = "; ".join(f"{name}: p({', '.join(names)})" for name, names in EDITIONS.items())
    raise BadInput(f"p({', '.join(signature.parameters)}): {cause}. The known ones are {known}")
