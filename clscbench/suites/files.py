"""A benchmark described in TOML. See docs/benchmarks.md."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from clscbench.benchmarks.tasks import Case, Conditions
from clscbench.errors import InputError
from clscbench.instances.options import TableOptions
from clscbench.readers.toml_files import Settings
from clscbench.solvers.lineup import labelled, named_solver, over_grid
from clscbench.solvers.spec import SolverSpec, with_options
from clscbench.suites.selection import Grid, select

_GRID_KEYS = ("models", "modes", "alpha", "beta", "gamma")
_RUN_KEYS = ("seeds", "time_limit", "memory_limit", "warm_up", "fresh_process", "one_core")
_TABLE_TYPES = {option.name: str(option.type) for option in fields(TableOptions)}


@dataclass(frozen=True)
class Suite:
    cases: list[Case]
    solvers: list[SolverSpec] = field(default_factory=list)
    seeds: Sequence[int] = ()
    time_limit: float | None = None
    memory_limit: int | None = None
    conditions: Conditions = field(default_factory=Conditions)


def read_suite(path: Path, overrides: Grid) -> Suite:
    """Whatever `overrides` sets replaces the file's own grid."""
    settings = Settings.read(path)
    settings.allow(("instances", "solvers", *_RUN_KEYS, *_GRID_KEYS))
    with settings.blamed():
        given = {key: getattr(overrides, key) for key in _GRID_KEYS if getattr(overrides, key)}
        grid = replace(_grid(settings), **given)
        cases = []
        for number, entry in enumerate(settings.several("instances", str, dict), 1):
            table = entry if isinstance(entry, dict) else {"file": entry}
            instance = Settings.of(f"{path}, instance {number}", table)
            instance.allow(("file", *_TABLE_TYPES))
            with instance.blamed():
                own_grid = replace(grid, table_options=_table_options(instance, path.parent))
                cases += _cases(instance.need("file", str), own_grid, path.parent)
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


def _cases(target: str, grid: Grid, folder: Path) -> list[Case]:
    """A reader advises flags, which do not reach a suite file's instances."""
    try:
        return select(target, grid, folder)
    except InputError as error:
        if " --" not in str(error):
            raise
        raise InputError(
            f"{str(error).rstrip('.')}. In a suite file, write each flag as a key of the instance, "
            'as in { file = "a.csv", fixed_cost = 100, columns = { demand = "Sales" } }.'
        ) from error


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


def _table_options(instance: Settings, folder: Path) -> dict[str, Any]:
    kinds = {"float": float, "bool": bool, "Mapping": dict}
    options = {}
    for key in instance.values.keys() - {"file"}:
        annotation = _TABLE_TYPES[key]
        value = instance.get(key, next((kinds[k] for k in kinds if k in annotation), str))
        options[key] = folder / value if "Source" in annotation else value
    return options
