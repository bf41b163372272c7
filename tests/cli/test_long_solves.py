import json
import os
import subprocess
import sys
import threading

import pytest

from clscbench import InputError, Plan, solve
from clscbench.reports import live


@pytest.mark.parametrize("solver", ["highs-tuned", "cbc", "pyomo:highs"])
def test_a_solver_stops_at_the_gap(solver):
    result = solve("gap-40", "ufl", solver=solver, gap="60%")
    assert result.status == "feasible" and 0.01 < result.gap <= 0.6


def test_the_gap_reaches_a_plug_in_in_a_process_of_its_own_and_each_stage(cli, saved):
    plug_in = saved(
        "import clscbench\n"
        "def solve(problem, run):\n"
        "    best = clscbench.solve(problem)\n"
        "    for share in (0.5, 0.96, 1):\n"
        "        if run.time_left:\n"
        "            run.report(best.plan, lower_bound=share * best.objective)\n",
        "halves.py",
    )
    command = (
        "solve",
        "euclidean-9",
        "--model=fd",
        f"--solver={plug_in}:solve",
        "--gap=0.05",
        "--json",
    )
    for flags in ((), ("--sequential",)):
        assert json.loads(cli(*command, *flags).out)["gap"] == pytest.approx(0.04)


@pytest.mark.parametrize("gap", [1, "5", -0.1, "nan", "a lot", True])
def test_a_gap_that_is_no_share_is_refused(gap):
    with pytest.raises(InputError, match="--gap"):
        solve("euclidean-9", gap=gap)


def test_a_long_solve_shows_its_time_plan_and_gap(monkeypatch, capsys):
    shown, line = threading.Event(), live.status_line
    monkeypatch.setattr(live, "LOG_SECONDS", 0.001)
    monkeypatch.setattr(
        live, "status_line", lambda s, found, sign: (found and shown.set()) or line(s, found, sign)
    )

    def waits_to_be_seen(problem, run):
        run.report(plan := Plan([0, 1], [1]), lower_bound=0.75 * problem.checked(plan)[1].total)
        assert shown.wait(60)

    cost = solve("euclidean-9", solver=waits_to_be_seen, progress=True).objective
    out, err = capsys.readouterr()
    assert (
        out == "" and f" s: cost {cost:,.2f}, gap 25.0000%, sites: 2 forward and 1 reverse\n" in err
    )


def test_branch_and_bound_stops_at_the_gap_where_a_proof_is_out_of_reach():
    result = solve("gap-300", "ufl", gap=0.6)
    assert result.status == "feasible" and 0.01 < result.gap <= 0.6


@pytest.mark.parametrize(("gap", "warns"), [("0.5", True), ("50%", False), ("0.005", False)])
def test_a_gap_that_may_lack_its_percent_sign(cli, gap, warns):
    assert ("--gap 0.5 is 50%" in (err := cli("solve", "euclidean-9", "--gap", gap).err)) == warns
    assert bool(err) == warns


def test_a_reader_that_leaves_costs_neither_the_files_nor_the_exit_code(tmp_path):
    reader, pipe = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "clscbench", "solve", "uniform-9", "--out", tmp_path]
    code = subprocess.call(command, stdout=pipe, stderr=pipe)
    os.close(pipe)
    assert code == 0 and (tmp_path / "report.html").exists()
