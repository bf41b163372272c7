"""Handing a suite to a solver elsewhere, and bringing its results back."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from clscbench.api.benchmarking import Folder
from clscbench.api.folders import write_results_report
from clscbench.arguments import as_list, checked_arguments
from clscbench.benchmarks.bench import check_reference_time, finished_results, note_data
from clscbench.benchmarks.new_records import saved_records
from clscbench.benchmarks.outside.answers import ANSWER_SUFFIX, read_answers, store_answers
from clscbench.benchmarks.outside.claims import judged_claims, refuse_changed_claims, store_claims
from clscbench.benchmarks.outside.names import NamedCases
from clscbench.benchmarks.outside.problems import INDEX, write_suite
from clscbench.benchmarks.references import (
    DEFAULT_REFERENCE_SECONDS,
    find_references,
    keep_references,
)
from clscbench.benchmarks.runner import RunnerOptions, open_study
from clscbench.errors import InputError, require
from clscbench.importers.claimed_values import read_claimed_values
from clscbench.importers.tables.reading import Dialect
from clscbench.models.location.constraints import Constraints
from clscbench.reports.terminal import say, warn
from clscbench.solvers.execution import check_settings
from clscbench.solvers.lineup import check_label
from clscbench.suites.planning import plan_benchmark
from clscbench.suites.selection import Target
from clscbench.wording import counted


@checked_arguments
def export_suite(
    instances: "Target | Sequence[Target]",
    *,
    out: Folder,
    model: str | Sequence[str] = (),
    alpha: float | Sequence[float] = (),
    beta: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    constraints: Constraints | Sequence[Constraints] = (),
    time_limit: float | None = None,
    reference_time: float = DEFAULT_REFERENCE_SECONDS,
    overwrite: bool = False,
    verbose: bool = False,
) -> pd.DataFrame:
    """Write each case as STEM.txt, in the protocol for programs, and list them in cases.csv.

    Parameters
    ----------
    instances, model, alpha, beta, gamma, constraints
        The cases, as for `bench`. Sequential designs and large networks are left out.
    out
        The folder for the files.
    time_limit
        The seconds that each file tells its solver; 60 by default.
    reference_time
        Seconds to prove each optimum that is not yet known.
    overwrite
        Replace files that exist.
    verbose
        Print progress, warnings and what was written, as the command does.

    Returns
    -------
    pandas.DataFrame
        The rows of cases.csv: case, file, best_known, lower_bound and proven.

    Raises
    ------
    InputError
        If a case cannot be read, its kind has no protocol, or a file exists.
    """
    plan = plan_benchmark(
        as_list(instances),
        (),
        model=model,
        alpha=alpha,
        beta=beta,
        gamma=gamma,
        constraints=constraints,
        time_limit=time_limit,
    )
    named = NamedCases(plan.cases)
    _warn([*plan.warnings(), *named.warnings], verbose)
    options = RunnerOptions(overwrite=overwrite, progress=verbose)
    index = write_suite(plan, named, Path(out), options, reference_time)
    if verbose:
        say([f"Wrote {counted(len(index), 'case')} to {out}, and listed them in {INDEX}."])
    return index


@checked_arguments
def import_answers(
    instances: "Target | Sequence[Target]",
    answers: "Folder | pd.DataFrame",
    *,
    label: str,
    out: Folder,
    model: str | Sequence[str] = (),
    alpha: float | Sequence[float] = (),
    beta: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    constraints: Constraints | Sequence[Constraints] = (),
    seed: int = 0,
    reference_time: float = DEFAULT_REFERENCE_SECONDS,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    overwrite: bool = False,
    verbose: bool = False,
) -> pd.DataFrame:
    """Check and store plans that were found elsewhere, or keep a table of claimed values.

    Parameters
    ----------
    instances, model, alpha, beta, gamma, constraints
        The cases, as they were given to `export_suite`.
    answers
        A folder of STEM.answer files. Or a table of case names and values: a file or a DataFrame.
    label
        What the report calls their solver or their paper.
    out
        The results folder, which may hold runs of `bench`. Its report is written anew.
    seed
        The seed under which the runs are stored, so that a label can have several for each case.
    reference_time
        Seconds to prove each optimum that is not yet known.
    columns
        For a table: the header, or the number from 1, of its "case" or "value" column.
    sheet, encoding, decimal
        For a table, as for `load`.
    overwrite
        Replace the answers or values that `label` has already, where they differ.
    verbose
        Print progress, warnings and the report's conclusion, as the command does.

    Returns
    -------
    pandas.DataFrame
        For a folder, all the runs in `out`, as from `load_runs`. For a table, all the claims in
        `out`: label, case, claimed, reference, lower_bound, gap, verdict and source.

    Raises
    ------
    InputError
        If no case is answered, or `label` has other answers. A bad answer is a row, not an error.
    """
    require("answers", answers, str | os.PathLike | pd.DataFrame, "a path or a DataFrame")
    require("columns", columns, Mapping | None, "a dict")
    check_label(label, "imported results")
    check_settings(None, seed)
    check_reference_time(reference_time)
    plan = plan_benchmark(
        as_list(instances),
        (),
        model=model,
        alpha=alpha,
        beta=beta,
        gamma=gamma,
        constraints=constraints,
    )
    named, dialect = NamedCases(plan.cases), Dialect(sheet, encoding, decimal)
    _warn([*plan.warnings(), *named.warnings], verbose)
    options = RunnerOptions(overwrite=overwrite, progress=verbose)
    source = answers if isinstance(answers, pd.DataFrame) else Path(answers)
    if isinstance(source, Path) and source.is_dir():
        if columns or dialect != Dialect():
            raise InputError(
                f"{source} is a folder; --column, --sheet, --encoding and --decimal are for a table"
            )
        files, skipped = read_answers(source, named)
        _warn(skipped, verbose)
        with open_study(Path(out), "bench", options) as study:
            store_answers(study.store, named, files, label, int(seed), overwrite)
            note_data(study, named.cases)
            results = finished_results(study, named.cases, reference_time)
        write_results_report(results, Path(out), verbose=verbose)
        return results.runs
    if isinstance(source, Path) and source.suffix.lower() == ANSWER_SUFFIX:
        raise InputError(f"{source} is one answer. Give the folder that holds them all.")
    chosen = {role: str(title) for role, title in (columns or {}).items()}
    values, skipped = read_claimed_values(source, named, label, chosen, dialect)
    _warn(skipped, verbose)
    with open_study(Path(out), "bench", options) as study:
        if not overwrite:
            refuse_changed_claims(study.store, label, values)
        cases = [named.by_stem[stem] for stem in values]
        keep_references(study, find_references(study, cases, reference_time))
        store_claims(study.store, named, label, values)
        results = replace(study.export(), saved_records=saved_records(study.folder))
    write_results_report(results, Path(out), verbose=verbose)
    return judged_claims(results)


def _warn(texts: Iterable[str], verbose: bool) -> None:
    """A skipped file or row must not pass in silence, even where nothing is printed."""
    for text in texts:
        if verbose:
            warn([text])
        else:
            warnings.warn(text, stacklevel=4)
