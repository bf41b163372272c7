"""Every built-in solver, when it is given a plan to start from."""

import math
import re
from functools import cache

import pytest
from conformance.families import (
    COMPILED,
    FAMILIES,
    MIPS,
    PAIRS,
    SOLVERS,
    assert_proven,
    assert_true_claims,
    examples,
    for_each,
    is_exact,
    solved,
)
from conformance.switches import HEURISTICS, switch

import clscbench
from clscbench.core.budget import Budget
from clscbench.mip import cbc
from clscbench.mip.solver_logs import read_cbc_log
from clscbench.solvers.loading import load_solver
from clscbench.solvers.spec import solver_spec

SAMPLE = 12
"""Of a family's problems, for a compiled solver."""
FIRST_FOUND = "highs-direct,mip_max_improving_sols=1,presolve=off"
BUILDS_ITS_OWN_PLAN = {("single-source", "greedy")}
"""Its construction cannot go on from a plan. The answer is the better of the two."""


@cache
def best(family):
    solver = "highs-direct" if family == "single-source" else "branch-and-bound"
    result = solved(FAMILIES[family].hard(), solver)
    assert result.status == "optimal"
    return result


@for_each(PAIRS)
def test_an_optimal_start_is_returned_even_with_no_time_to_search(family, solver):
    result = solved(FAMILIES[family].hard(), solver, start=best(family), time_limit=1e-9)
    assert result.plan == best(family).plan and result.objective == best(family).objective
    assert result.trace[0].objective == best(family).objective
    assert_true_claims(result, best(family).objective)


@cache
def unyielding(family):
    """A problem whose optimum no first descent finds, and that optimum."""
    if family == "plain":
        problem = clscbench.load("gap-60-seed1").problem("ufl")
    elif family == "lifecycle":
        product = {"sales": [0.5, 1, 0.2], "returns": [0.1, 0.5, 0.8]}
        study = {"instance": "uniform-40", "opening": 1.0, "product": [product]}
        problem = clscbench.lifecycle_problem(study)
    else:
        return FAMILIES[family].hard(), best(family)
    return problem, solved(problem, "branch-and-bound")


def first_cost(problem, solver, start, gap=None):
    """Of the first plan that the solver itself hands in. This run has not reported its start."""
    costs = []

    def note(progress, plan):
        if plan is not None:
            costs.append(progress.objective)
            run.time_limit = 0

    run = clscbench.Run(problem, on_progress=note)
    run.start, run.gap = start, gap
    run.report(load_solver(solver_spec(solver))(problem, run))
    return costs[0]


@for_each(pair for pair in COMPILED if pair not in BUILDS_ITS_OWN_PLAN)
def test_a_search_holds_the_start_when_it_first_looks_at_its_budget(family, solver, monkeypatch):
    problem, optimum = unyielding(family)
    solved(problem, solver, time_limit=1e-9)  # its warm-up needs the heuristics

    def goes_on_only_without_a_plan(budget, *_):
        return budget._search is None or budget._search.best_plan() is None

    monkeypatch.setattr(Budget, "allows", goes_on_only_without_a_plan)
    monkeypatch.setattr(Budget, "has_time", property(goes_on_only_without_a_plan))
    switch(monkeypatch, HEURISTICS[family])
    assert first_cost(problem, solver, optimum.plan) == pytest.approx(optimum.objective, rel=1e-9)
    assert first_cost(problem, solver, None) > optimum.objective * (1 + 1e-6)


@for_each(pair for pair in MIPS if pair[1] != "cbc")
def test_a_mip_solver_takes_the_start_as_its_first_plan(family, solver, monkeypatch):
    """Any plan is within the gap here, so the solver stops at the first that it has."""
    monkeypatch.setattr("clscbench.kinds.lifecycle.direct.report_static_plan", lambda *_: None)
    problem, optimum = FAMILIES[family].hard(), best(family)
    cost = first_cost(problem, solver, optimum.plan, gap=0.99)
    assert cost == pytest.approx(optimum.objective, rel=1e-9)
    assert first_cost(problem, solver, None, gap=0.99) > optimum.objective * (1 + 1e-6)


def test_scip_completes_a_start_that_has_only_the_binary_variables():
    pytest.importorskip("pyscipopt")
    problem = clscbench.load("gap-40-seed1").problem("ufl")
    optimum = solved(problem, "branch-and-bound")
    warm, cold = (first_cost(problem, "pyomo:scip_direct", s, 0.99) for s in (optimum.plan, None))
    assert warm == optimum.objective < cold


@for_each(pair for pair in MIPS if pair[1] == "cbc")
def test_cbc_accepts_the_start(family, solver, monkeypatch):
    """It tells no plan but its last, so its log is the witness."""
    logs = []
    monkeypatch.setattr(cbc, "read_cbc_log", lambda log: logs.append(log) or read_cbc_log(log))
    solved(FAMILIES[family].hard(), solver, start=best(family), gap=0.99)
    cost = re.search(r"MIPStart provided solution with cost (\S+)", logs[0])[1]
    assert float(cost) == pytest.approx(best(family).objective, rel=1e-5)


def test_an_optimal_start_prunes_the_tree():
    problem, cold = unyielding("plain")
    warm = solved(problem, "branch-and-bound", start=cold)
    assert warm.status == "optimal" and warm.iterations < cold.iterations


@for_each(PAIRS)
def test_a_poor_start_leaves_every_claim_true(family, solver):
    count = SAMPLE if SOLVERS[solver].is_compiled else 3
    for problem, optimum in examples(family, "small", solver)[:count]:
        if optimum < math.inf:
            start = poor_start(problem)
            result = solved(problem, solver, start=start)
            (assert_proven if is_exact(solver) else assert_true_claims)(result, optimum)
            assert result.objective <= problem.checked(start)[1].total


@cache
def poor_start(problem):
    """Every site open where that is feasible, or else whatever plan a solver finds first."""
    sites = range(problem.n_sites)
    plan = clscbench.Plan(sites, sites)
    try:
        periods = getattr(problem, "n_periods", None)
        return problem.checked([plan] * periods if periods else plan)[0]
    except clscbench.CheckError:
        is_large = "large" in problem.needs
        return solved(problem, "branch-and-bound" if is_large else FIRST_FOUND).plan
