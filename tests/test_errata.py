"""The evidence for each entry of docs/errata.md, under the same number."""

import re
from collections import Counter

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, quad
from scipy.signal import argrelmin
from support import PROJECT, brute_force

from clscbench import Problem, lagrangian_bounds, load, solve
from clscbench.dissertation.experiment import appendix_cases, sweep_cases
from clscbench.dissertation.lifetime.examples import (
    example_a,
    example_b,
    example_d,
    example_g,
    legacy_switch_times,
)
from clscbench.dissertation.location_report.study import published
from clscbench.lifetime import Product, Rate, Scenario, ScenarioStudy, Shop


def test_every_erratum_has_a_test():
    errata, _ = (PROJECT / "docs" / "errata.md").read_text().split("## Not errata")
    listed = re.findall(r"^\| (\d)\.(\d+) \|", errata, re.MULTILINE)
    tested = [tuple(name.split("_")[1:3]) for name in globals() if re.match(r"test_\d", name)]
    assert listed == tested


def test_2_1_gamma_belongs_in_the_objective():
    counts = published("appendix_a").query("instance == 'europe150' and alpha == 0.25 == beta")
    assert counts["cl_reverse_sites"].tolist() == [6, 7, 12]  # so the published runs did use γ
    few, many = (solve("europe150", alpha=0.25, beta=0.25, gamma=g).reverse_sites for g in (0.5, 2))
    assert len(few) < len(many)


def test_2_2_the_dual_is_maximised():
    problem = load("euclidean-6").problem()
    lower = lagrangian_bounds(problem)["lower"]
    assert lower.min() < 0
    assert lower.max() == pytest.approx(brute_force(problem), rel=1e-3)


def step_3_bound(problem, multiplier, combine):
    """The Lagrangian bound at equal multipliers, with step 3(c)'s three tests joined as given."""
    forward, reverse = (
        fixed + np.minimum(0, cost - multiplier).sum(axis=0)
        for fixed, cost in (
            (problem.forward_fixed, problem.forward_cost),
            (problem.reverse_fixed, problem.reverse_cost),
        )
    )
    both = forward + reverse - problem.saving
    opens_both = combine([both < 0, both < reverse, both < forward], axis=0)
    prices = np.where(opens_both, both, np.minimum(0, forward) + np.minimum(0, reverse))
    return 2 * multiplier * problem.n_customers + prices.sum()


def test_2_3_all_three_tests_must_hold_to_open_both_ways():
    problem = Problem.from_cost_matrix(
        [[1, 1]], [10, 100], "cl", reverse_fixed_cost=[100, 10], saving=1
    )
    ours = lagrangian_bounds(problem, start=0.25)["lower"].iloc[0]  # both multipliers are 14
    assert ours == pytest.approx(step_3_bound(problem, 14, np.all))
    assert (brute_force(problem), step_3_bound(problem, 14, np.any)) == (22, 194)


def test_2_4_the_forced_reverse_site_is_the_cheapest_one():
    problem = Problem.from_cost_matrix(
        [[1, 1]], [10, 50], "cl", reverse_fixed_cost=[40, 5], saving=0
    )
    first = lagrangian_bounds(problem, start=0).iloc[0]
    assert first["lower"] == pytest.approx(10 + 5)
    assert brute_force(problem) < 10 + 40  # the bound if the forward site were opened again


def test_2_5_the_stopping_gap_is_a_percentage():
    assert published("table_2_5")["gap_max_percent"].max() == 0.1
    at_one_percent = [
        solve(c.problem(), solver="lagrangian,gap=0.01") for c in appendix_cases()[:27]
    ]
    assert max(result.gap for result in at_one_percent) > 0.002


def test_2_6_the_rd_value_is_not_always_under_two_percent():
    assert published("table_2_4").query("model == 'rd'")["value_max_percent"].max() > 2


