"""Computes chapter 3's examples and figures, with the published values beside ours."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from clscbench.dissertation.lifetime.examples import (
    HOLDING_SHARE,
    example_a,
    example_b,
    example_d,
    legacy_cost_curve,
    legacy_switch_times,
    legacy_waiting,
    synthetic_industry_case,
)
from clscbench.lifetime.curves import Curves, curves, rate_curves
from clscbench.lifetime.known import Product, Shop
from clscbench.lifetime.rates import Rate

_PUBLISHED_A = {25: 96, 65: 90, 100: 82, 140: 65}  # switching time by repair cost
_PUBLISHED_B = {1.14: 8, 1.10: 59, 1.00: 76, 0.90: 95}
_RULES: dict[str, Callable[[Shop], tuple[float, ...]]] = {
    "exact": lambda shop: shop.best_buy().switch_times,
    "legacy": legacy_switch_times,
}


def chapter_3() -> dict[str, Any]:
    by_fixed = {f"F = {F}": {"fixed": F} for F in (1000, 2500, 4000)}
    by_capacity = {f"K = {K}": {"capacity": K} for K in (20, 40, 60, 80)}
    return {
        "cases": [_case(*case) for case in _cases()],
        "thresholds": [
            [label, *never_repair_thresholds(example_a(1, **settings))]
            for label, settings in (by_fixed | by_capacity).items()
        ],
        "sensitivities": _sensitivities(),
        "industry": _industry_case(),
        "figures": _sweeps(by_fixed, {"3.5": 0, "3.6": 1})
        | _sweeps(by_capacity, {"3.10": 0, "3.11": 2})
        | _other_figures(),
    }


def never_repair_thresholds(shop: Shop) -> tuple[float, float]:
    """The repair cost above which nothing is repaired: in the exact model, and under legacy."""
    rate, times = shop.repair_rates[0], shop.repair_rates[0].knots[1:]
    earned = shop.products[0].replace * rate.until(times) - shop.fixed * times
    exact, legacy = (
        float((earned / (rate.until(times) + HOLDING_SHARE / shop.horizon * waiting)).max())
        for waiting in (rate.waiting(times), legacy_waiting(rate, times))
    )
    return exact, legacy


def _cases() -> list[tuple[str, Shop, Sequence[float] | str]]:
    return [
        *((f"A, v = {v}", example_a(v), [time]) for v, time in _PUBLISHED_A.items()),
        *((f"B, v = {v:.2f}", example_b(v), [time]) for v, time in _PUBLISHED_B.items()),
        ("D", example_d(), [66, 82]),
        ("D, F = 7.5", example_d(7.5), "first unchanged"),
        ("D, F = 30", example_d(30), "first unchanged"),
        ("D, F = 45", example_d(45), "both fall together"),
        ("D, v1 = 0.75", example_d(repair_1=0.75), "second unchanged"),
        ("D, v2 = 1", example_d(repair_2=1), "first falls, second 0"),
        *((f"C, v = 25, K = {K}", example_a(25, capacity=K), "") for K in (20, 40, 60, 80)),
    ]


def _case(label: str, shop: Shop, published: Sequence[float] | str) -> dict[str, Any]:
    buy = shop.best_buy()
    at_published = None if isinstance(published, str) else shop.buy(published).total_cost
    return {
        "case": label,
        "published": published,
        "legacy": legacy_switch_times(shop),
        "exact": buy.switch_times,
        "quantities": buy.order_quantities,
        "cost": buy.total_cost,
        "cost_at_published": at_published,
    }


def _sensitivities() -> list[dict[str, Any]]:
    rates = {
        "constant": Rate.steps([100], [10]),
        "increasing": Rate.from_function(lambda t: 10 + t / 10, 100),
    }
    shops = {name: Shop([Product(rate, 1, 0.02, 2)], 5) for name, rate in rates.items()}
    shops["decreasing"] = example_a(100)
    return [
        {"rate": name, "switch_time": shop.best_buy().switch_time, **(shop.sensitivities() or {})}
        for name, shop in shops.items()
    ]


def _industry_case() -> list[list[Any]]:
    shop = synthetic_industry_case()
    best, rate = shop.best_buy(), shop.repair_rates[0]
    relative = 100 * rate.values * rate.horizon / rate.total
    never, always = (
        100 * (b.total_cost / best.total_cost - 1)
        for b in (shop.never_repair(), shop.always_repair())
    )
    return [
        ["Switching week (fitted)", 36, best.switch_time],
        ["Extra cost of never repairing, % (fitted)", 16, never],
        ["Extra cost of always repairing, % (fitted)", 7, always],
        ["Lowest rate, % of the mean", 10, float(relative.min())],
        ["Highest rate, % of the mean", 160, float(relative.max())],
    ]


def _sweeps(
    variants: Mapping[str, Mapping[str, float]], figures: Mapping[str, int]
) -> dict[str, dict[str, Curves]]:
    """Against the repair cost: the switching time (0), the order (1) or the total cost (2)."""
    repairs = np.linspace(0, 200, 51)

    def outcome(shop: Shop, rule: str) -> tuple[float, float, float]:
        buy = shop.buy(times := _RULES[rule](shop))
        cost = buy.total_cost if rule == "exact" else legacy_cost_curve(shop, np.array(times))[0]
        return buy.switch_time, buy.order_quantity, cost

    found = {
        rule: {
            label: np.array([outcome(example_a(v, **settings), rule) for v in repairs])
            for label, settings in variants.items()
        }
        for rule in _RULES
    }
    return {
        figure: {
            rule: curves(repairs, {label: rows[:, k] for label, rows in outcomes.items()})
            for rule, outcomes in found.items()
        }
        for figure, k in figures.items()
    }


def _other_figures() -> dict[str, dict[str, Curves]]:
    b, industry = example_b(1), synthetic_industry_case()
    capacity = Rate.steps([100], [b.capacity])
    weeks, least = np.linspace(0, 52, 105), industry.best_buy().total_cost
    fixed_costs, repairs = np.linspace(0, 60, 25), np.linspace(0.25, 1, 16)
    return {
        "3.3": {"": rate_curves({"returns": example_a(25).products[0].returns})},
        "3.4": _cost_curves({f"v = {v}": example_a(v) for v in _PUBLISHED_A}),
        "3.8": {"": rate_curves({"returns": b.products[0].returns, "capacity": capacity})},
        "3.9": _cost_curves({f"v = {v:.2f}": example_b(v) for v in _PUBLISHED_B}),
        "3.14": {"": rate_curves({p.name: p.returns for p in example_d().products})},
        "3.15": {rule: _pairs(rule, fixed_costs, "fixed", "") for rule in _RULES},
        "3.16": {
            rule: _pairs(rule, repairs, "repair_1", ", varying v1")
            | _pairs(rule, repairs, "repair_2", ", varying v2")
            for rule in _RULES
        },
        "3.17": {"synthetic": rate_curves({"returns": industry.products[0].returns})},
        "3.18": {"synthetic": curves(weeks, {"cost": industry.cost_curve(weeks) / least})},
    }


def _cost_curves(shops: Mapping[str, Shop]) -> dict[str, Curves]:
    times = np.linspace(0, 100, 101)
    return {
        "exact": curves(times, {label: shop.cost_curve(times) for label, shop in shops.items()}),
        "legacy": curves(times, {label: legacy_cost_curve(s, times) for label, s in shops.items()}),
    }


def _pairs(rule: str, values: np.ndarray, parameter: str, suffix: str) -> Curves:
    first, second = np.array([_RULES[rule](example_d(**{parameter: v})) for v in values]).T
    return curves(values, {f"product 1{suffix}": first, f"product 2{suffix}": second})
