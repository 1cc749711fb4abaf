"""Policies that are not built in, and the processes that they leave."""

import os
import shutil
import sys
import textwrap
from pathlib import Path

import pytest

from support.product import BUILD, EXAMPLES, is_alive, write

# One rule, in three languages.
SHADE = {
    "python": {"python": f"{EXAMPLES}/mine.py:Shade"},
    "c": {"plugin": str(BUILD / "tests" / "mine.so")},
    "r": {"program": ["Rscript", str(EXAMPLES / "mine.R")]},
}
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
LANGUAGES = ["python", "c", pytest.param("r", marks=[pytest.mark.long, needs_r])]


def python_policy(price="pass", start="pass", name="own.py"):
    """A class with these statements in `price` and `__init__`, which otherwise gives 2."""
    source = f"""
        import os, signal, subprocess, sys, time
        from bertrand_seller import Seller

        class Own(Seller):
            def __init__(self, profile):
                super().__init__(profile)
                {start}

            def price(self, round):
                {price}
                return 2
        """
    write(textwrap.dedent(source), name)
    return {"python": f"{name}:Own"}


def program_policy(price="pass", start="pass", end="pass"):
    """The same as a program, in which `seat` is the start event."""
    source = f"""
        import json, os, signal, subprocess, sys, time
        for line in sys.stdin:
            event = json.loads(line)
            if event["event"] == "start":
                seat = event
                {start}
            elif event["event"] == "price":
                round = event["round"]
                {price}
                print('{{"price": 2}}', flush=True)
            elif event["event"] == "end":
                print("{{}}", flush=True)
        {end}
        """
    write(textwrap.dedent(source), "program.py")
    return {"program": [sys.executable, "program.py"]}


def processes_here():
    """Those that work in this test's own folder, but for the test itself."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if (entry / "cwd").readlink() == Path.cwd() and is_alive(entry.name):
                found.append(int(entry.name))
        except OSError:
            continue
    return [pid for pid in found if pid != os.getpid()]
