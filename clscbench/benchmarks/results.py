"""A results folder as a DataFrame."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from clscbench.arguments import checked_arguments
from clscbench.benchmarks.exports import read_export
from clscbench.benchmarks.flags import with_flags
from clscbench.benchmarks.gaps import with_gaps
from clscbench.benchmarks.migration import with_every_column
from clscbench.benchmarks.new_records import saved_records
from clscbench.benchmarks.records import CASE_NAME
from clscbench.benchmarks.senses import flipped
from clscbench.benchmarks.store import STORE_NAME, Store, reading_store
from clscbench.benchmarks.unchecked import UNCHECKED, reject_impossible_costs
from clscbench.errors import InputError


@dataclass(frozen=True)
class Results:
    runs: pd.DataFrame
    """With each value in its problem's own sense."""
    facts: dict[str, Any]
    """The kind of study, the environments that ran it, and any exhibits."""
    saved_records: frozenset[str] = frozenset()
    """The files in the folder's records/."""


@checked_arguments
def load_runs(folder: str | os.PathLike[str], *, superseded: bool = False) -> pd.DataFrame:
    """The runs of a results folder, one a row. docs/results.md describes the columns.

    Parameters
    ----------
    folder
        A folder written by `bench`, `reproduce`, `history` or `bisect`, with or without its store.
    superseded
        Return instead the runs that a changed solver, data set or limit has replaced.

    Returns
    -------
    pandas.DataFrame
        With each run's reference and gaps.

    Raises
    ------
    InputError
        If the folder holds no results, or they are damaged or from a newer clscbench.
    """
    if superseded and (Path(folder) / STORE_NAME).is_file():
        with reading_store(Path(folder)) as store:
            return results_of(store, superseded=True).runs
    runs = load_results(Path(folder)).runs
    return runs.iloc[:0] if superseded else runs


def load_results(folder: Path) -> Results:
    """From the store, or from the export where a folder has been shared without its store."""
    if (folder / STORE_NAME).is_file():
        with reading_store(folder) as store:
            return replace(results_of(store), saved_records=saved_records(folder))
    if (export := read_export(folder)) is None:
        raise InputError(f"{folder}: not a results folder; it has no {STORE_NAME} and no runs.csv")
    runs, facts = flipped(export[0]), export[1]
    optimum = runs["reference"].where(runs["reference_status"] == "optimal")
    case = runs.groupby([*CASE_NAME, "instance_hash", "case_key"], dropna=False).ngroup()
    reject_impossible_costs(runs, optimum.groupby(case).transform("max"))
    return Results(with_flags(flipped(runs)), facts, saved_records(folder))


def results_of(store: Store, superseded: bool = False) -> Results:
    facts, records = store.facts(), store.records(superseded)
    runs = with_every_column(pd.DataFrame(records))
    unchecked = [UNCHECKED in record for record in records]
    runs = with_flags(flipped(with_gaps(runs, facts.pop("references", {}), unchecked)))
    return Results(runs.sort_values([*CASE_NAME, "solver", "seed"], ignore_index=True), facts)
