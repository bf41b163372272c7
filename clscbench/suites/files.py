"""A benchmark described in TOML. See docs/benchmarks.md."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from clscbench.benchmarks.bench import Suite
from clscbench.benchmarks.tasks import Conditions
from clscbench.errors import InputError
from clscbench.importers.networks.options import KEYS_EXAMPLE, TABLE_KEYS, table_options
from clscbench.importers.tables.toml_files import Settings
from clscbench.kinds.grid import Grid
from clscbench.models.location.constraints import (
    AXES,
    SITE_LISTS,
    Constraints,
    constraint_grid,
    laid_over,
)
from clscbench.solvers.lineup import labelled, named_solver, over_grid
from clscbench.solvers.spec import SolverSpec, with_options
from clscbench.suites.selection import kind_reading, select

_GRID_KEYS = ("models", "modes", "alpha", "beta", "gamma")
_RUN_KEYS = ("seeds", "time_limit", "memory_limit", "warm_up", "fresh_process", "one_core")
_CONSTRAINT_KEYS = tuple(option.name for option in fields(Constraints))


def read_suite(path: Path, overrides: Grid) -> Suite:
    """Whatever `overrides` sets replaces the file's own grid."""
    if kind_reading(path):  # a study, which is one case
        return Suite(select(path, overrides))
    settings = Settings.read(path)
    settings.allow(("instances", "solvers", *_RUN_KEYS, *_GRID_KEYS, *_CONSTRAINT_KEYS))
    with settings.blamed():
        given = {key: getattr(overrides, key) for key in _GRID_KEYS if getattr(overrides, key)}
        grid = replace(_grid(settings), **given)
        cases, common, flagged = [], _constraints(settings), overrides.table_options
        for number, entry in enumerate(settings.several("instances", str, dict), 1):
            table = entry if isinstance(entry, dict) else {"file": entry}
            instance = Settings.of(f"{path}, instance {number}", table)
            instance.allow(("file", *TABLE_KEYS, *_CONSTRAINT_KEYS))
            with instance.blamed(KEYS_EXAMPLE):
                limits = [
                    laid_over(flags, stated)
                    for stated in constraint_grid(common | _constraints(instance))
                    for flags in overrides.constraints or [Constraints()]
                ]
                reading = table_options(instance, path.parent)
                columns = {**reading.get("columns", {}), **(flagged.get("columns") or {})}
                reading |= flagged | ({"columns": columns} if columns else {})
                own_grid = replace(
                    grid, constraints=[*dict.fromkeys(limits)], table_options=reading
                )
                cases += select(instance.need("file", str), own_grid, path.parent)
        if not cases:
            raise InputError("'instances' is missing or empty")
        return Suite(
            cases,
            solvers=_solvers(settings, path.parent),
            seeds=settings.several("seeds", int),
            time_limit=settings.get("time_limit", float),
            memory_limit=settings.get("memory_limit", int),
            conditions=Conditions(
                settings.get("warm_up", float),
                settings.get("fresh_process", bool, default=False),
                settings.get("one_core", bool, default=False),
            ),
        )


def _solvers(settings: Settings, folder: Path) -> list[SolverSpec]:
    specs = []
    for number, entry in enumerate(settings.several("solvers", str, dict), 1):
        table = entry if isinstance(entry, dict) else {"solver": entry}
        solver = Settings.of(f"{settings.place}, solver {number}", table)
        solver.allow(("solver", "label", "options", "grid"))
        with solver.blamed():
            spec = named_solver(solver.need("solver", str), folder)
            spec = with_options(spec, solver.get("options", dict, default={}))
            grid = solver.get("grid", dict, default={})
            axes = {key: v if isinstance(v, list) else [v] for key, v in grid.items()}
            specs += over_grid(labelled(spec, solver.get("label", str)), axes)
    return specs


def _grid(settings: Settings) -> Grid:
    return Grid(
        models=settings.several("models", str),
        modes=[mode.lower() for mode in settings.several("modes", str)],
        alpha=settings.several("alpha", float),
        beta=settings.several("beta", float),
        gamma=settings.several("gamma", float),
    )


def _constraints(settings: Settings) -> dict[str, Any]:
    """As the flags give them: a list of numbers spans a grid, and a site goes by its name."""
    found: dict[str, Any] = {}
    for key in settings.values.keys() & {*_CONSTRAINT_KEYS}:
        if key in SITE_LISTS:
            found[key] = [*map(str, settings.several(key, str, int))]
        elif key.startswith("n_"):
            found[key] = settings.several(key, int, str)
        else:
            found[key] = settings.several(key, float) if key in AXES else settings.get(key, bool)
    return found
