"""`Pricer` for a lifecycle problem. With y_t the open sites in period t,

    Z = Σ_t δ^t (fixed(y_t) − saving(y_t) + changes(y_t−1, y_t) + Σ_d T_td(y_td))

Without capacities, T_td = Σ_k Σ_i v_kti · min over the open sites j of u_kij, for the streams k of
direction d with their volumes v and unit costs u. With them, it is a transportation problem whose
customers are the pairs (k, i). A move changes few periods, so the latest values of T are kept.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from clscbench.core.arrays import MAX_PAIRS, Floats
from clscbench.errors import InputError
from clscbench.heuristics.location_pricer import compile_flow_kernels, mark_open
from clscbench.methods.capacitated.flow_costs import TransportCosts
from clscbench.methods.capacitated.network import CAPACITY_FACTOR, FREE, Mask, Network
from clscbench.models.lifecycle.problem import LifecycleProblem, Stream
from clscbench.models.location.plan import Plan
from clscbench.models.location.validation import NARROW_DIRECTION

_KEPT_TRANSPORT_COSTS = 4096


class LifecyclePricer:
    def __init__(self, problem: LifecycleProblem) -> None:
        self._problem, self._narrow = problem, NARROW_DIRECTION.get(problem.model)
        self._has_volume = problem.volume > 0
        counts = np.array([count or (0, problem.n_sites) for count in problem.n_open])
        self._fewest, self._most = self._has_volume * np.maximum(1, counts[:, 0]), counts[:, 1]
        _refuse_too_many_links(problem)
        self._flows = {
            (t, d): TransportCosts(_network(problem, t, d, capacity))
            for d, capacity in enumerate(problem.capacity)
            for t in range(problem.n_periods)
            if capacity is not None and self._has_volume[t, d]
        }
        if self._flows:
            compile_flow_kernels()
        self._matrices: dict[tuple[int, float] | None, Floats] = {}
        self._transport = lru_cache(_KEPT_TRANSPORT_COSTS)(self._transport_afresh)

    def cost(self, forward: Iterable[Any], reverse: Iterable[Any]) -> float:
        problem, now = self._problem, self._opened(forward, reverse)
        if not self._is_allowed(now):
            return math.inf
        before = np.concatenate([problem.existing[None], now[:-1]])
        by_site = now * problem.fixed + (now > before) * problem.opening
        by_site += (now < before) * problem.closing
        by_period = by_site.sum(axis=(1, 2)) - (now[:, 0] & now[:, 1]) @ problem.saving
        for t, d in np.argwhere(self._has_volume).tolist():
            if (transport := self._transport(t, d, now[t, d].tobytes())) == math.inf:
                return math.inf
            by_period[t] += transport
        return float(problem.discount @ by_period)

    def _opened(self, forward: Iterable[Any], reverse: Iterable[Any]) -> Mask:
        """The sites as a mask, periods × directions × sites."""
        periods = self._problem.n_periods
        wanted = (
            f"give one list with a Plan for each of {periods} periods, or a forward and a reverse "
            f"list with the sites for each of {periods} periods"
        )
        if isinstance(forward, Plan):
            raise InputError(
                f"one Plan is for one period; to keep it in all, give [plan] * {periods}"
            )
        if not (isinstance(forward, Iterable) and isinstance(reverse, Iterable)):
            raise InputError(wanted)
        plans, returns = [*forward], [*reverse]
        if len(plans) != periods or len(returns) not in (0, periods):
            raise InputError(
                f"{wanted}, not {len(returns) if len(plans) == periods else len(plans)}"
            )
        if returns or not all(isinstance(plan, Plan) for plan in plans):
            if not all(isinstance(sites, Iterable) for sites in plans + returns):
                raise InputError(wanted)
            plans = [*map(_period_plan, plans, returns or [()] * periods)]
        opened: Mask = np.zeros((periods, 2, self._problem.n_sites), bool)
        for in_period, plan in zip(opened, plans, strict=True):
            mark_open(in_period, plan)
        return opened

    def _is_allowed(self, now: Mask) -> bool:
        problem, narrow, counts = self._problem, self._narrow, now.sum(axis=2)
        return not (
            ((counts < self._fewest) | (counts > self._most)).any()
            or ((now < problem.must_open) | (now > problem.may_open)).any()
            or (narrow is not None and (now[:, narrow] > now[:, 1 - narrow]).any())
            or (problem.is_static and (now != now[0]).any())
        )

    def _transport_afresh(self, t: int, d: int, mask: bytes) -> float:
        """T_td, which is infinite if some volume cannot be placed."""
        opened = np.frombuffer(mask, bool).copy()  # the kernels take no read-only array
        if flows := self._flows.get((t, d)):
            return flows.cost(0, opened)
        total, nearest = 0.0, None
        for k, stream in enumerate(self._problem.streams):
            if stream.direction != d or not (customers := stream.volume[t] > 0).any():
                continue
            if _follows_unit_cost(stream):
                if nearest is None:
                    nearest = self._matrix(None, t)[opened].min(axis=0)
                least, rate, processing = nearest[customers], stream.rate, stream.processing[0]
            else:
                least, rate, processing = self._matrix(k, t)[opened].min(axis=0)[customers], 1, 0
            if least.max() == math.inf:
                return math.inf
            total += float(stream.volume[t, customers] @ (rate * least + processing))
        return total

    def _matrix(self, k: int | None, t: int) -> Floats:
        """Stream k's unit costs in period t or, without a stream, c_ij. Sites are the rows."""
        problem, key = self._problem, None
        if k is not None:
            lost = problem.streams[k].lost_cost
            key = k, 0.0 if lost is None else lost[t]
        if key not in self._matrices:
            costs = problem.unit_cost if k is None else problem.unit_costs(problem.streams[k], t)
            self._matrices[key] = np.ascontiguousarray(costs.T)
        return self._matrices[key]


