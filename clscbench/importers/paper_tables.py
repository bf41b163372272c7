"""Finds the rows and titles of a table of results, as copied from a paper.

Such a table may have no header or one of several rows, and may have lost its empty cells. So it is
found by its cases' names, and is refused unless it is plain which column each cell belongs to.
"""

import os
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple, Protocol

from clscbench.errors import InputError
from clscbench.importers.tables.grids import (
    Grid,
    frame_grid,
    is_workbook,
    text_grids,
    workbook_grids,
)
from clscbench.importers.tables.headers import Role
from clscbench.importers.tables.latex import is_latex, latex_rows
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.reading import Dialect
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import NO_VALUE, Cell, InputTable, Unreadable, as_text
from clscbench.importers.tables.text import decode, read_bytes
from clscbench.importers.tables.workbooks.checks import check_unreadable_cells, warn_of_hidden

CASE = Role("case", ["cases?|instances?|inst|problems?|names?|files?|data ?sets?|id"])
LEVELS = " / "
"""Joins the titles that a header of several rows gives a column, as in "Tabu / Best"."""
SPACING_CURE = "Separate the columns by tabs, or by two or more spaces."
_GAPS = "  "  # the separator of a table whose columns are two or more spaces apart
_MARKS = re.compile(r"[*∗⁎★†‡§¶`⁰¹²³⁴-⁹ª\u02b0-\u02e4\u1d2c-\u1d61\u1d9c-\u1dbf]")
"""Asterisks, daggers, and raised digits or letters, which point to footnotes."""
_DASHES = re.compile(r"[-‐‑‒–—―−:=]*")
_CAPTION = re.compile(r"(table|tab\.|tabelle|tableau|tabla)\b|# |sep=", re.IGNORECASE)
_ONE_TITLE = re.compile(
    r"\S.* ([(\[].*[)\]]|%)|best (known|value|cost)|cpu time|(lower|upper) bound", re.IGNORECASE
)


class Names(Protocol):
    def stems_called(self, name: str) -> list[str]: ...
    def doubt_about(self, name: str) -> str: ...


class PaperTable(NamedTuple):
    table: InputTable
    name_column: int
    is_single_spaced: bool
    """Whether one space parts the columns, so that it may also have cut a number in two."""
    header_fault: str
    """Why the titles could not be matched to the columns, if they could not."""


class _Row(NamedTuple):
    number: int
    cells: list[Cell]

    def text(self, column: int) -> str:
        return as_text(self.cells[column]) if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [k for k, cell in enumerate(self.cells) if cell != ""]

    def numbers_beside(self, column: int) -> int:
        return sum(bool(readings(self.text(k))) for k in self.filled if k != column)


@dataclass
class _Cut:
    """A file's rows under one separator, or those of one sheet."""

    grid: Grid
    above: list[_Row]
    body: list[_Row]
    results: list[_Row]
    """The rows of the body that have a case's name and a number."""
    name_column: int

    @property
    def is_spaced(self) -> bool:
        return self.grid.separator in (" ", _GAPS)

    @property
    def merit(self) -> tuple[int, bool, bool]:
        has_header = bool(self.above) and len(self.above[-1].cells) == len(self.results[0].cells)
        return len(self.results), not self.is_spaced, has_header

    def refusal(self, row: _Row, cause: str) -> InputError:
        return InputError(f"{self.grid.source}, row {row.number}: {cause}")


def read_paper_table(source: Source, names: Names, dialect: Dialect) -> PaperTable:
    """The table that gives numbers to the most cases, without its footnote marks."""
    grids, warnings = _grids(source, dialect)
    stems_called = cache(names.stems_called)
    cuts = [cut for grid in grids if (cut := _cut(grid, stems_called))]
    if not cuts:
        place = grids[0].source if len(grids) == 1 else source
        raise InputError(
            f"{place}: no table of this suite's cases and their values was found. "
            + _why_no_table(grids, names)
        )
    if len(sheets := [cut.grid.source for cut in cuts if cut.grid.layout]) > 1:
        raise InputError(f"{' and '.join(sheets)} could each be the table. Choose with --sheet.")
    cut = max(cuts, key=lambda cut: cut.merit)
    header_rows = _header_rows(cut)
    _refuse_second_table(cut, header_rows, stems_called)
    header, fault = _header(cut, header_rows)
    body = [row for row in cut.body if all(row.cells != title.cells for title in header_rows)]
    table = InputTable(
        cut.grid.source,
        header,
        [[row.cells[k] if k < len(row.cells) else "" for row in body] for k in range(len(header))],
        [row.number for row in body],
        decimal=dialect.decimal,
        usual_decimal="." if cut.grid.separator == "," else None,
        warnings=[*warnings, *cut.grid.warnings],
    )
    if cut.grid.layout:
        titles = header_rows[-1].cells if header_rows else []
        check_unreadable_cells(table, [*titles, *[""] * len(header)], CASE.fits)
        warn_of_hidden(table, cut.grid.layout)
    return PaperTable(table, cut.name_column, cut.grid.separator == " ", fault)


