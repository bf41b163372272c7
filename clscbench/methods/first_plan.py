"""A quick plan that a solver hands in for a big problem, before it sets itself up.

The sites are put in a random order, or by falling capacity, and the plan opens the first k. A
sample of the customers tells which k costs least. No step reads the whole matrix, unless forbidden
links leave a customer without a site.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from clscbench.core.arrays import Floats, Ints, row_blocks
from clscbench.core.run import Run
from clscbench.models.lifecycle.problem import PERIOD_CAPACITIES, PERIOD_COUNTS, LifecycleProblem
from clscbench.models.location.direction import Direction
from clscbench.models.location.links.costs import FlowCosts
from clscbench.models.location.plan import InvalidPlanError, Plan
from clscbench.models.location.problem import Problem
from clscbench.models.location.validation import NARROW_DIRECTION

SAMPLED_CUSTOMERS, SAMPLED_SITES = 200, 1000
"""Larger samples choose k better, and delay the plan."""
SPARE_CAPACITY = 2.0
"""Capacity over volume. The more there is, the sooner the checker finds the flows."""
PACKING_ROUNDS = 50
"""Of assigning customers under single sourcing, before it gives up."""


def report_first_plan(problem: Problem, run: Run) -> None:
    _report_first_feasible(_plans(problem), run)


def report_static_plan(problem: LifecycleProblem, run: Run) -> None:
    _report_first_feasible(_static_plans(problem), run)


def _report_first_feasible(candidates: Iterator[Plan | list[Plan]], run: Run) -> None:
    """Hand in the first candidate that the checker accepts.

    There may be none, where forbidden links meet counts or capacities, or single sourcing is tight.
    """
    for plan in candidates:
        with suppress(InvalidPlanError):
            run.report(plan)
            return


def _plans(problem: Problem) -> Iterator[Plan]:
    """A plan, and then the same with a site for each customer who has none in reach."""
    usable = _shuffled(np.delete(np.arange(problem.n_sites), problem.closed))
    directions, narrow = problem.directions, NARROW_DIRECTION.get(problem.model)
    # A site that is forced open in either direction counts against both, so it comes first.
    is_forced = np.isin(usable, (*problem.open_forward, *problem.open_reverse))
    usable = np.r_[usable[is_forced], usable[~is_forced]]
    sites: list[Ints] = [usable[:0]] * 2
    for extend in (_opened, _within_reach):
        # The direction whose sites the other must share goes first.
        for d in sorted(range(len(directions)), key=lambda d: d != narrow):
            given = np.union1d(sites[d], sites[1 - d]) if narrow == 1 - d else sites[d]
            if narrow == d and (count := directions[1 - d].n_open):
                least, most = directions[d].n_open or (1, problem.n_sites)
                limited = directions[d]._replace(n_open=(least, min(most, count[1])))
                sites[d] = extend(limited, given, usable)
            else:
                sites[d] = extend(directions[d], given, usable)
        assignments = {
            f"{direction.name}_assignment": _assignment(direction, opened)
            for direction, opened in zip(directions, sites, strict=False)
            if problem.single_source and direction.capacity is not None
        }
        yield Plan(sites[0].tolist(), sites[1].tolist(), **assignments)


def _opened(direction: Direction, given: Ints, usable: Ints) -> Ints:
    """The `given` and the forced sites, and as many more as pay or are needed."""
    forced = np.union1d(given, np.array(direction.must_open, np.int64))
    others = usable[~np.isin(usable, forced)]
    least, most = direction.n_open or (1, len(usable))
    if (capacity := direction.capacity) is not None:
        others = others[np.argsort(-capacity[others], kind="stable")]
        room = capacity[np.r_[forced, others]].cumsum()
        least = max(least, 1 + int(room.searchsorted(SPARE_CAPACITY * direction.volume.sum())))
    order: Ints = np.r_[forced, others][:most]
    sample, sites = _sample(len(direction.volume)), order[:SAMPLED_SITES]
    cost = direction.links.at(sample[:, None], sites) * (len(direction.volume) / len(sample))
    return order[: max(least, len(forced), _best_count(cost, direction.fixed[sites]))]


def _within_reach(direction: Direction, given: Ints, usable: Ints) -> Ints:
    """The `given` sites, and the nearest usable one for each customer who has no link to them."""
    is_unserved = _nearest(direction, given) < 0
    if not is_unserved.any():
        return given
    return np.union1d(given, _nearest(direction, np.sort(usable))[is_unserved])


def _nearest(direction: Direction, among: Ints) -> Ints:
    """Each customer's cheapest of these sites, or -1 if it has no link to any."""
    from clscbench.methods.large.links import links_of  # it imports SciPy, which is slow

    flows = direction.links
    if isinstance(flows, FlowCosts):
        site, unit_cost = links_of(flows.unit).nearest(1, among)
        return np.where(unit_cost[:, 0] <= flows.limit, site[:, 0], -1)
    blocks = (flows.matrix[rows].take(among, axis=1) for rows in row_blocks(*flows.shape))
    sites = [np.where(cost.min(axis=1) < np.inf, among[cost.argmin(axis=1)], -1) for cost in blocks]
    return np.concatenate(sites)


