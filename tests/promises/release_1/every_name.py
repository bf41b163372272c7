"""A program written against the first release: every public name, command and flag.

It runs in an empty folder, and must keep running unchanged. Add to a later release's script.
"""

import contextlib
import io
import json
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clscbench
from clscbench import CheckError, InputError, Instance, Plan, Problem, Result, Run
from clscbench.cli import main
from clscbench.lifetime import (
    Buy,
    Product,
    Rate,
    Scenario,
    ScenarioStudy,
    Shop,
    Tradeoff,
    read_returns,
)

for name in ("plugin.py", "program.awk"):
    shutil.copy(Path(__file__).with_name(name), name)
FILES = {
    "shops.csv": "name;lat;lon;Sales\nA;0,9;0,1;10\nB;0,91;0,1;20\nC;0,9;0,2;30\n",
    "customers.csv": "name,demand\nA,10\nB,20\nC,30\n",
    "sites.csv": "name,fixed cost\nP,40\nQ,50\n",
    "matrix.csv": ",A,B,C\nP,1,2,90\nQ,70,5,3\n",
    "returns.csv": "week,units\n1,100\n2,80\n3,30\n4,5\n",
    "suite.toml": 'instances = ["uniform-5", { file = "customers.csv", sites = "sites.csv", '
    'matrix = "matrix.csv" }]\nmodels = ["fd"]\nmodes = ["integrated"]\nalpha = [0.5]\n'
    'beta = [1]\ngamma = [2]\nsolvers = ["greedy"]\nseeds = [3]\ntime_limit = 9\n'
    "memory_limit = 2000\n",
    "study.toml": "fixed = 10\n[[product]]\nreturns = [100, 80, 30, 5]\nrepair = 0.5\n"
    "holding = 0.01\nreplace = 1\n",
}
for name, text in FILES.items():
    Path(name).write_text(text)
with pd.ExcelWriter("book.xlsx") as book:
    for name in ("customers", "sites", "matrix", "returns"):
        pd.read_csv(f"{name}.csv").to_excel(book, sheet_name=name, index=False)


def command(line, *more, code=0):
    with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit) as ended:
        main([*line.split(), *more])
    assert (ended.value.code or 0) == code, line
    return json.loads(out.getvalue()) if "--json" in line else out.getvalue()


def one_site(problem, run, site=0):
    assert isinstance(problem, Problem) and isinstance(run, Run)
    assert run.elapsed >= 0 and run.time_left > 0 and run.seed >= 0 and run.rng.random() < 1
    with run.building():
        sum(range(10_000))
    run.report(Plan(forward=[site], reverse=[site]), lower_bound=1)
    run.iterations, run.nodes = 3, 4


# One network
instance = clscbench.load("euclidean-30")
assert isinstance(instance, Instance) and instance.name == "euclidean-30"
assert instance.unit_cost.shape == (len(instance.demand), len(instance.fixed_cost))
assert len(instance.customers) == len(instance.sites) == 30
problem = instance.problem("cl", alpha=0.75, beta=0.75, gamma=1, saving=None)
result = clscbench.solve(problem, solver="branch-and-bound", time_limit=60, seed=1)
assert isinstance(result, Result) and (result.status, result.reason) == ("optimal", "")
assert result.plan == Plan([0, 8, 18, 27], [27, 18, 8, 0, 0])
assert result.objective == result.costs.total == clscbench.check(problem, result.plan).total
assert result.gap < 1e-6 and result.lower_bound <= result.objective == result.trace[-1].objective
assert len(result.forward_sites) == len(result.reverse_sites) == 4
assert result.seconds > result.build_seconds == 0 and result.nodes and result.iterations
assert result.to_dict()["objective"] == result.objective
mine = clscbench.solve(instance, "fd", alpha=1, beta=1, gamma=2, solver=one_site)
assert (mine.status, mine.iterations, mine.nodes) == ("feasible", 3, 4) and mine.build_seconds
assert clscbench.solve("euclidean-30", sequential=True).objective >= result.objective
assert Run(problem, time_limit=5, seed=2).time_limit == 5

