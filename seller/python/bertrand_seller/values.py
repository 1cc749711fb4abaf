"""Single values from text, by the rules of the C reader. Each raises ValueError with the cause."""

import difflib
import math
import re
import struct
from collections.abc import Collection

from zmq.utils import z85

from bertrand_seller.document import fold

NAME_LIMIT = 80
SECONDS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}


def number(text: str) -> float:
    digits = re.sub("(?<=[0-9])_(?=[0-9])", "", text)
    is_decimal = re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", digits)
    if is_decimal and len(text) < 128 and math.isfinite(float(digits)):
        return float(digits) + 0.0
    if re.match("[-+0-9.eE_]*,", text):
        hint = "write decimals with a point and thousands with no comma"
        raise ValueError(f"'{text}' is not a number; {hint}")
    raise ValueError(f"'{text}' is not a finite number")


def seconds(text: str) -> float:
    unit = text.lstrip("0123456789+-.eE_")
    try:
        amount = number(text.removesuffix(unit))
    except ValueError:
        amount = -1
    if amount < 0:
        raise ValueError(f"'{text}' is not a duration such as 20ms or 1.5s")
    unit = fold(unit.lstrip(" "))
    if unit not in SECONDS and (unit or amount):
        units = "ns, us, ms, s, min, h or d"
        raise ValueError(f"the duration '{text}' needs a unit, as in 20ms or 1.5s: {units}")
    duration = amount * SECONDS.get(unit, 0)
    if duration > 366 * SECONDS["d"]:
        raise ValueError(f"'{text}' is longer than the limit of 366d")
    return math.floor(duration * 1e9 + 0.5) / 1e9


def seed(text: str) -> int:
    if re.fullmatch("0*[0-9]{1,39}", text) and (whole := int(text[-39:])) < 2**128:
        return whole
    try:
        value = number(text)
    except ValueError:
        value = -1.0
    if not 0 <= value <= 2**53 or not value.is_integer():
        raise ValueError(f"'{text}' is not a whole number from 0 to 2^128 - 1")
    return int(value)


def name(text: str) -> str:
    if not 1 <= len(text.encode()) <= NAME_LIMIT:
        raise ValueError(f"must have from 1 to the limit of {NAME_LIMIT} bytes")
    if re.search("[\0-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]", text):
        raise ValueError("may not hold control characters")
    return text


def curve_key(text: str) -> str:
    try:
        if len(text) == 40 and z85.decode(text.encode("ascii")):
            return text
    except (KeyError, ValueError, struct.error):
        pass
    raise ValueError("not a key: expected 40 characters of Z85, in quotes")


def suggestion(text: str, valid: Collection[str]) -> str:
    """What follows the complaint about a word that is not one of these."""
    folded = {fold(word): word for word in valid}
    close = difflib.get_close_matches(fold(text), folded, 1, 0.65)
    return (
        f"; did you mean '{folded[close[0]]}'?" if close else ""
    ) + f" (valid: {', '.join(valid)})"


def choice(text: str, valid: Collection[str], noun: str) -> str:
    if fold(text) not in valid:
        raise ValueError(f"unknown {noun} '{text}'{suggestion(text, valid)}")
    return fold(text)
