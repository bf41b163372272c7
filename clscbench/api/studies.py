"""Reading results folders."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from clscbench.api.benchmarking import Folder
from clscbench.api.folders import write_results_report
from clscbench.arguments import checked_arguments
from clscbench.benchmarks.gaps import UNSCORED
from clscbench.benchmarks.regression.changes import Comparison
from clscbench.benchmarks.regression.comparison import Rules, compare_results
from clscbench.benchmarks.results import load_results
from clscbench.benchmarks.scores import default_baseline, scored_runs, solver_scores
from clscbench.benchmarks.view import View, label_of, names_by_label
from clscbench.errors import InputError, require
from clscbench.reports.writing import PAGE
from clscbench.wording import listed


@checked_arguments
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
    Comparison
        Its `passed` says whether nothing got worse.

    Raises
    ------
    InputError
        If a folder cannot be read, or the two cannot be compared as asked.
    """
    rules = Rules(ignore_time, over_seeds, tolerance, common, pair or {})
    return compare_results(load_results(Path(baseline)), load_results(Path(new)), rules)


@checked_arguments
def report(
    folder: Folder,
    *,
    target_gap: float | None = None,
    baseline: str | None = None,
    labels: Mapping[str, str] | None = None,
    verbose: bool = False,
) -> Path:
    """Rebuild a folder's page, tables and figures from its stored runs.

    Parameters
    ----------
    folder
        A results folder, with or without its store.
    target_gap, baseline
        As for `bench`, whose own values they replace in this report.
    labels
        The solvers to show under other labels, by new label: {"Tabu": "tabu.py:solve"}.
    verbose
        Print the report's conclusion, as the command does.

    Returns
    -------
    Path
        The page, report.html.

    Raises
    ------
    InputError
        If the folder holds no runs, or a solver is unknown.
    """
    view = View(target_gap, baseline, labels or {})
    write_results_report(load_results(Path(folder)), Path(folder), view, verbose)
    return Path(folder) / PAGE


@checked_arguments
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
        The true gap within which a run is on target, as a share; 0.0001 by default.

    Returns
    -------
    pandas.DataFrame
        With a rank for the solvers that ran the same cases.

    Raises
    ------
    InputError
        If there are no runs, they lack columns, or `reference` is none of their solvers.
    """
    require("runs", runs, pd.DataFrame, "a DataFrame, as from load_runs")
    if missing := {"instance", "solver", "status", "objective", "seconds"}.difference(runs):
        raise InputError(
            f"runs must be rows of load_runs, and these lack {listed(sorted(missing))}"
        )
    if runs.get("reference_status", runs["status"]).isin(UNSCORED).all():
        raise InputError(
            "there are no runs to score, or only those of infeasible cases and the like"
        )
    scored = scored_runs(runs, View(target_gap).target)
    chosen = None if reference is None else label_of(reference, names_by_label(scored))
    return solver_scores(scored, chosen or default_baseline(scored))
