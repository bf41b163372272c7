"""Following a solver through the commits of its repository."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from clscbench.api.folders import write_results_report
from clscbench.api.studies import Folder
from clscbench.benchmarks.bench import as_list, plan_benchmark
from clscbench.benchmarks.commits.bisection import Bisection
from clscbench.benchmarks.commits.commands import Replay
from clscbench.benchmarks.references import DEFAULT_REFERENCE_SECONDS
from clscbench.benchmarks.regression.comparison import Rules
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.suites.selection import Target


def history(
    revisions: str,
    instances: "Target | Sequence[Target]",
    solvers: str | Sequence[str],
    *,
    out: Folder,
    build: str | None = None,
    repo: Folder | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run a plug-in as it was at each commit, and plot its gap and time. The work tree stays as is.

    Parameters
    ----------
    revisions
        A range as git writes it, such as "v1.0..HEAD".
    instances, out
        As for `bench`.
    solvers
        "FILE.py:FUNCTION", "MODULE:FUNCTION" or "exec:COMMAND", with any options and label.
    build
        A shell command that is run in each commit's copy first.
    repo
        The folder in the repository from which paths and `build` start; by default this one.
    **options
        Those of `bench` that choose cases, seeds and limits, or say how to run them.

    Returns
    -------
    All the runs in `out`. Each has its `commit`, and the label SOLVER@COMMIT.

    Raises
    ------
    InputError
        If the range is not in the repository, or the solver loads at none of its commits.
    """
    results = _replay(instances, solvers, out, build, repo, **options).over(revisions)
    write_results_report(results, Path(out))
    return results.runs


def bisect(
    good: str,
    bad: str,
    instances: "Target | Sequence[Target]",
    solvers: str | Sequence[str],
    *,
    out: Folder,
    build: str | None = None,
    repo: Folder | None = None,
    ignore_time: bool = False,
    over_seeds: bool = False,
    tolerance: float | None = None,
    **options: Any,
) -> Bisection:
    """Find the first commit at which `compare` finds a regression against `good`.

    Parameters
    ----------
    good, bad
        Two commits, as git names them. `bad` must descend from `good`.
    instances, solvers, out, build, repo, **options
        As for `history`, whose folder and stored runs it can share.
    ignore_time, over_seeds, tolerance
        As for `compare`.

    Returns
    -------
    An object with `first_bad`, `suspects`, `regressions` and `conclusion`.

    Raises
    ------
    InputError
        If either commit is unknown, or the solver does not load at it.
    """
    replay = _replay(instances, solvers, out, build, repo, **options)
    found, results = replay.bisected(good, bad, Rules(ignore_time, over_seeds, tolerance))
    write_results_report(results, Path(out))
    return found


def _replay(
    instances: "Target | Sequence[Target]",
    solvers: str | Sequence[str],
    out: Folder,
    build: str | None,
    repo: Folder | None,
    reference_time: float = DEFAULT_REFERENCE_SECONDS,
    **options: Any,
) -> Replay:
    for_runner = {field.name for field in fields(RunnerOptions)} & options.keys()
    runner = RunnerOptions(**{name: options.pop(name) for name in for_runner})
    plan = plan_benchmark(as_list(instances), (), **options)
    folder = None if repo is None else Path(repo)
    return Replay(plan, as_list(solvers), Path(out), folder, build, runner, reference_time)
