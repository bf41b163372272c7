"""Every built-in solver's plans, bounds and verdicts, against optima that are known."""

import gc

import numpy as np
import pytest
from conformance.families import (
    COMPILED,
    FAMILIES,
    PAIRS,
    SOLVERS,
    assert_proven,
    assert_true_claims,
    example,
    examples,
    for_each,
    handles,
    hard_optimum,
    is_best,
    is_exact,
    solved,
)
from conformance.switches import HEURISTICS, SMALLEST_LIMITS, switch

SHARE_OF_OPTIMA = {"multistart": 1.0, "lagrangian-ls": 0.95}
"""Of the small problems that have a plan, how many a heuristic must solve to optimality."""
LEAST_SHARE_OF_OPTIMA = 0.7
MAY_FIND_NO_PLAN = {("capacitated", "greedy")}
"""Counts, forbidden links and tight capacities together can leave it stranded."""
WITH_BOUNDS = [
    *((family, solver) for family, solver in COMPILED if SOLVERS[solver].gives_bounds),
    ("single-source", "multistart"),
]


@pytest.fixture(scope="module", autouse=True)
def _quick_collections():
    gc.freeze()  # `highs` collects garbage after a run, which would scan all of pytest
    yield
    gc.unfreeze()


def test_every_solver_is_tested_on_some_family():
    assert {solver for _, solver in PAIRS} == SOLVERS.keys()


@for_each([pair for pair in PAIRS if is_exact(pair[1])])
def test_an_exact_solver_proves_the_optimum_of_enumeration(family, solver):
    for problem, optimum in examples(family, "small", solver):
        assert_proven(solved(problem, solver), optimum)


@for_each([pair for pair in PAIRS if not is_exact(pair[1])])
def test_a_heuristic_finds_a_plan_and_mostly_the_optimum_of_enumeration(family, solver):
    hits = []
    for problem, optimum in examples(family, "small", solver):
        assert_true_claims(result := solved(problem, solver), optimum)
        if optimum < np.inf:
            assert result.plan is not None or (family, solver) in MAY_FIND_NO_PLAN
            hits.append(is_best(result, optimum))
    assert np.mean(hits) >= SHARE_OF_OPTIMA.get(solver, LEAST_SHARE_OF_OPTIMA)


@for_each([pair for pair in COMPILED if is_exact(pair[1])])
def test_an_exact_solver_agrees_with_highs_on_a_harder_problem(family, solver):
    assert_proven(solved(FAMILIES[family].hard(), solver), hard_optimum(family))


@for_each(
    (family, solver)
    for family, solver in PAIRS
    if (infeasible := FAMILIES[family].infeasible) and handles(solver, infeasible().needs)
)
def test_infeasibility_that_takes_a_search_is_proven_or_leaves_no_plan(family, solver):
    problem = FAMILIES[family].infeasible()
    assert not problem.plain_infeasibility()
    result = solved(problem, solver)
    assert result.status == ("infeasible" if is_exact(solver) else "no_solution")


@for_each(WITH_BOUNDS)
def test_the_bound_is_true_with_the_heuristics_off(family, solver, monkeypatch):
    """A search that starts from the optimum can prune wrongly and still end with it."""
    problems = examples(family, "branching", solver)
    solved(FAMILIES[family].hard(), solver)  # its warm-up needs the heuristics
    switch(monkeypatch, HEURISTICS[family])
    check, branched, bounded = assert_proven if is_exact(solver) else assert_true_claims, 0, 0
    for problem, optimum in problems:
        check(result := solved(problem, solver), optimum)
        branched += (result.nodes or 0) > 1
        bounded += (result.lower_bound or 0) > 0.9 * optimum
    assert bounded > len(problems) / 3
    assert branched > len(problems) / 20 or not is_exact(solver)


@for_each(
    (family, solver)
    for family, solver in COMPILED
    if family in SMALLEST_LIMITS and (is_exact(solver) or solver == "multistart")
)
def test_the_smallest_limits_on_work_and_memory_still_give_the_optimum(family, solver, monkeypatch):
    problems = [example(family, "branching", seed) for seed in range(4)]
    solved(problems[0][0], solver)  # its warm-up needs the usual limits
    switch(monkeypatch, SMALLEST_LIMITS[family])
    for problem, optimum in problems:
        check = assert_proven if is_exact(solver) else assert_true_claims
        check(result := solved(problem, solver), optimum)
        assert is_best(result, optimum)
