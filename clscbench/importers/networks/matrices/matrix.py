"""A matrix as its file has it, before it is matched to places, and what it says that it holds."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.tables.headers import Role
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.table import NO_VALUE, InputTable, as_text
from clscbench.models.location.distances import UNKNOWN

_INFINITE = ("inf", "∞")

_MONEY = Role(
    "costs",
    (
        "costs?(?! cent)|prices?|rates?|tariffs?|fares?|fees?|charges?|[a-z]*kosten|preise?|tarifs?"
        "|cost[oe]s?|couts?|euros?|dollars?|eur|usd|gbp|chf|sek|nok|dkk|pln|inr|jpy|cny|cad|aud",
    ),
)
_LENGTHS = (
    Role("km", ("kms?|kilomet(er|re)s?",)),
    Role("miles", ("miles?|mi|mileage",)),
    Role("metres", ("met(er|re)s?|dist(ances?)? m",)),
    Role("distances", ("distances?|dist|length|entfernung(en)?|distanz(en)?|distancias?",)),
)
_NEITHER = Role(
    UNKNOWN, ("times?|durations?|minutes|hours|seconds|co 2|(mins?|freight)(?! (dist|km|mile))",)
)


def union(*positions: Ints) -> Ints:
    """Each position once, in order. `np.unique` hashes them, which takes many times as long."""
    ordered = np.sort(np.concatenate(positions))
    return ordered[np.diff(ordered, prepend=-1) > 0]


class Entries(NamedTuple):
    """Each pair of a row and a column comes at most once."""

    shape: tuple[int, int]
    row: Ints
    column: Ints
    value: Floats

    @property
    def positions(self) -> Ints:
        """In the whole matrix, row by row."""
        return self.row * self.shape[1] + self.column

    def transpose(self) -> "Entries":
        return Entries((self.shape[1], self.shape[0]), self.column, self.row, self.value)

    def moved(self, rows: Ints, columns: Ints, shape: tuple[int, int]) -> "Entries":
        """To where `rows` and `columns` send them. One that is sent to -1 is left out."""
        row, column = rows[self.row], columns[self.column]
        kept = (row >= 0) & (column >= 0)
        return Entries(shape, row[kept], column[kept], self.value[kept])

    def at(self, positions: Ints) -> Floats:
        """NaN where there is none. `positions` are in order, and include those of all entries."""
        values = np.full(len(positions), np.nan)
        values[np.searchsorted(positions, self.positions)] = self.value
        return values

    def is_symmetric(self) -> bool:
        other = self.transpose()
        positions = union(self.positions, other.positions)
        return np.array_equal(self.at(positions), other.at(positions), equal_nan=True)


@dataclass(frozen=True)
class Matrix:
    """Values by two sets of labels: NaN where the file has none, infinite where it says so."""

    table: InputTable
    rows: dict[str, str]
    """Each label, with the place in the file where it first stands."""
    columns: dict[str, str]
    values: Floats | Entries
    rows_are: str | None
    """"customers" or "sites", if the headers say so."""
    notes: tuple[str, ...]
    heading: str = ""
    """The title of its values and the first few of them, which may name a unit or a currency."""

    @property
    def is_long(self) -> bool:
        return isinstance(self.values, Entries)

    def transposed(self) -> "Matrix":
        values = self.values.transpose()
        return replace(self, rows=self.columns, columns=self.rows, values=values, rows_are=None)

    def labels(self) -> set[str]:
        return {label.casefold() for label in (*self.rows, *self.columns)}

    def is_symmetric(self) -> bool:
        position = {label.casefold(): k for k, label in enumerate(self.columns)}
        rows = [label.casefold() for label in self.rows]
        if set(rows) != position.keys():
            return False
        if isinstance(self.values, Entries):
            places = np.array([position[label] for label in rows]), np.arange(len(rows))
            return self.values.moved(*places, self.values.shape).is_symmetric()
        square = self.values[:, [position[label] for label in rows]]
        return bool(np.array_equal(square, square.T, equal_nan=True))


def link_values(table: InputTable, column: int) -> Floats:
    values = table.numbers(column, empty=np.nan)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if str(table.columns[column][row]).casefold() in _INFINITE:
            values[row] = np.inf
    return values


def heading_of(table: InputTable, title: int, column: int) -> str:
    """The header of the column `title`, and the top cells of a `column` of values."""
    return " ".join([table.header[title], *map(as_text, table.columns[column][:5])])


def first_places(table: InputTable, labels: Sequence[str]) -> dict[str, str]:
    """For the label of each row, where it first stands."""
    rows = np.unique(numbered(labels), return_index=True)[1].tolist()
    places = {labels[row]: table.place(row) for row in rows}
    if "" in places:
        raise InputError(f"{table.source}, {places['']}: a name is empty")
    return places


def numbered(labels: Sequence[str]) -> Ints:
    """A number for each label, from 0, in the order in which they first come."""
    number = {label: k for k, label in enumerate(dict.fromkeys(labels))}
    return np.fromiter(map(number.__getitem__, labels), np.int64, len(labels))


def count_pairs(firsts: Sequence[str], seconds: Sequence[str]) -> int:
    """How many different pairs the two columns hold."""
    return len(union(numbered(firsts) * len(seconds) + numbered(seconds)))


def what_rows_are(row_title: str, column_title: str) -> str | None:
    customers = roles.LINK_CUSTOMER.fits(row_title) or roles.LINK_SITE.fits(column_title)
    sites = roles.LINK_SITE.fits(row_title) or roles.LINK_CUSTOMER.fits(column_title)
    return None if customers == sites else "customers" if customers else "sites"


def is_word(text: str) -> bool:
    """Neither a number nor a way to write that there is none."""
    return text.casefold() not in NO_VALUE and not readings(text)


def is_counting(texts: Sequence[str]) -> bool:
    """0, 1, 2, … or 1, 2, 3, …"""
    return any(all(text == str(k) for k, text in enumerate(texts, first)) for first in (0, 1))


def what_it_holds(matrix: Matrix, options: TableOptions) -> str | None:
    """A value for `Instance.matrix_holds`, or None if nothing tells."""
    said = _said_by(matrix.heading)
    if said != "costs" and roles.NO_DISTANCE.fits(matrix.heading):
        said = UNKNOWN
    if options.whole_demand and said != "costs":  # even a header in km may stand over tonne-km
        return None
    if said:
        return said
    # A title, a sheet or a file may be named after the whole study, so these only raise a doubt.
    file, _, sheet = matrix.table.source.partition(", sheet ")
    for name in (matrix.table.title, sheet, re.split(r"[/\\]", file)[-1]):
        if said := _said_by(name):
            return UNKNOWN if said == "costs" else said
    return "distances" if options.cost_per_distance != 1 else None


def _said_by(text: str) -> str | None:
    length = next((role.name for role in _LENGTHS if role.fits(text)), None)
    if _MONEY.fits(text) or any(unicodedata.category(sign) == "Sc" for sign in text):
        return UNKNOWN if length else "costs"
    return UNKNOWN if _NEITHER.fits(text) else length
