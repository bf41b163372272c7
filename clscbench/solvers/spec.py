"""A solver as the user names it: enough to identify it, and to load it in any process."""

import json
import os
import shlex
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Literal

from clscbench.core.kinds import BuiltIn
from clscbench.errors import InputError, unknown_name
from clscbench.solvers.built_in import ANY_PYOMO, BUILT_IN
from clscbench.solvers.options import option_text, option_value, split_options
from clscbench.solvers.protocol import protocol_version, version_named
from clscbench.solvers.snapshots import Snapshot
from clscbench.solvers.sources import (
    Files,
    Sources,
    module_sources,
    program_sources,
    script_sources,
)
from clscbench.solvers.versions import (
    Versions,
    back_end_versions,
    import_versions,
    package_versions,
    program_hash,
)

ENTRY_POINT_GROUP = "clscbench.solvers"
SolverName = str | Callable[..., Any]


@dataclass(frozen=True, eq=False)
class SolverSpec:
    label: str
    """What tables call it."""
    name: str
    """What it is, with its options, in one spelling. Its source may change under this name."""
    kind: Literal["built-in", "script", "module", "callable", "program"]
    target: str = ""
    """A built-in name, `file.py:function`, `module:function` or a command line."""
    options: dict[str, Any] = field(default_factory=dict)
    root: Path = Path()
    """The folder to which `files` are relative."""
    files: Files = field(default_factory=dict, repr=False)
    pickled: bytes = field(default=b"", repr=False)
    imported: Versions = field(default_factory=dict)
    """What a plug-in takes from beyond its own files."""
    import_path: tuple[Path, ...] = ()
    """Folders that come before Python's own."""
    folder: Path | None = None
    """Where a worker runs it, if not where the command was given."""
    origins: tuple[str, ...] = ()
    """The paths that must be as committed for the solver to be that commit's."""
    has_own_label: bool = False
    commit: str = ""
    fixed_digest: str = ""
    """Stands for the content, where that is known before it has been built."""
    snapshots: tuple[Snapshot, ...] = field(default=(), repr=False)
    """The caller's modules, which a worker's must match before it loads a callable."""

    @property
    def built_in(self) -> BuiltIn | None:
        return BUILT_IN.get(self.target, ANY_PYOMO) if self.kind == "built-in" else None

    @property
    def protocol(self) -> int:
        """The version that a program reads."""
        return version_named(self.name) or 1

    @property
    def handles(self) -> frozenset[str] | None:
        """None for a plug-in, which has to be loaded to tell."""
        if self.kind == "program":
            return protocol_version(self.protocol).handles
        return self.built_in.handles if self.built_in else None

    @property
    def is_plug_in(self) -> bool:
        """A user's own code, in the worker's process."""
        return self.kind not in ("built-in", "program")

    @cached_property
    def versions(self) -> Versions:
        if not self.built_in:
            return self.imported
        found = import_versions(["clscbench"], ())
        found |= package_versions(["numpy", "scipy", *self.built_in.packages])
        back_end = self.target.partition(":")[2]
        return found | (back_end_versions(back_end) if back_end else {})

    @cached_property
    def digest(self) -> str:
        """A hash of everything that decides what the solver does."""
        if self.fixed_digest:
            return self.fixed_digest
        content = sha256(json.dumps([self.target, self.options], sort_keys=True).encode())
        content.update(self.pickled + self.source_bytes())
        if self.protocol > 1:
            content.update(f"protocol {self.protocol}".encode())
        if self.versions:
            content.update(json.dumps(self.versions, sort_keys=True).encode())
        return content.hexdigest()[:16]

    def source_bytes(self) -> bytes:
        files = sorted(self.files.items())
        return b"".join(Path(name).name.encode() + sha256(text).digest() for name, text in files)


