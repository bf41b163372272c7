"""Tells the workbook formats apart by content, and turns a reader's failure into a message."""

from collections.abc import Iterator
from contextlib import contextmanager

from clscbench.errors import InputError
from clscbench.importers.tables.workbooks.archive import Archive
from clscbench.importers.tables.workbooks.ods import ods_sheets
from clscbench.importers.tables.workbooks.sheets import Sheet
from clscbench.importers.tables.workbooks.xls import xls_sheets
from clscbench.importers.tables.workbooks.xlsb import xlsb_sheets
from clscbench.importers.tables.workbooks.xlsx import XlsxWorkbook


def open_sheets(data: bytes) -> list[Sheet]:
    if not data.startswith(b"PK"):
        return xls_sheets(data)
    archive = Archive(data)
    if "content.xml" in archive or "encrypted-package" in archive:
        return ods_sheets(archive)
    is_binary = "xl/workbook.bin" in archive
    return xlsb_sheets(archive, data) if is_binary else XlsxWorkbook(archive).sheets


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Damage surfaces as almost any exception: of zip, zlib, XML, struct, an index or an assert."""
    try:
        yield
    except Exception as error:
        cause = str(error) or type(error).__name__
        raise InputError(f"{source}: not a readable workbook ({cause})") from error
