"""The solvers of one benchmark: their labels, grids over their options, and no two confused."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, product
from pathlib import Path
from typing import Any

from clscbench.errors import InputError, require
from clscbench.solvers.built_in import BUILT_IN
from clscbench.solvers.options import grid_values, split_options
from clscbench.solvers.spec import SolverName, SolverSpec, solver_spec, with_options

Solvers = Sequence[SolverName] | Mapping[str, SolverName]
MAX_GRID = 1000


def lineup(solvers: Solvers, grids: Sequence[str] = (), folder: Path = Path()) -> list[SolverSpec]:
    if isinstance(solvers, Mapping):
        specs = [labelled(solver_spec(solver, folder), label) for label, solver in solvers.items()]
    else:
        specs = [named_solver(solver, folder) for solver in solvers]
    return specs + [spec for text in grids for spec in _written_grid(text, folder)]


def named_solver(solver: SolverName, folder: Path = Path()) -> SolverSpec:
    """As `solver_spec`, but text may start with a label: `Tabu=tabu.py:solve`."""
    if not isinstance(solver, str):
        return solver_spec(solver, folder)
    label, text = split_label(solver, folder)
    return labelled(solver_spec(text, folder), label)


def split_label(text: str, folder: Path = Path()) -> tuple[str | None, str]:
    match = re.fullmatch(r"([^=,:]+)=(.+)", text, re.DOTALL)
    is_a_file = os.path.isfile(folder / text.partition(":")[0])  # noqa: PTH113 (may be overlong)
    return (match[1].strip(), match[2].strip()) if match and not is_a_file else (None, text)


def labelled(spec: SolverSpec, label: str | None) -> SolverSpec:
    if label is None:
        return spec
    check_label(label, spec.name)
    return replace(spec, label=label, has_own_label=True)


def check_label(label: str, name: str) -> None:
    if not (isinstance(label, str) and label.strip() and label.isprintable()):
        raise InputError(f"the label of {name} must be one line of text, not {label!r}")
    if label in BUILT_IN and label != name:
        raise InputError(f"{label!r} is a built-in solver, so it cannot be the label of {name}")


def imported_name(label: str) -> str:
    """The name behind the label of runs that `import` has stored."""
    return f"imported:{label}"


def over_grid(spec: SolverSpec, axes: Mapping[str, Sequence[Any]]) -> list[SolverSpec]:
    """A solver for each combination of the options' values."""
    for option, values in axes.items():
        if not values:
            raise InputError(f"{spec.label}: the grid has no value for {option}")
    if (size := math.prod(map(len, axes.values()))) > MAX_GRID:
        raise InputError(f"{spec.label}: the grid has {size:,} points; the limit is {MAX_GRID:,}")
    points = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    return [with_options(spec, point) for point in points]


def told_apart(specs: Sequence[SolverSpec], held: dict[str, str]) -> dict[SolverSpec, SolverSpec]:
    """Each solver under a label that no other has. One that is named twice maps to one spec.

    `held` is the name behind each label that the folder has already, and gains the new ones.
    """

    def identity(spec: SolverSpec) -> tuple[str, str, str]:
        return spec.label if spec.has_own_label else "", spec.name, spec.digest

    apart: dict[tuple[str, str, str], SolverSpec] = {}
    taken: set[str] = set()
    for spec in sorted(specs, key=lambda spec: not spec.has_own_label):
        if identity(spec) in apart:
            continue
        if spec.has_own_label and spec.label in taken:
            raise InputError(f"two solvers have the label {spec.label!r}")
        if spec.has_own_label and held.get(spec.label) == imported_name(spec.label):
            raise InputError(f"{spec.label!r} labels imported runs in this folder. Choose another.")
        label = spec.label if spec.has_own_label else _free_label(spec, held, taken)
        taken.add(label)
        held[label] = spec.name
        apart[identity(spec)] = spec if label == spec.label else replace(spec, label=label)
    return {spec: apart[identity(spec)] for spec in specs}


def _free_label(spec: SolverSpec, held: dict[str, str], taken: set[str]) -> str:
    """The one that the folder knows it by, or else the plainest that is no other solver's."""
    known = sorted((label for label in held if held[label] == spec.name), key=spec.label.__ne__)
    for label in (*known, spec.label):
        if label not in taken and held.get(label, spec.name) == spec.name:
            return label
    if spec.label not in taken and spec.name not in taken | held.keys():
        return spec.name
    numbered = (f"{spec.label}#{number}" for number in count(2))
    return next(label for label in numbered if label not in taken | held.keys())


def _written_grid(text: str, folder: Path) -> list[SolverSpec]:
    require("grid", text, str, 'text, such as "lagrangian,step=[1,2]"')
    label, text = split_label(text, folder)
    name, written = split_options(text)
    axes = {option: grid_values(values) for option, values in written.items()}
    if not any(values.startswith("[") for values in written.values()):
        raise InputError(
            f"--grid {text}: list an option's values in brackets, as in lagrangian,step=[1,2]"
        )
    return over_grid(labelled(solver_spec(name, folder), label), axes)
