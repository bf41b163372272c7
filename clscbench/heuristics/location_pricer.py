"""`Pricer` for a location problem: Z = F(y) + Σ_d T_d(y_d), the fixed and the transport costs.

With capacities, each T_d starts from the capacity multipliers of the call before.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import SupportsIndex

import numpy as np

from clscbench.errors import InputError
from clscbench.methods.capacitated.flow_costs import TransportCosts
from clscbench.methods.capacitated.network import CLOSED, OPEN, Mask, fixed_cost, new_network
from clscbench.methods.common.listening import listening
from clscbench.models.location.constraints import CAPACITIES
from clscbench.models.location.plan import Plan, refuse_mask
from clscbench.models.location.problem import Problem


class LocationPricer:
    def __init__(self, problem: Problem) -> None:
        if CAPACITIES in problem.needs:
            compile_flow_kernels()
        self._network = network = new_network(problem)
        self._required, self._barred = network.status == OPEN, network.status == CLOSED
        self._flows = [
            None if d.capacity is None else TransportCosts(network) for d in problem.directions
        ]
        self._last = [(b"", math.inf)] * len(self._flows)

    def cost(self, forward: Iterable[SupportsIndex], reverse: Iterable[SupportsIndex]) -> float:
        opened: Mask = np.zeros_like(self._required)
        mark_open(opened, Plan(forward, reverse))
        if (self._required > opened).any() or (self._barred & opened).any():
            return math.inf
        total = fixed_cost(self._network, opened)
        for d, is_open in enumerate(opened):
            if total < math.inf:
                total += self._transport(d, is_open)
        return total

    def _transport(self, d: int, opened: Mask) -> float:
        """The least transport cost in direction d. The last is kept, since it often recurs."""
        if (key := opened.tobytes()) != self._last[d][0]:
            if flows := self._flows[d]:
                self._last[d] = key, flows.cost(d, opened)
            else:
                self._last[d] = key, float(self._network.cost[d, opened].min(axis=0).sum())
        return self._last[d][1]


def mark_open(opened: Mask, plan: Plan) -> None:
    """Set a plan's sites in a mask of directions × sites. Refuse a number that is no site."""
    m = opened.shape[1]
    for is_open, name in zip(opened, ("forward", "reverse"), strict=False):
        refuse_mask(plan, name, m)
        sites = getattr(plan, name)
        for site in sites[:1] + sites[-1:]:
            if not 0 <= site < m:
                raise InputError(f"{name} site {site} is outside 0 to {m - 1}")
        is_open[list(sites)] = True


@cache
def compile_flow_kernels() -> None:
    """Compile all that pricing needs, since a warm-up that tries no feasible set would not."""
    network = new_network(Problem.from_cost_matrix([[1.0]], [1.0], "ufl"))
    with listening():
        TransportCosts(network).cost(0, np.ones(1, bool))
