"""Two variants that exist only to explain published numbers.

Both are our inference from those numbers. The dissertation states neither, and neither should
guide a real decision.
"""

import numpy as np
from numpy.typing import ArrayLike

from clscbench.lifetime.arguments import Floats
from clscbench.lifetime.known import Product, Shop
from clscbench.lifetime.rates import CELLS, Rate
from clscbench.lifetime.scenarios import ScenarioStudy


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
