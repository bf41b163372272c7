"""The reference: the Pyomo models, solved by HiGHS."""

import gc
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import (
    BoundType,
    LinearStandardFormCompiler,
    StandardFormFormat,
)

from clscbench.exact.mip.highs_driver import Mip, solve_with_highs
from clscbench.models.conditioning import conditioned
from clscbench.models.problem import Problem
from clscbench.models.pyomo_model import pyomo_model
from clscbench.models.run import Run


def highs(problem: Problem, run: Run, **options: Any) -> None:
    """Solve to a gap of zero on one thread. `options` are HiGHS's own."""
    with run.building():
        tamed, scale = conditioned(problem)
        mip = _compiled(pyomo_model(tamed))
        gc.collect()  # the Pyomo model is full of cycles, and would stay in memory for the solve
    solve_with_highs(mip, scale, run, options)


def _compiled(model: pyo.ConcreteModel) -> Mip:
    """Pyomo's matrix compiler takes a third of the time of its HiGHS interface, `pyomo:highs`."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    senses, right_side = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
    column_of = {id(variable): k for k, variable in enumerate(form.columns)}
    return Mip(
        cost=form.c.toarray()[0],
        matrix=form.A,
        row_lower=np.where(senses == BoundType.UPPER, -np.inf, right_side),
        row_upper=np.where(senses == BoundType.LOWER, np.inf, right_side),
        binary=np.array([variable.is_binary() for variable in form.columns]),
        site_columns=[
            {j: column_of[id(x)] for j, x in direction.X.items() if id(x) in column_of}
            for direction in model.component_objects(pyo.Block)
        ],
    )
