"""OpenDocument's .ods, streamed from its XML, in which each cell has its value and its text."""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.table import Cell, Shown
from clscbench.importers.tables.workbooks.archive import Archive
from clscbench.importers.tables.workbooks.formats import (
    CODE,
    iso_date,
    labelled_percent,
    percentage,
)
from clscbench.importers.tables.workbooks.sheets import (
    MAX_COLUMNS,
    Merge,
    Row,
    Sheet,
    check_cell_count,
    error_cell,
    uncalculated_cell,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPANNED = (_TABLE + "number-rows-spanned", _TABLE + "number-columns-spanned")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


def ods_sheets(archive: Archive) -> list[Sheet]:
    if "META-INF/manifest.xml" in archive:
        manifest = archive.root("META-INF/manifest.xml")
        if manifest.find(".//{*}encryption-data") is not None:
            raise ValueError("it is protected by a password; save a copy without one")
    sheets, hiding_styles = [], set()
    content = _Content()
    tags = (_STYLE + "style", _TABLE + "table", _TABLE + "table-column", _TABLE + "table-row")
    for element in archive.stream("content.xml", *tags):
        if element.tag == _TABLE + "table-row":
            content.add_row(element)
        elif element.tag == _TABLE + "table-column":
            content.add_column(element)
        elif element.tag == _TABLE + "table":
            visible = element.get(_TABLE + "style-name") not in hiding_styles
            sheets.append(content.sheet(element.get(_TABLE + "name", ""), visible))
            content = _Content()
        elif any(child.get(_TABLE + "display") == "false" for child in element):
            hiding_styles.add(element.get(_STYLE + "name"))
    return sheets


class _Content:
    """One sheet so far. Equal neighbours are stored once, with a count."""

    def __init__(self) -> None:
        self._repeated: list[tuple[Row, int]] = []
        self.merges: list[Merge] = []
        self.hidden_columns: set[int] = set()
        self._n_rows = self._n_columns = self._n_cells = 0

    def sheet(self, name: str, visible: bool) -> Sheet:
        return Sheet(name, visible, self._rows, self.hidden_columns, merges=self.merges.copy)

    def _rows(self) -> Iterator[Row]:
        for row, times in self._repeated:
            yield from (row._replace(number=row.number + k) for k in range(times))

    def add_column(self, element: Element) -> None:
        first = self._n_columns
        self._n_columns += _times(element, "columns")
        if _is_hidden(element):
            self.hidden_columns.update(range(first, min(self._n_columns, MAX_COLUMNS)))

    def add_row(self, element: Element) -> None:
        number, times = self._n_rows + 1, _times(element, "rows")
        self._n_rows += times
        cells: dict[int, Cell] = {}
        spans, end = [], 0
        for child in element:
            first, end = end, end + _times(child, "columns")
            if (cell := _cell(child, number, first)) != "":
                cells.update(dict.fromkeys(range(first, min(end, MAX_COLUMNS)), cell))
            down, across = (int(child.get(key, 1)) - 1 for key in _SPANNED)
            if down or across:
                spans.append((down, first, first + across))
        if cells:
            self._n_cells += times * len(cells)
            check_cell_count(self._n_cells)
            self._repeated.append((Row(number, cells, _is_hidden(element)), times))
        for top in range(number, number + (times if cells and spans else 1)):
            self.merges += (Merge(top, top + down, left, right) for down, left, right in spans)


def _times(element: Element, lines: str) -> int:
    return int(element.get(f"{_TABLE}number-{lines}-repeated", 1))


def _is_hidden(line: Element) -> bool:
    return line.get(_TABLE + "visibility", "visible") != "visible"


def _cell(element: Element, row: int, column: int) -> Cell:
    kind, paragraphs = element.get(_OFFICE + "value-type"), element.findall(_TEXT + "p")
    text = "\n".join(map(_text, paragraphs))
    is_formula = element.get(_TABLE + "formula") is not None
    if element.get(_CALC_TYPE) == "error" or (is_formula and _ERROR.fullmatch(text)):
        return error_cell(text, row, column)
    # A program that calculates a formula also writes the text that it shows.
    is_unshown = is_formula and not paragraphs and element.get(_OFFICE + "string-value") is None
    if is_unshown and element.get(_OFFICE + "value") in ("0", "0.0"):
        return uncalculated_cell(row, column)
    if (stored := element.get(_OFFICE + "value")) and kind != "string" and kind != "boolean":
        return _number(float(stored), kind, text)
    if (stored := element.get(_OFFICE + "date-value")) is not None:
        return iso_date(stored)
    if (stored := element.get(_OFFICE + "time-value")) is not None:
        clock = re.fullmatch(r"PT([01]\d|2[0-3])H(\d\d)M(\d\d)S", stored)
        return ":".join(clock.groups()) if clock else stored
    if (stored := element.get(_OFFICE + "boolean-value")) is not None:
        return str(stored.lower() == "true")
    if is_unshown:
        return uncalculated_cell(row, column)
    return element.get(_OFFICE + "string-value") or text


def _number(value: float, kind: str | None, text: str) -> Cell:
    if not math.isfinite(value):
        return str(value)
    if kind == "percentage":
        return percentage(value)
    if text.endswith("%"):
        return _percent_by_format(value, text)
    is_code = CODE.fullmatch(text) and not re.fullmatch(r"[1-9][\d ]*|0", text)
    if kind == "float" and is_code and int(re.sub(r"\D", "", text)) == value:
        return Shown(value, text)
    return value


def _percent_by_format(value: float, text: str) -> Shown:
    """A plain number shown with a percent sign: only the text tells whether it was multiplied."""
    shown = min(readings(text).values(), key=abs, default=value)
    is_multiplied = abs(shown - value) <= abs(shown - value / 100)
    return percentage(value) if is_multiplied else labelled_percent(value)


def _text(element: Element) -> str:
    if element.tag == _TEXT + "s":
        return " " * min(int(element.get(_TEXT + "c", 1)), 1000)
    if element.tag in (_TEXT + "tab", _TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
