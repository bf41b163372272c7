"""Distance and cost matrices, wide or long, matched to places by name."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from clscbench.errors import InputError
from clscbench.instances import roles
from clscbench.instances.options import TableOptions
from clscbench.models.arrays import Floats, check_size
from clscbench.tables.headers import Role
from clscbench.tables.numbers import readings
from clscbench.tables.reading import Source, read_table
from clscbench.tables.table import NO_VALUE, Table

_LINK_ROLES = (roles.LINK_CUSTOMER, roles.LINK_SITE, roles.LINK_END, roles.LINK_VALUE)


@dataclass(frozen=True)
class Matrix:
    """Values by two sets of labels; infinite where the file has no link."""

    table: Table
    rows: dict[str, str]
    """Each label, with the place in the file where it first stands."""
    columns: dict[str, str]
    values: Floats
    rows_are: str | None
    """"customers" or "sites", if the headers say so."""

    def transposed(self) -> "Matrix":
        return Matrix(self.table, self.columns, self.rows, self.values.T, None)

    def labels(self) -> set[str]:
        return {label.casefold() for label in (*self.rows, *self.columns)}

    def with_customers_in_rows(self, customers: Sequence[str], rows_are: str | None) -> "Matrix":
        known = {name.casefold() for name in customers}
        in_rows, in_columns = (
            sum(label.casefold() in known for label in labels)
            for labels in (self.rows, self.columns)
        )
        if rows_are is None and in_rows != in_columns:
            rows_are = self.rows_are if min(in_rows, in_columns) else None
            rows_are = rows_are or ("customers" if in_rows > in_columns else "sites")
        rows_are = rows_are or self.rows_are
        if rows_are is None and in_rows and not self._is_symmetric():
            self.table.warnings.append(
                f"{self.table.source} is not symmetric, and its rows (or first names) were read as "
                "the customers. If they are the sites, add --matrix-rows sites."
            )
        return self.transposed() if rows_are == "sites" else self

    def arranged(self, customers: Sequence[str], sites: Sequence[str]) -> Floats:
        """Customers × sites, for a matrix that has customers in its rows."""
        cost = np.full((len(customers), len(sites)), np.inf)
        rows = self._positions(self.rows, customers, "customer")
        cost[np.ix_(rows, self._positions(self.columns, sites, "site"))] = self.values
        missing = np.isinf(cost)
        if (stranded := np.flatnonzero(missing.all(axis=1))).size:
            raise InputError(
                f"{self.table.source}: no site can serve customer {customers[stranded[0]]!r}, "
                "which has no link here"
            )
        if missing.any():
            i, j = np.unravel_index(missing.argmax(), missing.shape)
            self.table.warnings.append(
                f"{self.table.source} lacks {missing.sum():,} of {missing.size:,} links, such as "
                f"{sites[j]!r} to {customers[i]!r}. They are forbidden."
            )
        return cost

    def _is_symmetric(self) -> bool:
        if self.rows.keys() != self.columns.keys():
            return False
        position = {label: k for k, label in enumerate(self.columns)}
        square = self.values[:, [position[label] for label in self.rows]]
        return bool(np.array_equal(square, square.T))

    def _positions(self, labels: dict[str, str], names: Sequence[str], kind: str) -> list[int]:
        exact = {name: k for k, name in enumerate(names)}
        folded = {name.casefold(): k for name, k in exact.items()}
        found: dict[int, str] = {}
        for label, place in labels.items():
            k = exact.get(label, folded.get(label.casefold()))
            if k is None or k in found:
                cause = f"is not the name of a {kind}" if k is None else f"repeats {found[k]!r}"
                raise InputError(f"{self.table.source}, {place}: {label!r} {cause}")
            found[k] = label
        return list(found)


def read_matrix(source: Source, names: Collection[str], options: TableOptions) -> Matrix:
    """`names` are the case-folded names that places could go by."""

    def recognise(title: str) -> bool:
        chosen = title == options.columns.get(roles.LINK_VALUE.name)
        linking = any(role.rank(title) is not None for role in _LINK_ROLES)
        return chosen or linking or title.casefold() in names

    table = read_table(
        source, recognise, options.dialect(options.matrix_sheet), first_wide_row=True
    )
    ends = _link_ends(table, names)
    return _read_long(table, ends, options) if ends else _read_wide(table, names)


def _link_ends(table: Table, names: Collection[str]) -> list[int]:
    """The two name columns of a long table, or none if the table is wide."""
    if len(table.header) == 3 and not any(title.casefold() in names for title in table.header):
        firsts, seconds = table.texts(0), table.texts(1)
        if len(set(firsts)) < len(firsts) and all(name.casefold() in names for name in seconds):
            return [0, 1]
    titled = [
        k
        for k, title in enumerate(table.header)
        if title.casefold() not in names
        and roles.LINK_VALUE.rank(title) is None
        and any(role.rank(title) is not None for role in _LINK_ROLES[:3])
    ]
    by_content = [k for k in titled if any(t.casefold() in names for t in table.texts(k))]
    has_value = len(table.header) == 3 or bool(table.candidates(roles.LINK_VALUE))
    ends = titled if len(titled) == 2 else by_content
    is_long = len(ends) == 2 and has_value and table.header[-1].casefold() not in names
    return ends if is_long and (len(by_content) == 2 or table.candidates(roles.LINK_VALUE)) else []


def _read_long(table: Table, ends: list[int], options: TableOptions) -> Matrix:
    others = [k for k in range(len(table.header)) if k not in ends]
    chosen = options.columns.get(roles.LINK_VALUE.name)
    column = others[0] if len(others) == 1 else table.require(roles.LINK_VALUE, chosen)
    firsts, seconds = (_one_spelling(table.texts(k)) for k in ends)
    rows, columns = (_labels(table, labels) for labels in (firsts, seconds))
    check_size(len(rows), len(columns), table.source)
    row_of, column_of = ({label: k for k, label in enumerate(side)} for side in (rows, columns))
    values = np.full((len(rows), len(columns)), np.nan)
    for row, value in enumerate(table.numbers(column, empty=np.inf)):
        link = row_of[firsts[row]], column_of[seconds[row]]
        if not np.isnan(values[link]) and values[link] != value:
            cause = f"a second, different value for {firsts[row]!r} and {seconds[row]!r}"
            raise table.error(row, column, cause)
        values[link] = value
    values[np.isnan(values)] = np.inf
    return Matrix(table, rows, columns, values, _rows_are(*(table.header[k] for k in ends)))


def _read_wide(table: Table, names: Collection[str]) -> Matrix:
    filled = [k for k, title in enumerate(table.header) if title or any(table.texts(k))]
    others = [k for k in filled if table.header[k].casefold() not in names] or filled
    wordy = [k for k in others if _holds_words(table, k)]
    start = max(
        wordy or others[:1], key=lambda k: sum(t.casefold() in names for t in table.texts(k))
    )
    for k in set(wordy) - {start}:
        table.warnings.append(f"{table.source}: the column {table.header[k]!r} was not used.")
    labels = table.texts(start)
    rows = _labels(table, labels)
    if len(rows) < len(labels):
        row = next(k for k, label in enumerate(labels) if rows[label] != _row_place(table, k))
        raise table.error(row, start, f"duplicate name {labels[row]!r}")
    used = [k for k in filled if k != start and k not in wordy]
    columns = {table.header[k]: f"header, column {k + 1}" for k in used}
    if len(columns) < len(used) or "" in columns:
        raise InputError(f"{table.source}: a name in the header is empty or repeated")
    check_size(len(rows), len(columns), table.source)
    values = np.column_stack([table.numbers(k, empty=np.inf) for k in used])
    return Matrix(table, rows, columns, values, _rows_are(table.header[start], ""))


def _holds_words(table: Table, column: int) -> bool:
    texts = [text for text in table.texts(column)[:50] if text.casefold() not in NO_VALUE]
    return bool(texts) and not any(map(readings, texts))


def _one_spelling(labels: list[str]) -> list[str]:
    first: dict[str, str] = {}
    return [first.setdefault(label.casefold(), label) for label in labels]


def _labels(table: Table, labels: list[str]) -> dict[str, str]:
    places: dict[str, str] = {}
    for row, label in enumerate(labels):
        if not label:
            raise InputError(f"{table.source}, {_row_place(table, row)}: a name is empty")
        if label not in places:
            places[label] = _row_place(table, row)
    return places


def _row_place(table: Table, row: int) -> str:
    return f"row {table.row_numbers[row]}"


def _rows_are(row_title: str, column_title: str) -> str | None:
    def says(role: Role, title: str) -> bool:
        return role.rank(title) is not None

    customers = says(roles.LINK_CUSTOMER, row_title) or says(roles.LINK_SITE, column_title)
    sites = says(roles.LINK_SITE, row_title) or says(roles.LINK_CUSTOMER, column_title)
    return None if customers == sites else "customers" if customers else "sites"
