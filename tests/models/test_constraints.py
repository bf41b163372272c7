"""The checker, plain causes and sequential designs, under constraints."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from constrained import FLAVOURS, brute_force, constrained_problem
from support import MODELS

import clscbench
from clscbench import CheckError, Constraints, InputError, Plan, Problem
from clscbench.models.location.conditioning import DEAREST, conditioned
from clscbench.models.location.constraints import FEATURES, laid_over


def line(model="ufl", **constraints):
    """Three towns at 0, 10 and 30, with demands of 50, 30 and 20."""
    at = np.array([0, 10, 30])
    names = ["Aachen", "Köln, DE", "Leipzig"]
    return Problem.from_cost_matrix(
        abs(at - at[:, None]),
        100,
        model,
        demand=[50, 30, 20],
        customers=names,
        sites=names,
        constraints=Constraints(**constraints),
    )


def some_problems(count, features):
    for seed in range(count):
        chosen = [f for f in features if np.random.default_rng([seed, len(f)]).random() < 0.6]
        yield constrained_problem(seed, MODELS[seed % 4], FLAVOURS[seed % 7], chosen)


def test_the_checker_finds_the_cheapest_split():
    # Köln takes 10 of Aachen, 10 away, and the 20 of Leipzig, 20 away.
    assert clscbench.check(line(capacity=[40, 60, 0]), Plan([0, 1])).forward_transport == 100 + 400


def test_the_checker_prices_every_set_of_sites_as_exact_fractions_do():
    refused = priced = 0
    for seed in range(60):
        problem = constrained_problem(seed, "ufl", FLAVOURS[seed % 7], ["capacities"], 9, 9)
        sites = np.flatnonzero(np.random.default_rng(seed).random(9) < 0.85).tolist()
        alone = replace(problem, open_forward=sites, closed=[*{*range(9)} - {*sites}])
        if (cost := brute_force(alone)) == np.inf:
            with pytest.raises(CheckError):
                clscbench.check(problem, Plan(sites))
            refused += 1
        else:
            assert clscbench.check(problem, Plan(sites)).total == pytest.approx(cost, 1e-7, 0), seed
            priced += 1
    assert min(refused, priced) > 5


@pytest.mark.parametrize(
    ("constraints", "plan", "cause"),
    [
        ({"n_forward": "2:"}, Plan([0]), "1 are open, and 2:3 must be"),
        ({"open_forward": "koln"}, Plan([0]), "'Köln, DE' must be open"),
        ({"closed": 0}, Plan([0]), "'Aachen' must stay closed"),
        ({"max_distance": 20}, Plan([0]), "can serve customer 'Leipzig'"),
        ({"capacity": 45}, Plan([0, 1]), "capacity of 90, cannot take the volume of 100"),
        ({"capacity": 60, "single_source": True}, Plan([0, 1]), "lists a site for each"),
        (
            {"capacity": 60, "single_source": True},
            Plan([0, 1], forward_assignment=[0, 0, 1]),
            "load of 80, above its capacity of 60",
        ),
        (
            {"capacity": 60, "single_source": True},
            Plan([0, 1], forward_assignment=[0, 1, -1]),
            "which is not open",
        ),
    ],
)
def test_the_checker_names_the_broken_constraint(constraints, plan, cause):
    with pytest.raises(CheckError, match=cause):
        clscbench.check(line(**constraints), plan)


@pytest.mark.parametrize(
    ("model", "constraints", "cause"),
    [
        ("ufl", {"capacity": 30}, "90 of forward capacity for 100 of demand"),
        (
            "cl",
            {"reverse_capacity": 40, "n_reverse": 2},
            "80 of reverse capacity in 2 sites for 100",
        ),
        ("ufl", {"closed": 2, "max_distance": 15}, "within 15 of 'Leipzig'"),
        ("fd", {"open_reverse": [0, 1], "n_forward": 1}, "2 forward sites must be open"),
        ("rd", {"n_forward": 3, "n_reverse": 2}, "3 forward sites must open"),
        ("ufl", {"n_forward": 4}, "only 3 can"),
        ("cl", {"n_reverse": 0}, "no reverse site may open"),
        ("ufl", {"open_forward": 1, "closed": 1}, "both open and closed"),
        ("ufl", {"capacity": 45, "single_source": True}, "'Aachen' has 50 of demand"),
    ],
)
def test_a_plain_cause_is_named_without_a_solver(model, constraints, cause):
    never = clscbench.handles(*FEATURES)(lambda problem, run: 1 / 0)
    result = clscbench.solve(line(model, **constraints), solver=never)
    assert (result.status, result.plan) == ("infeasible", None)
    assert cause in result.reason


def test_a_plain_cause_is_a_proof():
    doomed = [problem for problem in some_problems(300, FEATURES) if problem.plain_infeasibility()]
    assert len(doomed) > 30
    assert all(brute_force(problem) == np.inf for problem in doomed)


def test_a_false_claim_of_infeasibility():
    @clscbench.handles("counts")
    def liar(problem, run):
        run.report_infeasible()
        return Plan([0])

    with pytest.raises(CheckError, match="called infeasible"):
        clscbench.solve(line(n_forward=1), solver=liar)


def test_a_sequential_design_is_feasible_and_optimal_given_its_first_stage():
    statuses = set()
    for problem in (own for own in some_problems(100, FEATURES) if own.has_returns):
        result = clscbench.solve(problem, sequential=True, solver="highs-direct")
        statuses.add(result.status)
        if result.plan is None:
            assert result.status == "infeasible"
            continue
        assert result.objective >= brute_force(problem) * (1 - 1e-6)
        if problem.model != "cl":
            first = "forward" if problem.model == "fd" else "reverse"
            sites = getattr(result.plan, first)
            closed = [*itertools.filterfalse(sites.__contains__, range(problem.n_sites))]
            given = replace(problem, closed=closed, **{f"open_{first}": sites})
            assert result.objective == pytest.approx(brute_force(given), 1e-6, 0)
    assert statuses == {"optimal", "infeasible"}


def test_a_sequential_design_can_fail_where_an_integrated_one_does_not():
    problem = replace(line("fd", reverse_capacity=40), forward_fixed=[1e4] * 3)
    assert clscbench.solve(problem, solver="highs-direct").status == "optimal"
    result = clscbench.solve(problem, sequential=True, solver="highs-direct")
    assert "chosen, there is 40 of reverse capacity for 100 of returns; an integ" in result.reason


def test_the_checker_refuses_an_assignment_over_a_forbidden_link():
    problem = line(capacity=100, single_source=True, max_distance=20)
    with pytest.raises(CheckError, match="the link from customer 'Leipzig' to forward site"):
        clscbench.check(problem, Plan([0, 2], forward_assignment=[0, 0, 0]))


def test_closing_every_site_is_a_plain_cause():
    assert line(closed=[0, 1, 2]).plain_infeasibility() == "every site is closed"


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        ({"capacitated": False, "capacity": 5}, "--uncapacitated or a capacity, but not both"),
        ({"capacitated": True}, "the data have no capacities"),
        ({"capacity": [[1, 2, 3]]}, "one number, or one for each site"),
        ({"n_forward": "1:2:3"}, "n.forward"),
        ({"closed": "Aachen, Leipzig"}, "Name each site apart"),
    ],
)
def test_constraints_that_make_no_sense_are_refused(constraints, cause):
    with pytest.raises(InputError, match=cause):
        line(**constraints)


def test_the_later_word_on_capacities_holds():
    without, limited = Constraints(capacitated=False), Constraints(capacity=5, reverse_capacity=3)
    assert laid_over(without, limited) == without
    assert laid_over(limited, without) == limited


def test_scaling_tiny_costs_up_never_makes_a_finite_cost_infinite_to_a_mip_solver():
    """The count forces a customer onto a dear link, so that none can be cut down."""
    cost = np.array([[1e-3, 3e13], [2e13, 1e-3]])
    problem = Problem.from_cost_matrix(cost, 1e-3, constraints=Constraints(n_forward=1))
    scaled, factor = conditioned(problem)
    assert (scaled.forward_cost == factor * cost).all()
    assert DEAREST / 2 <= scaled.forward_cost.max() <= DEAREST
