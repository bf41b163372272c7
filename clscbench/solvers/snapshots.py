"""Finds where the user's modules in memory differ from what their files would make of them.

A callable goes to a worker as it is in memory, but the worker imports other modules from their
files. After an edit, or an assignment such as `helper.RATE = 2`, it would run a mixture that the
user never wrote. So the caller takes a digest of each variable, and the worker compares its own.
"""

import dis
import inspect
import runpy
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from clscbench.errors import InputError
from clscbench.solvers.tracebacks import is_users_file

_MAIN = ("__main__", "__mp_main__")
_ATOMS = (type(None), bool, int, float, complex, str, bytes)
_NAME_THE_FILE = 'A solver that is named as in "mine.py:solve" always runs as its files are now.'


class StaleError(InputError):
    """A callable's code in memory is not that of its files."""


class Snapshot(NamedTuple):
    module: str
    file: str
    digests: dict[str, bytes]
    """By variable."""


def snapshots(
    function: Callable[..., Any], files: Iterable[Path], since: float
) -> tuple[Snapshot, ...]:
    """Take one of each of the user's modules that `function` uses, however indirectly.

    Its own module goes along in the pickle, so that needs one only if any of the `files` that it
    came from was written after `since`, the start of the process.
    """
    inner = getattr(function, "func", function)
    home, walk = getattr(inner, "__module__", None), _Walk()
    walk.digest(function)
    walk.owners.discard(home)
    modules = {name: getattr(module, "__dict__", {}) for name, module in sys.modules.copy().items()}
    if home and home not in modules:  # loaded from its path, and never registered
        modules[home] = getattr(inner, "__globals__", {})
    waiting = {name: variables for name, variables in modules.items() if _file_of(variables)}
    sources: list[Path] = [*files, Path(_file_of(waiting.get(home or "", {})))]
    if any(_is_newer(file, since) for file in sources):
        walk.owners.add(home)
    taken = []
    while used := [m for m in waiting if m in walk.owners or _top(m) in walk.imported]:
        for name in used:
            variables = waiting.pop(name)
            taken.append(Snapshot(name, _file_of(variables), walk.digests(variables)))
    _refuse_old_code(walk.functions, since)
    return tuple(taken)


def refuse_differences(taken: Iterable[Snapshot]) -> None:
    """In a worker: import the modules, and raise StaleError unless they match their snapshots."""
    for snapshot, variables in [(snapshot, _imported(snapshot)) for snapshot in taken]:
        theirs, ours = snapshot.digests, _Walk().digests(variables)
        if names := [name for name in ours | theirs if ours.get(name) != theirs.get(name)]:
            # What differs at every import, such as the time, is no change of the user's.
            again = _Walk().digests(runpy.run_path(snapshot.file, run_name=snapshot.module))
            names = [name for name in names if again.get(name) == ours.get(name)]
        if names:
            raise StaleError(
                f"{snapshot.module}.{names[0]} is not the same in memory as after a new import of "
                f"{Path(snapshot.file).name}, so it is unclear which to score. After an edit, use "
                "importlib.reload. Pass a parameter as an argument, as with functools.partial. "
                + _NAME_THE_FILE
            )


def _imported(snapshot: Snapshot) -> Mapping[str, Any]:
    with suppress(ModuleNotFoundError):  # the caller may have loaded it from its path
        return vars(import_module(snapshot.module))
    return runpy.run_path(snapshot.file, run_name=snapshot.module)


def _refuse_old_code(functions: Iterable[FunctionType], since: float) -> None:
    """Refuse a function that its file no longer has. One may outlive a reload of its module."""
    compiled: dict[str, list[CodeType]] = {}
    for function in functions:
        file = function.__code__.co_filename
        if file != _file_of(function.__globals__) or not _is_newer(file, since):
            continue
        if file not in compiled:
            compiled[file] = []
            with suppress(SyntaxError, ValueError):
                compiled[file] += _nested(compile(Path(file).read_bytes(), file, "exec"))
        if function.__code__ not in compiled[file]:
            raise StaleError(
                f"{Path(file).name} has been edited since {function.__name__} was imported from "
                "it. Use importlib.reload, and take the function from the module again. "
                + _NAME_THE_FILE
            )


