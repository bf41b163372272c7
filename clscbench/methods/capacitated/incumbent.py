"""The best plan so far, and the costing of the plans that might replace it.

    cost(y) = F(y) + Σ_d T_d(y)            cutoff = (1 − GAP) · the incumbent's cost

F is the fixed cost (`network.py`), and T_d a direction's transport cost (`flow_costs.py`).
"""

import math
from collections.abc import Callable

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.core.deadline import timed_blocks
from clscbench.core.tolerances import GAP
from clscbench.methods.capacitated.flow_costs import TransportCosts
from clscbench.methods.capacitated.network import (
    Mask,
    Network,
    fixed_cost,
    mask_of_plan,
    plan_of_mask,
)
from clscbench.methods.capacitated.parameters import MAX_REMEMBERED
from clscbench.models.location.plan import Plan


class Incumbent:
    """Keeps the cheapest of the plans that it is offered. `opened` is None until there is one."""

    def __init__(self, network: Network, check_budget: Callable[[], None]) -> None:
        self._network = network
        self._tried: set[bytes] = set()
        self._flows = TransportCosts(network, check_budget)
        self.opened: Mask | None = None
        self.cost = math.inf
        self.has_forbidden_links = bool(network.cost.max() == math.inf)
        self.cutoff = _ceiling(network) if self.has_forbidden_links else math.inf
        """A node whose bound reaches it holds no plan that is worth finding."""

    def plan(self) -> Plan | None:
        return None if self.opened is None else plan_of_mask(self.opened)

    def offer(self, opened: Mask, capacity_dual: Floats) -> None:
        """Keep the plan if it is feasible and the best so far. The duals start its flows off."""
        if (key := np.packbits(opened).tobytes()) in self._tried:
            return
        if len(self._tried) == MAX_REMEMBERED:
            self._tried.clear()
        self._tried.add(key)
        self._flows.capacity_dual[:] = capacity_dual
        if (cost := self._cost_of(opened)) < self.cost:
            self.opened = opened.copy()
            self.cost, self.cutoff = cost, cost * (1 - GAP)

    def offer_start(self, start: Plan | None) -> None:
        """Offer the user's start, if there is one."""
        if start is not None:
            opened = mask_of_plan(self._network, start)
            self.offer(opened, np.zeros(opened.shape))

    def _cost_of(self, opened: Mask) -> float:
        """The plan's cost. That may come back infinite if it is no better than the incumbent."""
        total = fixed_cost(self._network, opened)
        for d, row in enumerate(opened):
            if total >= self.cost:
                return math.inf
            total += self._flows.cost(d, row, self.cost - total)
        return total

    def can_serve(self, opened: Mask) -> bool:
        """Whether the volumes fit into these sites, over the allowed links."""
        self._flows.capacity_dual[:] = 0
        return all(self._flows.cost(d, row) < math.inf for d, row in enumerate(opened))


def _ceiling(network: Network) -> float:
    """A cutoff above the cost of every plan. A bound that reaches it proves that there is none."""
    dearest = np.zeros(network.volume.shape)
    for sites in timed_blocks(network.cost.shape[1], dearest.size):
        cost = network.cost[:, sites]
        np.maximum(dearest, cost.max(axis=1, where=np.isfinite(cost), initial=0), out=dearest)
    return 1.01 * float(dearest.sum() + network.fixed.sum()) or 1.0
