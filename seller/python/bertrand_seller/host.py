"""Serves a Python class as a policy that is a program: python -m bertrand_seller.host FILE:CLASS"""

import faulthandler
import io
import json
import math
import os
import signal
import sys
from collections.abc import Iterable

from bertrand_seller import guest, loading
from bertrand_seller.errors import MarketError

LONGEST_ERROR = 4000  # characters, so that the answer fits the market's line


def _take_streams() -> tuple[Iterable[str], int]:
    """The exchange moves to descriptors of its own, which no print, input or child can reach."""
    events, answers = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    return os.fdopen(events, encoding="utf-8"), answers


def _shortened(text: str) -> str:
    half = LONGEST_ERROR // 2
    return text if len(text) <= LONGEST_ERROR else f"{text[:half]}\n...\n{text[-half:]}"


def serve(target: str, events: Iterable[str], answers: int) -> int:
    decode = json.JSONDecoder().raw_decode
    round = -1
    try:
        for line in events:
            event = decode(line)[0]
            kind, round = event["event"], event.get("round", -1)
            if kind == "start":
                seller = guest.start(loading.load(target), event)
                os.write(answers, b'{"reuse":true}\n')
            elif kind == "observe":
                seller.observe(round, tuple(map(float, event["prices"])), float(event["demand"]))
            elif kind == "price":
                price = guest.as_price(seller.price(round))
                if not math.isfinite(price):
                    raise MarketError(f"it answered {price}, which is no price")
                os.write(answers, b'{"price":%r}\n' % price)
            elif kind == "end":
                del seller
                sys.stdout.flush()
                os.write(answers, b"{}\n")
    except BaseException as error:
        sys.stdout.flush()
        failure = {"error": _shortened(guest.describe(error)), "round": round}
        os.write(answers, f"{json.dumps(failure)}\n".encode())
        return 1
    return 0


if __name__ == "__main__":
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1, chain=True)  # the market asks where a policy hangs
    sys.exit(serve(sys.argv.pop(), *_take_streams()))
