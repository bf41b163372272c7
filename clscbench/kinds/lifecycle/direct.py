"""The solver `highs-direct`, which is the default for a large study with counts or capacities."""

from typing import Any

from clscbench.core.run import Run
from clscbench.methods.first_plan import report_static_plan
from clscbench.mip.highs_direct import as_mip
from clscbench.mip.highs_driver import solve_with_highs
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.lifecycle.sparse_model import sparse_study


def direct(problem: LifecycleProblem, run: Run, **options: Any) -> None:
    """Hand in a quick plan, since HiGHS may take minutes to find one, and then solve."""
    report_static_plan(problem, run)
    if run.time_left:
        with run.building():
            study = sparse_study(problem)
            mip = as_mip(study, run.start)
        solve_with_highs(mip, study.scale, run, options)
