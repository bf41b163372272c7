"""Which columns of a table hold its periods: one alone, or the year's with those of its parts."""

import re
from collections.abc import Iterator
from itertools import pairwise

from clscbench.importers.periods.dated import order_dated
from clscbench.importers.periods.ordering import Ordering, Periods
from clscbench.importers.periods.undated import counter_of, order_bands, order_undated
from clscbench.importers.periods.vocabulary import header_unit, month_named
from clscbench.importers.tables.headers import words
from clscbench.importers.tables.table import InputTable

_CALENDAR_STEPS = (7, 14, 28, 29, 30, 31, 35, 90, 91, 92)


_YEAR = re.compile(r"(?:fy ?)?((?:19|20|21)?\d\d)(?:[.,]0+)?", re.IGNORECASE)


def in_column(table: InputTable, column: int, unit: str | None) -> Periods | None:
    """The periods that one column holds, where its header speaks of `unit`."""
    texts = table.texts(column)
    if bands := order_bands(texts):
        return Periods((column,), texts, bands, is_headed=unit is not None)
    ordering = order_dated(texts, unit)
    if ordering is None or ordering.faults or ordering.caveat:
        counted = order_undated(texts, unit)
        if counted and not _are_years(texts) and (ordering is None or _are_counts(texts, counted)):
            ordering = counted
    if ordering is None or (unit is None and not _speaks_for_itself(texts, ordering)):
        return None
    return Periods((column,), texts, ordering, is_headed=unit is not None)


def candidates(table: InputTable, skipped: int) -> list[Periods]:
    """All that could be the periods, the likeliest first. `skipped` is the column of counts."""
    units = {k: header_unit(title) for k, title in enumerate(table.header) if k != skipped}
    singles = [one for k, unit in units.items() if (one := in_column(table, k, unit))]
    found = [*joined_with_years(table, units), *singles]

    def rank(periods: Periods) -> tuple[bool, ...]:
        is_lone_year = [units[k] for k in periods.columns] == ["year"]
        return is_lone_year, not periods.ordering.is_dated, not periods.is_headed

    varied = [periods for periods in found if len(set(periods.labels)) > 1]
    # One label throughout is a year or the day of the export, unless a plain header says not.
    headed = [p for p in found if p.is_headed and not rank(p)[0] and _is_plain(table, p)]
    return sorted(varied or headed, key=rank)


def _is_plain(table: InputTable, periods: Periods) -> bool:
    return all(len(words(table.header[k]).split()) == 1 for k in periods.columns)


def _are_counts(texts: list[str], counted: Ordering) -> bool:
    """Labels that fail as dates may still be counted evenly, as 01 Jan, 02 Feb are."""
    return not counted.faults and not all(re.fullmatch(r"(19|20)\d{4,6}", text) for text in texts)


def _are_years(texts: list[str]) -> bool:
    return all(re.fullmatch(r"(19|20)\d\d", text) for text in texts)


def _speaks_for_itself(texts: list[str], ordering: Ordering) -> bool:
    """Whether labels under any header are periods: 2010 and 1995 may be amounts, and May a name."""
    if not any(re.fullmatch(r"\d+([.,]\d+)?", text) for text in texts):
        return ordering.is_dated or len(set(texts)) > 2
    if len(texts) < 3 or any(fault.kind == "unreadable" for fault in ordering.faults):
        return False
    if all(len(text) == 5 and text.isdigit() for text in texts):  # a spreadsheet's day numbers
        days = sorted({int(text) for text in texts})
        return sum(b - a in _CALENDAR_STEPS for a, b in pairwise(days)) > 0.6 * len(days)
    return all(len(text) > 5 for text in texts) or not (ordering.faults or ordering.caveat)


def joined_with_years(table: InputTable, units: dict[int, str | None]) -> Iterator[Periods]:
    """The years with each column that numbers their parts, finest first.

    `units` has the unit of which each column's header speaks.
    """
    for year_column in (k for k, unit in units.items() if unit == "year"):
        matches = [_YEAR.fullmatch(text) for text in table.texts(year_column)]
        years = [match[1] if len(match[1]) == 4 else f"20{match[1]}" for match in matches if match]
        if len(years) < len(matches):
            continue
        parts = _numbered_parts(table, units)
        for needed in (("month", "day"), ("week",), ("month",), ("part",), ("quarter",)):
            if not all(unit in parts for unit in needed):
                continue
            columns, numbers = zip(*(parts[unit] for unit in needed), strict=True)
            dates = ["-".join(row) for row in zip(years, *numbers, strict=True)]
            if needed == ("month",) and _are_fiscal_months(table, year_column, columns[0]):
                dates = [f"FY{y} {m}" for y, m in zip(years, table.texts(columns[0]), strict=True)]
            ordering = order_dated(dates, needed[-1])
            if ordering is None:
                continue
            texts = zip(*(table.texts(k) for k in (year_column, *columns)), strict=True)
            yield Periods((year_column, *columns), [" ".join(row) for row in texts], ordering)


def _are_fiscal_months(table: InputTable, years: int, months: int) -> bool:
    """Names of months, which do not say where in a fiscal year they come."""
    said = words(f"{table.header[years]} {table.texts(years)[0]}")
    is_fiscal = re.search(r"\b(fy|fiscal|financial)\b", said) is not None
    return is_fiscal and all(month_named(words(text)) for text in table.texts(months))


def _numbered_parts(
    table: InputTable, units: dict[int, str | None]
) -> dict[str, tuple[int, list[str]]]:
    """For each unit, the first column that counts it within a year, and its numbers."""
    parts: dict[str, tuple[int, list[str]]] = {}
    for column, stated in units.items():
        texts = table.texts(column)
        if stated == "year" or not counter_of(texts[0], stated):
            continue
        counters = [found for text in texts if (found := counter_of(text, stated))]
        if len(counters) == len(texts) and _restarts_each_year(counters):
            parts.setdefault(counters[0][0], (column, [str(number) for _, number in counters]))
    return parts


def _restarts_each_year(counters: list[tuple[str, int]]) -> bool:
    most = {"day": 31, "month": 13, "quarter": 4}.get(counters[0][0], 53)
    return max(number for _, number in counters) <= most
