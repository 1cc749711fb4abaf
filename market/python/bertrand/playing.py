"""Plays runs and sweeps, and opens those that are stored."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from bertrand import _tables
from bertrand._command import market
from bertrand._core import Core
from bertrand._policy_files import PolicyFiles
from bertrand._progress import Bar
from bertrand._request import Model, Policy, Request, Scenario, to_text
from bertrand.results import Run, Study
from bertrand_seller import BadInput

Folder = str | os.PathLike[str]


def example(name: str = "duopoly") -> dict[str, Any]:
    """One of the scenarios that `market example` lists."""
    stem = name.removesuffix(".yaml")
    return {"name": stem, **yaml.safe_load(market("example", f"{stem}.yaml"))}


def _words(request: Request, files: PolicyFiles, scratch: Path) -> list[str]:
    """The request on a command line."""
    path = Path(request.path())
    if isinstance(request.scenario, Mapping):
        path = scratch / "scenario"
        path.write_bytes(request.content(files.keep))
    return [*(f"--set={each}" for each in request.settings(files.keep)), "--json", "--", str(path)]


def _run_apart(request: Request, out: Folder | None, bar: Bar) -> Run:
    with TemporaryDirectory() as scratch:
        folder = Path(out or Path(scratch, "run"))
        words = _words(request, PolicyFiles(folder / "policies"), Path(scratch))
        summary = json.loads(market("run", "--virtual", f"--out={folder}", *words, bar=bar))
        rounds = _tables.rounds_of_export(market("export", "--", folder), summary)
    return Run(summary | {"out": out and os.fspath(out)}, rounds)


def run(
    scenario: Scenario,
    *,
    policies: Mapping[str, Policy] | None = None,
    model: Model | None = None,
    seed: int | str | None = None,
    rounds: int | None = None,
    set: Mapping[str, Any] | None = None,
    out: Folder | None = None,
    progress: bool = True,
) -> Run:
    """Plays one virtual run, with Python policies and a Python model in this process.

    `policies` is by seller's name, and `set` by path, as for --set. `model` takes the place of the
    scenario's demand. With `out`, the run is kept there as `market run` keeps it. That, or a
    plugin, moves it to a process of its own.
    """
    request = Request(scenario, policies, set, seed, rounds, model)
    with closing(Core(request, () if out else ("python",))) as core, closing(Bar(progress)) as bar:
        if (
            out
            or core.model == "plugin"
            or any(seller["outside"] == "plugin" for seller in core.sellers)
        ):
            return _run_apart(request, out, bar)
        summary, rows, signals = core.play(bar)
        return Run(
            summary,
            _tables.rounds_of_rows(rows, core.sellers, signals),
            core.bridge.sellers,
            core.bridge.model,
        )


def _study(folder: Path, printed: bytes) -> Study:
    summary = json.loads(printed)
    study = Study(summary, *_tables.sweep_tables(folder, summary))
    if summary["failed"]:
        first = study.failures["reason"].iloc[0]
        text = f"{summary['failed']} of the runs failed; see study.failures. The first: {first}"
        warnings.warn(text, RuntimeWarning, stacklevel=3)
    if summary["missing"]:
        warnings.warn(f"{summary['missing']} runs are yet to be played", RuntimeWarning, 3)
    return study


def sweep(
    scenario: Scenario,
    seeds: int = 20,
    *,
    policies: Mapping[str, Policy] | None = None,
    model: Model | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seed: int | str | None = None,
    rounds: int | None = None,
    set: Mapping[str, Any] | None = None,
    out: Folder | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Study:
    """Plays each combination of the values in `vary` with so many seeds, on all cores.

    With `out`, the sweep is kept there, and a repeated call resumes it. Runs that fail give a
    warning, and are listed in the study's `failures`.
    """
    with TemporaryDirectory() as scratch, closing(Bar(progress)) as bar:
        folder = Path(out or Path(scratch, "sweep"))
        files = PolicyFiles(folder / "policies")
        flags = [f"--seeds={seeds}", f"--out={folder}"]
        flags += [] if jobs is None else [f"--jobs={jobs}"]
        for path, values in (vary or {}).items():
            if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
                raise BadInput(f"vary: {path} needs a list of values")
            listed = ",".join(to_text(value, files.keep, path) for value in values)
            flags.append(f"--vary={path}={listed}")
        words = _words(Request(scenario, policies, set, seed, rounds, model), files, Path(scratch))
        return _study(folder, market("sweep", *flags, *words, bar=bar))


def load(folder: Folder) -> Run | Study:
    """Opens a stored run or sweep, finished or not. It writes nothing there, and runs no policy."""
    if not Path(folder, "sweep.db").exists():
        summary = json.loads(market("report", "--json", "--", os.fspath(folder)))
        rounds = _tables.rounds_of_export(market("export", "--", os.fspath(folder)), summary)
        return Run(summary, rounds)
    with TemporaryDirectory() as scratch:
        printed = market("merge", "--json", f"--out={scratch}", "--", os.fspath(folder))
        return _study(Path(scratch), printed)
