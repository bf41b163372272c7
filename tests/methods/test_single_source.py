"""The heuristics for single sourcing, against brute force and HiGHS."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from conformance.families import by_highs
from conformance.switches import HEURISTICS, switch
from constrained import FLAVOURS, MIXES, brute_force, constrained_problem
from support import MODELS

from clscbench import Constraints, Problem, Run, solve
from clscbench.core.budget import Budget
from clscbench.errors import InputError
from clscbench.instances.generators import generate
from clscbench.methods import first_plan
from clscbench.methods.single_source import multistart as rounds
from clscbench.methods.single_source import parameters
from clscbench.methods.single_source import tree as tree_module
from clscbench.methods.single_source.greedy import construct
from clscbench.methods.single_source.knapsack import new_knapsack, solve_knapsack
from clscbench.methods.single_source.network import (
    WorkCounter,
    estimated_costs,
    network_of,
    plan_of,
)
from clscbench.methods.single_source.regions import improve_region
from clscbench.methods.single_source.relaxation import Relaxation
from clscbench.models.location.checker import check

BRIEFLY = "multistart,patience=40"


def small_problems(model):
    for seed, (flavour, mix) in enumerate(itertools.product(FLAVOURS, MIXES)):
        yield constrained_problem(seed, model, flavour, {"single-source", *mix})


def tight_problem(model="cl", size=30, **constraints):
    instance = generate(f"euclidean-{size}")
    capacity = instance.problem("ufl").demand.sum() / 6.7
    limits = Constraints(capacity=capacity, single_source=True, **constraints)
    return instance.problem(model, constraints=limits)


@pytest.mark.parametrize("model", MODELS)
def test_the_tree_alone_never_prunes_the_optimum(model):
    for problem in small_problems(model):
        if 0 < (optimum := brute_force(problem)) < np.inf:
            tree = tree_module.Tree(network_of(problem), WorkCounter(Budget(Run(problem))))
            tree.cutoff = optimum * (1 + 1e-7)
            assert any(tree.step() for _ in range(200))
            assert tree.bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_a_tight_problem_matches_highs(model):
    problem = tight_problem(model, 14)
    exact = solve(problem, solver="highs-direct")
    assert solve(problem, solver=BRIEFLY).objective == pytest.approx(exact.objective)


@pytest.mark.parametrize("reserve_price", [0.0, 0.4, 50.0])
def test_a_knapsack_is_exact_without_a_reserve_price_and_a_bound_with_one(reserve_price):
    rng, choices = np.random.default_rng(0), np.array([*itertools.product((0, 1), repeat=7)])
    for _ in range(100):
        cost, multiplier, volume = rng.integers(0, 9, (3, 7)).astype(float)
        capacity, share = float(rng.integers(0, 30)), np.zeros(7)
        gain = solve_knapsack(
            new_knapsack(7), cost, multiplier, volume, capacity, reserve_price, share
        )[0]
        best = (choices @ (multiplier - cost))[choices @ volume <= capacity].max()
        assert share @ volume <= capacity
        assert gain >= best - 1e-9 if reserve_price else gain == pytest.approx(best)


def test_a_knapsack_that_is_cut_short_gives_its_linear_relaxation():
    """Even volumes never fill an odd capacity, and with equal efficiencies nothing is pruned."""
    volume, x = np.arange(2.0, 62, 2), np.zeros(30)
    surplus = solve_knapsack(new_knapsack(30), np.zeros(30), volume, volume, 465.0, 0.0, x)[0]
    assert [surplus, x @ volume] == pytest.approx([465, 465])  # whole items reach only 464
    assert np.count_nonzero(x % 1) == 1


@pytest.mark.parametrize(("n_sites", "demand", "bound"), [(4, 9, 10), (30, 465, 465)])
def test_a_selection_is_exact_or_if_cut_short_gives_its_dual_bound(n_sites, demand, bound):
    """Sites cost their even capacities and the demand is odd, so the optimum is one above it."""
    capacity = 2.0 * np.arange(1, n_sites + 1)
    limits = Constraints(capacity=capacity, single_source=True)
    cost = np.zeros((demand, n_sites))
    problem = Problem.from_cost_matrix(cost, capacity, demand=np.ones(demand), constraints=limits)
    network = network_of(problem)
    relaxation = Relaxation(network, WorkCounter(Budget(Run(problem))))
    ascent = relaxation.ascend(network.state_cost.copy(), np.zeros(demand), np.inf, 1, 0.0)
    assert ascent.bound == pytest.approx(bound)


@pytest.mark.parametrize("model", MODELS)
def test_regions_improve_a_plan_and_keep_every_constraint(model):
    problem = tight_problem(model, n_forward=(8, 9), open_forward=(0, 1), closed=(2, 3))
    network, counted = network_of(problem), WorkCounter(Budget(Run(problem)))
    best = first = construct(network, counted)
    for size in (3, 4, 5, 6):
        better = improve_region(network, best, estimated_costs(network), size, 0.01, counted)
        assert better is None or better.cost < best.cost
        best = better or best
        assert check(problem, plan_of(network, best)).total <= best.cost * (1 + 1e-12)
    assert best.cost < first.cost


def test_forgotten_nodes_still_limit_the_bound(monkeypatch):
    """The optimum lies in a node that is forgotten, so the search ends without it."""
    problem = tight_problem("fd", 14)
    optimum = by_highs(problem)
    solve(problem, solver=BRIEFLY)  # its warm-up needs the heuristics
    switch(monkeypatch, HEURISTICS["single-source"])
    monkeypatch.setattr(parameters, "MOST_QUEUED", 1)
    result = solve(problem, solver=BRIEFLY)
    assert result.lower_bound <= optimum < 0.99 * result.objective


def test_it_stops_by_itself_when_customers_cannot_be_packed(monkeypatch):
    monkeypatch.setattr(rounds, "FRUITLESS_WORK", 1e7)
    problem = Problem.from_cost_matrix(np.ones((9, 4)), 1.0, demand=[4] * 8 + [3])
    problem = replace(problem, forward_capacity=np.full(4, 10.0), single_source=True)
    assert solve(problem, solver="multistart").plan is None


def test_fractional_volumes_fill_a_site_exactly():
    problem = Problem.from_cost_matrix([[0, 9], [0, 9], [0, 1]], 0.0, demand=[0.1, 0.2, 0.3])
    problem = replace(problem, forward_capacity=np.full(2, 0.3), single_source=True)
    assert solve(problem, solver=BRIEFLY).plan.forward_assignment == (0, 0, 1)


def test_patience_is_checked():
    with pytest.raises(InputError, match="patience"):
        solve(tight_problem(), solver="multistart,patience=0")


def test_a_first_packing_that_runs_out_of_rounds_leaves_no_one_half_assigned(monkeypatch):
    """All ask the first site, which takes the largest. The others need a second round."""
    limits = Constraints(capacity=3, single_source=True)
    problem = Problem.from_cost_matrix([[1, 2]] * 3, 0, demand=[1, 3, 2], constraints=limits)
    for most_rounds, expected in ((2, [1, 0, 1]), (1, None)):
        monkeypatch.setattr(first_plan, "PACKING_ROUNDS", most_rounds)
        assert first_plan._assignment(problem.directions[0], np.arange(2)) == expected
