"""What every MIP solver's run on a user's own matrix has in common."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clscbench.core.recorder import Recorder
from clscbench.core.run import Run
from clscbench.models.mip.problem import MipProblem, reordered

Plan = Callable[[ArrayLike], Any]
"""Makes the plan to report from the values of the columns."""
Solve = Callable[[MipProblem, Plan, Run], bool]
"""Reports what it finds, and returns whether it ended with "unbounded, or else infeasible"."""


def solve_matrix(solve: Solve, problem: MipProblem, run: Run) -> None:
    """Solve in the order that the seed gives, and tell an unbounded problem from an infeasible one.

    Seed 0 keeps the order of the file. Any other shuffles the rows and the columns, which changes
    the path of any solver, whether or not it has a seed of its own.
    """
    with run.building():
        rows, columns = map(run.rng.permutation if run.seed else np.arange, problem.matrix.shape)
        shuffled, places = reordered(problem, rows, columns), np.argsort(columns)
    if solve(shuffled, lambda x: np.asarray(x)[places], run) and run.time_left:
        _settle(solve, shuffled, run)


def _settle(solve: Solve, problem: MipProblem, run: Run) -> None:
    """Where the relaxation has no finite optimum, the MIP is unbounded if it has any plan at all.

    That holds for rational data. So look for a plan, without the objective.
    """
    costless = replace(problem, cost=np.zeros_like(problem.cost), constant=0.0)
    recorder, limit = Recorder(costless), None if math.isinf(run.time_left) else run.time_left
    has_no_plan = solve(costless, np.asarray, Run(costless, time_limit=limit, recorder=recorder))
    answer = recorder.answer(recorder.elapsed)
    if answer.plan is not None:
        run.report_unbounded()
    elif has_no_plan or answer.status == "infeasible":
        run.report_infeasible()
