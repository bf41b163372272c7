"""Expected cost against worst regret (section 4.5)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from clscbench.lifetime.known import TIE
from clscbench.lifetime.rates import Floats


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """C(Q) and R(Q) at each of `orders`."""

    orders: Floats
    expected_cost: Floats
    worst_regret: Floats

    @classmethod
    def of(cls, orders: Floats, costs: Iterable[Floats], odds: Sequence[float]) -> "Tradeoff":
        """From each scenario's costs, of which only one at a time needs to be in memory."""
        expected, worst = np.zeros((2, len(orders)))
        for cost, probability in zip(costs, odds, strict=True):
            expected += probability * cost
            np.maximum(worst, cost - cost.min(), out=worst)
        return cls(orders, expected, worst)

    @property
    def least_expected_cost_order(self) -> float:
        return float(self.orders[first_minimum(self.expected_cost)])

    @property
    def minimax_regret_order(self) -> float:
        return float(self.orders[first_minimum(self.worst_regret)])

    def pareto_set(self) -> "Tradeoff":
        """The orders that no other beats on one count and matches on the other, cheapest first."""
        ranked = np.lexsort((self.worst_regret, self.expected_cost))
        cost, regret = self.expected_cost[ranked], self.worst_regret[ranked]
        is_record = regret < np.minimum.accumulate(np.append(np.inf, regret[:-1]))
        leader = np.maximum.accumulate(np.where(is_record, np.arange(len(ranked)), 0))
        return self._only(ranked[(cost == cost[leader]) & (regret == regret[leader])])

    def weighting_method(self) -> "Tradeoff":
        """The orders that weighted sums find: only the corners of the Pareto set's convex hull."""
        efficient = self.pareto_set()
        cost, regret = efficient.expected_cost, efficient.worst_regret
        last = int(regret.argmin())
        found, gaps = {0, last}, [(0, last)]
        while gaps:
            a, b = gaps.pop()
            if b - a > 1:
                weight = (regret[a] - regret[b]) / (regret[a] - regret[b] + cost[b] - cost[a])
                values = weight * (cost[a:b] - cost[a]) + (1 - weight) * (regret[a:b] - regret[a])
                if values[best := int(values.argmin())] < -TIE * cost[a]:
                    found.add(a + best)
                    gaps += [(a, a + best), (a + best, b)]
        return efficient._only(np.array(sorted(found)))  # noqa: SLF001 (of its own class)

    def _only(self, positions: np.ndarray) -> "Tradeoff":
        return Tradeoff(
            self.orders[positions], self.expected_cost[positions], self.worst_regret[positions]
        )


def first_minimum(values: Floats) -> int:
    least = values.min()
    return int(np.argmax(values <= least + TIE * abs(least)))
