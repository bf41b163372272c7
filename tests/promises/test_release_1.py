"""What the first release (f184c42) accepted and stored. Nothing in `release_1` may be edited."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from support import EXAMPLES, run_bench

import clscbench
from clscbench.benchmarks import migration
from clscbench.benchmarks.columns import FORMAT_VERSION

RELEASE = Path(__file__).with_name("release_1")


@pytest.fixture(params=["with its store", "without"])
def folder(request, tmp_path):
    copy = shutil.copytree(RELEASE / "results", tmp_path / "results")
    if request.param == "without":
        (copy / "runs.sqlite").unlink()
    return copy


def assert_holds_the_released_runs(runs):
    released = pd.read_csv(RELEASE / "results" / "runs.csv", dtype=str, keep_default_na=False)
    kept = runs[runs["solver"].isin(released["solver"])].reset_index(drop=True)
    assert [*kept][: released.shape[1]] == [*released]
    for name, texts in released.items():
        if pd.api.types.is_numeric_dtype(kept[name]):
            expected = [float(text or "nan") for text in texts]
            assert kept[name].astype(float).tolist() == pytest.approx(expected, 0, 0, True), name
        else:
            assert kept[name].tolist() == texts.tolist(), name


def test_a_script_that_uses_every_public_name(tmp_path):
    script = [sys.executable, RELEASE / "every_name.py"]
    finished = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr


def test_a_program_of_protocol_1(tmp_path):
    runs = run_bench(["uniform-7x5"], [f"exec:awk -f {RELEASE / 'program.awk'}"], tmp_path)
    (run,) = runs.to_dict("records")
    assert (run["status"], run["lower_bound"]) == ("feasible", 1.5)
    assert run["forward_sites"] == run["reverse_sites"] == str(run["n_sites"] - 1)


def test_results_open_whole_and_reading_changes_nothing(folder, cli, undrawn):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert_holds_the_released_runs(clscbench.load_runs(folder))
    assert clscbench.compare(folder, RELEASE / "results").passed
    assert cli("report", folder).code == 0
    assert {path: path.read_bytes() for path in before} == before


def test_superseded_runs_open():
    assert clscbench.load_runs(RELEASE / "results", superseded=True)["time_limit"].tolist() == [
        0.1,
        0.1,
    ]


def test_a_saved_plan_opens(cli):
    plan = json.loads((RELEASE / "plan.json").read_text())
    apart = cli("similarity", RELEASE / "plan.json", ";".join(plan["forward_sites"]), "--json")
    assert json.loads(apart.out)["forward"]["distance"] == 0
    today = json.loads(cli("solve", "europe150", "--model=fd", "--solver=greedy", "--json").out)
    assert today.keys() >= plan.keys()
    assert today["costs"] == pytest.approx(plan["costs"])


def test_an_answer_keeps_its_fields(cli, tmp_path):
    costs = ["--fixed=15", "--repair=0.55", "--holding=0.0015", "--replace=1"]
    cli("lifetime-buy", "--returns", EXAMPLES / "weekly.csv", *costs, "--out", tmp_path)
    released, today = (json.loads((f / "answer.json").read_text()) for f in (RELEASE, tmp_path))
    assert today.pop("costs") == pytest.approx(released.pop("costs"))
    assert today.pop("products") == released.pop("products")
    assert {name: today[name] for name in released} == pytest.approx(released)


def test_a_benchmark_goes_on_in_a_released_folder(folder, monkeypatch):
    monkeypatch.chdir(RELEASE)
    solvers = ["plugin.py:random_site,tries=3", "New=plugin.py:random_site"]
    runs = run_bench(["euclidean-30"], solvers, folder, time_limit=0.2, repeats=2)
    assert_holds_the_released_runs(runs)  # the unchanged plug-in was not run again
    assert runs.loc[runs["solver"] == "New", "reference_status"].tolist() == ["optimal"] * 2
    with closing(sqlite3.connect(folder / "runs.sqlite")) as store:
        assert store.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)
    (folder / "runs.sqlite").unlink()
    assert clscbench.load_runs(folder).equals(runs)


def test_a_migration_that_fails_leaves_the_store_as_it_was(tmp_path, monkeypatch):
    def half_done(connection):
        connection.execute("DELETE FROM runs")
        raise KeyboardInterrupt

    copy = shutil.copytree(RELEASE / "results", tmp_path / "results")
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setitem(migration._STEPS, 1, half_done)
        run_bench(["uniform-4"], ["greedy"], copy)
    assert_holds_the_released_runs(clscbench.load_runs(copy))


def test_released_runs_are_scored_by_todays_rules(folder):
    runs = clscbench.load_runs(folder)
    scores = clscbench.scores(runs).set_index("solver")
    assert scores.loc["plugin.py:late", "mean_gap"] == pytest.approx(1265609.96 / 869739.1 - 1)
    assert scores.loc["plugin.py:builds", ["solved", "late"]].tolist() == [0, 2]
    assert scores.loc["plugin.py:builds", "seconds"] > 0.5
    assert clscbench.scores(runs[runs["instance"] == "gap-9"])["mean_gap"].isna().all()
