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

_START, _CLOCK, _FINDING = "start", "clock", "finding"
_MOST_SKIPPED_BYTES = 1 << 16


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
        self._run_begins_at = 0

    def clear(self) -> None:
        """Forget the runs so far. Their entries are only skipped, until they are worth freeing."""
        self._run_begins_at = os.lseek(self._descriptor, 0, os.SEEK_CUR)  # shared with the worker
        if self._run_begins_at > _MOST_SKIPPED_BYTES:
            os.ftruncate(self._descriptor, 0)
            self._run_begins_at = os.lseek(self._descriptor, 0, os.SEEK_SET)

    def note_start(self, queued_seconds: float) -> None:
        self._write(_START, time.monotonic(), os.getpid(), queued_seconds)

    def note_progress(self, progress: Progress, plan: object) -> None:
        self._write(_FINDING, tuple(progress), plan)

    def note_clock(self, clock: Clock) -> None:
        times = (clock.elapsed, clock.build_seconds)
        self._write(_CLOCK, time.monotonic(), clock.pauses, clock.is_building, *times)

    def read(self, clock_pauses: bool) -> RunSoFar:
        """The findings so far, and the clock as it stands now."""
        size = os.fstat(self._descriptor).st_size
        content = io.BytesIO(os.pread(self._descriptor, size, self._run_begins_at))
        start, findings, clock = None, [], ClockReading(time.monotonic(), clock_pauses)
        with suppress(EOFError, pickle.UnpicklingError):  # the last entry may be cut short
            while True:
                subject, *entry = pickle.load(content)
                if subject == _START:
                    start = Start(*entry)
                    clock = ClockReading(start.taken_at, clock_pauses)
                elif subject == _CLOCK:
                    clock = ClockReading(*entry)
                else:
                    findings.append(Finding(Progress(*entry[0]), entry[1]))
        return RunSoFar(start, findings, clock.now())

    def _write(self, *entry: object) -> None:
        """As a plain tuple, since naming a class would take longer than the rest."""
        os.write(self._descriptor, pickle.dumps(entry))
