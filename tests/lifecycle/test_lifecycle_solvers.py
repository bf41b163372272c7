import itertools
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from studies import (
    MODELS,
    brute_force,
    named,
    networks,
    random_study,
    running_cost,
    switching_cost,
)
from support import EXAMPLES

import clscbench
from clscbench import CheckError, Constraints, InputError, Plan, Run, lifecycle, lifecycle_problem
from clscbench.core.budget import Budget
from clscbench.kinds.lifecycle.suites import generations
from clscbench.methods.lifecycle.improver import new_improver
from clscbench.methods.lifecycle.network import new_network
from clscbench.methods.lifecycle.parts import independent_parts
from clscbench.methods.primal_dual.tree import Tree

PHONE = tomllib.loads((EXAMPLES / "phone.toml").read_text())


def planned(study, **settings):
    return lifecycle(study, designs=False, **settings)


def test_the_optima_of_a_separate_mip():
    free, nested = planned(PHONE), planned(PHONE | {"model": "fd"})
    assert (free.status, round(free.objective, 2)) == ("optimal", 447_247_240.17)
    assert (nested.status, round(nested.objective, 2)) == ("optimal", 469_292_870.82)
    assert [len(plan.forward) for plan in free.plan] == [2, 6, 7, 7, 7, 6, 2, 0]
    assert [len(plan.reverse) for plan in free.plan] == [0, 2, 3, 7, 7, 7, 7, 7]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("limits", [{}, {"open_forward": ["Leipzig"], "max_distance": 500}])
def test_one_period_without_switching_is_solve(model, limits):
    product = {"sales": [1], "returns": [0.6], "gamma": 2}
    result = planned(
        {"instance": "europe150", "model": model, "beta": 0.5, "product": product} | limits
    )
    single = clscbench.solve(
        "europe150", model, alpha=0.6, beta=0.5, gamma=2, constraints=Constraints(**limits)
    )
    assert result.plan == (single.plan,)
    assert result.objective == pytest.approx(single.objective, rel=1e-12)


def test_the_designs_follow_their_rules():
    for seed, model in itertools.product(range(5), MODELS):
        study = random_study(seed, model, "plain", n=4, m=3, periods=3)
        for product in study["product"]:  # no ties, and nothing for FD to add
            product |= {
                "weight": 1,
                "sales": [0.1 + own for own in product["sales"]],
                "demand": 1 + product["demand"],
            }
        choices, found = networks(study), lifecycle(study).designs["objective"]
        static = min(brute_force(study, [[own]] * 3) for own in choices)
        path = [(named(study, "existing_forward"), named(study, "existing_reverse"))]
        for t in range(3):
            costs = [
                running_cost(study, t, own) + switching_cost(study, path[-1], own)
                for own in choices
            ]
            path.append(choices[np.argmin(costs)])
        forward_only = study | {"model": "cl", "existing_reverse": []}
        forward_only["product"] = [own | {"returns": [0] * 3} for own in study["product"]]
        subsets = [F for F, R in networks(forward_only) if not R]
        forward = min(
            itertools.product(subsets, repeat=3),
            key=lambda sites, own=forward_only: brute_force(own, [[(F, set())] for F in sites]),
        )
        sequential = brute_force(study, [[own for own in choices if own[0] == F] for F in forward])
        myopic = brute_force(study, [[own] for own in path[1:]])
        assert found.tolist() == pytest.approx([static, myopic, sequential], rel=2e-6)


def test_a_sequential_fd_design_keeps_sites_for_the_last_returns():
    designs = lifecycle(PHONE | {"model": "fd"}).designs
    assert (designs["status"] == "optimal").all()
    assert (designs["above"] > 0).all()


def test_highs_takes_capacities_and_counts():
    product = {"sales": [1, 0.5, 0], "returns": [0, 0.4, 0.8]}
    limits = {"capacity": 130, "reverse_capacity": 100, "n_forward": "3:5"}
    study = {
        "instance": "euclidean-8",
        "product": [product, product | {"gamma": 3, "returns": [0.1] * 3}],
    }
    study["product"] = [own | {"sales": [a / 2 for a in own["sales"]]} for own in study["product"]]
    result, free = lifecycle(study | limits), planned(study)
    assert (result.status, result.to_dict()["solver"]) == ("optimal", "highs")
    assert result.objective > free.objective
    assert (result.sites["load"] <= result.sites["capacity"] * (1 + 1e-9)).all()
    assert [3 <= len(plan.forward) <= 5 for plan in result.plan] == [True, True, False]
    assert result.designs.loc["static", "above"] > 0
    with pytest.raises(InputError, match="does not handle lifecycle-capacities"):
        planned(study | limits, solver="branch-and-bound")
    assert "capacity of at most" in planned(study | {"capacity": 1}).reason


