"""The PuLP models, or a user's own matrix, solved by the CBC that PuLP bundles."""

import math
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pulp

from clscbench.core.run import Run
from clscbench.errors import InputError
from clscbench.mip.matrix_runs import Plan, solve_matrix
from clscbench.mip.solver_clock import SolverClock
from clscbench.mip.solver_logs import read_cbc_log
from clscbench.models.location.conditioning import conditioned
from clscbench.models.location.problem import Problem
from clscbench.models.location.pulp_model import names_at_one, pulp_model
from clscbench.models.mip.problem import MipProblem

STOP_SECONDS = 1.0  # for CBC to write its best plan after Ctrl-C
_MODEL, _START, _SOLUTION, _LOG = "model.mps", "start.txt", "solution.txt", "cbc.log"
_VALUES = "solution.bin"


def cbc(problem: Problem, run: Run) -> None:
    """Solve to a gap of zero.

    PuLP writes the model and reads the answer, but does not run CBC. It would split a folder's
    name at its spaces, and leave CBC running after Ctrl-C.
    """
    with SolverClock(run) as clock, tempfile.TemporaryDirectory() as name:
        folder, command = Path(name), _command(run)
        tamed, scale = conditioned(problem)
        model, read_plan = pulp_model(tamed)
        names = model.writeMPS(str(folder / _MODEL), rename=True)[:3]
        if run.start is not None:
            _write_start(folder / _START, names_at_one(run.start), model, names[1])
        is_interrupted = clock.timed(lambda: _run_cbc(command, folder))()
        reader = pulp.COIN_CMD(path=command[0])
        status, values, *_, found = reader.readsol_MPS(folder / _SOLUTION, model, *names)
        logged = read_cbc_log((folder / _LOG).read_text(errors="replace"))
    clock.correct(logged.seconds)
    with run.building():
        run.nodes = logged.nodes
        # After a timeout `status` can still say "Optimal"; `found` tells the truth.
        if found in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            model.assignVarsVals(values)
            run.report(read_plan())
        if is_interrupted:  # CBC may then claim to have finished, so only its plan is trusted
            raise KeyboardInterrupt
        if status == pulp.LpStatusInfeasible and problem.needs and run.time_left > 0.02:
            run.report_infeasible()  # a limit in its presolve looks the same, hence the clock
        elif logged.bound is not None:
            run.report(lower_bound=logged.bound / scale)


def cbc_on_matrix(problem: MipProblem, run: Run) -> None:
    """As `cbc`, on a user's own MIP."""
    solve_matrix(_solve_matrix, problem, run)


def _solve_matrix(problem: MipProblem, plan: Plan, run: Run) -> bool:
    with SolverClock(run) as clock, tempfile.TemporaryDirectory() as name:
        # CBC's text has eight digits of each value, which is too few for the checker.
        folder, command = Path(name), [*_command(run), "-saveSolution", _VALUES]
        (folder / _MODEL).write_text("\n".join(_mps_lines(problem)))
        is_interrupted = clock.timed(lambda: _run_cbc(command, folder))()
        ending = (folder / _SOLUTION).read_text(errors="replace").partition(" - objective")[0]
        logged = read_cbc_log((folder / _LOG).read_text(errors="replace"))
        # After two counts come the objective, two numbers for each row and two for each column.
        saved, columns = np.fromfile(folder / _VALUES, offset=8), len(problem.cost)
        values = saved[-2 * columns : -columns]
    clock.correct(logged.seconds)
    with run.building():
        is_linear = not problem.integer.any()
        run.nodes = None if is_linear else logged.nodes
        has_plan = ending.startswith("Stopped") and logged.objective is not None and not is_linear
        if has_plan or ending.startswith("Optimal"):
            run.report(plan(values))
        if is_interrupted:
            raise KeyboardInterrupt
        if "infeasible" in ending.lower():
            if run.time_left > 0.02:
                run.report_infeasible()
        elif ending == "Optimal" and (is_linear or not run.gap):
            run.report(lower_bound=saved[0] + problem.constant)
        elif logged.bound is not None and ending != "Unbounded":
            run.report(lower_bound=logged.bound + problem.constant)
    return ending == "Unbounded"


