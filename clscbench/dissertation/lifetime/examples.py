"""The dissertation's numerical examples.

Its figures were not available to us, so the bell curves are inferred: mean T/2 and sd T/4 match
the stated totals and peaks of A and of D's second product, and G reuses that shape unchanged.
"""

import math
from functools import cache

from clscbench.lifetime.known import Product, Shop
from clscbench.lifetime.rates import Rate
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
