"""A table with one row for each period and a column of returns."""

import re
import warnings

import numpy as np

from clscbench.errors import InputError
from clscbench.lifetime.rates import Rate
from clscbench.tables.headers import Role, words
from clscbench.tables.reading import Dialect, Source, read_table
from clscbench.tables.table import Table

_RETURNS = Role(
    "returns",
    ("^returns?$", "returns?|returned|retouren|retours?|devoluciones"),
    unless="cumulative|cum|running|date|id|cost|reason",
)
_PERIOD = Role("period", ("^(week|period|month|day|quarter|date|t|time)( (no|number|nr))?$",))


class TableWarning(UserWarning):
    """Something in a table was skipped or assumed."""


def read_returns(
    source: Source,
    column: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Rate:
    """Read a file or DataFrame. The rate is constant within each period, in the rows' order."""

    def recognise(title: str) -> bool:
        is_chosen = column is not None and words(title) == words(column)
        return is_chosen or any(role.rank(title) is not None for role in (_RETURNS, _PERIOD))

    table = read_table(source, recognise, Dialect(sheet, encoding, decimal))
    if column is not None and not table.columns_named(column):
        raise InputError(f"{table.source}: no column {column!r} among {table.listing()}")
    counted = table.require(_RETURNS, column)
    returns = table.numbers(counted)
    for _, period in table.candidates(_PERIOD)[:1]:
        _check_periods(table, period)
    if len(returns) > 4 and returns[-1] == returns[:-1].sum() > returns[:-1].max() * 2:
        table.warnings.append(
            f"{table.source}, row {table.row_numbers[-1]} equals the sum of the rows above, and "
            "was read as a period. If it is a total, remove it."
        )
    for warning in table.warnings:
        warnings.warn(warning, TableWarning, stacklevel=2)
    return Rate.per_period(returns)


def _check_periods(table: Table, column: int) -> None:
    """A missing, repeated or misplaced row would silently shift every later return."""
    labels = table.texts(column)
    if "" in labels and any(labels):
        raise table.error(labels.index(""), column, "the period is empty; is this row a total?")
    if all(re.fullmatch(r"\d{4}-\d\d-\d\d( 00:00:00)?", label) for label in labels):
        try:
            steps = np.diff(np.array([label[:10] for label in labels], "datetime64[D]")).astype(int)
        except ValueError:
            return
        usual = steps[steps > 0].min(initial=10**6)
        wrong = (steps <= 0) | (steps > 1.2 * usual)  # months differ in length
    elif all(found := [re.fullmatch(r"[^\W\d]* ?(\d{1,6})([.,]0+)?", label) for label in labels]):
        numbers = np.array([int(match[1]) for match in found if match])
        steps, within_year = np.diff(numbers), np.where(numbers >= 190_000, numbers % 100, numbers)
        new_year = (within_year[1:] == 1) & np.isin(within_year[:-1], (4, 12, 13, 52, 53, 365, 366))
        wrong = (steps != steps[steps > 0].min(initial=10**6)) & ~new_year
    else:
        return
    if wrong.any():
        row = int(wrong.argmax()) + 1
        raise table.error(
            row,
            column,
            f"{labels[row]!r} follows {labels[row - 1]!r}. Give one row for each period, in "
            "order, with 0 where nothing came back",
        )
