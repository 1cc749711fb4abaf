"""Peak resident memory of the market, of sellers, and of making a report."""

import subprocess
from pathlib import Path

from bench.tools import MARKET, SELLER, output_of, row, saved, scenario, table

PORT = 27460


class Measured:
    """A program under GNU time, which unlike Python adds next to nothing to the peak it reports."""

    def __init__(self, record: Path, *words: object) -> None:
        self.record = record
        command = ["/usr/bin/time", "--format", "%M", "--output", record, *words]
        quiet = subprocess.DEVNULL
        self.process = subprocess.Popen([str(word) for word in command], stdout=quiet, stderr=quiet)

    def megabytes(self) -> str:
        if self.process.wait() != 0:
            raise RuntimeError(f"{self.process.args!r} failed")
        return f"{int(self.record.read_text()) * 1024 / 1e6:.1f}"


def over_sockets(rounds: int) -> list[str]:
    content = scenario("linear", 1, rounds)
    content["sellers"].append(scenario("logistic", 1, rounds)["sellers"][0] | {"name": "t"})
    with saved(content) as path:
        folder = path.with_name("cluster")
        output_of(
            MARKET,
            "init",
            path,
            "--dir",
            folder,
            "--host",
            "127.0.0.1",
            "--port",
            PORT,
            "--seed",
            "random",
        )
        commands = [[MARKET, "serve", folder / "market.yaml", "--out", folder]]
        commands += [[SELLER, "run", folder / "sellers" / name] for name in ("s1.yaml", "t1.yaml")]
        running = [Measured(folder / f"{i}.peak", *words) for i, words in enumerate(commands)]
        return [each.megabytes() for each in running]


def run() -> None:
    table(
        "Peak MB over sockets, with two sellers",
        "rounds",
        "market",
        "linear seller",
        "logistic seller",
        "its raw history",
    )
    for rounds in 20_000, 200_000:
        row([f"{rounds:,}", *over_sockets(rounds), f"{rounds * 3 * 8 / 1e6:.1f}"])


def run_report() -> None:
    table("`market report` on a run of 8 sellers", "rounds", "peak MB", "MB of HTML")
    for rounds in 10**5, 10**6:
        with saved(scenario("linear", 8, rounds)) as path:
            folder = path.with_name("run")
            output_of(MARKET, "run", path, "--virtual", "--out", folder)
            peak = Measured(folder / "peak", MARKET, "report", folder).megabytes()
            row([f"{rounds:,}", peak, f"{(folder / 'report.html').stat().st_size / 1e6:.2f}"])