def _mps_lines(problem: MipProblem) -> Iterator[str]:
    """Free MPS, with every digit and every bound written out, and without the constant."""
    lower, upper, matrix = problem.row_lower, problem.row_upper, problem.matrix.tocsc()
    kinds = np.select([lower == upper, np.isfinite(lower), np.isfinite(upper)], [*"EGL"], "N")
    yield from ("NAME model FREE", "ROWS", " N cost")
    yield from (f" {kind} r{i}" for i, kind in enumerate(kinds))
    yield "COLUMNS"
    for j, is_integer in enumerate(problem.integer):
        entries = range(matrix.indptr[j], matrix.indptr[j + 1])
        yield from [" m 'MARKER' 'INTORG'"] * int(is_integer)
        yield f" x{j} cost {problem.cost[j]}"
        yield from (f" x{j} r{matrix.indices[k]} {matrix.data[k]}" for k in entries)
        yield from [" m 'MARKER' 'INTEND'"] * int(is_integer)
    yield "RHS"
    sides = np.where(kinds == "L", upper, lower)
    yield from (f" b r{i} {sides[i]}" for i in np.flatnonzero(kinds != "N"))
    yield "RANGES"
    ranged = np.flatnonzero((kinds == "G") & np.isfinite(upper))
    yield from (f" b r{i} {upper[i] - lower[i]}" for i in ranged)
    yield "BOUNDS"
    for j, (least, most) in enumerate(zip(problem.lower, problem.upper, strict=True)):
        yield f" LO b x{j} {max(least, -1e30)}"
        yield f" UP b x{j} {min(most, 1e30)}"
    yield "ENDATA\n"


def _command(run: Run) -> list[str]:
    bundled = Path(pulp.PULP_CBC_CMD.pulp_cbc_path)
    if not (program := shutil.which(str(bundled) if bundled.is_file() else "cbc")):
        raise InputError(
            "CBC was not found. Install it with: apt install coinor-cbc, or brew install cbc"
        )
    limit = "" if math.isinf(run.time_left) else f"-sec {run.time_left}"
    options = f"{limit} -ratio {run.gap or 0} -allow 0 -timeMode elapsed"
    options += "" if run.start is None else f" -mipstart {_START}"
    steps = f"-solve -printingOptions all -solution {_SOLUTION}"
    return [str(Path(program).absolute()), _MODEL, *options.split(), *steps.split()]


def _write_start(
    path: Path, ones: set[str], model: pulp.LpProblem, in_file: dict[str, str]
) -> None:
    """Write a MIP start in which the binary variables `ones` are 1, by their names `in_file`."""
    binaries = (x for x in model.variables() if x.isBinary())
    lines = (f"{k} {in_file[x.name]} {int(x.name in ones)}\n" for k, x in enumerate(binaries))
    path.write_text("".join(lines))


def _run_cbc(command: list[str], folder: Path) -> bool:
    """Run CBC until it has written its solution, and return whether Ctrl-C cut it short."""
    is_interrupted = False
    with (folder / _LOG).open("wb") as log:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    try:
        process.wait()
    except KeyboardInterrupt:
        is_interrupted = True
        if os.name == "posix":  # on Windows, there is no such signal for one process
            process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            process.wait(STOP_SECONDS)
    finally:
        process.kill()
        process.wait()
    if process.returncode == 0 and (folder / _SOLUTION).exists():
        return is_interrupted
    if is_interrupted:
        raise KeyboardInterrupt
    last_words = (folder / _LOG).read_text(errors="replace").strip().rpartition("\n")[2]
    raise RuntimeError(f"CBC failed, with exit code {process.returncode}: {last_words}")
