"""Refuses arguments of the wrong type, and leaves the precision of the others as it is."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from clscbench.errors import InputError, require

Floats = NDArray[np.float64]
LARGEST = 1e30


def as_number(name: str, value: Any) -> float:
    """Numbers that NumPy cannot compute with, such as fractions, become floats."""
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if not isinstance(value, bool | np.bool_):
        require(name, value, Real | Decimal, "a number")
    try:
        converted = float(value)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a number: {error}") from error
    return cast(float, value) if isinstance(value, int | float | np.generic) else converted


def as_amount(name: str, value: Any, *, positive: bool = False) -> float:
    number = as_number(name, value)
    if not (0 <= float(number) <= LARGEST and (number > 0 or not positive)):
        sign = "positive" if positive else "non-negative"
        raise InputError(f"{name} must be a finite, {sign} number, not {number:g}")
    return number


def as_numbers(name: str, values: Any) -> Floats:
    """One number, or an array of any shape."""
    if values is None:
        raise InputError(f"{name} must be numeric, not None")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("a complex number has no order")
        return array if array.dtype.kind in "biuf" else np.asarray(values, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numeric: {error}") from error


def as_series(name: str, values: Any) -> Floats:
    """An array of one dimension."""
    array = as_numbers(name, values)
    if array.ndim != 1:
        raise InputError(f"{name} must be a list of numbers, not an array of shape {array.shape}")
    return array


def as_collection(name: str, values: Any, kind: type = object) -> Collection[Any]:
    """The collection itself, or a tuple of what an iterator yields."""
    is_single = isinstance(values, str | bytes) or getattr(values, "ndim", 1) == 0
    if is_single or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {type(values).__name__}")
    items = values if isinstance(values, Collection) else tuple(values)
    if kind is not object:
        for item in items:
            require(f"each of {name}", item, kind, f"a {kind.__name__}")
    return items


def each_number(name: str, values: Any) -> list[float]:
    return [as_number(f"each of {name}", value) for value in as_collection(name, values)]
