"""Expected cost against worst regret (section 4.5)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from clscbench.errors import InputError
from clscbench.lifetime.arguments import Floats, as_series, each_number
from clscbench.lifetime.known import TIE


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """The two criteria of section 4.5, order by order. Get one from `ScenarioStudy.tradeoff`.

    Parameters
    ----------
    orders
        Q.
    expected_cost
        C at each order: the objective (4.5).
    worst_regret
        R at each order, the Y of (4.7) to (4.9): the most, over the scenarios, by which the order
        costs more than that scenario's own best.

    Raises
    ------
    InputError
        Unless the three are lists of numbers, all of one length.
    """

    orders: Floats
    expected_cost: Floats
    worst_regret: Floats

    def __post_init__(self) -> None:
        for name in ("orders", "expected_cost", "worst_regret"):
            vars(self)[name] = as_series(name, getattr(self, name))
        if not len(self.orders) == len(self.expected_cost) == len(self.worst_regret):
            raise InputError("give one expected cost and one worst regret for each order")

    @classmethod
    def of(cls, orders: Floats, costs: Iterable[Floats], odds: Sequence[float]) -> "Tradeoff":
        """Work out both criteria from the costs in each scenario.

        Parameters
        ----------
        orders
            Q. Regret is measured against each scenario's best among these.
        costs
            A row for each scenario, with its cost (4.6) at each order. From an iterator, only one
            row at a time is in memory.
        odds
            p_m for each scenario, used as given.

        Returns
        -------
        Tradeoff
            At those orders.

        Raises
        ------
        InputError
            If something is not numeric, or the lengths do not match.
        """
        orders, odds = as_series("the orders", orders), each_number("the odds", odds)
        expected, worst = np.zeros((2, len(orders)))
        for row, probability in zip_longest(_rows(costs), odds):
            if row is None or probability is None:
                raise InputError("give one row of costs for each probability")
            if not 0 < len(cost := as_series("each row of the costs", row)) == len(orders):
                raise InputError("give at least one order, and a cost for each in every row")
            expected += probability * cost
            np.maximum(worst, cost - cost.min(), out=worst)
        return cls(orders, expected, worst)

    @property
    def least_expected_cost_order(self) -> float:
        """The Q that solves (4.5). Of equally good ones, the first in `orders`."""
        return float(self.orders[first_minimum(self.expected_cost)])

    @property
    def minimax_regret_order(self) -> float:
        """The Q that solves (4.7) to (4.10). Of equally good ones, the first in `orders`."""
        return float(self.orders[first_minimum(self.worst_regret)])

    def pareto_set(self) -> "Tradeoff":
        """The efficient orders: no other beats one on a criterion and matches it on the other.

        Returns
        -------
        Tradeoff
            Only those orders, by increasing expected cost.
        """
        ranked = np.lexsort((self.worst_regret, self.expected_cost))
        cost, regret = self.expected_cost[ranked], self.worst_regret[ranked]
        is_record = regret < np.minimum.accumulate(np.append(np.inf, regret[:-1]))
        leader = np.maximum.accumulate(np.where(is_record, np.arange(len(ranked)), 0))
        return self._only(ranked[(cost == cost[leader]) & (regret == regret[leader])])

    def weighting_method(self) -> "Tradeoff":
        """The efficient orders that the weighted sums (4.11) find, as in Table 4.2.

        They are the corners of the Pareto set's convex hull, so `pareto_set` may have many more.

        Returns
        -------
        Tradeoff
            Only those orders, by increasing expected cost.
        """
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


def _rows(costs: Iterable[Floats]) -> Iterator[Floats]:
    try:
        return iter(costs)
    except TypeError:
        raise InputError(f"the costs must be a list of rows, not {type(costs).__name__}") from None


def first_minimum(values: Floats) -> int:
    least = values.min()
    return int(np.argmax(values <= least + TIE * abs(least)))
