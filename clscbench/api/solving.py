"""Solving one network."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from numpy.typing import ArrayLike

from clscbench.api.attempts import Settings, attempt
from clscbench.api.results.location import Result, result_of
from clscbench.arguments import checked_arguments, checked_share, path_or_stream
from clscbench.core.answer import Answer
from clscbench.core.remembering import remembering
from clscbench.core.run import checked_gap
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.errors import InputError
from clscbench.importers.loading import as_instance
from clscbench.importers.networks.assumptions import assumed_figures, assumptions_sentence
from clscbench.importers.networks.unused import unused_data
from clscbench.importers.tables.sources import Source
from clscbench.instances.built_in import is_built_in
from clscbench.instances.known_values import PUBLISHED
from clscbench.kinds.location.case import LocationCase
from clscbench.models.location.constraints import (
    NO_CONSTRAINTS,
    SITE_LISTS,
    Constraints,
    flag_of,
    laid_over,
    without_returns,
)
from clscbench.models.location.distances import distance_note, distance_source, distance_unit
from clscbench.models.location.instance import (
    DEFAULT_ALPHA,
    DEFAULT_BETA,
    DEFAULT_GAMMA,
    Instance,
    losses_of,
)
from clscbench.models.location.mandate import meet_mandate
from clscbench.models.location.problem import Problem
from clscbench.models.location.reach import Losses, LossyOffer
from clscbench.models.location.sequential import design_of
from clscbench.models.savings import is_solved
from clscbench.results.collection import Collection
from clscbench.results.network import Network
from clscbench.results.question import Question
from clscbench.solvers.matching import default_solver
from clscbench.solvers.spec import SolverName
from clscbench.wording import listed

if TYPE_CHECKING:
    from clscbench.api.starts import StartSource


@checked_arguments
@remembering()
def solve(
    problem: Problem | Instance | Source,
    model: str | None = None,
    *,
    alpha: ArrayLike | None = None,
    beta: ArrayLike | None = None,
    gamma: ArrayLike | None = None,
    saving: ArrayLike | None = None,
    constraints: Constraints | None = None,
    reach: float | None = None,
    lost_return_cost: float | None = None,
    collect_at_least: float | str | None = None,
    sequential: bool = False,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    isolated: bool = False,
    gap: float | str | None = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    start: StartSource | None = None,
    certificate: str | os.PathLike[str] | None = None,
    proof: str | os.PathLike[str] | BinaryIO | None = None,
    overwrite: bool = False,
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
    reach
        A return d away from its site comes back with a chance of ρ = exp(−d / reach).
    lost_return_cost
        P, for each return that is not collected. None is collected at a higher cost.
    collect_at_least
        A mandate on the share of the returns that is collected, as 0.6 or "60%". It takes some
        twenty solves, each with the time limit, and may leave a gap.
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
        overruns its limit. The command does, and HiGHS gets one for a large model in any case.
        On Windows it stays in this process.
    gap
        Stop once the plan is proven to be within this share of the optimum, as 0.001 or "0.1%".
    progress
        Show the time, plan and gap of a long solve on standard error. The command does.
    checkpoint
        A file in which a long proof is kept every minute and when it stops. If it exists, the
        proof goes on from there. Only plain problems have one; see docs/solvers.md.
    start
        A feasible plan to begin from, so that the answer is no worse: a `Plan`, a `Result`, a file
        or folder that `solve` wrote, a table of sites or a list of them. See docs/starts.md.
    certificate
        A folder for a proof of the lower bound, which `verify` checks. See docs/certificates.md.
    proof
        A file, a named pipe or a binary stream for that proof, uncompressed, instead of proof.gz.
    overwrite
        Replace an earlier certificate.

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
    instance, question, losses = None, Question(), None
    share = (
        None if collect_at_least is None else checked_share("--collect-at-least", collect_at_least)
    )
    lossy = {"reach": reach, "lost_return_cost": lost_return_cost, "collect_at_least": share}
    if not isinstance(problem, Problem):
        instance = as_instance(problem)
        problem = instance.problem(
            model, alpha=alpha, beta=beta, gamma=gamma, saving=saving, constraints=constraints
        )
        question = _question(instance, problem.model, (alpha, beta, gamma), constraints, reach)
        figures = {"alpha": alpha, "beta": beta, "gamma": gamma, "saving": saving}
        figures |= {} if share is None else {"lost_return_cost": lost_return_cost}
        question = replace(question, assumed=_assumed(instance, problem.model, figures))
        if any(value is not None for value in lossy.values()):
            losses = _losses(instance, problem, alpha, reach, lost_return_cost, share, sequential)
    elif any(
        v is not None for v in (model, alpha, beta, gamma, saving, constraints, *lossy.values())
    ):
        raise InputError("a Problem already has its model, parameters and constraints")
    solver = default_solver(problem) if solver is None else solver
    design = design_of(problem.model, sequential)
    settings = Settings(solver, time_limit, seed, isolated, progress, gap, design, checkpoint)
    name = question.instance or "the problem"
    if checkpoint is not None and share is not None:
        raise InputError("--collect-at-least takes many solves, so it has no --checkpoint")
    if start is not None:
        from clscbench.api.starts import checked_start

        if share is not None:
            raise InputError("--collect-at-least takes many solves, so it has no --start")
        if sequential:
            raise InputError("--start is for an integrated design; leave out --sequential")
        given = checked_start(start, losses.problem() if losses else problem, name)
        question, settings = replace(question, start=given), replace(settings, start=given.plan)
    solved = partial(attempt, name=name, settings=settings)
    if certificate is not None:
        from clscbench.api.certificates import certified_attempt
        from clscbench.certificates.writing import Certificate

        if losses:
            flags = listed(flag_of(name) for name, value in lossy.items() if value is not None)
            raise InputError(f"--certificate does not cover lost returns; leave out {flags}")
        target = path_or_stream("proof", proof, "writable")
        place = Certificate(Path(certificate), target, bool(overwrite))
        solved = partial(certified_attempt, name=name, settings=settings, certificate=place)
    elif proof is not None:
        raise InputError("--proof needs --certificate DIR, for the problem that the proof is about")
    question = replace(
        question,
        size=(problem.n_customers, problem.n_sites),
        model=problem.model,
        mode="sequential" if sequential else "integrated",
        solver=settings.label,
        losses={name: float(value) for name, value in lossy.items() if value is not None},
    )
    if losses:
        return _with_losses(losses, share, solved, question, instance, checked_gap(gap))
    answer = solved(problem)
    if instance and problem.needs and not sequential and (instance.layout or not problem.is_sparse):
        question = _with_known_value(question, instance, problem.model, saving, answer)
    return result_of(answer, question, answer.plan and Network.of(problem, answer.plan, instance))


def _losses(
    instance: Instance,
    problem: Problem,
    alpha: ArrayLike | None,
    reach: float | None,
    lost_cost: float | None,
    share: float | None,
    sequential: bool,
) -> Losses:
    if share is not None:
        if reach is None and lost_cost is None:
            raise InputError("--collect-at-least needs --reach: without it, all is collected")
        if sequential:
            raise InputError(
                "--collect-at-least is for an integrated design; leave out --sequential"
            )
        lost_cost = 0.0 if lost_cost is None else lost_cost
    return losses_of(instance, problem, alpha, reach, lost_cost)


def _with_losses(
    losses: Losses,
    share: float | None,
    solved: Callable[[Problem], Answer],
    question: Question,
    instance: Instance | None,
    gap: float | None,
) -> Result:
    steps: list[bool] = []

    def solve_at(price: float) -> tuple[Answer, LossyOffer | None]:
        answer = solved(losses.problem(price))
        steps.append(is_solved(answer, gap))
        return answer, answer.plan and losses.offer(answer.plan, price)

    answer, offer, collected, curve = meet_mandate(share, solve_at, losses.dearest())
    collection = Collection(
        None, share, curve, is_solved=all(steps), is_cheapest=is_solved(answer, gap)
    )
    if offer is None or collected is None:
        return result_of(answer, question, None, collection)
    network = Network.of(losses.certain, answer.plan, instance, returns=offer.flows(collected))
    return result_of(
        answer, question, network, collection._replace(share=offer.choices.share(collected))
    )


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
    reach: float | None,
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
    notes, source = tuple(instance.notes), distance_source(instance)
    is_doubtful = source.kind == "unknown" or (source.is_assumed and instance.geography)
    if is_doubtful and instance.family != "tables":  # whose notes say so already
        notes += (distance_note(instance),)
    limits = laid_over(constraints or NO_CONSTRAINTS, _own_constraints(instance, model))
    for flag, limit in (("--max-distance", limits.max_distance), ("--reach", reach)):
        if limit is not None and source.exists:
            notes += (f"{flag} is in {distance_unit(instance)}.",)
    return Question(
        instance.name,
        parameters=parameters,
        constraints=limits,
        notes=notes,
        warnings=instance.warnings,
        unused=tuple(unused_data(instance, model, constraints, reach is not None)),
        origin=instance.origin,
    )


def _assumed(instance: Instance, model: str, figures: dict[str, Any]) -> tuple[str, ...]:
    """For a user's own data. A built-in instance is there to be solved with the defaults."""
    if instance.family != "tables" and is_built_in(instance.name):
        return ()
    names = assumed_figures(instance, model, [k for k, value in figures.items() if value is None])
    return (assumptions_sentence({name: flag_of(name) for name in names}),) if names else ()


def _own_constraints(instance: Instance, model: str) -> Constraints:
    """Those that the data bring along, with sites by name."""
    limits = without_returns(instance.constraints) if model == "ufl" else instance.constraints
    names: dict[str, Any] = {
        key: [instance.sites[j] if isinstance(j, int) else j for j in getattr(limits, key)]
        for key in SITE_LISTS
    }
    return replace(limits, **names)
