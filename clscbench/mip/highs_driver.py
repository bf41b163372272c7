"""Runs HiGHS on a model in matrix form."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from clscbench.core.arrays import Floats
from clscbench.core.run import Run
from clscbench.errors import CheckError, InputError
from clscbench.mip.ctrl_c import CtrlC
from clscbench.mip.solver_clock import SolverClock

BOUND_SECONDS = 0.5  # between reports of the bound, while no better plan is found
_STATUS = highspy.HighsModelStatus


class Mip(NamedTuple):
    """Minimise cost·x + offset, where each x is binary or non-negative unless it has `bounds`."""

    cost: Floats
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    binary: np.ndarray
    plan: Callable[[Sequence[float]], Any]
    """From the columns' values."""
    offset: float = 0.0
    bounds: tuple[Floats, Floats] | None = None
    """Of each column. With them, `binary` marks the integer columns."""
    start: Floats | None = None
    """A MIP start: the value of each binary column, in their order. HiGHS finds the others."""


def solve_with_highs(mip: Mip, scale: float, run: Run, options: dict[str, Any]) -> bool:
    """Report each plan as it is found, so that a run which has to be killed keeps its best.

    Return whether HiGHS ended with "unbounded" or "infeasible or unbounded".
    """
    next_bound = run.elapsed + BOUND_SECONDS

    def report(x: Any) -> None:
        run.report(mip.plan(x))

    def report_progress(event: Any) -> None:
        # On a user's matrix, a plan on the way may miss the checker's tolerance. The last may not.
        with suppress(*[CheckError] * (mip.bounds is not None)):
            report(event.data_out.mip_solution)
        report_bound(event)

    def report_bound(event: Any) -> None:
        nonlocal next_bound
        next_bound = run.elapsed + BOUND_SECONDS
        if math.isfinite(bound := event.data_out.mip_dual_bound):
            run.report(lower_bound=bound / scale)

    def between_steps(event: Any) -> None:
        if ctrl_c.is_pressed:
            event.interrupt()
        elif run.elapsed >= next_bound:
            report_bound(event)

    with SolverClock(run) as clock, own_thread_pool(), CtrlC() as ctrl_c:
        solver = silent_highs()
        for name, value in (_default_options(run) | options).items():
            set_highs_option(solver, name, value)
        pass_model(solver, mip)
        if mip.start is not None:
            solver.setSolution(len(mip.start), mip.binary.nonzero()[0].astype(np.int32), mip.start)
        solver.cbMipImprovingSolution.subscribe(report_progress)
        solver.cbMipInterrupt.subscribe(between_steps)
        if clock.timed(solver.run)() == highspy.HighsStatus.kError:
            status = solver.modelStatusToString(solver.getModelStatus())
            raise RuntimeError(f"HiGHS failed: {status}")
        info, ending = solver.getInfo(), solver.getModelStatus()
        run.nodes, bound = max(0, info.mip_node_count), info.mip_dual_bound
        if not mip.binary.any():  # of a linear program, HiGHS gives that bound as 0
            bound = info.objective_function_value if ending == _STATUS.kOptimal else -math.inf
            run.nodes, run.iterations = None, max(0, info.simplex_iteration_count)
        may_be_unbounded = ending in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible)
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            report(solver.getSolution().col_value)
        if ending == _STATUS.kInfeasible and "objective_bound" not in options:
            run.report_infeasible()
        elif math.isfinite(bound) and not may_be_unbounded:
            run.report(lower_bound=bound / scale)
        solver.clear()  # its callback refers back to it, so it would not be freed on return
    return may_be_unbounded


@contextmanager
def own_thread_pool() -> Iterator[None]:
    """HiGHS keeps one pool for the process, and fails a solve that asks for another size."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def set_highs_option(solver: highspy.Highs, name: str, value: Any) -> None:
    if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
        raise InputError(f"HiGHS does not accept the option {name}={value!r}")


def silent_highs() -> highspy.Highs:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def pass_model(solver: highspy.Highs, mip: Mip) -> None:
    """Hand the arrays over whole. A `HighsLp` would convert them number by number."""
    (rows, columns), matrix = mip.matrix.shape, mip.matrix
    layout = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    lower, upper = mip.bounds or (np.zeros(columns), np.where(mip.binary, 1.0, np.inf))
    bounds = lower, upper, mip.row_lower, mip.row_upper
    entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    sizes, integrality = (columns, rows, matrix.nnz), mip.binary.astype(np.int32)
    solver.passModel(*sizes, *layout, mip.offset, mip.cost, *bounds, *entries, integrality)


def _default_options(run: Run) -> dict[str, Any]:
    return {
        "mip_rel_gap": run.gap or 0.0,  # HiGHS calls a gap of 1e-4 optimal unless told otherwise
        "mip_abs_gap": 0.0,
        "threads": 1,
        "random_seed": run.seed % 2**31,
        "time_limit": run.time_left,
    }
