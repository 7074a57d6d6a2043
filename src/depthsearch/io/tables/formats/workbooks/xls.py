"""Workbooks of Excel 2003 and before."""

import io
from collections.abc import Iterator
from typing import Any

from depthsearch.io.tables.cells import HOW_TO_CALCULATE
from depthsearch.io.tables.formats.workbooks.sheet import Merge, Row, Sheet, as_shown


def xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets = []
    for sheet in book.sheets():
        merges = [
            Merge(range(top, bottom), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ]
        is_hidden = sheet.visibility != 0
        sheets.append(Sheet(sheet.name, is_hidden, _rows(sheet), merges, _notes(sheet)))
    return sheets


def _rows(sheet: Any) -> Iterator[tuple[int, Row]]:
    for place, cells in enumerate(sheet.get_rows()):
        row = {at: _text(cell, sheet.book) for at, cell in enumerate(cells) if cell.value != ""}
        if row:
            yield place, row


def _text(cell: Any, book: Any) -> str:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, getattr(number_format, "format_str", None) or "")
        case xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
    return str(cell.value)


def _notes(sheet: Any) -> tuple[str, ...]:
    """This format stores a formula that was never run just as it does one that gave empty text."""
    import xlrd

    for place, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                return (
                    f"formulas with no stored value, as in {xlrd.cellname(place, column)}, are "
                    f"read as empty. Should they have values? {HOW_TO_CALCULATE}",
                )
    return ()
