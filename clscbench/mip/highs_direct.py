"""HiGHS, fed with sparse arrays that are built without a modelling layer."""

from typing import Any

from clscbench.core.run import Run
from clscbench.mip.highs_driver import Mip, solve_with_highs
from clscbench.models.lifecycle.sparse_model import SparseStudy
from clscbench.models.location.conditioning import conditioned
from clscbench.models.location.problem import Problem
from clscbench.models.location.sparse_model import SparseModel, sparse_model


def highs_direct(problem: Problem, run: Run, **options: Any) -> None:
    """Solve to a gap of zero on one thread. `options` are HiGHS's own."""
    with run.building():
        tamed, scale = conditioned(problem)
        mip = as_mip(sparse_model(tamed), run.start)
    solve_with_highs(mip, scale, run, options)


def as_mip(model: SparseModel | SparseStudy, start: Any = None) -> Mip:
    """`start` is a plan that the checker has accepted."""
    mip = Mip(model.cost, model.matrix, model.lower, model.upper, model.binary, model.plan)
    return mip if start is None else mip._replace(start=model.start(start))
