"""Excel's old .xls, read by xlrd."""

import io
import math
from collections.abc import Iterator
from functools import partial

import xlrd

from clscbench.readers.table import Cell
from clscbench.readers.workbooks.formats import Format, number_format
from clscbench.readers.workbooks.sheets import Row, Sheet, error_cell


def xls_sheets(data: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in data:  # a locked .xlsx has this container too
        raise ValueError("it is protected by a password; save a copy without one")
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),  # or its remarks are printed into the answer
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # a harmless quirk of several exporters
    )
    by_number = {
        number: number_format(number, known.format_str, bool(book.datemode))
        for number, known in book.format_map.items()
    }
    formats = {k: by_number.get(style.format_key, float) for k, style in enumerate(book.xf_list)}
    return [
        Sheet(
            sheet.name,
            sheet.visibility == 0,
            partial(_rows, sheet, formats),
            {column for column, layout in sheet.colinfo_map.items() if layout.hidden},
        )
        for sheet in book.sheets()
    ]


def _rows(sheet: xlrd.sheet.Sheet, formats: dict[int, Format]) -> Iterator[Row]:
    hidden = {index for index, layout in sheet.rowinfo_map.items() if layout.hidden}
    for index in range(sheet.nrows):
        filled = ((k, cell) for k, cell in enumerate(sheet.row(index)) if cell.value != "")
        cells = {k: _cell(cell, formats, index + 1, k) for k, cell in filled}
        yield Row(index + 1, cells, index in hidden)


def _cell(cell: xlrd.sheet.Cell, formats: dict[int, Format], row: int, column: int) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR"), row, column)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_TEXT or not math.isfinite(cell.value):
        return str(cell.value)
    return formats.get(cell.xf_index, float)(float(cell.value))
