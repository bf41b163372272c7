"""Measurements that a worker takes around each run."""

import os
import resource
import sys
from contextlib import suppress
from time import perf_counter, process_time, thread_time
from typing import NamedTuple

import numpy as np

from clscbench.benchmarks.workers.family import cpu_of_descendants
from clscbench.benchmarks.workers.messages import Readings

_PEAK_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10
_HIDING_MARGIN = 1.1  # a child starts with its parent's peak, so one just above it hides nothing
_PROBE_DATA = np.arange(8192, dtype=np.int64)
_PROBE_SCRATCH = np.empty_like(_PROBE_DATA)


def probe_seconds() -> float:
    """The time of a fixed, tiny job: how fast this machine is at this moment."""
    times = []
    for _ in range(2):
        started = perf_counter()
        for limit in range(4):
            np.minimum(_PROBE_DATA, limit, out=_PROBE_SCRATCH).sum()
        sum({number: number * number for number in range(300)}.values())
        times.append(perf_counter() - started)
    return min(times)


class Meter:
    """One run's processor time and memory, and how much time other programs took from it."""

    def __init__(self) -> None:
        _reset_peak_memory()
        self._childrens_peak = _usage_of_children().ru_maxrss
        self._start = self._end = _Moment.now()

    def start(self) -> None:
        self._start = self._end = _Moment.now()

    def stop(self) -> None:
        if self._end is self._start:
            self._end = _Moment.now()

    def readings(self, program_peak: int | None) -> Readings:
        """`program_peak` is the `ru_maxrss` of the run's only child, where that is known."""
        start, end = self._start, self._end
        own_peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        # The children's figure is the most that any has ever used, and cannot be reset.
        ever = _usage_of_children().ru_maxrss
        childrens_peak = program_peak or (ever if ever > self._childrens_peak else 0)
        # A thread that waited of its own accord cannot be told from one that was kept waiting.
        share = min(1.0, (end.thread_cpu - start.thread_cpu) / (end.wall - start.wall))
        return Readings(
            cpu_seconds=max(0.0, end.cpu - start.cpu),
            peak_memory_mb=max(own_peak, childrens_peak) / _PEAK_UNITS_PER_MB,
            probe_seconds=probe_seconds(),
            undisturbed_share=share if end.waits == start.waits else 1.0,
            cpu_total=end.cpu,
            is_spent=program_peak is None and ever > _HIDING_MARGIN * own_peak,
        )


class _Moment(NamedTuple):
    cpu: float
    waits: int
    thread_cpu: float
    wall: float

    @classmethod
    def now(cls) -> "_Moment":
        thread = resource.getrusage(getattr(resource, "RUSAGE_THREAD", resource.RUSAGE_SELF))
        return cls(cpu_total(), thread.ru_nvcsw, thread_time(), perf_counter())


def cpu_total() -> float:
    """Of all this process's threads and descendants, ended or not."""
    ended = _usage_of_children()
    living = cpu_of_descendants(os.getpid()) if _has_children() else 0.0
    return process_time() + ended.ru_utime + ended.ru_stime + living


def _has_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except (ChildProcessError, AttributeError):  # macOS has no waitid before Python 3.13
        return False
    return True


def _usage_of_children() -> resource.struct_rusage:
    return resource.getrusage(resource.RUSAGE_CHILDREN)


def _reset_peak_memory() -> None:
    """Off Linux, the peak stays that since the process started."""
    with suppress(OSError):
        descriptor = os.open("/proc/self/clear_refs", os.O_WRONLY)
        try:
            os.write(descriptor, b"5")
        finally:
            os.close(descriptor)