def solver_spec(
    solver: SolverName, folder: Path = Path(), import_path: Sequence[Path] = ()
) -> SolverSpec:
    """Understand a callable, or text such as `lagrangian,damping=0.5`. Paths start at `folder`."""
    if callable(solver):
        return _callable(solver)
    if not isinstance(solver, str):
        raise InputError(f"a solver is a name or a function, not {type(solver).__name__}")
    if (version := version_named(solver)) is not None:
        protocol_version(version)  # an unknown one is refused
        return _program(solver, folder)
    name, written = split_options(solver)
    values = {key: option_value(text) for key, text in written.items()}
    return with_options(_named(name, folder, tuple(import_path)), values, written)


def with_options(
    spec: SolverSpec, values: Mapping[str, Any], written: Mapping[str, str] | None = None
) -> SolverSpec:
    """The label gains the options as `written`, or else in their usual spelling."""
    if values and spec.kind == "program":
        raise InputError(f"{spec.label}: a program takes its options on its command line")
    try:
        json.dumps(values)
    except TypeError as error:
        raise InputError(f"{spec.label}: an option must be a number, text or a list") from error
    written = written or {key: option_text(value) for key, value in sorted(values.items())}
    options = spec.options | {key.replace("-", "_"): value for key, value in values.items()}
    spelled = [f"{key}={option_text(value)}" for key, value in sorted(options.items())]
    return replace(
        spec,
        label=",".join([spec.label, *(f"{key}={text}" for key, text in written.items())]),
        name=",".join([split_options(spec.name)[0], *spelled]) if values else spec.name,
        options=options,
    )


def installed_solvers() -> dict[str, str]:
    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


def _named(name: str, folder: Path, import_path: tuple[Path, ...]) -> SolverSpec:
    if name.lower() in BUILT_IN or name.lower().startswith("pyomo:"):
        name, package = name.lower(), Path(__file__).parents[1]
        return SolverSpec(name, name, "built-in", name, root=package, origins=(".",))
    if name.endswith(".py"):
        raise InputError(f"{name}: name the function too, as in {name}:solve")
    installed = {} if ".py:" in name else installed_solvers()  # listing them is slow
    where, _, function = installed.get(name, name).rpartition(":")
    if not where:
        hint = ", pyomo:NAME, FILE.py:FUNCTION, MODULE:FUNCTION or exec:COMMAND"
        raise unknown_name("solver", name, [*BUILT_IN, *installed], hint)
    if where.endswith(".py"):
        script = (folder / Path(where).expanduser()).absolute()
        spec = SolverSpec(name, os.path.normpath(name), "script", f"{script.name}:{function}")
        return _with_sources(spec, script_sources(script), import_path)
    sources = module_sources(where, import_path or [folder.absolute(), Path.cwd()])
    spec = SolverSpec(name, name, "module", f"{where}:{function}")
    return _with_sources(spec, sources, import_path)


def _program(label: str, folder: Path) -> SolverSpec:
    prefix, _, line = label.partition(":")
    try:
        program, *arguments = words = shlex.split(line)
    except ValueError as error:
        raise InputError(f"{label}: not a command line") from error
    is_here = shutil.which(folder.absolute() / program)
    if not (is_here or shutil.which(program)):
        raise InputError(f"{label}: {program!r} is not an executable file, here or on PATH")
    command = shlex.join([program, *arguments])
    spec = SolverSpec(label, f"{prefix}:{command}", "program", command)
    spec = _with_sources(spec, program_sources(words, folder.absolute()))
    return spec if is_here else replace(spec, imported=spec.imported | program_hash(program))


def _callable(function: Callable[..., Any]) -> SolverSpec:
    from clscbench.solvers import callables

    pickled = callables.pickled(function)
    names = callables.callable_label(function), callables.callable_name(function)
    sources, origins = callables.callable_sources(function)
    spec = _with_sources(SolverSpec(*names, "callable", pickled=pickled), sources)
    return replace(spec, origins=tuple(origins))


def _with_sources(
    spec: SolverSpec, sources: Sources, import_path: tuple[Path, ...] = ()
) -> SolverSpec:
    return replace(
        spec,
        root=sources.root,
        files=sources.files,
        origins=tuple(sources.files),
        imported=import_versions(sources.imports, import_path),
        import_path=import_path,
    )
