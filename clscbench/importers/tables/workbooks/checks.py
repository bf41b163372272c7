"""Keeps a sheet's errors, uncalculated formulas and hidden lines from going unnoticed."""

from collections.abc import Callable, Sequence

from clscbench.errors import InputError
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.table import Cell, InputTable, Unreadable
from clscbench.importers.tables.workbooks.sheets import Layout


def check_unreadable_cells(
    table: InputTable, titles: Sequence[Cell], matters: Callable[[str], bool]
) -> None:
    """Refuse an unreadable cell that could pass for a name or a note, and warn of any other.

    One among numbers is refused when its column is used, so an unused column may have some.

    Parameters
    ----------
    table, titles
        The table, and its header as the sheet has it.
    matters
        Whether the caller may want the column of a title.
    """
    others: list[Unreadable] = []
    first = next((k for k, cell in enumerate(table.row(0)) if cell != ""), 0)
    for column, cells in enumerate(table.columns):
        title = titles[column]
        if isinstance(title, Unreadable) and any(cell != "" for cell in cells):
            raise InputError(f"{table.source}, in the header: {title.cause}")
        if Unreadable not in map(type, cells):
            continue
        holds_names = column == first or (matters(table.header[column]) and not _has_number(cells))
        for row, cell in enumerate(cells):
            if isinstance(cell, Unreadable):
                if holds_names or not any(map(_is_value, table.row(row))):
                    raise table.error(row, column, cell.cause)
                others.append(cell)
    if others:
        table.warnings.append(
            f"{table.source} has cells with no value, in columns that were not read as numbers: "
            f"{_some(others)}."
        )


def warn_of_hidden(table: InputTable, layout: Layout) -> None:
    """Of hidden rows and columns, and of merged cells, whose value seems to fill them."""
    rows, columns = set(table.row_numbers), layout.hidden_columns
    table.merges = {str(merge): layout.span(merge) for merge in layout.partly_empty}
    if merged := [str(merge) for merge, row in layout.partly_empty.items() if row in rows]:
        table.warnings.append(
            f"{table.source} has merged cells: {_some(merged)}. The value of each counts for its "
            "first cell only. If it holds for the others too, unmerge them and fill them in."
        )
    numbers = [str(number) for number in sorted(rows & layout.hidden_rows)]
    titles = [repr(title) for k, title in enumerate(table.header) if title and k in columns]
    for kind, hidden in (("row", numbers), ("column", titles)):
        if hidden:
            which = f"{kind} {hidden[0]} is" if len(hidden) == 1 else f"{kind}s {_some(hidden)} are"
            table.warn(
                f"{which} hidden, but read like any other. To leave a {kind} out, delete it."
            )


def _is_value(cell: Cell) -> bool:
    return cell != "" and not isinstance(cell, Unreadable)


def _has_number(cells: Sequence[Cell]) -> bool:
    return any(not isinstance(cell, str) or readings(cell) for cell in cells)


def _some(texts: Sequence[str]) -> str:
    return ", ".join(texts[:5]) + (f" and {len(texts) - 5:,} more" if len(texts) > 5 else "")
