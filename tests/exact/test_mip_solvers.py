import gc
import shutil

import pytest
from support import FLAVOURS, MODELS, brute_force, random_problem

from clscbench import InputError, export, load, solve
from clscbench.exact.highs_driver import silent_highs

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
SOLVERS = [
    "highs",
    "highs-direct",
    "cbc",
    "pyomo:highs",
    pytest.param("pyomo:glpk", marks=needs_glpk),
]


@pytest.fixture(scope="module", autouse=True)
def _quick_collections():
    gc.freeze()  # `highs` collects garbage after each run, which would scan all of pytest
    yield
    gc.unfreeze()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_each_formulation_equals_brute_force(solver, flavour):
    sizes = [(None, None), (None, None), (1, 4), (5, 1)]
    for seed, model in enumerate(MODELS * 2):
        problem = random_problem(seed, model, flavour, *sizes[(seed + seed // 4) % 4])
        result = solve(problem, solver=solver)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(brute_force(problem), rel=1e-6, abs=0)


def test_highs_gives_a_reference_optimum():
    result = solve("europe150", "fd", alpha=0.75, beta=0.25, gamma=2, solver="highs")
    assert (result.status, round(result.objective, 2)) == ("optimal", 93_811_678.56)
    assert result.build_seconds > 0


@pytest.mark.parametrize("solver", ["highs", "highs-direct"])
def test_no_solution_yet_is_a_status(solver):
    result = solve("gap-50", solver=solver, time_limit=1e-6)
    assert (result.status, result.objective) == ("no_solution", None)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_timeout_is_never_called_optimal(solver):
    assert solve("gap-100", "ufl", solver=solver, time_limit=0.3).status in (
        "feasible",
        "no_solution",
    )


@pytest.mark.parametrize(
    ("solver", "cause"),
    [
        ("pyomo:gurobi_direct", "pip install gurobipy"),
        ("pyomo:nonesuch", "cannot find the solver 'nonesuch'"),
        ("highs-direct,presolv=off", "does not accept the option presolv"),
    ],
)
def test_a_missing_solver_or_option_is_explained(solver, cause):
    with pytest.raises(InputError, match=cause):
        solve("uniform-3", solver=solver)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("model", MODELS)
def test_highs_reads_an_export_back_to_the_same_optimum(tmp_path, model, suffix):
    problem, path = random_problem(3, model, "gaps", 7, 5), tmp_path / f"model{suffix}"
    export(problem, path)
    highs = silent_highs()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(brute_force(problem), rel=1e-9)
    with pytest.raises(InputError, match="already exists"):
        export(load("uniform-3").problem(), path)
