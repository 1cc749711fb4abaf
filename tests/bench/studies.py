"""Runs the commands of docs/published.md and docs/studies.md, and draws their pictures anew."""

import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from bench.tools import MARKET, ROOT, row, table
from support.browser import Browser

#: By a sweep's folder, the chart that its page shows.
PICTURES = {
    "millisecond": "sellers-cheapest_share-0",
    "frequency": "sellers-closing_price-0",
    "q-lag": "heat-0",
    "q-repricing": "profit_gain-0",
    "deviation": "deviation-0",
}


def draw(folder: Path) -> None:
    browser = Browser()
    try:
        browser.open(folder / "report.html")
        picture = browser.evaluate(f"toSvg(cards.get('{PICTURES[folder.name]}'))")
    finally:
        browser.driver.quit()
    (ROOT / "docs" / "pictures" / f"{folder.name}.svg").write_text(picture + "\n", encoding="utf-8")


def play_page(name: str) -> None:
    text = (ROOT / "docs" / name).read_text().replace("\\\n", "")
    for command in re.findall(r"^market sweep .*", text, re.MULTILINE):
        words = shlex.split(command)[1:]
        print(f"\n$ {shlex.join(['market', *words])}\n", flush=True)
        with tempfile.TemporaryDirectory() as parent:
            place = words.index("--out") + 1
            folder = Path(parent, Path(words[place]).name)
            words[place] = str(folder)
            subprocess.run([MARKET, *words], cwd=ROOT, stdout=sys.stdout, check=True)
            if folder.name == "calvano":
                lengths = pd.read_csv(folder / "runs.csv")["cycle_length"].dropna().clip(upper=3)
                print(lengths.value_counts(normalize=True).round(3).to_string())
            if folder.name == "klein":
                runs = pd.read_csv(folder / "runs.csv")
                print(f"at joint monopoly: {(runs['profit_gain'].between(0.99, 1.01)).mean():.1%}")
            if folder.name in PICTURES:
                draw(folder)


def run_memory() -> None:
    from bench.baselines.calvano import gains

    columns = "Memory", "Runs", "Profit gain", "With two past prices swapped"
    table("A second implementation of Calvano", *columns)
    for memory, runs in (1, 200), (2, 200):
        found = np.array([gains(seed, memory) for seed in range(runs)]).T
        row([memory, runs, *(f"{it.mean():.3f} ± {2 * it.std() / runs**0.5:.3f}" for it in found)])


def run_published() -> None:
    play_page("published.md")


def run() -> None:
    play_page("studies.md")
