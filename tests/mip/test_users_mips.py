"""Users' own MIPs through the solvers and the commands."""

import itertools
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import clscbench
from clscbench.importers.mip.sources import mip_source
from clscbench.kinds.mip.case import case_of
from clscbench.mip.matrix_runs import solve_matrix

EXAMPLE = Path(__file__).parents[2] / "examples" / "production.lp"
SOLVERS = [
    *("highs", "highs-tuned", "cbc", "pyomo:highs", "pyomo:scip_direct"),
    pytest.param(
        "pyomo:glpk", marks=pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK")
    ),
]
MODELS = {
    "linear": ("max\n x + y - 7\nst\n 3 x + y <= 2\n x + 3 y <= 2\nend", "optimal", -6),
    "free": ("min\n x\nst\n 2 x >= -7\nbounds\n x free\ngeneral\n x\nend", "optimal", -3),
    "zero": ("max\n x - 3\nst\n 2 x <= 7\ngeneral\n x\nend", "optimal", 0),
    "no_goal": ("min\nst\n x + y = 3\nbounds\n 1 <= z <= 2\ngeneral\n x\nend", "optimal", 0),
    "no_rows": ("max\n x\nst\nbounds\n x <= 2.5\ngeneral\n x\nend", "optimal", 2),
    "odd": ("min\n x\nst\n 2 x + 2 y = 3\ngeneral\n x y\nend", "infeasible", None),
    "empty": ("min\n x\nst\n x + y <= 1\n x + y >= 2\nend", "infeasible", None),
    "both": ("max\n z\nst\n x + y <= 1\n x + y >= 2\n z - x >= 0\nend", "infeasible", None),
    "ray": ("max\n x + y\nst\n x - y <= 1\nend", "unbounded", None),
    "whole_ray": ("max\n x + y\nst\n x - y <= 1\ngeneral\n x\nend", "unbounded", None),
}


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_settles_each_shape_of_problem(saved, solver):
    found = {}
    for name, (text, _, _) in MODELS.items():
        result = clscbench.solve_mip(saved(text, f"{name}.lp"), solver=solver, seed=1)
        found[name] = result.status, result.objective
    assert found == {name: (s, pytest.approx(value)) for name, (_, s, value) in MODELS.items()}


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_optimum_is_that_of_enumeration(saved, solver):
    points = np.array([*itertools.product(range(-2, 4), repeat=4)])
    for seed in range(4):
        rng, sense = np.random.default_rng(seed), (min, max)[seed % 2]
        cost, *rows = rng.integers(-9, 10, (4, 4))
        lines = ["NAME", f"OBJSENSE {sense.__name__}", "ROWS", " N z", " L r0", " L r1", " L r2"]
        lines += ["COLUMNS"]
        for j in range(4):
            lines += [f" x{j} z {cost[j]}", *(f" x{j} r{i} {rows[i][j]}" for i in range(3))]
        lines += ["RHS", " b z 11", *(f" b r{i} 6" for i in range(3)), "RANGES", " b r0 8"]
        lines += ["BOUNDS", *(f" LI b x{j} -2\n UI b x{j} 3" for j in range(4)), "ENDATA"]
        sums = points @ np.transpose(rows)
        best = sense(points[(sums <= 6).all(axis=1) & (sums[:, 0] >= -2)] @ cost) - 11
        result = clscbench.solve_mip(saved("\n".join(lines), "a.mps"), solver=solver, seed=seed)
        assert (result.status, result.objective, result.bound) == ("optimal", best, best)
        assert cost @ [*result.values.values()] - 11 == best


def test_a_seed_shuffles_what_the_solver_sees():
    problem, orders = case_of(mip_source(EXAMPLE)).problem(), []

    def solve(given, plan, run):
        orders.append(given.column_names + given.row_names)
        assert plan(given.cost).tolist() == problem.cost.tolist()

    for seed in (0, 1, 1, 2):
        solve_matrix(solve, problem, clscbench.Run(problem, seed=seed))
    assert orders[0] == problem.column_names + problem.row_names
    assert (orders[1] == orders[2], len(set(orders))) == (True, 3)


def test_solve_speaks_in_the_models_own_sense(cli, tmp_path, saved):
    done = cli("solve", EXAMPLE, "--json", "--solver", "highs,presolve=off", "--out", tmp_path)
    answer = json.loads(done.out)
    assert (done.code, answer["objective"], answer["bound"]) == (0, 2950, 2950)
    assert "rebuilt,34.0\n" in (tmp_path / "solution.csv").read_text()
    assert "--alpha is for networks" in cli("solve", EXAMPLE, "--alpha", 0).err
    assert "--start is for networks" in cli("solve", EXAMPLE, "--start", EXAMPLE).err
    assert cli("solve", saved("Max x", "cut.lp")).code == 2


