import math

import numpy as np
import pytest

from clscbench import InputError
from clscbench.dissertation.lifetime.chapter_3 import never_repair_thresholds
from clscbench.dissertation.lifetime.examples import (
    example_a,
    example_b,
    example_d,
    legacy_switch_times,
)
from clscbench.lifetime import Product, Rate, Shop

# The shop; then the legacy times, and the exact times, orders and cost, from a brute-force grid.
EXAMPLES = {
    "A 25": (example_a(25), [95.75], [96.72], [4957.6], 383_422),
    "A 65": (example_a(65), [89.82], [92.40], [4883.7], 594_983),
    "A 100": (example_a(100), [82.27], [86.54], [4742.4], 776_045),
    "A 140": (example_a(140), [64.79], [72.47], [4153.0], 969_744),
    "B 1.14": (example_b(1.14), [44.97], [76], [1012], 2657.66),
    "B 1.10": (example_b(1.10), [58.63], [76], [1012], 2614.80),
    "B 1.00": (example_b(1.00), [76], [100], [1300], 2497.65),
    "B 0.90": (example_b(0.90), [95.10], [100], [1300], 2357.88),
    "D": (example_d(), [65.53, 82.27], [86.57] * 2, [2999.8, 5691.9], 6225.74),
    "D F 7.5": (example_d(7.5), [65.53, 90.29], [96.68] * 2, [3000.0, 5948.6], 5541.41),
    "D F 30": (example_d(30), [65.53, 69.17], [72.88] * 2, [2993.5, 5011.3], 7416.38),
    "D F 45": (example_d(45), [58.06, 58.06], [61.53] * 2, [2945.4, 4116.9], 8422.80),
    "D v1": (example_d(repair_1=0.75), [56.44, 82.27], [86.55] * 2, [2999.8, 5691.2], 7010.35),
    "D v2": (example_d(repair_2=1), [48.98, 0], [50.38, 0], [2732.4, 0], 8447.30),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_of_chapter_3(name):
    shop, legacy, times, orders, cost = EXAMPLES[name]
    buy = shop.best_buy()
    assert legacy_switch_times(shop) == pytest.approx(legacy, abs=0.02)
    assert buy.switch_times == pytest.approx(times, abs=0.02)
    assert buy.order_quantities == pytest.approx(orders, rel=1e-3)
    assert buy.total_cost == pytest.approx(cost, rel=1e-4)


@pytest.mark.parametrize(
    ("capacity", "cost"), [(20, 915_177), (40, 666_142), (60, 490_595), (80, 389_538)]
)
def test_example_c(capacity, cost):
    buy = example_a(25, capacity=capacity).best_buy()
    assert buy.switch_time == pytest.approx(96.72, abs=0.02)
    assert buy.total_cost == pytest.approx(cost, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"fixed": 1000}, (172.2, 167.7)),
        ({"fixed": 2500}, (147.1, 142.3)),
        ({"fixed": 4000}, (122.4, 118.1)),
        ({"capacity": 20}, (68.1, 65.5)),
        ({"capacity": 40}, (122.6, 117.6)),
        ({"capacity": 60}, (139.9, 134.5)),
        ({"capacity": 80}, (146.7, 141.9)),
    ],
)
def test_the_repair_cost_above_which_nothing_is_repaired(settings, expected):
    assert never_repair_thresholds(example_a(1, **settings)) == pytest.approx(expected, abs=0.1)
    below, above = (example_a(expected[0] + step, **settings).best_buy() for step in (-0.1, 0.1))
    assert below.order_quantity > 0 == above.order_quantity


@pytest.mark.parametrize(
    ("fixed", "times", "cost"),
    [(2, (30, 50), 2705), (4, (30, 40), 2795), (6, (30, 30), 2865), (9, (20, 20), 2940)],
)
def test_the_free_ride(fixed, times, cost):
    products = [
        Product(Rate.steps([100], [rate]), v, 0.01, 1) for rate, v in ((10, 0.7), (20, 0.4))
    ]
    shop = Shop(products, fixed)
    assert (*shop.best_buy().switch_times, shop.best_buy().total_cost) == pytest.approx(
        (*times, cost)
    )
    assert shop.free_ride_threshold() == pytest.approx(6)


def grid_costs(product, capacity, cells_per_period):
    """The model's definition, with stock counted period by period."""
    returns = np.repeat(product.returns.values, cells_per_period) / cells_per_period
    repaired = np.append(0, np.cumsum(np.minimum(returns, capacity / cells_per_period)))
    times = np.arange(len(repaired)) / cells_per_period
    used_so_far = np.append(0, np.cumsum(repaired[1:] + repaired[:-1])) / 2 / cells_per_period
    stock = repaired * times - used_so_far
    return times, product.repair * repaired + product.holding * stock + product.replace * (
        returns.sum() - repaired
    )


@pytest.mark.parametrize("seed", range(60))
def test_many_peaked_rates_against_a_grid(seed):
    rng = np.random.default_rng(seed)
    count, fixed = rng.integers(1, 4), rng.uniform(0, 25) * (seed % 7 > 0)
    capacity = rng.uniform(5, 40) if count == 1 and seed % 2 else math.inf
    products = [
        Product(
            Rate.per_period(rng.uniform(0, 60, 30) * (rng.random(30) < 0.7)),
            rng.uniform(0, 2.2),
            rng.uniform(0, 0.15) * (seed % 5 > 0),
            2,
        )
        for _ in range(count)
    ]
    times, *_ = grid_costs(products[0], capacity, 200)
    best_until = [np.minimum.accumulate(grid_costs(p, capacity, 200)[1]) for p in products]
    on_grid = (fixed * times + np.sum(best_until, axis=0)).min()
    assert -1e-8 <= on_grid - Shop(products, fixed, capacity).best_buy().total_cost <= 1e-3


@pytest.mark.parametrize(
    "rate", [Rate.steps([40, 100], [10, 12]), Rate.from_function(lambda t: 10 + t / 10, 100)]
)
def test_table_3_1_equals_finite_differences(rate):
    def shop(**changes):
        values = {"fixed": 5, "repair": 1, "holding": 0.02, "replace": 2}
        values = {name: value * (1 + changes.get(name, 0)) for name, value in values.items()}
        fixed = values.pop("fixed")
        return Shop([Product(rate, **values)], fixed)

    for (name, slope), base in zip(shop().sensitivities().items(), (5, 2, 1, 0.02), strict=True):
        low, high = (shop(**{name: step}).best_buy().switch_time for step in (-0.02, 0.02))
        assert slope == pytest.approx((high - low) / (0.04 * base), rel=0.01)
    assert example_b(1.14).sensitivities() is None


def test_a_rate_starts_at_time_zero():
    with pytest.raises(InputError, match="start at 0"):
        Rate([5, 10], [1])
