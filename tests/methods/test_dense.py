import itertools

import numpy as np
import pytest
from conformance.families import assert_proven, assert_true_claims
from support import (
    FLAVOURS,
    MODELS,
    random_problem,
)

import clscbench
from clscbench import CheckError, Problem, Run, check, load, solve
from clscbench.methods.common.integer_costs import IntegerCosts
from clscbench.methods.common.states import plan_of
from clscbench.methods.dense import search as branch_and_bound
from clscbench.methods.dense import workspace

OPTIMA = {
    ("europe150", "cl"): (84_398_034.42, 7, 20),
    ("europe150", "fd"): (93_811_678.56, 11, 11),
    ("europe150", "rd"): (85_837_516.16, 7, 21),
    ("us263", "cl"): (49_805_236.51, 6, 17),
    ("us263", "fd"): (56_747_246.04, 10, 10),
    ("us263", "rd"): (50_667_736.51, 6, 17),
}


@pytest.mark.parametrize(("name", "model"), OPTIMA)
def test_the_six_reference_optima(name, model):
    result = solve(name, model, alpha=0.75, beta=0.25, gamma=2)
    found = (round(result.objective, 2), len(result.forward_sites), len(result.reverse_sites))
    assert (result.status, found) == ("optimal", OPTIMA[name, model])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["gap-24", "koerkel-ghosh-20", "uniform-30x18"])
def test_it_equals_highs_where_it_has_to_branch(name, model):
    reference = solve(name, model, solver="highs-direct")
    assert solve(name, model).objective == pytest.approx(reference.objective, rel=1e-6)


def test_the_or_library_optima_are_proven(public_data):
    files = [path for path in (public_data / "ufl" / "orlib").iterdir() if path.suffix != ".opt"]
    assert len(files) == 15
    for instance in map(load, files):
        result = clscbench.solve(instance)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(instance.best_known, rel=1e-9)


@pytest.mark.parametrize(
    "files",
    [
        "orlib/cap1?[14]*",
        "bilde_krarup/*",
        "galvao_raggi/*",
        "kratica_m/MO*",
        "koerkel_ghosh/g?250c*",
    ],
)
def test_the_tree_alone_finds_the_published_optima(files, public_data, monkeypatch):
    for heuristic in ("round_and_improve", "tabu_search"):
        monkeypatch.setattr(branch_and_bound.Search, heuristic, lambda *_, **__: None)
    paths = [
        path for path in (public_data / "ufl").glob(files) if path.suffix not in (".opt", ".bub")
    ]
    assert paths
    for instance in map(load, paths):
        result = solve(instance)
        assert result.status == "optimal" and result.nodes > 1
        assert result.objective == pytest.approx(instance.best_known, rel=1e-6)


@pytest.mark.parametrize("has_heuristics", [True, False])
def test_a_search_takes_the_same_path_in_a_used_workspace(monkeypatch, has_heuristics):
    def path(problem):
        run = Run(problem)
        plan = branch_and_bound.branch_and_bound(problem, run)
        return plan, run.iterations, run.nodes, run._recorder.findings[-1].progress.lower_bound

    problems = [
        random_problem(seed, model, flavour, n=35, m=30)
        for seed, flavour in enumerate(FLAVOURS * 3)
        for model in ("cl", "ufl", "fd", "rd")
    ]
    if not has_heuristics:
        monkeypatch.setattr(branch_and_bound.Search, "round_and_improve", lambda self: None)
    in_turn = [path(problem) for problem in problems]
    assert {(1, 35, 30), (2, 35, 30)} & workspace._spare.keys()
    assert max(nodes for _, _, nodes, _ in in_turn) > 1
    for problem, found in zip(problems, in_turn, strict=True):
        workspace._spare.clear()
        assert path(problem) == found


@pytest.mark.parametrize("model", ["cl", "fd", "rd"])
def test_states_that_strand_a_customer_become_a_feasible_plan_and_never_a_dearer_one(model):
    problem, repaired = random_problem(0, model, "gaps", n=6, m=3), 0
    costs, barred = IntegerCosts(problem), {"fd": 2, "rd": 1}.get(model)
    for states in map(np.array, itertools.product({0, 1, 2, 3} - {barred}, repeat=3)):
        total = check(problem, costs.plan(states)).total
        try:
            assert total <= check(problem, plan_of(states)).total
        except CheckError:
            repaired += 1
    assert repaired > 10


@pytest.mark.parametrize("ending", ["too much work", "no time"])
def test_a_hand_over_that_ends_early_proves_nothing_by_that(ending, monkeypatch):
    """Each of four triangles needs two sites that cost 2, where three halves would do."""
    triangle = np.eye(3) + np.roll(np.eye(3), 1, axis=1)
    problem = Problem.from_cost_matrix(np.where(np.kron(np.eye(4), triangle), 0, 5), 2)
    Search, handed = branch_and_bound.Search, []
    solve(problem)  # its warm-up needs the usual limits
    counted_search = Search._counted_search

    def hand_over(self):
        handed.append(counted_search(self))
        if ending == "no time":
            self._may_go_on = lambda: False
        return handed[-1]

    monkeypatch.setattr(Search, "_counted_search", hand_over)
    monkeypatch.setattr(Search, "most_work_handed_over", 0)
    monkeypatch.setattr(branch_and_bound, "STALL_SLICES", 0)
    result, optimum = solve(problem), 16
    assert len(handed) == 1 and handed[0] is not None
    if ending == "no time":
        assert_true_claims(result, optimum)
        assert result.status == "feasible"
    else:
        assert_proven(result, optimum)
