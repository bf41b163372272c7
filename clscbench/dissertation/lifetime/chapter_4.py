"""Computes chapter 4's example and figures, with the published values beside ours."""

from typing import Any

import numpy as np

from clscbench.dissertation.lifetime.examples import example_g, whole_period_table
from clscbench.lifetime.arguments import Floats
from clscbench.lifetime.curves import Curves, curves, rate_curves
from clscbench.lifetime.scenarios import ScenarioStudy
from clscbench.lifetime.tradeoff import Tradeoff

_STEP = 10
_PUBLISHED_SHORTCUT = 18_110
# In thousands: the cost in the low, medium and high scenario, and the expected cost, by order.
_PUBLISHED_TABLE_4_1 = {
    0: (1001, 2001, 3001, 2000),
    18_110: (1373, 1841, 2760, 1991),
    28_610: (1785, 2215, 2657, 2219),
    9_420: (1029, 1918, 2886, 1944),
}
# In thousands: the expected cost and the worst regret, by order.
_PUBLISHED_TABLE_4_2 = {
    9_420: (1944, 229),
    9_490: (1944, 229),
    9_600: (1944, 227),
    9_690: (1945, 225),
    10_430: (1948, 214),
    10_900: (1950, 207),
    11_480: (1953, 198),
    11_950: (1955, 191),
    12_340: (1957, 186),
    12_650: (1958, 181),
    12_840: (1959, 178),
    13_040: (1960, 175),
    13_120: (1960, 174),
}
PUBLISHED_QUANTITIES: dict[str, tuple[float | None, float]] = {
    "Best order, low scenario": (0, 10),
    "Best order, medium scenario": (18_110, 10),
    "Best order, high scenario": (28_610, 10),
    "Order with the least expected cost": (9_420, 10),
    "Least expected cost": (1_944_000, 1000),
    "Order with the least worst regret": (13_120, 10),
    "Least worst regret": (174_000, 1000),
    "First order at which the low scenario repairs": (900, 100),
    "Its switching time": (100, 100),
    "Penalty of the mean-rate shortcut, %": (2.4, 0.1),
    "Its penalty in the low scenario, %": (37, 1),
    "Slope of regret on cost": (-3.35, 0.01),
    "R² of that line": (0.998, 0.001),
    "Intercept of that line": (7_000_000, 1_000_000),
    "Orders found by the weighting method": (13, 1),
    "Orders in the Pareto set": (None, 1),
}
"""Each published value, and the unit to which it is printed."""
ROUND_FIGURES = {
    "First order at which the low scenario repairs",
    "Its switching time",
    "Intercept of that line",
}
"""Published to one digit, the first two expressly as approximate, so agreement says little."""


def chapter_4() -> dict[str, Any]:
    study = example_g(_STEP)
    tradeoff, orders = study.tradeoff, study.tradeoff.orders
    costs, times = study.costs(orders), study.switch_times(orders)
    period_costs, period_times = whole_period_table(study, orders)
    by_period = Tradeoff.of(orders, period_costs, study.probabilities)
    continuous = _quantities(tradeoff, costs, times)
    whole_period = _quantities(by_period, period_costs, period_times)
    quantities = zip(PUBLISHED_QUANTITIES.items(), continuous, whole_period, strict=True)
    weighted = by_period.weighting_method().orders
    by_scenario = np.vstack([costs, tradeoff.expected_cost])
    by_criterion = np.vstack([tradeoff.expected_cost, tradeoff.worst_regret])
    return {
        "quantities": [
            [name, published, unit / 2, *ours] for (name, (published, unit)), *ours in quantities
        ],
        "table_4_1": [
            [order, published, _thousands(by_scenario, order)]
            for order, published in _PUBLISHED_TABLE_4_1.items()
        ],
        "table_4_2": [
            [order, published, _thousands(by_criterion, order), order in weighted]
            for order, published in _PUBLISHED_TABLE_4_2.items()
        ],
        "figures": {name: {"": found} for name, found in _figures(study, costs, times).items()},
    }


def _thousands(rows: Floats, order: int) -> list[float]:
    return [float(value) / 1000 for value in rows[:, order // _STEP]]


def _quantities(tradeoff: Tradeoff, costs: Floats, times: Floats) -> list[float]:
    """In the order of `PUBLISHED_QUANTITIES`."""
    cost, regret = tradeoff.expected_cost, tradeoff.worst_regret
    first_repair, shortcut = int(np.argmax(times[0] > 0)), _PUBLISHED_SHORTCUT // _STEP
    listed = [order // _STEP for order in _PUBLISHED_TABLE_4_2]
    slope, intercept = np.polyfit(cost[listed], regret[listed], 1)
    values = [
        *tradeoff.orders[costs.argmin(axis=1)],
        tradeoff.least_expected_cost_order,
        cost.min(),
        tradeoff.minimax_regret_order,
        regret.min(),
        tradeoff.orders[first_repair],
        times[0, first_repair],
        100 * (cost[shortcut] / cost.min() - 1),
        100 * (costs[0, shortcut] / costs[0].min() - 1),
        slope,
        np.corrcoef(cost[listed], regret[listed])[0, 1] ** 2,
        intercept,
        len(tradeoff.weighting_method().orders),
        len(tradeoff.pareto_set().orders),
    ]
    return [float(value) for value in values]


def _figures(study: ScenarioStudy, costs: Floats, times: Floats) -> dict[str, Curves]:
    tradeoff, names = study.tradeoff, [scenario.name for scenario in study.scenarios]

    cost, regret = tradeoff.expected_cost, tradeoff.worst_regret

    def by_order(lines: dict[str, Floats]) -> Curves:
        return curves(tradeoff.orders[::10], {label: y[::10] for label, y in lines.items()})

    def by_scenario(rows: Floats, **others: Floats) -> Curves:
        return by_order(dict(zip(names, rows, strict=True)) | others)

    efficient = tradeoff.pareto_set()
    published_costs, published_regrets = 1000 * np.array([*_PUBLISHED_TABLE_4_2.values()]).T
    return {
        "4.1": rate_curves({scenario.name: scenario.returns for scenario in study.scenarios}),
        "4.2": by_scenario(costs, expected=cost),
        "4.3": by_scenario(times),
        # The three scenarios are proportional and equally likely, so the medium one is the mean.
        "4.4": by_order({"expected cost": cost, "cost at the mean rate": costs[1]}),
        "4.5": by_scenario(costs - costs.min(axis=1, keepdims=True), worst=regret),
        "4.6": by_order({"expected cost": cost, "worst regret": regret}),
        "4.8": curves(efficient.expected_cost[::4], {"ours": efficient.worst_regret[::4]})
        | curves(published_costs, {"published": published_regrets}),
    }
