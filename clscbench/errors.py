"""The errors that reach a user as one message, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from types import UnionType
from typing import get_args


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause. Exit code 2."""


class CheckError(RuntimeError):
    """A solver's answer failed a check. Exit code 1."""


class OutOfTimeError(Exception):
    """Unwinds a search whose time is up, from whatever depth. It never leaves a solver."""


def unknown_name(kind: str, name: str, known: Iterable[str], hint: str = "") -> InputError:
    choices = list(known)
    close = get_close_matches(name.lower(), choices, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    listed = ", ".join(choices[:15]) + (", …" if len(choices) > 15 else "")
    return InputError(f"unknown {kind} {name!r}.{guess} Choose from {listed}{hint}.")


def require(name: str, value: object, kinds: type | UnionType, wanted: str) -> None:
    """Refuse an argument of the wrong type. True and False are no numbers."""
    is_stray_bool = isinstance(value, bool) and not (kinds is bool or bool in get_args(kinds))
    if is_stray_bool or not isinstance(value, kinds):
        shown = repr(value) if isinstance(value, str | int | float | None) else type(value).__name__
        raise InputError(f"{name} must be {wanted}, not {shown[:80]}")
