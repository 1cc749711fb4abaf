"""What a contest's sandbox and limits cost."""

import tempfile
import time
from functools import partial
from pathlib import Path

from bench.own import against, in_a_sweep
from bench.tools import CORES, MARKET, compare, on_cores, output_of, saved, table

ROUNDS, SEEDS = 10_000, 4
BOTS = {
    "a competition's bot": "def p(prices_historical, demand_historical, information_dump):\n"
    "    return 2.0, None\n",
    "a class": "from bertrand_seller import Seller\n"
    "class Bot(Seller):\n    def price(self, round):\n        return 2.0\n",
}


def in_a_contest(scenario: Path, bot: Path) -> float:
    """Against the rival that it has in the sweep, in both seats."""
    flags = ["--entry", bot, "--with", "pml-glucb-tuned", "--seeds", SEEDS, "--seed", "random"]
    with tempfile.TemporaryDirectory() as out, on_cores(CORES[-1:]):
        began = time.perf_counter()
        output_of(MARKET, "contest", scenario, *flags, "--out", out)
        return 2 * SEEDS * ROUNDS / (time.perf_counter() - began)


def run() -> None:
    table("A trivial entry", "what", "rounds a second", "against", "rounds a second", "ratio")
    for name, source in BOTS.items():
        with saved(against(ROUNDS)) as scenario:
            bot = scenario.with_name("bot.py")
            bot.write_text(source)
            swept = partial(in_a_sweep, str(bot), 2 * SEEDS)
            compare(name, partial(in_a_contest, scenario, bot), "the same in a sweep", swept)
