"""The tables and plots of a user's lifetime buy."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from clscbench.lifetime import Product, Scenario, ScenarioStudy, Shop
from clscbench.lifetime.curves import curves, rate_curves
from clscbench.reports.curve_figures import curve_figure
from clscbench.reports.document import Column, Figure, Report, Section, Table
from clscbench.reports.lifetime_answer import scenario_table, scenario_words, shop_table, shop_words

_POINTS = 400
_OPTIONAL_FILES = (
    *("policies", "cost_curve"),
    *("scenarios", "pareto_set", "expected_cost", "worst_regret", "frontier"),
)


def shop_report(shop: Shop) -> Report:
    buy = shop.best_buy()
    times = np.union1d(np.linspace(0, shop.horizon, _POINTS + 1), [buy.switch_time])
    costs = shop.cost_curve(times)
    lines = curves(times, {"total cost": costs}) | curves(
        [buy.switch_time], {"best": [buy.total_cost]}
    )
    columns = [Column("switching time", ".2f"), Column("total cost", ",.2f")]
    blocks: list[Table | Figure] = [
        shop_table(shop),
        curve_figure(
            "cost_curve", "Cost by switching time", ("switching time", "total cost"), {"": lines}
        ),
        _returns_figure(shop.products),
        Table("cost_curve", "The cost curve", columns, np.column_stack([times, costs]).tolist()),
    ]
    return _report(shop_words(shop), blocks)


def scenario_report(study: ScenarioStudy, answer: dict[str, Any]) -> Report:
    tradeoff, efficient = study.tradeoff, study.tradeoff.pareto_set()
    shown = slice(None, None, 1 + len(tradeoff.orders) // _POINTS)
    by_order = {
        "expected cost": curves(tradeoff.orders[shown], {"": tradeoff.expected_cost[shown]}),
        "worst regret": curves(tradeoff.orders[shown], {"": tradeoff.worst_regret[shown]}),
    }
    points = np.column_stack([efficient.orders, efficient.expected_cost, efficient.worst_regret])
    points = points[np.unique(np.linspace(0, len(points) - 1, _POINTS).round().astype(int))]
    columns = [
        Column("order", ",.0f"),
        Column("expected cost", ",.2f"),
        Column("worst regret", ",.2f"),
    ]
    note = (
        f"{len(points):,} of the {len(efficient.orders):,} efficient orders. answer.json has all."
    )
    frontier = {"": curves(points[:, 1], {"efficient orders": points[:, 2]})}
    blocks: list[Table | Figure] = [
        scenario_table(study, answer),
        *(
            curve_figure(
                name.replace(" ", "_"),
                f"{name.capitalize()} by order",
                ("order quantity", name),
                {"": lines},
            )
            for name, lines in by_order.items()
        ),
        curve_figure(
            "frontier", "The efficient frontier", ("expected cost", "worst regret"), frontier
        ),
        _returns_figure(study.scenarios),
        Table("pareto_set", "Efficient orders", columns, points.tolist(), note),
    ]
    return _report(scenario_words(answer), blocks)


def _report(words: list[str], blocks: list[Table | Figure]) -> Report:
    sections = [Section("Costs and returns", blocks)]
    return Report("Lifetime buy", words, sections, optional_files=_OPTIONAL_FILES)


def _returns_figure(owners: Sequence[Product | Scenario]) -> Figure:
    rates = rate_curves({owner.name: owner.returns for owner in owners})
    return curve_figure("returns", "Returns", ("time", "returns per period"), {"": rates})
