"""Known returns (chapter 3): when to stop repairing, and so how many parts to buy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from clscbench.errors import InputError, require
from clscbench.lifetime.arguments import (
    Floats,
    as_amount,
    as_collection,
    as_number,
    as_numbers,
    each_number,
)
from clscbench.lifetime.rates import Rate, shared_knots

TIE = 1e-12
"""Costs within this share of each other are equal, and the earlier time or smaller order wins."""


@dataclass(frozen=True)
class Product:
    """A product's returns and unit costs (section 3.3).

    Each return is either repaired with one part from the lifetime buy, or replaced.

    Parameters
    ----------
    returns
        λ(t), over the horizon T.
    repair
        v, the cost of one repair, the part included.
    holding
        h, the cost of one part in stock for one unit of time.
    replace
        r, the cost of one swap for a new product.
    name
        What answers and figures call it.

    Raises
    ------
    InputError
        If `returns` is no `Rate`, or a cost is negative or no finite number.
    """

    returns: Rate
    repair: float
    holding: float
    replace: float
    name: str = "product"

    def __post_init__(self) -> None:
        require("the returns", self.returns, Rate, "a Rate, such as Rate.per_period(counts)")
        for cost in ("repair", "holding", "replace"):
            vars(self)[cost] = as_amount(f"the {cost} cost", getattr(self, cost))

    @property
    def break_even_time(self) -> float:
        """(r − v)/h, the τ₁ of (3.18): a part held longer costs more than the swap it avoids.

        It is 0 if r ≤ v, and otherwise infinite if h = 0.
        """
        if self.replace <= self.repair:
            return 0.0
        return (self.replace - self.repair) / self.holding if self.holding else math.inf


@dataclass(frozen=True)
class Buy:
    """A decision and its cost, as `Shop` gives it. Each cost is summed over the products.

    Parameters
    ----------
    switch_times
        τ for each product: its returns are repaired until then, and replaced afterwards.
    order_quantities
        Q for each product, by (3.1). It is not rounded.
    fixed_cost
        F·τ for the last product to switch, (3.2).
    repair_cost
        v·Q, (3.3).
    holding_cost
        Of the parts, until each is used, (3.4).
    replacement_cost
        r for each return after τ, (3.5), and for each earlier one above the capacity.

    Raises
    ------
    InputError
        If a time, a quantity or a cost is no number.
    """

    switch_times: tuple[float, ...]
    order_quantities: tuple[float, ...]
    fixed_cost: float
    repair_cost: float
    holding_cost: float
    replacement_cost: float

    def __post_init__(self) -> None:
        for name in ("switch_times", "order_quantities"):
            vars(self)[name] = values = as_collection(name, getattr(self, name))
            each_number(name, values)
        for name in ("fixed_cost", "repair_cost", "holding_cost", "replacement_cost"):
            vars(self)[name] = as_number(name, getattr(self, name))

    @property
    def switch_time(self) -> float:
        """τ, when the shop closes: the latest of `switch_times`."""
        return max(self.switch_times)

    @property
    def order_quantity(self) -> float:
        """Q, summed over the products."""
        return sum(self.order_quantities)

    @property
    def total_cost(self) -> float:
        """TC(τ), the sum of the four costs: (3.6), or (3.17) for several products."""
        return self.fixed_cost + self.repair_cost + self.holding_cost + self.replacement_cost


@dataclass(frozen=True)
class Shop:
    """A repair shop whose returns are known: the three models of section 3.3.

    One product is the model (3.6), and with a capacity that of section 3.3.2. Several products
    share the fixed cost as in (3.17), which is stated for two.

    Parameters
    ----------
    products
        One or more.
    fixed
        F, the cost per unit time of keeping the shop open, until its last product switches.
    capacity
        K, the most repairs per unit time; returns above it are replaced. Only for one product.

    Raises
    ------
    InputError
        If `products` is no list of at least one `Product`, F or K is negative or no number, or
        several products have a capacity.

    Examples
    --------
    >>> product = Product(Rate.steps([100], [10]), repair=1, holding=0.125, replace=7)
    >>> buy = Shop([product], fixed=10).best_buy()
    >>> buy.switch_time, buy.order_quantity
    (40.0, 400.0)
    """

    products: Sequence[Product]
    fixed: float
    capacity: float = math.inf

    def __post_init__(self) -> None:
        vars(self).update(
            products=as_collection("the products", self.products, Product),
            fixed=as_amount("the fixed cost", self.fixed),
            capacity=as_number("the capacity", self.capacity),
        )
        if not len(self.products):
            raise InputError("a shop needs at least one product")
        if self.capacity != math.inf:
            as_amount("the capacity", self.capacity)
            if len(self.products) > 1:
                raise InputError("the model of several products has no capacity")

    @property
    def horizon(self) -> float:
        """T, the longest of the products' horizons."""
        return max(product.returns.horizon for product in self.products)

    @cached_property
    def repair_rates(self) -> list[Rate]:
        """For each product, min(λ(t), K): the rate of its repairs until it switches."""
        return [product.returns.capped(self.capacity) for product in self.products]

    def best_buy(self) -> Buy:
        """The switching times and orders of least total cost.

        The cost need not be convex, so every candidate is priced: each stationary point, (3.8) or
        (3.20), each jump of a rate, and both ends of the horizon. At the capacity, the stationary
        point is τ = (r − v − F/K)/h, which corrects (3.15); see erratum 3.2.

        Returns
        -------
        Buy
            The global optimum. Of equally cheap ones, the earliest.
        """
        times = np.unique(self._candidate_times())
        costs = self.cost_curve(times)
        closing = float(times[np.argmax(costs <= costs.min() + TIE * costs[0])])
        return self.buy([min(closing, last) for last in self._last_useful_times()])

    def buy(self, switch_times: Sequence[float]) -> Buy:
        """Price switching times of your own, by (3.1) to (3.5).

        Parameters
        ----------
        switch_times
            τ for each product. A time beyond a product's horizon counts as that horizon.

        Returns
        -------
        Buy
            The orders that last exactly until those times, and their cost.

        Raises
        ------
        InputError
            Unless there is one non-negative number for each product.
        """
        switch_times = each_number("the switching times", switch_times)
        if len(switch_times) != len(self.products) or not all(t >= 0 for t in switch_times):
            raise InputError("give one non-negative switching time for each product")
        times, quantities, repair, holding, replacement = [], [], 0.0, 0.0, 0.0
        for product, rate, time in zip(self.products, self.repair_rates, switch_times, strict=True):
            times.append(min(float(time), rate.horizon))
            quantities.append(quantity := float(rate.until(time)))
            repair += product.repair * quantity
            holding += product.holding * float(rate.waiting(time))
            replacement += product.replace * (product.returns.total - quantity)
        costs = (self.fixed * max(times), repair, holding, replacement)
        return Buy(tuple(times), tuple(quantities), *costs)

    def never_repair(self) -> Buy:
        """Price τ = 0: no part is bought, and every return is replaced.

        Returns
        -------
        Buy
            Its only cost is r·Λ(T) for each product.
        """
        return self.buy([0.0] * len(self.products))

    def always_repair(self) -> Buy:
        """Price τ = T: every return is repaired, as far as the capacity allows.

        Returns
        -------
        Buy
            With each product switching at its own horizon.
        """
        return self.buy([self.horizon] * len(self.products))

    def cost_curve(self, times: ArrayLike) -> Floats:
        """TC(τ): (3.6), or with a capacity Table 3.2, as corrected by errata 3.1 and 3.3.

        Of several products, each switches at τ or, if that is cheaper, earlier.

        Parameters
        ----------
        times
            τ, when the shop closes: one time, or an array of them.

        Returns
        -------
        numpy.ndarray
            The total costs, in the shape of `times`.

        Raises
        ------
        InputError
            If the times are not numbers.
        """
        closing = np.asarray(as_numbers("the times", times), np.float64)
        limits = self._last_useful_times() if len(self.products) > 1 else [math.inf]
        total = self.fixed * closing
        for product, rate, last in zip(self.products, self.repair_rates, limits, strict=True):
            switch = np.minimum(closing, last)
            saved = (product.replace - product.repair) * rate.until(switch)
            total = total + product.replace * product.returns.total - saved
            total = total + product.holding * rate.waiting(switch)
        return total

    def sensitivities(self) -> dict[str, float] | None:
        """How the best switching time of a single product moves with each cost (Table 3.1).

        At a minimum their signs are fixed, by (3.11); see erratum 3.6.

        Returns
        -------
        dict or None
            dτ/dF, dτ/dr, dτ/dv and dτ/dh, under "fixed", "replace", "repair" and "holding". None
            for several products, at an end of the horizon, at a jump of the rate, and where (3.11)
            does not hold.
        """
        (product, *others), rate = self.products, self.repair_rates[0]
        time = self.best_buy().switch_time
        at_jump = not rate.is_smooth and time in rate.knots and self._jumps_at(time)
        if others or at_jump or not 0 < time < rate.horizon:
            return None
        level, slope = rate.level_and_slope(time)
        curvature = product.holding - self.fixed * slope / level**2 if level else 0.0
        if curvature <= 0:
            return None
        return {
            "fixed": -1 / (level * curvature),
            "replace": 1 / curvature,
            "repair": -1 / curvature,
            "holding": -time / curvature,
        }

    def free_ride_threshold(self) -> float:
        """F* of (3.19), below which the product that breaks even first rides free.

        That product then switches at its `break_even_time` whatever F is, as in (3.18), since the
        others keep the shop open. This compares stationary points only, so `best_buy` may still
        prefer another time.

        Returns
        -------
        float
            Summed over the other products, with each one's rate at that time. It is 0 for a single
            product, and if none breaks even within the horizon.
        """
        first = min((p.break_even_time for p in self.products if p.break_even_time), default=0.0)
        if not 0 < first < self.horizon:
            return 0.0
        return sum(
            product.returns.level_and_slope(first)[0]
            * (product.replace - product.repair - product.holding * first)
            for product in self.products
            if product.break_even_time > first
        )

    def _jumps_at(self, time: float) -> bool:
        rate = self.repair_rates[0]
        return bool(rate.at(time) != rate.at(np.nextafter(time, 0)))

    def _last_useful_times(self) -> list[float]:
        """A product's break-even time, or the end of its last return if that is earlier."""
        ends = (r.knots[1:][r.values > 0].max(initial=0.0) for r in self.repair_rates)
        return [
            min(p.break_even_time, float(end)) for p, end in zip(self.products, ends, strict=True)
        ]

    def _candidate_times(self) -> Floats:
        """Within a cell TC′(τ) = F − margin + τ·drag, so the cell's best time is explicit."""
        lasts = self._last_useful_times()
        knots = np.union1d(shared_knots(self.repair_rates), lasts)
        starts, ends = knots[:-1], knots[1:]
        margin, drag = np.zeros((2, len(starts)))
        for product, rate, last in zip(self.products, self.repair_rates, lasts, strict=True):
            repaired = rate.at(starts) * (starts < last)
            margin += repaired * (product.replace - product.repair)
            drag += repaired * product.holding
        surplus = margin - self.fixed
        stationary = np.divide(
            surplus, drag, out=np.where(surplus > 0, ends, starts), where=drag > 0
        )
        return np.append(0.0, np.clip(stationary, starts, ends))
