"""What a user can say about their tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from clscbench.errors import InputError, unknown_name
from clscbench.instances.roles import ROLES
from clscbench.tables.reading import Dialect, Source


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

    def __post_init__(self) -> None:
        for name in ("fixed_cost", "cost_per_distance"):
            value = getattr(self, name)
            if value is not None and not (math.isfinite(value) and value >= 0):
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} must be a finite, non-negative number, not {value}")
        if self.unit not in ("miles", "km"):
            raise unknown_name("unit", self.unit, ("miles", "km"))
        if self.matrix_rows not in (None, "customers", "sites"):
            raise unknown_name("--matrix-rows", str(self.matrix_rows), ("customers", "sites"))
        if self.matrix is None and (self.whole_demand or self.matrix_rows or self.matrix_sheet):
            raise InputError("--whole-demand, --matrix-rows and --matrix-sheet need --matrix")
        columns = {role.strip().lower().replace("_", "-"): h for role, h in self.columns.items()}
        for role in columns.keys() - ROLES.keys():
            raise unknown_name("column role", role, ROLES)
        object.__setattr__(self, "columns", columns)

    def dialect(self, sheet: str | None) -> Dialect:
        return Dialect(sheet, self.encoding, self.decimal)
