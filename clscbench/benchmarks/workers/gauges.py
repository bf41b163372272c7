"""Measurements that a worker takes around each run."""

import os
import resource
import sys
from contextlib import suppress
from time import perf_counter, thread_time

import numpy as np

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


class Disturbance:
    """Measures how much of a stretch of time other programs, or the host, took away."""

    def __init__(self) -> None:
        self._waits, self._cpu, self._wall = _waits(), thread_time(), perf_counter()

    def undisturbed_share(self) -> float:
        """1 if the thread ever waited of its own accord, since that cannot be told apart."""
        share = (thread_time() - self._cpu) / (perf_counter() - self._wall)
        return min(1.0, share) if _waits() == self._waits else 1.0


def _waits() -> int:
    return resource.getrusage(getattr(resource, "RUSAGE_THREAD", resource.RUSAGE_SELF)).ru_nvcsw


def reset_peak_memory() -> None:
    with suppress(OSError):
        descriptor = os.open("/proc/self/clear_refs", os.O_WRONLY)
        try:
            os.write(descriptor, b"5")
        finally:
            os.close(descriptor)


def peak_memory_mb() -> float:
    """Of this process since the reset (off Linux, since its start), or of its largest child."""
    peaks = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return max(peaks) / (2**20 if sys.platform == "darwin" else 2**10)
