"""Following a solver through the commits of its repository."""

from collections.abc import Mapping, Sequence
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from clscbench.api.benchmarking import Folder
from clscbench.api.folders import write_results_report
from clscbench.arguments import as_list, checked_arguments
from clscbench.benchmarks.commits.bisection import Bisection
from clscbench.benchmarks.commits.commands import Replay
from clscbench.benchmarks.references import DEFAULT_REFERENCE_SECONDS
from clscbench.benchmarks.regression.comparison import Rules
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.models.location.constraints import Constraints
from clscbench.reports.terminal import warn
from clscbench.suites.planning import plan_benchmark
from clscbench.suites.selection import Target


@checked_arguments
def history(
    revisions: str,
    instances: "Target | Sequence[Target]",
    solvers: str | Sequence[str],
    *,
    out: Folder,
    build: str | None = None,
    repo: Folder | None = None,
    model: str | Sequence[str] = (),
    mode: str | Sequence[str] = (),
    alpha: float | Sequence[float] = (),
    beta: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    constraints: Constraints | Sequence[Constraints] = (),
    reading: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    repeats: int | None = None,
    seed: int | None = None,
    reference_time: float = DEFAULT_REFERENCE_SECONDS,
    warm_up: float | None = None,
    fresh_process: bool = False,
    one_core: bool = False,
    jobs: int | None = None,
    memory_limit: int | None = None,
    compress: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    verbose: bool = False,
) -> pd.DataFrame:
    """Run a plug-in as it was at each commit, and plot its gap and time. The work tree stays as is.

    Parameters
    ----------
    revisions
        A range as git writes it, such as "v1.0..HEAD".
    instances, out
        As for `bench`.
    solvers
        "FILE.py:FUNCTION", "MODULE:FUNCTION" or "exec:COMMAND", with any options and label. A
        MIP whose file git follows is taken as it was at each commit too, and then a built-in
        solver will do.
    build
        A shell command that is run in each commit's copy first.
    repo
        The folder in the repository from which paths and `build` start; by default this one.
    model, mode, alpha, beta, gamma, constraints, reading
        The cases, as for `bench`.
    time_limit, repeats, seed, reference_time, warm_up, fresh_process, one_core
        The runs, as for `bench`.
    jobs, memory_limit, compress, overwrite, progress, verbose
        As for `bench`.

    Returns
    -------
    pandas.DataFrame
        All the runs in `out`. Each has its `commit`, and the label SOLVER@COMMIT.

    Raises
    ------
    InputError
        If the range is not in the repository, or the solver loads at none of its commits.
    """
    results = _replay(dict(locals())).over(revisions)
    write_results_report(results, Path(out), verbose=verbose)
    return results.runs


@checked_arguments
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
    model: str | Sequence[str] = (),
    mode: str | Sequence[str] = (),
    alpha: float | Sequence[float] = (),
    beta: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    constraints: Constraints | Sequence[Constraints] = (),
    reading: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    repeats: int | None = None,
    seed: int | None = None,
    reference_time: float = DEFAULT_REFERENCE_SECONDS,
    warm_up: float | None = None,
    fresh_process: bool = False,
    one_core: bool = False,
    jobs: int | None = None,
    memory_limit: int | None = None,
    compress: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    verbose: bool = False,
) -> Bisection:
    """Find the first commit at which `compare` finds a regression against `good`.

    Parameters
    ----------
    good, bad
        Two commits, as git names them. `bad` must descend from `good`.
    instances, solvers, out, build, repo
        As for `history`, whose folder and stored runs it can share.
    ignore_time, over_seeds, tolerance
        As for `compare`.
    model, mode, alpha, beta, gamma, constraints, reading
        The cases, as for `bench`.
    time_limit, repeats, seed, reference_time, warm_up, fresh_process, one_core
        The runs, as for `bench`.
    jobs, memory_limit, compress, overwrite, progress, verbose
        As for `bench`.

    Returns
    -------
    Bisection
        Its `first_bad` is the commit.

    Raises
    ------
    InputError
        If either commit is unknown, or the solver does not load at it.
    """
    replay = _replay(dict(locals()))
    found, results = replay.bisected(good, bad, Rules(ignore_time, over_seeds, tolerance))
    write_results_report(results, Path(out), verbose=verbose)
    return found


def _replay(given: dict[str, Any]) -> Replay:
    """From the arguments of `history` or `bisect`, by name."""

    def those_of(function: Any) -> dict[str, Any]:
        return {name: given[name] for name in signature(function).parameters if name in given}

    solvers = as_list(given.pop("solvers"))  # each commit has its own
    plan = plan_benchmark(as_list(given["instances"]), (), **those_of(plan_benchmark))
    warn(plan.warnings() if given["verbose"] else ())
    return Replay(
        plan,
        solvers,
        Path(given["out"]),
        given["repo"] and Path(given["repo"]),
        given["build"],
        RunnerOptions(**those_of(RunnerOptions)),
        given["reference_time"],
    )
