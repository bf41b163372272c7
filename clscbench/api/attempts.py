"""One solver's go at one problem of any kind, outside a benchmark."""

import os
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from clscbench.core.answer import INTERRUPTED, Answer, answer_of
from clscbench.core.arrays import DENSE_PAIRS
from clscbench.core.clock import Clock
from clscbench.core.kinds import LARGE, AnyProblem, BuiltIn
from clscbench.core.recorder import Recorder
from clscbench.core.run import Design, Run, Solver, at_once, checked_gap, from_start, within_gap
from clscbench.errors import CheckError, InputError
from clscbench.models.location.constraints import MAX_DISTANCE
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem
from clscbench.reports.live import Watch, following
from clscbench.solvers.abilities import handled_by, refuse_other_signature
from clscbench.solvers.built_in import BUILT_IN, DEFAULT_SOLVER, is_plug_in
from clscbench.solvers.compiled import compiling_off, is_big, warm_up_for
from clscbench.solvers.execution import Attempt, check_settings
from clscbench.solvers.loading import load_solver
from clscbench.solvers.matching import refuse_unhandled
from clscbench.solvers.mip_size import LARGE_MIP, mip_variables, refuse_oversized_mip
from clscbench.solvers.spec import SolverName, solver_spec
from clscbench.solvers.tracebacks import describe
from clscbench.wording import listed


@dataclass(frozen=True)
class Settings:
    """As `solve` describes them."""

    solver: SolverName
    time_limit: float | None
    seed: int
    isolated: bool
    progress: bool
    gap: float | str | None = None
    design: Design = at_once
    checkpoint: str | os.PathLike[str] | None = None
    start: Any = None
    """A plan that the checker has accepted."""

    def __post_init__(self) -> None:
        check_settings(self.time_limit, self.seed)
        checked_gap(self.gap)

    @property
    def sequential(self) -> bool:
        return self.design is not at_once

    @property
    def label(self) -> str:
        solver = self.solver
        return solver if isinstance(solver, str) else getattr(solver, "__name__", "the solver")


def attempt(problem: AnyProblem, name: str, settings: Settings) -> Answer:
    answer, solver = _attempt(problem, name, settings), settings.solver
    if answer.plan is None and settings.start is not None:  # its worker was stopped in start-up
        return replace(answer_of(*problem.checked(settings.start), None), reason=answer.reason)
    is_trusted = isinstance(solver, str) and not (is_plug_in(solver) or solver.startswith("exec"))
    is_claim = answer.status in ("infeasible", "unbounded")
    if is_claim and not (is_trusted or problem.plain_infeasibility()):
        return replace(answer, reason=f"so {settings.label} claims, unchecked: {answer.reason}")
    return answer


def _attempt(problem: AnyProblem, name: str, settings: Settings, is_seeded: bool = False) -> Answer:
    design = from_start(within_gap(settings.design, checked_gap(settings.gap)), settings.start)
    follow = partial(following, sign=problem.sign)
    watch: Watch = follow if settings.progress else lambda *_: nullcontext()
    if settings.checkpoint is not None:
        _refuse_without_checkpoints(problem, settings)
    is_compiled = _is_compiled(settings.solver)
    variables = _mip_variables(problem, settings)
    refuse_oversized_mip(settings.label, name, variables)
    if (settings.isolated and not is_compiled) or _needs_a_process(settings.solver, variables):
        if not find_spec("fcntl"):  # as on Windows
            return _unsupervised(problem, name, settings)
        from clscbench.api.guarded import solve_guarded

        limits = settings.time_limit, settings.seed
        return solve_guarded(problem, name, design, solver_spec(settings.solver), *limits, watch)
    function = _ready_solver(problem, name, settings)
    if is_seeded:
        from clscbench.solvers.seeding import seed_everything

        seed_everything(solver_spec(settings.solver), settings.seed)
    recorder = Recorder(problem)
    recorder.clock.reserves_checks = is_compiled
    attempt = Attempt(recorder, settings.time_limit, settings.seed)
    off_the_clock = compiling_off(recorder.clock) if is_compiled else nullcontext()
    try:
        with watch(lambda: recorder.findings, recorder.clock), off_the_clock:
            recorder.clock.leave_out(recorder.elapsed)
            return attempt.execute(function, design)
    except KeyboardInterrupt:
        return attempt.cut_short(INTERRUPTED)


