"""One timed run of one solver, in this process."""

import math
from collections.abc import Callable

from clscbench.errors import InputError
from clscbench.models.result import Result
from clscbench.models.run import Run, Solver
from clscbench.models.sequential import solve_sequentially


def execute(
    solver: Solver, run: Run, sequential: bool, on_return: Callable[[], None] = lambda: None
) -> Result:
    """The clock stops when the solver returns; the checker's look at its answer is not timed."""
    plan = None
    if sequential:
        solve_sequentially(solver, run.problem, run)
    else:
        plan = solver(run.problem, run)
    seconds = run.elapsed
    on_return()
    run._record(plan, None, seconds)
    return run._result(seconds)


def check_settings(model: str, sequential: bool, time_limit: float | None, seed: int) -> None:
    if sequential and model == "ufl":
        raise InputError("ufl has one direction, so it has no sequential design")
    if time_limit is not None and not (math.isfinite(time_limit) and time_limit > 0):
        raise InputError(f"the time limit must be a finite, positive number, not {time_limit}")
    if not 0 <= seed < 2**32:
        raise InputError(f"the seed must be a whole number from 0 to {2**32 - 1}, not {seed}")