class _Walk:
    """Digests values alike in every process, and notes the user's code that they lead to."""

    def __init__(self) -> None:
        self.functions: list[FunctionType] = []
        self.owners: set[str | None] = set()  # the modules of the functions and classes
        self.imported: set[str] = set()  # the top-level names of the modules
        self._seen: dict[int, tuple[object, bytes]] = {}  # holding a value keeps its id in use
        self._globals: list[object] = []

    def digests(self, variables: Mapping[str, Any]) -> dict[str, bytes]:
        named = [*variables.items()]
        return {name: self.digest(value) for name, value in named if not name.startswith("__")}

    def digest(self, value: object) -> bytes:
        """A function's globals are visited too, but they are no part of its digest."""
        self._seen.clear()
        digest = self._digest(value)
        while self._globals:
            self._digest(self._globals.pop())
        return digest

    def _digest(self, value: object) -> bytes:
        if type(value) in _ATOMS:
            return sha256(value if isinstance(value, bytes) else ascii(value).encode()).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"a cycle"
            parts = []
            with suppress(Exception):  # what has no state to show, such as a lock, goes by its type
                parts = [*map(self._digest, self._parts(value))]
            parts = sorted(parts) if isinstance(value, set | frozenset) else parts
            content = type(value).__name__.encode() + b"".join(parts)
            self._seen[id(value)] = value, sha256(content).digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterable[object]:
        if type(value) in (list, tuple, set, frozenset, dict):
            return [*(value.items() if isinstance(value, dict) else value)]
        if isinstance(value, ModuleType):
            self.imported.add(_top(value.__name__))
            return [value.__name__]
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, value.co_consts
        if isinstance(value, FunctionType) and _is_users(value.__globals__):
            return self._function_parts(value)
        if isinstance(value, type):
            return self._class_parts(value)
        if hasattr(value, "__wrapped__"):  # as by Numba, or functools.cache
            return [value.__wrapped__]
        if isinstance(value, FunctionType):
            return value.__module__, value.__qualname__
        if isinstance(value, property):
            return value.fget, value.fset
        return [[*part] if isinstance(part, Iterator) else part for part in value.__reduce_ex__(4)]

    def _function_parts(self, function: FunctionType) -> Iterable[object]:
        self.functions.append(function)
        self.owners.add(function.__globals__.get("__name__"))
        for code in _nested(function.__code__):
            for step in dis.get_instructions(code):
                if step.opname == "IMPORT_NAME":
                    self.imported.add(_top(step.argval or function.__module__))
                elif step.opname == "LOAD_GLOBAL":
                    self._globals.append(function.__globals__.get(step.argval))
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        return function.__code__, function.__defaults__, function.__kwdefaults__, closure

    def _class_parts(self, kind: type) -> Iterable[object]:
        module = sys.modules.get(kind.__module__)
        if module and not _is_users(vars(module)):
            return kind.__module__, kind.__qualname__
        self.owners.add(kind.__module__)
        members = vars(kind).items()
        return kind.__bases__, {k: v for k, v in members if k[:2] != "__" or inspect.isfunction(v)}


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _file_of(variables: Mapping[str, Any]) -> str:
    """The file of a module of the user's. The running script counts as having none."""
    file = variables.get("__file__")
    is_source = isinstance(file, str) and file.endswith(".py") and is_users_file(file)
    return str(file) if is_source and variables.get("__name__") not in _MAIN else ""


def _is_users(variables: Mapping[str, Any]) -> bool:
    return variables.get("__name__") in _MAIN or bool(_file_of(variables))


def _is_newer(file: str | Path, since: float) -> bool:
    return Path(file).is_file() and Path(file).stat().st_ctime >= since


def _top(module: str) -> str:
    return module.partition(".")[0]
