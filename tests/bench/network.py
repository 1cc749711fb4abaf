"""The link model `tcp` against Linux's own TCP, in a price war between hosts in namespaces."""

import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import yaml

from bench.delay_line import Direction, Line, can_make_namespaces, play_over
from bench.tools import ROOT, Json, play, row, table

SECONDS = 150  # of each real run
SIMULATED_ROUNDS = 400_000
AT_ONCE = 8  # the hosts mostly wait
CONTROLS = ("cubic", "bbr")


@dataclass(frozen=True)
class Path:
    """Both sellers have its latencies, and the first also has its jitter and loss."""

    period_ms: int
    up: Direction
    down: Direction

    def lines(self) -> list[Line]:
        steady = Line(Direction(self.up.latency_ms), Direction(self.down.latency_ms))
        return [Line(self.up, self.down), steady]

    def scenario(self, rounds: int) -> Json:
        content: Json = yaml.safe_load((ROOT / "deploy/examples/price-war.yaml").read_text())
        content |= {"rounds": rounds, "timing": {"mode": "clock", "period": f"{self.period_ms}ms"}}
        return content | {"sellers": [{"name": "a", "start": 1.99}, {"name": "b", "start": 2}]}


def both_ways(period_ms: int, way: Direction) -> Path:
    return Path(period_ms, way, way)


PATHS = [
    both_ways(10, Direction(42, jitter_ms=20)),
    both_ways(10, Direction(102, jitter_ms=20)),
    both_ways(10, Direction(42, loss=0.01)),
    both_ways(10, Direction(42, loss=0.03)),
    both_ways(10, Direction(102, loss=0.03)),
    both_ways(10, Direction(22, jitter_ms=10, loss=0.02)),
    both_ways(20, Direction(14, loss=0.05)),
    both_ways(50, Direction(15, loss=0.03)),
    both_ways(10, Direction(42, loss=0.02, burst=4)),
    both_ways(20, Direction(24, jitter_ms=5, loss=0.03, burst=2)),
    Path(10, Direction(62), Direction(12, loss=0.02, burst=4)),
    Path(10, Direction(12, jitter_ms=5, loss=0.03), Direction(62)),
]


def real(path: Path, control: str) -> Any:
    content = path.scenario(1000 * SECONDS // path.period_ms)
    return play_over(content, path.lines(), control)["sellers"][0]


def simulated(path: Path, model: str) -> Any:
    content = path.scenario(SIMULATED_ROUNDS)
    for seller, line in zip(content["sellers"], path.lines(), strict=True):
        seller["link"] = {"model": model, "up": line.up.as_keys(), "down": line.down.as_keys()}
    return play(content, "--virtual")["sellers"][0]


def describe(way: Direction) -> str:
    jitter = f" ± {way.jitter_ms}" if way.jitter_ms else ""
    burst = f" in runs of {way.burst}" if way.burst else ""
    return f"{way.latency_ms}{jitter} ms" + (f", {way.loss:.0%} lost{burst}" if way.loss else "")


def run() -> None:
    if not can_make_namespaces():
        print("\nThe section `network` needs root and `ip`.")
        return
    with ProcessPoolExecutor(AT_ONCE) as pool:
        runs = [[pool.submit(real, path, control) for control in CONTROLS] for path in PATHS]
    title = "Time as the cheapest, on real hosts and simulated"
    table(title, "clock", "up", "down", "CUBIC", "BBR", "`tcp`", "`messages`")
    errors: dict[tuple[str, str], list[float]] = {}
    for path, futures in zip(PATHS, runs, strict=True):
        truths = [future.result()["cheapest_share"] for future in futures]
        models = {model: simulated(path, model)["cheapest_share"] for model in ("tcp", "messages")}
        for model, share in models.items():
            for control, truth in zip(CONTROLS, truths, strict=True):
                errors.setdefault((model, control), []).append(100 * abs(share - truth))
        down = "the same" if path.down == path.up else describe(path.down)
        shares = [f"{share:.1%}" for share in (*truths, *models.values())]
        row([f"{path.period_ms} ms", describe(path.up), down, *shares])
    table("The simulator's error, in points", "model", "against", "mean", "worst")
    for (model, control), points in errors.items():
        row([model, control.upper(), f"{statistics.mean(points):.1f}", f"{max(points):.1f}"])
