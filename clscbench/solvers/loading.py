"""Turns a solver's spec into a function, in the process that will run it."""

import inspect
import pickle
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from clscbench.core.case import Case
from clscbench.core.kinds import AnyProblem, BuiltIn, imported
from clscbench.core.run import Run, Solver
from clscbench.errors import InputError, unknown_name
from clscbench.solvers.abilities import ANYTHING
from clscbench.solvers.compiled import WARM_UP_SECONDS, Compiled, Family
from clscbench.solvers.program import Program
from clscbench.solvers.snapshots import refuse_differences
from clscbench.solvers.spec import SolverSpec
from clscbench.solvers.tracebacks import describe, is_users_file, place_of_error


class LoadError(InputError):
    """A solver cannot be loaded, as opposed to anything else that stops a benchmark."""


def load_solver(spec: SolverSpec) -> Solver:
    if spec.kind == "program":
        return Program(spec.target, spec.root, spec.protocol)
    try:
        function = _function(spec)
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and not place_of_error(error):
            raise
        raise InputError(f"{spec.label}: cannot be loaded: {describe(error)}") from error
    _check_options(spec, function)
    return partial(function, **spec.options)


def warm_up(solver: Solver, miniature: Case) -> None:
    """An untimed run on a tiny problem, to get imports and compilation out of the way."""
    problem = miniature.problem()
    solver(problem, Run(problem, time_limit=WARM_UP_SECONDS))


def compile_ahead(solver: Solver, miniature: Case) -> None:
    """If it is a compiled built-in solver, compile or load all that such cases need."""
    if isinstance(compiled := getattr(solver, "func", None), Compiled):
        compiled.prepare(miniature.problem())


def distrust_bytecode() -> None:
    """Make this process import a user's modules as they are now.

    Python keeps using a module's bytecode after an edit within the same second that leaves the
    file's size as it was. A program that writes candidates makes such edits.
    """
    sys.dont_write_bytecode = True
    invalidate_caches()
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _DistrustfulFinder)


class _DistrustfulFinder(PathFinder):
    @classmethod
    def find_spec(
        cls, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = super().find_spec(fullname, path, target)
        if spec and type(spec.loader) is SourceFileLoader and is_users_file(spec.loader.path):
            spec.loader = _DistrustfulLoader(fullname, spec.loader.path)
        return spec


class _DistrustfulLoader(SourceFileLoader):
    def get_data(self, path: str) -> bytes:
        """Read a file, but no bytecode that was written before its source last changed."""
        is_bytecode = path.endswith(".pyc")
        if is_bytecode and Path(path).stat().st_mtime_ns <= Path(self.path).stat().st_ctime_ns:
            raise FileNotFoundError(path)  # Python then compiles the source
        return super().get_data(path)


def _function(spec: SolverSpec) -> Any:
    if spec.built_in and spec.built_in.handles != ANYTHING:
        return (Compiled if spec.built_in.is_compiled else Family)(spec.built_in)
    if spec.built_in:
        return _general(spec.built_in, spec.target.split(":", 1)[1:])
    if spec.import_path or str(spec.root) not in sys.path:
        sys.path[:0] = map(str, (spec.root, *spec.import_path))
    if spec.kind == "callable":
        refuse_differences(spec.snapshots)
        return pickle.loads(spec.pickled)
    where, _, name = spec.target.rpartition(":")
    module = _script_module(spec, where) if spec.kind == "script" else import_module(where)
    found: Any = module
    for part in name.split("."):
        found = getattr(found, part, None)
    if not callable(found):
        defined = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise unknown_name(f"function in {where}:", name, defined)
    return found


def _general(entry: BuiltIn, backend: list[str]) -> Solver:
    """A solver for every kind. That of Pyomo is first told the name of its `backend`."""
    imported(entry.target)  # now, off the clock

    def solver(problem: AnyProblem, run: Run, **options: Any) -> Any:
        return imported(entry.target_for(problem.needs))(*backend, problem, run, **options)

    return solver


def _script_module(spec: SolverSpec, name: str) -> ModuleType:
    """Runs the very bytes that were hashed, even if the file has been edited since."""
    stem = Path(name).stem
    module = ModuleType(f"{stem}_plugin" if stem in sys.modules else stem)
    module.__file__ = str(spec.root / name)
    sys.modules[module.__name__] = module
    exec(compile(spec.files[name], module.__file__, "exec"), vars(module))
    return module


def _check_options(spec: SolverSpec, function: Callable[..., Any]) -> None:
    signature = inspect.signature(function)
    parameters = list(signature.parameters.values())[2:]
    known = [parameter.name for parameter in parameters]
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        known = list(spec.options)
    for option in spec.options.keys() - known:
        if not known:
            raise InputError(f"{spec.label}: this solver takes no options")
        raise InputError(f"{spec.label}: {unknown_name('option', option, known)}")
    try:
        signature.bind(None, None, **spec.options)
    except TypeError as error:
        raise InputError(f"{spec.label}: must be callable as (problem, run): {error}") from error
