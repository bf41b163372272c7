"""Pyomo's three generations of solver interfaces, each brought to the same answer."""

import io
import logging
import math
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.appsi.base import LegacySolverInterface as AppsiInterface
from pyomo.contrib.solver.common.base import LegacySolverWrapper as NewInterface
from pyomo.opt import SolutionStatus, SolverStatus
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from clscbench.mip.pyomo_backends import Backend
from clscbench.mip.solver_clock import SolverClock

_SOLVING_STEPS = ("optimize", "cplex solve", "subprocess")  # as Pyomo's timers name them


@dataclass(frozen=True)
class Answer:
    """The solver's values, if it has any, are in the model's variables."""

    ending: str
    """The name of Pyomo's termination condition."""
    has_values: bool
    bound: float | None
    seconds: float | None
    """The solver's own time, if it tells."""


def solve_model(
    solver: Any, backend: Backend, model: Any, options: dict[str, Any], clock: SolverClock
) -> Answer:
    """Hand the model over and solve it, with the `clock` running only while the solver does."""
    if not isinstance(solver, AppsiInterface | NewInterface):
        return _solve_classic(solver, backend, model, options, clock)
    if not backend.time_option:  # nor do we know at which step this one starts to solve
        clock.start()
    if isinstance(solver, AppsiInterface):
        return _solve_appsi(solver, backend, model, options, clock)
    return _solve_new(solver, model, options, clock)


def ask_for_mip_start(solver: Any) -> bool:
    """Have the solver begin from the values that the variables hold. False if it cannot."""
    if not isinstance(solver, AppsiInterface | NewInterface):
        if can := bool(solver.warm_start_capable()):
            solver.solve = partial(solver.solve, warmstart=True)
        return can
    options = [name for name in ("warmstart", "warmstart_discrete_vars") if name in solver.config]
    for name in options:
        solver.config[name] = True
    return bool(options)


class _StepTimer(HierarchicalTimer):  # type: ignore[misc]
    """The two newer generations announce each step of their work to a timer."""

    def __init__(self, clock: SolverClock) -> None:
        super().__init__()
        self._clock = clock

    def start(self, identifier: str) -> None:
        super().start(identifier)
        if identifier in _SOLVING_STEPS:
            self._clock.start()

    def stop(self, identifier: str) -> None:
        if identifier in _SOLVING_STEPS:
            self._clock.stop()
        super().stop(identifier)


def _solve_new(solver: Any, model: Any, options: dict[str, Any], clock: SolverClock) -> Answer:
    results = super(NewInterface, solver).solve(
        model,
        solver_options=options,
        timer=_StepTimer(clock),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if has_values := _is_finite(results.incumbent_objective):
        results.solution_loader.load_vars()
    timings = (results.timing_info.get(f"{name}_time") for name in ("gurobi", "highs", "scip"))
    seconds = next((entry.value() for entry in timings if entry is not None), None)
    return Answer(results.termination_condition.name, has_values, results.objective_bound, seconds)


def _solve_appsi(
    solver: Any, backend: Backend, model: Any, options: dict[str, Any], clock: SolverClock
) -> Answer:
    log = io.StringIO()
    solver.options, solver.config.load_solution = options, False
    if backend.read_log:
        solver.config.solver_output_logger = logging.Logger("solver")
        solver.config.solver_output_logger.addHandler(logging.StreamHandler(log))
    results = super(AppsiInterface, solver).solve(model, _StepTimer(clock))
    bound, seconds = results.best_objective_bound, getattr(results, "wallclock_time", None)
    if backend.read_log:  # Pyomo passes on no bound of CBC's, and no plan short of the optimum
        results.best_feasible_objective, bound, seconds, _ = backend.read_log(log.getvalue())
    if has_values := _is_finite(results.best_feasible_objective):
        results.solution_loader.load_vars()
    return Answer(results.termination_condition.name, has_values, bound, seconds)


def _solve_classic(
    solver: Any, backend: Backend, model: Any, options: dict[str, Any], clock: SolverClock
) -> Answer:
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    if hasattr(solver, "_apply_solver"):  # the step between handing over and reading back
        solver._apply_solver = clock.timed(solver._apply_solver)  # noqa: SLF001 (no hook)
    else:
        clock.start()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "solver.log")
        wanted = {"logfile": str(log)} if backend.read_log else {}
        results = solver.solve(model, options=options, load_solutions=False, **wanted)
        said = log.read_text() if backend.read_log else ""
    answer = _classic_answer(results, model)
    if answer.ending == "other":
        answer = replace(answer, ending=backend.logged_ending(said))
    if backend.read_log:
        logged = backend.read_log(said)
        answer = replace(answer, bound=logged.bound, seconds=logged.seconds)
    engine = getattr(solver, "_solver_model", None)
    if answer.ending == "error" and engine is not None:
        return replace(answer, ending=backend.true_ending(engine))
    return answer


def _classic_answer(results: Any, model: Any) -> Answer:
    ending = results.solver.termination_condition.name
    has_values = len(results.solution) > 0 and len(results.solution(0).variable) > 0
    has_values &= ending != "intermediateNonInteger"
    if has_values:
        results.solver.status = SolverStatus.ok  # or Pyomo refuses a plan found at a limit
        results.solution(0).status = SolutionStatus.feasible
        model.solutions.load_from(results)
    # Some interfaces repeat the objective as the bound, even when a limit stopped them.
    bound = results.problem.lower_bound
    if ending != "optimal" and bound == results.problem.upper_bound:
        bound = None
    names = "wallclock_time", "wall_time", "time"
    timings = (getattr(results.solver, name, None) for name in names)
    return Answer(ending, has_values, bound, next(filter(_is_finite, timings), None))


def _is_finite(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
