import numpy as np
import pytest
from support import brute_force, random_problem, subset_costs

from clscbench import Plan, compare_designs, solve


def sequential_by_brute_force(problem):
    subsets, forward = subset_costs(problem.forward_cost, problem.forward_fixed)
    _, reverse = subset_costs(problem.reverse_cost, problem.reverse_fixed)
    first, second = (reverse, forward) if problem.model == "rd" else (forward, reverse)
    opened = subsets[first.argmin()]
    if problem.model != "cl":
        second = np.where((subsets <= opened).all(axis=1), second, np.inf)
    return first.min() + second.min() - problem.saving @ (opened & subsets[second.argmin()])


@pytest.mark.parametrize("model", ["cl", "fd", "rd"])
def test_sequential_design_equals_brute_force_and_never_beats_integration(model):
    for seed in range(40):
        problem = random_problem(seed, model, "uneven", n=8)
        result = solve(problem, sequential=True)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(sequential_by_brute_force(problem))
        assert result.objective >= brute_force(problem) * (1 - 1e-12)


@pytest.mark.parametrize("model", ["cl", "fd", "rd"])
def test_ctrl_c_in_the_first_stage_leaves_a_plan(model):
    def interrupted(problem, run):
        run.report(Plan([2, 5]))
        raise KeyboardInterrupt

    result = solve("euclidean-9", model, sequential=True, solver=interrupted)
    assert (result.plan, result.reason) == (Plan([2, 5], [2, 5]), "interrupted")


def test_ctrl_c_in_a_comparison_keeps_the_finished_models():
    def until_rd(problem, run):
        if problem.model == "rd":
            raise KeyboardInterrupt
        return solve(problem).plan

    assert [design.model for design in compare_designs("euclidean-9", solver=until_rd)] == [
        "cl",
        "fd",
    ]
