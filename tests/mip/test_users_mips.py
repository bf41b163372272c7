"""Users' own MIPs through the solvers and the commands."""

import itertools
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clscbench
from clscbench.importers.mip.sources import mip_source
from clscbench.kinds.mip.case import case_of
from clscbench.mip.matrix_runs import solve_matrix
from clscbench.suites.planning import plan_benchmark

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


def up_to(most):
    return f"max\n x\nst\n x <= {most}\ngeneral\n x\nend"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_a_models_name_comes_from_its_path_alone(tmp_path):
    def names(*targets):
        return [case.instance.name for case in plan_benchmark(targets, ()).cases]

    files = ["a/m.lp", "b/m.LP.gz", "b/m.lp", "c/a/m.lp"]
    write(tmp_path, dict.fromkeys(files, up_to(1)))
    assert names(tmp_path) == ["a/m", "b/m.LP.gz", "b/m.lp", "c/a/m"]
    assert names(tmp_path / "a/m.lp", tmp_path / "b/m.lp") == ["a/m", "b/m"]
    assert names(tmp_path / "a", tmp_path / "c/a") == [f"{tmp_path.name}/a/m", "c/a/m"]
    assert names(tmp_path / "a", tmp_path / "b/../a/m.lp") == ["m", "m"]


@pytest.mark.usefixtures("undrawn")
def test_compare_sees_a_changed_optimum_under_every_rule(tmp_path, saved):
    lazy = saved("import clscbench\nsolve = clscbench.handles('mip')(lambda p, run: [1])", "z.py")
    outs = [tmp_path / "before", tmp_path / "after"]
    for out, most in zip(outs, (11, 14), strict=True):
        folder = write(tmp_path / str(most), {"a/model.lp": up_to(most), "b/model.lp": up_to(5)})
        clscbench.bench(folder, ["highs", f"lazy={lazy}:solve"], out=out, jobs=1, repeats=3)
    for rule in ("common", "over_seeds"):
        found = clscbench.compare(*outs, ignore_time=True, **{rule: True}).regressions
        assert {
            f"changed optimum: {solver} on a/model mip seed=0: 11 became 14"
            for solver in ("highs", "lazy")
        } <= {*found}
        assert not [text for text in found if "b/model" in text]


@pytest.mark.usefixtures("undrawn")
def test_a_solu_line_judges_its_own_model_and_is_named_if_a_run_contradicts_it(tmp_path):
    lines = ["=opt= low 40", "=opt= high 50", "=inf= none", "=best= beaten 40", "=best= far 50"]
    files = {f"{line.split()[1]}.lp": up_to(45) for line in lines} | {"copy/low.lp": up_to(45)}
    folder, out = write(tmp_path / "m", files | {"v.solu": "\n".join(lines)}), tmp_path / "out"
    runs = clscbench.bench(folder, "highs", out=out, jobs=1).set_index("instance")
    references = {"beaten": 45, "copy/low": 45, "far": 50, "high": 50}
    assert runs["reference"].dropna().to_dict() == references
    for name, line in (("high", 2), ("far", 5)):
        assert runs["status"][name] == "invalid"
        assert runs["reason"][name].endswith(f"50, unless {folder}/v.solu, line {line} is wrong")
    page = (out / "report.html").read_text()
    assert "line 1 says that low has the optimum 40, but a checked plan is worth 45" in page
    assert "line 3 says that none has no plan" in page
    (record,) = (json.loads(file.read_text()) for file in out.glob("records/*"))
    assert (record["instance"], record["objective"], record["previous"]) == ("beaten", 45, 40)
    assert page.count("New record") == 1

    (folder / "v.solu").unlink()
    assert {*clscbench.bench(folder, "highs", out=out, jobs=1)["reference"]} == {45}


@pytest.fixture
def git(tmp_path):
    """Runs git in a new repository, the folder `repo`."""
    (repo := tmp_path / "repo").mkdir()

    def git(*words):
        command = ["git", "-c", "user.name=t", "-c", "user.email=t@example.org", *words]
        return subprocess.check_output(command, cwd=repo, text=True).strip()

    git("init", "--quiet")
    return git


@pytest.mark.usefixtures("undrawn")
def test_history_counts_a_model_that_cannot_be_read_as_failed(tmp_path, git):
    repo, out = tmp_path / "repo", tmp_path / "out"
    for text in ("cut", up_to(3)):
        write(repo, {"plant.lp": text, "other.lp": up_to(5)})
        git("add", ".")
        git("commit", "--quiet", "--message", "Edit")
    clscbench.history("HEAD", [repo / "plant.lp", repo / "other.lp"], "highs", out=out, jobs=1)
    table = pd.read_csv(out / "tables" / "history.csv")
    assert table.iloc[:, [4, 5, -1]].to_numpy().tolist() == [[1, 50, 1], [0, 100, 0]]
    cause = f"not scored: 1 unreadable case. {repo / 'plant.lp'}: it does not start with"
    assert cause in (out / "report.html").read_text()


@pytest.mark.usefixtures("undrawn")
def test_bisect_finds_the_commit_that_changed_a_models_optimum(tmp_path, git):
    repo = tmp_path / "repo"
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
