"""HiGHS through its own interface, fed with sparse arrays."""

import math
from typing import Any

import highspy
import numpy as np

from clscbench.errors import InputError
from clscbench.exact.scaling import objective_scale
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run
from clscbench.models.sparse_model import SparseModel, sparse_model


def highs_direct(problem: Problem, run: Run, **options: Any) -> None:
    """Solve to a gap of zero on one thread. `options` are HiGHS's own."""
    m = problem.n_sites

    def report(values: Any) -> None:
        sites = np.asarray(values[: m * (1 + problem.has_returns)]).reshape(-1, m)
        run.report(Plan(*(np.flatnonzero(direction > 0.5) for direction in sites)))

    with run.building():
        scale = objective_scale(problem)
        solver = silent_highs()
        solver.passModel(highs_lp(sparse_model(problem), scale))
        for name, value in highs_options(run, options).items():
            solver.setOptionValue(name, value)
        solver.cbMipImprovingSolution.subscribe(lambda event: report(event.data_out.mip_solution))
    if solver.run() == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS failed: {solver.modelStatusToString(solver.getModelStatus())}")
    info = solver.getInfo()
    run.nodes = info.mip_node_count
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        report(solver.getSolution().col_value)
    if math.isfinite(info.mip_dual_bound):
        run.report(lower_bound=info.mip_dual_bound / scale)


def silent_highs() -> highspy.Highs:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def highs_options(run: Run, chosen: dict[str, Any]) -> dict[str, Any]:
    """HiGHS calls a gap of 1e-4 optimal unless told otherwise, and ignores a mistyped option."""
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "threads": 1,
        "random_seed": run.seed % 2**31,
        "time_limit": run.time_left,
    }
    highspy.Highs.resetGlobalScheduler(True)  # or the process's first solve fixes the thread count
    trial = silent_highs()
    for name, value in chosen.items():
        if trial.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS does not accept the option {name}={value!r}")
    return options | chosen


def highs_lp(model: SparseModel, scale: float = 1.0) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    rows, columns = lp.num_row_, lp.num_col_ = model.matrix.shape
    assignment = np.arange(rows) < model.n_assignments
    lp.col_cost_ = model.cost * scale
    lp.col_lower_, lp.col_upper_ = np.zeros(columns), np.ones(columns)
    lp.row_lower_, lp.row_upper_ = np.where(assignment, 1, -np.inf), np.where(assignment, 1.0, 0.0)
    lp.a_matrix_.start_ = model.matrix.indptr
    lp.a_matrix_.index_ = model.matrix.indices
    lp.a_matrix_.value_ = model.matrix.data
    binary, continuous = highspy.HighsVarType.kInteger, highspy.HighsVarType.kContinuous
    lp.integrality_ = [binary] * model.n_binary + [continuous] * (columns - model.n_binary)
    return lp
