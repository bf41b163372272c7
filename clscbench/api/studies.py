"""Working with results folders."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from clscbench.api.folders import write_results_report
from clscbench.benchmarks.bench import as_list, plan_benchmark, run_benchmark
from clscbench.benchmarks.references import DEFAULT_REFERENCE_SECONDS
from clscbench.benchmarks.regression.changes import Comparison
from clscbench.benchmarks.regression.comparison import Rules, compare_results
from clscbench.benchmarks.results import load_results
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.benchmarks.scores import default_baseline, scored_runs, solver_scores
from clscbench.benchmarks.view import View, label_of, names_by_label
from clscbench.dissertation.reproduction import run_reproduction
from clscbench.errors import InputError
from clscbench.reports.writing import PAGE
from clscbench.solvers.lineup import Solvers, lineup
from clscbench.solvers.spec import SolverName
from clscbench.suites.selection import Target

Folder = str | os.PathLike[str]


def bench(
    instances: "Target | Sequence[Target]",
    solvers: SolverName | Solvers = (),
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
    grid: str | Sequence[str] = (),
    target_gap: float | None = None,
    baseline: str | None = None,
    warm_up: float | None = None,
    fresh_process: bool = False,
    one_core: bool = False,
    **runner_options: Any,
) -> pd.DataFrame:
    """Run each solver on each case, store the runs in `out`, and write the report.

    Parameters
    ----------
    instances
        Suites, suite files, instance names, files, folders or loaded instances.
    solvers
        Names as for `--solver`, or functions; or a dict of them by label.
    out
        The results folder. Runs that it holds already are not repeated.
    model, mode, alpha, beta, gamma
        One value or several. They span a grid for an instance, and filter a built-in suite.
    time_limit
        Seconds for each run; 60 by default.
    repeats, seed
        The number of runs of each case, and the first one's seed.
    reference_time
        Seconds to prove each optimum that is not yet known.
    grid
        Solvers with lists of option values, as in "lagrangian,damping=[0.3,0.5],step=[1,2]".
    target_gap
        The true gap at which a run has solved its case, as a share; 0.0001 by default.
    baseline
        The solver over which speed-ups are given.
    warm_up
        Seconds allowed for a plug-in's untimed first call; 0 for none.
    fresh_process
        Start a new process for each run, so that nothing carries over.
    one_core
        Keep each solver, with all its threads, to one core.
    **runner_options
        `jobs`, `scheduler`, `memory_limit`, `compress` and `overwrite`, as the flags of those
        names, and `progress` to show a bar.

    Returns
    -------
    All the runs in `out`, as from `load_runs`.

    Raises
    ------
    InputError
        If an argument, a file or a solver cannot be used. A failed run is a row, not an error.
    """
    plan = plan_benchmark(
        as_list(instances),
        lineup(solvers if isinstance(solvers, Mapping) else as_list(solvers), as_list(grid)),
        model=model,
        mode=mode,
        alpha=alpha,
        beta=beta,
        gamma=gamma,
        time_limit=time_limit,
        repeats=repeats,
        seed=seed,
        warm_up=warm_up,
        fresh_process=fresh_process,
        one_core=one_core,
    )
    options, view = RunnerOptions(**runner_options), View(target_gap, baseline)
    results = run_benchmark(plan, Path(out), options, reference_time, view)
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
        Path(out), options, chapters=as_list(chapter), quick=quick, highs_on_all=highs_on_all
    )
    write_results_report(results, Path(out))
    return results.runs


def compare(
    baseline: Folder,
    new: Folder,
    *,
    ignore_time: bool = False,
    over_seeds: bool = False,
    tolerance: float | None = None,
    common: bool = False,
    pair: Mapping[str, str] | None = None,
) -> Comparison:
    """What got worse, and what got better, between two results folders.

    Parameters
    ----------
    baseline, new
        The two folders.
    ignore_time
        Check only what is the same on any machine.
    over_seeds
        Judge each solver by its gaps over seeds, not run by run.
    tolerance
        The rise in the mean gap that `over_seeds` lets pass, as a share; 0.001 by default.
    common
        Compare only the runs that both folders have.
    pair
        For a renamed solver: its label in `new`, by its label in `baseline`.

    Returns
    -------
    It has `passed`, `regressions`, `improvements`, `notes`, `runs_compared` and `to_dict()`.

    Raises
    ------
    InputError
        If a folder cannot be read, or the two cannot be compared as asked.
    """
    rules = Rules(ignore_time, over_seeds, tolerance, common, pair or {})
    return compare_results(load_results(Path(baseline)), load_results(Path(new)), rules)


def report(
    folder: Folder,
    *,
    target_gap: float | None = None,
    baseline: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Path:
    """Rebuild a folder's page, tables and figures from its stored runs, and return the page.

    Parameters
    ----------
    folder
        A results folder, with or without its store.
    target_gap, baseline
        As for `bench`, whose own values they replace in this report.
    labels
        The solvers to show under other labels, by new label: {"Tabu": "tabu.py:solve"}.
    """
    view = View(target_gap, baseline, labels or {})
    write_results_report(load_results(Path(folder)), Path(folder), view)
    return Path(folder) / PAGE


def scores(
    runs: pd.DataFrame, reference: str | None = None, *, target_gap: float | None = None
) -> pd.DataFrame:
    """A row of scores for each solver, best first. docs/scores.md defines them.

    Parameters
    ----------
    runs
        As from `load_runs`, or any selection of those rows.
    reference
        The solver over which speed-ups are given.
    target_gap
        The true gap at which a run has solved its case, as a share; 0.0001 by default.
    """
    if runs.empty:
        raise InputError("there are no runs to score")
    scored = scored_runs(runs, View(target_gap).target)
    chosen = None if reference is None else label_of(reference, names_by_label(scored))
    return solver_scores(scored, chosen or default_baseline(scored))
