"""A matrix with names down one column and across the header.

On request it is matched by position instead, whatever labels it has or lacks.
"""

import re
from collections.abc import Iterator, Sequence, Set

import numpy as np

from clscbench.core.arrays import check_size
from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.matrices.extras import drop_rows, ignored, is_extra
from clscbench.importers.networks.matrices.long import chosen_column
from clscbench.importers.networks.matrices.matrix import (
    Matrix,
    first_places,
    heading_of,
    is_counting,
    is_word,
    link_values,
    what_rows_are,
)
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import Places, first_repeat
from clscbench.importers.tables.headers import Role
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.table import NO_VALUE, Cell, InputTable, as_text, listed

_CORNER = Role("corner", (*roles.NAME.spellings, "^(from|origin)( to| destination)?$"))
IF_LONG = (
    "If it has a row for each link, name the columns with --column customer=HEADER "
    "--column site=HEADER --column distance=HEADER."
)
IF_IN_ORDER = "If it lists the places in their own order, add --matrix-by-position."

_MADE_UP_TITLE = re.compile(r"(v|x|col|column) ?\d+", re.IGNORECASE)  # by R and by spreadsheets


def read_wide(
    table: InputTable, places: Sequence[Places], names: Set[str], options: TableOptions
) -> Matrix:
    if _is_unlabelled_square(table, names):
        table.header.insert(0, "")
        table.columns.insert(0, [*table.header[1:]])
        note, start = f"{table.source}: its rows have no names, and follow its header.", 0
    else:
        start = _label_column(table, names, options)
        title = repr(table.header[start]) if table.header[start] else f"column {start + 1}"
        note = f"{table.source}: read names from {title} and from the header."
    used = value_columns(table, start, places, names, options)
    if not used:
        raise table.refusal(f"no column of distances among {table.listing()}. {IF_IN_ORDER}")
    labels = table.texts(start)
    _check_labels(table, start, used, names)
    rows = first_places(table, labels)
    columns = {table.header[k]: f"header, column {k + 1}" for k in used}
    if len(columns) < len(used) or "" in columns:
        raise table.refusal(f"a name in the header is empty or repeated. {IF_IN_ORDER}")
    check_size(len(rows), len(columns), table.source)
    values = np.column_stack([link_values(table, k) for k in used])
    rows_are, heading = _rows_are(table, start, options), heading_of(table, start, used[0])
    return Matrix(table, rows, columns, values, rows_are, (note,), heading)


def _check_labels(table: InputTable, start: int, used: list[int], names: Set[str]) -> None:
    labels, corner = table.texts(start), table.header[start]
    if "" in labels:
        raise table.error(labels.index(""), start, f"a name is empty. {IF_IN_ORDER}")
    if repeat := first_repeat(labels):
        cause = f"duplicate name {labels[repeat[1]]!r}. {IF_LONG} {IF_IN_ORDER}"
        raise table.error(repeat[1], start, cause)
    is_one_more_name = corner.casefold() in names - {label.casefold() for label in labels}
    if is_one_more_name and not any(is_word(table.header[k]) for k in used):
        raise InputError(
            f"{table.source} has no header: its first row is that of {corner!r}. "
            f"Add a row of names. {IF_IN_ORDER}"
        )


def value_columns(
    table: InputTable,
    start: int | None,
    places: Sequence[Places],
    names: Set[str],
    options: TableOptions,
) -> list[int]:
    """The columns that stand for places. Rows whose label in `start` does not are dropped."""
    labels = [] if start is None else table.texts(start)
    left_out = ignored(options.matrix_ignore, table, [*table.header, *labels])
    extra_rows = [t for t in labels if t.casefold() not in names and is_extra(t)]
    if start is not None:
        drop_rows(table, start, left_out | {label.casefold() for label in extra_rows})
    used, extra_columns = [], []
    for k, title in enumerate(table.header):
        if k == start or title.casefold() in left_out:
            continue
        if title.casefold() in names or not _is_extra_column(table, k, places):
            used.append(k)
        elif title:
            extra_columns.append(title)
    for kind, extras in (("column", extra_columns), ("row", extra_rows)):
        if extras := [label for label in extras if label.casefold() not in left_out]:
            many = f"{kind}s {listed(extras)} were"
            said = f"{kind} {extras[0]!r} was" if len(extras) == 1 else many
            table.warn(f"the {said} not used as distances.")
    return used


def _is_extra_column(table: InputTable, column: int, places: Sequence[Places]) -> bool:
    title = table.header[column]
    if is_extra(title) or table.holds_words(column):
        return True
    if all(cell == "" for cell in table.columns[column]):
        return not title or is_word(title)  # half a matrix may leave a numbered column empty
    if not title:
        return column == 0 and is_counting(table.texts(column))
    return any(place.has_read(table, column) for place in places)


def _is_unlabelled_square(table: InputTable, names: Set[str]) -> bool:
    """A zero diagonal shows that the rows are in the order of the header."""
    return (
        len(table.header) == table.height > 1
        and all(title.casefold() in names for title in table.header)
        and all(_is_zero_or_blank(as_text(cells[k])) for k, cells in enumerate(table.columns))
    )


def _is_zero_or_blank(text: str) -> bool:
    return text.casefold() in NO_VALUE or set(readings(text).values()) == {0}


