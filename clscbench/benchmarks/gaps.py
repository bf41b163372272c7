"""Each run's gaps, against its own bound and against its case's reference.

The arithmetic is on NumPy arrays. On the few runs of one `evaluate` call, pandas would take longer
than all the rest of the call.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from clscbench.benchmarks.columns import COLUMNS, Columns
from clscbench.benchmarks.senses import signs
from clscbench.benchmarks.unchecked import reject_impossible_costs
from clscbench.core.arrays import Floats
from clscbench.core.relative import is_above, is_below, share_of
from clscbench.core.senses import false_bound, worth

UNREADABLE = "unreadable"
UNSCORED = ("infeasible", "unbounded", UNREADABLE)
"""The values of `reference_status` for a case that has no optimum to be scored against."""
_NOT_SOUGHT = {"value": None, "proven": False, "note": "the benchmark ended before seeking one"}


def with_gaps(
    runs: pd.DataFrame, references: dict[str, Any], unchecked: Sequence[bool] = ()
) -> pd.DataFrame:
    """Add the columns of `judged`. The runs that are marked in `unchecked` are only claims."""
    if any(unchecked):
        optima = {key: entry["value"] for key, entry in references.items() if entry["proven"]}
        optimum = runs["case_key"].map(optima).astype(float)
        reject_impossible_costs(runs, optimum.where(np.array(unchecked)))
    for name, values in judged(runs, references, unchecked).items():
        runs[name] = pd.Series(values, runs.index).astype(COLUMNS[name])
    return runs


def judged(
    runs: Columns, references: dict[str, Any], unchecked: Sequence[bool] = ()
) -> dict[str, NDArray[Any]]:
    """Work out each run's reference and gaps, and expose false bounds. Return the changed columns.

    A run that beats its reference gets a negative gap. If it is marked in `unchecked`, it
    disproves neither the reference nor another run's bound.
    """
    case, keys = pd.factorize(np.asarray(runs["case_key"]))
    entries = [references.get(key, _NOT_SOUGHT) for key in keys]
    known = np.array([entry["value"] for entry in entries], float)[case]
    proven = np.array([entry["proven"] for entry in entries], bool)[case]
    rounding = np.array([entry.get("rounding", 0) for entry in entries], float)[case]
    unbounded = known == -np.inf
    known[unbounded] = np.nan
    source, note = (
        np.array([entry.get(name) or "" for entry in entries], object)[case]
        for name in ("source", "note")
    )
    objective, late_objective, bound, late_bound = (
        np.array(runs[name], float)
        for name in ("objective", "late_objective", "lower_bound", "late_lower_bound")
    )
    status, reason = np.array(runs["status"], object), np.array(runs["reason"], object)
    integrated = np.asarray(runs["mode"] != "sequential")
    sign, tolerance = signs(runs), np.nan_to_num(np.asarray(runs["tolerance"], float))

    costs = np.fmin(objective, late_objective)
    costs[np.array(unchecked or False) & (np.isnan(known) | is_below(costs, known))] = np.nan
    best = np.fmin(known, within_cases(np.fmin, costs, case))

    # A sequential bound holds for its own first stage only, so it cannot be held against others.
    claimed = np.fmax(bound, late_bound)
    false = integrated & is_above(claimed - tolerance - rounding, best)
    for k in np.flatnonzero(false):
        reason[k] = false_bound(claimed[k], "a known plan", best[k], sign[k])
    bounds_the_unbounded = unbounded & (~np.isnan(claimed) | (status == "infeasible"))
    reason[bounds_the_unbounded] = "it claims a bound or infeasibility, but this is unbounded"
    false |= bounds_the_unbounded
    status[false] = "invalid"
    bound[false] = late_bound[false] = np.nan

    denied = integrated & (status == "infeasible") & ~np.isnan(best)
    for k in np.flatnonzero(denied):
        reason[k] = f"called infeasible, but a known plan {worth(best[k], sign[k])}"
    status[denied] = "invalid"

    beaten = is_below(best + tolerance + rounding, known) | (np.isnan(known) & ~np.isnan(best))
    refuted = proven & integrated & beaten & ~unbounded
    note[refuted] = "it was given as proven, but a run beats it"
    stands = proven & ~refuted
    bounded = (status == "unbounded") & stands & ~unbounded
    reason[bounded], status[bounded] = "called unbounded, but it is proven not to be", "invalid"
    # A proof holds to within its tolerance, and a plan that is cheaper by less is the optimum.
    reference = np.where(stands & integrated, best, known)
    reference[unbounded] = np.nan
    reference[np.abs(reference) <= tolerance] = 0  # or every gap would be a multiple of noise
    excess = np.where(np.abs(objective - reference) <= tolerance, 0, objective - reference)
    return {
        "status": status,
        "reason": reason,
        "lower_bound": bound,
        "late_lower_bound": late_bound,
        "reference": reference,
        "reference_status": np.select(
            [source == UNREADABLE, unbounded, stands & np.isnan(known), stands, np.isnan(known)],
            [UNREADABLE, "unbounded", "infeasible", "optimal", "unknown"],
            "best_known",
        ),
        "reference_source": source,
        "reference_note": note,
        "gap": share_of(objective - bound, objective).round(12),
        "true_gap": share_of(excess, reference).round(12),
    }


def within_cases(extreme: np.ufunc, values: ArrayLike, case: ArrayLike) -> Floats:
    """For each run, the `np.fmin` or `np.fmax` of the values of its case. Cases count from 0."""
    numbers = np.asarray(case, int)
    found = np.full(numbers.max(initial=0) + 1, np.nan)
    extreme.at(found, numbers, np.asarray(values, float))
    return np.take(found, numbers)
