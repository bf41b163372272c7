"""A user's own mixed-integer linear program, as a solver is given it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.kinds import AnyProblem, Formulation, Priced
from clscbench.models.mip import checker
from clscbench.models.mip.problem_data import MipData

NEEDS = frozenset({"mip"})


@dataclass(frozen=True, eq=False)
class MipProblem(MipData, AnyProblem):
    """It is always minimised: `cost` and `constant` of a maximised model have changed sign."""

    @property
    def needs(self) -> frozenset[str]:
        return NEEDS

    @property
    def sign(self) -> int:
        return -1 if self.is_maximised else 1

    @property
    def cost_tolerance(self) -> float:
        """What a plan can gain by moving one column as far as the checker allows, up to 1e-5."""
        return checker.ABSOLUTE * min(1.0, float(np.abs(self.cost).max(initial=0)))

    def checked(self, plan: Any) -> tuple[tuple[float, ...], Priced]:
        return checker.checked(self, plan)

    def formulation(self) -> Formulation:
        from clscbench.models.mip.pyomo_model import formulation

        return formulation(self)

    def plain_infeasibility(self) -> str:
        """Bounds that leave a column no value, or a row without columns that excludes zero."""
        lower = np.where(self.integer, np.ceil(self.lower - checker.INTEGRALITY), self.lower)
        upper = np.where(self.integer, np.floor(self.upper + checker.INTEGRALITY), self.upper)
        for j in np.flatnonzero(lower > upper + checker.ABSOLUTE):
            value = "whole number" if self.integer[j] else "value"
            return (
                f"column {self.column_names[j]} has no {value} between its lower bound, "
                f"{self.lower[j]:.10g}, and its upper bound, {self.upper[j]:.10g}"
            )
        excludes_zero = np.maximum(self.row_lower, -self.row_upper) > checker.ABSOLUTE
        for i in np.flatnonzero(excludes_zero & (np.diff(self.matrix.indptr) == 0)):
            return f"row {self.row_names[i]} has no column, and may not be zero"
        return ""


def reordered(problem: MipProblem, rows: Ints, columns: Ints) -> MipProblem:
    """The same problem, with these rows and columns in this order."""
    return replace(
        problem,
        cost=problem.cost[columns],
        matrix=problem.matrix[rows][:, columns].sorted_indices(),
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        lower=problem.lower[columns],
        upper=problem.upper[columns],
        integer=problem.integer[columns],
        row_names=tuple(problem.row_names[i] for i in rows),
        column_names=tuple(problem.column_names[j] for j in columns),
    )
