"""Planning a network over a product's whole life."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

from clscbench.api.attempts import Settings, attempt
from clscbench.api.results.lifecycle import LifecycleResult
from clscbench.arguments import checked_arguments
from clscbench.core.answer import INTERRUPTED, Answer
from clscbench.core.remembering import remembering
from clscbench.core.run import checked_gap
from clscbench.errors import InputError
from clscbench.importers.lifecycle.reading import StudySource, read_study
from clscbench.instances.studies import Study
from clscbench.models.lifecycle.designs import DESIGNS, Design, static
from clscbench.models.lifecycle.losses import LifecycleOffer, at_price, dearest, share_collected
from clscbench.models.lifecycle.period_mandate import meet_each_period
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.lifecycle.validation import check_mip_size
from clscbench.models.location.mandate import meet_mandate
from clscbench.models.savings import is_solved, saving_on
from clscbench.results.account import Account, Rival
from clscbench.results.collection import Collection
from clscbench.solvers.matching import default_solver
from clscbench.solvers.spec import SolverName, solver_spec

if TYPE_CHECKING:
    from clscbench.api.starts import StartSource

LEAST_SECONDS = 0.05  # for one solve of a design
OVERTIME = 0.3  # seconds past its share of the limit, after which a design is given up


@checked_arguments
def lifecycle_problem(study: StudySource) -> LifecycleProblem:
    """Read a study as the problem that a solver is given.

    Parameters
    ----------
    study
        As for `lifecycle`.

    Returns
    -------
    LifecycleProblem
        Ready for `lifecycle`, `export` or a solver of your own.

    Raises
    ------
    InputError
        If the study cannot be used, or has a mandate, which is no single problem.
    """
    return read_study(study).without_mandate().problem


@checked_arguments
@remembering()
def lifecycle(
    study: StudySource | LifecycleProblem,
    *,
    reach: float | None = None,
    lost_return_cost: float | None = None,
    collect_at_least: float | str | None = None,
    collect_each_period: bool | None = None,
    designs: bool = True,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    isolated: bool = False,
    gap: float | str | None = None,
    progress: bool = False,
    start: StartSource | None = None,
) -> LifecycleResult:
    """Find which sites to open and close in each period, and what planning ahead is worth.

    Parameters
    ----------
    study
        A TOML file, or a dict with its keys; docs/lifecycle.md lists them. In a dict, `instance`
        may also be an `Instance` or a DataFrame, and a curve an array. Or a `LifecycleProblem`.
    reach, lost_return_cost, collect_at_least
        As for `solve`. They replace the study's own, for every product.
    collect_each_period
        True if the mandate holds in each period, and not just over all of them together.
    designs
        Also find the static, myopic and sequential designs, with the default solver. They are
        left out under a mandate.
    solver
        As for `solve`. By default "branch-and-bound", or for capacities and counts "highs",
        and "highs-direct" if the study is large.
    time_limit
        In seconds, for the plan. The designs then share as much again.
    seed, isolated, gap, progress
        As for `solve`.
    start
        As for `solve`, or a `LifecycleResult`, or a `Plan` for each period. A plan for one period
        is kept in all. The simpler designs do not use it.

    Returns
    -------
    LifecycleResult
        Its `status` is "optimal", "feasible", "infeasible" or "no_solution".

    Raises
    ------
    InputError
        If the study cannot be used, or the solver does not handle it.
    CheckError
        If the solver hands in an infeasible plan or a false bound.
    """
    losses = {
        "reach": reach,
        "lost_return_cost": lost_return_cost,
        "collect_at_least": collect_at_least,
        "collect_each_period": collect_each_period,
    }
    if not isinstance(study, LifecycleProblem):
        read = read_study(study, None if solver is None else _is_mip(solver), **losses)
    elif any(value is not None for value in losses.values()):
        raise InputError("a LifecycleProblem already has its costs; give the study itself")
    else:
        read = Study("the problem", study)
    solver = default_solver(read.problem) if solver is None else solver
    settings = Settings(solver, time_limit, seed, isolated, progress, gap)
    given = None
    if start is not None:
        from clscbench.api.starts import checked_start

        if read.collect_at_least is not None:
            raise InputError("a mandate takes many solves, so it has no --start")
        given = checked_start(start, read.problem, read.name, Account(read).labels)

    def solved(
        problem: LifecycleProblem, by: SolverName, seconds: float | None, **changes: Any
    ) -> Answer:
        if _is_mip(by):
            check_mip_size(problem.streams, problem.n_sites)
        changed = replace(settings, solver=by, time_limit=seconds, **changes)
        return attempt(problem, read.name, changed)

    wanted_gap, steps = checked_gap(gap), list[bool]()

    def step(problem: LifecycleProblem) -> Answer:
        found = solved(problem, solver, time_limit, start=given and given.plan)
        steps.append(is_solved(found, wanted_gap))
        return found

    answer, account = _planned(read, step)
    if account.collection:
        collection = account.collection._replace(
            is_solved=all(steps), is_cheapest=is_solved(answer, wanted_gap)
        )
        account = replace(account, collection=collection)
    rivals: dict[str, Rival] = {}
    if designs and answer.plan and read.collect_at_least is None and answer.reason != INTERRUPTED:
        try:
            for name, design in DESIGNS.items():
                # Starting a process for each period would take longer than most of these solves.
                in_process = partial(solved, isolated=False)
                rivals[name] = _rival(
                    read.problem, design, in_process, time_limit, answer, wanted_gap
                )
        except KeyboardInterrupt:
            answer = replace(answer, reason=INTERRUPTED)
    account = replace(account, solver=settings.label, rivals=rivals, start=given)
    return LifecycleResult(**vars(answer), account=account)


def _is_mip(solver: SolverName) -> bool:
    entry = solver_spec(solver).built_in if isinstance(solver, str) else None
    return entry is not None and not entry.is_compiled


def _planned(study: Study, solved: Callable[[LifecycleProblem], Answer]) -> tuple[Answer, Account]:
    problem, share = study.problem, study.collect_at_least
    if share is not None and study.collect_each_period:
        answer, flows, free = meet_each_period(problem, share, solved)
        whole_life = share_collected(problem, flows) if answer.plan else None
        mandate = Collection(whole_life, share, free, each_period=True)
        return answer, Account(study, answer.plan or (), flows, mandate)

    def solve_at(price: float) -> tuple[Answer, LifecycleOffer | None]:
        answer = solved(at_price(problem, price))
        return answer, answer.plan and LifecycleOffer(problem, answer.plan, price)

    answer, offer, collected, curve = meet_mandate(share, solve_at, dearest(problem))
    if offer is None or collected is None:
        return answer, Account(study, collection=Collection(None, share, curve) if curve else None)
    may_lose = any(stream.lost_cost is not None for stream in problem.streams)
    collection = Collection(offer.choices.share(collected), share, curve) if may_lose else None
    return answer, Account(study, answer.plan, offer.flows(collected), collection)


def _rival(
    problem: LifecycleProblem,
    design: Design,
    solved: Callable[[LifecycleProblem, SolverName, float | None], Answer],
    time_limit: float | None,
    planned: Answer,
    gap: float | None,
) -> Rival:
    answers: list[Answer] = []
    started = perf_counter()

    def solve_part(part: LifecycleProblem, parts_left: int) -> Answer:
        if (
            time_limit
            and sum(answer.seconds for answer in answers) > time_limit / len(DESIGNS) + OVERTIME
        ):
            answers.append(Answer("no_solution"))
            return answers[-1]
        seconds = time_limit and time_limit / len(DESIGNS) - (perf_counter() - started)
        seconds = None if seconds is None else max(LEAST_SECONDS, seconds / parts_left)
        try:
            answers.append(solved(part, default_solver(part, whole=problem), seconds))
        except InputError as refusal:  # too large for a MIP, though the plan's solver took it
            logging.getLogger("clscbench").warning("No %s design: %s", design.__name__, refusal)
            answers.append(Answer("no_solution"))
        if answers[-1].reason == INTERRUPTED:
            raise KeyboardInterrupt
        return answers[-1]

    if (plans := design(problem, solve_part)) is None:
        # A step may be infeasible only because the one before was cut short.
        if all(is_solved(answer, gap) for answer in answers):
            return Rival(answers[-1].status, is_solved=True)
        return Rival("no_solution")
    is_proven = all(answer.status == "optimal" for answer in answers)
    plans_checked, costs = problem.checked(plans)
    is_done = all(is_solved(answer, gap) for answer in answers)
    # Only the static design is a single solve. In the others, a better step may cost more later.
    bound = costs.total if is_done else answers[0].lower_bound if design is static else None
    saving = saving_on(costs.total, bound, planned, gap)
    status = "optimal" if is_proven else "feasible"
    return Rival(status, costs.total, plans_checked, saving, is_done)
