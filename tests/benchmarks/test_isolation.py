import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import run_bench, wait_until

from clscbench import load_runs, scores

PLUGINS = Path(__file__).with_name("plugins.py")
FATES = {
    "everything": ("feasible", ""),
    "raises": ("error", "ZeroDivisionError: oops (plugins.py, line"),
    "exits": ("error", "exited with code 3"),
    "segfaults": ("error", "signal 11"),
    "hangs": ("timeout", "with a time limit of 0.5 s"),
    "hoards": ("error", "out of memory"),
    "infeasible": ("invalid", "site 6 is outside"),
    "wrong_type": ("invalid", "expected a Plan, got list"),
    "overclaims": ("invalid", "false bound"),
    "claims_optimality": ("invalid", "above a known plan's cost"),
    "scribbles": ("error", "read-only"),
    "says_nothing": ("no_solution", ""),
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    solvers = [f"{PLUGINS}:{name}" for name in FATES]
    options = {"time_limit": 0.5, "memory_limit": 150, "model": "ufl"}
    found = run_bench(
        ["euclidean-6"], [*solvers, "highs-direct"], tmp_path_factory.mktemp("out"), **options
    )
    return found.assign(solver=found["solver"].str.rpartition(":")[2]).set_index(
        "solver", drop=False
    )


@pytest.mark.parametrize("name", FATES)
def test_each_misbehaviour_becomes_a_status_with_a_reason(runs, name):
    status, reason = FATES[name]
    assert runs.loc[name, "status"] == status
    assert reason in runs.loc[name, "reason"]


def test_a_killed_run_keeps_its_best_plan(runs):
    assert runs.loc["hangs", "objective"] == runs.loc["everything", "objective"]
    assert runs.loc["hangs", "lower_bound"] == 1


def test_failures_count_against_a_solver(runs):
    table = scores(runs.reset_index(drop=True)).set_index("solver")
    assert table.index[0] == "highs-direct"
    assert table["failures"].sum() == len(FATES) - 1
    assert table.loc["raises", "mean_excess"] >= 1
    assert table.loc["raises", "seconds"] == pytest.approx(0.5)


def start_bench(solver, out, *more):
    command = [
        "bench",
        "uniform-5",
        "--solver",
        solver,
        "--out",
        out,
        "--reference-time",
        "0",
        *more,
    ]
    return subprocess.Popen(
        [sys.executable, "-m", "clscbench", *map(str, command)],
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def all_gone(log):
    return not any(psutil.pid_exists(int(pid)) for pid in log.read_text().split())


def test_no_child_outlives_a_benchmark(tmp_path):
    log = tmp_path / "log"
    run_bench(["uniform-5"], [f"{PLUGINS}:leaves_a_daemon,log={log}"], tmp_path / "out")
    assert all_gone(log)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_no_child_outlives_a_killed_command(tmp_path, blow):
    log = tmp_path / "log"
    with start_bench(f"{PLUGINS}:leaves_a_daemon,log={log},pause=600", tmp_path / "out") as command:
        wait_until(lambda: log.exists() and log.read_text().endswith("\n"))
        command.send_signal(blow)
        message = command.communicate()[1]
    wait_until(lambda: all_gone(log))
    if blow == signal.SIGINT:
        assert command.returncode == 130
        assert "the same command resumes" in message
        assert "Traceback" not in message


def test_kill_9_loses_and_doubles_no_run(tmp_path):
    log, out = tmp_path / "log", tmp_path / "out"
    log.touch()
    solver = f"{PLUGINS}:logged,log={log},pause=0.004"
    for calls in (1, 60, 170):
        with start_bench(solver, out, "--repeats", 400, "--jobs", 2) as command:
            wait_until(lambda calls=calls: log.read_text().count("\n") >= calls)
            command.kill()
    stored = len(load_runs(out))
    assert 160 <= stored < 400
    resumed = run_bench(["uniform-5"], [solver], out, repeats=400)
    assert resumed["seed"].tolist() == list(range(400))
    assert log.read_text().count("\n") <= 400 + 3 * 2  # only the runs in flight were repeated
