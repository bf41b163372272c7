"""Solving one network."""

from __future__ import annotations

from dataclasses import replace
from numbers import Real

from numpy.typing import ArrayLike

from clscbench.arguments import checked_arguments
from clscbench.errors import InputError
from clscbench.instances.cases import LocationCase
from clscbench.instances.known_values import PUBLISHED
from clscbench.instances.loading import as_instance
from clscbench.instances.unused import unused_data
from clscbench.models.answer import INTERRUPTED, Answer
from clscbench.models.constraints import NO_CONSTRAINTS, Constraints
from clscbench.models.instance import DEFAULT_ALPHA, DEFAULT_BETA, DEFAULT_GAMMA, Instance
from clscbench.models.problem import Problem
from clscbench.models.recorder import Recorder
from clscbench.models.run import Design
from clscbench.models.sequential import design_of
from clscbench.models.tolerances import PROOF_TOLERANCE
from clscbench.readers.reading import Source
from clscbench.reports.network.network import Network
from clscbench.reports.network.question import Question
from clscbench.reports.network.result import Result, result_of
from clscbench.solvers.abilities import handled_by
from clscbench.solvers.built_in import BUILT_IN
from clscbench.solvers.compiled import compile_for
from clscbench.solvers.execution import Attempt, check_settings
from clscbench.solvers.loading import load_solver
from clscbench.solvers.matching import default_solver, refuse_unhandled
from clscbench.solvers.spec import SolverName, solver_spec


@checked_arguments
def solve(
    problem: Problem | Instance | Source,
    model: str | None = None,
    *,
    alpha: ArrayLike | None = None,
    beta: ArrayLike | None = None,
    gamma: ArrayLike | None = None,
    saving: ArrayLike | None = None,
    constraints: Constraints | None = None,
    sequential: bool = False,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    isolated: bool = False,
) -> Result:
    """Find the best sites for one network.

    Ctrl-C stops the solver; the result then has its best plan so far, and `reason` says so.

    Parameters
    ----------
    problem
        A `Problem`, or else an `Instance` or anything that `load` takes. A `Problem` already has
        its model, parameters and constraints.
    model
        "cl", "fd", "rd" or "ufl"; by default "cl", or "ufl" for a benchmark file.
    alpha
        α, the returns for each unit delivered; by default the data's, or 0.75.
    beta
        β, the reverse fixed cost over the forward one; by default the data's, or 0.75.
    gamma
        γ, the reverse transport cost over the forward one; 1 by default.
    saving
        s_j, what CL saves at a joint site; by default a quarter of min(f_j, β·f_j).
    constraints
        Site counts, existing sites, a maximum distance or capacities.
    sequential
        Design one direction after the other, in place of both together.
    solver
        A name as for `--solver`, with any options, or a function of a problem and a run. By
        default "branch-and-bound"; for single sourcing "highs", or "multistart" if it is large.
    time_limit
        In seconds; None for no limit.
    seed
        For a solver's random numbers.
    isolated
        Run any solver but our compiled ones in a process of its own, which is killed if it
        overruns its limit. The command does.

    Returns
    -------
    Result
        Its `status` is "optimal", "feasible", "infeasible" or "no_solution".

    Raises
    ------
    InputError
        If an argument or a file cannot be used, or the solver does not handle the constraints.
    CheckError
        If the solver hands in an infeasible plan or a false bound.
    """
    instance, question = None, Question()
    if not isinstance(problem, Problem):
        instance = as_instance(problem)
        problem = instance.problem(
            model, alpha=alpha, beta=beta, gamma=gamma, saving=saving, constraints=constraints
        )
        question = _question(instance, problem.model, (alpha, beta, gamma), constraints)
    elif any(value is not None for value in (model, alpha, beta, gamma, saving, constraints)):
        raise InputError("a Problem already has its model, parameters and constraints")
    design, name = design_of(problem.model, sequential), question.instance or "the problem"
    check_settings(time_limit, seed)
    solver = default_solver(problem) if solver is None else solver
    if isolated and not _is_compiled(solver):
        from clscbench.api.guarded import solve_guarded

        answer = solve_guarded(problem, name, sequential, solver_spec(solver), time_limit, seed)
    else:
        answer = _solve_here(problem, name, design, solver, time_limit, seed)
    if instance and problem.needs and not sequential:
        question = _with_known_value(question, instance, problem.model, saving, answer)
    question = replace(
        question,
        size=(problem.n_customers, problem.n_sites),
        model=problem.model,
        mode="sequential" if sequential else "integrated",
        solver=_label(solver),
    )
    return result_of(answer, question, answer.plan and Network.of(problem, answer.plan, instance))


def _solve_here(
    problem: Problem,
    name: str,
    design: Design,
    solver: SolverName,
    time_limit: float | None,
    seed: int,
) -> Answer:
    if callable(solver):
        spec, function = None, solver
    else:
        function = load_solver(spec := solver_spec(solver))
    declared = handled_by(function) if spec is None or spec.handles is None else spec.handles
    refuse_unhandled(_label(solver), spec.kind if spec else "", declared, problem.needs, name)
    if spec and spec.built_in and spec.built_in.is_compiled and not problem.plain_infeasibility():
        compile_for(spec.built_in, problem.needs)
    attempt = Attempt(Recorder(problem), time_limit, seed)
    try:
        return attempt.execute(function, design)
    except KeyboardInterrupt:
        return attempt.cut_short(INTERRUPTED)


def _is_compiled(solver: SolverName) -> bool:
    entry = BUILT_IN.get(str(solver).partition(",")[0].strip().lower())
    return entry is not None and entry.is_compiled


def _label(solver: SolverName) -> str:
    return solver if isinstance(solver, str) else getattr(solver, "__name__", "the solver")


def _with_known_value(
    question: Question, instance: Instance, model: str, saving: ArrayLike | None, answer: Answer
) -> Question:
    if saving is not None or (model != "ufl" and None in question.parameters.values()):
        return question
    alpha, beta, gamma = question.parameters.values()
    case = LocationCase(
        instance, model, False, alpha, beta, gamma, constraints=question.constraints
    )
    if (known := case.known()) is None:
        return question
    kind = "optimum" if known.proven else "best plan known"
    note = f"The {'published ' * (known.source == PUBLISHED)}{kind} costs {known.value:,.12g}."
    if answer.objective is not None and answer.objective < known.value * (1 - PROOF_TOLERANCE):
        note += " This plan beats it: a new record, which --out DIR saves."
    return replace(question, notes=(*question.notes, note))


def _question(
    instance: Instance,
    model: str,
    values: tuple[ArrayLike | None, ...],
    constraints: Constraints | None,
) -> Question:
    defaults = {
        "alpha": DEFAULT_ALPHA if instance.return_rate is None else None,
        "beta": DEFAULT_BETA if instance.reverse_fixed_cost is None else None,
        "gamma": DEFAULT_GAMMA,
    }
    parameters: dict[str, float | None] = dict.fromkeys(defaults)
    for (name, default), value in zip(defaults.items(), values, strict=True):
        if model != "ufl" and (value is None or isinstance(value, Real)):
            parameters[name] = default if value is None else float(value)
    return Question(
        instance.name,
        parameters=parameters,
        constraints=constraints or NO_CONSTRAINTS,
        notes=instance.notes,
        warnings=instance.warnings,
        unused=tuple(unused_data(instance, model, constraints)),
        origin=instance.origin,
    )
