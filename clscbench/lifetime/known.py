"""Known returns (chapter 3): when to stop repairing, and so how many parts to buy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from clscbench.errors import InputError
from clscbench.lifetime.rates import Floats, Rate, check_amount, shared_knots

TIE = 1e-12
"""Costs within this share of each other are equal, and the earlier time or smaller order wins."""


@dataclass(frozen=True)
class Product:
    returns: Rate
    repair: float
    """v: one repair, the part included."""
    holding: float
    """h: one part in stock for one unit of time."""
    replace: float
    """r: one swap for a new product."""
    name: str = "product"

    def __post_init__(self) -> None:
        for cost in ("repair", "holding", "replace"):
            check_amount(f"the {cost} cost", getattr(self, cost))

    @property
    def break_even_time(self) -> float:
        """c = (r − v)/h: a part held for longer costs more than the swap that it avoids."""
        if self.replace <= self.repair:
            return 0.0
        return (self.replace - self.repair) / self.holding if self.holding else math.inf


@dataclass(frozen=True)
class Buy:
    """A decision and its cost. The tuples have one entry for each product."""

    switch_times: tuple[float, ...]
    order_quantities: tuple[float, ...]
    fixed_cost: float
    repair_cost: float
    holding_cost: float
    replacement_cost: float

    @property
    def switch_time(self) -> float:
        """τ: when the shop closes."""
        return max(self.switch_times)

    @property
    def order_quantity(self) -> float:
        """Q, over all products."""
        return sum(self.order_quantities)

    @property
    def total_cost(self) -> float:
        return self.fixed_cost + self.repair_cost + self.holding_cost + self.replacement_cost


@dataclass(frozen=True)
class Shop:
    """A repair shop, which costs `fixed` (F) per unit time until its last product switches."""

    products: Sequence[Product]
    fixed: float
    capacity: float = math.inf
    """K: the most repairs per unit time. Only for a single product."""

    def __post_init__(self) -> None:
        check_amount("the fixed cost", self.fixed)
        if not self.products:
            raise InputError("a shop needs at least one product")
        if self.capacity != math.inf:
            check_amount("the capacity", self.capacity)
            if len(self.products) > 1:
                raise InputError("the model of several products has no capacity")

    @property
    def horizon(self) -> float:
        return max(product.returns.horizon for product in self.products)

    @cached_property
    def repair_rates(self) -> list[Rate]:
        return [product.returns.capped(self.capacity) for product in self.products]

    def best_buy(self) -> Buy:
        """The global optimum. The cost is not convex, so every candidate time is priced."""
        times = np.unique(self._candidate_times())
        costs = self.cost_curve(times)
        closing = float(times[np.argmax(costs <= costs.min() + TIE * costs[0])])
        return self.buy([min(closing, last) for last in self._last_useful_times()])

    def buy(self, switch_times: Sequence[float]) -> Buy:
        """Price one switching time for each product."""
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
        return self.buy([0.0] * len(self.products))

    def always_repair(self) -> Buy:
        return self.buy([self.horizon] * len(self.products))

    def cost_curve(self, times: ArrayLike) -> Floats:
        """TC(τ). Of several products, each switches at τ or, if that is cheaper, earlier."""
        closing = np.asarray(times, np.float64)
        limits = self._last_useful_times() if len(self.products) > 1 else [math.inf]
        total = self.fixed * closing
        for product, rate, last in zip(self.products, self.repair_rates, limits, strict=True):
            switch = np.minimum(closing, last)
            saved = (product.replace - product.repair) * rate.until(switch)
            total = total + product.replace * product.returns.total - saved
            total = total + product.holding * rate.waiting(switch)
        return total

    def sensitivities(self) -> dict[str, float] | None:
        """Table 3.1: dτ/dF, dτ/dr, dτ/dv and dτ/dh of a single product.

        None where they do not apply: at an end of the horizon or at a jump of the rate.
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
        """F*: below it, the product that breaks even first switches then, whatever F is.

        This compares stationary points only, so `best_buy` may still prefer another time.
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