def test_one_capacitated_period_is_solve():
    limits, product = (
        {"capacity": 90.0, "reverse_capacity": 70.0},
        {"sales": [1], "returns": [0.75]},
    )
    result = planned({"instance": "euclidean-8", "product": product} | limits)
    single = clscbench.solve("euclidean-8", constraints=Constraints(**limits))
    assert result.objective == pytest.approx(single.objective, rel=1e-6)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (Plan([0], [0]), "a list with a Plan"),
        ([Plan([0], [0])], "2 periods, and 1 plans"),
        ([Plan([0]), Plan([0])], "period 2: no reverse site is open"),
        ([Plan([0]), Plan([0], [1])], "is only a reverse site"),
        ([Plan([1]), Plan([0], [0])], "period 1: site .* must be open"),
        ([Plan([0, 2]), Plan([0], [0])], "may not open"),
        ([Plan([0, 9]), Plan([0], [0])], "outside 0 to 3"),
    ],
)
def test_the_checker_names_what_is_wrong(plan, cause):
    instance = clscbench.load("euclidean-4")
    study = {"instance": instance, "model": "fd", "product": {"sales": [1, 1], "returns": [0, 1]}}
    problem = lifecycle_problem(
        study | {"open_forward": instance.sites[0], "closed": instance.sites[2]}
    )
    with pytest.raises(CheckError, match=cause):
        problem.checked(plan)


def test_a_problem_validates_itself_and_cannot_be_edited():
    problem = lifecycle_problem(generations("euclidean-5", 3, 1))
    for change in ({"model": "fd"}, {"fixed": -problem.fixed}, {"discount": np.ones(4)}):
        with pytest.raises(InputError):
            replace(problem, **change)
    with pytest.raises(ValueError, match="read-only"):
        problem.streams[0].volume[0] = 0


def test_the_running_sums_equal_fresh_ones_after_many_moves():
    problem = lifecycle_problem(random_study(3, "cl", "reach", n=30, m=15, periods=5))
    worn = new_improver(problem, Budget(Run(problem)), np.random.default_rng(0))
    worn.build()
    worn.improve(60, temperature=5)
    fresh = new_network(worn.costs, worn.net.state)
    assert (worn.net.transport_saving == fresh.transport_saving).all()
    assert worn.net.record["total"] == fresh.record["total"]
    cost = worn.best / worn.costs.scale + worn.costs.streams.offset
    assert cost == pytest.approx(problem.checked(worn.plan())[1].total, rel=1e-7)


def test_ctrl_c_keeps_the_plan_and_starts_no_design(monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    planned(PHONE)
    monkeypatch.setattr(Tree, "_enter_next_node", interrupt)
    result = lifecycle(generations("koerkel-ghosh-40", 4, 1))
    assert (result.status, result.reason, len(result.designs)) == ("feasible", "interrupted", 0)
    assert 0 < result.lower_bound < result.objective


def two_towns(**study):
    """Ten apart, with a site each."""
    towns = clscbench.Instance("towns", ["A", "B"], ["A", "B"], [1, 1], [4, 6], [[0, 10], [10, 0]])
    product = {"sales": [1, 2], "returns": [0, 1]}
    return lifecycle_problem({"instance": towns, "product": product} | study)


def test_only_a_study_that_falls_apart_has_parts():
    problem, both = two_towns(), np.arange(2)
    assert independent_parts(problem, both) == []
    apart = replace(problem, unit_cost=np.array([[0, np.inf], [np.inf, 0]]))
    assert [sites.tolist() for sites, _ in independent_parts(apart, both)] == [[0], [1]]


def test_the_checker_refuses_a_broken_count_and_a_customer_out_of_reach():
    plans = [Plan([0, 1]), Plan([0], [0, 1])]
    with pytest.raises(CheckError, match="period 2: 1 forward sites are open, and 2 must be"):
        two_towns(n_forward=2).checked(plans)
    apart = replace(two_towns(), unit_cost=np.array([[0, np.inf], [np.inf, 0]]))
    with pytest.raises(CheckError, match="period 2: no open forward site can serve customer 'B'"):
        apart.checked(plans)


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"n_forward": 1, "open_forward": ["A", "B"]}, "2 forward sites are forced open, and at"),
        ({"n_forward": 2, "closed": ["B"]}, "2 or more forward sites are needed, and 1 may open"),
    ],
)
def test_counts_that_no_plan_can_meet_are_named(limits, cause):
    problem = two_towns(**limits)
    assert cause in problem.plain_infeasibility()
    subsets = [(), (0,), (1,), (0, 1)]
    for forward in itertools.product(subsets, repeat=2):
        with pytest.raises(CheckError):
            problem.checked([Plan(sites, [0]) for sites in forward])


@pytest.mark.parametrize(
    ("changes", "of_returns", "cause"),
    [
        ({"model": "ufl"}, {}, "unknown model"),
        ({"sites": ()}, {}, "needs a customer, a site and a period"),
        ({"saving": np.array([0, 99.0])}, {}, "the saving at 'B' is above its lesser fixed cost"),
        ({}, {"reach": 5.0}, "a reach needs distances"),
        (
            {"capacity": (None, np.ones(2))},
            {"lost_cost": np.ones(2)},
            "cannot have a reverse capacity",
        ),
    ],
)
def test_an_edit_that_makes_no_sense_is_refused(changes, of_returns, cause):
    sales, returns = (problem := two_towns()).streams
    with pytest.raises(InputError, match=cause):
        replace(problem, streams=(sales, returns._replace(**of_returns)), **changes)
