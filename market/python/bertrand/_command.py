"""Runs the programs, with their log as a bar, notices and exceptions."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable

from bertrand._programs import path_of
from bertrand._progress import Bar
from bertrand_seller import BadInput, MarketError

PROGRESS = re.compile(r"market: +\d+%  (\d+)/(\d+) (\w+).*\n")
TIME_TO_STOP = 10  # seconds


def _environment() -> dict[str, str]:
    """A policy's process imports what this one could."""
    folders = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    own = {"BERTRAND_CALLER": "1", "BERTRAND_PYTHON": sys.executable, "PYTHONPATH": folders}
    return os.environ | own


def _follow(program: str, log: Iterable[str], bar: Bar) -> list[str]:
    """Passes on what policies print, and returns the program's own messages."""
    messages: list[str] = []
    is_own = False
    for line in log:
        if match := PROGRESS.search(line):
            bar.show(int(match[1]), int(match[2]), match[3])
            sys.stderr.write(line[: match.start()])
        elif is_own and line.startswith("  "):
            messages[-1] += line
        elif is_own := line.startswith(f"{program}: "):
            messages.append(line.removeprefix(f"{program}: "))
        else:
            sys.stderr.write(line)
    return [message.rstrip() for message in messages]


def _stop(process: "subprocess.Popen[str]") -> None:
    process.send_signal(signal.SIGINT)
    try:
        process.communicate(timeout=TIME_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()


def market(*words: object, bar: Bar | None = None) -> bytes:
    printed, messages = call("market", *words, bar=bar)
    sys.stderr.writelines(f"market: {message}\n" for message in messages)
    return printed


def call(program: str, *words: object, bar: Bar | None = None) -> tuple[bytes, list[str]]:
    """Returns what it printed and logged. A sweep whose runs failed still has its results."""
    with (
        tempfile.TemporaryFile() as output,
        subprocess.Popen(
            [path_of(program), *map(str, words)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            env=_environment(),
            start_new_session=True,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        try:
            messages = _follow(program, process.stderr or (), bar or Bar(False))
        except BaseException:
            _stop(process)
            raise
        status = process.wait()
        output.seek(0)
        printed = output.read()
    if status == 0 or (status == 1 and printed and words[0] in ("sweep", "merge")):
        return printed, messages if status == 0 else []
    cause = messages[-1] if messages else f"{program} ended with status {status}"
    raise (BadInput if status == BadInput.exit_status else MarketError)(cause)
