"""Refuses arguments of the wrong type at the door of a public function."""

import inspect
import io
import math
import os
from collections.abc import Callable, Mapping
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import UnionType
from typing import Any, BinaryIO, SupportsFloat, TypeVar, cast

from clscbench.errors import InputError, require, unknown_name

Function = TypeVar("Function", bound=Callable[..., Any])

# A name means the same throughout the interface. Others are checked where they are used.
_KINDS: list[tuple[type | UnionType, str, str]] = [
    (SupportsFloat, "a number", "time_limit reference_time target_gap tolerance warm_up"),
    (SupportsFloat, "a number", "memory_limit"),
    (Integral, "a whole number", "seed repeats jobs"),
    (str | os.PathLike, "a path", "out path folder repo baseline new checkpoint certificate"),
    (str, "text", "revisions good bad build scheduler reference"),
    (Mapping, "a dict", "pair labels reading"),
]
_KIND_OF = {name: (kind, wanted) for kind, wanted, names in _KINDS for name in names.split()}


class UnknownKeywordError(InputError, TypeError):
    """Both what our users catch, and what Python would have raised."""


def checked_arguments(function: Function) -> Function:
    signature = inspect.signature(function)
    parameters = signature.parameters

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - parameters.keys():
            raise UnknownKeywordError(str(unknown_name("option", name, parameters)))
        for name, value in (*zip(parameters, arguments, strict=False), *keywords.items()):
            if value is not (default := parameters[name].default):
                _check(name, value, default)
        return function(*arguments, **keywords)

    return cast(Function, checked)


def _check(name: str, value: Any, default: Any) -> None:
    if isinstance(default, bool):
        require(name, value, bool | SupportsFloat | None, "True or False")
    elif name in _KIND_OF:
        require(name, value, *_KIND_OF[name])
        if getattr(value, "ndim", 0):
            raise InputError(f"{name} must be {_KIND_OF[name][1]}, not an array")


def as_list(value: Any) -> list[Any]:
    several = isinstance(value, list | tuple | range | set) or getattr(value, "ndim", 0) == 1
    return list(value) if several else [value]


def path_or_stream(name: str, value: Any, able: str) -> Path | BinaryIO | None:
    """A file's path, or a stream of bytes that is `able`: "readable" or "writable"."""
    if isinstance(value, str | os.PathLike):
        return Path(value)
    require(name, value, io.BufferedIOBase | None, "a path or a buffered binary stream")
    if value is not None and (value.closed or not getattr(value, able)()):
        raise InputError(f"{name} must be a stream that is open and {able}")
    return cast("BinaryIO | None", value)


def checked_share(name: str, share: object, examples: str = "0.6 or 60%") -> float:
    """A number from 0 to 1, or text such as "60%"."""
    require(name, share, Real | str, f"a share such as {examples}")
    text = str(share).strip()
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise InputError(f"{name} takes a share from 0 to 1, such as {examples}, not {text}")
    return value
