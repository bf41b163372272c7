"""A solver that is given as a Python object: its names, and its passage to a worker."""

import dataclasses
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

import cloudpickle

from clscbench.errors import InputError
from clscbench.solvers.built_in import BUILT_IN
from clscbench.solvers.options import option_text
from clscbench.solvers.sources import Sources, is_installed, script_sources

Function = Callable[..., Any]


def callable_label(function: Function) -> str:
    keywords = sorted(getattr(function, "keywords", {}).items())
    return _base_name(function) + "".join(f",{key}={value}" for key, value in keywords)


def callable_name(function: Function) -> str:
    """With the state that tells it from others of the same code: fields, arguments, a closure."""
    inner = _inner(function)
    state: dict[str, Any] = {}
    if inspect.isfunction(inner):
        for variable, cell in zip(inner.__code__.co_freevars, inner.__closure__ or (), strict=True):
            with suppress(ValueError):  # an empty cell
                state[variable] = cell.cell_contents
    elif dataclasses.is_dataclass(owner := getattr(inner, "__self__", inner)):
        state = {f.name: getattr(owner, f.name, None) for f in dataclasses.fields(owner)}
    elif not hasattr(owner, "__name__"):
        state = dict(getattr(owner, "__dict__", {}))
    if isinstance(function, partial):
        state |= {str(place): value for place, value in enumerate(function.args)}
        state |= function.keywords
    shown = {key: _shown(value) for key, value in sorted(state.items()) if key[0] != "_"}
    return _base_name(function) + "".join(f",{key}={text}" for key, text in shown.items())


def pickled(function: Function) -> bytes:
    """By value, so that workers run the code that the caller has, not what is on disk."""
    module = inspect.getmodule(_inner(function))
    by_value = _is_own(_script(function)) and module in sys.modules.values()
    if by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        label = callable_label(function)
        raise InputError(f"{label} cannot be sent to a worker process: {error}") from error
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)


def callable_sources(function: Function) -> tuple[Sources, list[str]]:
    """What it needs beside its pickle, and the names of all the files that it came from."""
    script = _script(function)
    if not script.is_file():  # as in a notebook
        used = getattr(getattr(_inner(function), "__code__", None), "co_names", ())
        found = (getattr(_inner(function), "__globals__", {}).get(name) for name in used)
        modules = {m.__name__.partition(".")[0] for m in found if inspect.ismodule(m)}
        return Sources(script.parent, {}, frozenset(modules)), []
    sources = script_sources(script)
    names = list(sources.files)
    if _is_own(script):
        del sources.files[script.name]  # the pickle holds the part of it that matters
    return sources, names


def _inner(function: Function) -> Any:
    return getattr(function, "func", function)


def _base_name(function: Function) -> str:
    name = getattr(_inner(function), "__name__", type(_inner(function)).__name__)
    return name + "()" * (name in BUILT_IN)  # a built-in solver's name would lend it our trust


def _script(function: Function) -> Path:
    return Path(getattr(inspect.getmodule(_inner(function)), "__file__", None) or "")


def _is_own(script: Path) -> bool:
    return script.is_file() and not is_installed(script)


def _shown(value: Any) -> str:
    if hasattr(value, "__name__"):  # code, whose edit makes a new version and not a new solver
        return str(value.__name__)
    text = option_text(value)
    if len(text) <= 40 and text.isprintable() and " at 0x" not in text:
        return text
    return f"#{sha256(cloudpickle.dumps(value)).hexdigest()[:6]}"