small = Problem.from_cost_matrix(
    [[1, 5], [4, 2], [np.inf, 3]],
    [10, 20],
    "cl",
    demand=[1, 2, 3],
    alpha=0.5,
    beta=1,
    gamma=2,
    reverse_fixed_cost=[4, 8],
    saving=1,
    customers=["a", "b", "c"],
    sites=["p", "q"],
)
assert (small.model, small.n_customers, small.n_sites) == ("cl", 3, 2)
assert small.forward_cost[1, 0] == small.reverse_cost[1, 0] == 8
assert [*small.forward_fixed, *small.reverse_fixed, *small.saving] == [10, 20, 4, 8, 1, 1]
assert [*small.demand, *small.returns] == [1, 2, 3, 0.5, 1, 1.5]
for solver in ("highs,presolve=off", "highs-direct", "cbc", "pyomo:highs", "lagrangian-ls"):
    assert clscbench.solve(small, solver=solver).objective == 63
assert clscbench.solve(small, solver="multistart,patience=50").objective == 63
assert clscbench.check(small, Plan([1, 1, 1], [1])).total == 63
with pytest.raises(CheckError):
    clscbench.check(small, Plan([0], [0]))
with pytest.raises(InputError):
    clscbench.load("nowhere")

designs = clscbench.compare_designs(instance, alpha=1, beta=1, gamma=4, solver="greedy", seed=1)
assert [design.model for design in designs] == ["cl", "fd", "rd"]
assert designs[1].value_of_integration == pytest.approx(
    designs[1].sequential.objective / designs[1].integrated.objective - 1
)
assert min(designs[1].forward_similarity, designs[1].reverse_similarity) >= 0
bounds = clscbench.lagrangian_bounds(problem, local_search=True, max_iterations=5)
assert [*bounds] == ["lower", "upper", "best_lower", "best_upper"]
distance, ratio = clscbench.similarity("us263", ["Chicago"], ["Milwaukee"])
assert 70 < distance < 100 and 0 < ratio < 1
clscbench.export(small, "small.lp", overwrite=True)
assert Path("small.lp").stat().st_size
assert {*clscbench.catalogue()} >= {"models", "instances", "generators", "solvers", "suites"}
assert {*clscbench.catalogue()["suites"]} >= {"smoke", "appendix", "dissertation", "hard"}
tables = clscbench.load(pd.read_csv("customers.csv"), sites="sites.csv", matrix="matrix.csv")
assert clscbench.solve(tables, "ufl").objective == 230

# Benchmarks
runs = clscbench.bench(
    ["uniform-5", instance],
    ["greedy", partial(one_site, site=1), "plugin.py:random_site,tries=02"],
    out="python",
    model="cl",
    mode=["integrated", "sequential"],
    alpha=0.5,
    beta=[1],
    gamma=2,
    time_limit=20,
    repeats=2,
    seed=5,
    reference_time=10,
    jobs=1,
    scheduler=None,
    memory_limit=2000,
    compress=True,
    overwrite=False,
    progress=False,
)
assert len(runs) == 24 and {*runs["seed"]} == {5, 6} and {*runs["reference_status"]} == {"optimal"}
assert {*runs["solver"]} == {"greedy", "one_site,site=1", "plugin.py:random_site,tries=02"}
assert (runs.loc[runs["solver"] == "one_site,site=1", "build_seconds"] > 0).all()
assert clscbench.load_runs("python").equals(runs)
assert clscbench.load_runs("python", superseded=True).empty
scores = clscbench.scores(runs, "greedy")
assert (scores["solver"][0], scores["runs"][0], scores["speed_up"][0]) == ("greedy", 8, 1)
assert {*scores} >= {"failures", "solved", "proven", "mean_gap", "worst_gap", "mean_proven_gap"}
assert {*scores} >= {"seed_spread", "seconds", "target_seconds", "primal_integral"}
assert {*scores} >= {"speed_up_low", "speed_up_high", "peak_memory_mb"}
comparison = clscbench.compare("python", "python", ignore_time=True)
assert (comparison.passed, comparison.regressions, comparison.runs_compared) == (True, [], 24)
assert isinstance(comparison.notes, list)
assert clscbench.reproduce("chapter", quick=True, chapter=3, highs_on_all=False, jobs=1).empty
assert clscbench.report("chapter") == Path("chapter", "report.html")

