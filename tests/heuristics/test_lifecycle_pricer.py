"""`Pricer` on lifecycle problems, held against the checker."""

import numpy as np
import pytest
from studies import FLAVOURS, MODELS, checked_cost, constrained_problem, random_plans, random_study
from toy_kind.problem import Covering

from clscbench import InputError, Plan, Pricer, lifecycle_problem


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_it_agrees_with_the_checker_on_feasible_and_infeasible_plans(flavour):
    rng, costs = np.random.default_rng(7), []
    for seed in range(18):
        problem = constrained_problem(seed, MODELS[seed % 3], flavour)
        pricer = Pricer(problem)
        for _ in range(6):
            plans = random_plans(problem, rng)
            costs.append(cost := checked_cost(problem, plans))
            assert pricer.cost(plans) == pytest.approx(cost, rel=1e-7, abs=0), (seed, plans)
            by_direction = [p.forward for p in plans], [p.reverse for p in plans]
            assert pricer.cost(*by_direction) == pricer.cost(plans)
    assert 0.1 < np.isfinite(costs).mean() < 0.9


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([Plan([0], [0])],), "each of 2 periods, not 1"),
        (([[0], [0]], [[0]] * 3), "each of 2 periods, not 3"),
        (([0, 1], [0, 1]), "a forward and a reverse list"),
        ((Plan([0], [0]),), r"give \[plan\] \* 2"),
        (([([0], [0])] * 2,), "make each pair a Plan"),
        (([[0], [3]], [[0], [0]]), "forward site 3 is outside 0 to 2"),
        (([[0], [0]], [[0], [0.5]]), "whole site numbers"),
        ((np.ones((2, 3), bool), [[0], [0]]), "for a mask"),
    ],
)
def test_what_is_no_plan_is_refused(arguments, cause):
    pricer = Pricer(lifecycle_problem(random_study(0, "cl", "plain", m=3, periods=2)))
    with pytest.raises(InputError, match=cause):
        pricer.cost(*arguments)


def test_a_problem_of_an_unlisted_kind_is_refused():
    with pytest.raises(InputError, match="Covering is of no kind"):
        Pricer(Covering((1,), (1,), 1))
