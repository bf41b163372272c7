"""Tiny, fixed jobs whose times tell how fast the machine is at this moment."""

from time import perf_counter, thread_time
from typing import NamedTuple

import numpy as np

_MATRIX = np.arange(400.0).reshape(20, 20)
_DATA = np.arange(8192, dtype=np.int64)
_SCRATCH = np.empty_like(_DATA)
_GOOD_FOR_SECONDS = 0.005  # the machine's speed changes more slowly, and short runs stay cheap


class Probe(NamedTuple):
    cold_seconds: float = 0.0
    warm_seconds: float = 0.0
    taken_at: float = -np.inf

    def renewed(self) -> "Probe":
        if perf_counter() - self.taken_at < _GOOD_FOR_SECONDS:
            return self
        return Probe(_cold_seconds(), min(_warm_seconds(), _warm_seconds()), perf_counter())


def _cold_seconds() -> float:
    """It runs just once, so it also feels what other programs do to the caches."""
    started = thread_time()
    for column in range(4):
        _MATRIX[:, [4, 5, column]].min(axis=1).sum()
    return thread_time() - started


def _warm_seconds() -> float:
    """Stored runs are compared by this job's time, so it must stay as it is."""
    started = perf_counter()
    for limit in range(4):
        np.minimum(_DATA, limit, out=_SCRATCH).sum()
    sum({number: number * number for number in range(300)}.values())
    return perf_counter() - started
