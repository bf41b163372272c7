"""Reads a table of case names and objective values, as copied from a paper."""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from clscbench.errors import InputError, unknown_name
from clscbench.importers.paper_tables import (
    CASE,
    LEVELS,
    SPACING_CURE,
    Names,
    PaperTable,
    read_paper_table,
)
from clscbench.importers.tables.headers import Role, words
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.reading import Dialect
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import InputTable
from clscbench.wording import listed

_VALUE = "value"
_NO_COST = Role(
    "no cost",
    ["time|cpu|seconds|secs?|gap|dev|deviation|percent|lb|lower|bound|nodes|iter|iterations|size"],
    unless="upper",
)
_SYMBOL = re.compile(r"[ijmnpt]|t s|no|customers|sites|facilities|periods")
_REFERENCE = Role("reference", ["known|bks|bkv|reference|opt|optimum|optimal"])
_SCALE = re.compile(r"(\b[xX]|[×/]|times|\bin) ?10|\b10\^|'000|(?i:thousand|million)")
_CUT_NUMBER = re.compile(r"\d{1,3} \d{3}([.,]\d+)?")


class ClaimedValue(NamedTuple):
    value: float
    last_digit: float
    """The place value of the last digit that was printed: 0.01 for 12.50."""
    source: str
    """The file's name and the column."""


def read_claimed_values(
    source: Source, names: Names, label: str, columns: Mapping[str, str], dialect: Dialect
) -> tuple[dict[str, ClaimedValue], list[str]]:
    """Each case's value by its stem, and a warning for each row that was skipped.

    `columns` has the user's choice of header, or of column number, for either role. Of several
    columns that could hold the values, one whose title is `label` is taken.
    """
    for role in columns.keys() - {CASE.name, _VALUE}:
        raise unknown_name("role of a column", role, [CASE.name, _VALUE])
    paper = read_paper_table(source, names, dialect)
    if CASE.name in columns:
        paper = paper._replace(name_column=_chosen(paper, CASE.name, columns[CASE.name], label))
    if _VALUE in columns:
        column = _chosen(paper, _VALUE, columns[_VALUE], label)
    else:
        column = _value_column(paper, label)
    table, name_column = paper.table, paper.name_column
    if _SCALE.search(title := table.header[column]):
        raise table.refusal(f"the column {title!r} seems to be scaled. Give the costs in full.")
    stems = _keep_usable_rows(table, name_column, column, names)
    if not stems:
        causes = " ".join(table.warnings[:2])
        raise InputError(f"{table.source}: no row has both one case and a value. {causes}".strip())
    if paper.is_single_spaced:
        _refuse_cut_numbers(table, column)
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


def _chosen(paper: PaperTable, role: str, title: str, label: str) -> int:
    """The column with this title or number. Of several with the title, that under the label."""
    table = paper.table
    if title.isdecimal() and title not in table.header and 1 <= int(title) <= len(table.header):
        return int(title) - 1
    found = table.columns_named(title) or _under(table, title)
    found = [k for k in found if k in _under(table, label)] or found
    if len(found) == 1:
        return found[0]
    cause = f"{'several columns are' if found else 'no column is'} called {title!r}"
    raise _request_to_choose(paper, cause, role, found or [*range(len(table.header))])


def _under(table: InputTable, title: str) -> list[int]:
    """The columns that have this title in any row of the header."""
    levels = (map(words, filter(None, titles.split(LEVELS))) for titles in table.header)
    return [k for k, titles in enumerate(levels) if words(title) in titles]


def _value_column(paper: PaperTable, label: str) -> int:
    """The one column of numbers that could be the author's costs. Of several, none is guessed."""
    table, header = paper.table, paper.table.header
    numeric = [
        k
        for k in range(len(header))
        if k != paper.name_column and any(map(readings, table.texts(k)))
    ]
    labelled = _under(table, label)
    # A title may be meant for the untitled column beside it, too.
    labelled += [k + 1 for k in labelled if k + 1 in numeric and not header[k + 1]]
    if len(labelled) == 1 and words(header[labelled[0]]) == words(label):
        found = labelled
    else:
        costs = [k for k in labelled or numeric if _could_be_costs(header[k])]
        found = [k for k in costs if not _REFERENCE.fits(header[k])]
        found = found or (costs if len(numeric) == 1 else [])
    if len(found) == 1 and not paper.header_fault:
        return found[0]
    cause = "it is unclear which column has the claimed costs"
    raise _request_to_choose(paper, cause, _VALUE, found or numeric)


def _could_be_costs(title: str) -> bool:
    return not (_NO_COST.fits(title) or _SYMBOL.fullmatch(words(title.split(LEVELS)[-1])))


def _request_to_choose(paper: PaperTable, cause: str, role: str, columns: list[int]) -> InputError:
    """Shows each column with its first value, and suggests none, since that would be a guess."""
    table, shown = paper.table, []
    for k in columns:
        title = f"{table.header[k]!r}, " if table.header[k] else ""
        shown.append(f"{k + 1} ({title}{next(filter(None, table.texts(k)), 'empty')[:30]})")
    choice = f"Choose with --column {role}=NUMBER, from {listed(shown, 20)}."
    return table.refusal(" ".join(filter(None, [f"{cause}.", paper.header_fault, choice])))


def _refuse_cut_numbers(table: InputTable, column: int) -> None:
    """Where single spaces part the columns, "40 326" may be one number or two."""
    for left in range(max(column - 1, 0), min(column + 1, len(table.header) - 1)):
        pairs = zip(table.texts(left), table.texts(left + 1), strict=True)
        for row, text in enumerate(map(" ".join, pairs)):
            if _CUT_NUMBER.fullmatch(text):
                raise table.error(
                    row, column, f"{text!r} could be one number or two. {SPACING_CURE}"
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
