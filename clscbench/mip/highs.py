"""The reference: the Pyomo models, or a user's own matrix, solved by HiGHS."""

import gc
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.repn.plugins.standard_form import (
    BoundType,
    LinearStandardFormCompiler,
    StandardFormFormat,
)

from clscbench.core.kinds import AnyProblem, Formulation, imported, kind_of
from clscbench.core.run import Run
from clscbench.mip.highs_driver import Mip, solve_with_highs
from clscbench.mip.matrix_runs import Plan, solve_matrix
from clscbench.models.mip.problem import MipProblem

LARGE = 20_000  # coefficients; for fewer, collecting takes longer than solving
TUNED = {
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
}


def highs(problem: AnyProblem, run: Run, **options: Any) -> None:
    """Solve to a gap of zero on one thread. `options` are HiGHS's own."""
    with run.building():
        formulation = problem.formulation()
        (mip, columns), scale = compiled(formulation)[:2], formulation.scale
        if run.start is not None:
            imported(kind_of(problem).mip_start)(formulation.model, run.start)
            mip = mip._replace(start=np.array([x.value for x in columns if x.is_binary()], float))
        del formulation, columns
        if mip.matrix.nnz > LARGE:
            gc.collect()  # the Pyomo model is full of cycles, and would stay in memory
    solve_with_highs(mip, scale, run, options)


def highs_tuned(problem: AnyProblem, run: Run, **options: Any) -> None:
    """With the settings that scripts/tune_highs.py keeps. `options` go on top of them."""
    highs(problem, run, **TUNED | options)


def highs_on_matrix(problem: MipProblem, run: Run, **options: Any) -> None:
    """As `highs`, on a user's own MIP, which needs no modelling layer."""

    def solve(given: MipProblem, plan: Plan, run: Run) -> bool:
        with run.building():
            rows = given.matrix.tocsc(), given.row_lower, given.row_upper
            bounds = given.lower, given.upper
            mip = Mip(given.cost, *rows, given.integer, plan, given.constant, bounds)
        return solve_with_highs(mip, 1.0, run, options)

    solve_matrix(solve, problem, run)


def highs_tuned_on_matrix(problem: MipProblem, run: Run, **options: Any) -> None:
    """With the settings of `highs_tuned`, which were chosen on location problems."""
    highs_on_matrix(problem, run, **TUNED | options)


def compiled(formulation: Formulation) -> tuple[Mip, list[Any], list[Any]]:
    """With each column's variable and each row's constraint.

    Pyomo's matrix compiler takes a third of the time of its HiGHS interface, `pyomo:highs`.
    """
    model, read = formulation.model, formulation.plan
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    senses, right_side = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
    column_of = {id(variable): k for k, variable in enumerate(form.columns)}

    def plan(x: Sequence[float]) -> Any:
        """A variable that is in no constraint has no column, and is zero."""
        return read(lambda v: x[column_of[id(v)]] if id(v) in column_of else 0.0)

    mip = Mip(
        cost=form.c.toarray()[0],
        matrix=form.A,
        row_lower=np.where(senses == BoundType.UPPER, -np.inf, right_side),
        row_upper=np.where(senses == BoundType.LOWER, np.inf, right_side),
        binary=np.array([variable.is_binary() for variable in form.columns]),
        plan=plan,
        offset=float(form.c_offset[0]),
    )
    return mip, form.columns, [row.constraint for row in form.rows]
