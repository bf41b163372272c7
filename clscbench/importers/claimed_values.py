"""Reads a table of case names and objective values, as copied from a paper."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Protocol

from clscbench.errors import InputError, unknown_name
from clscbench.importers.tables.headers import Role, column_flag, words
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.reading import Dialect, read_table
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import NO_VALUE, Cell, InputTable, Unreadable, as_text
from clscbench.wording import listed

CASE = Role("case", ["cases?|instances?|inst|problems?|names?|files?|data ?sets?|id"])
VALUE = Role("value", ["values?|objective|obj|costs?|best|ub|z|solution|results?|opt|optimum"])
_NO_COST = Role(
    "no cost",
    ["time|cpu|seconds|secs?|gap|dev|deviation|percent|lb|lower|bound|nodes|iter|iterations|size"],
    unless="upper",
)
_SYMBOL = re.compile(r"[ijmnpt]|t s|no|customers|sites|facilities|periods")
_REFERENCE = Role("reference", ["known|bks|bkv|reference|opt|optimum|optimal"])
_LONGEST_TITLE = 4  # words; a longer text is a caption
_MARKS = re.compile(r"[*∗⁎★†‡§¶`⁰¹²³⁴-⁹ª\u02b0-\u02e4\u1d2c-\u1d61\u1d9c-\u1dbf]")
"""Asterisks, daggers, and raised digits or letters, which point to footnotes."""
_DASHES = re.compile(r"[-‐‑‒–—―−:]*")


class ClaimedValue(NamedTuple):
    value: float
    last_digit: float
    """The place value of the last digit that was printed: 0.01 for 12.50."""
    source: str
    """The file's name and the column."""


class Names(Protocol):
    def stems_called(self, name: str) -> list[str]: ...
    def doubt_about(self, name: str) -> str: ...


def read_claimed_values(
    source: Source, names: Names, label: str, columns: Mapping[str, str], dialect: Dialect
) -> tuple[dict[str, ClaimedValue], list[str]]:
    """Each case's value by its stem, and a warning for each row that was skipped.

    `columns` has the user's choice of header, or of column number, for either role. Of several
    columns that could hold the values, one whose title is `label` is taken.
    """
    for role in columns.keys() - {CASE.name, VALUE.name}:
        raise unknown_name("role of a column", role, [CASE.name, VALUE.name])
    titles = {words(title) for title in (label, *columns.values()) if not title.isdigit()}
    table, name_column = _table_with_names(source, names, titles, dialect)
    if CASE.name in columns:
        name_column = _chosen(table, columns[CASE.name])
    if VALUE.name in columns:
        column = _chosen(table, columns[VALUE.name])
    else:
        column = _value_column(table, name_column, label)
    stems = _keep_usable_rows(table, name_column, column, names)
    if not stems:
        causes = " ".join(table.warnings[:2])
        raise InputError(f"{table.source}: no row has both one case and a value. {causes}".strip())
    by_stem: dict[str, dict[int, ClaimedValue]] = defaultdict(dict)
    place = f"{Path(table.source).name}, column {table.header[column] or column + 1!r}"
    texts, values = table.texts(column), table.numbers(column, signed=True).tolist()
    for number, stem, text, value in zip(table.row_numbers, stems, texts, values, strict=True):
        by_stem[stem][number] = ClaimedValue(value, _last_digit(text, value), place)
    claimed = {}
    for stem, rows in by_stem.items():
        if len({found.value for found in rows.values()}) == 1:
            claimed[stem] = rows[min(rows)]
        else:
            places = f"{table.source}, rows {listed(map(str, rows))}"
            table.warnings.append(f"{places} were skipped: they give {stem} different values.")
    if not claimed:
        raise InputError(table.warnings[-1])
    return claimed, table.warnings


