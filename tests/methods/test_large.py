import itertools

import numba
import numpy as np
import pytest
from conformance.families import location
from large import MIXES, SHAPES, twin_problems
from support import MODELS, compile_as_a_worker_does, compiled_signatures

from clscbench import Constraints, Run, check, load, solve
from clscbench.core import budget
from clscbench.methods.common.states import plan_of
from clscbench.methods.large import parameters, pricing, search
from clscbench.methods.large.full_problem import FullProblem
from clscbench.methods.large.merging import merged
from clscbench.methods.large.pricing import Pricing
from clscbench.methods.large.site_index import new_index
from clscbench.models.location.links.costs import FlowCosts

EVERY_KIND = [*itertools.product(MODELS, MIXES)]


@pytest.fixture
def small_cores(monkeypatch):
    """So that most sites and links are left out, as in a large network."""
    monkeypatch.setattr(parameters, "SPARE_SITES", 0)
    monkeypatch.setattr(parameters, "SITES_PER_OPEN_SITE", 2)
    monkeypatch.setattr(parameters, "FIRST_SAMPLE", 1)
    monkeypatch.setattr(parameters, "LINKS", 2)


def assert_solves_to(sparse, optimum):
    result = solve(sparse)
    assert result.status == ("optimal" if optimum < np.inf else "infeasible")
    if optimum < np.inf:
        assert result.objective == pytest.approx(optimum, rel=1e-6, abs=0)
        assert max(step.lower_bound or 0 for step in result.trace) <= optimum * (1 + 1e-12)
    assert "matrix" not in vars(sparse.directions[0].links.unit)
    return result


def finished(steps):
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


@pytest.mark.usefixtures("small_cores")
@pytest.mark.parametrize("shape", SHAPES)
def test_the_sparse_and_dense_paths_give_the_same_optimum(shape):
    for seed, (model, mix) in enumerate(EVERY_KIND):
        sparse, dense = twin_problems(seed, shape, model, mix, n=50, m=70)
        optimum = solve(dense).objective
        result = assert_solves_to(sparse, np.inf if optimum is None else optimum)
        assert not result.plan or check(dense, result.plan) == result.costs


@pytest.mark.parametrize("shape", SHAPES)
def test_any_multipliers_give_a_bound_no_higher_than_their_lagrangian(shape):
    for seed, model in enumerate(MODELS):
        sparse, dense = twin_problems(seed, shape, model, ("forced", "distance"), n=40, m=150)
        full, rng = FullProblem(sparse), np.random.default_rng(seed)
        site, unit = full.links.nearest(150, np.arange(150))
        cost, (i, rank) = np.full((*full.volume.shape, 150), np.inf), np.nonzero(site >= 0)
        for d, volume in enumerate(full.volume):
            cost[d, i, site[i, rank]] = full.link_costs(unit[i, rank], volume[i])
        np.testing.assert_allclose(
            *(np.where(np.isinf(own), 0, own).sum(axis=0) for own in (cost[0], dense.forward_cost))
        )
        multiplier = rng.random(full.volume.shape) * cost[np.isfinite(cost)].mean()
        prices = finished(Pricing(full).prices(multiplier, np.zeros(2)))
        paid = np.maximum(0, prices.multiplier[..., None] - cost).sum(axis=1)
        price = full.state_cost - np.outer(paid[0], [0, 1, 0, 1]) - np.outer(paid[-1], [0, 0, 1, 1])
        exact = prices.multiplier.sum() + price.min(axis=1).sum()
        assert exact * (1 - 1e-3) <= prices.bound <= exact
        assert (prices.penalty <= price[:, 1:].min(axis=1) - price.min(axis=1) + 1e-9 * exact).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_it_costs_plans_as_the_checker_does_without_its_code(shape, monkeypatch):
    sparse, dense = twin_problems(0, shape, "cl", ("distance",), n=50, m=70)
    for name in ("at", "nearest", "rows"):
        monkeypatch.setattr(type(sparse.directions[0].links.unit), name, None)
    monkeypatch.setattr(FlowCosts, "of_units", None)
    rounds = search._Rounds(sparse, Run(sparse))
    finished(rounds._steps())
    monkeypatch.undo()
    assert rounds.best_cost() == pytest.approx(check(dense, rounds.best_plan()).total, rel=1e-12)


