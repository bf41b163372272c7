"""The PuLP models, solved by the CBC that PuLP bundles."""

import math
import tempfile
from pathlib import Path
from typing import Any

import pulp

from clscbench.errors import InputError
from clscbench.exact.mip.solver_clock import SolverClock
from clscbench.exact.mip.solver_logs import read_cbc_log
from clscbench.models.conditioning import conditioned
from clscbench.models.problem import Problem
from clscbench.models.pulp_model import pulp_model
from clscbench.models.run import Run


def cbc(problem: Problem, run: Run) -> None:
    """Solve to a gap of zero."""
    with SolverClock(run) as clock, tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "cbc.log")
        solver = _solver(run, log)
        tamed, scale = conditioned(problem)
        model, read_plan = pulp_model(tamed)
        _time_only_the_program(model, solver, clock)
        model.solve(solver)
        logged = read_cbc_log(log.read_text())
    clock.correct(logged.seconds)
    with run.building():
        run.nodes = logged.nodes
        # After a timeout `status` can still say "Optimal"; `sol_status` tells the truth.
        if model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            run.report(read_plan())
        if model.status == pulp.LpStatusInfeasible and problem.needs and run.time_left > 0.02:
            run.report_infeasible()  # a limit in its presolve looks the same, hence the clock
        elif logged.bound is not None:
            run.report(lower_bound=logged.bound / scale)


def _time_only_the_program(
    model: pulp.LpProblem, solver: pulp.COIN_CMD, clock: SolverClock
) -> None:
    """PuLP writes the model, runs CBC and reads its answer in one call."""
    write, read = model.writeMPS, solver.readsol_MPS

    def write_and_start(*arguments: Any, **keywords: Any) -> Any:
        names = write(*arguments, **keywords)
        clock.start()
        return names

    def stop_and_read(*arguments: Any, **keywords: Any) -> Any:
        clock.stop()
        return read(*arguments, **keywords)

    model.writeMPS, solver.readsol_MPS = write_and_start, stop_and_read


def _solver(run: Run, log: Path) -> pulp.COIN_CMD:
    bundled = Path(pulp.PULP_CBC_CMD.pulp_cbc_path)
    solver = pulp.COIN_CMD(
        path=str(bundled) if bundled.is_file() else "cbc",
        msg=False,
        logPath=str(log),
        gapRel=run.gap or 0,
        gapAbs=0,
        timeLimit=None if math.isinf(run.time_left) else run.time_left,
        timeMode="elapsed",
    )
    if not solver.available():
        raise InputError(
            "CBC was not found. Install it with: apt install coinor-cbc, or brew install cbc"
        )
    solver.tmpDir = str(log.parent)
    return solver
