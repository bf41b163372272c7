"""The ways in which a source could be cut into cells: by separator, or by sheet."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clscbench.errors import InputError, unknown_name
from clscbench.importers.tables.table import Cell
from clscbench.importers.tables.workbooks.sheets import Layout, Sheet

if TYPE_CHECKING:
    import pandas as pd

Rows = Iterator[tuple[int, list[Cell]]]
HEADER_WITHIN = 40  # rows
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
LEAST_CHARACTERS = 1 << 20  # below this, importing pandas takes longer than it saves


@dataclass(frozen=True)
class Grid:
    source: str
    rows: Callable[[], Rows]
    """Numbered rows, read afresh and only as far as they are wanted."""
    separator: str | None = None
    layout: Layout | None = None
    """For a sheet: it knows which rows and columns are hidden."""
    warnings: tuple[str, ...] = ()
    sheet: str = ""
    columns: Callable[[int, int], list[list[Cell]] | None] | None = None
    """From a header's number and width, quickly, the columns below it. None if `rows` must do."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def text_grids(path: Path, text: str) -> list[Grid]:
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    separators = declared[1] if declared else ",;\t| "
    return [
        Grid(str(path), partial(_rows, path, text, m), m, columns=partial(_columns, text, m))
        for m in separators
    ]


def _columns(text: str, separator: str, header: int, width: int) -> list[list[Cell]] | None:
    if (columns := clean_columns(text, separator, header, width)) is None:
        return None
    return [
        list(map(str.strip if all(map(str.isascii, cells)) else cache(_clean), cells))
        for cells in columns
    ]


def clean_columns(text: str, separator: str, header: int, width: int) -> list[list[str]] | None:
    """Cut a large text into columns with pandas, from below the line numbered `header`.

    None unless that gives the same cells as `csv` would: each line has at most `width` cells, and
    quotation marks only around whole cells.
    """
    if len(text) < LEAST_CHARACTERS or separator not in ",;\t|":
        return None
    text = text.split("\n", header - 1)[-1]
    cell = rf'(?:"[^"\n]{{0,9999}}+"|[^"\n{separator}]{{0,9999}}+)'
    line = rf"{cell}(?:[{separator}]{cell}){{0,{width - 1}}}+"
    if not re.fullmatch(rf"{line}(?:\n{line})*+", text):
        return None
    import pandas as pd

    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
        )
    except ValueError:  # such as a long run of empty lines
        return None
    return [column.tolist() for column in frame.to_numpy()[1:].T]


def _rows(path: Path, text: str, separator: str) -> Rows:
    lines = (line[0].strip(" ") for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any(cell.count("\n") > 3 for cell in cells if len(cell) > 8):
                raise csv.Error("a quotation mark is not closed")
            yield number, [_clean(cell) for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {number}: {error}") from error


def workbook_grids(path: Path, data: bytes, sheet: str | None) -> list[Grid]:
    """The visible sheets, or the `sheet` that the user has named."""
    from clscbench.importers.tables.workbooks.opening import blaming, open_sheets

    def grid(found: Sheet) -> Grid:
        source, layout = f"{path}, sheet {found.name!r}", Layout(found, HEADER_WITHIN)

        def rows() -> Rows:
            with blaming(source):
                for number, cells in layout.rows():
                    yield number, [_clean(c) if type(c) is str else c for c in cells]

        warnings = tuple(f"{path}: {warning}" for warning in found.warnings)
        return Grid(source, rows, None, layout, warnings, found.name)

    with blaming(str(path)):
        sheets = open_sheets(data)
    if sheet is None:
        return [grid(found) for found in sheets if found.visible]
    named = [grid(found) for found in sheets if found.name.casefold() == sheet.casefold()]
    if not named:
        raise unknown_name(f"sheet of {path}", sheet, [found.name for found in sheets])
    return named


def frame_grid(frame: "pd.DataFrame") -> Grid:
    """Rows are numbered by position, from 0. A labelled index counts as a column."""
    if frame.index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.name is not None or frame.index.dtype.kind not in "iu":
        unnamed = "index" if "name" in frame.columns else "name"
        frame = frame.reset_index(names=frame.index.name or unnamed, allow_duplicates=True)
    body = frame.astype(object).where(frame.notna(), "").to_numpy()

    def rows() -> Rows:
        yield -1, list(map(_cell, frame.columns))
        yield from enumerate(list(map(_cell, row)) for row in body)

    def columns(header: int, _: int) -> list[list[Cell]]:
        return [list(map(_cell, column)) for column in body[header + 1 :].T]

    return Grid("the DataFrame", rows, columns=columns)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):  # first, since the next test is slow
        return _clean(str(value))
    if isinstance(value, float | Real) and not isinstance(value, bool):
        return float(value) if math.isfinite(value) else str(value)
    return _clean(str(value))


def _clean(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE).replace("\xa0", " ")
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
