"""A process that loads one solver and then runs job after job.

Usage: worker SOCKET_FD JOURNAL_FD. It answers a Setup with what the solver handles once it is
loaded, and Ready once it is warm, or else with an InputError. It answers each Job with a Reply.
"""

import faulthandler
import os
import sys
import tempfile
from contextlib import suppress
from hashlib import sha256
from multiprocessing.connection import Connection
from time import perf_counter

from clscbench.benchmarks.caches import numba_folder
from clscbench.benchmarks.workers.findings import answer_at_limit
from clscbench.benchmarks.workers.gauges import Meter
from clscbench.benchmarks.workers.journal import Journal
from clscbench.benchmarks.workers.messages import (
    COMPILED,
    COMPILING,
    USERS_PYTHONPATH,
    Job,
    Ready,
    Reply,
    Setup,
    send,
)
from clscbench.benchmarks.workers.supervisor import DUMP_SIGNAL
from clscbench.core.case import Case
from clscbench.core.clock import Clock
from clscbench.core.kinds import LARGE
from clscbench.core.recorder import Recorder
from clscbench.core.run import Solver
from clscbench.errors import CheckError, InputError
from clscbench.methods.common.compiling import observing
from clscbench.solvers.abilities import handled_by
from clscbench.solvers.execution import Attempt
from clscbench.solvers.loading import compile_ahead, distrust_bytecode, load_solver, warm_up
from clscbench.solvers.program import Program
from clscbench.solvers.seeding import seed_everything
from clscbench.solvers.spec import SolverSpec
from clscbench.solvers.tracebacks import describe, describe_rejection


def serve(socket: int, journal_descriptor: int) -> None:
    """Work until the harness hangs up."""
    faulthandler.enable(all_threads=False)
    faulthandler.register(DUMP_SIGNAL, all_threads=False)
    with suppress(EOFError, ConnectionError):
        _serve(socket, journal_descriptor)


def _serve(socket: int, journal_descriptor: int) -> None:
    os.environ["PYTHONPATH"] = os.environ.pop(USERS_PYTHONPATH)
    connection, journal = Connection(socket), Journal(journal_descriptor)
    setup: Setup = connection.recv()
    if setup.core is not None:
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[setup.core % len(cores)]})
    if not setup.spec.built_in:
        _distrust_cached_code(setup.spec)
    if setup.spec.folder:
        os.chdir(setup.spec.folder)
    meter = Meter()
    try:
        solver = load_solver(setup.spec)
        if setup.miniature:
            setup.miniature.import_checker()
        send(connection, handled := handled_by(solver))
        ready = _warmed_up(setup, solver, connection)
        send(connection, ready._replace(cpu_total=meter.cpu_total()))
    except InputError as error:
        send(connection, error)
        return
    instance, reads_matrices = None, LARGE not in (setup.spec.handles or handled)
    while True:
        job: Job = connection.recv()
        instance = job.instance or instance
        assert instance is not None
        case = job.case_of(instance)
        send(connection, _run(setup, solver, case, reads_matrices, job, journal, meter))


def _distrust_cached_code(spec: SolverSpec) -> None:
    """Python goes by a file's time, in seconds, and Numba overlooks edits to a callee's file."""
    distrust_bytecode()
    source = sha256(spec.pickled + spec.source_bytes() + repr(spec.versions).encode())
    folder = numba_folder(source.hexdigest()[:16])
    os.environ.setdefault("CLSCBENCH_KERNEL_CACHE", os.environ.get("NUMBA_CACHE_DIR", ""))
    os.environ["NUMBA_CACHE_DIR"] = str(folder or tempfile.gettempdir())
    if numba := sys.modules.get("numba"):  # the template has imported it
        numba.config.reload_config()


def _warmed_up(setup: Setup, solver: Solver, connection: Connection) -> Ready:
    """Call the solver once on a tiny problem, and tell the harness while our kernels compile."""
    started, fault, process = perf_counter(), "", os.getpid()

    def tell_harness(is_compiling: bool) -> None:
        if os.getpid() == process:  # the solver may have forked
            send(connection, COMPILING if is_compiling else COMPILED)

    with observing(tell_harness):
        if setup.miniature and setup.spec.built_in:
            compile_ahead(solver, setup.miniature)
            try:
                warm_up(solver, setup.miniature)
            except InputError as error:
                raise InputError(f"{setup.spec.label}: {error}") from error
        elif setup.miniature:
            try:
                warm_up(solver, setup.miniature)
            except CheckError:
                pass  # it got as far as a plan, so it is warm
            except BaseException as error:
                fault = f"failed with {describe(error)}"
    return Ready(perf_counter() - started, fault)


def _run(
    setup: Setup,
    solver: Solver,
    case: Case,
    reads_matrices: bool,
    job: Job,
    journal: Journal,
    meter: Meter,
) -> Reply:
    seed_everything(setup.spec, job.seed)
    case.import_checker()
    meter.reset_peak_memory()
    process = os.getpid()
    problem = case.problem()  # built afresh, so that no run can leave a mark on the next
    if reads_matrices:
        problem.make_matrices()
    meter.start()
    journal.note_start(meter.queued_at_start)
    clock = Clock(journal.note_clock, pauses=setup.clock_pauses)
    recorder = Recorder(problem, clock, journal.note_progress)
    attempt = Attempt(recorder, job.time_limit, job.seed)
    try:
        result = attempt.execute(solver, case.design, meter.stop)
    except CheckError as error:
        result = attempt.cut_short(describe_rejection(error, solver), "invalid")
    except BaseException as error:
        result = attempt.cut_short(describe(error), "error")
    meter.stop()
    if os.getpid() != process:
        os._exit(0)  # the solver forked, and only the original may answer
    findings = [] if result.status == "invalid" else recorder.findings
    readings = meter.readings(solver.usage if isinstance(solver, Program) else None)
    return result, answer_at_limit(problem, findings, job.time_limit), tuple(readings)


if __name__ == "__main__":
    serve(*map(int, sys.argv[1:]))