def _unsupervised(problem: AnyProblem, name: str, settings: Settings) -> Answer:
    """Stand in for a worker on a system that cannot have one. Nothing kills a solver that overruns.

    As in a worker, random numbers are seeded, printing is discarded and a crash is one message.
    """
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere, redirect_stdout(nowhere):
        try:
            return _attempt(problem, name, replace(settings, isolated=False), is_seeded=True)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            cause = error if isinstance(error, CheckError) else describe(error)
            raise CheckError(f"{settings.label} failed: {cause}") from error


def _ready_solver(problem: AnyProblem, name: str, settings: Settings) -> Solver:
    """With everything done that its clock leaves out."""
    if callable(solver := settings.solver):
        refuse_other_signature(settings.label, solver)
        spec, function = None, solver
    else:
        function = load_solver(spec := solver_spec(solver))
    declared = handled_by(function) if spec is None or spec.handles is None else spec.handles
    refuse_unhandled(settings.label, spec.kind if spec else "", declared, problem.needs, name)
    if spec and spec.built_in and spec.built_in.is_compiled:
        # Looking for infeasibility first saves compiling, but is a pass over a big problem's costs.
        if is_big(problem) or not problem.plain_infeasibility():
            with compiling_off(Clock()):
                warm_up_for(spec.built_in, problem)
    elif LARGE not in declared:
        problem.make_matrices()
    return function if settings.checkpoint is None else _resumable(Path(settings.checkpoint))


def _resumable(path: Path) -> Solver:
    from clscbench.benchmarks.locking import sole_keeper
    from clscbench.methods.dense.resuming import resumable_search

    def search(problem: Problem, run: Run) -> Plan:
        with sole_keeper(path):
            return resumable_search(problem, run, path)

    return search


def _refuse_without_checkpoints(problem: AnyProblem, settings: Settings) -> None:
    if cause := why_not_one_search(problem, settings, {MAX_DISTANCE}):
        raise InputError(
            f"--checkpoint is for {DEFAULT_SOLVER} on an integrated design with a matrix, and no "
            f"constraint but a maximum distance; {cause}."
        )


def why_not_one_search(problem: AnyProblem, settings: Settings, allowed: set[str]) -> str:
    """Why this is not one branch and bound on a matrix, with only the `allowed` constraints."""
    if others := problem.needs - allowed - {LARGE}:
        return f"this problem has {listed(sorted(others)).replace('-', ' ')}"
    if str(settings.solver).strip().lower() != DEFAULT_SOLVER:
        return f"the solver is {settings.label}"
    if problem.is_sparse:
        return f"this network has over {DENSE_PAIRS:,} pairs, so it is solved without its matrix"
    return "this design is sequential" if settings.sequential else ""


def _mip_variables(problem: AnyProblem, settings: Settings) -> int:
    """The size of the MIP that the solver will build, or 0 if it builds none."""
    solver = settings.solver
    if not isinstance(solver, str) or is_plug_in(solver) or solver.lower().startswith("exec"):
        return 0
    if _is_compiled(solver) or LARGE in problem.needs:  # the latter is refused for its matrix
        return 0
    return mip_variables(problem) // (2 if settings.sequential else 1)


def _needs_a_process(solver: SolverName, variables: int) -> bool:
    """On a large MIP, HiGHS can go for minutes without a look at Ctrl-C or the clock.

    It stays in this process if the user asks for its log, which a worker would discard.
    """
    entry = _built_in(solver)
    is_highs = entry is not None and entry.is_highs and "output_flag" not in str(solver)
    return is_highs and variables > LARGE_MIP and find_spec("fcntl") is not None


def _is_compiled(solver: SolverName) -> bool:
    return (entry := _built_in(solver)) is not None and entry.is_compiled


def _built_in(solver: SolverName) -> BuiltIn | None:
    return BUILT_IN.get(str(solver).partition(",")[0].strip().lower())
