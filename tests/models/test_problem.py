from dataclasses import asdict, replace

import numpy as np
import pytest

import clscbench
from clscbench import Constraints, InputError, Plan, Problem


@pytest.fixture
def problem():
    return clscbench.load("euclidean-8").problem("cl")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"model": "fd"}, "only the cl model has a saving"),
        ({"model": "xl"}, "unknown model"),
        ({"model": 3}, "model must be"),
        ({"forward_fixed": np.ones(8)}, "above its limit"),
        ({"forward_fixed": np.ones(7)}, "must have shape"),
        ({"forward_cost": np.full((8, 8), -1.0)}, r"forward_cost\[0, 0\] must be a non-negative"),
        ({"reverse_cost": np.full((8, 8), np.nan)}, "reverse_cost"),
        ({"forward_cost": np.full((8, 8), np.inf)}, "no site can serve"),
        ({"demand": ["many"] * 8}, "must be numeric"),
        ({"sites": 8}, "list of names"),
        ({"closed": [8]}, "no site 8"),
        ({"n_forward": (5, 2)}, "is empty"),
        ({"forward_capacity": [1, 2]}, "must have shape"),
    ],
)
def test_a_problem_validates_itself(problem, changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(problem, **changes)


def test_a_valid_replacement_is_the_problem_built_anew(problem):
    instance = clscbench.load("euclidean-8")
    for model, changes in (("FD", {"saving": [0] * 8}), ("ufl", {})):
        changed, built = replace(problem, model=model, **changes), instance.problem(model)
        assert all(
            np.array_equal(value, vars(built)[name]) for name, value in vars(changed).items()
        )


def test_a_problem_keeps_its_own_copy(problem):
    cost = np.array(problem.forward_cost)
    changed = replace(problem, forward_cost=cost)
    cost[:] = -1
    assert changed.forward_cost.min() >= 0


@pytest.mark.parametrize(
    "call",
    [
        lambda p: clscbench.solve(42),
        lambda p: clscbench.solve(None),
        lambda p: clscbench.solve("uniform-3", 5),
        lambda p: clscbench.solve(p, time_limit="5"),
        lambda p: clscbench.solve(p, seed=1.5),
        lambda p: clscbench.solve(p, solver=7),
        lambda p: clscbench.solve(p, sequential="no"),
        lambda p: clscbench.solve(p, timelimit=5),
        lambda p: clscbench.solve("uniform-3", constraints={"n_forward": 2}),
        lambda p: clscbench.solve("uniform-3", alpha="high"),
        lambda p: clscbench.check("uniform-3", Plan([0])),
        lambda p: clscbench.export("uniform-3", "a.lp"),
        lambda p: clscbench.export(p, 3),
        lambda p: clscbench.lagrangian_bounds("uniform-3"),
        lambda p: clscbench.load(["a.csv"]),
        lambda p: clscbench.load("a.csv", sites=3),
        lambda p: clscbench.compare_designs(p),
        lambda p: clscbench.site_curve("uniform-3", 2),
        lambda p: clscbench.similarity("us263", [1.5], [2]),
        lambda p: clscbench.similarity("us263", None, [2]),
        lambda p: clscbench.bench(p, "greedy", out="x"),
        lambda p: clscbench.bench("smoke", "greedy", out=None),
        lambda p: clscbench.bench("smoke", "greedy", out="x", model=1),
        lambda p: clscbench.bench("smoke", "greedy", out="x", grid=1),
        lambda p: clscbench.bench("smoke", "greedy", out="x", repeats="2"),
        lambda p: clscbench.bench("uniform-3", "greedy", out="x", alpha="a"),
        lambda p: clscbench.reproduce("x", chapter=[[2]]),
        lambda p: clscbench.history(1, "smoke", "a.py:f", out="x"),
        lambda p: clscbench.compare(1, 2),
        lambda p: clscbench.report(None),
        lambda p: clscbench.load_runs(5),
        lambda p: clscbench.scores("out"),
        lambda p: clscbench.Run("uniform-3"),
        lambda p: clscbench.handles(len),
        lambda p: Problem.from_cost_matrix([[1]], 1, sites=5),
        lambda p: Constraints(n_forward=2.5),
        lambda p: Constraints(closed=[1.5]),
        lambda p: Constraints(max_distance="far"),
        lambda p: Constraints(single_source="yes"),
    ],
)
def test_an_argument_of_the_wrong_type(problem, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError):
        call(problem)


def test_a_result_shows_itself():
    result = clscbench.solve("euclidean-30", "fd", solver="highs-direct")
    assert f"Optimal: total cost {result.objective:,.2f}" in str(result)
    sites, links = result.sites, result.assignments
    assert tuple(sites.query("direction == 'reverse'")["site"]) == result.reverse_sites
    loads = links.groupby(["direction", "site"])["volume"].sum()
    assert sites.set_index(["direction", "site"])["load"].to_dict() == pytest.approx(
        loads.to_dict()
    )
    forward = links.query("direction == 'forward'")
    assert forward["volume"] @ forward["distance"] == pytest.approx(result.costs.forward_transport)
    assert {text.get_text() for text in result.plot().axes[0].texts} == {*result.forward_sites}
    assert "network" not in asdict(result)
    assert replace(result, reason="kept").sites.equals(sites)
    with pytest.raises(InputError, match="coordinates"):
        clscbench.solve("uniform-3", solver="highs-direct").plot()
