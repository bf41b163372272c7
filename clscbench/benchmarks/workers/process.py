"""The harness's end of one worker: it starts it, enforces deadlines and replaces it."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from clscbench.benchmarks.solvers.spec import SolverSpec
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.journal import ClockReading, Finding, Journal
from clscbench.benchmarks.workers.messages import USERS_PYTHONPATH, Job, Outcome
from clscbench.errors import InputError
from clscbench.models.instance import Instance
from clscbench.models.result import Result
from clscbench.models.run import Run

LOAD_SECONDS = 120.0
BUILD_SECONDS = 600.0
PLUG_IN_WARM_UP_SECONDS = 5.0
_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
# Otherwise glibc returns each run's arrays to the system, and the next run is timed fetching them.
_KEEP_HEAP = {"MALLOC_MMAP_THRESHOLD_": str(16 << 20), "MALLOC_TRIM_THRESHOLD_": str(32 << 20)}


class _WorkerLostError(Exception):
    def __init__(self, status: str) -> None:
        self.status = status


class WorkerProcess:
    """Runs one solver's tasks, one at a time, in a process that is reused until it fails."""

    def __init__(self, spec: SolverSpec, memory_limit_mb: int) -> None:
        self._spec, self._memory_limit_mb = spec, memory_limit_mb
        self._supervisor: subprocess.Popen[bytes] | None = None
        self._instance: Instance | None = None
        self._may_warm_up, self._has_loaded, self._abandoned = True, False, False

    def run(self, task: Task) -> Outcome:
        started = time.monotonic()
        try:
            self.start(task)
        except InputError as error:
            if not self._has_loaded:
                raise
            return Outcome(Result("error", reason=str(error)))
        instance = task.case.instance
        news, self._instance = None if instance is self._instance else instance, instance
        self._journal.clear()
        try:
            self._send(Job(news, task.case.settings(), task.seed, task.time_limit))
            started = time.monotonic()
            outcome: Outcome = self._await_outcome(task, started)
        except _WorkerLostError as lost:
            return Outcome(self._salvage(task, lost.status, started))
        return outcome

    def start(self, task: Task) -> None:
        """Have the solver loaded and warmed up for tasks like this one."""
        if self._supervisor is not None:
            return
        self._spawn()
        try:
            self._send((self._spec, task.case.model if self._may_warm_up else None))
            self._receive(LOAD_SECONDS)
        except _WorkerLostError as lost:
            why = self.stop() or f"it was still loading after {LOAD_SECONDS:g} s"
            raise InputError(f"{self._spec.label}: cannot be loaded: {why}") from lost
        limit = min(max(PLUG_IN_WARM_UP_SECONDS, task.time_limit or 0), 30)
        try:
            self._receive(BUILD_SECONDS if self._spec.built_in else limit)
        except _WorkerLostError as lost:
            why = self.stop()
            if self._spec.built_in or not self._may_warm_up:
                raise InputError(f"{self._spec.label}: cannot be started: {why}") from lost
            self._may_warm_up = False
            self.start(task)
        self._has_loaded = True

    def abandon(self) -> None:
        """Make a run in another thread end now, and allow no more."""
        self._abandoned = True
        if (supervisor := self._supervisor) is not None:
            supervisor.terminate()

    def stop(self) -> str:
        """End the worker and its children, and return why it had ended, if it had."""
        supervisor, self._supervisor, self._instance = self._supervisor, None, None
        if supervisor is None:
            return ""
        verdict = supervisor.communicate()[0].decode()
        self._connection.close()
        self._journal_file.close()
        return verdict

    def _spawn(self) -> None:
        if self._abandoned:
            raise KeyboardInterrupt
        ours, theirs = socket.socketpair()
        self._journal_file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `stop`)
        self._journal = Journal(self._journal_file.fileno())
        self._connection = Connection(ours.detach())
        descriptors = (theirs.fileno(), self._journal_file.fileno())
        settings = {f"{library}_NUM_THREADS": "1" for library in _ONE_THREAD}
        settings |= _KEEP_HEAP
        settings[USERS_PYTHONPATH] = os.environ.get("PYTHONPATH", "")
        settings["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
        module = "clscbench.benchmarks.workers.supervisor"
        with theirs:
            self._supervisor = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    module,
                    *map(str, (self._memory_limit_mb, *descriptors)),
                ],
                pass_fds=descriptors,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | settings,
                start_new_session=True,  # Ctrl-C is for the harness alone
            )
        if self._abandoned:
            self._supervisor.terminate()

    def _send(self, message: object) -> None:
        try:
            self._connection.send(message)
        except OSError as error:
            raise _WorkerLostError("error") from error

    def _receive(self, seconds: float | None) -> Any:
        try:
            if not self._connection.poll(seconds):
                raise _WorkerLostError("timeout")
            answer = self._connection.recv()
        except (EOFError, OSError) as error:
            assert self._supervisor is not None
            with suppress(subprocess.TimeoutExpired):
                self._supervisor.wait(2)  # let it find out what happened
            raise _WorkerLostError("error") from error
        if isinstance(answer, InputError):
            self.stop()
            raise answer
        return answer

    def _await_outcome(self, task: Task, started: float) -> Any:
        if task.time_limit is None:
            return self._receive(None)
        # The last term is for building a large problem and checking its plan.
        allowed = task.time_limit + max(1, task.time_limit / 10)
        allowed += 1e-7 * task.case.instance.unit_cost.size
        left = allowed
        while left > 0 and not self._connection.poll(min(left, 3600)):
            clock = _last_reading(self._journal.read(), started)
            # A modelling layer may take as long to hand a model over as it took to build it.
            left = allowed + clock.build_seconds - clock.elapsed_now()
            if time.monotonic() - started > allowed + BUILD_SECONDS:
                break
        return self._receive(0)

    def _salvage(self, task: Task, status: str, started: float) -> Result:
        """The best that the lost run had reported, priced again here."""
        entries = self._journal.read()
        clock = _last_reading(entries, started)
        seconds = clock.elapsed_now()
        reason = self.stop() or "the solver's process ended without a word"
        if status == "timeout":
            reason = f"killed after {seconds:.1f} s, with a time limit of {task.time_limit:g} s"
        findings = [entry for entry in entries if isinstance(entry, Finding)]
        result = Result(status)
        if findings:
            run = Run(task.case.problem())
            run.report(findings[-1].plan, lower_bound=findings[-1].progress.lower_bound)
            result = replace(run._result(0), trace=tuple(entry.progress for entry in findings))
        return replace(
            result, status=status, reason=reason, seconds=seconds, build_seconds=clock.build_seconds
        )


def _last_reading(entries: list[Finding | ClockReading], started: float) -> ClockReading:
    readings = (entry for entry in reversed(entries) if isinstance(entry, ClockReading))
    return next(readings, ClockReading(False, 0.0, 0.0, started))
