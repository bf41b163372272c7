"""A problem's costs as integers, with each customer's links in order of cost.

Under a count, a customer may have to use any link, however dear. So the only ceiling is one above
the cost of a whole plan, and a plan is feasible exactly when it costs less than that. As in
`IntegerCosts`, costs are only ever lowered, so a bound on the integer problem is a true one.
"""

import math
from typing import NamedTuple

import numpy as np

from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.jit import from_bits, inline_kernel, kernel, ordered_bits
from clscbench.kernels.states import BOTH, FORWARD, REVERSE, direction_costs, state_costs
from clscbench.models.arrays import Floats, Ints
from clscbench.models.problem import Problem
from clscbench.models.tolerances import PROOF_TOLERANCE

_TOTAL_BITS = 57  # every customer and site at the ceiling add up to less than 2 to this power
_ROUNDING_SHARE = 0.04 * PROOF_TOLERANCE
_LEAST_UNITS = 1 << 20  # in a typical cost, for the multipliers to move in
_LEAST_LIMIT = 1e-280  # keeps the scale finite
_STATES = np.arange(4)


class Links(NamedTuple):
    """A row is one customer in one direction. An entry is a cost above a site's number."""

    entry: Ints  # [row, rank]
    site_bits: int
    ceiling: int  # the cost of a forbidden link, and of having no site


class SortedCosts:
    """Scaled for the plans that cost at most `limit`, by default all.

    With `is_covering`, everything that is allowed is free: only feasibility is left.
    """

    def __init__(
        self, problem: Problem, limit: float | None = None, *, is_covering: bool = False
    ) -> None:
        self._matrices, self._table = direction_costs(problem), _allowed_state_costs(problem)
        self.shape = directions, n, m = len(self._matrices), problem.n_customers, problem.n_sites
        if limit is None:
            limit = sum(map(_sum_of_dearest, (*self._matrices, self._table)))
        self._limit, self._terms = max(limit, _LEAST_LIMIT), directions * n + m
        bits = _TOTAL_BITS - self._terms.bit_length()
        self.ceiling = 1 << bits
        self.scale = 0.0 if is_covering else math.ldexp(1, bits - 1 - math.frexp(self._limit)[1])
        self.count_range = _count_ranges(problem)
        self.state_cost = self._scaled_states()
        self.links = Links(np.empty((directions * n, m), np.int64), m.bit_length(), self.ceiling)
        self.by_site = np.empty((directions, m, n), np.int64)
        used_bits = int(np.bitwise_or.reduce(self.state_cost, axis=None)) | self.ceiling
        for d, cost in enumerate(self._matrices):
            used_bits |= _scale_links(cost, self.scale, self.links, d * n, self.by_site[d])
        self.links.entry.sort()
        self.grain = used_bits & -used_bits
        """A power of two that divides the cost of every plan; large if the costs are whole."""

    def finer_limit(self, states: Ints, total: int) -> float | None:
        """The plan's real cost, if it is so far below the limit that rounding has blurred it."""
        if not self.scale or self._terms < _ROUNDING_SHARE * total or total >= self.ceiling:
            return None
        cost = float(self._table[np.arange(len(states)), states].sum())
        for d, matrix in enumerate(self._matrices):
            cost += float(matrix[:, states >> d & 1 > 0].min(axis=1).sum())
        is_blurred = cost - total / self.scale > _ROUNDING_SHARE * cost
        is_coarse = is_blurred or total < self._terms * _LEAST_UNITS
        return cost if is_coarse and 0 < 2 * cost < self._limit > _LEAST_LIMIT else None

    def _scaled_states(self) -> Ints:
        forbidden = np.isinf(self._table)
        dearest = self.ceiling / self.scale if self.scale else 0
        scaled = (np.minimum(self._table, dearest) * self.scale).astype(np.int64)
        scaled[forbidden] = NEVER
        # Rounding must not make one site in both directions dearer than its two halves.
        halves = scaled[:, FORWARD] + scaled[:, REVERSE]
        np.minimum(scaled[:, BOTH], halves, out=scaled[:, BOTH])
        return scaled


def _allowed_state_costs(problem: Problem) -> Floats:
    table = state_costs(problem)
    if problem.closed:
        table[list(problem.closed), 1:] = np.inf
    for d, direction in enumerate(problem.directions):
        if direction.must_open:
            table[np.ix_(direction.must_open, _STATES >> d & 1 == 0)] = np.inf
    return table


def _count_ranges(problem: Problem) -> Ints:
    """[d, 0 or 1]: the fewest and the most sites."""
    ranges = np.zeros((2, 2), np.int64)
    for d, direction in enumerate(problem.directions):
        fewest, most = direction.n_open or (1, problem.n_sites)
        ranges[d] = max(1, fewest), most
    return ranges


@inline_kernel
def link(links: Links, row: int, rank: int) -> tuple[int, int]:
    """The site and the cost."""
    entry = links.entry[row, np.uint64(rank)]
    return entry & (1 << links.site_bits) - 1, entry >> links.site_bits


@kernel
def _sum_of_dearest(cost: Floats) -> float:
    """Of each row's largest finite entry."""
    total, infinite = 0.0, ordered_bits(np.inf)
    for i in range(cost.shape[0]):
        dearest = np.int64(0)
        for j in range(cost.shape[1]):
            bits = ordered_bits(cost[i, j])
            dearest = max(dearest, bits if bits < infinite else np.int64(0))
        total += from_bits(dearest)
    return total


@kernel
def _scale_links(cost: Floats, scale: float, links: Links, first_row: int, by_site: Ints) -> int:
    """Fill in both tables, and return every bit that is set in some cost."""
    n, m = cost.shape
    used_bits, ceiling = 0, float(links.ceiling)
    for start in range(0, n, 16):  # a block of rows stays in cache while its columns are read
        for j in range(m):
            for i in range(start, min(n, start + 16)):
                product = cost[i, j] * scale  # not a number for a forbidden link at scale 0
                scaled = by_site[j, i] = int(product if product < ceiling else ceiling)
                links.entry[first_row + i, j] = scaled << links.site_bits | j
                used_bits |= scaled
    return used_bits
