"""Working with results folders."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from clscbench.benchmarks.bench import plan_benchmark, run_benchmark
from clscbench.benchmarks.references import DEFAULT_REFERENCE_SECONDS
from clscbench.benchmarks.regression import Comparison, compare_results
from clscbench.benchmarks.reproduction import run_reproduction
from clscbench.benchmarks.results import load_results
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.benchmarks.scores import reference_solver, scored_runs, solver_scores
from clscbench.benchmarks.selection import Grid, Target
from clscbench.benchmarks.solvers.spec import SolverName
from clscbench.errors import unknown_name
from clscbench.reports.folders import write_results_report
from clscbench.reports.writing import PAGE

Folder = str | os.PathLike[str]


def bench(
    instances: "Target | Sequence[Target]",
    solvers: SolverName | Sequence[SolverName] = (),
    *,
    out: Folder,
    model: str | Sequence[str] = (),
    mode: str | Sequence[str] = (),
    alpha: float | Sequence[float] = (),
    beta: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    time_limit: float | None = None,
    repeats: int | None = None,
    seed: int | None = None,
    reference_time: float = DEFAULT_REFERENCE_SECONDS,
    **runner_options: Any,
) -> pd.DataFrame:
    """Run each solver on each case, store the runs in `out`, write the report, and return the runs.

    `runner_options` are jobs, scheduler, memory_limit, compress, overwrite and progress.
    """
    grid = Grid(_listed(model), _listed(mode), _listed(alpha), _listed(beta), _listed(gamma))
    plan = plan_benchmark(
        _listed(instances),
        _listed(solvers),
        grid,
        time_limit=time_limit,
        repeats=repeats,
        seed=seed,
    )
    results = run_benchmark(plan, Path(out), RunnerOptions(**runner_options), reference_time)
    write_results_report(results, Path(out))
    return results.runs


def reproduce(
    out: Folder,
    *,
    quick: bool = False,
    chapter: int | Sequence[int] = (),
    highs_on_all: bool = False,
    **runner_options: Any,
) -> pd.DataFrame:
    """Reproduce the dissertation, or some chapters, in `out`, and return the runs."""
    options = RunnerOptions(**runner_options)
    results = run_reproduction(
        Path(out), options, chapters=_listed(chapter), quick=quick, highs_on_all=highs_on_all
    )
    write_results_report(results, Path(out))
    return results.runs


def compare(baseline: Folder, new: Folder, *, ignore_time: bool = False) -> Comparison:
    """What got worse. The answer has `passed`, `regressions` and `notes`."""
    old, current = load_results(Path(baseline)), load_results(Path(new))
    return compare_results(old, current, gate_on_time=not ignore_time)


def report(folder: Folder) -> Path:
    """Rebuild a folder's page, tables and figures from its stored runs, and return the page."""
    write_results_report(load_results(Path(folder)), Path(folder))
    return Path(folder) / PAGE


def scores(runs: pd.DataFrame, reference: str | None = None) -> pd.DataFrame:
    """A row of scores for each solver, best first. Speed-ups are over the solver `reference`."""
    if reference is not None and reference not in (solvers := sorted(set(runs["solver"]))):
        raise unknown_name("solver", reference, solvers)
    return solver_scores(scored_runs(runs), reference or reference_solver(runs))


def _listed(value: Any) -> list[Any]:
    several = isinstance(value, list | tuple | range | set) or getattr(value, "ndim", 0) == 1
    return list(value) if several else [value]
