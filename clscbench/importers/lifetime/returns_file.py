"""A table with one row for each period and a column of returns."""

import os
import re
import warnings
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from clscbench.errors import require
from clscbench.importers.lifetime.count_column import RETURNS, find_counts
from clscbench.importers.periods.checking import find_periods
from clscbench.importers.tables.headers import Role, words
from clscbench.importers.tables.reading import Dialect, read_table
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import InputTable
from clscbench.lifetime.arguments import Floats
from clscbench.lifetime.rates import Rate

_PERIOD = Role("period", ("^(week|period|month|day|quarter|date|t|time)( (no|number|nr))?$",))
_SCALED = re.compile(r"\b(000 ?s?|1 ?000|thousands?|millions?)\b")


class TableWarning(UserWarning):
    """`read_returns` skipped or assumed something in a table. The message says what."""


@dataclass(frozen=True)
class Reading:
    """What `read_returns` took from a table.

    Attributes
    ----------
    source
        The file, as messages name it, or "the DataFrame".
    returns_column
        The header of the counts.
    periods
        How many there are, which is the horizon T.
    period_columns
        The headers that gave the periods. Without any, the rows kept the table's order.
    first_period
        The label of the earliest period; None without `period_columns`.
    last_period
        Likewise, of the latest.
    reordered
        Whether rows were moved to put the periods in order.
    """

    source: str
    returns_column: str
    periods: int
    period_columns: tuple[str, ...] = ()
    first_period: str | None = None
    last_period: str | None = None
    reordered: bool = False


@dataclass(frozen=True, eq=False)
class ReturnSeries(Rate):
    """A `Rate` that knows which table it came from. Get one from `read_returns`.

    Parameters
    ----------
    knots
        0, 1, …, T: the ends of the periods.
    values
        λ: the returns in each period.
    is_smooth
        False for a table.
    reading
        The columns and periods that were read.

    Raises
    ------
    InputError
        As `Rate` does, or if `reading` is no `Reading`.
    """

    reading: Reading | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require("the reading", self.reading, Reading | None, "a Reading")


def read_returns(
    source: Source,
    column: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    period: str | None = None,
) -> ReturnSeries:
    """Read λ(t) from a table of returns, put in the order of its periods.

    docs/lifetime-buys.md lists the headers and the labels of periods that are recognised.

    Parameters
    ----------
    source
        A text file, workbook or DataFrame with one row for each period.
    column
        The header of the counts; by default the one that speaks of returns.
    sheet
        The workbook's sheet, if several could hold the table.
    encoding
        That of a text file; by default it is detected.
    decimal
        The decimal mark, "." or ","; by default it is detected.
    period
        The header of the periods; by default they are found by their labels.

    Returns
    -------
    ReturnSeries
        A `Rate` that is constant within each period. Its `reading` names the columns read.

    Raises
    ------
    InputError
        If an argument or the file cannot be used, no column is evidently the counts, or a period
        is missing or repeated.

    Warns
    -----
    TableWarning
        If something in the table was skipped or assumed.
    """
    if not isinstance(source, str | os.PathLike):
        import pandas as pd

        require("the table of returns", source, pd.DataFrame, "a path or a DataFrame")
    headers = {"column": column, "period": period}
    dialect = {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    for name, text in (headers | dialect).items():
        require(name, text, str | None, "text")
    chosen = {words(header) for header in headers.values() if header is not None}

    @cache
    def recognise(title: str) -> bool:
        has_role = any(role.rank(title) is not None for role in (RETURNS, _PERIOD))
        return has_role or words(title) in chosen

    table = read_table(source, recognise, Dialect(**dialect))
    counts = find_counts(table, column)
    returns = table.numbers(counts)
    periods = find_periods(table, counts, period)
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


def _warn_of_odd_counts(table: InputTable, column: int, returns: Floats) -> None:
    title = table.header[column]
    if len(returns) > 4 and returns[-1] == returns[:-1].sum() > returns[:-1].max() * 2:
        table.warnings.append(
            f"{table.source}, row {table.row_numbers[-1]} equals the sum of the rows above, and "
            "was read as a period. If it is a total, remove it."
        )
    if 0 < returns.max() < 1:
        table.warn(
            f"every number under {title!r} is below 1. They were read as counts; if they are "
            "rates, multiply them by the units in use."
        )
    elif _SCALED.search(words(title)):
        table.warn(f"the numbers under {title!r} were read as single units, not scaled.")