# Lifetime buys
rate = read_returns("returns.csv", "units", sheet=None, encoding="utf-8", decimal=".")
shop = Shop([Product(rate, repair=0.5, holding=0.01, replace=1)], fixed=10, capacity=500)
buy = shop.best_buy()
assert isinstance(buy, Buy) and (buy.switch_time, buy.order_quantity) == (3, 210)
assert len(shop.cost_curve([0, 2, 4])) == 3
assert Shop([Product(Rate.bell(5000, 50, 25, horizon=100), 100, 0.15, 200)], 2500).sensitivities()
rates = [Rate.bell(300, 2, 1, horizon=4), Rate.from_function(lambda t: 90 - t, horizon=4)]
study = ScenarioStudy(
    [Scenario(own, 0.5) for own in rates], 10, repair=0.5, holding=0.01, replace=1, write_off=0.5
)
assert isinstance(study.tradeoff, Tradeoff) and study.mean_rate_shortcut()
assert study.tradeoff.minimax_regret_order in study.tradeoff.pareto_set().orders

# Commands
version = subprocess.check_output([sys.executable, "-m", "clscbench", "--version"], text=True)
assert version.split() == ["clscbench", clscbench.__version__]
assert command("list --json") == clscbench.catalogue() and "greedy" in command("list")
answer = command(
    "solve euclidean-30 --model cl --alpha 0.75 --beta 0.75 --gamma 1 --solver branch-and-bound "
    "--time-limit 60 --seed 1 --json --out plan --overwrite"
)
assert answer["objective"] == result.objective and answer.keys() >= result.to_dict().keys()
assert {path.name for path in Path("plan").iterdir()} >= {
    *("plan.json", "sites.csv", "assignments.csv", "costs.csv", "report.html", "map.png")
}
assert command("solve euclidean-30 --sequential --saving 0 --json")["mode"] == "sequential"
assert len(command("solve euclidean-30 --compare --json")["designs"]) == 3
assert command("solve uniform-5 --json --solver", "exec:awk -f program.awk")["lower_bound"] == 1.5
in_book = (
    "book.xlsx --sheet customers --sites book.xlsx --sites-sheet sites --matrix book.xlsx "
    "--matrix-sheet matrix --matrix-rows sites --whole-demand"
)
assert command(f"solve {in_book} --model ufl --json")["objective"] == 96
shops = (
    "shops.csv --fixed-cost 1e6 --cost-per-distance 2 --unit km --radians --west-positive "
    "--column demand=Sales --encoding utf-8 --decimal ,"
)
assert command(f"solve {shops} --model ufl --json")["forward_sites"] in (["A"], ["C"])
assert command(f"similarity {shops} A B --json")["forward"]["distance"] == pytest.approx(63.7, 0.01)
assert command("similarity plan plan --json")["reverse"]["ratio"] == 0
command("export uniform-5 --out a.mps --model cl --alpha 1 --beta 1 --gamma 1 --saving 0")
command("export uniform-5 --out a.mps", code=2)
command("export uniform-5 --out a.mps --overwrite")
assert "greedy" in command("bench suite.toml --out suite")
assert clscbench.load_runs("suite")["seed"].tolist() == [3, 3]
command(
    "bench uniform-5 --model fd --mode integrated --alpha 0.5 --beta 1 --gamma 2 --time-limit 9 "
    "--repeats 1 --seed 3 --reference-time 0 --jobs 1 --memory-limit 2000 --compress --overwrite "
    "--out part --solver greedy"
)
assert command("compare part suite --ignore-time").endswith("No regression in 1 paired runs.\n")
assert "missing run: greedy" in command("compare suite part --all", code=1)
command("reproduce --quick --chapter 3 --out chapter --jobs 1 --memory-limit 2000 --compress")
assert "report.html" in command("report part")
for name in ("ranking", "scores", "by_family", "by_instance", "environments"):
    assert all(Path(f"part/tables/{name}.{kind}").exists() for kind in ("csv", "md", "tex"))
for name in ("performance_profiles", "gap_against_time"):
    assert all(Path(f"suite/figures/{name}.{kind}").exists() for kind in ("svg", "pdf"))
costs = "--fixed 10 --repair 0.5 --holding 0.01 --replace 1 --column returns=units --json"
for source in ("returns.csv --encoding utf-8 --decimal .", "book.xlsx --sheet returns"):
    assert command(f"lifetime-buy --returns {source} {costs}")["order_quantity"] == 210
answer = command("lifetime-buy study.toml --capacity 500 --json --out buy --overwrite")
assert json.loads(Path("buy/answer.json").read_text())["total_cost"] == answer["total_cost"]
