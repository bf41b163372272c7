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
    source, note, place = (
        np.array([entry.get(name) or "" for entry in entries], object)[case]
        for name in ("source", "note", "place")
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
    found = within_cases(np.fmin, costs, case)
    best = np.fmin(known, found)

    def unless_misquoted(k: np.intp) -> str:
        """A run that contradicts only a line of the user's may be the one that is right."""
        return f", unless {place[k]} is wrong" if place[k] else ""

    # A sequential bound holds for its own first stage only, so it cannot be held against others.
    claimed = np.fmax(bound, late_bound)
    false = integrated & is_above(claimed - tolerance - rounding, best)
    for k in np.flatnonzero(false):
        if place[k] and not is_above(claimed[k] - tolerance[k], found[k]):
            reason[k] = false_bound(claimed[k], "the published plan", best[k], sign[k])
            reason[k] += unless_misquoted(k)
        else:
            reason[k] = false_bound(claimed[k], "a known plan", best[k], sign[k])
    bounds_the_unbounded = unbounded & (~np.isnan(claimed) | (status == "infeasible"))
    for k in np.flatnonzero(bounds_the_unbounded):
        reason[k] = (
            f"it claims a bound or infeasibility, but this is unbounded{unless_misquoted(k)}"
        )
    false |= bounds_the_unbounded
    status[false] = "invalid"
    bound[false] = late_bound[false] = np.nan

    denied = integrated & (status == "infeasible") & ~np.isnan(best)
    for k in np.flatnonzero(denied):
        reason[k] = f"called infeasible, but a known plan {worth(best[k], sign[k])}"
        reason[k] += unless_misquoted(k) if np.isnan(found[k]) else ""
    status[denied] = "invalid"

    beaten = is_below(best + tolerance + rounding, known) | (np.isnan(known) & ~np.isnan(best))
    refuted = proven & integrated & beaten & ~unbounded
    note[refuted] = "it was given as proven, but a run beats it"
    # A user's line that is disproved says nothing of this model, so no gap or record rests on it.
    for k in np.flatnonzero(refuted & (place != "")):
        claim = "no plan" if np.isnan(known[k]) else f"the optimum {sign[k] * known[k]:z.12g}"
        note[k] = (
            f"{place[k]} says that {np.asarray(runs['instance'])[k]} has {claim}, but a checked "
            f"plan {worth(best[k], sign[k])}, so the line or the model is wrong"
        )
        known[k], reason[k] = np.nan, reason[k] or note[k]
    stands = proven & ~refuted
    bounded = (status == "unbounded") & stands & ~unbounded
    for k in np.flatnonzero(bounded):
        reason[k] = f"called unbounded, but it is proven not to be{unless_misquoted(k)}"
    status[bounded] = "invalid"
    # A proof holds to within its tolerance, and a plan that is cheaper by less is the optimum.
    # Nor does a plan beat a value by the digits that were rounded off it.
    reference = np.where((stands | ((rounding > 0) & ~beaten)) & integrated, best, known)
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
