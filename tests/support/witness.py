"""Policies that write down all that they are told, and what that should have been."""

import json
import math
import sys
from pathlib import Path

from support.product import export, write

CLASS = """
import json
from bertrand_seller import Seller

class Witness(Seller):
    def __init__(self, profile):
        super().__init__(profile)
        self.file = open(f"told-{profile.name}", "w", buffering=1)

    def note(self, **event):
        print(json.dumps(event | {"signals": dict(self.signals)}), file=self.file)

    def observe(self, round, prices, demand):
        self.note(event="observe", round=round, prices=prices, demand=demand)

    def price(self, round):
        self.note(event="price", round=round)
        return 2 + (round + self.profile.index) % 7 / 4

if __name__ == "__main__":
    import bertrand_seller
    bertrand_seller.run(Witness)
"""
PROGRAM = """
import json, sys
for line in sys.stdin:
    event = json.loads(line)
    if event["event"] == "start":
        file, index = open("told-" + event["name"], "w", buffering=1), event["index"]
    elif event["event"] in ("observe", "price"):
        file.write(line)
    if event["event"] == "price":
        print(json.dumps({"price": 2 + (event["round"] + index) % 7 / 4}), flush=True)
"""


def witness(kind):
    """A seat's keys. A `client` speaks to the market itself."""
    path = str(write(PROGRAM if kind == "program" else CLASS, f"witness_{kind}.py"))
    return {
        "program": {"policy": {"program": [sys.executable, path]}},
        "class": {"policy": {"python": f"{path}:Witness"}},
        "client": {"command": [sys.executable, path]},
    }[kind]


def record_of(folder):
    """The export by round and seat, with a blank as infinity."""
    rows = [
        {k: v if k == "seller" else float(v or "inf") for k, v in it.items()}
        for it in export(folder)
    ]
    count = len({row["seller"] for row in rows})
    return [rows[i : i + count] for i in range(0, len(rows), count)]


def assert_told_the_record(record, seat, lag=0, length=None, more=(), least=None):
    """`more` names the signals of the model `tides`, if it plays; `length` is a season's."""

    def known_after(round, seat, field, start, now):
        is_known = round >= (now - now % length if length and field != "regulars" else 0)
        return record[round][seat][field] if is_known else start

    full = record[0][seat]["stock"] + record[0][seat]["demand"] if length else None
    lines = Path(f"told-{record[0][seat]['seller']}").read_text().splitlines()
    events = [json.loads(line) for line in lines]
    assert len(events) >= (least or 2 * len(record) - lag - 1)
    for event in events:
        t, expected = event["round"], {}
        if is_over := event["event"] == "observe":
            assert event["prices"] == [row["price"] for row in record[t]]
            assert event["demand"] == record[t][seat]["demand"]
        own, public = (t, t) if is_over else (t - 1, t - 1 - lag)
        if more:
            expected["tide"] = record[t if is_over else max(t - lag, 0)][seat]["tide"]
            expected["regulars"] = known_after(own, seat, "regulars", 0, t)
        if length:
            expected["stock"] = known_after(own, seat, "stock", full, t)
            expected["sold_out"] = [
                float(known_after(own if j == seat else public, j, "stock", 1, t) == 0)
                for j in range(len(record[0]))
            ]
        told = {k: math.inf if v is None else v for k, v in event.get("signals", {}).items()}
        assert told.keys() == expected.keys(), event
        for name, value in expected.items():
            assert told[name] == value or math.isclose(told[name], value), (event, name, value)
