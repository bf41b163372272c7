"""The solvers' proofs verify, and what they show is what enumeration finds."""

import itertools
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import constrained
import numpy as np
import pytest
from support import FLAVOURS, MODELS, PROJECT, brute_force, random_problem

from clscbench import Constraints, Problem, Run, load, solve, verify
from clscbench.methods.common import proof
from clscbench.methods.counted import certifying as counted
from clscbench.methods.counted.improver import Improver
from clscbench.methods.dense import search as dense
from clscbench.methods.primal_dual import tree


@pytest.fixture
def certified(tmp_path):
    """Solve and verify, always in the same folder."""

    def both(problem, **options):
        result = solve(problem, certificate=tmp_path, overwrite=True, **options)
        verdict = verify(tmp_path)
        assert verdict.valid, verdict.reason
        assert verdict.infeasible == (result.status == "infeasible")
        assert verdict.objective == (result.plan and pytest.approx(result.objective, rel=1e-12))
        if result.lower_bound is not None:
            assert verdict.lower_bound == pytest.approx(result.lower_bound, rel=1e-12)
        return result, verdict

    return both


@pytest.fixture
def no_heuristics(monkeypatch):
    """So that the trees must find the plans, and their claims fall many times."""
    monkeypatch.setattr(Improver, "improve", lambda *_, **__: None)
    for heuristic in ("round_and_improve", "tabu_search"):
        monkeypatch.setattr(dense.Search, heuristic, lambda *_, **__: None)


def assert_proves(verdict, optimum):
    assert verdict.infeasible == (optimum == np.inf)
    if not verdict.infeasible:
        assert optimum * (1 - 1e-6) <= verdict.lower_bound <= optimum * (1 + 1e-14)
        assert verdict.objective == pytest.approx(optimum, rel=1e-6)


def with_duality_gap(seed, model, is_whole, n=14, m=8, **limits):
    """Each customer has cheap links to three sites, and no others."""
    rng = np.random.default_rng(seed)
    cost = rng.integers(0, 5, (n, m)) + (not is_whole) * rng.random((n, m))
    cost[rng.random((n, m)).argsort(axis=1) >= 3] = np.inf
    fixed = 4 * rng.integers(25, 30, m) + (not is_whole) * rng.random(m)
    return Problem.from_cost_matrix(cost, fixed, model, constraints=Constraints(**limits))


@pytest.mark.parametrize("model", MODELS)
def test_plain_problems_of_every_flavour(certified, model):
    for flavour, seed in itertools.product(FLAVOURS, range(3)):
        problem = random_problem(seed, model, flavour)
        assert_proves(certified(problem)[1], brute_force(problem))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("mix", constrained.MIXES[1:], ids="+".join)
def test_every_mix_of_constraints(certified, no_heuristics, model, mix):
    for seed, flavour in enumerate(constrained.FLAVOURS * 2):
        problem = constrained.constrained_problem(seed, model, flavour, mix)
        assert_proves(certified(problem)[1], constrained.brute_force(problem))


@pytest.mark.parametrize("is_whole", [True, False])
@pytest.mark.parametrize("limits", [{}, {"n_forward": (1, 4)}, {"n_forward": 3}], ids=str)
def test_problems_that_need_a_tree(certified, no_heuristics, is_whole, limits):
    nodes = 0
    for seed, model in itertools.product(range(3), MODELS):
        problem = with_duality_gap(seed, model, is_whole, **limits)
        result, verdict = certified(problem)
        assert_proves(verdict, constrained.brute_force(problem))
        assert verdict.infeasible or not is_whole or verdict.gap == 0
        nodes += result.nodes
    assert nodes > 20


def test_infeasibility_that_takes_a_tree(certified):
    """Three triangles need six sites, and the relaxation gets by with four and a half."""
    triangles = np.kron(np.eye(3), 1 - np.eye(3))
    limits = Constraints(n_forward=5)
    result, verdict = certified(
        Problem.from_cost_matrix(np.where(triangles, 1.5, np.inf), 1, constraints=limits)
    )
    assert verdict.infeasible and result.nodes > 1


