"""Sequential design: one direction at a time, each as a UFL with that direction's constraints."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from clscbench.core.answer import Answer, Progress
from clscbench.core.arrays import Floats, read_only
from clscbench.core.recorder import Recorder
from clscbench.core.run import Design, Run, Solver, at_once
from clscbench.errors import CheckError, InputError
from clscbench.models.location.direction import Direction
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem, is_big, of_valid_parts
from clscbench.models.location.validation import no_returns


def design_of(model: str, sequential: bool) -> Design:
    if sequential and model == "ufl":
        raise InputError("ufl has one direction, so it has no sequential design")
    return sequentially if sequential else at_once


def sequentially(solver: Solver, run: Run, recorder: Recorder) -> Plan | None:
    """FD and RD solve their dominant direction, then the other on its sites. CL solves both apart.

    The bound is one on the cost of this design, given the plan of the first stage. In CL it has the
    saving of the plan in hand, so it tells how well the two stages are solved.
    """
    problem = recorder.problem
    assert isinstance(problem, Problem)
    everywhere = range(problem.n_sites)
    leader, follower = problem.directions[:: -1 if problem.model == "rd" else 1]
    if problem.model != "cl":
        leader = _making_room(leader, follower)
    first = _first_stage(solver, _one_way(problem, leader, everywhere), run, recorder)
    if first.status == "infeasible":
        recorder.report_infeasible(_in_terms_of(leader, first.reason))
    if first.plan is None:
        return None
    candidates = everywhere if problem.model == "cl" else first.plan.forward

    def design(second: Plan) -> Plan:
        parts = _part(leader, first.plan, everywhere) | _part(follower, second, candidates)
        return Plan(**parts)  # type: ignore[arg-type]

    adopted: list[Plan] = []

    def adopt(second: Plan) -> None:
        """Each better second stage is the design so far, even where it loses some saving."""
        recorder.adopt(design(second))
        adopted.append(second)

    second = _stage(solver, _one_way(problem, follower, candidates), run, recorder, 1, adopt)
    unchecked = None if second.plan in (None, *adopted[-1:]) else design(second.plan)
    if unchecked:  # like any plan that a solver returns, it is checked once the clock has stopped
        recorder.forget_plan()
    if second.status == "infeasible" and (problem.model == "cl" or first.status == "optimal"):
        given = "" if problem.model == "cl" else f"once the best {leader.name} sites are chosen, "
        hope = given and "; an integrated design may still be feasible"
        recorder.report_infeasible(given + _in_terms_of(follower, second.reason) + hope)
    if second.plan and first.lower_bound is not None and second.lower_bound is not None:
        joint = {*first.plan.forward} & {candidates[j] for j in second.plan.forward}
        saving = problem.saving[sorted(joint)].sum()
        run.report(lower_bound=first.lower_bound + second.lower_bound - saving)
    return unchecked


def _first_stage(solver: Solver, problem: Problem, run: Run, recorder: Recorder) -> Answer:
    """Its sites can stand in for the second stage too, so that Ctrl-C leaves a plan."""
    plans: list[Plan] = []

    def stand_in(plan: Plan) -> None:
        with suppress(CheckError):  # the other direction has constraints of its own
            sites, site_of = plan.forward, plan.forward_assignment
            recorder.adopt(
                Plan(sites, sites, forward_assignment=site_of, reverse_assignment=site_of)
            )

    def note(plan: Plan) -> None:
        """Only a large network's first stage lasts long enough to repay checking each plan."""
        if problem.is_sparse or (is_big(problem) and not plans):
            stand_in(plan)
        plans.append(plan)

    try:
        return _stage(solver, problem, run, recorder, 0.5, note)
    except KeyboardInterrupt:
        if plans:
            stand_in(plans[-1])
        raise


def _making_room(leader: Direction, follower: Direction) -> Direction:
    """The dominant direction must open the other's forced sites, and at least as many sites."""
    count = leader.n_open
    if follower.n_open:
        least, most = count or (0, len(leader.fixed))
        count = max(least, follower.n_open[0]), most
    return leader._replace(n_open=count, must_open=(*leader.must_open, *follower.must_open))


def _one_way(problem: Problem, direction: Direction, sites: Sequence[int]) -> Problem:
    links = direction.links
    is_whole = len(sites) == problem.n_sites
    position = {j: k for k, j in enumerate(sites if direction.must_open or problem.closed else ())}

    def narrowed(array: Floats) -> Floats:
        return array if is_whole else read_only(array.take(sites))

    count = direction.n_open
    return of_valid_parts(
        no_returns(problem.n_customers, len(sites)),
        model="ufl",
        forward_cost=links if is_whole else links.of_sites(np.array(sites)),
        forward_fixed=narrowed(direction.fixed),
        demand=direction.volume,
        customers=problem.customers,
        sites=problem.sites if is_whole else tuple(map(problem.sites.__getitem__, sites)),
        n_forward=count and (count[0], max(count[0], min(count[1], len(sites)))),
        open_forward=tuple(sorted({position[j] for j in direction.must_open})),
        closed=tuple(position[j] for j in problem.closed if j in position),
        max_distance=problem.max_distance,
        forward_capacity=None if direction.capacity is None else narrowed(direction.capacity),
        single_source=problem.single_source and direction.capacity is not None,
    )


def _part(direction: Direction, stage: Plan, sites: Sequence[int]) -> dict[str, object]:
    """A stage's plan as one direction of the whole."""
    assignment = stage.forward_assignment and np.take(sites, stage.forward_assignment)
    return {
        direction.name: [sites[j] for j in stage.forward],
        f"{direction.name}_assignment": assignment,
    }


def _in_terms_of(direction: Direction, cause: str) -> str:
    """A stage takes its direction for the forward one."""
    if direction.name == "forward":
        return cause
    for noun in ("site", "capacity"):
        cause = cause.replace(f"forward {noun}", f"reverse {noun}")
    return cause.replace("of demand", "of returns")


def _stage(
    solver: Solver,
    problem: Problem,
    run: Run,
    recorder: Recorder,
    share: float,
    on_plan: Callable[[Plan], None],
) -> Answer:
    """Solve a part of the problem on the same clock, in a share of the time left."""
    if cause := problem.plain_infeasibility():
        return Answer("infeasible", reason=cause)
    passed_on: Plan | None = None

    def on_progress(_: Progress, plan: Plan | None) -> None:
        nonlocal passed_on
        if plan is not None and plan is not passed_on:
            on_plan(passed_on := plan)

    limit = None if run.time_limit is None else share * run.time_left
    stage_recorder = Recorder(problem, recorder.clock, on_progress)
    stage = Run(problem, time_limit=limit, seed=run.seed, recorder=stage_recorder)
    stage.gap = run.gap
    plan = solver(problem, stage)
    stage_recorder.record(plan, None, stage_recorder.elapsed)
    answer = stage_recorder.answer(stage_recorder.elapsed, stage.iterations, stage.nodes)
    if answer.iterations is not None:
        run.iterations = (run.iterations or 0) + answer.iterations
    if answer.nodes is not None:
        run.nodes = (run.nodes or 0) + answer.nodes
    return answer
