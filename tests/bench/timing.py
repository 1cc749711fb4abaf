"""Missed rounds over real sockets and timers, against the simulator."""

from typing import Any

from bench.delay_line import Direction, Line, can_make_namespaces, play_over
from bench.tools import Json, play, row, scenario, table

ROUNDS = 1000
LATENCIES_MS = (8, 10, 12)
JITTER_MS = 4


def on_a_clock(link: dict[str, str]) -> Json:
    content = scenario("linear", 2, ROUNDS)
    content["timing"] = {"mode": "clock", "period": "20ms"}
    content["sellers"][0]["link"] = link
    return content


def between_namespaces(latency_ms: float, jitter_ms: float, rounds: int = ROUNDS) -> Any:
    # A link of next to nothing makes the market send prices with the demand, as one message that
    # is delayed once. That is what it does for a link that it plays out itself.
    way = Direction(latency_ms, jitter_ms)
    return play_over(on_a_clock({"latency": "1ns"}) | {"rounds": rounds}, [Line(way, way)] * 2)


def run() -> None:
    title = f"Rounds missed, with a 20 ms period and a jitter of ±{JITTER_MS} ms each way"
    columns = ["latency each way", "simulator", "sockets"]
    if can_make_namespaces():
        # What a real round trip takes beyond a steady delay. The simulator is told it as `think`.
        overhead = between_namespaces(5, 0, 300)["sellers"][0]["response_ms"]["p50"] - 10
        columns += ["delay outside", f"simulator, with the {overhead:.2f} ms that path adds"]
    table(title, *columns)
    for latency in LATENCIES_MS:
        content = on_a_clock({"latency": f"{latency}ms", "jitter": f"{JITTER_MS}ms"})
        summaries = [play(content, "--virtual"), play(content)]
        if can_make_namespaces():
            summaries.append(between_namespaces(latency, JITTER_MS))
            summaries.append(play(content, "--virtual", "--set", f"sellers.*.think={overhead}ms"))
        row([f"{latency} ms", *(f"{summary['missed_share']:.1%}" for summary in summaries)])
