"""A table with one row for each period and a column of returns."""

import re
import warnings
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from clscbench.errors import InputError
from clscbench.lifetime.count_column import RETURNS, find_counts
from clscbench.lifetime.periods.checking import find_periods
from clscbench.lifetime.rates import Floats, Rate
from clscbench.readers.headers import Role, words
from clscbench.readers.reading import Dialect, Source, read_table
from clscbench.readers.table import InputTable

_PERIOD = Role("period", ("^(week|period|month|day|quarter|date|t|time)( (no|number|nr))?$",))
_SCALED = re.compile(r"\b(000 ?s?|1 ?000|thousands?|millions?)\b")


class TableWarning(UserWarning):
    """Something in a table was skipped or assumed."""


@dataclass(frozen=True)
class Reading:
    """What was read from a table. Without `period_columns`, the rows kept the file's order."""

    source: str
    returns_column: str
    periods: int
    period_columns: tuple[str, ...] = ()
    first_period: str | None = None
    last_period: str | None = None
    reordered: bool = False


@dataclass(frozen=True, eq=False)
class ReturnSeries(Rate):
    """A rate that knows which table it came from."""

    reading: Reading | None = field(default=None, kw_only=True)


def read_returns(
    source: Source,
    column: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    period: str | None = None,
) -> ReturnSeries:
    """Read a table of returns, put in the order of its periods; see docs/lifetime-buys.md.

    Parameters
    ----------
    source
        A file or DataFrame with one row for each period.
    column, period
        The headers of the counts and of the periods, where the table does not show them.
    sheet, encoding, decimal
        The workbook's sheet, the text's encoding and the decimal mark, where these are in doubt.

    Returns
    -------
    ReturnSeries
        A `Rate` that is constant within each period. Its `reading` names the columns read.

    Raises
    ------
    InputError
        If no column is evidently the counts, or a period is missing or repeated.
    """
    chosen = {words(header) for header in (column, period) if header is not None}

    @cache
    def recognise(title: str) -> bool:
        has_role = any(role.rank(title) is not None for role in (RETURNS, _PERIOD))
        return has_role or words(title) in chosen

    table = read_table(source, recognise, Dialect(sheet, encoding, decimal))
    counts = find_counts(table, _named(table, column))
    returns = table.numbers(counts)
    periods = find_periods(table, counts, _named(table, period))
    _warn_of_odd_counts(table, counts, returns)
    for warning in table.warnings:
        warnings.warn(warning, TableWarning, stacklevel=2)

    reading = Reading(table.source, table.header[counts], len(returns))
    if periods is not None:
        rows = periods.ordering.rows
        returns = returns[rows]
        reading = replace(
            reading,
            period_columns=tuple(table.header[k] for k in periods.columns),
            first_period=periods.labels[rows[0]],
            last_period=periods.labels[rows[-1]],
            reordered=periods.ordering.moves_rows,
        )
    return ReturnSeries(np.arange(len(returns) + 1.0), returns, reading=reading)


def _named(table: InputTable, header: str | None) -> int | None:
    if header is None:
        return None
    columns = table.columns_named(header)
    if not columns:
        raise InputError(f"{table.source}: no column {header!r} among {table.listing()}")
    if len(columns) > 1:
        raise InputError(f"{table.source}: several columns are called {header!r}. Rename one.")
    return columns[0]


def _warn_of_odd_counts(table: InputTable, column: int, returns: Floats) -> None:
    title = table.header[column]
    if len(returns) > 4 and returns[-1] == returns[:-1].sum() > returns[:-1].max() * 2:
        table.warnings.append(
            f"{table.source}, row {table.row_numbers[-1]} equals the sum of the rows above, and "
            "was read as a period. If it is a total, remove it."
        )
    if 0 < returns.max() < 1:
        table.warnings.append(
            f"{table.source}: every number under {title!r} is below 1. They were read as counts; "
            "if they are rates, multiply them by the units in use."
        )
    elif _SCALED.search(words(title)):
        table.warnings.append(
            f"{table.source}: the numbers under {title!r} were read as single units, not scaled."
        )
