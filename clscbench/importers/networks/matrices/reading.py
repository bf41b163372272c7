"""Finds a matrix in its file: its sheet, its header, and whether it is wide or long."""

import re
from collections.abc import Callable, Sequence, Set

from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.matrices.long import link_ends, read_long
from clscbench.importers.networks.matrices.matrix import Matrix, is_word
from clscbench.importers.networks.matrices.wide import read_unlabelled, read_wide
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import Places
from clscbench.importers.networks.sheets import Merit, Sheet, best_sheet, plays, sheets_of
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.reading import Dialect, read_table
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import InputTable

Recogniser = Callable[[str], bool]


def read_matrix(source: Source, places: Sequence[Places], options: TableOptions) -> Matrix:
    """`places` are the customers, and then the sites if they have a table of their own."""
    names = set().union(*(place.possible_names() for place in places))

    def recognise(title: str) -> bool:
        if title.casefold() in names or (options.matrix_by_position and readings(title)):
            return True
        return plays(title, (*roles.END_ROLES, roles.LINK_VALUE), options)

    def shows_separator(title: str) -> bool:
        """Cut at its spaces, a row such as `Store 1,Depot 2,7` would seem full of titles."""
        if title.casefold() in names or readings(title):
            return recognise(title)
        wanted = (roles.LINK_FROM, roles.LINK_TO, roles.LINK_VALUE)
        return not re.search("[,;\t|]", title) and plays(title, wanted, options)

    sheet = options.matrix_sheet
    if sheet is None:
        taken = {(place.sheet_in(source) or "").casefold() for place in places}
        sheets = sheets_of(source)
        sheet = best_sheet(sheets, lambda s: _merit(s, recognise, taken), "--matrix-sheet")
    table = _table(source, shows_separator, names, options.dialect(sheet))
    if ends := link_ends(table, set() if options.matrix_by_position else names, options):
        _check_header(table, ends, names)
        return read_long(table, ends, options)
    if options.matrix_by_position:
        return read_unlabelled(table, places, names, options)
    return read_wide(table, places, names, options)


def _check_header(table: InputTable, ends: tuple[int, int], names: Set[str]) -> None:
    """One title may happen to be a name, as "Depot" may; with a second, or a number, it is data."""
    named = sum(
        table.header[k].casefold() in names or table.header[k] in table.texts(k) for k in ends
    )
    if named == 2 or (named and any(map(readings, table.header))):
        raise table.refusal(
            f"its first row, {table.listing()}, is a link and not a header. Add a header such as "
            "from,to,distance."
        )


def _merit(sheet: Sheet, recognise: Recogniser, taken: Set[str]) -> Merit:
    rows = [row for row in sheet.top_rows if len(row) > 1]
    has_numbers = any(readings(text) for row in rows[1:] for text in row)
    titles = len(sheet.titles(recognise))
    named_rows = any(recognise(text) for row in rows[1:] for text in row[:2])
    is_numeric = len(rows) > 2 and all(readings(text) for row in rows for text in row[1:])
    return (
        has_numbers and (titles > 0 or is_numeric),
        sheet.name.casefold() not in taken,
        not roles.DEMAND.fits(sheet.name),
        titles + named_rows,
    )


def _table(source: Source, recognise: Recogniser, names: Set[str], dialect: Dialect) -> InputTable:
    """A first link with no value looks like a second row of titles, and needs a second look."""
    try:
        table = read_table(source, recognise, dialect, first_wide_row=True)
    except InputError:
        if (table_below_words := _below_most_words(source, names, dialect)) is None:
            raise
        return table_below_words
    if _names_over_names(table, names):
        return _below_most_words(source, names, dialect) or table
    return table


def _below_most_words(source: Source, names: Set[str], dialect: Dialect) -> InputTable | None:
    try:
        table = read_table(source, is_word, dialect)
    except InputError:
        return None
    is_header = sum(map(is_word, table.header)) > 1 and not _names_over_names(table, names)
    return table if is_header else None


def _names_over_names(table: InputTable, names: Set[str]) -> bool:
    """Whether a column's title is just one more of its names: the sign of a row of data."""
    named = (k for k, title in enumerate(table.header) if title.casefold() in names)
    return any(map(table.holds_words, named))
