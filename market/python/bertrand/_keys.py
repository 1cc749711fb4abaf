"""A study's varied keys, as figures and tables name and choose them."""

from collections.abc import Sequence

from bertrand_seller import BadInput, values


def title(key: str) -> str:
    return "sellers" if key.endswith(".count") else key.removeprefix("sellers.").removeprefix("*.")


def of_policy(keys: Sequence[str]) -> str | None:
    return next((key for key in keys if key.lower().endswith("policy")), None)


def find(name: str, keys: Sequence[str]) -> str:
    """By its whole path, or by an end of that which no other has."""
    found = [key for key in keys if key == name] or [it for it in keys if it.endswith(f".{name}")]
    if len(found) != 1:
        raise BadInput(
            f"'{name}' is not a varied key{values.suggestion(name, keys) if keys else ''}"
        )
    return found[0]


def number(value: str) -> float:
    """A duration is in milliseconds."""
    return 1000 * values.seconds(value) if unit(value) else values.number(value)


def unit(value: str) -> str:
    return ", ms" if value[-1].isalpha() else ""
