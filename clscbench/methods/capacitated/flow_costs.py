"""The transport cost of a set of open sites in one direction d, by the method of `transport.py`.

    T_d(y) = min { Σ_ji c_dji x_ji  :  Σ_j x_ji = 1,  Σ_i v_di x_ji ≤ K_dj y_dj,  0 ≤ x_ji ≤ y_dj }

Each solve starts from the duals in `capacity_dual`, and leaves its own there. The tree sets them to
the knapsacks' duals before it costs a plan. Greedy keeps those of the last solve.
"""

import math
from collections.abc import Callable

import numpy as np

from clscbench.core.deadline import check_deadline
from clscbench.methods.capacitated.network import Mask, Network
from clscbench.methods.capacitated.parameters import MAX_CANCELLATION
from clscbench.methods.capacitated.transport import UNFINISHED, assign, balance, new_shipments
from clscbench.methods.common.jit import SLICE_WORK


class TransportCosts:
    """Computes T_d. `check_budget` is called now and then in a long solve, and may raise."""

    def __init__(self, network: Network, check_budget: Callable[[], None] = lambda: None) -> None:
        self._network, self._check_budget = network, check_budget
        self._shipments = new_shipments(*network.cost.shape[1:])
        self._record = self._shipments.record[0]
        self.capacity_dual = np.zeros(network.capacity.shape)
        """[d, j]: the next solve starts from these."""

    def cost(self, d: int, opened: Mask, limit: float = math.inf) -> float:
        """T_d, which is infinite if no flows fit. A cost above `limit` may come back infinite."""
        cost = self._solve(d, opened, limit)
        if self._record["magnitude"] > MAX_CANCELLATION * cost:
            self.capacity_dual[d] = 0
            return self._solve(d, opened, limit)
        return cost

    def _solve(self, d: int, opened: Mask, limit: float) -> float:
        """Run the kernels, and look at the clock between slices of their work."""
        network, dual = self._network, self.capacity_dual[d]
        data = network.cost[d], network.volume[d], network.capacity[d]
        check_deadline()
        if not assign(self._shipments, *data, opened, dual, limit):
            return math.inf
        while (cost := balance(self._shipments, dual, limit, SLICE_WORK)) == UNFINISHED:
            check_deadline()
            self._check_budget()
        return cost
