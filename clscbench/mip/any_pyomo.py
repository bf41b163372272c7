"""The Pyomo models, solved by any MIP solver that Pyomo drives."""

import logging
import math
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from clscbench.core.kinds import AnyProblem, Formulation, imported, kind_of
from clscbench.core.run import Run
from clscbench.errors import InputError
from clscbench.mip.ctrl_c import CtrlC
from clscbench.mip.matrix_runs import Plan, solve_matrix
from clscbench.mip.pyomo_backends import Backend, backend_of
from clscbench.mip.pyomo_interfaces import Answer, ask_for_mip_start, solve_model
from clscbench.mip.solver_clock import SolverClock
from clscbench.models.mip.problem import MipProblem

_ERRORS = ("error", "internalSolverError", "solverFailure", "licensingProblems", "invalidProblem")
_MAYBE_UNBOUNDED = ("infeasibleOrUnbounded", "unbounded")
_NO_OPTIMUM = ("infeasible", "provenInfeasible", *_MAYBE_UNBOUNDED)
_OPTIMAL = ("optimal", "convergenceCriteriaSatisfied")
_CTRL_C = ("interrupted", "userInterrupt")
_INFINITE = 1e20  # to a MIP solver


def any_pyomo(name: str, problem: AnyProblem, run: Run, **options: Any) -> None:
    """`options` go to the solver. One that is not known here keeps its default gap."""
    _solve(name, problem, problem.formulation, run, options)


def any_pyomo_on_matrix(name: str, problem: MipProblem, run: Run, **options: Any) -> None:
    """As `any_pyomo`, on a user's own MIP."""

    def solve(given: MipProblem, plan: Plan, run: Run) -> bool:
        def formulation() -> Formulation:
            model, values, _ = given.formulation()
            return Formulation(model, lambda value: plan(values(value)))

        return _solve(name, given, formulation, run, options)

    solve_matrix(solve, problem, run)


def _solve(
    name: str,
    problem: AnyProblem,
    formulation: Callable[[], Formulation],
    run: Run,
    options: dict[str, Any],
) -> bool:
    """Report what the solver finds, and return whether a user's MIP may be unbounded."""
    is_users = isinstance(problem, MipProblem)
    is_linear = isinstance(problem, MipProblem) and not problem.integer.any()
    backend = backend_of(name)
    options = {backend.aliases.get(option, option): value for option, value in options.items()}

    def report_plan() -> None:
        # Short of its optimum, the values of a linear program need not be a plan.
        is_plan = answer.ending in _OPTIMAL or not (is_linear or answer.ending in _NO_OPTIMUM)
        if answer.has_values and (is_plan or not is_users) and _is_integral(model):
            run.report(read_plan(lambda variable: variable.value or 0))

    def stop() -> None:
        if not (backend.cancel and clock.has_run):
            raise KeyboardInterrupt
        backend.cancel(solver._solver_model)  # noqa: SLF001 (no hook)

    with SolverClock(run) as clock, LoggingIntercept(module="pyomo", level=logging.WARNING):
        solver = _available_solver(name, backend)
        _check_options(name, backend, options)
        model, read_plan, scale = formulation()
        settings = _default_options(backend, run) | options
        if run.start is not None and ask_for_mip_start(solver):
            imported(kind_of(problem).mip_start)(model, run.start)
            settings = backend.with_start | settings
        with backend.surroundings(), CtrlC(stop) as ctrl_c:
            answer = solve_model(solver, backend, model, settings, clock)
            if ctrl_c.is_pressed:
                report_plan()
        if not clock.has_run:
            raise RuntimeError(f"this version of Pyomo does not tell when {name} starts to solve")
    clock.correct(answer.seconds)
    with run.building():
        report_plan()
        if answer.ending in _CTRL_C:  # the solver caught it before Python could
            raise KeyboardInterrupt
        if is_users and answer.ending in _MAYBE_UNBOUNDED:
            return True
        may_be_cut_off = bool(options) or run.time_left < 0.02
        may_be_unbounded = answer.ending == "unbounded" and problem.least_cost == -math.inf
        is_proof = answer.ending in _NO_OPTIMUM and not (may_be_cut_off or may_be_unbounded)
        if problem.needs and is_proof:
            run.report_infeasible()
        elif _has_failed(answer, backend, may_be_cut_off):
            raise RuntimeError(f"{name} failed: its termination condition is {answer.ending!r}")
        bound = None if answer.ending in _NO_OPTIMUM else answer.bound
        if is_linear:
            bound = pyo.value(model.cost) if answer.ending in _OPTIMAL else None
        if isinstance(bound, int | float) and abs(bound) < _INFINITE:
            run.report(lower_bound=bound / scale)
    return False


def _is_integral(model: pyo.ConcreteModel) -> bool:
    """A solver that is stopped early may return its relaxation."""
    values = (x.value or 0 for x in model.component_data_objects(pyo.Var) if x.is_integer())
    return all(abs(value - round(value)) < 1e-3 for value in values)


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
    options = dict(backend.exact)
    if options and run.gap:
        options[next(iter(options))] = run.gap
    if not backend.time_option or run.time_left >= _INFINITE:
        return options
    return options | {backend.time_option: backend.time_limit(run.time_left)}


def _has_failed(answer: Answer, backend: Backend, may_be_cut_off: bool) -> bool:
    """A cutoff can hide an optimum, and so can a limit in CBC's presolve."""
    if answer.ending in _NO_OPTIMUM:
        return not may_be_cut_off
    if answer.ending == "unknown":
        return backend.unknown_is_error and not answer.has_values
    return answer.ending in _ERRORS
