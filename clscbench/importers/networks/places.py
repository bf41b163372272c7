"""One table of places: customers, candidate sites or both."""

import os
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from pathlib import Path

from clscbench.core.arrays import Floats
from clscbench.errors import InputError
from clscbench.importers.networks import point_files, roles
from clscbench.importers.networks.coordinates import read_degrees, read_plane
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.sheets import (
    Sheet,
    best_sheet,
    merit_as_customers,
    merit_as_sites,
    plays,
    sheets_of,
)
from clscbench.importers.networks.units import read_amounts
from clscbench.importers.tables.headers import Role
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.reading import read_table
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import InputTable
from clscbench.importers.tables.text import read_bytes
from clscbench.wording import unused_title

_KNOWN = (*roles.PLACE_ROLES, roles.SITE_NAME, *roles.OPTIONAL_ROLES)


class Places:
    """Reads columns by their role, and remembers which it read as what."""

    def __init__(self, table: InputTable, options: TableOptions, *, are_sites: bool) -> None:
        self.table, self._options = table, options
        self._name_role = roles.SITE_NAME if are_sites else roles.NAME
        self.path: Path | None = None
        """Of the table's file. None for a DataFrame, and for a file of points."""
        self.sheet: str | None = None
        self.other_sheets: list[Sheet] = []
        """Known only if the sheet was not named by the user."""
        self.read_as: dict[int, str] = {}
        self._skip_parameter_row()
        named = [column for _, column in table.candidates(roles.NAME)]
        if named and table.is_parted(min(named), max(named)):
            table.warnings.append(
                f"{table.source} was read as one table, but has names on both sides of an empty "
                "column. If it holds two tables, give each a sheet or a file of its own."
            )

    def __len__(self) -> int:
        return self.table.height

    def sheet_in(self, source: Source) -> str | None:
        """The sheet that these places came from, if `source` is the same workbook."""
        if self.path is None or not isinstance(source, str | os.PathLike):
            return None
        return self.sheet if self.path.resolve() == Path(source).resolve() else None

    def workbook(self, sheet_flag: str, file_flag: str) -> Path:
        """The workbook of these places, for a `sheet_flag` that came without its `file_flag`."""
        if self.path is None or not sheets_of(self.path):
            raise InputError(
                f"{self.table.source} is not a workbook, so {sheet_flag} needs {file_flag} FILE"
            )
        return self.path

    def find(self, role: Role) -> int | None:
        return self.table.find(role, self._options.columns.get(role.name))

    def title(self, role: Role) -> str:
        """The header of the column that has been read for `role`, if any."""
        read = (k for k, meaning in self.read_as.items() if meaning.split()[0] == role.name)
        return next((self.table.header[k] for k in read), "")

    def has_read(self, other: InputTable, column: int) -> bool:
        """Whether a column of another table is, cell for cell, one that was read here."""
        titled = (k for k in self.read_as if self.table.header[k] == other.header[column])
        return any(self.table.texts(k) == other.texts(column) for k in titled)

    def required(self, role: Role, otherwise: str = "") -> Floats:
        column = self.table.require(role, self._options.columns.get(role.name), otherwise)
        scale = self._options.scale(role)
        values, self.read_as[column] = read_amounts(self.table, column, role, scale)
        return values

    def optional(self, role: Role) -> Floats | None:
        column = self.find(role)
        return None if column is None or not any(self.table.texts(column)) else self.required(role)

    def points(self) -> tuple[Floats, bool] | None:
        """The coordinates, and whether they are on the globe rather than on a plane."""
        pairs = [(roles.LATITUDE, roles.LONGITUDE), (roles.X, roles.Y)]
        if (chosen := self._options.columns).keys() & {"x", "y"}:
            pairs.reverse()
        pair = next((p for p in pairs if any(self.find(role) is not None for role in p)), None)
        if pair is None:
            return None
        first, second = (self.table.require(role, chosen.get(role.name)) for role in pair)
        self.read_as |= {first: pair[0].name, second: pair[1].name}
        if pair[0] is roles.LATITUDE:
            return read_degrees(self.table, first, second, self._options), True
        return read_plane(self.table, first, second, self._options), False

    def name_columns(self) -> list[int]:
        chosen = self._options.columns.get(self._name_role.name)
        if chosen and (named := self.table.columns_named(chosen)):
            return named[:1]
        ranked = [column for _, column in self.table.candidates(self._name_role)]
        others = (*roles.PLACE_ROLES[1:], *roles.OPTIONAL_ROLES)
        if 0 in ranked or plays(self.table.header[0], others, self._options):
            return ranked
        return [*ranked, 0]

    def possible_names(self) -> set[str]:
        """Every case-folded name that another table could call these places by."""
        return {n.casefold() for k in self.name_columns() for n in self.table.texts(k)} - {""}

    def names(self, used_elsewhere: Collection[str] = ()) -> tuple[str, ...]:
        """Unique names, from the column that best matches the case-folded `used_elsewhere`."""
        columns = self.name_columns()
        if not columns:
            return tuple(map(self.table.place, range(len(self))))
        used = set(used_elsewhere)
        matches = {k: len({n.casefold() for n in self.table.texts(k)} & used) for k in columns}
        column, *others = sorted(columns, key=lambda k: -matches[k])
        names = self.table.texts(column)
        if "" in names:
            raise self.table.error(names.index(""), column, "the name is empty")
        self.read_as[column] = "name"
        if len(set(names)) == len(names):
            return tuple(names)
        return self._told_apart(column, others, in_matrix=matches[column] > 0)

    def _told_apart(self, column: int, others: list[int], *, in_matrix: bool) -> tuple[str, ...]:
        """Unique names for a `column` with repeats. The `others` are columns of names too."""
        table, names = self.table, self.table.texts(column)
        if copied := first_repeat(zip(*table.columns, strict=True)):
            earlier, later = copied
            cause = f"duplicate name {names[later]!r}: the whole of {table.place(earlier)} again"
            raise table.error(later, column, f"{cause}. Remove one, or merge the two.")
        earlier, later = first_repeat(names) or (0, 0)
        cause = f"duplicate name {names[later]!r}, also in {table.place(earlier)}"
        if in_matrix:
            cause += ", so the matrix cannot tell them apart. Rename one in both files."
            cure = "If the matrix is wide and in the same order, add --matrix-by-position."
            raise table.error(later, column, f"{cause} {cure}")
        counts = Counter(names)

        def qualified(qualifiers: Iterable[str]) -> tuple[str, ...]:
            pairs = zip(names, qualifiers, strict=True)
            return tuple(f"{n} ({q})" if counts[n] > 1 else n for n, q in pairs)

        for qualifier in [*(k for _, k in table.candidates(roles.REGION)), *others]:
            if not first_repeat(unique := qualified(table.texts(qualifier))):
                self.read_as[qualifier] = "telling equal names apart"
                return unique
        unique = qualified(map(table.place, range(len(names))))
        if first_repeat(unique):
            raise table.error(later, column, f"{cause}. Rename one.")
        repeated = sum(count for count in counts.values() if count > 1)
        table.warn(
            f"{repeated:,} places share a name with another. Each is kept as a place of its own, "
            f"such as {unique[earlier]!r} and {unique[later]!r}."
        )
        return unique

    def other_columns(self, names: Sequence[str]) -> dict[str, dict[str, str]]:
        """The ids and other columns that are no part of the model, by header and then by name."""
        others: dict[str, dict[str, str]] = {}
        for k, title in enumerate(self.table.header):
            is_used = self.read_as.get(k, "").partition(" ")[0] in roles.ROLES
            if not is_used and any(texts := self.table.texts(k)):
                header = unused_title(title or f"column {k + 1}", others)
                others[header] = dict(zip(names, texts, strict=True))
        return others

    def _skip_parameter_row(self) -> None:
        """Some workbooks keep parameters or units under the header, in a row that is no place."""
        columns = [k for r in (roles.LATITUDE, roles.X) for _, k in self.table.candidates(r)]
        names = self.name_columns()
        first = self.table.row(0)
        if len(self) > 1 and columns and names and all(first[k] == "" for k in columns + names):
            self.table.skip_row(0, "it has neither a name nor coordinates")


