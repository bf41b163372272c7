"""One solver's go at one problem of any kind, outside a benchmark."""

from dataclasses import replace

from clscbench.models.answer import INTERRUPTED, Answer
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.problem import Problem
from clscbench.models.recorder import Recorder
from clscbench.models.sequential import design_of
from clscbench.solvers.abilities import handled_by, refuse_other_signature
from clscbench.solvers.built_in import BUILT_IN, is_plug_in
from clscbench.solvers.compiled import compile_for
from clscbench.solvers.execution import Attempt
from clscbench.solvers.loading import load_solver
from clscbench.solvers.matching import refuse_unhandled
from clscbench.solvers.spec import SolverName, solver_spec


def attempt(
    problem: Problem | LifecycleProblem,
    name: str,
    solver: SolverName,
    time_limit: float | None,
    seed: int,
    *,
    isolated: bool,
    sequential: bool = False,
) -> Answer:
    answer = _attempt(problem, name, solver, time_limit, seed, isolated, sequential)
    is_trusted = isinstance(solver, str) and not (is_plug_in(solver) or solver.startswith("exec"))
    if answer.status == "infeasible" and not (is_trusted or problem.plain_infeasibility()):
        return replace(answer, reason=f"so {label_of(solver)} claims, unchecked: {answer.reason}")
    return answer


def _attempt(
    problem: Problem | LifecycleProblem,
    name: str,
    solver: SolverName,
    time_limit: float | None,
    seed: int,
    isolated: bool,
    sequential: bool,
) -> Answer:
    design = design_of(problem.model, sequential)
    if isolated and not _is_compiled(solver):
        from clscbench.api.guarded import solve_guarded

        return solve_guarded(problem, name, sequential, solver_spec(solver), time_limit, seed)
    if callable(solver):
        refuse_other_signature(label_of(solver), solver)
        spec, function = None, solver
    else:
        function = load_solver(spec := solver_spec(solver))
    declared = handled_by(function) if spec is None or spec.handles is None else spec.handles
    refuse_unhandled(label_of(solver), spec.kind if spec else "", declared, problem.needs, name)
    if spec and spec.built_in and spec.built_in.is_compiled and not problem.plain_infeasibility():
        compile_for(spec.built_in, problem.needs)
    own = Attempt(Recorder(problem), time_limit, seed)
    try:
        return own.execute(function, design)
    except KeyboardInterrupt:
        return own.cut_short(INTERRUPTED)


def label_of(solver: SolverName) -> str:
    return solver if isinstance(solver, str) else getattr(solver, "__name__", "the solver")


def _is_compiled(solver: SolverName) -> bool:
    entry = BUILT_IN.get(str(solver).partition(",")[0].strip().lower())
    return entry is not None and entry.is_compiled
