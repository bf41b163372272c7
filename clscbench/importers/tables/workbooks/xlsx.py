"""Excel's .xlsx and .xlsm, streamed from their XML.

python-calamine hides formats, errors and formulas. openpyxl shows a formula or its value but
never both, and shows hidden rows only after it has loaded every cell of every sheet.
"""

import math
import re
from collections.abc import Iterator
from functools import cache, cached_property, partial
from xml.etree.ElementTree import Element

from clscbench.importers.tables.table import Cell
from clscbench.importers.tables.workbooks.archive import Archive
from clscbench.importers.tables.workbooks.formats import Format, iso_date, number_format
from clscbench.importers.tables.workbooks.sheets import (
    MAX_COLUMNS,
    Merge,
    Row,
    Sheet,
    error_cell,
    uncalculated_cell,
)

_TRUE = ("1", "true")
_MERGE = re.compile(r"""mergeCell\s+ref\s*=\s*["']\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)""")


class XlsxWorkbook:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        main = archive.related("").get("officeDocument", "xl/workbook.xml")
        self._related, root = archive.related(main), archive.root(main)
        self._namespace = root.tag.removesuffix("workbook")  # strict files have their own
        self._value, self._formula = self._namespace + "v", self._namespace + "f"
        self._from_1904 = _is_set(root.find("{*}workbookPr"), "date1904")
        # XlsxWriter stores 0 for a formula unless told its value, and leaves one of these marks.
        calculation = root.find("{*}calcPr")
        self._has_placeholders = _is_set(calculation, "fullCalcOnLoad") or (
            calculation is not None and calculation.get("calcOnSave") in ("0", "false")
        )
        self.sheets = [self._sheet(entry) for entry in root.iterfind("{*}sheets/{*}sheet")]

    def _sheet(self, entry: Element) -> Sheet:
        relation = next((text for key, text in entry.items() if key.endswith("}id")), "")
        if relation not in self._related:  # an old macro module
            return Sheet(entry.attrib["name"], False, list)
        hidden_columns: set[int] = set()
        rows = partial(self._rows, self._related[relation], hidden_columns)
        visible = entry.get("state", "visible") == "visible"
        merges = cache(partial(self._merges, self._related[relation]))
        return Sheet(entry.attrib["name"], visible, rows, hidden_columns, merges=merges)

    def _merges(self, part: str) -> list[Merge]:
        """They follow the rows, and parsing those twice would double the time."""
        found = _MERGE.findall(self._archive.tail(part, b"mergeCell").decode(errors="replace"))
        return [Merge(int(r), int(s), _column(c), _column(d)) for c, r, d, s in found]

    def _rows(self, part: str, hidden_columns: set[int]) -> Iterator[Row]:
        row_tag, number = self._namespace + "row", 0
        for element in self._archive.stream(part, row_tag, self._namespace + "col"):
            if element.tag == row_tag:
                number = int(element.get("r", number + 1))
                yield Row(number, self._cells(element, number), _is_hidden(element, "ht"))
            elif _is_hidden(element, "width"):
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                hidden_columns.update(range(first - 1, min(last, MAX_COLUMNS)))

    def _cells(self, row: Element, number: int) -> dict[int, Cell]:
        cells, column = {}, -1
        for element in row:
            address = element.get("r")
            column = _column(address.rstrip("0123456789")) if address else column + 1
            if len(element) and (cell := self._cell(element, number, column)) != "":
                cells[column] = cell
        return cells

    def _cell(self, element: Element, row: int, column: int) -> Cell:
        kind, stored = element.get("t", "n"), element.findtext(self._value)
        if kind == "inlineStr" and (inline := element.find(self._namespace + "is")) is not None:
            return self._text(inline)
        if element.find(self._formula) is not None and not self._is_result(stored, kind):
            return uncalculated_cell(row, column)
        if not stored:
            return ""
        if kind == "n":
            return self._number(stored, element.get("s", "0"))
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "e":
            return error_cell(stored, row, column)
        if kind == "b":
            return str(stored in _TRUE)
        return iso_date(stored) if kind == "d" else _unescaped(stored)

    def _number(self, stored: str, style: str) -> Cell:
        try:
            value = float(stored)
        except ValueError:  # some writers do not mark their text as text
            return stored
        return self._formats.get(style, float)(value) if math.isfinite(value) else str(value)

    def _is_result(self, stored: str | None, kind: str) -> bool:
        if stored in ("0", "0.0"):
            return not self._has_placeholders
        return bool(stored) or (stored == "" and kind == "str")

    def _text(self, string: Element) -> str:
        """Plain text or runs of rich text, without the phonetic hints beside them."""
        text, run = self._namespace + "t", self._namespace + "r"
        pieces = (holder.findtext(text, "") for holder in (string, *string.findall(run)))
        return _unescaped("".join(pieces))

    @cached_property
    def _strings(self) -> list[str]:
        part = self._related.get("sharedStrings", "xl/sharedStrings.xml")
        return [self._text(item) for item in self._archive.stream(part, self._namespace + "si")]

    @cached_property
    def _formats(self) -> dict[str, Format]:
        """By the number of a cell's style."""
        part = self._related.get("styles", "xl/styles.xml")
        if part not in self._archive:
            return {}
        root = self._archive.root(part)
        codes = {
            int(entry.attrib["numFmtId"]): entry.get("formatCode")
            for entry in root.iterfind("{*}numFmts/{*}numFmt")
        }
        used = [int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf")]
        formats = {n: number_format(n, codes.get(n), self._from_1904) for n in set(used)}
        return {str(style): formats[number] for style, number in enumerate(used)}


def _is_set(element: Element | None, flag: str) -> bool:
    return element is not None and element.get(flag) in _TRUE


def _is_hidden(line: Element, size: str) -> bool:
    return _is_set(line, "hidden") or float(line.get(size) or 1) == 0


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters!r} is not a column")
    places = enumerate(reversed(letters.upper()))
    return sum((ord(letter) - ord("A") + 1) * int(26**place) for place, letter in places) - 1


def _unescaped(text: str) -> str:
    """Excel writes a control character as `_x000D_`."""
    return re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text)
