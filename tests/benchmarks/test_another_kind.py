"""The toy kind of docs/problem-kinds.md: as cases handed to `bench`, and as a listed kind."""

import inspect
import os
import shutil
import subprocess
import sys
from itertools import compress, product

import pytest
from support import PROJECT
from toy_kind.benchmark import shelves
from toy_kind.case import CoveringCase, shelf

import clscbench
from clscbench.core.kinds import imported, kinds
from clscbench.solvers.versions import solver_sources

CASES = shelves()
TOY = PROJECT / "tests" / "toy_kind"


@clscbench.handles("covering")
def cheapest_first(problem, run, spare=0):
    order = sorted(range(10), key=lambda k: problem.prices[k] / problem.weights[k])
    enough = (n for n in range(11) if sum(problem.weights[k] for k in order[:n]) >= problem.load)
    return order[: next(enough) + spare]


def brute_force(case):
    own = case.instance
    picks = (p for p in product((0, 1), repeat=10) if sum(compress(own.weights, p)) >= case.load)
    return min(sum(compress(own.prices, pick)) for pick in picks)


def test_a_toy_kind_goes_through_bench_report_and_compare(tmp_path, cli, undrawn):
    too_heavy = CoveringCase(shelf(1), 10_000)
    runs = clscbench.bench(CASES, {"Mine": cheapest_first}, out=tmp_path / "a", jobs=1)
    assert {*runs["kind"]} == {"covering"} and {*runs["reference_source"]} == {"highs"}
    found = runs.set_index("case_key")
    for case in CASES:
        run = found.loc[case.key]
        assert run["reference"] == brute_force(case)
        assert run["objective"] == sum(case.instance.prices[int(k)] for k in run["plan"].split())
    assert runs["true_gap"].max() > 0

    (tmp_path / "a" / "runs.sqlite").unlink()
    assert "On 4 cases, Mine" in cli("report", tmp_path / "a").out
    assert "load=120" in (tmp_path / "a" / "report.html").read_text()
    again = clscbench.bench(
        [*CASES, too_heavy], {"Mine": cheapest_first}, out=tmp_path / "a", jobs=1
    )
    assert again["finished"].isin(runs["finished"]).sum() >= 4 and len(again) == 5
    assert again["reference_status"].tolist().count("infeasible") == 1

    @clscbench.handles("covering")
    def wasteful(problem, run):
        return cheapest_first(problem, run, spare=1)

    clscbench.bench(CASES, {"Mine": wasteful}, out=tmp_path / "b", jobs=1)
    worse = cli("compare", tmp_path / "a", tmp_path / "b", "--ignore-time", "--common")
    assert (worse.code, worse.out.count("worse objective: Mine on shelf-")) == (1, 4)


def test_a_location_solver_is_refused_another_kind(tmp_path):
    with pytest.raises(clscbench.InputError, match=r"greedy does not handle covering.* highs"):
        clscbench.bench(CASES, "greedy", out=tmp_path)


@pytest.fixture
def extended(tmp_path):
    """Runs Python on a copy of the package that has gained one folder and one line."""
    package, code_only = tmp_path / "clscbench", shutil.ignore_patterns("__pycache__")
    shutil.copytree(PROJECT / "clscbench", package, ignore=code_only)
    shutil.copytree(TOY, package / "kinds" / "covering", ignore=code_only)
    listing = package / "kinds" / "__init__.py"
    listing.write_text(listing.read_text().replace(",\n)", ',\n    "covering",\n)'))

    def python(*arguments):
        command, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": ""}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    return python


def test_a_folder_and_a_line_add_a_kind_with_its_solver_suite_files_and_report(extended, tmp_path):
    listed = extended("-m", "clscbench", "list")
    assert "cheapest-first" in listed and "4 covering problems with 10 items" in listed

    (tmp_path / "three.cover").write_text("10\n4 9 7\n5 10 6\n")
    options = ["--solver", "cheapest-first", "--jobs", "1", "--out", "out"]
    extended("-m", "clscbench", "bench", "shelves", "three.cover", *options)
    runs = clscbench.load_runs(tmp_path / "out").set_index("instance")
    assert runs.loc["three", ["plan", "objective", "reference"]].tolist() == ["0 1", 13, 9]
    assert sorted(runs.drop("three")["reference"]) == sorted(map(brute_force, CASES))
    assert "The largest plan has" in (tmp_path / "out" / "report.html").read_text()


def test_a_solvers_hash_follows_its_imports_into_a_new_package(extended, tmp_path):
    package = tmp_path / "clscbench"
    (package / "sorting").mkdir()
    (package / "sorting" / "order.py").write_text("ORDER = 1\n")
    with (package / "kinds" / "covering" / "solver.py").open("a") as solver:
        solver.write("from clscbench.sorting import order\n")

    def digest():
        code = "from clscbench.solvers.spec import *; print(solver_spec('cheapest-first').digest)"
        return extended("-c", code)

    before = digest()
    (package / "reports" / "style.py").write_text("")
    assert digest() == before
    (package / "sorting" / "order.py").write_text("ORDER = 2\n")
    assert digest() != before


def test_every_method_is_in_the_solvers_hash():
    hashed = [PROJECT / "clscbench" / part for part in solver_sources()]
    for package in ("heuristics", "methods", "mip"):
        for file in (PROJECT / "clscbench" / package).rglob("[a-z]*.py"):
            assert any(map(file.is_relative_to, hashed)), file


@pytest.mark.parametrize("kind", kinds(), ids=lambda kind: kind.name)
def test_each_part_that_a_kind_names_exists(kind):
    targets = [field for field in kind[1:] if field and isinstance(field, str)]
    for solver in kind.solvers:
        targets += [solver.target, *solver.specialists.values()]
    assert all(callable(imported(target)) for target in (*targets, *kind.suites.values()))
    for part in map(imported, (kind.problem, kind.case)):
        assert not inspect.isabstract(part), f"{part} lacks {set(part.__abstractmethods__)}"


def test_the_manual_shows_the_whole_toy_kind():
    manual = (PROJECT / "docs" / "problem-kinds.md").read_text()
    shown = [file.read_text() in manual for file in TOY.glob("*.py")]
    assert shown == [True] * 5
