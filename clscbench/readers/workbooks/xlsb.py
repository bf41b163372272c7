"""Excel's binary .xlsb, of which python-calamine gives the bare values."""

import io
import math
import re
import struct
from functools import cache, partial

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from clscbench.readers.table import Cell
from clscbench.readers.workbooks.archive import Archive
from clscbench.readers.workbooks.sheets import Row, Sheet, check_cell_count

_UNSEEN = (
    "percent formats, padded codes, error cells and hidden rows cannot be seen in an .xlsb "
    "file. If it has any, save it as .xlsx.",
)
_MAX_SPAN = 1 << 25  # calamine allocates the whole rectangle, and aborts the process if it cannot
_DIMENSION_RECORD = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)  # BrtWsDim, in [MS-XLSB]


def xlsb_sheets(archive: Archive, data: bytes) -> list[Sheet]:
    for name in archive.parts:
        if re.fullmatch(r"xl/worksheets/[^/]*\.bin", name):
            with archive.open(name) as part:
                dimension = _DIMENSION_RECORD.search(part.read(1000))
            if dimension:
                top, bottom, left, right = struct.unpack("<4I", dimension[1])
                check_cell_count((bottom - top + 1) * (right - left + 1), _MAX_SPAN)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Sheet(
            sheet.name,
            sheet.visible == SheetVisibleEnum.Visible,
            cache(partial(_rows, book, sheet.name)),
            warnings=_UNSEEN,
        )
        for sheet in book.sheets_metadata
    ]


def _rows(book: CalamineWorkbook, name: str) -> list[Row]:
    try:
        sheet = book.get_sheet_by_name(name)
        values = sheet.to_python()
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which cannot be imported
            raise
        raise ValueError(f"{error}; save it as .xlsx") from error
    top, left = sheet.start or (0, 0)
    return [
        Row(number, {k: _cell(value) for k, value in enumerate(row, left) if value != ""})
        for number, row in enumerate(values, top + 1)
    ]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return str(value)
