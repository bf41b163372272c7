"""What a worker writes down during a run, for the harness to read if it has to kill it.

A file rather than a message, so that reporting a plan wakes nobody and disturbs no timing.
"""

import io
import os
import pickle
import time
from contextlib import suppress
from typing import NamedTuple

from clscbench.models.clock import Clock
from clscbench.models.plan import Plan
from clscbench.models.result import Progress


class Finding(NamedTuple):
    progress: Progress
    plan: Plan | None


class ClockReading(NamedTuple):
    paused: bool
    elapsed: float
    build_seconds: float
    taken_at: float

    def elapsed_now(self) -> float:
        return self.elapsed + (0 if self.paused else time.monotonic() - self.taken_at)


class Journal:
    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._length = descriptor, 0

    def clear(self) -> None:
        if os.fstat(self._descriptor).st_size:
            os.ftruncate(self._descriptor, 0)
        self._length = 0

    def note_progress(self, progress: Progress, plan: Plan | None) -> None:
        self._write(Finding(progress, plan))

    def note_clock(self, clock: Clock) -> None:
        self._write(
            ClockReading(clock.paused, clock.elapsed, clock.build_seconds, time.monotonic())
        )

    def read(self) -> list[Finding | ClockReading]:
        size = os.fstat(self._descriptor).st_size
        content, entries = io.BytesIO(os.pread(self._descriptor, size, 0)), []
        with suppress(EOFError, pickle.UnpicklingError):  # the last entry may be cut short
            while True:
                entries.append(pickle.load(content))
        return entries

    def _write(self, entry: Finding | ClockReading) -> None:
        self._length += os.pwrite(self._descriptor, pickle.dumps(entry), self._length)
