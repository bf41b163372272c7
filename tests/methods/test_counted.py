import itertools

import numpy as np
import pytest
from conformance.families import assert_proven, examples
from conformance.switches import HEURISTICS, switch
from constrained import brute_force
from support import MODELS

from clscbench import Constraints, Problem, Run, load, solve
from clscbench.core.budget import Budget
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.counted import improver
from clscbench.methods.counted.costs import SortedCosts
from clscbench.methods.counted.lists import with_every_link
from clscbench.methods.counted.selection import new_selection, select
from clscbench.methods.primal_dual import search, tree


def p_median(cost, p):
    return Problem.from_cost_matrix(cost, 0, constraints=Constraints(n_forward=p))


def test_a_tree_without_memory_goes_depth_first_to_the_optimum(monkeypatch):
    problems, branched = examples("counted", "branching", "branch-and-bound"), 0
    solve(p_median([[1]], 1))
    switch(monkeypatch, HEURISTICS["counted"])
    monkeypatch.setattr(tree, "HEAP_BYTES", 0)
    for problem, optimum in problems:
        assert_proven(result := solve(problem), optimum)
        branched += (result.nodes or 0) > 1
    assert branched > 10


def test_the_selection_is_the_cheapest_within_both_counts():
    rng, size = np.random.default_rng(0), 5
    plans = np.array([*itertools.product(range(4), repeat=size)])
    counts = np.stack([(plans & 1).sum(axis=1), (plans >> 1).sum(axis=1)], axis=1)
    masks = [0b1111, 0b1111, 0b1011, 0b1101, 0b1001, 0b0011, 0b0101, 0b1010, 0b1100, 0b1000]
    choice = new_selection(2, size)
    for _ in range(500):
        forward, reverse, saving = rng.integers([-5, -5, 0], 5, (size, 3)).T
        price = np.stack([0 * saving, forward, reverse, forward + reverse - saving], axis=1)
        choice.reduced_cost[:] = np.where(
            rng.choice(masks, (size, 1)) >> np.arange(4) & 1, price, NEVER
        )
        choice.count_range[:] = np.sort(rng.integers(0, size + 1, (2, 2)))
        fewest, most = choice.count_range.T
        totals = choice.reduced_cost[np.arange(size), plans].sum(axis=1)
        totals[((counts < fewest) | (counts > most)).any(axis=1)] = NEVER
        assert select(choice, size) == (totals.min() < NEVER // 2)
        if totals.min() < NEVER // 2:
            assert totals[(plans == choice.chosen).all(axis=1)] == totals.min()


@pytest.mark.parametrize("model", MODELS)
def test_it_equals_highs_where_it_has_to_branch(model):
    counts = Constraints(n_forward=4, n_reverse=None if model == "ufl" else (4, 5), closed=0)
    problem = load("uniform-18x12").problem(model, constraints=counts)
    reference = solve(problem, solver="highs-direct")
    assert solve(problem).objective == pytest.approx(reference.objective, rel=1e-6)


def test_the_reference_optima():
    europe = load("europe150")
    counts = Constraints(n_forward=12, n_reverse=(0, 3))
    forced = Constraints(open_forward=["Paris", "Warsaw"], max_distance=400)
    results = [
        solve(europe.problem("cl", alpha=0.75, beta=0.75, gamma=1, constraints=counts)),
        solve(europe.problem("fd", alpha=0.5, beta=0.25, gamma=2, constraints=forced)),
    ]
    found = [(result.status, round(result.objective, 2)) for result in results]
    assert found == [("optimal", 98_353_354.02), ("optimal", 92_989_429.62)]


def test_the_tree_decides_a_covering_problem_that_the_relaxation_cannot(monkeypatch):
    """Any two of three sites cover a triangle, and so do three halves."""
    switch(monkeypatch, HEURISTICS["counted"])
    triangle = np.eye(3) + np.roll(np.eye(3), 1, axis=1)
    cost = np.where(np.kron(np.eye(4), triangle), 1.0, np.inf)
    too_few = solve(p_median(cost, 7))
    assert (too_few.status, too_few.nodes > 1) == ("infeasible", True)
    assert solve(p_median(cost, 8)).objective == 12


def test_a_count_can_force_a_customer_onto_an_enormous_link():
    result = solve(p_median([[0, 1e15, 3e15], [2e15, 0, 3e15], [1, 2, 0]], 1))
    assert (result.status, result.objective) == ("optimal", 1e15 + 2)


def test_enormous_links_that_no_one_needs_do_not_blur_the_rest():
    cost = np.random.default_rng(0).random((12, 8))
    cost[cost > 0.7] = 1e60
    assert_proven(result := solve(problem := p_median(cost, 3)), brute_force(problem))
    assert result.objective < 12


@pytest.mark.parametrize("may_split", [True, False])
def test_parts_whose_optima_break_the_count_hand_the_problem_back(may_split, monkeypatch):
    """Four triangles want two sites each. With seven, one customer pays 5 for a site less."""
    triangle = np.eye(3) + np.roll(np.eye(3), 1, axis=1)
    cost = np.where(np.kron(np.eye(4), triangle), 0, 5)
    problem = Problem.from_cost_matrix(cost, 2, constraints=Constraints(n_forward=(1, 7)))
    if not may_split:
        monkeypatch.setattr("clscbench.methods.counted.search.MOST_LINKS_TO_SPLIT", 0)
    assert_proven(solve(problem), 7 * 2 + 5)


def test_a_first_plan_on_a_vast_link_does_not_blur_the_optimum(monkeypatch):
    """Greedy takes the last site, which reaches the most, and then cannot avoid a vast link."""
    reach = np.zeros((6, 7), bool)
    reach[:3, :3] = reach[3:, 3:6] = reach[[0, 1, 3, 4], 6] = True
    problem = p_median(np.where(reach, np.random.default_rng(0).random((6, 7)), 1e18), 2)
    solve(problem)  # its warm-up needs the heuristics
    switch(monkeypatch, HEURISTICS["counted"])
    monkeypatch.setattr(search, "SLICE", 0)
    assert_proven(solve(problem), brute_force(problem))


def test_out_of_time_the_first_plan_stops_growing_once_it_meets_the_count(monkeypatch):
    problem = Problem.from_cost_matrix(
        9 - 9 * np.eye(6), 1, constraints=Constraints(n_forward="3:")
    )
    monkeypatch.setattr(improver, "SLICE", 1)
    for has_time, n_open in ((True, 6), (False, 3)):
        monkeypatch.setattr(Budget, "has_time", has_time)
        builder = improver.Improver(SortedCosts(with_every_link(problem)), Budget(Run(problem)))
        builder.build()
        assert len(builder.plan().forward) == n_open


def test_a_tree_that_is_given_up_for_another_scale_loses_no_plan(monkeypatch):
    """That would take a vast first plan and a long search, so here it is simply asked for."""
    cost = np.random.default_rng(3).uniform(1, 100, (30, 14))
    optimum = min(cost[:, s].min(axis=1).sum() for s in itertools.combinations(range(14), 4))
    switch(monkeypatch, HEURISTICS["counted"])
    solve(p_median(cost, 4))  # warms up
    trees, new_tree, limits = [], search.Tree, iter([cost.sum()] * 2)

    def counted_tree(*arguments, **options):
        trees.append(new_tree(*arguments, **options))
        return trees[-1]

    monkeypatch.setattr(search, "SLICE", 0)
    monkeypatch.setattr(search, "Tree", counted_tree)
    monkeypatch.setattr(
        improver.Improver, "finer_limit", lambda _: next(limits, None) if trees else None
    )
    assert_proven(solve(p_median(cost, 4)), optimum)
    given_up, finished = trees
    assert given_up.bound < given_up.cutoff and given_up.costs is not finished.costs
