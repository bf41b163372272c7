"""Finds the table in a file: its sheet or separator, its header and its rows."""

import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress, islice, pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from clscbench.errors import InputError
from clscbench.importers.tables.grids import (
    HEADER_WITHIN,
    Grid,
    frame_grid,
    is_workbook,
    text_grids,
    workbook_grids,
)
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import NO_VALUE, Cell, InputTable, Unreadable, as_text
from clscbench.importers.tables.text import decode, read_bytes
from clscbench.importers.tables.workbooks.checks import check_unreadable_cells, warn_of_hidden

_TOTAL = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt)\W*", re.IGNORECASE)
_CLOCK_TIME = re.compile(r"\d+(:\d\d)+")


@dataclass(frozen=True)
class Dialect:
    """What the user has said about a file, for the cases that cannot be told from its content."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be . or , and not {self.decimal!r}")


class _Header(NamedTuple):
    """A row that could be the header. The fields are in order of importance."""

    recognised: int
    rows_that_fit: int
    width: int
    earliness: int


def read_table(
    source: Source,
    recognise: Callable[[str], bool],
    dialect: Dialect,
    *,
    first_wide_row: bool = False,
) -> InputTable:
    """Read the table whose header has the most titles that the caller can `recognise`.

    A matrix has recognisable names in every row, so its header is the `first_wide_row` instead.
    """
    warnings: tuple[str, ...] = ()
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        data = read_bytes(path)
        if is_workbook(data):
            grids = workbook_grids(path, data, dialect.sheet)
        else:
            text, warnings = decode(path, data, dialect.encoding)
            grids = text_grids(path, text)
    else:
        grids = [frame_grid(source)]
    found = ((_best_header(grid, recognise, first_wide_row), grid) for grid in grids)
    headers = [(header, grid) for header, grid in found if header]
    if not headers:
        raise InputError(f"{grids[0].source if grids else source}: there is no table in it")
    header, grid = max(headers, key=lambda pair: pair[0])
    rivals = [g.source for h, g in headers if not g.separator and h.recognised == header.recognised]
    if len(rivals) > 1:
        raise InputError(f"{' and '.join(rivals)} could each be the table. Choose with --sheet.")
    titles = next(cells for number, cells in grid.rows() if number == -header.earliness)
    table = _table_below(grid, -header.earliness, titles)
    table.decimal = dialect.decimal
    above = takewhile(lambda row: row[0] < -header.earliness, grid.rows())
    table.title = " ".join(as_text(cell) for _, cells in above for cell in cells if cell != "")
    table.warnings[:0] = warnings + grid.warnings
    if grid.layout:
        check_unreadable_cells(table, titles, lambda title: first_wide_row or recognise(title))
        warn_of_hidden(table, grid.layout)
    return table


def _best_header(
    grid: Grid, recognise: Callable[[str], bool], first_wide_row: bool
) -> _Header | None:
    rows: list[tuple[int, list[Cell]]] = []
    try:
        rows.extend(islice((row for row in grid.rows() if _width(row[1])), HEADER_WITHIN))
    except InputError:
        if not grid.separator:  # the wrong separator can leave a quotation open
            raise
    filled = [[as_text(cell) for cell in cells if cell != ""] for _, cells in rows]
    widths = [_width(cells) for _, cells in rows]
    found = []
    for k, (number, _) in enumerate(rows):
        below = widths[k + 1 :]
        fit = below.count(widths[k])
        if grid.separator == " " and 2 * fit <= len(below):
            continue  # any sentence splits at spaces
        recognised = sum(map(recognise, set(filled[k])))
        header = _Header(recognised, fit, widths[k] if grid.separator != " " else 0, -number)
        is_wide = widths[k] > 1 and len(filled[k]) >= max(map(len, filled)) - 1
        if first_wide_row and is_wide and not (below and _are_titles(filled[k + 1])):
            named_rows = any(recognise(text) for texts in filled[k + 1 :] for text in texts[:2])
            return header._replace(recognised=recognised + named_rows)
        found.append(header)
    return max(found, default=None)


def _are_titles(texts: list[str]) -> bool:
    return not any(readings(text) or _CLOCK_TIME.fullmatch(text) for text in texts) and any(
        text.casefold() not in NO_VALUE for text in texts[1:]
    )


def _width(cells: list[Cell]) -> int:
    return next((k for k in range(len(cells), 0, -1) if cells[k - 1] != ""), 0)


def _table_below(grid: Grid, header_number: int, titles: list[Cell]) -> InputTable:
    width = _width(titles)
    if columns := grid.columns and grid.columns(header_number, len(titles)):
        numbers = list(range(header_number + 1, header_number + 1 + len(columns[0])))
    else:
        columns, numbers = _row_by_row(grid, header_number, titles)
    table = InputTable(
        grid.source,
        header=[as_text(title) for title in titles[:width]],
        columns=columns[:width],
        row_numbers=numbers,
        usual_decimal="." if grid.separator == "," and width > 1 else None,
    )
    odd = {cell for cell in set(columns[0]) if as_text(cell).startswith("# ")} | {"", titles[0]}
    suspects = compress(range(table.height), map(odd.__contains__, columns[0]))
    table.drop([k for k in suspects if not _is_data([c[k] for c in columns], titles)])
    _skip_footer(table)
    if not table.height:
        raise InputError(f"{grid.source}: no rows below the header {table.listing()}")
    return table


def _row_by_row(
    grid: Grid, header_number: int, titles: list[Cell]
) -> tuple[list[list[Cell]], list[int]]:
    """The columns below the header, and the numbers of their rows."""
    body = [(n, cells) for n, cells in grid.rows() if n > header_number and _width(cells)]
    body = [(n, cells) for n, cells in body if cells != titles and not _is_comment(cells)]
    usual_length = Counter(len(cells) for _, cells in body).most_common(1)
    for number, cells in body if grid.separator else ():
        if _width(cells) > len(titles) or len(cells) > max(len(titles), usual_length[0][0]):
            raise InputError(
                f"{grid.source}, row {number}: {len(cells)} cells under a header of {len(titles)}. "
                + _cure_for_long_rows(grid.separator, len(titles), [row for _, row in body])
            )
    columns = [[row[k] if k < len(row) else "" for _, row in body] for k in range(len(titles))]
    return columns, [number for number, _ in body]


def _is_data(cells: list[Cell], titles: list[Cell]) -> bool:
    return _width(cells[: _width(titles)]) > 0 and cells != titles and not _is_comment(cells)


def _cure_for_long_rows(separator: str | None, titles: int, rows: list[list[Cell]]) -> str:
    quoting = f"quotation marks around any value that contains {separator!r}."
    widths = [_width(cells) for cells in rows]
    if len(rows) > 1 and {*widths} == {titles + 1}:
        return (
            "Every row has one cell more. If the first column has no title, as R writes it, give "
            f"it one. Otherwise, put {quoting}"
        )
    if all(later == earlier + 1 for earlier, later in pairwise([titles, *widths])):
        return "If this is half a matrix, give it a first row that names every column."
    return f"Put {quoting}"


def _is_comment(cells: list[Cell]) -> bool:
    return as_text(cells[0]).startswith("# ") and not any(as_text(c)[:1].isdigit() for c in cells)


def _skip_footer(table: InputTable) -> None:
    while table.height > 1:
        filled = [as_text(cell) for cell in table.row(-1) if cell != ""]
        if isinstance(filled[0], Unreadable):
            return
        if _TOTAL.fullmatch(filled[0]):
            table.skip_row(-1, "it is a total")
        elif filled[0].casefold().rstrip(":") in ("average", "avg", "mean", "median"):
            table.skip_row(-1, "it is an average")
        elif len(filled) == 1 and len(table.header) > 1 and _is_sentence(filled[0]):
            table.skip_row(-1, "it is a note")
        else:
            return


def _is_sentence(text: str) -> bool:
    return text.startswith(("#", "*", "(")) or ": " in text or len(text.split()) > 3
