"""Uncertain returns (chapter 4): the order comes first, and the switching time adapts."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clscbench.errors import InputError, require
from clscbench.lifetime.arguments import Floats, as_amount, as_collection, as_numbers
from clscbench.lifetime.known import Product, Shop
from clscbench.lifetime.rates import Rate
from clscbench.lifetime.recourse import Recourse
from clscbench.lifetime.tradeoff import Tradeoff

MAX_ORDERS = 10_000_000


@dataclass(frozen=True)
class Scenario:
    """One way in which the returns may turn out: an m of the set M in section 4.3.1.

    Parameters
    ----------
    returns
        λ_m(t).
    probability
        p_m.
    name
        What answers and figures call it.

    Raises
    ------
    InputError
        If `returns` is no `Rate`, or the probability is negative or no finite number.
    """

    returns: Rate
    probability: float
    name: str = "scenario"

    def __post_init__(self) -> None:
        require("the returns", self.returns, Rate, "a Rate, such as Rate.per_period(counts)")
        vars(self)["probability"] = as_amount(f"the probability of {self.name}", self.probability)


class Shortcut(NamedTuple):
    """What comes of planning for the mean rate as if it were certain (section 4.3.3).

    Attributes
    ----------
    order_quantity
        The best Q for the mean rate, rounded to a multiple of the study's `step`.
    expected_cost
        That of this order over the true scenarios, (4.5).
    penalty
        Its excess over the least expected cost, as a share of that: 0.02 is 2%.
    """

    order_quantity: float
    expected_cost: float
    penalty: float


@dataclass(frozen=True)
class ScenarioStudy:
    """A lifetime buy for one product whose returns are uncertain (chapter 4).

    The order Q is placed first. The switching time τ_m is chosen once scenario m is known, at the
    cost (4.1). `tradeoff` has the best orders for the expected cost (4.5) and the worst regret
    (4.7).

    Parameters
    ----------
    scenarios
        One or more. Their probabilities may miss 1 only by rounding, as three times 0.333 does.
    fixed
        F, the cost per unit time of keeping the shop open.
    repair
        v, the cost of one repair, the part included.
    holding
        h, the cost of one part in stock for one unit of time.
    replace
        r, the cost of one swap for a new product.
    write_off
        s, the salvage cost: the loss on a part that is never used, its price included.
    step
        Orders are tried in multiples of this.

    Raises
    ------
    InputError
        If `scenarios` is no list of at least one `Scenario`, their probabilities do not sum to 1,
        a cost is negative or no finite number, or `step` is not positive or leaves more than
        10,000,000 orders to try.
    """

    scenarios: Sequence[Scenario]
    fixed: float
    repair: float
    holding: float
    replace: float
    write_off: float
    step: int = 1

    def __post_init__(self) -> None:
        vars(self)["scenarios"] = as_collection("the scenarios", self.scenarios, Scenario)
        if not len(self.scenarios):
            raise InputError("at least one scenario is needed")
        for cost in ("fixed", "repair", "holding", "replace", "write_off"):
            vars(self)[cost] = as_amount(f"the {cost.replace('_', '-')} cost", getattr(self, cost))
        vars(self)["step"] = as_amount("the step", self.step, positive=True)
        _check_probabilities([scenario.probability for scenario in self.scenarios])
        if self._most_returns / self.step > MAX_ORDERS:
            raise InputError(
                f"{self._most_returns:,.0f} returns make more than {MAX_ORDERS:,} orders to try; "
                f"set step to {math.ceil(self._most_returns / MAX_ORDERS):,} or more"
            )

    @property
    def probabilities(self) -> list[float]:
        """p_m for each scenario, scaled to sum to 1."""
        total = sum(scenario.probability for scenario in self.scenarios)
        return [scenario.probability / total for scenario in self.scenarios]

    @cached_property
    def tradeoff(self) -> Tradeoff:
        """The expected cost and worst regret of each order from 0 to the most returns.

        That range is wider than in sections 4.3.1 and 4.4, since the best order need not lie
        between the scenarios' own; see erratum 4.1.
        """
        orders = self.step * np.arange(math.ceil(round(self._most_returns / self.step, 6)) + 1.0)
        costs = (recourse.costs(orders) for recourse in self._recourses(orders))
        return Tradeoff.of(orders, costs, self.probabilities)

    def costs(self, orders: ArrayLike) -> Floats:
        """Z*(λ_m, Q) of (4.6): each scenario's cost when it switches at its best time.

        Parameters
        ----------
        orders
            Q, in any order. They need not be multiples of `step`.

        Returns
        -------
        numpy.ndarray
            A row for each scenario, and a column for each order.

        Raises
        ------
        InputError
            If an order is negative or no finite number.
        """
        return self._by_scenario(Recourse.costs, orders)

    def switch_times(self, orders: ArrayLike) -> Floats:
        """The τ_m behind each entry of `costs`: at the latest when the parts run out, (4.4).

        Parameters
        ----------
        orders
            Q, in any order. They need not be multiples of `step`.

        Returns
        -------
        numpy.ndarray
            A row for each scenario, and a column for each order.

        Raises
        ------
        InputError
            If an order is negative or no finite number.
        """
        return self._by_scenario(Recourse.switch_times, orders)

    def mean_rate_shortcut(self) -> Shortcut:
        """Order for the mean rate Σ p_m·λ_m by (3.6), and price that order (section 4.3.3).

        Returns
        -------
        Shortcut
            The order, its expected cost, and the penalty against the best order.
        """
        mean = Rate.mixture([scenario.returns for scenario in self.scenarios], self.probabilities)
        order = Shop([self._product(mean)], self.fixed).best_buy().order_quantity
        order = float(self.step * round(order / self.step))
        cost = float(self.probabilities @ self.costs([order])[:, 0])
        least = float(self.tradeoff.expected_cost.min())
        return Shortcut(order, cost, max(0.0, cost / least - 1) if least else 0.0)

    @property
    def _most_returns(self) -> float:
        return max(scenario.returns.total for scenario in self.scenarios)

    def _by_scenario(self, of: Callable[[Recourse, Floats], Floats], orders: ArrayLike) -> Floats:
        """A `Recourse` needs the orders in increasing order."""
        orders = as_numbers("the orders", orders)
        distinct, positions = np.unique(np.asarray(orders, np.float64), return_inverse=True)
        for order in (*distinct[:1], *distinct[-1:]):
            as_amount("an order", order)
        return np.array([of(one, distinct)[positions] for one in self._recourses(distinct)])

    def _recourses(self, orders: Floats) -> Iterator[Recourse]:
        for scenario in self.scenarios:
            product = self._product(scenario.returns)
            yield Recourse(product, self.fixed, self.write_off, orders.max(initial=0))

    def _product(self, returns: Rate) -> Product:
        return Product(returns, self.repair, self.holding, self.replace)


def _check_probabilities(probabilities: Sequence[float]) -> None:
    """They may miss 1 by what rounding to their own digits, two at least, can explain."""
    digits = [max(2, -int(Decimal(repr(float(p))).as_tuple().exponent)) for p in probabilities]
    rounding = min(0.02, sum(0.5 * 10.0**-count for count in digits))
    if abs(sum(probabilities) - 1) >= max(rounding - 1e-12, 1e-9):
        raise InputError(f"the probabilities sum to {sum(probabilities):.6g}, not 1")
