"""Finds the line of a user's own code at which a solver failed.

A supervisor uses it too, so it imports nothing but the standard library.
"""

import inspect
import os
import re
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import Any

_PACKAGE, _STANDARD_LIBRARY = Path(__file__).parents[1], Path(os.__file__).parent
_NOT_THE_USERS = ("<", f"{_PACKAGE}{os.sep}", f"{_STANDARD_LIBRARY}{os.sep}")
_DUMPED_FRAME = re.compile(r'File "(.+)", line (\d+) in ')


def is_users_file(path: str) -> bool:
    """Whether a file belongs to neither Python, nor clscbench, nor an installed package."""
    is_installed = "site-packages" in path or "dist-packages" in path
    return not (is_installed or path.startswith(_NOT_THE_USERS))


def describe(error: BaseException) -> str:
    """The error on one line, with the place in the solver's own code that raised it."""
    text = " ".join(f"{type(error).__name__}: {error}".split())[:500]
    return with_place(text, place_of_error(error))


def describe_rejection(error: Exception, solver: Any) -> str:
    """Why the checker refused a plan, with the line that reported it or the function's first."""
    if place := place_of_error(error):
        return with_place(str(error), place)
    code = getattr(inspect.unwrap(getattr(solver, "func", solver)), "__code__", None)
    if code and (place := _first_of_the_users([(code.co_filename, code.co_firstlineno)])):
        return f"{error} (returned by the function at {place})"
    return str(error)


def with_place(text: str, place: str) -> str:
    return f"{text} ({place})" if place else text


def place_in_dump(dump: str) -> str:
    """The user's innermost line in a stack from `faulthandler`, as "mine.py, line 7", if any."""
    return _first_of_the_users(_DUMPED_FRAME.findall(dump))


def place_of_error(error: BaseException) -> str:
    """The same for the lines that an error has passed through."""
    frames = [(f.f_code.co_filename, line) for f, line in traceback.walk_tb(error.__traceback__)]
    return _first_of_the_users(reversed(frames))


def _first_of_the_users(frames: Iterable[tuple[str, object]]) -> str:
    places = (f"{Path(file).name}, line {line}" for file, line in frames if is_users_file(file))
    return next(places, "")
