"""Prices a plan for several periods straight from the model. No solver shares this code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache, partial
from math import fsum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clscbench.core.arrays import Floats, Ints, row_blocks
from clscbench.core.remembering import remembered
from clscbench.core.tolerances import LOAD_TOLERANCE
from clscbench.models.lifecycle.problem_data import LifecycleData, Stream
from clscbench.models.location.collection import chance
from clscbench.models.location.constraints import count_text
from clscbench.models.location.plan import InvalidPlanError, Plan, refuse_mask

DIRECTIONS = ("forward", "reverse")


@dataclass(frozen=True)
class LifecycleCosts:
    """The terms of the objective. Each has a discounted value for each period.

    Attributes
    ----------
    forward_fixed, reverse_fixed
        Of the open sites.
    saving
        What CL takes off for joint sites.
    opening, closing
        Of the changes since the period before.
    forward_transport, reverse_transport
        Of the deliveries, and of the returns that are collected.
    processing
        Of the returns that are collected.
    lost_returns
        Of those that are not.
    """

    forward_fixed: tuple[float, ...]
    reverse_fixed: tuple[float, ...]
    saving: tuple[float, ...]
    opening: tuple[float, ...]
    closing: tuple[float, ...]
    forward_transport: tuple[float, ...]
    reverse_transport: tuple[float, ...]
    processing: tuple[float, ...]
    lost_returns: tuple[float, ...]

    @property
    def by_period(self) -> tuple[float, ...]:
        """Each period's share of the objective."""
        terms = {field.name: getattr(self, field.name) for field in fields(self)}
        terms["saving"] = [-saving for saving in self.saving]
        return tuple(map(fsum, zip(*terms.values(), strict=True)))

    @property
    def total(self) -> float:
        """The objective."""
        return fsum(self.by_period)


class Movement(NamedTuple):
    """One stream in one period, with an entry for each link in use."""

    period: int
    stream: int
    customer: Ints
    site: Ints
    volume: Floats
    moved: Floats
    """Less than the volume where returns are lost."""


def checked(problem: LifecycleData, plan: Any) -> tuple[tuple[Plan, ...], LifecycleCosts]:
    if not isinstance(plan, list | tuple) or not all(isinstance(entry, Plan) for entry in plan):
        raise InvalidPlanError(f"expected a list with a Plan for each period, got {plan!r:.60}")
    if len(plan) != problem.n_periods:
        raise InvalidPlanError(f"there are {problem.n_periods} periods, and {len(plan)} plans")
    _check_sites(problem, plan)
    plans = tuple(Plan(period.forward, period.reverse) for period in plan)
    return plans, priced(problem, plans, movements(problem, plans))


def open_sites(plans: Sequence[Plan], n_sites: int) -> NDArray[np.bool_]:
    """[t, d, j]"""
    is_open = np.zeros((len(plans), 2, n_sites), bool)
    for t, plan in enumerate(plans):
        is_open[t, 0, list(plan.forward)] = is_open[t, 1, list(plan.reverse)] = True
    return is_open


def movements(problem: LifecycleData, plans: Sequence[Plan]) -> list[Movement]:
    """The cheapest flows."""
    return remembered(partial(_movements, problem, plans), (problem,), tuple(plans), most=2)


def _movements(problem: LifecycleData, plans: Sequence[Plan]) -> list[Movement]:
    @lru_cache(maxsize=4)  # products share their sites, and so do neighbouring periods
    def cheapest_sites(sites: tuple[int, ...], k: int | None, t: int) -> Ints:
        return _cheapest_sites(problem, sites, k, t)

    # Where cost rises with c_ij alone, no stream differs from another.
    kinds = [
        None if stream.lost_cost is None and not np.ptp(stream.processing) else k
        for k, stream in enumerate(problem.streams)
    ]
    found: list[Movement] = []
    for t, plan in enumerate(plans):
        for d, sites in enumerate((plan.forward, plan.reverse)):
            streams = enumerate(problem.streams)
            moving = [k for k, s in streams if s.direction == d and s.volume[t].any()]
            if moving and not sites:
                raise InvalidPlanError(f"period {t + 1}: no {DIRECTIONS[d]} site is open")
            nearest = [
                _to_sites(
                    problem, t, k, cheapest_sites(sites, kinds[k], _first_like(problem, k, t))
                )
                for k in moving
            ]
            is_limited = nearest and problem.capacity[d] is not None
            found += _within_capacity(problem, nearest, sites) if is_limited else nearest
    return found


def priced(
    problem: LifecycleData, plans: Sequence[Plan], flows: Sequence[Movement]
) -> LifecycleCosts:
    now = open_sites(plans, problem.n_sites)
    before = np.concatenate([problem.existing[None], now[:-1]])
    terms = {field.name: np.zeros(problem.n_periods) for field in fields(LifecycleCosts)}
    terms["forward_fixed"], terms["reverse_fixed"] = (now * problem.fixed).sum(axis=2).T
    terms["saving"] = (now.all(axis=1) * problem.saving).sum(axis=1)
    terms["opening"] = ((now & ~before) * problem.opening).sum(axis=(1, 2))
    terms["closing"] = ((before & ~now) * problem.closing).sum(axis=(1, 2))
    for t, k, customer, site, volume, moved in flows:
        stream = problem.streams[k]
        transport = stream.rate * (moved * problem.unit_cost[customer, site]).sum()
        terms[f"{DIRECTIONS[stream.direction]}_transport"][t] += transport
        terms["processing"][t] += (moved * stream.processing[site]).sum()
        if stream.lost_cost is not None:
            terms["lost_returns"][t] += stream.lost_cost[t] * (volume - moved).sum()
    return LifecycleCosts(*(tuple((term * problem.discount).tolist()) for term in terms.values()))