def _grids(source: Source, dialect: Dialect) -> tuple[list[Grid], tuple[str, ...]]:
    """Each way to cut the source into cells, and any warning about its encoding."""
    if not isinstance(source, str | os.PathLike):
        return [frame_grid(source)], ()
    data = read_bytes(path := Path(source))
    if is_workbook(data):
        return workbook_grids(path, data, dialect.sheet), ()
    text, warnings = decode(path, data, dialect.encoding)
    if is_latex(text):
        return [Grid(str(path), partial(latex_rows, text), "&")], warnings
    tabbed = text_grids(path, re.sub(r"(?<=\S) {2,}+(?=\S)", "\t", text))
    gapped = [Grid(str(path), grid.rows, _GAPS) for grid in tabbed if grid.separator == "\t"]
    return [*gapped, *text_grids(path, text)], warnings


def _rows(grid: Grid) -> list[_Row]:
    """The rows that hold anything but marks and rules."""
    rows = []
    try:
        for number, cells in grid.rows():
            if grid.separator == " ":  # here a lone footnote mark is no cell
                cells = [cell for cell in cells if _MARKS.sub("", as_text(cell))]
            elif grid.separator == "|" and cells[:1] == cells[-1:] == [""]:
                cells = cells[1:-1]
            rows.append(_Row(number, [*map(_unmarked, cells)]))
    except InputError:
        if grid.separator in (None, ","):
            raise
        return []  # the wrong separator can leave a quotation open
    return [row for row in rows if row.filled]


def _unmarked(cell: Cell) -> Cell:
    """A cell without its footnote marks. A dash, or any other way to say "none", becomes empty."""
    if not isinstance(cell, str) or isinstance(cell, Unreadable):
        return cell
    text = _MARKS.sub("", cell).strip()
    return "" if _DASHES.fullmatch(text) or text.casefold() in NO_VALUE else text


def _cut(grid: Grid, stems_called: Callable[[str], list[str]]) -> _Cut | None:
    rows = _rows(grid)
    named = [
        (k, row)
        for row in rows
        for k in row.filled
        if stems_called(row.text(k)) and row.numbers_beside(k) and not _CAPTION.match(row.text(0))
    ]
    if not named:
        return None
    column = Counter(k for k, _ in named).most_common(1)[0][0]
    results = [row for k, row in named if k == column]

    def is_in_body(row: _Row) -> bool:
        """True of a case from another suite, and of a heading such as "Small instances"."""
        name = row.text(column)
        if not name or _CAPTION.match(row.text(0)):
            return False
        if len(row.filled) == 1 or stems_called(name):
            return True
        has_values = 2 * row.numbers_beside(column) >= len(row.filled) - 1
        return has_values and not _is_title_of_names(name)

    start = rows.index(results[0])
    while start and is_in_body(rows[start - 1]):
        start -= 1
    return _Cut(grid, rows[:start], rows[start:], results, column)


def _is_title_of_names(text: str) -> bool:
    return CASE.fits(text) and not re.search(r"\d", text)


def _why_no_table(grids: list[Grid], names: Names) -> str:
    rows: list[_Row] = []
    for grid in grids:
        with suppress(InputError):
            rows += _rows(grid)
    for row in rows:
        if sum(bool(names.stems_called(row.text(k))) for k in row.filled) > 1:
            return f"Row {row.number} names several cases. Give each case a row of its own."
    for row in rows:
        if row.numbers_beside(first := row.filled[0]) and not _CAPTION.match(row.text(0)):
            return f"In row {row.number}, {names.doubt_about(row.text(first)[:60])}."
    return "No row has both a name and a number."


def _header_rows(cut: _Cut) -> list[_Row]:
    """The row above the body, and those above it that give titles to groups of columns."""
    rows: list[_Row] = []
    for row in reversed(cut.above):
        if row.filled == [0] or _CAPTION.match(row.text(0)):
            break
        if rows:
            lower = [rows[0].text(k) for k in rows[0].filled]
            is_complete = rows[0].text(cut.name_column) and len({*lower}) == len(lower)
            is_title = row.text(cut.name_column) not in ("", rows[0].text(cut.name_column))
            if cut.is_spaced or (is_complete and is_title):
                break
        rows.insert(0, row)
    return rows


