"""Runs of problems that are maximised.

The store, the scores and `compare` work with costs, which are minimised. What a user sees is in
the problem's own sense: `Results.runs`, runs.csv and the report. `flipped` goes between the two.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.columns import Columns
from clscbench.benchmarks.records import trace_text
from clscbench.core.arrays import Floats

_VALUES = ("objective", "lower_bound", "reference", "late_objective", "late_lower_bound")


def signs(runs: Columns) -> Floats:
    """−1 for each run of a maximised problem, and 1 for the others."""
    return np.where(runs["sense"] == "max", -1.0, 1.0)


def sign_of(run: Mapping[Any, Any]) -> int:
    return -1 if run.get("sense") == "max" else 1


def flipped(runs: pd.DataFrame) -> pd.DataFrame:
    """Change the sign of every value of a maximised problem. A second call undoes it."""
    if not (is_maximised := runs["sense"] == "max").any():
        return runs
    changed = {
        name: runs[name].mask(is_maximised, 0.0 - runs[name])
        for name in (*_VALUES, "cost")
        if name in runs
    }
    trace = runs["trace"].mask(is_maximised, runs["trace"].map(_flipped_trace))
    return runs.assign(**changed, trace=trace)


def _flipped_trace(trace: str) -> str:
    steps = (step.split(":") for step in trace.split())
    return trace_text([(float(seconds), 0.0 - float(value)) for seconds, value in steps])
