"""A MIP's matrix as a Pyomo model, for the solvers that Pyomo drives."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from clscbench.core.kinds import Formulation
from clscbench.models.mip.problem_data import MipData


def formulation(data: MipData) -> Formulation:
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(len(data.cost)))
    # GLPK refuses an integer column whose bounds are not whole.
    lower = np.where(data.integer, np.ceil(data.lower - 1e-9), data.lower)
    upper = np.where(data.integer, np.floor(data.upper + 1e-9), data.upper)
    for j, variable in x.items():
        variable.domain = pyo.Integers if data.integer[j] else pyo.Reals
        variable.bounds = float(lower[j]), float(upper[j])

    def total(coefficients: np.ndarray, columns: np.ndarray) -> Any:
        variables = [x[j] for j in columns.tolist()]
        return LinearExpression(linear_coefs=coefficients.tolist(), linear_vars=variables)

    model.rows = pyo.ConstraintList()
    starts = data.matrix.indptr
    for i, sides in enumerate(zip(data.row_lower.tolist(), data.row_upper.tolist(), strict=True)):
        terms = slice(starts[i], starts[i + 1])
        if starts[i] < starts[i + 1] and np.isfinite(sides).any():
            row = total(data.matrix.data[terms], data.matrix.indices[terms])
            model.rows.add(row == sides[0] if sides[0] == sides[1] else (sides[0], row, sides[1]))
    priced = np.flatnonzero(data.cost)
    model.cost = pyo.Objective(expr=total(data.cost[priced], priced) + data.constant)
    unused = (np.bincount(data.matrix.indices, minlength=len(x)) == 0) & (data.cost == 0)

    def plan(value: Callable[[Any], float]) -> np.ndarray:
        """Pyomo does not hand over a column that nothing uses, so that takes its value here."""
        return np.where(unused, np.clip(0, lower, upper), [*map(value, x.values())])

    return Formulation(model, plan)
