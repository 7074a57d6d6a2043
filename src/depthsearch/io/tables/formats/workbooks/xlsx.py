"""Excel workbooks. openpyxl streams their values; formulas and merges are found in the XML."""

import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from depthsearch.io.tables.cells import UNCALCULATED
from depthsearch.io.tables.formats.workbooks.sheet import Merge, Row, Sheet, as_shown


def xlsx_sheets(data: bytes, workbook_xml: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook_xml))
    sheets = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        with sheet._get_source() as source:  # openpyxl has no public way to a streamed sheet's XML
            xml = source.read()
        rows = _rows(sheet, _uncalculated(xml, awaits_calculation))
        sheets.append(Sheet(sheet.title, sheet.sheet_state != "visible", rows, _merges(xml)))
    return sheets


def _rows(sheet: Any, uncalculated: set[str]) -> Iterator[tuple[int, Row]]:
    for place, cells in enumerate(sheet.iter_rows()):
        row = {}
        for column, cell in enumerate(cells):
            if uncalculated and getattr(cell, "coordinate", None) in uncalculated:
                row[column] = UNCALCULATED
            elif type(cell.value) in (int, float):
                row[column] = as_shown(cell.value, cell.number_format)
            elif cell.value not in (None, ""):
                row[column] = str(cell.value)
        if row:
            yield place, row


def _merges(xml: bytes) -> list[Merge]:
    from openpyxl.utils import range_boundaries

    merges = []
    for reference in re.findall(rb'<(?:\w+:)?mergeCell\s+ref="(\w+:\w+)"', xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        merges.append(Merge(range(top - 1, bottom), range(left - 1, right)))
    return merges


def _uncalculated(xml: bytes, awaits_calculation: bool) -> set[str]:
    """The cells, such as C2, whose formulas a script wrote and no spreadsheet program has run."""
    if not re.search(rb"[<:]f[ >/]", xml):
        return set()
    stored = {}
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            for cell in element.iterfind("{*}c[{*}f]"):
                value = cell.findtext("{*}v")
                is_empty_text = value == "" and cell.get("t") == "str"  # the result of =""
                if not is_empty_text:
                    stored[cell.get("r", "")] = value
            element.clear()
    if awaits_calculation and set(stored.values()) == {"0"}:  # XlsxWriter stores 0 for each
        return set(stored)
    return {cell for cell, value in stored.items() if not value}
