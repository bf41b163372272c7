"""Ctrl-C, deadlines and size limits of the MIP solvers."""

import os
import signal
import subprocess
import tempfile
import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from constrained import brute_force, constrained_problem
from support import MODELS, wait_until

import clscbench
from clscbench import Constraints, InputError, load, solve
from clscbench.api import attempts
from clscbench.benchmarks.workers import process
from clscbench.benchmarks.workers.link import WorkerLostError
from clscbench.solvers.mip_size import mip_variables

HARD = {"problem": "gap-100", "model": "ufl", "time_limit": 60}  # unproven after far longer


def press_ctrl_c_when(condition):
    def press():
        wait_until(condition)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()


@pytest.fixture
def ctrl_c_at_the_first_plan(monkeypatch, hearing_ctrl_c):
    run = process.WorkerProcess.run

    def run_and_press(self, task):
        press_ctrl_c_when(lambda: any(finding.plan for finding in self.findings()))
        return run(self, task)

    monkeypatch.setattr(process.WorkerProcess, "run", run_and_press)


@pytest.mark.usefixtures("ctrl_c_at_the_first_plan")
def test_ctrl_c_keeps_the_plan_of_a_users_mip(saved):
    """A market split problem: a plan is easy to find, and its proof takes hours."""
    weights = np.random.default_rng(0).integers(1, 100, (6, 50))
    halves = weights.sum(axis=1) // 2
    lines = ["min", " + ".join(f"s{i}" for i in range(6)), "st"]
    for i, row in enumerate(weights):
        lines.append(f"s{i} {' '.join(f'+ {w} x{j}' for j, w in enumerate(row))} = {halves[i]}")
    lines += ["binary", *(f"x{j}" for j in range(50)), "end"]
    result = clscbench.solve_mip(saved("\n".join(lines), "split.lp"), isolated=True, time_limit=30)
    assert (result.status, result.reason) == ("feasible", "interrupted")
    slack = halves - weights @ [result.values[f"x{j}"] for j in range(50)]
    assert slack.min() >= 0 and slack.sum() == pytest.approx(result.objective)


@pytest.mark.usefixtures("ctrl_c_at_the_first_plan")
def test_ctrl_c_keeps_the_plan_of_a_solver_in_its_own_process(monkeypatch):
    monkeypatch.setattr(attempts, "LARGE_MIP", 9999)  # so that it gets one unasked
    result = solve(**HARD, solver="highs-direct")
    assert (result.status, result.reason) == ("feasible", "interrupted")
    assert clscbench.check(load("gap-100").problem("ufl"), result.plan).total == result.objective


@pytest.mark.parametrize(("is_punctual", "deadline"), [(True, 22), (False, 22 + 5 + 100)])
def test_a_long_build_does_not_put_off_the_deadline_of_highs(is_punctual, deadline):
    """The worker never answers. It has built for 100 s, and its clock moves as it is waited for."""
    clock = SimpleNamespace(elapsed=0.0, build_seconds=100.0, pauses=True)

    def has_answer(seconds):
        clock.elapsed += seconds

    journal = SimpleNamespace(read=lambda _: SimpleNamespace(clock=clock))
    link = SimpleNamespace(has_answer=has_answer, journal=journal)
    task = SimpleNamespace(time_limit=20, case=SimpleNamespace(overhead_seconds=5))
    with pytest.raises(WorkerLostError):
        process._await_answer(link, task, True, is_punctual)
    assert clock.elapsed == deadline


@pytest.mark.parametrize("solver", ["highs", "highs-direct,presolve=off", "cbc", "pyomo:highs"])
def test_a_mip_that_cannot_fit_is_refused_before_it_is_built(solver, cli, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=16 << 30))
    monkeypatch.delattr(subprocess, "Popen")
    finished = cli("solve", "cities-5000", "--solver", solver)
    assert finished.code == 2 and "about 50,000,000 variables" in finished.err
    with pytest.raises(InputError, match="this machine has 16 GB"):
        solve("cities-5000", solver=solver)


def test_forbidden_links_do_not_count_towards_the_size():
    problem = load("euclidean-1000").problem("fd", constraints=Constraints(max_distance=100))
    links = sum(np.isfinite(direction.cost).sum() for direction in problem.directions)
    assert mip_variables(problem) == pytest.approx(links, rel=0.1) and links < 200_000


@pytest.mark.parametrize("unit", [1e-7, 3e5 / 1.1, 1e12])
@pytest.mark.parametrize("solver", ["cbc", "highs-direct"])
def test_the_unit_of_volume_changes_no_optimum(solver, unit):
    """In several of these, some capacities fit exactly."""
    for seed in (0, 4, 12, 13, 15, 16, 19, 22, 23):
        features = ["capacities"] + ["single-source"] * (seed % 2)
        problem = constrained_problem(seed, MODELS[seed % 4], "uneven", features)
        names = ("demand", "returns", "forward_capacity", "reverse_capacity")
        volumes = {name: getattr(problem, name) for name in names}
        scaled = {name: own * unit for name, own in volumes.items() if own is not None}
        result = solve(replace(problem, **scaled), solver=solver)
        assert result.objective == pytest.approx(brute_force(problem)), seed


def test_cbc_works_in_a_temporary_folder_of_any_name(tmp_path, monkeypatch):
    (folder := tmp_path / "my -temp 'files' é").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert solve("uniform-6", solver="cbc").objective == solve("uniform-6").objective
    assert not [*folder.iterdir()]
