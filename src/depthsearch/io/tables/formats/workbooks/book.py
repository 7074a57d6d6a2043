"""Tell a workbook's kind, and read its best sheet."""

import io
import zipfile

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells, too_many_bytes
from depthsearch.io.tables.formats.parts import MAX_PACKED_BYTES, Request, read_best
from depthsearch.io.tables.formats.workbooks.ods import ods_sheets
from depthsearch.io.tables.formats.workbooks.sheet import Sheet, as_part
from depthsearch.io.tables.formats.workbooks.xls import xls_sheets
from depthsearch.io.tables.formats.workbooks.xlsx import xlsx_sheets


def read_workbook(data: bytes, request: Request) -> Cells:
    too_many_bytes(len(data), MAX_PACKED_BYTES)
    return read_best([as_part(sheet, request) for sheet in _sheets(data)], "workbook")


def _sheets(data: bytes) -> list[Sheet]:
    if not data.startswith(b"PK"):
        return xls_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    is_excel = "xl/workbook.xml" in archive.namelist()
    if not is_excel and "content.xml" not in archive.namelist():
        raise InputError("not a text file or a workbook. Unpack the archive first.")
    too_many_bytes(sum(member.file_size for member in archive.infolist()), MAX_PACKED_BYTES)
    if is_excel:
        return xlsx_sheets(data, archive.read("xl/workbook.xml"))
    return ods_sheets(archive.read("content.xml"))
