"""From what a user lists (suites, names, files and folders) to cases."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from clscbench.core.case import Case
from clscbench.core.kinds import Kind, imported, kinds
from clscbench.errors import InputError, unknown_name
from clscbench.importers.layouts.known_optima import SOLUTION_SUFFIXES
from clscbench.importers.tables.sources import Source
from clscbench.instances.built_in import is_built_in
from clscbench.instances.cities import CITY_SETS
from clscbench.kinds.grid import Grid
from clscbench.models.location.constraints import Constraints
from clscbench.models.location.instance import Instance, relabelled
from clscbench.models.location.validation import model_name
from clscbench.suites.built_in import SUITES

Target: TypeAlias = "Source | Instance | Mapping[str, Any] | Case"


def select(target: Target, grid: Grid, folder: Path = Path()) -> list[Case]:
    """The cases of one target. Relative paths start at `folder`."""
    if isinstance(target, Case):
        grid.refuse_for(target.instance.name)
        return [target]
    if isinstance(target, str) and target.lower() in SUITES:
        return _narrowed(target.lower(), grid)
    if not isinstance(target, str | os.PathLike) or (
        isinstance(target, str) and is_built_in(target)
    ):
        return _read(target, grid)
    path = folder / target
    if not (os.path.lexists(path) or path.suffix or len(Path(target).parts) > 1):
        hint = ", a generated instance such as euclidean-200, a file or a folder"
        raise unknown_name("instance or suite", str(target), [*SUITES, *CITY_SETS], hint)
    if not path.is_dir():
        return _read(path, grid)
    return [
        _renamed(case, (file.parent.relative_to(path) / case.instance.name).as_posix())
        if case.file
        else case
        for file in _instance_files(path)
        for case in _read(file, grid)
    ]


def kind_reading(source: object) -> Kind | None:
    """The last of the kinds that recognises it, since the first takes nearly anything."""
    readers = (kind for kind in reversed(kinds()) if kind.recognises)
    return next((kind for kind in readers if imported(kind.recognises)(source)), None)


def _read(source: object, grid: Grid) -> list[Case]:
    if (kind := kind_reading(source)) is None:
        raise InputError(f"{source}: this is not a study, and a suite file cannot list another")
    return [*imported(kind.read)(source, grid)]


def _narrowed(suite: str, grid: Grid) -> list[Case]:
    """A built-in suite has its own parameters: the grid filters it, and adds constraints."""
    wanted = {
        "model": [model_name(model) for model in grid.models],
        "mode": grid.modes,
        "alpha": grid.alpha,
        "beta": grid.beta,
        "gamma": grid.gamma,
    }
    cases = [
        case
        for case in SUITES[suite]()
        if all(not values or case.columns().get(name) in values for name, values in wanted.items())
    ]
    if not cases:
        raise InputError(f"the suite {suite} has no case with that model, mode and parameters")
    return [_constrained(case, limits) for case in cases for limits in grid.constraints] or [*cases]


def _constrained(case: Case, limits: Constraints) -> Case:
    if (constrained := case.constrained(limits)) is None:
        Grid(constraints=[limits]).refuse_for(case.instance.name)
    return constrained or case


def with_distinct_names(cases: Sequence[Case]) -> list[Case]:
    """Tell apart different instances that share a name, by their paths or else their hashes."""
    cases = _told_apart_by_path(cases)
    digests, hashes = defaultdict(set), defaultdict(set)
    for case in cases:
        digests[case.instance.name].add(case.instance.digest)
        if case.needs:  # then capacities count too
            hashes[case.instance.name, case.columns().get("variant")].add(case.data_hash)
    shared = {name for name in digests if len(digests[name]) > 1}
    shared |= {name for (name, _), found in hashes.items() if len(found) > 1}
    marks = {case.instance: case.data_hash for case in cases if case.instance.name in shared}
    renamed = {old: relabelled(old, name=f"{old.name}#{mark[:6]}") for old, mark in marks.items()}
    return [replace(c, instance=renamed[c.instance]) if c.instance in renamed else c for c in cases]


def _told_apart_by_path(cases: Sequence[Case]) -> list[Case]:
    """Rename the cases that have a `file`. Such a name outlasts an edit, so `compare` pairs it.

    Files in one folder get their suffixes. Others get as many of their folders as it takes.
    """
    owners = {
        case: (case.file.parent.resolve() / case.file.name, case.instance.name)
        for case in cases
        if case.file
    }
    names = {owner: Path(owner[1]) for owner in owners.values()}
    taken = {Path(case.instance.name) for case in cases if not case.file}
    in_folder = Counter((file.parent, name) for file, name in names)
    for (file, given), name in names.items():
        if in_folder[file.parent, given] > 1 or name in taken:
            has_suffix = name.name.startswith(file.name)  # as in model.py:build
            names[file, given] = name if has_suffix else name.with_name(file.name)
    while True:
        counts = Counter(names.values())
        longer = {
            (file, given): file.parts[-len(name.parts) - 1] / name
            for (file, given), name in names.items()
            if counts[name] > 1 and len(name.parts) < len(file.parts) - 1
        }
        if not longer:
            return [_renamed(c, names[owners[c]].as_posix()) if c.file else c for c in cases]
        names |= longer


def _renamed(case: Case, name: str) -> Case:
    return replace(case, instance=relabelled(case.instance, name=name))


def _instance_files(folder: Path) -> list[Path]:
    beside_mips = (".solu", ".sol", ".mst", ".dec")
    others = (*SOLUTION_SUFFIXES, *beside_mips, ".md", ".toml", ".py", ".pyc", ".json", ".pdf")
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and path.suffix.lower() not in others
        and path.stem.lower() not in ("readme", "license", "optima")
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    ]
    if not files:
        raise InputError(f"{folder}: there is no instance file in this folder")
    return files
