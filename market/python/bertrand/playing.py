"""Plays runs and sweeps, and opens those that are stored."""

import json
import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from bertrand import _tables
from bertrand._command import call, market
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


def _file_of(scenario: Scenario, name: str, files: PolicyFiles, scratch: Path) -> str:
    if not isinstance(scenario, Mapping):
        return os.fspath(scenario)
    (scratch / name).write_bytes(Request(scenario).content(files.keep))
    return str(scratch / name)


def _file_names(scenarios: Sequence[Scenario]) -> list[str]:
    """Results call each of several markets by its file: its `name` if that will do, or a number."""
    names = [str(it.get("name", "")) if isinstance(it, Mapping) else "" for it in scenarios]
    is_fit = re.compile(r"\w[\w .=-]{0,59}").fullmatch
    return [
        f"{name if is_fit(name) and names.count(name) == 1 else f'market-{number}'}.json"
        for number, name in enumerate(names)
    ]


def _words(
    request: Request, files: PolicyFiles, scratch: Path, scenarios: Sequence[Scenario] = ()
) -> list[str]:
    """The request on a command line, for those scenarios if there are several."""
    names = _file_names(scenarios) if scenarios[1:] else ["scenario"]
    pairs = zip(scenarios or [request.scenario], names, strict=True)
    paths = [_file_of(scenario, name, files, scratch) for scenario, name in pairs]
    return [*(f"--set={each}" for each in request.settings(files.keep)), "--json", "--", *paths]


def check(
    scenario: Scenario,
    *,
    policies: Mapping[str, Policy] | None = None,
    model: Model | None = None,
    rounds: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """What `market check --json` prints, such as `nash` and `assumptions`, and its `warnings`.

    It plays nothing. A scenario that is wrong raises BadInput.
    """
    with TemporaryDirectory() as scratch:
        request = Request(scenario, policies, set, rounds=rounds, model=model)
        words = _words(request, PolicyFiles(Path(scratch, "policies")), Path(scratch))
        printed, messages = call("market", "check", *words)
    return {**json.loads(printed), "warnings": [it.removeprefix("warning: ") for it in messages]}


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
        core.check_memory(1, 0 if core.may_settle else (core.last_round + 1) * len(core.names))
        if (
            out
            or core.model == "plugin"
            or any(seller["outside"] == "plugin" for seller in core.sellers)
        ):
            return _run_apart(request, out, bar)
        core.warn()
        summary, rows, signals = core.play(bar)
        return Run(
            summary,
            _tables.rounds_of_rows(rows, core.sellers, signals),
            core.bridge.sellers,
            core.bridge.model,
        )


def _study(folder: Path, printed: bytes) -> Study:
    summary = json.loads(printed)
    runs, cells, curves, failures = _tables.sweep_tables(folder, summary)
    further = _tables.slopes(folder, summary), _tables.pooled_means(folder, summary)
    study = Study(summary, runs, cells, curves, failures, *further)
    if summary["failed"]:
        first = study.failures["reason"].iloc[0]
        text = f"{summary['failed']} of the runs failed; see study.failures. The first: {first}"
        warnings.warn(text, RuntimeWarning, stacklevel=3)
    if summary["missing"]:
        warnings.warn(f"{summary['missing']} runs are yet to be played", RuntimeWarning, 3)
    return study


def sweep(
    scenario: Scenario | Iterable[Scenario],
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
    pool: bool = True,
    progress: bool = True,
) -> Study:
    """Plays each combination of the values in `vary` with so many seeds, on all cores.

    Several scenarios are pooled, unless `pool` is False. With `out`, the sweep is kept there, and a
    repeated call resumes it. Runs that fail give a warning, and are listed in its `failures`.
    """
    scenarios = [scenario] if isinstance(scenario, str | os.PathLike | Mapping) else list(scenario)
    if not scenarios:
        raise BadInput("the list of scenarios is empty")
    with TemporaryDirectory() as scratch, closing(Bar(progress)) as bar:
        folder = Path(out or Path(scratch, "sweep"))
        files = PolicyFiles(folder / "policies")
        flags = [f"--seeds={seeds}", f"--out={folder}"]
        flags += [] if jobs is None else [f"--jobs={jobs}"]
        flags += ["--pool"] if pool and scenarios[1:] else []
        for path, values in (vary or {}).items():
            if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
                raise BadInput(f"vary: {path} needs a list of values")
            listed = ",".join(to_text(value, files.keep, path) for value in values)
            flags.append(f"--vary={path}={listed}")
        request = Request(scenarios[0], policies, set, seed, rounds, model)
        words = _words(request, files, Path(scratch), scenarios)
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
