"""Says which extra of the package brings a library that is missing."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs(extra: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        name = (error.name or "").partition(".")[0]
        text = f"this needs {name}: pip install {name}, or the extra bertrand-market[{extra}]"
        raise ModuleNotFoundError(text, name=error.name) from None