def _refuse_second_table(
    cut: _Cut, header_rows: list[_Row], stems_called: Callable[[str], list[str]]
) -> None:
    column = cut.name_column
    beside = "two tables seem to stand side by side. Put one below the other."
    for row in header_rows:
        titles = [row.text(k) for k in row.filled]
        if _is_title_of_names(row.text(column)) and titles.count(row.text(column)) > 1:
            raise cut.refusal(row, beside)
    for row in cut.body:
        stems = {*stems_called(row.text(column))}
        others = [found for k in row.filled if (found := stems_called(row.text(k)))]
        if row.numbers_beside(column) > 1 and any(map(stems.isdisjoint, others)):
            raise cut.refusal(row, beside)
        is_header = len(row.filled) > 1 and not row.numbers_beside(column) and not stems
        is_new = all(row.cells != title.cells for title in header_rows)
        has_titles = _is_title_of_names(row.text(column)) or any(
            row.text(column) == title.text(column) for title in header_rows
        )
        if is_header and is_new and has_titles and row.number < cut.results[-1].number:
            raise cut.refusal(
                row, "a table with other titles starts here. Give each table a file of its own."
            )


def _header(cut: _Cut, rows: list[_Row]) -> tuple[list[str], str]:
    """Each column's title, and why the titles are empty if the header fits no columns."""
    if not cut.grid.separator:
        return _titles(rows, max(len(row.cells) for row in [*rows, *cut.results]))
    if rows and not cut.is_spaced:
        width = max(row.filled[-1] + 1 for row in rows)
        _refuse_uneven_rows(cut, width, "the header")
        return _titles(rows, width)
    titles = [as_text(cell) for row in rows for cell in row.cells]
    if cut.grid.separator == " ":
        titles = _joined_words(titles)
    if any(len(row.cells) == len(titles) for row in cut.results):
        _refuse_uneven_rows(cut, len(titles), "the header")
        return titles, ""
    fullest = max(cut.results, key=lambda row: len(row.cells))
    width = len(fullest.cells)
    _refuse_uneven_rows(cut, width, f"row {fullest.number}")
    if not rows:
        return [""] * width, ""
    return [""] * width, (
        f"Row {rows[0].number} was not used as the header, since it has {len(titles)} titles for "
        f"{width} columns. A title or a number may contain a space. {SPACING_CURE}"
    )


def _joined_words(words: list[str]) -> list[str]:
    """Mend the usual titles of two words, such as "Time (s)" and "Best known"."""
    titles: list[str] = []
    for word in words:
        if titles and _ONE_TITLE.fullmatch(f"{titles[-1]} {word}"):
            titles[-1] += f" {word}"
        else:
            titles.append(word)
    return titles


def _refuse_uneven_rows(cut: _Cut, width: int, model: str) -> None:
    """Past a lost or an added cell, every value would be read from the wrong column."""
    usual = Counter(len(row.cells) for row in cut.results).most_common(1)[0][0]
    for row in cut.results:
        count = len(row.cells)
        if count < width:
            cure = "It is unclear which are missing. Write a dash in each empty cell."
        elif count > width and cut.is_spaced:
            cure = f"A name or a number may contain a space. {SPACING_CURE}"
        elif row.filled[-1] >= width or count > max(width, usual):
            cure = (
                "Give each column a title, and put quotation marks around any value that "
                f"contains {cut.grid.separator!r}."
            )
        else:
            continue
        raise cut.refusal(row, f"it has {count} cells, but {model} has {width}. {cure}")


def _titles(rows: list[_Row], width: int) -> tuple[list[str], str]:
    """Join each column's titles. One in an upper row also covers the empty cells to its right."""
    levels = [[row.text(k) for k in range(width)] for row in rows]
    for row, upper in zip(rows, levels[:-1], strict=False):
        lowest = levels[-1]
        first = next((k for k in range(width) if upper[k] and lowest[k]), 0)
        if {*lowest[:first]} & {*lowest[first:]} - {""} and "" in upper[first:]:
            return lowest, f"It is unclear which columns the titles in row {row.number} cover."
        for k in range(first + 1, width):
            if lowest[k] and not upper[k]:
                upper[k] = upper[k - 1]
    columns = ([level[k] for level in levels if level[k]] for k in range(width))
    return [LEVELS.join(dict.fromkeys(titles)) for titles in columns], ""
