"""Runs that were read from runs.csv. Anyone can edit that file, so their costs are only claims."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.senses import sign_of, signs
from clscbench.benchmarks.store import Store
from clscbench.core.case import Case
from clscbench.core.relative import is_above, is_below
from clscbench.core.senses import worth
from clscbench.errors import CheckError

UNCHECKED = "unchecked"
"""Marks such a run in the store. It is no column."""
_ROUNDING = 1e-9  # of a cost that has been through a spreadsheet
_FINDINGS = ["objective", "late_objective", "lower_bound", "late_lower_bound", "gap", "true_gap"]


def reject_impossible_costs(runs: pd.DataFrame, optimum: pd.Series) -> None:
    """Make a run invalid if it claims a cost below `optimum`, which is NaN where none applies."""
    cost = runs[["objective", "late_objective"]].min(axis=1)
    tolerance, sign = runs["tolerance"].fillna(0), pd.Series(signs(runs), runs.index)
    impossible = (runs["mode"] != "sequential") & is_below(cost + tolerance, optimum)
    runs.loc[impossible, "reason"] = [
        f"{_gives(cost[k], sign[k])}, {'below' if sign[k] > 0 else 'above'} the proven optimum of "
        f"{sign[k] * optimum[k]:z.12g}, with no checked plan"
        for k in runs.index[impossible]
    ]
    runs.loc[impossible, "status"] = "invalid"
    runs.loc[impossible, _FINDINGS] = np.nan


def check_claims(store: Store, cases: Sequence[Case]) -> None:
    """Give the checker the plan of each unchecked run that would beat its case's reference.

    The run then counts as checked, or is invalid. Without a plan it stays unchecked.
    """
    by_key, references = {case.key: case for case in cases}, store.fact("references", {})
    settled = []
    for key, slot, run in store.runs_with(UNCHECKED):
        case = by_key.get(run.get("case_key", ""))
        if case is None or run.get("mode") == "sequential":
            continue
        reference, claims = references[case.key], _claims(run)
        value = reference["value"]
        if not any(reference["proven"] if value is None else is_below(c, value) for c in claims):
            continue
        if not all(claims.values()):
            continue
        try:
            for cost, plan in claims.items():
                _check(case, plan, cost)
        except NotImplementedError:
            continue
        except CheckError as error:
            reason = f"{_gives(min(claims), sign_of(run))}, but {error}"
            run |= dict.fromkeys(_FINDINGS) | {"status": "invalid", "reason": reason}
        settled.append((key, slot, run | {UNCHECKED: None}))
    store.add(settled)


def plan_of(run: Mapping[Any, Any]) -> str:
    """The text of a run's plan at its time limit; empty if it has none."""
    forward, reverse = (run.get(name) or "" for name in ("forward_sites", "reverse_sites"))
    return run.get("plan") or (f"{forward} / {reverse}".rstrip() if forward else "")


def _gives(cost: float, sign: float) -> str:
    return f"runs.csv gives {'a cost' if sign > 0 else 'an objective'} of {sign * cost:z.12g}"


def _claims(run: dict[str, Any]) -> dict[float, str]:
    """Each cost that a run gives, with the text of its plan."""
    plans = {"objective": plan_of(run), "late_objective": run.get("late_plan", "")}
    return {run[column]: plan for column, plan in plans.items() if column in run}


def _check(case: Case, text: str, claimed: float) -> None:
    try:
        plan = case.plan_from(text)
    except ValueError:
        raise CheckError("its plan cannot be read") from None
    problem = case.problem()
    cost = problem.checked(plan)[1].total
    if is_below(claimed, cost, _ROUNDING) or is_above(claimed, cost, _ROUNDING):
        raise CheckError(f"its plan {worth(cost, problem.sign)}")