def test_2_7_table_2_4_and_appendix_a_disagree_on_cl():
    table = published("table_2_4").query("model == 'cl' and instance == 'europe150'")
    rows = published("appendix_a").query(
        "instance == 'europe150' and alpha == 0.75 and beta < 1 and gamma == 2"
    )
    assert table["forward_similarity_max"].item() == 0
    assert rows["cl_forward_sites"].tolist() == [7, 8]
    points = {(row.alpha, row.beta, row.gamma) for row in rows.itertuples()}
    on_alpha = [
        case
        for case in sweep_cases()
        if (case.instance.name, case.model, case.sweep) == ("europe150", "cl", "alpha")
        and case.sequential
        and (case.alpha, case.beta, case.gamma) in points
    ]
    one, other = (solve(case.problem(), sequential=True).forward_sites for case in on_alpha)
    assert one == other


def test_2_8_the_larger_set_averages_over_five_seconds():
    means = published("table_2_5").query("instance == 'us263'").set_index("model")["seconds_mean"]
    runs = Counter(case.model for case in sweep_cases())
    overall = np.average(means, weights=[runs[model] for model in means.index])
    assert overall == pytest.approx(5.46, abs=0.005)


def printed_extra_holding(shop, time):
    """What stock of Q − Λ(t1) − K, in place of Q − Λ(t1) − K·(y − t1), adds to the cost."""
    return shop.products[0].holding * quad(lambda y: 14 * (y - 26) - 14, 26, min(time, 76))[0]


def test_3_1_holding_in_the_capped_stretch():
    shop = example_b(1.10)
    exact = shop.buy([76]).total_cost
    assert (exact, exact + printed_extra_holding(shop, 76)) == pytest.approx(
        (2614.80, 2642.52), abs=0.01
    )


def test_3_2_the_stationary_point_in_region_two():
    shop, h = example_b(1.17), 0.15 * 1.17 / 100
    times = np.linspace(26, 76, 5001)
    assert times[shop.cost_curve(times).argmin()] == pytest.approx(65.93, abs=0.01)
    assert (1 + 26 + (2 - 1.17) / h - 10 / (h * 14)) / 2 == pytest.approx(46.5, abs=0.05)


def test_3_3_overflow_swaps_are_charged():
    buy = example_b(1).buy([100])
    assert buy.total_cost == pytest.approx(2497.65)
    assert buy.replacement_cost == pytest.approx(100)


def test_3_4_example_b_contradicts_the_model_and_fits_a_rate_in_place_of_its_sum():
    times = np.linspace(0, 100, 10_001)
    rate = np.where((times > 26) & (times <= 76), 14, 12)
    repaired = cumulative_trapezoid(rate, times, initial=0)

    def local_minima(v, integrand):
        """Of (3.6), cheapest first."""
        h, integral = 0.15 * v / 100, cumulative_trapezoid(integrand, times, initial=0)
        cost = 10 * times + (v - 2 + h * times) * repaired - h * integral
        found = argrelmin(np.append(cost, np.inf))[0]
        return times[found[cost[found].argsort()]].round().tolist()

    repairs = (1.14, 1.10, 1.00, 0.90)
    exact = [example_b(v).best_buy().switch_time for v in repairs]
    assert exact == [local_minima(v, repaired)[0] for v in repairs] == [76, 76, 100, 100]
    slipped = [local_minima(v, rate) for v in repairs]
    assert [minima[0] for minima in slipped] == [45, 59, 76, 95]
    assert slipped[0] == [45, 8]
    assert [round(legacy_switch_times(example_b(v))[0]) for v in repairs] == [45, 59, 76, 95]
    assert example_b(1.14).cost_curve([8, 76]) == pytest.approx([2698.10, 2657.66], abs=0.01)


def test_3_5_example_d_has_no_free_ride():
    shop = example_d()
    assert [product.break_even_time for product in shop.products] == pytest.approx(
        [666.67] * 2, abs=0.01
    )
    assert shop.free_ride_threshold() == 0


