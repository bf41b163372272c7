"""The Pyomo models, solved by any MIP solver that Pyomo drives."""

import logging
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from clscbench.errors import InputError
from clscbench.exact.mip.pyomo_backends import Backend, backend_of
from clscbench.exact.mip.pyomo_interfaces import Answer, solve_model
from clscbench.exact.mip.solver_clock import SolverClock
from clscbench.models.conditioning import conditioned
from clscbench.models.problem import Problem
from clscbench.models.pyomo_model import is_integral, loaded_plan, pyomo_model
from clscbench.models.run import Run

_ERRORS = ("error", "internalSolverError", "solverFailure", "licensingProblems", "invalidProblem")
_NO_OPTIMUM = ("infeasible", "provenInfeasible", "infeasibleOrUnbounded", "unbounded")
_CTRL_C = ("interrupted", "userInterrupt")
_INFINITE = 1e20  # to a MIP solver


def any_pyomo(name: str, problem: Problem, run: Run, **options: Any) -> None:
    """`options` go to the solver. One that is not known here keeps its default gap."""
    backend = backend_of(name)
    options = {backend.aliases.get(option, option): value for option, value in options.items()}
    with SolverClock(run) as clock, LoggingIntercept(module="pyomo", level=logging.WARNING):
        solver = _available_solver(name, backend)
        _check_options(name, backend, options)
        tamed, scale = conditioned(problem)
        model = pyomo_model(tamed)
        settings = _default_options(backend, run) | options
        with backend.surroundings():
            answer = solve_model(solver, backend, model, settings, clock)
        if not clock.has_run:
            raise RuntimeError(f"this version of Pyomo does not tell when {name} starts to solve")
    clock.correct(answer.seconds)
    with run.building():
        if answer.has_values and is_integral(model):
            run.report(loaded_plan(model))
        if answer.ending in _CTRL_C:  # the solver caught it before Python could
            raise KeyboardInterrupt
        if _has_failed(answer, backend, may_be_cut_off=bool(options) or run.time_left < 0.02):
            raise RuntimeError(f"{name} failed: its termination condition is {answer.ending!r}")
        bound = None if answer.ending in _NO_OPTIMUM else answer.bound
        if isinstance(bound, int | float) and abs(bound) < _INFINITE:
            run.report(lower_bound=bound / scale)


def _available_solver(name: str, backend: Backend) -> Any:
    solver = pyo.SolverFactory(name)
    if solver.available(exception_flag=False):
        return solver
    cure = backend.install and f"Install it with: {backend.install}"
    cure = cure or "Check its name and that it is on PATH"
    raise InputError(f"Pyomo cannot find the solver {name!r}. {cure}.")


def _check_options(name: str, backend: Backend, options: dict[str, Any]) -> None:
    for option, value in options.items():
        try:
            backend.try_option(option, value)
        except Exception as error:  # each solver has exceptions of its own
            raise InputError(f"{name} does not accept the option {option}={value!r}") from error


def _default_options(backend: Backend, run: Run) -> dict[str, Any]:
    if not backend.time_option or run.time_left >= _INFINITE:
        return backend.exact
    return backend.exact | {backend.time_option: backend.time_limit(run.time_left)}


def _has_failed(answer: Answer, backend: Backend, may_be_cut_off: bool) -> bool:
    """Every model has an optimum. A cutoff can hide it, and so can a limit in CBC's presolve."""
    if answer.ending in _NO_OPTIMUM:
        return not may_be_cut_off
    if answer.ending == "unknown":
        return backend.unknown_is_error and not answer.has_values
    return answer.ending in _ERRORS
