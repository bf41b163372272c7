"""A matrix with a row for each link: its two ends, its value and any further columns.

A table is long, and not wide, if two of its columns can be found that name each link's ends.
"""

from collections.abc import Set
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import check_size
from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.matrices.extras import drop_rows, ignored, is_extra
from clscbench.importers.networks.matrices.matrix import (
    Entries,
    Matrix,
    count_pairs,
    first_places,
    heading_of,
    is_counting,
    link_values,
    numbered,
    what_rows_are,
)
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.tables.headers import Role, column_flag
from clscbench.importers.tables.table import NO_VALUE, InputTable, listed, no_such_column

_NO_END = Role("no end", ("rank|lat|latitude|lon|lng|longitude|x|y|cost|time",))
_OPPOSITES = ({"from", "to"}, {"customer", "site"})
_MOST_CANDIDATES = 12

_LENGTHS = {
    **dict.fromkeys(("km", "kilometer", "kilometre"), "km"),
    **dict.fromkeys(("mi", "mile"), "miles"),
    **dict.fromkeys(("m", "meter", "metre"), "metres"),
}


@dataclass(frozen=True, eq=False)
class _Column:
    """One that could name an end."""

    number: int
    names: list[str]
    count: int
    """Of different names."""
    known: float
    """The share of those that are names of places."""
    wordy: bool
    side: frozenset[str]
    """The ends that its title speaks of."""


class _Shape(NamedTuple):
    looks_wide: bool
    has_value: bool
    """A column is titled, or chosen, as the distance."""
    has_three_columns: bool


class _Pair:
    """Two columns, and the evidence that they are the ends."""

    def __init__(self, first: _Column, second: _Column) -> None:
        self.first, self.second = first, second
        self.links = count_pairs(first.names, second.names)
        # Each name meets several others. An id and its name, or a town and its region, do not.
        self.crossing = self.links > max(first.count, second.count)
        self.titled = bool(first.side and second.side) and first.side != second.side
        self.known = first.known + second.known

    def are_ends(self, shape: _Shape) -> bool:
        if self.crossing and not shape.looks_wide:
            return self.titled or self.known >= 0.5
        # One row for each place is what a wide table has too, so the titles have to say more.
        both = self.first, self.second
        are_names = all(column.wordy or column.known == 1 for column in both)
        if self.first.side | self.second.side in _OPPOSITES:
            one_site = any(column.count == 1 < len(column.names) for column in both)
            if shape.has_value or one_site or self.crossing:
                return self.titled
        return self.titled and (
            (are_names and shape.has_value) or (shape.has_three_columns and self.known == 2)
        )

    def merit(self) -> tuple[float, ...]:
        both = self.first, self.second
        return (
            self.crossing,
            self.titled and self.known >= 0.5,
            round(sum(column.known for column in both if column.wordy)),  # numbers match by chance
            self.links,
            sum(bool(column.side) for column in both),
            self.known,
        )


def link_ends(table: InputTable, names: Set[str], options: TableOptions) -> tuple[int, int] | None:
    """The two name columns of a long table, or None if the table is wide."""
    chosen = _chosen_ends(table, options)
    if chosen[0] is not None and chosen[1] is not None:
        if chosen[0] == chosen[1]:
            raise InputError("--column customer and --column site must name different columns")
        return chosen[0], chosen[1]
    named_in_header = {
        k for k, t in enumerate(table.header) if t.casefold() in names and not table.holds_words(k)
    }
    value = chosen_column(table, roles.LINK_VALUE, options)
    may_be_plain = value in (None, 2) and 2 not in chosen and not named_in_header
    if may_be_plain and _is_plain_list(table, names):
        return 0, 1
    columns = _candidates(table, names, {value, *named_in_header})
    lists_each_once = any(c.known == 1 and c.count == table.height for c in columns)
    shape = _Shape(
        looks_wide=bool(named_in_header) or lists_each_once,
        has_value=value is not None or bool(table.candidates(roles.LINK_VALUE)),
        has_three_columns=len(table.header) == 3,
    )
    pairs = (_Pair(*pair) for pair in combinations(columns, 2))
    allowed = (pair for pair in pairs if {*chosen} <= {None, pair.first.number, pair.second.number})
    found = [pair for pair in allowed if pair.are_ends(shape)]
    return _best(table, found) if found else None


def chosen_column(table: InputTable, role: Role, options: TableOptions) -> int | None:
    header = options.columns.get(role.name)
    if header is None:
        return None
    if not table.columns_named(header):
        raise no_such_column(role.name, header, [table])
    return table.find(role, header)


