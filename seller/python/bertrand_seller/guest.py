"""What is the same wherever the market calls a Python policy: in its process, or in another."""

import traceback
from typing import Any

from bertrand_seller.errors import BadInput, MarketError
from bertrand_seller.loading import Maker
from bertrand_seller.profile import profile_of_event
from bertrand_seller.signals import Caller, caller_for

LONGEST_ERROR = 4000  # characters, so that it fits the market's line
_OWN_PACKAGES = ("bertrand", "bertrand_seller", "importlib")


def start(make: Maker, event: dict[str, Any]) -> Caller:
    seller = make(profile := profile_of_event(event))
    if not all(callable(getattr(seller, name, None)) for name in ("observe", "price")):
        raise BadInput("it lacks 'observe' or 'price'; make it a subclass of Seller")
    return caller_for(seller, profile)


def as_price(answer: Any) -> float:
    """A number of any type, or an array of one."""
    if type(answer) is float:
        return answer
    try:
        if not isinstance(answer, str | bytes | bool):
            return float(answer.item() if hasattr(answer, "item") else answer)
    except (TypeError, ValueError):
        pass
    raise MarketError(f"it answered {answer!r:.200}, which is no price")


def describe(error: BaseException) -> str:
    """The cause on one line, and then the policy's own part of the traceback."""
    if isinstance(error, MarketError):
        return str(error)
    trace = error.__traceback__
    while trace and trace.tb_frame.f_globals.get("__package__") in _OWN_PACKAGES:
        trace = trace.tb_next
    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    lines = "".join(traceback.format_exception(type(error), error, trace))
    return f"{cause}\n{lines}".encode(errors="backslashreplace").decode().replace("\0", "?")


def shortened(text: str) -> str:
    half = LONGEST_ERROR // 2
    return text if len(text) <= LONGEST_ERROR else f"{text[:half]}\n...\n{text[-half:]}"
