"""The dissertation's numerical examples, and two variants of its models.

Its figures were not available to us, so the bell curves are inferred: mean T/2 and sd T/4 match
the stated totals and peaks of A and of D's second product, and G reuses that shape unchanged.

The variants, the legacy rule and whole periods, exist only to explain published numbers. Both are
our inference from those numbers. The dissertation states neither, and neither should guide a real
decision.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from clscbench.lifetime.arguments import Floats
from clscbench.lifetime.known import Product, Shop
from clscbench.lifetime.rates import CELLS, Rate
from clscbench.lifetime.scenarios import Scenario, ScenarioStudy

HOLDING_SHARE = 0.15
"""Holding a part for the whole horizon costs this share of a repair."""

_bell = cache(Rate.bell)


def example_a(repair: float, fixed: float = 2500, capacity: float = math.inf) -> Shop:
    """Section 3.3.1; with a capacity, example C of section 3.3.2."""
    return Shop([_product(_bell(5000, 50, 25, 100), repair, 200)], fixed, capacity)


def example_b(repair: float) -> Shop:
    """Section 3.3.2. Every input is stated."""
    return Shop([_product(Rate.steps([26, 76, 100], [12, 15, 12]), repair, 2)], 10, capacity=14)


def example_d(fixed: float = 15, repair_1: float = 0.5, repair_2: float = 0.5) -> Shop:
    """Section 3.3.3. The first product's curve was fitted to its published switching time."""
    first = _product(_bell(3000, 30, 15, 100), repair_1, 1, "product 1")
    return Shop([first, _product(_bell(6000, 50, 25, 100), repair_2, 1, "product 2")], fixed)


def synthetic_industry_case() -> Shop:
    """Section 3.4 withheld its returns. This curve is fitted to its three published results."""
    return Shop([Product(_bell(2299.2, 21.2, 12.3, 52), 0.55, 0.0015, 1)], 15)


def example_g(step: int = 10) -> ScenarioStudy:
    """Sections 4.3 to 4.5."""
    totals = {"low": 10_000, "medium": 20_000, "high": 30_000}
    scenarios = [Scenario(_bell(n, 250, 125, 500), 1 / 3, name) for name, n in totals.items()]
    return ScenarioStudy(scenarios, 500, 75, HOLDING_SHARE * 75 / 500, 100, 30, step)


def _product(returns: Rate, repair: float, replace: float, name: str = "product") -> Product:
    return Product(returns, repair, HOLDING_SHARE * repair / returns.horizon, replace, name)


def legacy_waiting(rate: Rate, times: ArrayLike) -> Floats:
    """Q·(τ − 1), and never below 0: what (3.6) gives with the rate λ in place of its sum Λ."""
    return np.asarray(rate.until(times) * np.maximum(np.subtract(times, 1), 0))


def legacy_cost_curve(shop: Shop, times: Floats) -> Floats:
    """TC(τ) of a single product under the legacy holding rule."""
    return shop.fixed * times + _legacy_costs(shop.products[0], shop.repair_rates[0], times)


def legacy_switch_times(shop: Shop) -> tuple[float, ...]:
    """The closed forms do not hold under the legacy rule, so this searches a grid."""
    times = np.linspace(0, shop.horizon, CELLS + 1)
    costs = [
        _legacy_costs(*pair, times) for pair in zip(shop.products, shop.repair_rates, strict=True)
    ]
    total = shop.fixed * times + np.minimum.accumulate(costs, axis=1).sum(axis=0)
    return tuple(float(times[cost[: total.argmin() + 1].argmin()]) for cost in costs)


def _legacy_costs(product: Product, repairs: Rate, times: Floats) -> Floats:
    saved = (product.replace - product.repair) * repairs.until(times)
    holding = product.holding * legacy_waiting(repairs, times)
    return product.replace * product.returns.total - saved + holding


def whole_period_table(study: ScenarioStudy, orders: Floats) -> tuple[Floats, Floats]:
    """Z* and τ (scenarios × orders) with time in whole periods, and F charged for τ + 1 of them."""
    costs, times = [], []
    for rate in (scenario.returns for scenario in study.scenarios):
        periods = np.arange(round(rate.horizon) + 1)
        middles = (rate.knots[1:] + rate.knots[:-1]) / 2
        arrived = np.append(0, np.cumsum(np.interp(periods[1:], middles, rate.values)))
        repaired = np.minimum(arrived * rate.total / arrived[-1], orders[:, None])
        stock = orders[:, None] - repaired
        cost = study.fixed * (periods + 1) + study.repair * repaired + study.write_off * stock
        cost += study.holding * (np.cumsum(stock, axis=1) - stock[:, :1])
        cost += study.replace * (rate.total - repaired)
        costs.append(cost.min(axis=1))
        times.append(cost.argmin(axis=1))
    return np.array(costs), np.array(times, np.float64)