def test_a_merged_plan_keeps_the_counts_and_can_beat_both_parents():
    problem = load("euclidean-2100").problem("ufl", constraints=Constraints(n_forward=600))
    full, rng = FullProblem(problem), np.random.default_rng(0)
    one = (rng.permutation(2100) < 600).astype(np.int64)
    other, moved = one.copy(), rng.choice(2100, 200, replace=False)
    other[moved] = rng.permutation(one[moved])
    best, second = sorted(map(full.costed, (one, other)), key=lambda plan: plan.cost)
    assert check(problem, plan_of(merged(full, best, second))).total < best.cost


def test_the_clock_never_changes_the_path_and_nothing_compiles_on_it(monkeypatch):
    monkeypatch.setattr(budget, "CHECKING_SHARE", np.inf)  # so that every plan is reported
    problem = load("cities-2100", fixed_cost=3e5).problem("fd")
    compile_as_a_worker_does("branch-and-bound", problem)
    before = compiled_signatures("large") | compiled_signatures("counted")
    rough, fine = (solve(problem, gap=gap) for gap in ("1%", "0.02%"))
    assert compiled_signatures("large") | compiled_signatures("counted") == before
    assert fine.gap <= 2e-4 < rough.gap <= 0.01
    assert [step[1:] for step in rough.trace] == [s[1:] for s in fine.trace[: len(rough.trace)]]


def test_lists_that_would_not_fit_are_cut_back(monkeypatch):
    sparse, dense = twin_problems(0, "country", "cl", (), 50, 70)
    monkeypatch.setattr(parameters, "MOST_LINKS", 400)
    assert_solves_to(sparse, solve(dense).objective)


@pytest.mark.parametrize("shape", ["plane", "listed"])
def test_a_plain_problem_that_fits_a_matrix_has_a_plan_and_a_bound_at_any_limit(shape):
    result = solve(twin_problems(0, shape, "fd", (), 50, 70)[0], time_limit=1e-9)
    assert (result.status, result.gap) == ("feasible", 1)


def test_lists_that_cannot_be_cut_back_far_enough_are_out_of_memory(monkeypatch):
    sparse = twin_problems(0, "country", "cl", (), 12, 7)[0]
    monkeypatch.setattr(parameters, "MOST_LINKS", 1)
    with pytest.raises(MemoryError):
        finished(search._Rounds(sparse, Run(sparse))._steps())


def test_pricing_that_pauses_takes_each_customer_once(monkeypatch):
    """Every customer pays every site, which is more than one slice of work."""
    if numba.config.DISABLE_JIT:  # a compiled kernel has the constant in it
        monkeypatch.setattr(pricing, "SLICE_WORK", 500)
    n = 30 if numba.config.DISABLE_JIT else 7200
    sparse = location(f"euclidean-{n}", "ufl", has_matrix=False)
    full, (forward,) = FullProblem(sparse), sparse.directions
    cost = forward.links.at(np.arange(n)[:, None], np.arange(20))
    index, radius = new_index(full.links, full.usable), 9 * (cost.T / forward.volume).max()
    customers = pricing._Customers(radius * full.volume[0], full.volume[0], full.max_unit_cost)
    assert len([*pricing._set_surplus(index, customers, surplus := np.zeros(n))]) > 1
    assert surplus[:20] == pytest.approx(radius * forward.volume.sum() - cost.sum(axis=0))
    # Each customer has a site of its own at no cost, which is to lose half of its surplus.
    assert len([*pricing._reduce_multipliers(index, customers, np.full(n, 0.5), np.zeros(n))]) > 1
    np.testing.assert_allclose(customers.multiplier, radius * full.volume[0] / 2)
