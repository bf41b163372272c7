"""One table of places: customers, candidate sites or both."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from clscbench.instances import roles
from clscbench.instances.coordinates import read_degrees
from clscbench.instances.options import TableOptions
from clscbench.models.arrays import Floats
from clscbench.tables.headers import Role, words
from clscbench.tables.reading import Source, read_table
from clscbench.tables.table import Table


class Places:
    """Reads columns by their role, and remembers which it read as what."""

    def __init__(self, table: Table, options: TableOptions, name_role: Role = roles.NAME) -> None:
        self.table, self._options, self._name_role = table, options, name_role
        self._read_as: dict[int, str] = {}
        self._skip_parameter_row()

    @classmethod
    def read(
        cls, source: Source, options: TableOptions, sheet: str | None, name_role: Role = roles.NAME
    ) -> "Places":
        chosen = {words(header) for header in options.columns.values()}
        known = (*roles.PLACE_ROLES, *roles.OPTIONAL_ROLES)

        def recognise(title: str) -> bool:
            return words(title) in chosen or any(role.rank(title) is not None for role in known)

        return cls(read_table(source, recognise, options.dialect(sheet)), options, name_role)

    def __len__(self) -> int:
        return len(self.table.rows)

    def find(self, role: Role) -> int | None:
        return self.table.find(role, self._options.columns.get(role.name))

    def required(self, role: Role, otherwise: str = "") -> Floats:
        column = self.table.require(role, self._options.columns.get(role.name), otherwise)
        self._read_as[column] = role.name
        values, title = self.table.numbers(column), words(self.table.header[column]).split()
        typed_as_percent = any("%" in text for text in self.table.texts(column))
        if role is roles.RETURN_RATE and {"percent", "pct"} & set(title) and not typed_as_percent:
            self._read_as[column] += " in percent"
            return values / 100
        if scale := {"thousand", "thousands", "million", "millions", "billion", "k"} & set(title):
            self.table.warnings.append(
                f"{self.table.source}: {self.table.header[column]!r} is used as it stands, not "
                f"multiplied by a {min(scale)}. Set --cost-per-distance to match that unit."
            )
        return values

    def optional(self, role: Role) -> Floats | None:
        column = self.find(role)
        return None if column is None or not any(self.table.texts(column)) else self.required(role)

    def points(self) -> tuple[Floats, bool] | None:
        """The coordinates, and whether they are on the globe rather than on a plane."""
        pairs = [(roles.LATITUDE, roles.LONGITUDE), (roles.X, roles.Y)]
        if self._options.columns.keys() & {"x", "y"}:
            pairs.reverse()
        for pair in pairs:
            if any(self.find(role) is not None for role in pair):
                chosen = self._options.columns
                first, second = (self.table.require(r, chosen.get(r.name)) for r in pair)
                self._read_as |= {first: pair[0].name, second: pair[1].name}
                if pair[0] is roles.LATITUDE:
                    return read_degrees(self.table, first, second, self._options), True
                plane = [self.table.numbers(k, signed=True) for k in (first, second)]
                return np.column_stack(plane), False
        return None

    def name_columns(self) -> list[int]:
        chosen = self._options.columns.get(self._name_role.name)
        if chosen and (named := self.table.columns_named(chosen)):
            return named[:1]
        ranked = [column for _, column in self.table.candidates(self._name_role)]
        unread = [k for k in (0,) if k not in ranked and not self._has_other_role(k)]
        return ranked + unread

    def names(self, used_elsewhere: Collection[str] = ()) -> tuple[str, ...]:
        """Unique names, from the column that best matches the case-folded `used_elsewhere`."""
        columns = self.name_columns()
        if not columns:
            return tuple(f"row {number}" for number in self.table.row_numbers)
        columns.sort(
            key=lambda k: -len({n.casefold() for n in self.table.texts(k)} & {*used_elsewhere})
        )
        column, names = columns[0], self.table.texts(columns[0])
        if "" in names:
            raise self.table.error(names.index(""), column, "the name is empty")
        self._read_as[column] = "name"
        counts = Counter(names)
        if len(counts) == len(names):
            return tuple(names)
        regions = [k for _, k in self.table.candidates(roles.REGION)]
        for qualifier in [] if used_elsewhere else regions + columns[1:]:
            pairs = zip(names, self.table.texts(qualifier), strict=True)
            qualified = tuple(f"{n} ({q})" if counts[n] > 1 else n for n, q in pairs)
            if len(set(qualified)) == len(names):
                self._read_as[qualifier] = "telling equal names apart"
                return qualified
        first_rows: dict[str, int] = {}
        row = next(k for k, name in enumerate(names) if first_rows.setdefault(name, k) != k)
        earlier = self.table.row_numbers[first_rows[names[row]]]
        raise self.table.error(row, column, f"duplicate name {names[row]!r}, also in row {earlier}")

    def summary(self) -> str:
        header = self.table.header
        read = ", ".join(f"{header[k]!r} as {role}" for k, role in sorted(self._read_as.items()))
        unused = [repr(t) for k, t in enumerate(header) if t and k not in self._read_as]
        return f"{self.table.source}: read {read}." + (
            f" Not used: {', '.join(unused)}." if unused else ""
        )

    def _has_other_role(self, column: int) -> bool:
        title = self.table.header[column]
        others = (*roles.PLACE_ROLES[1:], *roles.OPTIONAL_ROLES)
        chosen = {words(header) for header in self._options.columns.values()}
        return words(title) in chosen or any(role.rank(title) is not None for role in others)

    def _skip_parameter_row(self) -> None:
        """Some workbooks keep parameters or units under the header, in a row that is no place."""
        columns = [k for r in (roles.LATITUDE, roles.X) for _, k in self.table.candidates(r)]
        names = self.name_columns()
        first = self.table.rows[0]
        if len(self) > 1 and columns and names and all(first[k] == "" for k in columns + names):
            self.table.skip_row(0, "it has neither a name nor coordinates")
