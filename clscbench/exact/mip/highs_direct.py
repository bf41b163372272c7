"""HiGHS, fed with sparse arrays that are built without a modelling layer."""

from typing import Any

import numpy as np

from clscbench.exact.mip.highs_driver import Mip, solve_with_highs
from clscbench.models.conditioning import conditioned
from clscbench.models.problem import Problem
from clscbench.models.run import Run
from clscbench.models.sparse_model import SparseModel, sparse_model


def highs_direct(problem: Problem, run: Run, **options: Any) -> None:
    """Solve to a gap of zero on one thread. `options` are HiGHS's own."""
    with run.building():
        tamed, scale = conditioned(problem)
        mip = as_mip(sparse_model(tamed), problem.n_sites)
    solve_with_highs(mip, scale, run, options)


def as_mip(model: SparseModel, n_sites: int) -> Mip:
    is_assignment = np.arange(model.matrix.shape[0]) < model.n_assignments
    return Mip(
        cost=model.cost,
        matrix=model.matrix,
        row_lower=np.where(is_assignment, 1.0, -np.inf),
        row_upper=np.where(is_assignment, 1.0, 0.0),
        binary=np.arange(len(model.cost)) < model.n_binary,
        site_columns=[
            {j: d * n_sites + j for j in range(n_sites)} for d in range(len(model.links))
        ],
    )
