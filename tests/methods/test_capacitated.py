"""Capacities with split volumes: the exact solver and `Pricer`."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from conformance.families import assert_proven, by_highs, examples
from conformance.switches import HEURISTICS, switch
from constrained import FLAVOURS, MIXES, brute_force, constrained_problem
from scipy.linalg import block_diag
from support import MODELS

from clscbench import (
    CheckError,
    Constraints,
    InputError,
    Plan,
    Pricer,
    Problem,
    Run,
    check,
    load,
    solve,
)
from clscbench.methods.capacitated import search, tree
from clscbench.methods.capacitated.bounding import Bounding, Node
from clscbench.methods.capacitated.network import CLOSED, FREE, OPEN, new_network


def small_problems(model, **size):
    for seed, (flavour, mix) in enumerate(itertools.product(FLAVOURS, MIXES)):
        yield constrained_problem(seed, model, flavour, {"capacities", *mix}, **size)


def hard_problem():
    return load("capacitated-60x30").problem("cl")


def test_a_tree_without_memory_goes_depth_first_to_the_optimum(monkeypatch):
    problems, branched = examples("capacitated", "branching", "branch-and-bound"), 0
    solve(hard_problem())
    switch(monkeypatch, HEURISTICS["capacitated"])
    monkeypatch.setattr(tree, "MEMORY", -1)
    for problem, optimum in problems:
        assert_proven(result := solve(problem), optimum)
        branched += (result.nodes or 0) > 1
    assert branched > 8


@pytest.mark.parametrize(
    ("model", "alpha", "beta", "gamma", "capacities", "low", "high"),
    [
        ("rd", 2, 0.75, 1, (25_000, 25_000), 118_987_811.28, 118_987_811.28),
        ("fd", 0.5, 0.25, 2, (20_000, 6000), 86_236_109.63, 86_236_109.63),
        ("cl", 0.75, 0.75, 1, (15_000, 12_000), 87_406_325, 87_515_757),
    ],
)
def test_the_values_of_a_separate_mip(model, alpha, beta, gamma, capacities, low, high):
    limits = Constraints(capacity=capacities[0], reverse_capacity=capacities[1])
    cities = load("europe150")
    result = solve(cities.problem(model, alpha=alpha, beta=beta, gamma=gamma, constraints=limits))
    assert result.status == "optimal"
    assert low * (1 - 1e-9) <= result.objective <= high * (1 + 1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_a_pricer_agrees_with_the_checker_call_after_call(model):
    rng, priced = np.random.default_rng(0), 0
    for problem in itertools.islice(small_problems(model, n=8, m=5), 0, None, 2):
        pricer = Pricer(problem)
        for forward, reverse in rng.random((6, 2, 5)) < 0.8:
            plan = Plan(np.flatnonzero(forward), np.flatnonzero(reverse & problem.has_returns))
            try:
                expected = check(problem, plan).total
            except CheckError:
                expected = np.inf
            assert pricer.cost(plan.forward, plan.reverse) == pytest.approx(expected, rel=1e-7)
            priced += expected < np.inf
    assert priced > 5


@pytest.mark.parametrize("sites", [[30], [-1], [0.5], ["a"]])
def test_a_pricer_refuses_what_is_no_site(sites):
    with pytest.raises(InputError):
        Pricer(hard_problem()).cost(sites, [0])


@pytest.mark.parametrize("model", ["fd", "rd"])
def test_every_node_is_bounded_below_its_best_plan_and_a_contradiction_is_pruned(model):
    limits = Constraints(capacity=[9, 6], reverse_capacity=[5, 9])
    problem = Problem.from_cost_matrix(
        [[1, 7], [6, 2], [4, 3]], [9, 5], model, demand=[3, 2, 4], beta=[0.5, 3], constraints=limits
    )
    plans, costs = np.reshape([*itertools.product((CLOSED, OPEN), repeat=4)], (-1, 2, 2)), []
    for plan in plans:
        try:
            costs.append(check(problem, Plan(*map(np.flatnonzero, plan))).total)
        except CheckError:
            costs.append(np.inf)
    bounding = Bounding(new_network(problem), Run(problem))
    narrow = bounding.network.narrow
    for statuses in itertools.product((CLOSED, OPEN, FREE), repeat=4):
        status = np.array(statuses, np.int8).reshape(2, 2)
        agrees = ((plans == status) | (status == FREE)).all(axis=(1, 2))
        is_contradiction = ((status[narrow] == OPEN) & (status[1 - narrow] == CLOSED)).any()
        must_branch = bounding.solve_node(node := Node(status, bounding.root.multiplier.copy()))
        assert min(node.bound, bounding.incumbent.cutoff) <= np.array(costs)[agrees].min()
        assert not is_contradiction or (must_branch, node.bound) == (False, np.inf)
    assert bounding.incumbent.cost == pytest.approx(brute_force(problem))


def test_parts_that_have_no_plan_yet_are_not_called_infeasible(monkeypatch):
    """Each of three triangles needs two sites, which cost 1 each, as each customer does."""
    triangle = np.eye(3) + np.roll(np.eye(3), 1, axis=1)
    cost = np.where(block_diag(triangle, triangle, triangle), 1.0, np.inf)
    problem = Problem.from_cost_matrix(cost, 1, constraints=Constraints(capacity=2))
    solve(problem)  # its warm-up needs the heuristics
    switch(monkeypatch, HEURISTICS["capacitated"])
    monkeypatch.setattr(search, "NODES_PER_STEP", 1)
    assert_proven(solve(problem), 6 + 9)


def test_one_customer_who_outweighs_all_the_others_leaves_the_bound_true(monkeypatch):
    rng = np.random.default_rng(0)
    cost = rng.uniform(1, 9, (30, 5))
    cost[0] *= 1000
    problem = Problem.from_cost_matrix(cost, rng.uniform(20, 30, 5))
    problem = replace(problem, forward_capacity=np.full(5, 11.0))
    solve(problem)  # its warm-up needs the heuristics
    switch(monkeypatch, HEURISTICS["capacitated"])
    assert_proven(solve(problem), by_highs(problem))


@pytest.mark.parametrize(("capacity", "expected"), [(2, 3 + 5), (1.5, np.inf)])
def test_room_that_is_out_of_reach_is_no_room(capacity, expected):
    limits = Constraints(capacity=[capacity, 9])
    problem = Problem.from_cost_matrix([[1, np.inf], [2, np.inf], [1, 5]], 0, constraints=limits)
    assert Pricer(problem).cost([0, 1]) == pytest.approx(expected)