PLUG_IN = """\
import clscbench

@clscbench.handles("mip")
def solve(problem, run, new=0):
    if problem.column_names == ("x", "w"):
        run.report([-4e-6, 0], lower_bound=-4e-6)
    elif "new" in problem.column_names:
        return {"new": new}
    elif problem.is_maximised:
        run.report(lower_bound=-5)
"""


@pytest.mark.usefixtures("undrawn")
def test_a_folder_of_models_is_benchmarked_compared_and_evaluated(tmp_path, saved):
    (folder := tmp_path / "models").mkdir()
    shutil.copy(EXAMPLE, folder)
    saved("min\n x + w\nst\n x + w <= 1\nend", "models/nought.lp")
    saved(MODELS["ray"][0], "models/ray.lp")
    saved(MODELS["odd"][0], "models/odd.lp")
    saved("NAME\nROWS\n", "models/cut.mps")
    saved("=opt= production 2950", "models/all.solu")
    script, before, after = saved(PLUG_IN, "mine.py"), tmp_path / "before", tmp_path / "after"
    runs = clscbench.bench(folder, ["highs", f"mine={script}:solve,new=20"], out=before, jobs=1)
    assert runs.pivot(index="instance", columns="solver", values="status").T.to_dict("list") == {
        "cut": ["error", "error"],
        "nought": ["optimal", "optimal"],  # they differ by less than the tolerance
        "odd": ["infeasible", "no_solution"],
        "production": ["optimal", "feasible"],
        "ray": ["unbounded", "invalid"],
    }
    mine = runs[runs["solver"] == "mine"].set_index("instance")
    assert mine.loc["production", ["objective", "reference"]].tolist() == [2300, 2950]
    assert mine["true_gap"].dropna().tolist() == pytest.approx([0, 650 / 2950])
    assert "cut short" in mine["reason"]["cut"]
    assert clscbench.scores(runs)["mean_gap"].tolist() == pytest.approx([0, 325 / 2950])
    assert "production,mip,max,2950" in (before / "tables" / "by_case.csv").read_text()
    page = (before / "report.html").read_text()
    assert not [word for word in ("customer", "integrated", "-2,950", "-site") if word in page]

    shutil.copytree(before, after, ignore=shutil.ignore_patterns("runs.sqlite*"))
    assert clscbench.load_runs(after)["objective"].equals(runs["objective"])
    again = clscbench.bench(folder, f"mine={script}:solve,new=10", out=after, jobs=1)
    kept = ["status", "objective", "reference", "reference_status"]
    assert again.loc[again["solver"] == "highs", kept].equals(runs.loc[::2, kept])
    assert clscbench.compare(before, after, ignore_time=True).regressions == [
        "worse objective: mine on production mip seed=0: 2300 became 900"
    ]

    with clscbench.Evaluator([EXAMPLE, folder / "cut.mps"], jobs=1) as evaluate:
        result = evaluate(f"{script}:solve,new=20")
    assert (result.mean_gap, result.failed) == (pytest.approx(650 / 2950), 1)
    assert [run["objective"] for run in result.cases] == [2300, None]


@pytest.mark.usefixtures("undrawn")
def test_bisect_finds_the_commit_that_changed_a_models_optimum(tmp_path):
    (repo := tmp_path / "repo").mkdir()

    def git(*words):
        command = ["git", "-c", "user.name=t", "-c", "user.email=t@example.org", *words]
        return subprocess.check_output(command, cwd=repo, text=True).strip()

    git("init", "--quiet")
    text, hashes = EXAMPLE.read_text(), []
    for version in (text, text[:-9], text.replace("<= 42", "<= 50")):
        (repo / "shop.lp").write_text(version)
        git("add", ".")
        git("commit", "--quiet", "--message", "Edit")
        hashes.append(git("rev-parse", "HEAD"))
    settings = {"out": tmp_path / "out", "ignore_time": True, "jobs": 1}
    found = clscbench.bisect(hashes[0], "HEAD", repo / "shop.lp", "highs", **settings)
    assert found.suspects == (hashes[1], hashes[2])  # the first cannot be read, and is skipped
    assert found.regressions[0].startswith("changed optimum: highs on shop mip seed=0: 2950 became")
    assert "the optimum of shop goes from 2,950 to" in (tmp_path / "out/report.html").read_text()
