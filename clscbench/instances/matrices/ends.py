"""Tells a long table from a wide one, by finding the columns that name each link's two ends."""

from collections.abc import Set
from dataclasses import dataclass
from itertools import combinations

from clscbench.errors import InputError
from clscbench.instances import roles
from clscbench.instances.matrices.extras import is_extra
from clscbench.instances.options import TableOptions
from clscbench.tables.headers import Role, column_flag
from clscbench.tables.table import Table

_NO_END = Role("no end", ("rank|lat|latitude|lon|lng|longitude|x|y|cost|time",))
_MOST_CANDIDATES = 12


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


def link_ends(table: Table, names: Set[str], options: TableOptions) -> tuple[int, int] | None:
    """The two name columns of a long table, or None if the table is wide."""
    chosen = [
        chosen_column(table, role, options) for role in (roles.LINK_CUSTOMER, roles.LINK_SITE)
    ]
    if chosen[0] is not None and chosen[1] is not None:
        if chosen[0] == chosen[1]:
            raise InputError("--column customer and --column site must name different columns")
        return chosen[0], chosen[1]
    named_in_header = {
        k for k, t in enumerate(table.header) if t.casefold() in names and not table.holds_words(k)
    }
    value = chosen_column(table, roles.LINK_VALUE, options)
    columns = _candidates(table, names, {value, *named_in_header})
    lists_each_once = any(c.known == 1 and c.count == len(table.rows) for c in columns)
    looks_wide = bool(named_in_header) or lists_each_once
    has_value = value is not None or bool(table.candidates(roles.LINK_VALUE))
    merits: dict[tuple[_Column, _Column], tuple[float, ...]] = {}
    for first, second in combinations(columns, 2):
        if not {*chosen} <= {None, first.number, second.number}:
            continue
        links = len(set(zip(first.names, second.names, strict=True)))
        # Each name meets several others. An id and its name, or a town and its region, do not.
        crossing = links > max(first.count, second.count)
        titled = bool(first.side and second.side) and first.side != second.side
        known = first.known + second.known
        if crossing and not looks_wide:
            is_long = titled or known >= 0.5
        else:
            named = all(c.wordy or c.known == 1 for c in (first, second))
            plain = len(table.header) == 3 and (known == 2 or has_value)
            is_long = titled and (plain or (named and has_value))
        if is_long:
            titles = bool(first.side) + bool(second.side)
            merits[first, second] = crossing, round(known), titled, titles, links, known
    if merits:
        return _best(table, merits)
    return (0, 1) if not named_in_header and _is_one_to_many(table, names) else None


def chosen_column(table: Table, role: Role, options: TableOptions) -> int | None:
    header = options.columns.get(role.name)
    if header is None:
        return None
    if not table.columns_named(header):
        raise InputError(
            f"--column {role.name}={header}: there is no such column. "
            f"{table.source} has {table.listing()}."
        )
    return table.find(role, header)


def _candidates(table: Table, names: Set[str], excluded: Set[int | None]) -> list[_Column]:
    titles = {title.casefold() for title in table.header}
    found = []
    for k, title in enumerate(table.header):
        if k in excluded:
            continue
        wordy = table.holds_words(k)
        if not wordy and (roles.LINK_VALUE.fits(title) or _NO_END.fits(title)):
            continue
        texts = [text.casefold() for text in table.texts(k)]
        different = set(texts) - {""}
        if not different or different <= titles:  # such as a wide table's "nearest site"
            continue
        side = frozenset(role.name for role in roles.END_ROLES if role.fits(title))
        known = len(different & names) / len(different)
        if wordy or side or (known >= 0.5 and not is_extra(title)) or known == 1:
            found.append(_Column(k, texts, len(different), known, wordy, side))
        if len(found) > 4 * _MOST_CANDIDATES:
            break
    found.sort(key=lambda column: (-column.known, not column.side))
    return sorted(found[:_MOST_CANDIDATES], key=lambda column: column.number)


def _best(
    table: Table, merits: dict[tuple[_Column, _Column], tuple[float, ...]]
) -> tuple[int, int]:
    """Equal pairs must say the same, as an id and a name do. Of three, the value is last."""
    best, *rivals = (pair for pair, merit in merits.items() if merit == max(merits.values()))
    for rival in rivals if len(table.header) > 3 else ():
        if not all(any(_same_places(one, other) for other in best) for one in rival):
            titles = [table.header[k] for k in sorted({c.number for c in (*best, *rival)})]
            customer, site = (table.header[column.number] for column in best)
            raise InputError(
                f"{table.source}: any two of {', '.join(map(repr, titles))} could name the ends of "
                f"a link. Choose, as in {column_flag(roles.LINK_CUSTOMER, customer)} "
                f"{column_flag(roles.LINK_SITE, site)}."
            )
    return best[0].number, best[1].number


def _same_places(one: _Column, other: _Column) -> bool:
    return one.count == other.count == len(set(zip(one.names, other.names, strict=True)))


def _is_one_to_many(table: Table, names: Set[str]) -> bool:
    """Three columns, in which a site leads to each of its customers."""
    if len(table.header) != 3:
        return False
    firsts, seconds = table.texts(0), table.texts(1)
    return len(set(firsts)) < len(firsts) and all(name.casefold() in names for name in seconds)
