"""The reference: the Pyomo models, solved by HiGHS."""

import gc
import math
from time import perf_counter
from typing import Any

from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from clscbench.exact.highs_direct import highs_options
from clscbench.exact.scaling import objective_scale
from clscbench.models.problem import Problem
from clscbench.models.pyomo_model import loaded_plan, pyomo_model
from clscbench.models.run import Run


def highs(problem: Problem, run: Run, **options: Any) -> None:
    """Solve to a gap of zero on one thread. `options` are HiGHS's own."""
    with run.building():
        scale = objective_scale(problem)
        settings = highs_options(run, options)
        model = pyomo_model(problem, scale)
        solver = Highs()
        solver.set_instance(model)
        for update in solver.config.auto_updates:
            solver.config.auto_updates[update] = False
    started = perf_counter()
    results = solver.solve(
        model,
        solver_options=settings,
        load_solutions=False,  # loading raises if the time limit left no solution
        raise_exception_on_nonoptimal_result=False,
    )
    run._clock.count_as_building(perf_counter() - started - results.timing_info.highs_time)
    if results.termination_condition == TerminationCondition.error:
        raise RuntimeError(f"HiGHS failed: {results.solver_log[-300:]}")
    with run.building():
        run.nodes = getattr(results.extra_info, "mip_node_count", None)
        if results.incumbent_objective is not None:
            results.solution_loader.load_vars()
            run.report(loaded_plan(model))
        if results.objective_bound is not None and math.isfinite(results.objective_bound):
            run.report(lower_bound=results.objective_bound / scale)
        del model, solver, results
        gc.collect()  # the model is full of cycles, and freeing it is Pyomo's time too
