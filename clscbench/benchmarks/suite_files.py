"""A benchmark described in TOML. See docs/benchmarks.md."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from clscbench.benchmarks.selection import Grid, select
from clscbench.benchmarks.solvers.spec import SolverSpec, solver_spec
from clscbench.benchmarks.tasks import Case
from clscbench.errors import InputError
from clscbench.instances.options import TableOptions
from clscbench.tables.toml_files import Settings

_GRID_KEYS = ("models", "modes", "alpha", "beta", "gamma")
_TABLE_KEYS = [option.name for option in fields(TableOptions)]
_KIND_OF = {"fixed_cost": float, "cost_per_distance": float, "columns": dict} | dict.fromkeys(
    ("whole_demand", "radians", "west_positive"), bool
)


@dataclass(frozen=True)
class Suite:
    cases: list[Case]
    solvers: list[SolverSpec] = field(default_factory=list)
    seeds: list[int] = field(default_factory=list)
    time_limit: float | None = None
    memory_limit: int | None = None


def read_suite(path: Path, overrides: Grid) -> Suite:
    """Whatever `overrides` sets replaces the file's own grid."""
    settings = Settings.read(path)
    settings.allow(("instances", "solvers", "seeds", "time_limit", "memory_limit", *_GRID_KEYS))
    with settings.blamed():
        given = {key: getattr(overrides, key) for key in _GRID_KEYS if getattr(overrides, key)}
        grid = replace(_grid(settings), **given)
        cases = []
        for number, entry in enumerate(settings.several("instances", str, dict), 1):
            table = entry if isinstance(entry, dict) else {"file": entry}
            instance = Settings.of(f"{path}, instance {number}", table)
            instance.allow(("file", *_TABLE_KEYS))
            with instance.blamed():
                own_grid = replace(grid, table_options=_table_options(instance, path.parent))
                cases += select(instance.need("file", str), own_grid, path.parent)
        if not cases:
            raise InputError("'instances' is missing or empty")
        return Suite(
            cases,
            solvers=[solver_spec(name, path.parent) for name in settings.several("solvers", str)],
            seeds=settings.several("seeds", int),
            time_limit=settings.get("time_limit", float),
            memory_limit=settings.get("memory_limit", int),
        )


def _grid(settings: Settings) -> Grid:
    return Grid(
        models=settings.several("models", str),
        modes=[mode.lower() for mode in settings.several("modes", str)],
        alpha=settings.several("alpha", float),
        beta=settings.several("beta", float),
        gamma=settings.several("gamma", float),
    )


def _table_options(instance: Settings, folder: Path) -> dict[str, Any]:
    keys = instance.values.keys() - {"file"}
    options = {key: instance.get(key, _KIND_OF.get(key, str)) for key in keys}
    return options | {key: folder / options[key] for key in keys & {"sites", "matrix"}}
