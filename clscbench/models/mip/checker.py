"""Tests a MIP's plan against the matrix, and computes its objective. It shares no solver's code.

A value of an integer column may lie within INTEGRALITY of a whole number, and is rounded to it.
After that, a row may be violated by at most

    ABSOLUTE + RELATIVE · Σ_j |a_ij x_j|

and a bound counts as a row with one term. Rounding comes first so that no plan can draw on a
large coefficient through a binary column that is nearly zero.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.errors import CheckError
from clscbench.models.mip.problem_data import MipData

INTEGRALITY = ABSOLUTE = 1e-5
RELATIVE = 1e-6


class Objective(NamedTuple):
    total: float
    """cost·x + constant, so with its sign changed if the model is maximised."""


def checked(model: MipData, plan: Any) -> tuple[tuple[float, ...], Objective]:
    x = _rounded(model, _values(model, plan))
    _check_limits("column", model.column_names, x, np.abs(x), model.lower, model.upper)
    activity, size = model.matrix @ x, abs(model.matrix) @ np.abs(x)
    _check_limits("row", model.row_names, activity, size, model.row_lower, model.row_upper)
    total = math.fsum([model.constant, *(model.cost * x).tolist()])
    return tuple(x.tolist()), Objective(total + 0.0)


def _values(model: MipData, plan: Any) -> Floats:
    """A plan is a number for each column, or a dict by name in which the zeros may be left out."""
    names = model.column_names
    if isinstance(plan, Mapping):
        if unknown := plan.keys() - set(names):
            raise CheckError(f"the model has no column {min(map(repr, unknown))}")
        plan = [plan.get(name, 0.0) for name in names]
    try:
        x = np.array(plan, float)
    except (TypeError, ValueError, OverflowError):
        x = np.empty(0)
    if x.shape != (len(names),):
        raise CheckError(f"a plan must be a number for each of the {len(names):,} columns")
    if not np.isfinite(x).all():
        j = int(np.isfinite(x).argmin())
        raise CheckError(f"column {names[j]} is {x[j]}, which is no finite number")
    return x


def _rounded(model: MipData, x: Floats) -> Floats:
    rounded = np.where(model.integer, np.round(x), x)
    if (distance := np.abs(x - rounded)).max(initial=0) > INTEGRALITY:
        j = int(distance.argmax())
        raise CheckError(f"column {model.column_names[j]} is {x[j]:.10g}, but must be whole")
    return rounded + 0.0  # no minus zero


def _check_limits(
    noun: str, names: tuple[str, ...], values: Floats, size: Floats, lower: Floats, upper: Floats
) -> None:
    excess = np.maximum(lower - values, values - upper) - (ABSOLUTE + RELATIVE * size)
    if (excess <= 0).all():
        return
    k = int(excess.argmax())
    side, limit = ("least", lower[k]) if values[k] < lower[k] else ("most", upper[k])
    raise CheckError(f"{noun} {names[k]} is {values[k]:.10g}, but must be at {side} {limit:.10g}")
