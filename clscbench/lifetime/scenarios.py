"""Uncertain returns (chapter 4): the order comes first, and the switching time adapts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clscbench.errors import InputError
from clscbench.lifetime.known import Product, Shop
from clscbench.lifetime.rates import Floats, Rate, check_amount
from clscbench.lifetime.recourse import Recourse
from clscbench.lifetime.tradeoff import Tradeoff

MAX_ORDERS = 10_000_000


@dataclass(frozen=True)
class Scenario:
    returns: Rate
    probability: float
    name: str = "scenario"

    def __post_init__(self) -> None:
        check_amount(f"the probability of {self.name}", self.probability)


class Shortcut(NamedTuple):
    """What comes of planning for the mean rate as if it were certain."""

    order_quantity: float
    expected_cost: float
    penalty: float
    """The excess over the least expected cost, as a share of it."""


@dataclass(frozen=True)
class ScenarioStudy:
    """The costs are those of `Shop` and `Product`. Orders are tried in multiples of `step`."""

    scenarios: Sequence[Scenario]
    fixed: float
    repair: float
    holding: float
    replace: float
    write_off: float
    """s: the loss on a part that is never used, its price included."""
    step: int = 1

    def __post_init__(self) -> None:
        if not self.scenarios:
            raise InputError("at least one scenario is needed")
        for cost in ("fixed", "repair", "holding", "replace", "write_off"):
            check_amount(f"the {cost.replace('_', '-')} cost", getattr(self, cost))
        check_amount("the step", self.step, positive=True)
        _check_probabilities([scenario.probability for scenario in self.scenarios])
        if self._most_returns / self.step > MAX_ORDERS:
            raise InputError(
                f"{self._most_returns:,.0f} returns make more than {MAX_ORDERS:,} orders to try; "
                f"set step to {math.ceil(self._most_returns / MAX_ORDERS):,} or more"
            )

    @property
    def probabilities(self) -> list[float]:
        """Scaled to sum to exactly 1."""
        total = sum(scenario.probability for scenario in self.scenarios)
        return [scenario.probability / total for scenario in self.scenarios]

    @cached_property
    def tradeoff(self) -> Tradeoff:
        """Every order from 0 to the most returns: the best may lie outside the scenarios' own."""
        orders = self.step * np.arange(math.ceil(round(self._most_returns / self.step, 6)) + 1.0)
        costs = (recourse.costs(orders) for recourse in self._recourses(orders))
        return Tradeoff.of(orders, costs, self.probabilities)

    def costs(self, orders: ArrayLike) -> Floats:
        """Z*: a row for each scenario, and a column for each order."""
        distinct, positions = _increasing(orders)
        return np.array(
            [recourse.costs(distinct)[positions] for recourse in self._recourses(distinct)]
        )

    def switch_times(self, orders: ArrayLike) -> Floats:
        """The τ behind each entry of `costs`."""
        distinct, positions = _increasing(orders)
        return np.array(
            [recourse.switch_times(distinct)[positions] for recourse in self._recourses(distinct)]
        )

    def mean_rate_shortcut(self) -> Shortcut:
        mean = Rate.mixture([scenario.returns for scenario in self.scenarios], self.probabilities)
        order = Shop([self._product(mean)], self.fixed).best_buy().order_quantity
        order = float(self.step * round(order / self.step))
        cost = float(self.probabilities @ self.costs([order])[:, 0])
        least = float(self.tradeoff.expected_cost.min())
        return Shortcut(order, cost, max(0.0, cost / least - 1) if least else 0.0)

    @property
    def _most_returns(self) -> float:
        return max(scenario.returns.total for scenario in self.scenarios)

    def _recourses(self, orders: Floats) -> Iterator[Recourse]:
        for scenario in self.scenarios:
            product = self._product(scenario.returns)
            yield Recourse(product, self.fixed, self.write_off, orders.max(initial=0))

    def _product(self, returns: Rate) -> Product:
        return Product(returns, self.repair, self.holding, self.replace)


def _increasing(orders: ArrayLike) -> tuple[Floats, np.ndarray]:
    distinct, positions = np.unique(np.asarray(orders, np.float64), return_inverse=True)
    for order in (*distinct[:1], *distinct[-1:]):
        check_amount("an order", order)
    return distinct, positions


def _check_probabilities(probabilities: Sequence[float]) -> None:
    """They may miss 1 by what rounding to their own digits, two at least, can explain."""
    digits = [max(2, -int(Decimal(repr(float(p))).as_tuple().exponent)) for p in probabilities]
    rounding = min(0.02, sum(0.5 * 10.0**-count for count in digits))
    if abs(sum(probabilities) - 1) >= max(rounding - 1e-12, 1e-9):
        raise InputError(f"the probabilities sum to {sum(probabilities):.6g}, not 1")
