"""How kernels are compiled."""

import os
import re
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])
Integer = int | np.int64
"""Pass a constant as `np.int64`, or Numba compiles the callee once more for that very value."""

SLICE_WORK = 50_000_000
"""Cost entries that a kernel reads before returning to Python for the clock and Ctrl-C."""
_IMPORTS = re.compile(
    r"^from (clscbench\.(?:(?:exact|heuristics|kernels)\.[\w.]+|models\.tolerances)) import", re.M
)


def kernel(function: Function) -> Function:
    """Compile without Numba's runtime: a kernel cannot allocate, and counts no references.

    There is no fast-math, so results are the same on every processor.
    """
    return _compile(function, cache=True)


def inner_kernel(function: Function) -> Function:
    """A kernel that only kernels call. It needs no Python wrapper, and is cached inside them."""
    return _compile(function, no_cpython_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """A kernel so short that passing its arguments would cost more than running it."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


def direct(compiled: Function) -> Function:
    """For Python to call a kernel whose arguments always have the types of its first call.

    Numba would work them out for each call, which for our named tuples takes ten times as long as
    passing them. Nothing checks them here, so a caller's own arrays must be brought to one form.
    """
    return cast(Function, Direct(compiled))


class Direct:
    def __init__(self, compiled: Any) -> None:
        self.compiled, self._entry = compiled, None

    def __call__(self, *arguments: Any) -> Any:
        entry = self._entry = self._entry or self.compiled.compile((*map(numba.typeof, arguments),))
        return entry(*arguments)


def new_record(integers: str, floats: str = "") -> np.ndarray:
    """Named scalars, all zero, in a one-element array, so that kernels can update them."""
    return np.zeros(1, _record_type(integers, floats))


@cache
def _record_type(integers: str, floats: str) -> np.dtype:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields)


@cache
def _source_digest(module: str) -> str:
    """Of a module, and of all the compiled code and constants that it imports, at any remove."""
    sources, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = _source(name)
            waiting += _IMPORTS.findall(sources[name])
    return sha256("".join(sources[name] for name in sorted(sources)).encode()).hexdigest()[:8]


@cache
def _source(module: str) -> str:
    return Path(__file__).parents[2].joinpath(f"{module.replace('.', '/')}.py").read_text("utf-8")


def _compile(function: Function, **extra: bool) -> Function:
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    # Numba checks only a kernel's own file for edits, not the files of the kernels that it calls.
    # It names its cache after the function, so a name that carries all the source stays honest.
    function.__qualname__ += f"_{_source_digest(function.__module__)}"
    # A worker gives each version of a plug-in a new cache, in which ours need not start afresh.
    plug_ins_cache = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.environ.get("CLSCBENCH_KERNEL_CACHE", plug_ins_cache)
    try:
        return cast(Function, _quick_to_load(numba.njit(**options, **extra)(function)))
    except RuntimeError:  # neither the install nor the home folder is writable
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = plug_ins_cache


def _quick_to_load(dispatcher: Any) -> Any:
    """Before it reads its cache, Numba imports all that it can compile, and SciPy's BLAS with it.

    That takes as long as importing Numba, and compiled code needs only its runtime's symbols.
    """
    cached = dispatcher._cache  # noqa: SLF001
    if read := getattr(cached, "_load_overload", None):

        def load_overload(signature: Any, context: Any) -> Any:
            rtsys.initialize(context)
            return read(signature, context)

        cached.load_overload = load_overload
    return dispatcher


@inline_kernel
def ordered_bits(cost: float) -> np.int64:
    """Non-negative floats order like their bits, and a minimum of integers vectorises."""
    return np.float64(abs(cost)).view(np.int64)


@inline_kernel
def from_bits(bits: np.int64) -> float:
    return float(np.int64(bits).view(np.float64))


@inline_kernel
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """Assigning to a slice would allocate."""
    for k in range(len(source)):
        target[k] = source[k]


@inline_kernel
def fill(target: np.ndarray, value: Integer) -> None:
    """Numba's own array methods are slow to compile, and loading them imports SciPy."""
    for k in range(len(target)):
        target[k] = value
