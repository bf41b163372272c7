import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from support import PROJECT, planned, run_bench

from clscbench import InputError, load_runs
from clscbench.benchmarks.runner import RunnerOptions, open_study
from clscbench.benchmarks.store import STORE_NAME

PLUGINS = Path(__file__).with_name("plugins.py")
SOLVER = f"{PLUGINS}:everything"


def test_the_export_reads_back_whole(tmp_path, saved):
    table = saved("name,x,y,demand,fixed\na,0,0,1,0.1\nb,1,1,1,0.7\n", "=1+1.csv")
    stored = run_bench([table, "uniform-4"], [SOLVER], tmp_path / "out", compress=True)
    (tmp_path / "out" / STORE_NAME).unlink()
    assert load_runs(tmp_path / "out").equals(stored)
    assert stored["instance"].tolist() == ["=1+1", "uniform-4"]


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_folder_shared_without_its_store_goes_on_from_its_runs(tmp_path, overwrite):
    log, out = tmp_path / "log", tmp_path / "out"
    solver = f"{PLUGINS}:logged,log={log}"
    first = run_bench(["uniform-4"], [solver], out, repeats=2, one_core=True, reference=10)
    (out / STORE_NAME).unlink()
    more = run_bench(["uniform-4"], [solver], out, repeats=3, one_core=True, overwrite=overwrite)
    assert more[:2].equals(first)
    assert len(more) == log.read_text().count("\n") == 3


def test_a_foreign_file_is_not_overwritten_unasked(tmp_path, saved):
    saved("mine,all\n1,2\n", "runs.csv")
    with pytest.raises(InputError, match=r"runs\.csv already exists"):
        run_bench(["uniform-4"], [SOLVER], tmp_path)
    assert len(run_bench(["uniform-4"], [SOLVER], tmp_path, overwrite=True)) == 1


@pytest.mark.parametrize(("drive", "journal"), [("ext4", "wal"), ("nfs4", "delete")])
def test_a_network_drive_gets_no_write_ahead_log(tmp_path, monkeypatch, drive, journal):
    mounts = [
        SimpleNamespace(mountpoint=p, fstype=t) for p, t in (("/", "xfs"), (str(tmp_path), drive))
    ]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    with open_study(tmp_path, "bench", RunnerOptions()) as study:
        assert study.store._connection.execute("PRAGMA journal_mode").fetchone() == (journal,)


def test_results_are_read_without_the_posix_modules(tmp_path):
    folder = shutil.copytree(PROJECT / "tests/promises/release_1/results", tmp_path / "results")
    script = """
import sys, psutil  # psutil has other code for Windows
sys.modules.update(fcntl=None, resource=None)
import clscbench
from clscbench.cli import main
assert len(clscbench.load_runs("results")) and clscbench.compare("results", "results").passed
clscbench.report("results")
main(["bench", "uniform-4", "--solver", "greedy", "--out", "new"])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, "on Windows, use WSL" in done.stderr) == (2, True), done.stderr
    assert (folder / "report.html").exists()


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


def test_a_second_writer_is_turned_away(tmp_path):
    with (
        open_study(tmp_path, "bench", RunnerOptions()),
        pytest.raises(InputError, match="another clscbench"),
    ):
        run_bench(["uniform-4"], [SOLVER], tmp_path)


def test_a_full_disk_keeps_what_was_stored(tmp_path):
    plan = planned(["uniform-4"], [SOLVER], repeats=200)
    with (
        pytest.raises(InputError, match="disk is full"),
        open_study(tmp_path, "bench", RunnerOptions()) as study,
    ):
        study.store._connection.execute("PRAGMA max_page_count = 12")
        study.run(plan.tasks())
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
