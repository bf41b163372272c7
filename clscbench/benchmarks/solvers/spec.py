"""A solver as the user names it: enough to identify it, and to load it in any process."""

import inspect
import json
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Literal

from clscbench.benchmarks.solvers.built_in import ANY_PYOMO, BUILT_IN, BuiltIn, built_in_digest
from clscbench.benchmarks.solvers.sources import Files, module_files, script_files
from clscbench.errors import InputError, unknown_name

ENTRY_POINT_GROUP = "clscbench.solvers"
SolverName = str | Callable[..., Any]


@dataclass(frozen=True, eq=False)
class SolverSpec:
    label: str
    kind: Literal["built-in", "script", "module", "callable", "program"]
    target: str = ""
    """A built-in name, `file.py:function`, `module:function` or a command line."""
    options: dict[str, Any] = field(default_factory=dict)
    root: Path = Path()
    """The folder to which `files` are relative."""
    files: Files = field(default_factory=dict, repr=False)
    pickled: bytes = field(default=b"", repr=False)

    @property
    def built_in(self) -> BuiltIn | None:
        return BUILT_IN.get(self.target, ANY_PYOMO) if self.kind == "built-in" else None

    @cached_property
    def digest(self) -> str:
        """A hash of everything that decides what the solver does."""
        content = sha256(json.dumps([self.target, self.options], sort_keys=True).encode())
        content.update(built_in_digest(self.built_in).encode() if self.built_in else self.pickled)
        for name, source in sorted(self.files.items()):
            content.update(Path(name).name.encode() + sha256(source).digest())
        return content.hexdigest()[:16]


def solver_spec(solver: SolverName, folder: Path = Path()) -> SolverSpec:
    """Understand a callable, or text such as `lagrangian,damping=0.5`. Paths start at `folder`."""
    if callable(solver):
        return _callable(solver)
    if solver.startswith("exec:"):
        return _program(solver, folder)
    name, *settings = (part.strip() for part in re.split(r",(?=\s*[\w/-]+\s*=)", solver))
    written = dict(sorted(re.split(r"\s*=\s*", text, maxsplit=1) for text in settings))
    spec = _named(name, folder)
    return replace(
        spec,
        label=",".join([spec.label, *(f"{key}={value}" for key, value in written.items())]),
        options={key.replace("-", "_"): _option_value(value) for key, value in written.items()},
    )


def installed_solvers() -> dict[str, str]:
    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


def _named(name: str, folder: Path) -> SolverSpec:
    if name.lower() in BUILT_IN or name.lower().startswith("pyomo:"):
        return SolverSpec(name.lower(), "built-in", name.lower())
    if name.endswith(".py"):
        raise InputError(f"{name}: name the function too, as in {name}:solve")
    installed = installed_solvers()
    where, _, function = installed.get(name, name).rpartition(":")
    if not where:
        hint = ", pyomo:NAME, FILE.py:FUNCTION, MODULE:FUNCTION or exec:COMMAND"
        raise unknown_name("solver", name, [*BUILT_IN, *installed], hint)
    if where.endswith(".py"):
        script = (folder / Path(where).expanduser()).absolute()
        target = f"{script.name}:{function}"
        return SolverSpec(name, "script", target, root=script.parent, files=script_files(script))
    root, files = module_files(where)
    return SolverSpec(name, "module", f"{where}:{function}", root=root, files=files)


def _option_value(text: str) -> Any:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def _program(label: str, folder: Path) -> SolverSpec:
    try:
        program, *arguments = shlex.split(label.removeprefix("exec:"))
    except ValueError as error:
        raise InputError(f"{label}: not a command line") from error
    if not (shutil.which(folder.absolute() / program) or shutil.which(program)):
        raise InputError(f"{label}: {program!r} is not an executable file, here or on PATH")
    paths = {word: folder / word for word in (program, *arguments) if len(word) < 255}
    files = {word: path.read_bytes() for word, path in paths.items() if path.is_file()}
    command = shlex.join([program, *arguments])
    return SolverSpec(label, "program", command, root=folder.absolute(), files=files)


def _callable(function: Callable[..., Any]) -> SolverSpec:
    """Pickled by value, so that workers run the code that the caller has, not what is on disk."""
    import cloudpickle

    inner = getattr(function, "func", function)
    module = inspect.getmodule(inner)
    script = Path(getattr(module, "__file__", None) or "")
    is_own = script.is_file() and "site-packages" not in script.parts
    by_value = is_own and module in sys.modules.values()
    if by_value:
        cloudpickle.register_pickle_by_value(module)
    label = getattr(inner, "__name__", type(inner).__name__)
    label += "()" * (label in BUILT_IN)  # a built-in solver's name would lend it our trust
    label += "".join(f",{k}={v}" for k, v in sorted(getattr(function, "keywords", {}).items()))
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"{label} cannot be sent to a worker process: {error}") from error
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
    files = script_files(script) if script.is_file() else {}
    if is_own:
        del files[script.name]  # the pickle holds the part of it that matters
    return SolverSpec(label, "callable", root=script.parent, files=files, pickled=pickled)
