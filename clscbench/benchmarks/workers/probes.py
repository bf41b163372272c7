"""Tiny, fixed jobs whose times tell how fast the machine is at this moment."""

from collections.abc import Callable
from time import perf_counter, thread_time

import numpy as np

_MATRIX = np.arange(400.0).reshape(20, 20)
_DATA = np.arange(8192, dtype=np.int64)
_SCRATCH = np.empty_like(_DATA)
_GOOD_FOR_SECONDS = 0.005  # the machine's speed changes more slowly, and short runs stay cheap


class Probe:
    def __init__(self, job: Callable[[], float]) -> None:
        self._job, self._taken_at, self.seconds = job, -np.inf, 0.0

    def renew(self) -> None:
        if perf_counter() - self._taken_at > _GOOD_FOR_SECONDS:
            self.seconds, self._taken_at = self._job(), perf_counter()


def cold_seconds() -> float:
    """It runs just once, so it also feels what other programs do to the caches.

    Take it before a run. After one it would feel the solver too, and so excuse a slower solver.
    """
    started = thread_time()
    for column in range(4):
        _MATRIX[:, [4, 5, column]].min(axis=1).sum()
    return thread_time() - started


def warm_seconds() -> float:
    return min(_warm_job(), _warm_job())


def _warm_job() -> float:
    """Stored runs are compared by this job's time, so it must stay as it is."""
    started = perf_counter()
    for limit in range(4):
        np.minimum(_DATA, limit, out=_SCRATCH).sum()
    sum({number: number * number for number in range(300)}.values())
    return perf_counter() - started
