import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support.browser import Browser
from support.product import BUILD, ROOT

# The package bertrand is imported from the checkout, and finds the C side by this variable.
os.environ["BERTRAND_BUILD"] = str(BUILD)
os.environ["MPLBACKEND"] = "agg"
# A shell has its background jobs ignore Ctrl-C, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"))
    monkeypatch.setenv("BERTRAND_PYTHON", sys.executable)


class Process(subprocess.Popen):
    """A program in the background, with its output in files."""

    def __init__(self, words, number, **options):
        self.out = Path(f"process-{number}.out").resolve()
        self.err = Path(f"process-{number}.err").resolve()
        with self.out.open("w") as out, self.err.open("w") as err:
            streams = {"stdout": out, "stderr": err} | options
            super().__init__([str(word) for word in words], **streams)

    def log(self):
        return self.err.read_text(errors="replace")

    def finish(self, status=0, seconds=120):
        assert self.wait(seconds) == status, self.log()
        return self.out.read_text()

    def state(self):
        status = "still running" if self.poll() is None else f"exit status {self.returncode}"
        return f"{shlex.join(self.args)[:200]}: {status}\n{self.log()[-4000:]}"


@pytest.fixture
def start():
    """Starts programs, and kills those that the test leaves running.

    The report of a failed test shows the state of each, since one often waits for another.
    """
    processes = []

    def start_one(*words, **options):
        processes.append(Process(words, len(processes), **options))
        return processes[-1]

    yield start_one
    for process in processes:
        print(process.state())
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def chromium():
    if not shutil.which("chromium") or not shutil.which("chromedriver"):
        pytest.skip("Chromium and its driver are not installed")
    browser = Browser()
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(chromium):
    yield chromium
    chromium.driver.get("about:blank")
