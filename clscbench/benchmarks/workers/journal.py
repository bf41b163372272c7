"""What a worker writes down during a run, for the harness to read if it has to kill it.

A file rather than a message, so that reporting a plan wakes nobody and disturbs no timing.
"""

import io
import os
import pickle
import time
from contextlib import suppress
from typing import NamedTuple

from clscbench.core.answer import Finding, Progress
from clscbench.core.clock import Clock
from clscbench.solvers.scheduling import opened, queued_seconds


class ClockReading(NamedTuple):
    taken_at: float
    pauses: bool
    is_building: bool = False
    elapsed: float = 0.0
    build_seconds: float = 0.0

    def now(self) -> "ClockReading":
        """What the clock shows by now, if nothing has switched it."""
        passed = time.monotonic() - self.taken_at
        return self._replace(
            taken_at=self.taken_at + passed,
            elapsed=self.elapsed + (0 if self.is_building and self.pauses else passed),
            build_seconds=self.build_seconds + (passed if self.is_building else 0),
        )


class Start(NamedTuple):
    """The moment at which the worker was ready to call the solver."""

    taken_at: float
    pid: int
    queued_seconds: float
    """How long the worker had waited for a processor by then."""

    def undisturbed_share(self) -> float:
        """The share of the time since then in which the worker did not wait for a processor."""
        if (schedstat := opened(f"/proc/{self.pid}/schedstat", os.O_RDONLY)) is None:
            return 1.0
        lost = queued_seconds(schedstat) - self.queued_seconds
        os.close(schedstat)
        return min(1.0, max(0.0, 1 - lost / (time.monotonic() - self.taken_at)))


class RunSoFar(NamedTuple):
    start: Start | None
    """None while the worker is still preparing the run."""
    findings: list[Finding]
    clock: ClockReading


class Journal:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def clear(self) -> None:
        os.ftruncate(self._descriptor, 0)
        os.lseek(self._descriptor, 0, os.SEEK_SET)  # the worker shares this position

    def note_start(self, queued_seconds: float) -> None:
        self._write(Start(time.monotonic(), os.getpid(), queued_seconds))

    def note_progress(self, progress: Progress, plan: object) -> None:
        self._write((tuple(progress), plan))  # naming a class would take longer than the rest

    def note_clock(self, clock: Clock) -> None:
        times = (clock.elapsed, clock.build_seconds)
        self._write(ClockReading(time.monotonic(), clock.pauses, clock.is_building, *times))

    def read(self, clock_pauses: bool) -> RunSoFar:
        """The findings so far, and the clock as it stands now."""
        size = os.fstat(self._descriptor).st_size
        content = io.BytesIO(os.pread(self._descriptor, size, 0))
        start, findings, clock = None, [], ClockReading(time.monotonic(), clock_pauses)
        with suppress(EOFError, pickle.UnpicklingError):  # the last entry may be cut short
            while True:
                if isinstance(entry := pickle.load(content), Start):
                    start, clock = entry, ClockReading(entry.taken_at, clock_pauses)
                elif isinstance(entry, ClockReading):
                    clock = entry
                else:
                    findings.append(Finding(Progress(*entry[0]), entry[1]))
        return RunSoFar(start, findings, clock.now())

    def _write(self, entry: tuple[object, ...]) -> None:
        os.write(self._descriptor, pickle.dumps(entry))