def collecting(
    problem: LifecycleData, stream: Stream, customer: Ints, site: Ints
) -> tuple[Floats, Floats]:
    """On these links, the cost of collecting a unit and the share that would come back."""
    cost = stream.rate * problem.unit_cost[customer, site] + stream.processing[site]
    distance = cost if problem.distance is None else problem.distance[customer, site]
    return cost, chance(distance, stream.reach)


def _first_like(problem: LifecycleData, k: int, t: int) -> int:
    """The first period in which the stream's unit costs are those of period t."""
    lost = problem.streams[k].lost_cost
    return 0 if lost is None else int((lost == lost[t]).argmax())


def _cheapest_sites(problem: LifecycleData, sites: tuple[int, ...], k: int | None, t: int) -> Ints:
    """Each customer's cheapest for stream k in period t or, without a stream, their nearest."""
    opened, n = np.array(sites), problem.n_customers
    cost = None if k is None else problem.unit_costs(problem.streams[k], t, sites)
    site = np.empty(n, np.int64)
    for rows in row_blocks(n, len(sites)):
        unit = problem.unit_cost[rows].take(opened, axis=1)
        # Returns that are not worth collecting cost the same anywhere; they go by the nearest site.
        if cost is not None:
            unit[cost[rows] > cost[rows].min(axis=1, keepdims=True)] = np.inf
        site[rows] = opened[unit.argmin(axis=1)]
    return site


def _to_sites(problem: LifecycleData, t: int, k: int, site_of: Ints) -> Movement:
    stream = problem.streams[k]
    customer = np.flatnonzero(stream.volume[t])
    site, volume = site_of[customer], stream.volume[t, customer]
    if (is_stranded := np.isinf(problem.unit_cost[customer, site])).any():
        raise InvalidPlanError(
            f"period {t + 1}: no open {DIRECTIONS[stream.direction]} site can serve customer "
            f"{problem.customers[customer[is_stranded.argmax()]]!r}"
        )
    if stream.lost_cost is None:
        return Movement(t, k, customer, site, volume, volume)
    unit, comes_back = collecting(problem, stream, customer, site)
    return Movement(
        t, k, customer, site, volume, volume * comes_back * (unit < stream.lost_cost[t])
    )


def _within_capacity(
    problem: LifecycleData, nearest: list[Movement], sites: tuple[int, ...]
) -> Iterator[Movement]:
    """The products of one period and direction share the sites' capacities."""
    from clscbench.models.location.split_flows import cheapest_shares

    t, d = nearest[0].period, problem.streams[nearest[0].stream].direction
    capacity = problem.capacity[d]
    assert capacity is not None
    load = sum(np.bincount(flow.site, flow.volume, problem.n_sites) for flow in nearest)
    if (load <= capacity * (1 + LOAD_TOLERANCE)).all():
        yield from nearest
        return
    unit = [
        problem.unit_costs(problem.streams[flow.stream], t, sites)[flow.customer]
        for flow in nearest
    ]
    volume = np.concatenate([flow.volume for flow in nearest])
    found = cheapest_shares(np.vstack(unit) * volume[:, None], volume, capacity[list(sites)])
    if found is None:
        raise InvalidPlanError(
            f"period {t + 1}: the open {DIRECTIONS[d]} sites cannot take the volume of "
            f"{volume.sum():,.12g} over the allowed links"
        )
    row, column, share = found
    for flow in nearest:
        in_flow = (row >= 0) & (row < len(flow.customer))
        amount = share[in_flow] * flow.volume[row[in_flow]]
        ends = flow.customer[row[in_flow]], np.array(sites)[column[in_flow]]
        yield Movement(t, flow.stream, *ends, amount, amount)
        row = row - len(flow.customer)


def _check_sites(problem: LifecycleData, plans: Sequence[Plan]) -> None:
    m, volume = problem.n_sites, problem.volume
    for t, d in np.ndindex(volume.shape):
        name = DIRECTIONS[d]
        refuse_mask(plans[t], name, m)
        sites = getattr(plans[t], name)
        for site in (site for site in sites[:1] + sites[-1:] if not 0 <= site < m):
            raise InvalidPlanError(f"period {t + 1}: {name} site {site} is outside 0 to {m - 1}")
        least, most = count = problem.n_open[d] or (0, m)
        if not (least if volume[t, d] else 0) <= len(sites) <= most:
            raise InvalidPlanError(
                f"period {t + 1}: {len(sites)} {name} sites are open, and {count_text(count)} "
                "must be"
            )
    now = open_sites(plans, m)
    is_narrow = np.array([[problem.model == "rd"], [problem.model == "fd"]])
    for is_wrong, fault in (
        (problem.must_open & ~now, "must be open as a {} site"),
        (now & ~problem.may_open, "may not open as a {} site"),
        (is_narrow & now & ~now[:, ::-1], f"is only a {{}} site, which {problem.model} forbids"),
        (problem.is_static & (now != now[0]), "changes as a {} site, in a static design"),
    ):
        for t, d, j in np.argwhere(is_wrong)[:1]:
            cause = fault.format(DIRECTIONS[d])
            raise InvalidPlanError(f"period {t + 1}: site {problem.sites[j]!r} {cause}")
