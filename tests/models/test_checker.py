import numpy as np
import pytest

from clscbench import CheckError, InputError, Plan, Problem, check

COST = [[1, 5], [4, 2], [np.inf, 3]]


def problem(model, **changes):
    given = {"demand": [1, 2, 3], "alpha": 0.5, "beta": 0.5, "gamma": 4} | changes
    return Problem.from_cost_matrix(given.pop("cost", COST), [10, 20], model, **given)


def test_costs_match_a_calculation_by_hand():
    costs = check(problem("cl"), Plan([0, 1], [1]))
    assert (costs.forward_fixed, costs.forward_transport) == (30, 1 + 4 + 9)
    assert (costs.reverse_fixed, costs.reverse_transport) == (10, 2 * (5 + 4 + 9))
    assert (costs.saving, costs.total) == (2.5, 87.5)


def test_ufl_ignores_the_reverse_sites():
    assert check(problem("ufl"), Plan([1], [0, 7])).total == 20 + 5 + 4 + 9


@pytest.mark.parametrize(
    ("model", "forward", "reverse", "cause"),
    [
        ("fd", [1], [0, 1], "reverse site only"),
        ("rd", [0, 1], [1], "forward site only"),
        ("cl", [1], [], "no reverse site"),
        ("cl", [0], [1], "can serve customer '2'"),
        ("cl", [2], [1], "outside 0 to 1"),
        ("cl", [-1], [1], "outside 0 to 1"),
    ],
)
def test_infeasible_plans_are_rejected(model, forward, reverse, cause):
    with pytest.raises(CheckError, match=cause):
        check(problem(model), Plan(forward, reverse))


@pytest.mark.parametrize("sites", [[True, False], np.array([True, False]), [0.5], "01"])
def test_a_mask_or_a_fraction_is_not_a_list_of_sites(sites):
    with pytest.raises(CheckError, match="whole site numbers"):
        Plan(sites)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"alpha": -1}, "alpha must be a finite, non-negative"),
        ({"beta": np.nan}, "beta must be a finite"),
        ({"gamma": np.inf}, "gamma must be a finite"),
        ({"demand": [1, -2, 3]}, r"demand\[1\]"),
        ({"alpha": [1, 2]}, r"shape \(3,\)"),
        ({"saving": 5.01}, "above its limit of 5"),
        ({"cost": [[1, 2], [3, 4], [np.inf, np.inf]]}, "no site can serve customer '2'"),
    ],
)
def test_bad_numbers_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        problem("cl", **changes)


def test_a_forbidden_link_stays_forbidden_with_nothing_to_move():
    assert np.isinf(problem("cl", alpha=0).reverse_cost[2, 0])


def test_a_problem_cannot_be_made_writable():
    with pytest.raises(ValueError, match="WRITEABLE"):
        problem("cl").forward_cost.setflags(write=True)


@pytest.mark.parametrize(
    ("model", "changes", "cause"),
    [
        ("cl", {"cost": [1, 2]}, "customers × sites matrix"),
        ("cl", {"sites": ["A", "B", "C"]}, "3 names were given for 2 sites"),
        ("fd", {"saving": 1}, "only the cl model has a saving"),
    ],
)
def test_data_that_do_not_fit_together_are_named(model, changes, cause):
    with pytest.raises(InputError, match=cause):
        problem(model, **changes)


def test_a_saving_that_passes_its_limit_only_by_rounding_is_cut_to_it():
    assert problem("cl", saving=[np.nextafter(5, 6), 1]).saving.tolist() == [5, 1]


def test_a_list_of_sites_is_not_a_plan():
    with pytest.raises(CheckError, match="expected a Plan, got list"):
        problem("ufl").checked([0, 1])


def test_customers_and_sites_must_pair_up():
    forward = problem("cl").directions[0]
    assert forward.cost_at([0, 1, 2], [1, 0, 1]).tolist() == [5, 8, 9]
    with pytest.raises(InputError, match=r"unlike shapes \(3,\) and \(2,\)"):
        forward.cost_at([0, 1, 2], [0, 1])
