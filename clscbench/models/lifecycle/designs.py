"""Three simpler ways to plan, each as problems for the same solvers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from clscbench.core.answer import Answer
from clscbench.models.lifecycle.checker import open_sites
from clscbench.models.lifecycle.problem import PERIOD_CAPACITIES, PERIOD_COUNTS, LifecycleProblem
from clscbench.models.location.plan import Plan

Solve = Callable[[LifecycleProblem, int], Answer]
"""Is also told how many solves, this one included, are left of the design."""
Design = Callable[[LifecycleProblem, Solve], list[Plan] | None]


def static(problem: LifecycleProblem, solve: Solve) -> list[Plan] | None:
    """The best single network, open from the first period to the last."""
    if problem.needs & {PERIOD_COUNTS, PERIOD_CAPACITIES}:
        plans = solve(replace(problem, is_static=True), 1).plan
        return plans and list(plans)
    # Without those, it is one period that has the discounted volumes and costs of them all.
    discount = problem.discount
    streams = tuple(
        stream._replace(
            volume=(discount[:, None] * stream.volume).sum(axis=0, keepdims=True),
            lost_cost=None if stream.lost_cost is None else stream.lost_cost[:1],
        )
        for stream in problem.streams
    )
    at_once = replace(
        problem,
        streams=streams,
        discount=np.ones(1),
        fixed=problem.fixed * discount.sum(),
        saving=problem.saving * discount.sum(),
        must_open=problem.must_open.max(axis=0, keepdims=True),
        may_open=problem.may_open.min(axis=0, keepdims=True),
    )
    plans = solve(at_once, 1).plan
    return plans and list(plans) * problem.n_periods


def myopic(problem: LifecycleProblem, solve: Solve) -> list[Plan] | None:
    """Each period's best network, given the one before and the costs of changing it."""
    plans: list[Plan] = []
    for t in range(problem.n_periods):
        now = slice(t, t + 1)
        streams = tuple(
            stream._replace(
                volume=stream.volume[now],
                lost_cost=None if stream.lost_cost is None else stream.lost_cost[now],
            )
            for stream in problem.streams
        )
        period = replace(
            problem,
            streams=streams,
            discount=np.ones(1),
            existing=open_sites(plans[-1:], problem.n_sites)[0] if plans else problem.existing,
            must_open=problem.must_open[now],
            may_open=problem.may_open[now],
        )
        if not (found := solve(period, problem.n_periods - t).plan):
            return None
        plans += found
    return plans


def sequential(problem: LifecycleProblem, solve: Solve) -> list[Plan] | None:
    """The best forward plan for the whole life, and then the best reverse plan given it."""
    must_open, may_open = problem.must_open.copy(), problem.may_open.copy()
    if problem.model == "fd":
        must_open[:, 0] |= must_open[:, 1]
    forward_only = np.array([[True], [False]])
    first = replace(
        problem,
        model="cl",
        streams=tuple(stream for stream in problem.streams if stream.direction == 0),
        saving=np.zeros(problem.n_sites),
        existing=problem.existing & forward_only,
        must_open=must_open & forward_only,
        may_open=may_open & forward_only,
    )
    if not (plans := solve(first, 2).plan):
        return None
    must_open[:, 0] = open_sites(plans, problem.n_sites)[:, 0]
    # FD collects only at forward sites, and the forward plan may have none where nothing is sold.
    is_settled = (problem.volume[:, 0] > 0) | (problem.model != "fd")
    may_open[is_settled, 0] = must_open[is_settled, 0]
    plans = solve(replace(problem, must_open=must_open, may_open=may_open), 1).plan
    return plans and list(plans)


DESIGNS: dict[str, Design] = {design.__name__: design for design in (static, myopic, sequential)}