def _chosen_ends(table: InputTable, options: TableOptions) -> list[int | None]:
    return [chosen_column(table, role, options) for role in (roles.LINK_CUSTOMER, roles.LINK_SITE)]


def _candidates(table: InputTable, names: Set[str], excluded: Set[int | None]) -> list[_Column]:
    titles = {title.casefold() for title in table.header}
    found: list[_Column] = []
    for k, title in enumerate(table.header):
        if k in excluded:
            continue
        wordy = table.holds_words(k)
        if not wordy and (roles.LINK_VALUE.fits(title) or _NO_END.fits(title)):
            continue
        texts = list(map(cache(str.casefold), table.texts(k)))  # equal names share their memory
        different = set(texts) - {""}
        if not different or different <= titles:  # such as a wide table's "nearest site"
            continue
        side = frozenset(role.name for role in roles.END_ROLES if role.fits(title))
        if not wordy and any(map(str.isdigit, title)):
            side = frozenset()  # "Depot 2" is a site, and not a column of sites
        if k == 2 == len(table.header) - 1 and len(found) == 2 and not (wordy or side):
            continue  # of three columns, the last is the value
        known = len(different & names) / len(different)
        is_code = 2 * len(different) <= len(texts) and all(map(str.isdecimal, different))
        if wordy or side or known == 1 or ((known >= 0.5 or is_code) and not is_extra(title)):
            found.append(_Column(k, texts, len(different), known, wordy, side))
        if len(found) > 4 * _MOST_CANDIDATES:
            break
    found.sort(key=lambda column: (-column.known, not column.side))
    return sorted(found[:_MOST_CANDIDATES], key=lambda column: column.number)


def _best(table: InputTable, pairs: list[_Pair]) -> tuple[int, int]:
    """Pairs of equal merit must say the same, as an id and a name do."""
    most = max(pair.merit() for pair in pairs)
    best, *rivals = ((pair.first, pair.second) for pair in pairs if pair.merit() == most)
    for rival in rivals:
        if not all(any(_same_places(one, other) for other in best) for one in rival):
            titles = [table.header[k] for k in sorted({c.number for c in (*best, *rival)})]
            customer, site = (table.header[c.number] for c in sorted(best, key=lambda c: -c.known))
            raise table.refusal(
                f"any two of {listed(titles)} could name the ends of a link. Choose, as in "
                f"{column_flag(roles.LINK_CUSTOMER, customer)} "
                f"{column_flag(roles.LINK_SITE, site)}."
            )
    return best[0].number, best[1].number


def _same_places(one: _Column, other: _Column) -> bool:
    return one.count == other.count == count_pairs(one.names, other.names)


def _is_plain_list(table: InputTable, names: Set[str]) -> bool:
    """Three columns: something that repeats, the places that it leads to, and a number."""
    if len(table.header) != 3 or table.holds_words(2) or roles.LINK_VALUE.fits(table.header[0]):
        return False
    firsts, seconds = table.texts(0), table.texts(1)
    return len(set(firsts)) < len(firsts) and {s.casefold() for s in set(seconds)} <= names


def read_long(table: InputTable, ends: tuple[int, int], options: TableOptions) -> Matrix:
    labels = (text for k in ends for text in table.texts(k))
    left_out = ignored(options.matrix_ignore, table, labels)
    for end in ends:
        drop_rows(table, end, left_out)
    firsts, seconds = (_one_spelling(table.texts(k)) for k in ends)
    rows, columns = (first_places(table, labels) for labels in (firsts, seconds))
    check_size(len(rows), len(columns), table.source, has_matrix=False)
    column = _value_column(table, ends, options)
    if chosen_column(table, roles.LINK_VALUE, options) is None:
        _warn_of_other_values(table, ends, column)
    _check_unit(table, column, options)
    numbers = numbered(firsts), numbered(seconds)
    every = Entries((len(rows), len(columns)), *numbers, link_values(table, column))
    _, kept, link = np.unique(every.positions, return_index=True, return_inverse=True)
    earlier = every.value[kept[link]]
    differs = (every.value != earlier) & ~(np.isnan(every.value) & np.isnan(earlier))
    for row in np.flatnonzero(differs).tolist():
        cause = f"a second, different value for {firsts[row]!r} and {seconds[row]!r}"
        raise table.error(row, column, f"{cause}. Keep one row for each link.")
    values = Entries(every.shape, every.row[kept], every.column[kept], every.value[kept])
    read_as = {ends[0]: "one end of a link", ends[1]: "the other", column: "its value"}
    rows_are = _first_end(table, ends, options)
    heading = heading_of(table, column, column)
    return Matrix(table, rows, columns, values, rows_are, (table.summary(read_as),), heading)


