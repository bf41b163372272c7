"""A problem's costs as 64-bit integers.

Integer sums are exact in any order. So they vectorise, never drift when updated, give the same
answer on every processor, and leave no rounding error in a bound. Costs are only ever lowered on
the way here, so a lower bound on the integer problem is one on the real problem.
"""

import math

import numpy as np

from clscbench.kernels.jit import from_bits, kernel, ordered_bits
from clscbench.kernels.states import BOTH, direction_costs, plan_of, state_costs
from clscbench.models.arrays import Floats, Ints
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem

_TOTAL_BITS = 52  # the customers' worst costs add up to less than 2 to this power
DEAREST_STATE = 1 << 56  # dearer than serving everyone at the ceiling, so never worth choosing
NEVER = 1 << 60  # the cost of a forbidden state; a few of them still add without overflow


class IntegerCosts:
    """Scales by a power of two, rounds down, and cuts each customer's costs off at a ceiling.

    A customer never pays more than the cheapest way to open a site for them alone and be served
    from it. The ceiling lies above that, so no optimum changes, and forbidden or enormous costs
    cannot eat the precision. A customer with no open site pays the ceiling.
    """

    def __init__(self, problem: Problem) -> None:
        self._matrices = direction_costs(problem)
        table = state_costs(problem)
        directions = len(self._matrices)
        self.shape = (directions, problem.n_customers, problem.n_sites)
        self._opening = np.minimum(table[:, 1 : 1 + directions], table[:, BOTH, None]).T.copy()
        self._forbidden = np.isinf(table)
        cheapest, self._worst = np.empty((2, *self.shape[:2]))
        for d, cost in enumerate(self._matrices):
            _cost_ranges(cost, self._opening[d], cheapest[d], self._worst[d])
        total = max(self._worst.sum(), 1e-200)
        self.scale = math.ldexp(1.0, _TOTAL_BITS - math.frexp(total)[1])
        margin = 1 << (_TOTAL_BITS - self._worst.size.bit_length())
        self.cheapest: Ints = (cheapest * self.scale).astype(np.int64)
        self.ceiling: Ints = (self._worst * self.scale).astype(np.int64) + margin
        scaled = np.minimum(table, DEAREST_STATE / self.scale) * self.scale
        self.state_cost: Ints = np.where(self._forbidden, NEVER, scaled.astype(np.int64))

    def by_site(self) -> Ints:
        """Directions × sites × customers."""
        directions, n, m = self.shape
        table = np.empty((directions, m, n), np.int64)
        for d, cost in enumerate(self._matrices):
            _scale_transposed(cost, self.scale, self.ceiling[d], table[d])
        return table

    def by_customer(self, sites: Ints) -> Ints:
        """Directions × customers × the given sites."""
        table = np.empty((*self.shape[:2], len(sites)), np.int64)
        for d, cost in enumerate(self._matrices):
            _scale_columns(cost, sites, self.scale, self.ceiling[d], table[d])
        return table

    def plan(self, states: Ints) -> Plan:
        """The plan of `states`, with a site opened for anyone whom they leave at the ceiling."""
        states = states.copy()
        for d, cost in enumerate(self._matrices):
            i = 0
            while (
                i := _next_stranded(cost, (states >> d & 1).nonzero()[0], self._worst[d], i)
            ) >= 0:
                j = (cost[i] + self._opening[d]).argmin()
                states[j] |= 1 << d
                if self._forbidden[j, states[j]]:
                    states[j] = BOTH
        return plan_of(states)


@kernel
def _cost_ranges(cost: Floats, opening: Floats, cheapest: Floats, worst: Floats) -> None:
    for i in range(cost.shape[0]):
        alone = with_opening = ordered_bits(np.inf)
        for j in range(cost.shape[1]):
            alone = min(alone, ordered_bits(cost[i, j]))
            with_opening = min(with_opening, ordered_bits(cost[i, j] + opening[j]))
        cheapest[i], worst[i] = from_bits(alone), from_bits(with_opening)


@kernel
def _next_stranded(cost: Floats, open_sites: Ints, worst: Floats, start: int) -> int:
    for i in range(start, len(worst)):
        served = False
        for j in open_sites:
            served |= cost[i, j] <= worst[i]
        if not served:
            return i
    return -1


@kernel
def _scale_columns(cost: Floats, sites: Ints, scale: float, ceiling: Ints, table: Ints) -> None:
    for i in range(cost.shape[0]):
        limit = float(ceiling[i])
        for k in range(len(sites)):
            table[i, k] = int(min(cost[i, sites[k]] * scale, limit))


@kernel
def _scale_transposed(cost: Floats, scale: float, ceiling: Ints, table: Ints) -> None:
    n, m = cost.shape
    for start in range(0, n, 64):  # a block of rows stays in cache while its columns are read
        rows, limits = cost[start : start + 64], ceiling[start : start + 64]
        for j in range(m):
            column = table[j, start : start + 64]
            for i in range(len(rows)):
                column[i] = int(min(rows[i, j] * scale, float(limits[i])))
