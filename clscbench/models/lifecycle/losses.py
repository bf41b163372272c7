"""What a plan for several periods could collect, for its share and for a mandate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.models.lifecycle.checker import (
    LifecycleCosts,
    Movement,
    collecting,
    movements,
    priced,
)
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.collection import Choices
from clscbench.models.location.mandate import Offer
from clscbench.models.location.plan import Plan


def at_price(problem: LifecycleProblem, price: float | Floats) -> LifecycleProblem:
    """With a further price on each lost return: one number, or one for each period.

    A mandate counts units whenever they come back, so its price is not discounted.
    """
    if not np.any(price):
        return problem
    streams = tuple(
        stream
        if stream.lost_cost is None
        else stream._replace(lost_cost=stream.lost_cost + price / problem.discount)
        for stream in problem.streams
    )
    return replace(problem, streams=streams)


def dearest(problem: LifecycleProblem) -> float:
    total = (problem.fixed + problem.opening + problem.closing).sum() * problem.discount.sum()
    furthest = problem.unit_cost.max(where=np.isfinite(problem.unit_cost), initial=0)
    for stream in problem.streams:
        lost = 0 if stream.lost_cost is None else stream.lost_cost.max()
        total += stream.volume.sum() * (stream.rate * furthest + stream.processing.max() + lost)
    return float(total)


def share_collected(problem: LifecycleProblem, flows: Sequence[Movement]) -> float:
    """Of the potential returns of all periods together."""
    moved = sum(flow.moved.sum() for flow in flows if problem.streams[flow.stream].direction)
    potential = problem.volume[:, 1].sum()
    return min(1.0, float(moved / potential)) if potential else 1.0


class LifecycleOffer(Offer):
    def __init__(
        self, problem: LifecycleProblem, plans: Sequence[Plan], price: float | Floats = 0.0
    ) -> None:
        self._problem, self._plans = problem, plans
        self._flows = movements(at_price(problem, price), plans)
        by_period: list[list[Movement]] = [[] for _ in plans]
        for flow in self._flows:
            by_period[flow.period].append(flow)
        returns = problem.volume[:, 1].tolist()
        self.period_choices = [*map(self._choices, by_period, returns)]
        collectable, extra, certain, potential = zip(*self.period_choices, strict=True)
        self.choices = Choices(
            np.concatenate(collectable), np.concatenate(extra), sum(certain), sum(potential)
        )

    def _choices(self, flows: list[Movement], potential: float) -> Choices:
        problem = self._problem
        collectable, extra, certain = [np.zeros(0)], [np.zeros(0)], 0.0
        for flow in flows:
            stream = problem.streams[flow.stream]
            if stream.lost_cost is None:
                certain += stream.direction * float(flow.volume.sum())
                continue
            unit, comes_back = collecting(problem, stream, flow.customer, flow.site)
            collectable.append(flow.volume * comes_back)
            extra.append(problem.discount[flow.period] * (unit - stream.lost_cost[flow.period]))
        return Choices(np.concatenate(collectable), np.concatenate(extra), certain, potential)

    def costs(self, collected: Floats) -> LifecycleCosts:
        return priced(self._problem, self._plans, self.flows(collected))

    def flows(self, collected: Floats) -> list[Movement]:
        flows, start = [], 0
        for flow in self._flows:
            if self._problem.streams[flow.stream].lost_cost is not None:
                flow = flow._replace(moved=collected[start : start + len(flow.moved)])
                start += len(flow.moved)
            flows.append(flow)
        return flows
