"""The versions of whatever a solver runs on. A change in any of them reruns it."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, packages_distributions, version
from pathlib import Path

from clscbench.core.kinds import kinds
from clscbench.solvers.built_in import ANY_PYOMO, DECLARED
from clscbench.solvers.sources import code_in, is_installed, locations_of

Versions = dict[str, str]

_PACKAGE = Path(__file__).parents[1]
# Parsing the files would take a good part of a second.
_IMPORT = re.compile(r"^ *(?:from +([\w.]+) +)?import +(\([^)]*|.*)", re.MULTILINE)

# By a word in Pyomo's name for a solver: its package, and the command that prints its version.
_BACK_ENDS = {
    "cbc": ("", "cbc -quit"),
    "cplex": ("cplex", "cplex -c quit"),
    "glpk": ("", "glpsol --version"),
    "gurobi": ("gurobipy", "gurobi_cl --version"),
    "highs": ("highspy", ""),
    "mosek": ("mosek", ""),
    "scip": ("pyscipopt", "scip --version"),
    "xpress": ("xpress", ""),
}


def package_versions(packages: Iterable[str]) -> Versions:
    """Of those that are installed."""
    found = {}
    for package in filter(None, packages):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def back_end_versions(name: str) -> Versions:
    """Of what stands behind Pyomo's solver `name`."""
    if (family := next((word for word in _BACK_ENDS if word in name), None)) is None:
        return package_versions([name]) | program_hash(name)
    package, command = _BACK_ENDS[family]
    return package_versions([package]) | _printed_version(command.split())


def program_hash(program: str) -> Versions:
    """Of a program on PATH, which may be rebuilt without a new version number."""
    path = shutil.which(program) if "/" not in program else None
    return {program: _hash_of([Path(path)])} if path else {}


def import_versions(modules: Iterable[str], folders: Sequence[Path]) -> Versions:
    """An installed package goes by its version, and one that is being worked on by its content."""
    found: Versions = {}
    for module in sorted({*modules} - sys.stdlib_module_names):
        if module == "clscbench":
            found[module] = source_hash(*solver_sources())
        elif locations := locations_of(module, folders):
            if is_installed(locations[0]):
                found |= package_versions([module]) or package_versions(
                    _distributions().get(module, [])
                )
            else:
                found[module] = _hash_of(file for path in locations for file in code_in(path))
    return found


def differences(ours: Versions, theirs: Versions) -> str:
    """Reads on from "a worker has"."""
    return ", and ".join(
        (f"{name} {theirs[name]}" if name in theirs else f"no {name}")
        + f" where you have {version}"
        for name, version in ours.items()
        if theirs.get(name) != version
    )


@cache
def source_hash(*parts: str) -> str:
    """Of some of clscbench's own folders and files."""
    paths = {path for part in parts for path in code_in(_PACKAGE / part) if path.suffix == ".py"}
    return _hash_of(sorted(paths))


@cache
def solver_sources() -> list[str]:
    """The folders and files of clscbench that decide what the built-in solvers do.

    Start from the solvers, problems and first plans that the kinds name, and follow every import.
    A module brings in its whole folder, since a plug-in may use its neighbours.
    """
    targets = [t for s in (*DECLARED, ANY_PYOMO) for t in (s.target, *s.specialists.values())]
    for kind in kinds():
        targets += filter(None, (f"kinds.{kind.name}", kind.problem, kind.is_big, kind.first_plan))
    waiting = [_PACKAGE.joinpath(*target.partition(":")[0].split(".")) for target in targets]
    seen, found = set[Path](), set[Path]()
    while waiting:
        if (module := waiting.pop()) not in seen:
            seen.add(module)
            file = module / "__init__.py" if module.is_dir() else module.with_suffix(".py")
            if file.is_file():
                found.add(file if file.parent == _PACKAGE else file.parent)
                waiting += _imports_of(file)
    return sorted(path.relative_to(_PACKAGE).as_posix() for path in found)


def _imports_of(file: Path) -> Iterator[Path]:
    """Where each name that it imports from clscbench would be if it were a module."""
    for source, names in _IMPORT.findall(file.read_text("utf-8")):
        dots = len(source) - len(source.lstrip("."))
        start = file.parents[dots - 1] if dots else _PACKAGE.parent
        for name in ("", *re.findall(r"[\w.]+", names)):
            if (path := start.joinpath(*f"{source}.{name}".split("."))).is_relative_to(_PACKAGE):
                yield path


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(packages_distributions())


def _hash_of(paths: Iterable[Path]) -> str:
    content = sha256()
    for path in paths:
        with suppress(OSError):
            content.update(path.read_bytes())
    return f"sha256:{content.hexdigest()[:12]}"


def _printed_version(command: list[str]) -> Versions:
    if not (command and shutil.which(command[0])):
        return {}
    with suppress(OSError, subprocess.SubprocessError):
        printed = subprocess.run(command, input=b"", capture_output=True, timeout=20, check=False)
        if number := re.search(rb"\d+(\.\d+)+", printed.stdout):
            return {command[0]: number[0].decode()}
    return program_hash(command[0])