def _assignment(direction: Direction, sites: Ints) -> list[int] | None:
    """A site for each customer within the capacities, or None if this finds none.

    In each round, every waiting customer asks the cheapest site that has room. A site accepts
    those who ask it in order of falling volume, for as long as they fit.
    """
    assert direction.capacity is not None
    volume, room = direction.volume, direction.capacity[sites]
    waiting, site = np.argsort(-volume, kind="stable"), np.empty(len(volume), np.int64)
    for _ in range(PACKING_ROUNDS):
        asked = np.empty(len(waiting), np.int64)
        for rows in row_blocks(len(waiting), len(direction.fixed)):
            cost = direction.cost[waiting[rows]].take(sites, axis=1)
            cost[volume[waiting[rows], None] > room] = np.inf
            if np.isinf(cost.min(axis=1)).any():
                return None
            asked[rows] = cost.argmin(axis=1)
        order = asked.argsort(kind="stable")
        queue, asked = waiting[order], asked[order]
        ahead = volume[queue].cumsum() - volume[queue]
        is_taken = ahead - ahead[asked.searchsorted(asked)] + volume[queue] <= room[asked]
        site[queue[is_taken]] = sites[asked[is_taken]]
        room = (room - np.bincount(asked, volume[queue] * is_taken, len(sites))).clip(0)
        if is_taken.all():
            return [*site.tolist()]
        waiting = waiting[np.sort(order[~is_taken])]
    return None


def _static_plans(problem: LifecycleProblem) -> Iterator[list[Plan]]:
    """Plans that keep the same sites in all periods. The last opens every site that may open."""
    may_open, must_open = problem.may_open.copy(), problem.must_open.copy()
    if (narrow := NARROW_DIRECTION.get(problem.model)) is not None:
        may_open[:, narrow] &= may_open[:, 1 - narrow]
        must_open[:, 1 - narrow] |= must_open[:, narrow]
    is_chosen = np.zeros(problem.n_sites, bool)
    usable = np.flatnonzero(may_open.min(axis=0).max(axis=0))  # throughout, in some direction
    if len(sites := _shuffled(usable)[:SAMPLED_SITES]):
        sample = _sample(problem.n_customers)
        weight = np.zeros(len(sample))
        for stream in problem.streams:
            weight += stream.rate * problem.discount @ stream.volume[:, sample]
        cost = problem.unit_cost[sample[:, None], sites]
        weight *= problem.n_customers / len(sample)
        np.multiply(cost, weight[:, None], out=cost, where=cost < np.inf)
        fixed = (problem.fixed * problem.discount.sum() + problem.opening).sum(axis=0)
        if problem.needs & {PERIOD_COUNTS, PERIOD_CAPACITIES}:
            yield from _limited_plans(problem, must_open, *_greedy(sites, cost, fixed[sites]))
        is_chosen[sites[: _best_count(cost, fixed[sites])]] = True
    for is_open in (must_open | (is_chosen & may_open), may_open):
        yield [Plan(*(row.nonzero()[0].tolist() for row in period)) for period in is_open]


def _limited_plans(
    problem: LifecycleProblem, must_open: np.ndarray, sites: Ints, wanted: int
) -> Iterator[list[Plan]]:
    """Each direction opens the first few `sites`, as near to `wanted` as its limits allow.

    Where counts leave those too little capacity, the next plan takes the largest sites first.
    """
    forced = np.flatnonzero(must_open.any(axis=(0, 1)))
    others, peak = sites[~np.isin(sites, forced)], problem.volume.max(axis=0)
    capacities = [capacity for capacity in problem.capacity if capacity is not None]
    for order in (others, *(others[np.argsort(-cap[others], kind="stable")] for cap in capacities)):
        order, counts = np.r_[forced, order], []
        limits = [count or (0, len(order)) for count in problem.n_open]
        for (least, most), capacity, volume in zip(limits, problem.capacity, peak, strict=True):
            room = np.empty(0) if capacity is None else capacity[order].cumsum()
            needed = 1 + int(room.searchsorted(SPARE_CAPACITY * volume))
            counts.append(min(max(least, wanted, needed, len(forced)), most))
        if (narrow := NARROW_DIRECTION.get(problem.model)) is not None:
            counts[1 - narrow] = min(max(counts), limits[1 - narrow][1])
            counts[narrow] = min(counts)
        yield [Plan(order[: counts[0]], order[: counts[1]])] * problem.n_periods


def _greedy(sites: Ints, cost: Floats, fixed: Floats) -> tuple[Ints, int]:
    """The sites in the order in which the greedy heuristic opens them, and how many it opens."""
    dearest = cost.max(where=cost < np.inf, initial=0) + fixed.max()
    paid, opened = np.full((len(cost), 1), 2 * dearest), list[int]()
    while (savings := np.maximum(paid - cost, 0).sum(axis=0) - fixed).max() > 0:
        opened.append(int(savings.argmax()))
        paid = np.minimum(paid, cost[:, opened[-1:]])
    return np.r_[sites[opened], np.delete(sites, opened)], len(opened)


def _best_count(cost: Floats, fixed: Floats) -> int:
    """The k for which the first k sites cost least, or all of them if none reach every customer."""
    total = np.minimum.accumulate(cost, axis=1).sum(axis=0) + fixed.cumsum()
    return 1 + int(total.argmin()) if total[-1] < np.inf else len(total)


def _sample(n_customers: int) -> Ints:
    return _shuffled(np.arange(n_customers))[:SAMPLED_CUSTOMERS]


def _shuffled(numbers: Ints) -> Ints:
    """A fixed shuffle. Drawing on the run's random numbers would change the search that follows."""
    return np.random.default_rng(0).permutation(numbers)
