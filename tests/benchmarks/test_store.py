import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from support import PROJECT, run_bench

from clscbench import InputError, load_runs
from clscbench.benchmarks import references
from clscbench.benchmarks.bench import plan_benchmark
from clscbench.benchmarks.runner import RunnerOptions, open_study
from clscbench.benchmarks.selection import Grid
from clscbench.benchmarks.store import STORE_NAME

PLUGINS = Path(__file__).with_name("plugins.py")
SOLVER = f"{PLUGINS}:everything"


def test_the_export_reads_back_whole(tmp_path, saved):
    table = saved("name,x,y,demand,fixed\na,0,0,1,0.1\nb,1,1,1,0.7\n", "=1+1.csv")
    stored = run_bench([table, "uniform-4"], [SOLVER], tmp_path / "out", compress=True)
    (tmp_path / "out" / STORE_NAME).unlink()
    assert load_runs(tmp_path / "out").equals(stored)
    assert stored["instance"].tolist() == ["=1+1", "uniform-4"]
    with pytest.raises(InputError, match=r"runs\.csv\.gz already exists"):
        run_bench(["uniform-4"], [SOLVER], tmp_path / "out")


def test_a_store_of_format_1_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / STORE_NAME)) as store:
        store.executescript(Path(__file__).with_name("format_1.sql").read_text())
    (run,) = load_runs(tmp_path).to_dict("records")
    assert (run["solver"], run["status"], run["reference_status"]) == (
        "greedy",
        "feasible",
        "optimal",
    )
    assert run["objective"] >= run["reference"] > 0


def test_the_committed_results_open():
    folders = [path.parent for path in (PROJECT / "results").rglob("runs.csv.gz")]
    assert folders
    assert all(len(load_runs(folder)) for folder in folders)


def test_errors_are_tried_again(tmp_path, saved):
    ready = tmp_path / "ready"
    source = f"def solve(problem, run):\n    open({str(ready)!r}).close()"
    solver = f"{saved(source, 'flaky.py')}:solve"
    assert run_bench(["uniform-4"], [solver], tmp_path / "out")["status"].tolist() == ["error"]
    ready.touch()
    assert run_bench(["uniform-4"], [solver], tmp_path / "out")["status"].tolist() == [
        "no_solution"
    ]


def test_references_are_computed_once(tmp_path, monkeypatch):
    first = run_bench(["uniform-7-seed9"], [SOLVER], tmp_path / "a", reference=10)
    monkeypatch.setattr(references, "Task", None)  # solving again would fail
    second = run_bench(["uniform-7-seed9"], [SOLVER], tmp_path / "b", reference=10)
    assert first["reference_status"].tolist() == second["reference_status"].tolist() == ["optimal"]
    assert first["true_gap"][0] == second["true_gap"][0] > 0


def test_a_second_writer_is_turned_away(tmp_path):
    with (
        open_study(tmp_path, "bench", RunnerOptions()),
        pytest.raises(InputError, match="another clscbench"),
    ):
        run_bench(["uniform-4"], [SOLVER], tmp_path)


def test_a_full_disk_keeps_what_was_stored(tmp_path):
    plan = plan_benchmark(["uniform-4"], [SOLVER], Grid(), time_limit=None, repeats=200, seed=None)
    with (
        pytest.raises(InputError, match="disk is full"),
        open_study(tmp_path, "bench", RunnerOptions()) as study,
    ):
        study.store._connection.execute("PRAGMA max_page_count = 12")
        study.run(plan.tasks)
    assert 0 < len(load_runs(tmp_path)) < 200
    assert len(run_bench(["uniform-4"], [SOLVER], tmp_path, repeats=200)) == 200


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "damaged"),
        (lambda data: data[:5000], "damaged"),
        (lambda data: b"not a database" * 99, "damaged"),
        (lambda data: data[:63] + b"\x09" + data[64:], "format version 9.*Upgrade"),
    ],
)
def test_a_damaged_or_newer_store_is_explained(tmp_path, spoil, cause):
    with open_study(tmp_path, "bench", RunnerOptions()):
        path = tmp_path / STORE_NAME
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=cause):
        run_bench(["uniform-4"], [SOLVER], tmp_path)
