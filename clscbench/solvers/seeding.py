"""Seeds the random numbers that a solver may draw without asking `run.rng`."""

import ctypes
import os
import random
import sys
from collections.abc import Callable
from functools import cache

import numpy as np

from clscbench.solvers.spec import SolverSpec

_C_LIBRARY = ctypes.CDLL(None) if os.name == "posix" else None  # Windows has no single one


def seed_everything(spec: SolverSpec, seed: int) -> None:
    if not spec.is_plug_in:
        return
    random.seed(seed)
    np.random.seed(seed)
    if _C_LIBRARY:
        _C_LIBRARY.srand(ctypes.c_uint(seed + 1))  # glibc takes 0 for 1
    if "numba" in sys.modules or "numba" in spec.versions:
        seed_numba(seed)


def seed_numba(seed: int) -> None:
    _numba_seeder()(seed)


@cache
def _numba_seeder() -> Callable[[int], None]:
    """Numba has two generators of its own, which only compiled code can seed."""
    import numba

    def seed_both(seed: int) -> None:
        random.seed(seed)
        np.random.seed(seed)

    compiled: Callable[[int], None] = numba.njit(seed_both)
    return compiled
