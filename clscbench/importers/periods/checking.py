"""Settles on a table's periods, and refuses by row what would shift every later return."""

import numpy as np

from clscbench.errors import InputError
from clscbench.importers.periods.columns import candidates, in_column
from clscbench.importers.periods.ordering import Fault, Periods
from clscbench.importers.periods.vocabulary import header_unit
from clscbench.importers.tables.headers import quoted
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.table import InputTable


def find_periods(table: InputTable, counts: int, header: str | None) -> Periods | None:
    """The periods of a table whose column `counts` holds the returns, or None if it shows none.

    Doubts are added to the table's warnings. The user may have named the column's `header`.
    """
    chosen = None if header is None else table.column_called(header)
    if chosen is None:
        found = candidates(table, counts)
    else:
        unit = header_unit(table.header[chosen]) or "part"
        found = [periods] if (periods := in_column(table, chosen, unit)) else []
    if not found:
        _check_unknown_labels(table, counts, chosen)
        _warn_of_empty_rows(table)
        return None
    first = found[0]
    periods = next((p for p in found if not p.ordering.faults and _may_replace(p, first)), first)
    if periods.ordering.faults:
        raise _refusal(table, periods, periods.ordering.faults[0], found)
    if periods is not first and not periods.ordering.is_dated:
        table.warn(
            f"the dates under {table.header[first.columns[-1]]!r} are not evenly spaced, so the "
            f"periods are those under {table.header[periods.columns[-1]]!r}."
        )
    if periods.ordering.caveat:
        table.warn(f"{periods.ordering.caveat}.")
    if not periods.ordering.is_dated:
        _check_later_rounds(table, periods, counts)
    return periods


def _may_replace(other: Periods, first: Periods) -> bool:
    """A row number must not hide a missing month, but it may stand in for working days."""
    if other.ordering.is_dated and not other.is_headed and first.is_headed:
        return first.ordering.faults[0].kind == "repeat" if first.ordering.faults else False
    if other.ordering.is_dated == first.ordering.is_dated:
        is_coarser = any(fault.kind == "repeat" for fault in first.ordering.faults)
        return other is first or is_coarser
    is_apart = set(other.columns).isdisjoint(first.columns)
    return is_apart and other.is_headed and (first.ordering.is_daily or not first.is_headed)


def _refusal(
    table: InputTable, periods: Periods, fault: Fault, rivals: list[Periods]
) -> InputError:
    label, previous = periods.labels[fault.row], periods.labels[fault.previous]
    cause = {
        "unreadable": f"{label[:60]!r} is not a period like the others. Correct or remove it",
        "repeat": f"{label!r} is in row {table.row_numbers[fault.previous]} too. Give one row for "
        "each period: add up its rows, or give each product a file of its own",
        "gap": f"{label!r} follows {previous!r}, out of step with the other rows. Give one row "
        "for each period, with 0 where nothing came back",
        "disorder": f"{label!r} follows {previous!r}. Periods without a year need one row each, "
        "in order",
        "ambiguous": f"the order depends on which part of {label!r} is the day. Write the dates "
        "as 2025-01-31",
        "fiscal": f"{label!r} follows {previous!r}. The months of a fiscal year cannot be sorted, "
        "so give one row for each, in order, with 0 where nothing came back",
        "wide": f"{label!r} is longer than {previous!r}, but periods must be equal. Share each "
        "band's returns among rows of one length",
    }[fault.kind]
    if not label:
        cause = "the period is empty; is this row a total? Fill it in or remove it"
    for rival in rivals:
        title = table.header[rival.columns[0]]
        if len(rival.columns) == 1 and not rival.ordering.faults and title:
            cause += f". To go by {title!r} instead, give --column {quoted(f'period={title}')}"
            break
    return table.error(fault.row, periods.columns[-1], f"{cause}.")


def _check_unknown_labels(table: InputTable, counts: int, chosen: int | None) -> None:
    headed = [k for k, title in enumerate(table.header) if k != counts and header_unit(title)]
    for column in headed if chosen is None else [chosen]:
        labels = table.texts(column)
        if "" in labels and any(labels):
            raise table.error(labels.index(""), column, "the period is empty; is this row a total?")
        if len(set(labels)) > 1:
            table.warn(
                f"labels such as {labels[0][:60]!r} under {table.header[column]!r} are no known "
                "periods, so the rows were not checked for order, gaps or repeats."
            )
            return


def _warn_of_empty_rows(table: InputTable) -> None:
    """Without labels, only its place shows a period. An empty line after every row is layout."""
    steps = np.diff(table.row_numbers)
    if len(set(steps.tolist())) > 1:
        before = table.row_numbers[int((steps > steps.min()).argmax())]
        table.warnings.append(
            f"{table.source}, row {before + steps.min()} holds no number and was not counted as a "
            "period, which moves all later returns forward. If nothing came back, write 0 there."
        )


def _check_later_rounds(table: InputTable, periods: Periods, counts: int) -> None:
    """Where January comes again, it is the next year's, unless another product begins there."""
    labels = periods.labels
    if labels[0] not in labels[1:]:
        return
    again = labels.index(labels[0], 1)
    for column, title in enumerate(table.header):
        texts = table.texts(column)
        changes_there = len(set(texts[:again])) == 1 and texts[again] != texts[0]
        if column == counts or not changes_there:
            continue
        if header_unit(title):
            return
        if "product" in title.casefold() or not readings(texts[0]):
            raise table.error(
                again,
                periods.columns[0],
                f"{labels[0]!r} is in row {table.row_numbers[0]} too, with another {title!r}. Give "
                "one row for each period: add up its rows, or add a column of years.",
            )
    table.warnings.append(
        f"{table.source}, row {table.row_numbers[again]}: {labels[0]!r} comes again, and was read "
        "as a later period. If it is another product's, add up the rows of each period."
    )