def _first_end(table: InputTable, ends: tuple[int, int], options: TableOptions) -> str | None:
    customer, site = _chosen_ends(table, options)
    if customer is None and site is None:
        return what_rows_are(*(table.header[k] for k in ends))
    return "customers" if ends[0] == customer or ends[1] == site else "sites"


def _value_column(table: InputTable, ends: tuple[int, int], options: TableOptions) -> int:
    if (chosen := chosen_column(table, roles.LINK_VALUE, options)) is not None:
        if chosen in ends:
            raise table.refusal(f"{table.header[chosen]!r} names an end of the links")
        return chosen
    others = [k for k in range(len(table.header)) if k not in ends]
    if len(others) == 1:
        return others[0]
    numeric = [k for k in others if _holds_numbers(table, k)]
    # A distance with a unit in each cell is still the distance, and must be refused as such.
    titled = [(rank, k) for rank, k in table.candidates(roles.LINK_VALUE) if k in others]
    best = [k for rank, k in titled if rank == titled[0][0]]
    found = [k for k in best if k in numeric] or best
    found = found or [k for k in numeric if _varies_by_link(table, k, ends)]
    if len(found) == 1:
        return found[0]
    titles = sorted(
        filter(None, (table.header[k] for k in found or numeric)), key=roles.NO_DISTANCE.fits
    )
    if not titles:
        raise table.refusal(f"no column of distances among {table.listing()}")
    cause = "could each be" if found else "may or may not be"
    raise table.refusal(
        f"{' and '.join(map(repr, titles))} {cause} the distance column. Choose with "
        f"{column_flag(roles.LINK_VALUE, titles[0])}."
    )


def _warn_of_other_values(table: InputTable, ends: tuple[int, int], column: int) -> None:
    """Only a header that plainly says distance outweighs the other numbers of a link."""
    title = table.header[column]
    if roles.PLAINLY_DISTANCE.fits(title) and not roles.NO_DISTANCE.fits(title):
        return
    rivals = [
        other
        for k, other in enumerate(table.header)
        if k not in (*ends, column) and not roles.IDENTIFIER.fits(other)
        if _holds_numbers(table, k) and _varies_by_link(table, k, ends)
    ]
    if rivals or roles.NO_DISTANCE.fits(title):
        other = f"For another, add {column_flag(roles.LINK_VALUE, rivals[0])}. " if rivals else ""
        table.warn(
            f"{title!r} was read as each link's whole distance or unit cost. {other}If it is "
            f"right, add {column_flag(roles.LINK_VALUE, title)}."
        )


def _check_unit(table: InputTable, column: int, options: TableOptions) -> None:
    for k in (k for k, title in enumerate(table.header) if roles.LINK_UNIT.fits(title)):
        units = [_LENGTHS.get(text.casefold().rstrip("s")) for text in table.texts(k)]
        first = next(filter(None, units), None)
        for row in (row for row, unit in enumerate(units) if unit not in (first, None)):
            raise table.error(row, k, f"{units[row]} after {first}. Give every link in one unit")
    title = table.header[column]
    if roles.IN_METRES.fits(title) and options.unit == "km" and options.cost_per_distance == 1:
        table.warn(
            f"{title!r} is used as it stands, whatever --unit says. If it is in metres, add "
            "--cost-per-distance 0.001, or a thousandth of your cost per km."
        )


def _holds_numbers(table: InputTable, column: int) -> bool:
    is_blank = all(text.casefold() in NO_VALUE for text in table.texts(column))
    return not is_blank and not table.holds_words(column)


def _varies_by_link(table: InputTable, column: int, ends: tuple[int, int]) -> bool:
    """False for a row number, and for a fact about one end, such as its demand or its id."""
    texts = table.texts(column)
    if is_counting(texts) or not table.header[column]:
        return False
    sides = (table.texts(end) for end in ends)
    return all(count_pairs(names, texts) > len(set(names)) for names in sides)


def _one_spelling(labels: list[str]) -> list[str]:
    first: dict[str, str] = {}
    return list(map(cache(lambda label: first.setdefault(label.casefold(), label)), labels))
