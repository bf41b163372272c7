"""What the reader of every workbook format delivers, and its cells in rows of equal length."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from clscbench.importers.tables.table import Cell, Unreadable

MAX_CELLS = 1 << 27
MAX_COLUMNS = 1 << 14

_LONG_GAP = 50  # empty columns


class Row(NamedTuple):
    number: int
    cells: dict[int, Cell]
    """By column, from 0. Empty cells are left out, so a stray far one costs nothing."""
    hidden: bool = False


class Merge(NamedTuple):
    """A merged cell, ends included. Rows count from 1 and columns from 0, as in `Row`."""

    top: int
    bottom: int
    left: int
    right: int

    def __str__(self) -> str:
        return f"{_address(self.top, self.left)}:{_address(self.bottom, self.right)}"


@dataclass(frozen=True)
class Sheet:
    name: str
    visible: bool
    rows: Callable[[], Iterable[Row]]
    hidden_columns: set[int] = field(default_factory=set)
    """Complete once the first row has been read."""
    warnings: tuple[str, ...] = ()
    merges: Callable[[], Iterable[Merge]] = list


def check_cell_count(count: int, limit: int = MAX_CELLS) -> None:
    if count > limit:
        raise ValueError(f"a sheet spans more than the limit of {limit:,} cells")


def error_cell(error: str, row: int, column: int) -> Unreadable:
    return _unreadable(error, row, column, f"the error {error}. Correct it.")


def uncalculated_cell(row: int, column: int) -> Unreadable:
    cure = "Open the workbook in Excel, or use Recalculate Hard in LibreOffice, and save it."
    return _unreadable("formula", row, column, f"a formula with no stored value. {cure}")


def _covered_cell(row: int, column: int, merge: Merge) -> Unreadable:
    held = f"a value that the merged cell {merge} hides. Unmerge it, and give each cell its value."
    return _unreadable("hidden value", row, column, held)


def _unreadable(name: str, row: int, column: int, held: str) -> Unreadable:
    place = _address(row, column)
    return Unreadable(f"{name} in {place}", f"cell {place} holds {held}")


def _address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row}"


class Layout:
    """The columns are those of the first rows, among which the header must be.

    A long gap between them shrinks to one column, so a stray far cell does not widen every row.
    """

    def __init__(self, sheet: Sheet, first_rows: int) -> None:
        self._sheet, self._first_rows = sheet, first_rows
        self._columns: list[int] = []
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.partly_empty: dict[Merge, int] = {}
        """Merged cells that show a value over empty cells, each with the row of the first."""

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Numbered rows that hold something. Reading them fills in what is hidden."""
        filled = (row for row in self._visible_rows() if any(map(_is_filled, row.cells.values())))
        first = list(islice(filled, self._first_rows))
        columns = _without_long_gaps({column for row in first for column in row.cells})
        self._columns = columns
        self.hidden_columns.update(
            k for k, column in enumerate(columns) if column in self._sheet.hidden_columns
        )
        for count, row in enumerate(chain(first, filled), 1):
            check_cell_count(count * len(columns))
            if row.hidden:
                self.hidden_rows.add(row.number)
            yield row.number, [row.cells.get(column, "") for column in columns]

    def span(self, merge: Merge) -> tuple[range, range]:
        """The row numbers that a merged cell covers, and its positions in a row of `rows`."""
        left = bisect_left(self._columns, merge.left)
        right = bisect_right(self._columns, merge.right)
        return range(merge.top, merge.bottom + 1), range(left, right)

    def _visible_rows(self) -> Iterator[Row]:
        """A merged cell shows its first cell's value. Any other value under it is unreadable."""
        waiting = sorted(self._sheet.merges(), reverse=True)
        shown: dict[Merge, Cell] = {}
        for row in self._sheet.rows():
            while waiting and waiting[-1].top <= row.number:
                merge = waiting.pop()
                shown[merge] = row.cells.get(merge.left, "") if merge.top == row.number else ""
            shown = {merge: cell for merge, cell in shown.items() if row.number <= merge.bottom}
            hidden: dict[int, Cell] = {}
            for merge, cell in shown.items():
                span = range(merge.left, min(merge.right + 1, MAX_COLUMNS))
                under = [k for k in span if k in row.cells and _is_filled(row.cells[k])]
                hidden |= {
                    k: _covered_cell(row.number, k, merge) for k in under if row.cells[k] != cell
                }
                if cell != "" and len(under) < len(span):
                    self.partly_empty.setdefault(merge, row.number)
            yield row._replace(cells=row.cells | hidden) if hidden else row


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _without_long_gaps(used: set[int]) -> list[int]:
    columns: list[int] = []
    for column in sorted(used):
        start = columns[-1] + 1 if columns else 0
        columns += range(start if column - start < _LONG_GAP else column - 1, column + 1)
    return columns
