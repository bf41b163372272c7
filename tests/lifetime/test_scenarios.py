import numpy as np
import pytest

from clscbench import InputError
from clscbench.dissertation.lifetime.chapter_4 import chapter_4
from clscbench.dissertation.lifetime.examples import example_g
from clscbench.lifetime import Product, Rate, Scenario, ScenarioStudy, Shop

# From a brute-force grid: the continuous model, the whole-period variant, and the tolerance.
EXAMPLE_G = [
    (0, 0, 0),
    (18_180, 18_140, 10),
    (28_580, 28_640, 10),
    (9_460, 9_420, 10),
    (1_944_327, 1_944_493, 194),
    (13_100, 13_120, 10),
    (173_944, 174_043, 17),
    (880, 880, 10),
    (94.5, 94, 0.02),
    (2.43, 2.42, 0.005),
    (37.3, 37.2, 0.05),
    (-3.330, -3.351, 0.0005),
    (0.998, 0.998, 0.0005),
    (6_700_862, 6_744_119, 670),
    (365, 12, 0),
    (365, 286, 0),
]


def test_example_g_and_tables_4_1_and_4_2():
    found = chapter_4()
    for (name, *_, continuous, by_period), (*expected, tolerance) in zip(
        found["quantities"], EXAMPLE_G, strict=True
    ):
        assert [continuous, by_period] == pytest.approx(expected, abs=tolerance), name
    for _, published, ours, *_ in found["table_4_1"] + found["table_4_2"]:
        assert ours == pytest.approx(published, abs=1.1)
    assert [row[0] for row in found["table_4_2"] if not row[3]] == [10_900, 12_340, 13_040]


def test_example_g_in_steps_of_one():
    study = example_g(step=1)
    tradeoff = study.tradeoff
    assert study.costs(tradeoff.orders).argmin(axis=1).tolist() == [0, 18_183, 28_584]
    assert (tradeoff.least_expected_cost_order, tradeoff.minimax_regret_order) == (9_461, 13_106)
    assert tradeoff.worst_regret.min() == pytest.approx(173_855, abs=1)
    assert study.mean_rate_shortcut().order_quantity == 18_183
    low = study.switch_times(tradeoff.orders)[0]
    assert (low.max(), low[-1]) == pytest.approx((452, 391), abs=0.5)


def definition(study, rate, order, times):
    """Z(τ, λ, Q) at each of an increasing grid of times that includes the rate's knots."""
    repaired = rate.until(times)
    stock = order * times - np.append(
        0, np.cumsum(np.diff(times) * (repaired[1:] + repaired[:-1]) / 2)
    )
    cost = study.fixed * times + study.repair * repaired + study.holding * stock
    cost += study.write_off * (order - repaired) + study.replace * (rate.total - repaired)
    return np.where(repaired <= order + 1e-9, cost, np.inf)


@pytest.mark.parametrize("seed", range(40))
def test_the_recourse_cost_against_its_definition(seed):
    rng = np.random.default_rng(seed)
    rate = Rate.per_period(rng.integers(0, 12, 25) * (rng.random(25) < 0.7) * (seed > 0))
    fixed, holding = rng.uniform(0, 8) * (seed % 7 > 0), rng.uniform(0, 0.1) * (seed % 5 > 0)
    repair, write_off = rng.uniform(0, 2.5), rng.uniform(0, 1)
    study = ScenarioStudy([Scenario(rate, 1)], fixed, repair, holding, 2, write_off)
    # Every time at which a whole number of parts runs out.
    grid = np.unique(
        [k + part / (n or 1) for k, n in enumerate(rate.values) for part in range(int(n or 1) + 1)]
    )
    orders = np.arange(rate.total + 60)
    costs, times = study.costs(orders)[0], study.switch_times(orders)[0]
    for order, cost, time in zip(orders, costs, times, strict=True):
        on_grid = definition(study, rate, order, grid)
        assert cost == pytest.approx(on_grid.min())
        assert cost == pytest.approx(on_grid[np.abs(grid - time).argmin()])
    known = Shop([Product(rate, repair, holding, 2)], fixed).best_buy()
    assert study.costs([known.order_quantity])[0, 0] == pytest.approx(known.total_cost)
    assert costs.min() >= known.total_cost - 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_the_pareto_set_against_pairwise_comparison(seed):
    rng = np.random.default_rng(seed)
    scenarios = [Scenario(Rate.per_period(rng.uniform(0, top, 12)), 0.333) for top in (6, 14, 30)]
    tradeoff = ScenarioStudy(scenarios, 3, 1, 0.02, 2, 1).tradeoff
    points = np.column_stack([tradeoff.expected_cost, tradeoff.worst_regret])
    efficient = [not ((points <= p).all(axis=1) & (points < p).any(axis=1)).any() for p in points]
    assert sorted(tradeoff.pareto_set().orders) == tradeoff.orders[efficient].tolist()
    corners = {
        tradeoff.orders[(points @ (w, 1 - w)).argmin()] for w in np.linspace(0.001, 0.999, 300)
    }
    assert corners <= set(tradeoff.weighting_method().orders)


@pytest.mark.parametrize("odds", [(0.5, 0.49), (0.3, 0.3, 0.3), (50, 50), (0.333, 0.333, 0.32)])
def test_probabilities_must_sum_to_one(odds):
    with pytest.raises(InputError, match="probabilities sum to"):
        ScenarioStudy([Scenario(Rate.per_period([1]), p) for p in odds], 1, 1, 1, 2, 1)