def _table_with_names(
    source: Source, names: Names, titles: set[str], dialect: Dialect
) -> tuple[InputTable, int]:
    """The table without footnote marks, and the column that names the most cases."""

    def is_title(text: str) -> bool:
        is_short = len(words(text).split()) <= _LONGEST_TITLE
        return words(text) in titles or (is_short and (CASE.fits(text) or VALUE.fits(text)))

    def is_name(text: str) -> bool:
        return bool(names.stems_called(as_text(_unmarked(text))))

    failure = None
    # Where no header tells the separator, the names do.
    recognisers: list[Callable[[str], bool]] = [is_title, is_name]
    for recognise in recognisers:
        try:
            table = _unmarked_table(read_table(source, recognise, dialect), is_name)
        except InputError as error:
            failure = failure or error
            continue
        if failure and table.usual_decimal and any(map(is_title, table.title.split())):
            raise failure  # rows longer than their header: commas have cut the numbers apart
        counts = [sum(map(is_name, table.texts(k))) for k in range(len(table.header))]
        if any(counts) and len(counts) > 1:
            return table, counts.index(max(counts))
        first = next(filter(None, map(as_text, table.row(0))), "")
        cause = names.doubt_about(first.partition("  ")[0][:60]) or "there is no second column"
        failure = failure or InputError(
            f"{table.source}: no table of this suite's cases and their values was found. "
            f"In {table.place(0)}, {cause}."
        )
    assert failure is not None
    raise failure


def _unmarked_table(table: InputTable, is_name: Callable[[str], bool]) -> InputTable:
    """Remove the footnote marks. What was taken for a header may be the first row of values."""
    header = [as_text(_unmarked(title)) for title in table.header]
    columns, numbers = [[*map(_unmarked, cells)] for cells in table.columns], table.row_numbers
    has_a_value = any(map(readings, header)) and not any(map(CASE.fits, header))
    if has_a_value or any(map(is_name, header)):
        columns = [[title, *cells] for title, cells in zip(header, columns, strict=True)]
        header, numbers = [""] * len(header), [numbers[0] - 1, *numbers]
    return replace(table, header=header, columns=columns, row_numbers=numbers)


def _unmarked(cell: Cell) -> Cell:
    """A cell without its footnote marks. A dash, or any other way to say "none", becomes empty."""
    if not isinstance(cell, str) or isinstance(cell, Unreadable):
        return cell
    text = _MARKS.sub("", cell).strip()
    return "" if _DASHES.fullmatch(text) or text.casefold() in NO_VALUE else text


def _chosen(table: InputTable, title: str) -> int:
    if title.isdecimal() and title not in table.header and 1 <= int(title) <= len(table.header):
        return int(title) - 1
    return table.column_called(title)


def _value_column(table: InputTable, name_column: int, label: str) -> int:
    """The one column of numbers that could be the author's costs. Of several, none is guessed."""
    header = table.header
    numeric = [
        k for k in range(len(header)) if k != name_column and any(map(readings, table.texts(k)))
    ]
    if not numeric:
        raise InputError(f"{table.source}: there is no column of numbers beside the cases' names")
    costs = [
        k for k in numeric if not (_NO_COST.fits(header[k]) or _SYMBOL.fullmatch(words(header[k])))
    ]
    labelled = [k for k in numeric if header[k] and words(header[k]) == words(label)]
    found = labelled or [k for k in costs if not _REFERENCE.fits(header[k])] or costs
    if len(found) == 1:
        return found[0]
    found = found or numeric
    is_titled = len({header[k] for k in found} - {""}) == len(found)
    shown = [header[k] if is_titled else str(k + 1) for k in found]
    raise InputError(
        f"{table.source}: it is unclear which column has the claimed costs, of "
        f"{listed(map(repr, shown), 9)}. Choose with {column_flag(VALUE, shown[0])}."
    )


def _keep_usable_rows(table: InputTable, name_column: int, column: int, names: Names) -> list[str]:
    """Drop each row without a value or without one case. Return the stems of the others."""
    stems, unusable = [], []
    for row, (name, text) in enumerate(
        zip(table.texts(name_column), table.texts(column), strict=True)
    ):
        if name and text:
            # The table reader would take a percentage for a share, and (12) for −12.
            is_a_cost = readings(text) and not {*"%()"} & {*text}
            if not (doubt := names.doubt_about(name)) and is_a_cost:
                stems.append(names.stems_called(name)[0])
                continue
            cause = doubt or f"{text[:40]!r} is not a cost"
            table.warnings.append(f"{table.source}, {table.place(row)} was skipped: {cause}.")
        elif text:
            table.warnings.append(
                f"{table.source}, {table.place(row)} was skipped: it has no name."
            )
        unusable.append(row)
    table.drop(unusable)
    return stems


def _last_digit(text: str, value: float) -> float:
    mark = next((mark for mark, reading in readings(text).items() if reading == value), ".")
    decimals = re.search(rf"[{mark}]([\d ]*)", text)
    exponent = re.search(r"\d[eE]([-+]?\d+)", text)
    places = len(decimals[1].replace(" ", "")) if decimals else 0
    return 10.0 ** min(100, (int(exponent[1]) if exponent else 0) - places)