def _period_plan(forward: Iterable[Any], reverse: Iterable[Any]) -> Plan:
    sites = [*forward]
    if len(sites) == 2 and all(isinstance(part, Iterable) for part in sites):
        raise InputError("a period has a pair of lists; make each pair a Plan(forward, reverse)")
    return Plan(sites, reverse)


def _follows_unit_cost(stream: Stream) -> bool:
    """Whether each customer's cheapest site is the one with the least c_ij."""
    return stream.lost_cost is None and bool((stream.processing == stream.processing[0]).all())


def _refuse_too_many_links(problem: LifecycleProblem) -> None:
    """With capacities, each period holds a cost for each site, customer and stream."""
    limited = (s for s in problem.streams if problem.capacity[s.direction] is not None)
    links = problem.n_sites * sum(np.count_nonzero(stream.volume) for stream in limited)
    if links > MAX_PAIRS:
        raise InputError(
            f"Pricer would hold {links:,} costs for capacities, above its limit of {MAX_PAIRS:,}"
        )


def _network(problem: LifecycleProblem, t: int, d: int, capacity: Floats) -> Network:
    """One period and direction as a network, in which each stream has customers of its own."""
    streams, m = [s for s in problem.streams if s.direction == d], problem.n_sites
    volume = np.concatenate([s.volume[t, s.volume[t] > 0] for s in streams])
    unit = np.vstack([problem.unit_costs(s, t)[s.volume[t] > 0] for s in streams])
    return Network(
        cost=np.ascontiguousarray(unit.T * volume)[None],
        volume=volume[None],
        capacity=CAPACITY_FACTOR * np.minimum(capacity, volume.sum())[None],
        fixed=np.zeros((1, m)),
        saving=np.zeros(m),
        status=np.full((1, m), FREE, np.int8),
        counts=np.array([[1, m]]),
        narrow=-1,
    )