def test_3_6_signs_flip_only_at_maxima():
    rising = Rate.from_function(lambda t: 10 + t / 10, 100)
    minima = [Shop([Product(rising, v, 0.02, 2)], 5).best_buy().switch_time for v in (1, 1.05)]
    assert minima == pytest.approx([30.90, 27.97], abs=0.02)
    early = np.linspace(0, 30, 6001)
    maxima = [early[example_a(v).cost_curve(early).argmax()] for v in (100, 101)]
    assert maxima == pytest.approx([11.44, 11.61], abs=0.02)


def test_3_7_the_convexity_test_can_reverse():
    times = np.linspace(0, 20, 41)
    assert (0.01 / (1 - 1.1 - 0.01 * times) >= -0.2)[times > 0].all()  # λ′/λ ≤ h/(r − v − ht)
    shop = Shop([Product(Rate.from_function(lambda t: np.exp(-0.2 * t), 20), 1.1, 0.01, 1)], 1)
    assert (np.diff(shop.cost_curve(times), 2) < 0).all()


def test_3_8_the_multiplier_conditions_at_a_joint_stop():
    products = [
        Product(Rate.steps([100], [rate]), v, 0.01, 1) for rate, v in ((10, 0.7), (20, 0.4))
    ]
    time, alone = Shop(products, 9).best_buy().switch_time, [Shop([p], 0) for p in products]
    (g1, h1), (g2, _) = (
        np.polyfit([-1, 0, 1], s.cost_curve(time + np.arange(-1, 2)), 2)[1::-1] for s in alone
    )
    multiplier = -g1
    assert multiplier > 0
    assert g2 + 9 - multiplier == pytest.approx(0, abs=1e-6)
    assert 2 * h1 == pytest.approx(0.01 * 10)


def test_4_1_the_best_order_can_lie_outside_the_scenario_optima():
    rates = [Rate.steps([11, 16, 27], [14 * k, 3 * k, 29 * k]) for k in (1, 3)]
    study = ScenarioStudy([Scenario(rate, 0.5) for rate in rates], 14, 1, 0.001, 2, 1)
    assert study.costs(study.tradeoff.orders).argmin(axis=1).tolist() == [488, 1464]
    assert study.tradeoff.least_expected_cost_order == 462

    times, orders = np.linspace(0, 27, 2701), np.arange(1465)[:, None]
    expected = 0
    for k in (1, 3):  # (4.1) on a grid, where repairs stop with the last part
        returned = k * np.interp(times, [0, 11, 16, 27], [0, 154, 169, 488])
        stop = np.minimum(times, np.interp(orders, returned, times))
        repaired = np.minimum(returned, orders)
        held = cumulative_trapezoid(orders - repaired, times, initial=0)
        cost = 14 * stop + orders + 0.001 * held + 2 * (488 * k - repaired)  # v = s = 1
        expected += cost.min(axis=1) / 2
    assert expected.argmin() == 462

    crossing = [Rate.steps([5, 30], [20, 2]), Rate.steps([20, 30], [5, 30])]
    study = ScenarioStudy([Scenario(rate, 0.5) for rate in crossing], 10, 1, 0.001, 2, 1)
    assert study.costs(study.tradeoff.orders).argmin(axis=1).tolist() == [100, 400]
    assert study.tradeoff.minimax_regret_order == 0


def test_4_3_table_4_1_belongs_to_28610():
    in_text, in_table = example_g().costs([28_160, 28_610])[0]
    assert in_table == pytest.approx(1.785e6, abs=1000)  # its last printed digit
    assert in_text == pytest.approx(1.767e6, abs=1000)


def test_4_5_the_parts_usually_run_out():
    study = example_g()
    times = study.switch_times([9420])[1:, 0]
    used = [
        scenario.returns.until(time)
        for scenario, time in zip(study.scenarios[1:], times, strict=True)
    ]
    assert used == pytest.approx([9420, 9420])