def _label_column(table: InputTable, names: Set[str], options: TableOptions) -> int:
    for role in (roles.LINK_CUSTOMER, roles.LINK_SITE):
        if (chosen := chosen_column(table, role, options)) is not None:
            return chosen
    filled = [k for k, title in enumerate(table.header) if title or any(table.texts(k))]
    others = [k for k in filled if table.header[k].casefold() not in names]
    candidates = [k for k in others if table.holds_words(k) or _CORNER.fits(table.header[k])]

    def merit(column: int) -> tuple[int, ...]:
        texts, wordy = table.texts(column), table.holds_words(column)
        counts_rows = not table.header[column] and is_counting(texts) and column + 1 in candidates
        known = {text.casefold() for text in texts} & names
        return not counts_rows, len(known), wordy and column != filled[-1]

    first = filled[0] if table.holds_words(filled[0]) else (others or filled)[0]
    return max(sorted({first, *candidates}), key=merit)


def _rows_are(table: InputTable, start: int, options: TableOptions) -> str | None:
    for role, rows_are in ((roles.LINK_CUSTOMER, "customers"), (roles.LINK_SITE, "sites")):
        if role.name in options.columns:
            return rows_are
    return what_rows_are(table.header[start], "")


def read_unlabelled(
    table: InputTable, places: Sequence[Places], names: Set[str], options: TableOptions
) -> Matrix:
    """Rows and columns come back numbered from 1, unless the header names sites of its own."""
    start = next((k for k in range(len(table.header)) if table.holds_words(k)), None)
    used = value_columns(table, start, places, names, options)
    if start is None and used:
        start = next((k for k in range(used[0]) if _are_ids(table.texts(k))), None)
    customers, sites = len(places[0]), len(places[-1])
    shapes = []
    for label, columns, header_is_data in _layouts(table, start, used):
        shapes.append(shape := (table.height + header_is_data, len(columns)))
        titles = [] if header_is_data else [table.header[k] for k in columns]
        labels = [] if label is None else table.texts(label)
        own_sites = len(places) == 1 and _names_sites(titles, {*names, *map(str.casefold, labels)})
        fitting = [(customers, sites), (sites, customers)]
        if shape in ([(customers, len(columns))] if own_sites else fitting):
            for texts in (titles, labels):
                _check_order(table, texts, places)
            return _numbered(table, label, columns, header_is_data, own_sites)
    found = " or ".join(f"{rows:,} × {columns:,}" for rows, columns in shapes) or "no"
    raise InputError(
        f"{table.source} has {found} values, but --matrix-by-position needs {customers:,} × "
        f"{sites:,}: one for each customer and site. If its first row has blanks, add a header."
    )


def _layouts(
    table: InputTable, start: int | None, used: list[int]
) -> Iterator[tuple[int | None, list[int], bool]]:
    """Each credible choice of a label column, value columns, and whether the header is values."""
    choices = [(start, used)]
    if start is None and len(used) > 1:
        title, texts = table.header[used[0]], table.texts(used[0])
        is_named = not title or any(role.fits(title) for role in (roles.NAME, *roles.END_ROLES))
        if is_counting(texts) or is_counting([title, *texts]) or (is_named and _are_ids(texts)):
            choices.append((used[0], used[1:]))
    for label, columns in choices:
        titles = [table.header[k] for k in columns]
        corner = None if label is None else table.header[label]
        is_numeric = not any(map(is_word, titles))
        has_corner = corner is not None and not readings(corner)
        is_header = not is_numeric or is_counting(titles) or (has_corner and _are_ids(titles))
        if is_header and all(titles):
            yield label, columns, False
        if is_numeric and corner != "" and not (len(titles) > 2 and is_counting(titles)):
            yield label, columns, True


def _are_ids(texts: Sequence[str]) -> bool:
    return all(text.isdecimal() for text in texts) and len(set(texts)) == len(texts)


def _names_sites(titles: list[str], names: set[str]) -> bool:
    return (
        0 < len(titles) == len(set(titles))
        and names.isdisjoint(map(str.casefold, titles))
        and not any(readings(title) or _MADE_UP_TITLE.fullmatch(title) for title in titles)
    )


def _check_order(table: InputTable, labels: list[str], places: Sequence[Places]) -> None:
    if is_counting(labels):
        return
    folded = [label.casefold() for label in labels]
    lists = [[n.casefold() for n in p.table.texts(k)] for p in places for k in p.name_columns()]
    if folded not in lists and sorted(folded) in map(sorted, lists):
        raise InputError(
            f"{table.source} names the places, but in another order than their own, so it cannot "
            "be matched by position. Leave out --matrix-by-position, or sort the two alike."
        )


def _numbered(
    table: InputTable, label: int | None, columns: list[int], header_is_data: bool, own_sites: bool
) -> Matrix:
    rows_are = None if label is None or header_is_data else what_rows_are(table.header[label], "")
    if header_is_data:
        _lower_header(table)
    check_size(table.height, len(columns), table.source)
    rows = {str(row + 1): table.place(row) for row in range(table.height)}
    titles = {
        table.header[k] if own_sites else str(number): f"column {k + 1}"
        for number, k in enumerate(columns, 1)
    }
    values = np.column_stack([link_values(table, k) for k in columns])
    note = (
        f"{table.source}: read {len(rows):,} × {len(titles):,} values, from {table.place(0)} and "
        f"column {columns[0] + 1}."
    )
    return Matrix(table, rows, titles, values, rows_are, (note,))


def _lower_header(table: InputTable) -> None:
    """The file has no header, so what was taken for one is its first row."""
    is_typed = any(not isinstance(cell, str) for cells in table.columns for cell in cells)
    first: list[Cell] = [
        readings(title).get(".", title) if is_typed else title for title in table.header
    ]
    for cells, cell in zip(table.columns, first, strict=True):
        cells.insert(0, cell)
    table.row_numbers.insert(0, table.row_numbers[0] - 1)
    table.header = [""] * len(first)