def test_a_scale_that_is_too_coarse_for_the_optimum(certified):
    for seed, model in enumerate(MODELS * 2):
        problem = replace(random_problem(seed, model, "wide", 6, 5), n_forward=(2, 4))
        assert_proves(certified(problem)[1], constrained.brute_force(problem))


@pytest.mark.parametrize("progress", [0, 2], ids=["kept", "given back"])
def test_a_hand_over_and_a_return_to_the_root(certified, no_heuristics, monkeypatch, progress):
    monkeypatch.setattr(tree, "STALL_WORK", 0)
    monkeypatch.setattr(tree, "STALL_NODES", 0)
    monkeypatch.setattr(dense, "STALL_SLICES", 0)
    monkeypatch.setattr(dense, "HAND_OVER_PROGRESS", progress)
    monkeypatch.setattr(proof, "HELD_BYTES", 100)
    closed, close = [], counted.CertifyingSearch.close_proof
    monkeypatch.setattr(
        counted.CertifyingSearch, "close_proof", lambda search: closed.append(close(search))
    )
    for seed, limits in itertools.product(range(2), [{}, {"n_forward": (1, 30)}]):
        problem = with_duality_gap(seed, "ufl", False, 60, 30, **limits)
        result, verdict = certified(problem)
        assert result.nodes > 1
        assert_proves(verdict, solve(problem, solver="highs-direct").objective)
    assert len(closed) == (2 if progress else 4)


@pytest.mark.parametrize("limits", [{}, {"n_forward": (1, 30)}, {"n_forward": 9}], ids=str)
def test_a_run_that_is_cut_short_anywhere_proves_its_bound(certified, monkeypatch, limits):
    problem = with_duality_gap(0, "cl", False, 60, 30, **limits)
    optimum, statuses = solve(problem).objective or np.inf, set()
    monkeypatch.setattr(dense, "SLICE_WORK", 50_000)
    for looks in (0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89):
        left = itertools.count(looks, -1)
        monkeypatch.setattr(Run, "time_left", property(lambda _, left=left: max(0, next(left))))
        result, verdict = certified(problem)
        assert verdict.infeasible or verdict.lower_bound <= optimum
        statuses.add(result.status)
    assert statuses & {"feasible", "no_solution"}


def test_a_gap_and_a_start(certified):
    problem = load("gap-300").problem("ufl")
    first, verdict = certified(problem, gap=0.6)
    assert 0.01 < verdict.gap <= 0.6
    assert certified(problem, start=first, time_limit=1e-9)[1].objective <= first.objective


BUGS = {
    "none": ("dual.py", "limit = gap +", "limit = gap +"),
    "prunes too soon": (
        "certifying.py",
        "    if bound >= cutoff:\n",
        "    if bound >= 0.97 * cutoff:\n",
    ),
    "fixes too much": ("dual.py", "limit = gap +", "limit = 1 + gap // 2 +"),
    "overlooks a surplus": (
        "dual.py",
        "for i in range(len(cost)):\n                surplus",
        "for i in range(1, len(cost)):\n                surplus",
    ),
}


@pytest.mark.parametrize("bug", BUGS)
def test_a_bug_that_is_planted_in_the_solver_fails_verification(tmp_path, bug):
    """The edited copy of the package runs uncompiled, which spares compiling it."""
    name, right, wrong = BUGS[bug]
    unwanted = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(PROJECT / "clscbench", tmp_path / "clscbench", ignore=unwanted)
    source = (path := copy / "methods" / "dense" / name).read_text("utf-8")
    assert source.count(right) == 1
    path.write_text(source.replace(right, wrong), "utf-8")
    program = "import uncompiled, clscbench; clscbench.solve('gap-14', 'ufl', certificate='proof')"
    environment = {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(PROJECT / "tests")}
    command = [sys.executable, "-c", program]
    subprocess.run(command, cwd=tmp_path, env=os.environ | environment, check=True)
    verdict = verify(tmp_path / "proof")
    assert verdict.valid == (bug == "none")
    assert verdict.valid or "but the claim" in verdict.reason
