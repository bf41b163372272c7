"""The Pyomo models, solved by any MIP solver that Pyomo drives."""

import logging
import math
from time import perf_counter
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from clscbench.errors import InputError
from clscbench.exact.conditioning import conditioned
from clscbench.models.problem import Problem
from clscbench.models.pyomo_model import loaded_plan, pyomo_model
from clscbench.models.run import Run

# By solver: how to install it, its time limit option, and its options for no gap on one thread.
_KNOWN: dict[str, tuple[str, str, dict[str, float]]] = {
    "glpk": ("apt install glpk-utils, or brew install glpk", "tmlim", {"mipgap": 0}),
    "cbc": ("apt install coinor-cbc, or brew install cbc", "sec", {"ratio": 0}),
    "gurobi": ("pip install gurobipy", "TimeLimit", {"MIPGap": 0, "Threads": 1}),
    "cplex": (
        "pip install cplex, and use pyomo:cplex_direct",
        "timelimit",
        {"mip_tolerances_mipgap": 0, "threads": 1},
    ),
    "scip": ("pip install pyscipopt, and use pyomo:scip_direct", "limits/time", {"limits/gap": 0}),
    "highs": ("pip install highspy", "time_limit", {"mip_rel_gap": 0, "threads": 1}),
}


def any_pyomo(name: str, problem: Problem, run: Run, **options: Any) -> None:
    """`options` go to the solver. One that is not known here keeps its default gap."""
    family = next((known for known in _KNOWN if known in name), None)
    install, time_option, exact = _KNOWN[family] if family else ("", "", {})
    with run.building():
        solver = _available_solver(name, install)
        tamed, scale = conditioned(problem)
        model = pyomo_model(tamed)
    if time_option and math.isfinite(run.time_left):
        exact = {**exact, time_option: max(1, math.ceil(run.time_left))}  # GLPK takes whole seconds
    started = perf_counter()
    results = solver.solve(model, options=exact | options, load_solutions=False)
    for field in ("wallclock_time", "time"):
        if isinstance(own_seconds := getattr(results.solver, field, None), float):
            run._clock.count_as_building(perf_counter() - started - own_seconds)
            break
    with run.building():
        if len(results.solution) and _finite(results.problem.upper_bound):
            with LoggingIntercept(module="pyomo", level=logging.WARNING):
                model.solutions.load_from(results)
            run.report(loaded_plan(model))
        # Some interfaces repeat the objective as the bound, even when a limit stopped them.
        proven = results.solver.termination_condition == pyo.TerminationCondition.optimal
        bound = results.problem.lower_bound
        if _finite(bound) and (proven or bound != results.problem.upper_bound):
            run.report(lower_bound=bound / scale)


def _available_solver(name: str, install: str) -> Any:
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        solver = pyo.SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    cure = f"Install it with: {install}" if install else "Check its name and that it is on PATH"
    raise InputError(f"Pyomo cannot find the solver {name!r}. {cure}.")


def _finite(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