def read_places(source: Source, options: TableOptions, customers: Places | None = None) -> Places:
    """Read a table, a workbook, GeoJSON points or a DataFrame.

    Given the `customers`, it reads the sites, and the customers' sheet is the last choice.
    """
    are_sites = customers is not None
    sheet = options.sites_sheet if are_sites else options.sheet

    def recognise(title: str) -> bool:
        return plays(title, _KNOWN, options)

    def merit(candidate: Sheet) -> tuple[int, ...]:
        if customers is None:
            return merit_as_customers(candidate, options)
        return merit_as_sites(candidate, options, customers.sheet_in(source))

    if not isinstance(source, str | os.PathLike):
        table = read_table(source, recognise, options.dialect(sheet))
        return Places(table, options, are_sites=are_sites)
    path = Path(source)
    if point_files.looks_like_json(data := read_bytes(path)):
        return Places(*point_files.read_geojson(path, data, options), are_sites=are_sites)
    sheets = sheets_of(path) if sheet is None else []
    if sheets:
        sheet = best_sheet(sheets, merit, "--sites-sheet" if are_sites else "--sheet")
    table = read_table(path, recognise, options.dialect(sheet))
    if not any(map(recognise, table.header)):
        _refuse_row_of_data(table)
    places = Places(table, options, are_sites=are_sites)
    places.path, places.sheet = path, sheet
    places.other_sheets = [other for other in sheets if other.name != sheet]
    return places


def _refuse_row_of_data(table: InputTable) -> None:
    """Naming its cells with --column would lose the first place."""
    if sum(bool(readings(title)) and not title.isdecimal() for title in table.header) > 1:
        raise InputError(
            f"{table.source} has no header: its first row is {table.listing()}. "
            "Add a row of titles such as name, latitude, longitude and demand."
        )


def first_repeat(values: Iterable[Hashable]) -> tuple[int, int] | None:
    """The two positions of the first value that comes again."""
    seen: dict[Hashable, int] = {}
    for position, value in enumerate(values):
        if seen.setdefault(value, position) != position:
            return seen[value], position
    return None
