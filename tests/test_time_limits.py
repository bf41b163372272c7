"""First plans, pauses and checks, which let a solver keep its time limit on a big problem.

Small problems stand in for big ones, with blocks of one row. The clock is a count of readings.
"""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from conformance.families import location, solved
from conformance.switches import ALL_BIG, PAUSES, count_readings, switch
from constrained import FLAVOURS, MIXES, constrained_problem
from large import SHAPES, twin_problems
from studies import FLAVOURS as STUDY_FLAVOURS
from studies import random_study

import clscbench
from clscbench import Constraints, Run
from clscbench.core import clock
from clscbench.core.kinds import imported, kind_of
from clscbench.core.recorder import Recorder
from clscbench.models.lifecycle import checker
from clscbench.models.location import flows, split_flows

EXACT = "branch-and-bound"


def test_a_change_of_plan_that_pauses_ends_at_the_same_optimum(monkeypatch):
    for seed in range(6):
        study = random_study(seed, "cl", "plain", 30, 10, 4)
        optimum = clscbench.lifecycle(study, solver="highs", designs=False).objective
        with monkeypatch.context() as patches:
            switch(patches, ALL_BIG, PAUSES)
            result = clscbench.lifecycle(study, designs=False)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("model", ["cl", "fd", "rd"])
def test_a_sequential_design_has_a_plan_before_its_first_stage_ends(model, monkeypatch):
    problem = clscbench.load("euclidean-40x16").problem(model)
    clscbench.solve(problem, solver="multistart", time_limit=1e-3)
    switch(monkeypatch, ALL_BIG)
    count_readings(monkeypatch)
    result = clscbench.solve(problem, solver="multistart", sequential=True, time_limit=0.2)
    assert result.trace[0].seconds < 0.02


def first_plan(problem):
    recorder = Recorder(problem)
    imported(kind_of(problem).first_plan)(problem, Run(problem, recorder=recorder))
    return recorder.answer(0).plan


@pytest.mark.parametrize("model", ["ufl", "cl", "fd", "rd"])
def test_the_first_plan_is_missed_only_where_constraints_combine(model):
    for seed, (mix, flavour) in enumerate(itertools.product(MIXES, FLAVOURS)):
        for features in (mix, (*mix, "capacities"), (*mix, "single-source")):
            problem = constrained_problem(seed, model, flavour, features, 6, 8)
            if problem.plain_infeasibility():
                continue
            has_gaps = any(np.isinf(own.cost).any() for own in problem.directions)
            kinds = {*features} & {"counts", "capacities"}
            is_easy = len(kinds) + has_gaps <= 1 and "single-source" not in features
            assert first_plan(problem) or not is_easy, (seed, flavour, features)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_first_plan_reaches_every_customer_with_or_without_a_matrix(shape, monkeypatch):
    monkeypatch.setattr("clscbench.methods.first_plan.SAMPLED_SITES", 1)
    sizes = set()
    for seed in range(8):
        for problem in twin_problems(seed, shape, "cl", ("distance",), 30, 20):
            if not problem.plain_infeasibility():
                sizes.add(len(first_plan(problem).forward))
    assert max(sizes) > 1


@pytest.mark.parametrize("model", ["cl", "fd", "rd"])
def test_every_feasible_study_has_a_first_plan(model):
    for seed, flavour in itertools.product(range(8), STUDY_FLAVOURS):
        problem = clscbench.lifecycle_problem(random_study(seed, model, flavour, 5, 6))
        assert problem.plain_infeasibility() or first_plan(problem), (seed, flavour)


def test_the_first_plan_of_a_study_without_returns_opens_few_sites():
    """The first stage of its sequential design is such a study."""
    product = {"sales": [1, 2, 1], "returns": [0, 0, 0]}
    problem = clscbench.lifecycle_problem({"instance": "euclidean-100", "product": [product]})
    forward_only = replace(problem, may_open=problem.may_open & [[True], [False]])
    assert all(0 < len(period.forward) < 25 for period in first_plan(forward_only))


def counted_calls(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or function(*given))
    return calls


@pytest.mark.parametrize("sequential", [False, True])
def test_each_solve_prices_the_flows_of_its_plan_once(sequential, monkeypatch):
    limits = Constraints(capacity=400, reverse_capacity=300)
    problem = clscbench.load("euclidean-40x16").problem("cl", constraints=limits)
    clscbench.solve(problem, solver="greedy", sequential=sequential)
    programs = counted_calls(monkeypatch, split_flows, "cheapest_shares")
    for solves in (1, 2):
        clscbench.solve(problem, solver="greedy", sequential=sequential)
        assert len(programs) == 2 * solves  # one for each direction


def test_flows_are_not_remembered_across_problems_that_differ_in_costs(monkeypatch):
    near = clscbench.Problem.from_cost_matrix([[1, 2]], 0)
    far = replace(near, forward_cost=np.array([[5.0, 3.0]]))
    monkeypatch.setattr(flows, "BLOCK_PAIRS", 0)  # a small plan is otherwise priced without flows
    totals, pricings = [], counted_calls(monkeypatch, flows, "_flows_of")

    def checking(problem, run):
        plan = clscbench.Plan([0, 1])
        totals.extend(clscbench.check(own, plan).total for own in (near, far, near))
        return plan

    clscbench.solve(near, solver=checking)
    assert (totals, len(pricings)) == ([1, 3, 1], 2)


def test_a_lifecycle_plan_is_priced_once(monkeypatch):
    solved(problem := clscbench.lifecycle_problem(random_study(3, "cl", "reach", 40, 12, 4)), EXACT)
    pricings = counted_calls(monkeypatch, checker, "_movements")
    plan = solved(problem, EXACT).plan
    assert [tuple(given[1]) for given in pricings].count(tuple(plan)) == 1


def test_a_solver_stops_in_time_for_a_slow_check(monkeypatch):
    """Here a check takes 5 s, and the solver, left to itself, would use the whole limit."""
    problem, now = location("euclidean-40x16", "cl", n_forward=5), [1.0]
    clscbench.solve(problem, solver="multistart", time_limit=1e-3)
    price = flows._flows_of

    def slowly(*given):
        now[0] += 2.5
        return price(*given)

    def reading():
        now[0] += 0.1
        return now[0]

    monkeypatch.setattr(flows, "BLOCK_PAIRS", 0)  # a small plan is otherwise priced without flows
    monkeypatch.setattr(flows, "_flows_of", slowly)
    monkeypatch.setattr(clock, "perf_counter", reading)
    result = clscbench.solve(problem, solver="multistart", time_limit=60)
    assert 50 < result.seconds < 57
