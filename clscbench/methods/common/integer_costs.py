"""A problem's costs as 64-bit integers.

    most_paid_id = min_j (c_ijd + the least fixed cost of a state of j that is open in d)
    scale        = the power of two that brings Σ_id most_paid_id just below 2⁵²
    ceiling_id   = ⌊scale · most_paid_id⌋ + a margin
    integer cost = ⌊min(scale · c_ijd, ceiling_id)⌋,  and ⌊scale · f_js⌋ for a state

Integer sums are exact in any order. So they vectorise, never drift when updated, give the same
answer on every processor, and leave no rounding error in a bound. Costs are only ever lowered on
the way here, so a lower bound on the integer problem is one on the real problem.
"""

import math

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.core.deadline import check_deadline, timed_blocks
from clscbench.methods.common.jit import from_bits, kernel, ordered_bits
from clscbench.methods.common.states import BOTH, direction_costs, plan_of, state_costs
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

_TOTAL_BITS = 52  # the scaled `most_paid` add up to less than 2 to this power
DEAREST_STATE = 1 << 56  # dearer than serving everyone at the ceiling, so never worth choosing
NEVER = 1 << 60  # the cost of a forbidden state; a few of them still add without overflow


class IntegerCosts:
    """The scale, the ceilings and the states' costs (`by_state`, states × sites) of a problem.

    No customer pays more than `most_paid` in an optimum, since opening a site for them alone would
    be cheaper. The ceiling lies above that. So it changes no optimum, and it keeps forbidden or
    enormous costs from using up the precision. A customer with no open site pays the ceiling.
    """

    def __init__(self, problem: Problem, table: Floats | None = None) -> None:
        self.matrices = direction_costs(problem)
        self._table = state_costs(problem) if table is None else table
        self.shape = directions, n, m = len(self.matrices), problem.n_customers, problem.n_sites
        self._opening, ranges = np.empty((directions, m)), np.empty((3, directions, n))
        for d, cost in enumerate(self.matrices):
            check_deadline()
            _cost_ranges(cost, self._table, d, self._opening[d], ranges)
        self.most_paid: Floats = ranges[1]
        """[d, i]: the cheapest way to open a site for the customer alone, with its link."""
        self.scale, margin = self._scale_and_margin()
        scaled, self.by_state = np.empty(ranges.shape, np.int64), np.empty((4, m), np.int64)
        _scale_ranges(ranges, self._table, self.scale, margin, scaled, self.by_state)
        self.cheapest: Ints = scaled[0]  # all three are [d, i]
        self.ceiling: Ints = scaled[1]
        self.dearest: Ints = scaled[2]

    def _scale_and_margin(self) -> tuple[float, int]:
        total = max(float(self.most_paid.sum()), 1e-200)
        scale = math.ldexp(1.0, _TOTAL_BITS - math.frexp(total)[1])
        return scale, 1 << (_TOTAL_BITS - self.most_paid.size.bit_length())

    def fill_by_customer(self, sites: Ints, table: Ints) -> None:
        """Write the integer costs into `table`: directions × customers × the given sites."""
        for d, cost in enumerate(self.matrices):
            for rows in timed_blocks(len(cost), len(sites)):
                _scale_columns(cost[rows], sites, self.scale, self.ceiling[d, rows], table[d, rows])

    def plan(self, states: Ints) -> Plan:
        """The plan of `states`, with a site opened for anyone who would pay above `most_paid`."""
        states = states.copy()
        for d, cost in enumerate(self.matrices):
            i = 0
            while (
                i := _next_unserved(cost, (states >> d & 1).nonzero()[0], self.most_paid[d], i)
            ) >= 0:
                j = (cost[i] + self._opening[d]).argmin()
                states[j] |= 1 << d
                if self._table[j, states[j]] == np.inf:
                    states[j] = BOTH
        return plan_of(states)


@kernel
def _cost_ranges(cost: Floats, table: Floats, d: int, opening: Floats, ranges: Floats) -> None:
    """Set ranges[:, d, i] to customer i's cheapest cost, `most_paid` and dearest cost.

    It also sets `opening[j]`, the least fixed cost of opening site j in direction d.
    """
    for j in range(len(opening)):
        opening[j] = min(table[j, 1 << d], table[j, BOTH])
    for i in range(cost.shape[0]):
        alone = with_opening = ordered_bits(np.inf)
        dearest = np.int64(0)
        for j in range(cost.shape[1]):
            alone = min(alone, ordered_bits(cost[i, j]))
            dearest = max(dearest, ordered_bits(cost[i, j]))
            with_opening = min(with_opening, ordered_bits(cost[i, j] + opening[j]))
        ranges[0, d, i], ranges[1, d, i] = from_bits(alone), from_bits(with_opening)
        ranges[2, d, i] = from_bits(dearest)


@kernel
def _scale_ranges(
    ranges: Floats, table: Floats, scale: float, margin: int, scaled: Ints, by_state: Ints
) -> None:
    """Scale `ranges` to the integer cheapest cost, ceiling and dearest cost, and `table` too."""
    for d in range(ranges.shape[1]):
        for i in range(ranges.shape[2]):
            scaled[0, d, i] = int(ranges[0, d, i] * scale)
            scaled[1, d, i] = ceiling = int(ranges[1, d, i] * scale) + margin
            scaled[2, d, i] = int(min(ranges[2, d, i] * scale, float(ceiling)))
    for state in range(4):
        for j in range(len(table)):
            cost = table[j, state]
            by_state[state, j] = NEVER if cost == np.inf else int(min(cost * scale, DEAREST_STATE))


@kernel
def _next_unserved(cost: Floats, open_sites: Ints, most_paid: Floats, start: int) -> int:
    """The first customer from `start` on with no open site at `most_paid` or less, or else −1."""
    for i in range(start, len(most_paid)):
        served = False
        for j in open_sites:
            served |= cost[i, j] <= most_paid[i]
        if not served:
            return i
    return -1


@kernel
def _scale_columns(cost: Floats, sites: Ints, scale: float, ceiling: Ints, table: Ints) -> None:
    """Set table[i, k] = ⌊min(scale · cost[i, sites[k]], ceiling[i])⌋."""
    for i in range(cost.shape[0]):
        limit = float(ceiling[i])
        for k in range(len(sites)):
            table[i, k] = int(min(cost[i, sites[k]] * scale, limit))
