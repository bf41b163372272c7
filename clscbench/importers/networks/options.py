"""What a user can say about their tables."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, SupportsFloat

from clscbench.errors import InputError, unknown_name
from clscbench.importers.networks.roles import ROLES
from clscbench.importers.tables.headers import Role
from clscbench.importers.tables.reading import Dialect
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.toml_files import Settings
from clscbench.models.location.distances import MATRIX_HOLDS

MISSING_LINKS = ("forbid", "zero-diagonal", "mirror")
_NEED_A_MATRIX = (
    "whole_demand",
    "matrix_rows",
    "matrix_sheet",
    "matrix_by_position",
    "matrix_ignore",
    "missing_links",
)


@dataclass(frozen=True, eq=False)
class TableOptions:
    """The keyword arguments of `clscbench.load`. Each is also a flag and a key of a suite file."""

    sites: "Source | None" = None
    matrix: "Source | None" = None
    matrix_rows: str | None = None
    whole_demand: bool = False
    fixed_cost: float | None = None
    cost_per_distance: float = 1.0
    unit: str = "miles"
    radians: bool = False
    west_positive: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    sites_sheet: str | None = None
    matrix_sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    format: str | None = None
    demand: float | None = None
    demand_table: "Source | None" = None
    demand_sheet: str | None = None
    matrix_by_position: bool = False
    matrix_ignore: str | None = None
    """Labels separated by commas. A list of them is put in that form."""
    missing_links: str | None = None
    demand_scale: float | None = None
    fixed_cost_scale: float | None = None
    reverse_fixed_cost_scale: float | None = None
    saving_scale: float | None = None
    return_rate_scale: float | None = None
    capacity_scale: float | None = None
    reverse_capacity_scale: float | None = None
    matrix_holds: str | None = None

    def __post_init__(self) -> None:
        labels: object = self.matrix_ignore
        if isinstance(labels, list | tuple | set):
            object.__setattr__(self, "matrix_ignore", csv_line(labels))
        self._check_texts()
        self._check_numbers()
        if self.unit not in ("miles", "km"):
            raise unknown_name("unit", self.unit, ("miles", "km"))
        if self.matrix_rows not in (None, "customers", "sites"):
            raise unknown_name("--matrix-rows", str(self.matrix_rows), ("customers", "sites"))
        if self.missing_links not in (None, *MISSING_LINKS):
            raise unknown_name("--missing-links", str(self.missing_links), MISSING_LINKS)
        if self.matrix_holds not in (None, *MATRIX_HOLDS):
            raise unknown_name("--matrix-holds", str(self.matrix_holds), MATRIX_HOLDS)
        for name in _NEED_A_MATRIX:
            if self.matrix is None and getattr(self, name):
                raise InputError(f"{_flag(name)} needs --matrix FILE")
        joins_demand = self.demand_table is not None or self.demand_sheet is not None
        if self.demand is not None and joins_demand:
            raise InputError("give --demand, or --demand-table or --demand-sheet, but not both")
        columns = {role.strip().lower().replace("_", "-"): h for role, h in self.columns.items()}
        for role in columns.keys() - ROLES.keys():
            raise unknown_name("column role", role, ROLES)
        object.__setattr__(self, "columns", columns)

    def dialect(self, sheet: str | None) -> Dialect:
        return Dialect(sheet, self.encoding, self.decimal)

    def scale(self, role: Role) -> float | None:
        """The factor that the user has given for the column of `role`."""
        factor: float | None = getattr(self, f"{role.name.replace('-', '_')}_scale")
        return factor

    def _check_texts(self) -> None:
        for option in (option for option in fields(self) if option.type == str | None):
            if not isinstance(value := getattr(self, option.name), str | None):
                raise InputError(f"{option.name} must be text, not {value!r}")
        if not isinstance(self.columns, Mapping):
            raise InputError(f"columns must map roles to headers, not {self.columns!r}")

    def _check_numbers(self) -> None:
        scales = [option.name for option in fields(self) if option.name.endswith("_scale")]
        for name in ("fixed_cost", "cost_per_distance", "demand", *scales):
            value = getattr(self, name)
            if value is None:
                continue
            if not isinstance(value, SupportsFloat) or not 0 <= float(value) < math.inf:
                raise InputError(
                    f"{_flag(name)} must be a finite, non-negative number, not {value}"
                )
            if name in scales and not 1e-15 <= float(value) <= 1e15:
                raise InputError(f"{_flag(name)} must be from 1e-15 to 1e15, not {value}")


TABLE_KEYS = {option.name: str(option.type) for option in fields(TableOptions)}
KEYS_EXAMPLE = '{ file = "a.csv", fixed_cost = 100, columns = { demand = "Sales" } }'


def table_options(instance: Settings, folder: Path) -> dict[str, Any]:
    """From a table of a TOML file in `folder`."""
    kinds = {"float": float, "bool": bool, "Mapping": dict}
    options = {}
    for key in instance.values.keys() & TABLE_KEYS:
        annotation, value = TABLE_KEYS[key], instance.values[key]
        if not hasattr(value, "columns"):  # a DataFrame, in a study that is a dict
            value = instance.get(key, next((kinds[k] for k in kinds if k in annotation), str))
            value = folder / value if "Source" in annotation else value
        options[key] = value
    return options


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def csv_line(labels: Iterable[str]) -> str:
    csv.writer(line := io.StringIO(), lineterminator="").writerow(labels)
    return line.getvalue()
