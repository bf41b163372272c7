"""A process that loads one solver and then runs job after job.

Usage: worker SOCKET_FD JOURNAL_FD. Each step is answered with None, an Outcome, or an InputError.
"""

import faulthandler
import os
import random
import sys
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection

import numpy as np

from clscbench.benchmarks.solvers.execution import execute
from clscbench.benchmarks.solvers.loading import describe, load_solver, warm_up
from clscbench.benchmarks.solvers.spec import SolverSpec
from clscbench.benchmarks.tasks import Case
from clscbench.benchmarks.workers.gauges import (
    Disturbance,
    peak_memory_mb,
    probe_seconds,
    reset_peak_memory,
)
from clscbench.benchmarks.workers.journal import Journal
from clscbench.benchmarks.workers.messages import USERS_PYTHONPATH, Job, Outcome
from clscbench.errors import CheckError, InputError
from clscbench.models.clock import Clock
from clscbench.models.run import Run, Solver


def main(socket: int, journal_descriptor: int) -> None:
    faulthandler.enable()
    os.environ["PYTHONPATH"] = os.environ.pop(USERS_PYTHONPATH)
    connection, journal = Connection(socket), Journal(journal_descriptor)
    spec, warm_up_model = connection.recv()
    try:
        solver = _prepare(spec, warm_up_model, connection)
    except InputError as error:
        connection.send(error)
        return
    instance = None
    while True:
        job: Job = connection.recv()
        instance = job.instance or instance
        assert instance is not None
        connection.send(_run(solver, Case(instance, **job.case), job, journal))


def _prepare(spec: SolverSpec, warm_up_model: str | None, connection: Connection) -> Solver:
    # Cached bytecode goes by modification time, in seconds, and could hide a quick edit.
    sys.dont_write_bytecode = not spec.built_in
    solver = load_solver(spec)
    connection.send(None)
    if spec.built_in:
        try:
            warm_up(spec, solver, warm_up_model or "cl")
        except InputError as error:
            raise InputError(f"{spec.label}: {error}") from error
    elif warm_up_model:
        with suppress(BaseException):  # if it fails here, the real runs will say so
            warm_up(spec, solver, warm_up_model)
    connection.send(None)
    return solver


def _run(solver: Solver, case: Case, job: Job, journal: Journal) -> Outcome:
    reset_peak_memory()
    problem = case.problem()  # built afresh, so that no run can leave a mark on the next
    random.seed(job.seed)
    np.random.seed(job.seed)
    process, disturbance = os.getpid(), Disturbance()
    run = Run(
        problem,
        time_limit=job.time_limit,
        seed=job.seed,
        clock=Clock(journal.note_clock),
        on_progress=journal.note_progress,
    )
    try:
        result = execute(solver, run, case.sequential)
    except CheckError as error:
        result = replace(run._result(run.elapsed), status="invalid", reason=str(error))
    except BaseException as error:
        result = replace(run._result(run.elapsed), status="error", reason=describe(error))
    share = disturbance.undisturbed_share()
    if os.getpid() != process:
        os._exit(0)  # the solver forked, and only the original may answer
    return Outcome(result, peak_memory_mb(), probe_seconds(), share)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        main(*map(int, sys.argv[1:]))
