"""The columns of runs.csv. docs/results.md describes them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

FORMAT_VERSION = 2
LARGEST_COUNT = 2**53  # the last whole number that a CSV reader or a spreadsheet keeps exact
IMPORTED = "imported"
"""The `solver_hash` of a run that came in as an answer file. Nothing is known of its solver."""

COLUMNS: dict[str, type] = {
    "instance": str,
    "model": str,
    "mode": str,
    "alpha": float,
    "beta": float,
    "gamma": float,
    "sweep": str,
    "solver": str,
    "seed": int,
    "status": str,
    "objective": float,
    "lower_bound": float,
    "gap": float,
    "reference": float,
    "reference_status": str,
    "true_gap": float,
    "seconds": float,
    "build_seconds": float,
    "time_limit": float,
    "iterations": int,
    "nodes": int,
    "peak_memory_mb": float,
    "undisturbed_share": float,
    "probe_seconds": float,
    "forward_sites": str,
    "reverse_sites": str,
    "trace": str,
    "reason": str,
    "family": str,
    "n_customers": int,
    "n_sites": int,
    "instance_hash": str,
    "solver_hash": str,
    "environment": str,
    # From version 2. A record may lack any of these, so a new column needs no new version.
    "flags": str,
    "late_objective": float,
    "late_lower_bound": float,
    "late_seconds": float,
    "late_plan": str,
    "cpu_seconds": float,
    "off_clock_seconds": float,
    "cold_probe_seconds": float,
    "warm_up_seconds": float,
    "warm_up_fault": str,
    "earlier_runs": int,
    "conditions": str,
    "memory_limit_mb": int,
    "reference_source": str,
    "reference_note": str,
    "solver_name": str,
    "commit": str,
    "finished": str,
    "kind": str,
    "variant": str,
    "plan": str,
    "case_key": str,
    "format_version": int,
    "sense": str,
    "tolerance": float,
    "n_rows": int,
    "n_columns": int,
    "n_integers": int,
    "n_nonzeros": int,
    "answer_hash": str,
}
DERIVED = (
    *("gap", "true_gap", "flags"),
    *("reference", "reference_status", "reference_source", "reference_note"),
)
"""These depend on other runs, so they are computed on reading and are not in the store."""

Columns = pd.DataFrame | Mapping[str, NDArray[Any]]
"""Runs by column, whether in a DataFrame or in plain arrays."""


def as_arrays(
    records: Sequence[Mapping[str, Any]], names: Iterable[str]
) -> dict[str, NDArray[Any]]:
    """Some columns of these records. Missing text is empty, and a missing number is NaN."""
    return {
        name: np.array([record.get(name) or "" for record in records], object)
        if COLUMNS[name] is str
        else np.array([record.get(name) for record in records], float)
        for name in names
    }


def is_imported(runs: pd.DataFrame) -> pd.Series:
    """Which runs were made elsewhere. Their `seconds`, if any, are their author's word."""
    return runs["solver_hash"] == IMPORTED


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Every column, in order and of its own type. A missing one is empty."""
    empty = pd.Series(np.nan, frame.index)
    return pd.DataFrame({name: _as(kind, frame.get(name, empty)) for name, kind in COLUMNS.items()})


def _as(kind: type, values: pd.Series) -> pd.Series:
    if kind is str and isinstance(values.dtype, pd.StringDtype):
        return values.fillna("") if values.hasnans else values
    if kind is str:
        return values.astype(object).fillna("").astype(str)
    if kind is float:
        return values.astype(float)
    if values.dtype == object:  # an integer too large even for a float
        values = values.map(lambda v: None if isinstance(v, int) and abs(v) > LARGEST_COUNT else v)
    numbers = values.astype(float)
    return numbers.where(numbers.abs() <= LARGEST_COUNT).astype("Int64")
