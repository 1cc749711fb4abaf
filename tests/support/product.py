"""Running the two programs as a user would."""

import csv
import io
import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BERTRAND_BUILD", ROOT / "build"))
MARKET = str(BUILD / "bin" / "market")
SELLER = str(BUILD / "bin" / "seller")
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "deploy" / "examples"
BOTS = ROOT / "tests" / "e2e" / "bots"


def call(*words, status=0, **options):
    result = subprocess.run(
        [str(word) for word in words], capture_output=True, text=True, check=False, **options
    )
    assert result.returncode == status, result.stdout[-2000:] + result.stderr[-4000:]
    return result


def works(*words):
    found = shutil.which(words[0])
    return found and subprocess.run(words, capture_output=True, check=False).returncode == 0


needs_bubblewrap = pytest.mark.skipif(
    not works("bwrap", "--unshare-all", "--ro-bind", "/", "/", "--proc", "/proc", "true"),
    reason="bubblewrap cannot make a sandbox here",
)


needs_plain_build = pytest.mark.skipif(
    "BERTRAND_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text(),
    reason="Python cannot load a library that was built with AddressSanitizer",
)


def market(*words, **options):
    return call(MARKET, *words, **options)


def seller(*words, **options):
    return call(SELLER, *words, **options)


def write(content, name="scenario.json"):
    """Saves text, bytes or JSON in the current folder, unless it is a file already."""
    if isinstance(content, Path):
        return content
    if not isinstance(content, (str, bytes)):
        content = json.dumps(content)
    path = Path(name).resolve()
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def run(scenario, *flags):
    """Plays a scenario over sockets, and returns the summary."""
    return json.loads(market("run", write(scenario), "--json", *flags).stdout)


def simulate(scenario, *flags):
    return run(scenario, "--virtual", *flags)


def sweep(scenario, seeds, *flags, out=None, **options):
    """Sweeps one scenario or a list of files, and returns the results."""
    files = scenario if isinstance(scenario, list) else [write(scenario)]
    words = ["--seeds", seeds, "--out", out or tempfile.mkdtemp(dir="."), "--json"]
    return json.loads(market("sweep", *files, *words, *flags, **options).stdout)


def check(scenario, *flags):
    return json.loads(market("check", write(scenario), "--json", *flags).stdout)


def export(folder):
    return list(csv.DictReader(io.StringIO(market("export", folder).stdout)))


def query(database, sql, *values):
    path = Path(database)
    with closing(sqlite3.connect(path / "run.db" if path.is_dir() else path)) as connection:
        return connection.execute(sql, values).fetchall()


def column(folder, field, name):
    """One seller's values of one field, from round 0 on."""
    sql = f"SELECT {field} FROM rounds WHERE seller = ? ORDER BY round"
    return [row[0] for row in query(folder, sql, name)]


def events(folder, name):
    """The kinds of one seller's events, or for None the market's, in order."""
    return [row[0] for row in query(folder, "SELECT kind FROM events WHERE seller IS ?", name)]


def digests(folder):
    """Of a sweep's runs, by cell and replicate."""
    sql = "SELECT DISTINCT cell, replicate, digest FROM results ORDER BY 1, 2"
    return query(Path(folder) / "sweep.db", sql)


def rounds_closed(folder):
    if not (Path(folder) / "run.db").exists():
        return 0
    try:
        sql = "SELECT (max(plays.id) + 1) / (SELECT seller_count FROM run) FROM plays"
        return query(folder, sql)[0][0] or 0
    except sqlite3.OperationalError:  # not made yet
        return 0


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result


def descendants(pid):
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return []
    return [each for child in map(int, children) for each in (child, *descendants(child))]


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def command_line(pid):
    return Path(f"/proc/{pid}/cmdline").read_text().split("\0")[:-1]


def fit(path, *flags, family="poisson"):
    return json.loads(market("fit", path, "--family", family, "--json", *flags).stdout)


def advice(*words):
    return json.loads(seller("advise", *words, "--json").stdout)


def shared(name):
    """Public data that are not ours to ship."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not here")
    return path
