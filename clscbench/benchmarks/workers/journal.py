"""What a worker writes down during a run, for the harness to read if it has to kill it.

A file rather than a message, so that reporting a plan wakes nobody and disturbs no timing.
"""

import io
import os
import pickle
import time
from contextlib import suppress
from typing import NamedTuple

from clscbench.models.answer import Finding, Progress
from clscbench.models.clock import Clock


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


class Journal:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def clear(self) -> None:
        if os.fstat(self._descriptor).st_size:
            os.ftruncate(self._descriptor, 0)
            os.lseek(self._descriptor, 0, os.SEEK_SET)  # the worker shares this position

    def note_progress(self, progress: Progress, plan: object) -> None:
        self._write((tuple(progress), plan))  # naming a class would take longer than the rest

    def note_clock(self, clock: Clock) -> None:
        times = (clock.elapsed, clock.build_seconds)
        self._write(ClockReading(time.monotonic(), clock.pauses, clock.is_building, *times))

    def read(self, start: ClockReading) -> tuple[list[Finding], ClockReading]:
        """The findings so far, and the clock as it stands now."""
        size = os.fstat(self._descriptor).st_size
        content, findings, clock = io.BytesIO(os.pread(self._descriptor, size, 0)), [], start
        with suppress(EOFError, pickle.UnpicklingError):  # the last entry may be cut short
            while True:
                if isinstance(entry := pickle.load(content), ClockReading):
                    clock = entry
                else:
                    findings.append(Finding(Progress(*entry[0]), entry[1]))
        return findings, clock.now()

    def _write(self, entry: tuple[object, ...]) -> None:
        os.write(self._descriptor, pickle.dumps(entry))
