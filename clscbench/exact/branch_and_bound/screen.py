"""A 16-bit copy of the costs, which rules most sites out at a fraction of the price.

Costs are rounded down and multipliers up, so an estimate is never below the true surplus, and a
bound built on estimates is still valid.
"""

from typing import NamedTuple

import numpy as np

from clscbench.kernels.jit import inline_kernel, kernel
from clscbench.models.arrays import Ints


class Screen(NamedTuple):
    """Costs and multipliers above each customer's cheapest cost, less their `shift` low bits."""

    cost: np.ndarray  # [d, j, i]
    multiplier: np.ndarray  # [i], of one direction at a time
    shift: Ints  # [d]


def new_screen(cost: Ints, low: Ints, ceiling: Ints) -> Screen:
    n = cost.shape[2]
    bits = min(15, 31 - n.bit_length())  # a multiplier rounded up fits 16 bits, and a sum 32
    shift = [max(0, span.bit_length() - bits) for span in (ceiling - low).max(axis=1).tolist()]
    screen = Screen(np.empty(cost.shape, np.uint16), np.empty(n, np.uint16), np.array(shift))
    _round_costs(screen, cost, low)
    return screen


@kernel
def _round_costs(screen: Screen, cost: Ints, low: Ints) -> None:
    for d in range(len(cost)):
        cheapest, shift = low[d], screen.shift[d]
        for j in range(cost.shape[1]):
            exact, rounded = cost[d, j], screen.cost[d, j]
            for i in range(len(exact)):
                rounded[i] = (exact[i] - cheapest[i]) >> shift


@inline_kernel
def load_multipliers(screen: Screen, d: int, multiplier: Ints, low: Ints) -> None:
    shift = screen.shift[d]
    for i in range(len(multiplier)):
        screen.multiplier[i] = -((low[i] - multiplier[i]) >> shift)


@inline_kernel
def estimate_surplus(screen: Screen, d: int, j: int) -> int:
    cost, multiplier = screen.cost[d, j], screen.multiplier
    total = np.uint32(0)  # the casts keep the vector lanes narrow
    for i in range(len(cost)):
        total = np.uint32(total + np.uint16(max(multiplier[i], cost[i]) - cost[i]))
    return int(np.int64(total) << screen.shift[d])
