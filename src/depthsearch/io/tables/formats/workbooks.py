"""Excel and OpenDocument workbooks, read as a spreadsheet program shows them.

Each kind of workbook gives its sheets, and the table on a sheet is then found as in delimited text.
Start at `read_workbook`.
"""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, fromstring

from depthsearch.errors import InputError
from depthsearch.io.tables.cell_values import NUMBER
from depthsearch.io.tables.cells import (
    HOW_TO_CALCULATE,
    MAX_PACKED_BYTES,
    SPARE_ROWS,
    UNCALCULATED,
    CandidateTable,
    Cells,
    NoTableError,
    TableRequest,
    check_byte_limit,
    check_row_limit,
    read_best_table,
)
from depthsearch.io.tables.formats.delimited import parse_delimited
from depthsearch.notes import Note, remark

SheetRow = dict[int, str]
"""The text of each filled cell of a row, by column index. Columns and rows count from 0."""
_FORMAT_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|.')
"""Matches one token of a number format: quoted or escaped text, padding, a colour or condition, or
a character.
"""


class MergedCells(NamedTuple):
    """A rectangle of cells that are merged into one."""

    rows: range
    """The indices of the rows that the rectangle covers."""
    columns: range
    """The indices of the columns that the rectangle covers."""


class Sheet(NamedTuple):
    """One sheet of a workbook, in any format."""

    name: str
    """The name on the sheet's tab."""
    is_hidden: bool
    """Whether a spreadsheet program hides the sheet."""
    rows: Iterator[tuple[int, SheetRow]]
    """Each row that holds anything, with its index. Rows are read only as far as is needed."""
    merges: Sequence[MergedCells]
    """The merged cells. The list is complete once the rows have been read."""
    notes: tuple[Note, ...] = ()
    """What the user should know if this sheet is read."""


def format_percentage(fraction: float) -> str:
    """Write a fraction as a percentage, with its sign."""
    return f"{100 * fraction:.15g}%"  # a spreadsheet keeps 15 digits


def format_as_shown(number: float, number_format: str) -> str:
    """Write a number with the per cent sign that its Excel format gives it, if any.

    Under `0.0%`, 2.5% is stored as 0.025. Under `0.0"%"` the sign is only text, and 2.5 is stored.
    """
    text = str(number).removesuffix(".0")
    if "%" not in number_format:
        return text
    tokens = _FORMAT_TOKEN.findall(number_format)
    if "%" in tokens:
        return format_percentage(number)
    has_sign = any(token.startswith(('"', "\\")) and "%" in token for token in tokens)
    return f"{text}%" if has_sign else text


def _sheet_as_candidate(sheet: Sheet, request: TableRequest) -> CandidateTable:
    """Score a sheet by the known headings in its first rows, without reading the rest."""
    first_rows = list(islice(sheet.rows, SPARE_ROWS))
    known = max((request.count_known(row.values()) for _, row in first_rows), default=0)
    read = partial(_read_sheet, sheet, chain(first_rows, sheet.rows), request)
    return CandidateTable(f"sheet '{sheet.name}'", known, read, sheet.is_hidden)


def _read_sheet(
    sheet: Sheet, filled_rows: Iterable[tuple[int, SheetRow]], request: TableRequest
) -> Cells:
    """Read the table on a sheet, from each row that holds anything, given with its index.

    The rows are written as tab-separated text, in which `parse_delimited` finds the headings, units
    and data among any titles and comments.
    """
    rows = dict(islice(filled_rows, request.max_rows + SPARE_ROWS + 1))
    check_row_limit(len(rows) - SPARE_ROWS, request.max_rows)
    for merge in sheet.merges:
        _fill_merged_cells(rows, merge)
    try:
        cells = parse_delimited(_to_tab_separated(rows), request.is_known, "\t")
    except NoTableError:
        if any(UNCALCULATED in row.values() for row in rows.values()):
            raise InputError(
                f"the formulas of sheet '{sheet.name}' have no stored values. {HOW_TO_CALCULATE}"
            ) from None
        raise
    # A heading that is merged down over the row of units is no unit.
    pairs = zip(cells.headings, cells.units, strict=True)
    units = ["" if unit == heading else unit for heading, unit in pairs]
    return cells._replace(units=units, notes=(*sheet.notes, *cells.notes))


def _fill_merged_cells(rows: dict[int, SheetRow], merge: MergedCells) -> None:
    """Give a merged cell's value to the cells that it covers, in rows that hold anything else."""
    value = rows.get(merge.rows[0], {}).get(merge.columns[0])
    if value is None:
        return
    # Words across several columns are a title, which must not pass for a heading of each.
    columns = merge.columns if NUMBER.fullmatch(value) else merge.columns[:1]
    for index in merge.rows:
        if index in rows:
            rows[index].update(dict.fromkeys(columns, value))


def _to_tab_separated(rows: dict[int, SheetRow]) -> str:
    """Write rows as tab-separated text, in which line numbers equal the sheet's row numbers."""
    columns = sorted({column for row in rows.values() for column in row})
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for index in range(max(rows, default=-1) + 1):
        row = rows.get(index)
        writer.writerow(
            [" ".join(row.get(column, "").split()) for column in columns] if row else []
        )
    return text.getvalue()


def read_workbook(data: bytes, request: TableRequest) -> Cells:
    """Read the best sheet of an `.xlsx`, `.xls` or `.ods` workbook."""
    check_byte_limit(len(data), MAX_PACKED_BYTES)
    return read_best_table(
        [_sheet_as_candidate(sheet, request) for sheet in _open_sheets(data)], "workbook"
    )


def _open_sheets(data: bytes) -> list[Sheet]:
    """Tell a workbook's kind from its content, and return its sheets."""
    if not data.startswith(b"PK"):
        return _open_xls_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    is_excel = "xl/workbook.xml" in archive.namelist()
    if not is_excel and "content.xml" not in archive.namelist():
        raise InputError("not a text file or a workbook. Unpack the archive first.")
    check_byte_limit(sum(member.file_size for member in archive.infolist()), MAX_PACKED_BYTES)
    if is_excel:
        return _open_xlsx_sheets(data, archive.read("xl/workbook.xml"))
    return _open_ods_sheets(archive.read("content.xml"))


def _open_xlsx_sheets(data: bytes, workbook_xml: bytes) -> list[Sheet]:
    """Return the sheets of an `.xlsx` workbook. ``workbook_xml`` is its member `xl/workbook.xml`.

    openpyxl streams the values. Formulas and merged cells are found in the XML.
    """
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook_xml))
    sheets = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        with sheet._get_source() as source:  # openpyxl has no public way to a streamed sheet's XML
            xml = source.read()
        rows = _read_xlsx_rows(sheet, _find_uncalculated_cells(xml, awaits_calculation))
        sheets.append(
            Sheet(sheet.title, sheet.sheet_state != "visible", rows, _find_xlsx_merges(xml))
        )
    return sheets


def _read_xlsx_rows(sheet: Any, uncalculated: set[str]) -> Iterator[tuple[int, SheetRow]]:
    """Yield the index and the cells of each filled row of an openpyxl sheet.

    ``uncalculated`` names the cells, such as C2, whose formulas have no stored value.
    """
    for index, cells in enumerate(sheet.iter_rows()):
        row = {}
        for column, cell in enumerate(cells):
            if uncalculated and getattr(cell, "coordinate", None) in uncalculated:
                row[column] = UNCALCULATED
            elif type(cell.value) in (int, float):
                row[column] = format_as_shown(cell.value, cell.number_format)
            elif cell.value not in (None, ""):
                row[column] = str(cell.value)
        if row:
            yield index, row


def _find_xlsx_merges(xml: bytes) -> list[MergedCells]:
    """Return the merged cells that a sheet's XML declares."""
    from openpyxl.utils import range_boundaries

    merges = []
    for reference in re.findall(rb'<(?:\w+:)?mergeCell\s+ref="(\w+:\w+)"', xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        merges.append(MergedCells(range(top - 1, bottom), range(left - 1, right)))
    return merges


def _find_uncalculated_cells(xml: bytes, awaits_calculation: bool) -> set[str]:
    """Return the names of the cells, such as C2, whose formulas have never been calculated.

    A script wrote such formulas, and no spreadsheet program has run them since.

    ``awaits_calculation`` says that the workbook asks to be recalculated when it is opened.
    """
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


def _open_xls_sheets(data: bytes) -> list[Sheet]:
    """Return the sheets of a workbook of Excel 2003 or earlier."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets = []
    for sheet in book.sheets():
        merges = [
            MergedCells(range(top, bottom), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ]
        is_hidden = sheet.visibility != 0
        sheets.append(
            Sheet(sheet.name, is_hidden, _read_xls_rows(sheet), merges, _note_empty_formulas(sheet))
        )
    return sheets


def _read_xls_rows(sheet: Any) -> Iterator[tuple[int, SheetRow]]:
    """Yield each filled row of an xlrd sheet, with its index."""
    for index, cells in enumerate(sheet.get_rows()):
        row = {
            column: _xls_cell_text(cell, sheet.book)
            for column, cell in enumerate(cells)
            if cell.value != ""
        }
        if row:
            yield index, row


def _xls_cell_text(cell: Any, book: Any) -> str:
    """Return the text of an xlrd cell, according to its type and number format."""
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return format_as_shown(cell.value, getattr(number_format, "format_str", None) or "")
        case xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
    return str(cell.value)


def _note_empty_formulas(sheet: Any) -> tuple[Note, ...]:
    """Return a note if an `.xls` sheet may have formulas with no stored value.

    This format stores a formula that was never run just as it does one that gave empty text.
    """
    import xlrd

    for index, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                text = (
                    f"formulas with no stored value, as in {xlrd.cellname(index, column)}, are "
                    f"read as empty. Should they have values? {HOW_TO_CALCULATE}"
                )
                return (remark("empty_formulas", text),)
    return ()


# OpenDocument's XML namespaces, as ElementTree puts them before a name.
_OFFICE, _STYLE, _TABLE, _TEXT, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text", "datastyle")
)
_MAX_COLUMNS = 16_384
"""The number of columns that a spreadsheet program has."""


def _open_ods_sheets(content: bytes) -> list[Sheet]:
    """Return the sheets in the `content.xml` of an OpenDocument workbook.

    The XML is read directly, because pandas drops per cent signs, formulas and merged cells.
    """
    document = fromstring(content)
    percent_formats = {
        style.get(f"{_STYLE}name") for style in document.iter(f"{_NUMBER}percentage-style")
    }
    hidden_styles, percent_styles = set(), set()
    for style in document.iter(f"{_STYLE}style"):
        name = style.get(f"{_STYLE}name", "")
        if style.find(f"{_STYLE}table-properties[@{_TABLE}display='false']") is not None:
            hidden_styles.add(name)
        if style.get(f"{_STYLE}data-style-name") in percent_formats:
            percent_styles.add(name)
    sheets = []
    for table in document.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table"):
        merges: list[MergedCells] = []
        is_hidden = table.get(f"{_TABLE}style-name") in hidden_styles
        rows = _read_ods_rows(table, percent_styles, merges)
        sheets.append(Sheet(table.get(f"{_TABLE}name", ""), is_hidden, rows, merges))
    return sheets


def _read_ods_rows(
    table: Element, percent_styles: set[str], merges: list[MergedCells]
) -> Iterator[tuple[int, SheetRow]]:
    """Yield the index and the cells of each filled row of an OpenDocument sheet.

    Merged cells are appended to ``merges`` as they are met. ``percent_styles`` names the styles
    that show percentages.
    """
    index = 0
    for element in table.iter(f"{_TABLE}table-row"):
        row: SheetRow = {}
        column = 0
        for cell in element:
            end = min(column + _ods_count(cell, "columns-repeated"), _MAX_COLUMNS)
            if text := _ods_cell_text(cell, percent_styles):
                row.update(dict.fromkeys(range(column, end), text))
            height, width = _ods_count(cell, "rows-spanned"), _ods_count(cell, "columns-spanned")
            if height > 1 or width > 1:
                merges.append(
                    MergedCells(range(index, index + height), range(column, column + width))
                )
            column = end
        repeats = _ods_count(element, "rows-repeated")
        if row:
            yield from ((index + repeat, dict(row)) for repeat in range(repeats))
        index += repeats


def _ods_count(element: Element, attribute: str) -> int:
    """Return an element's count such as "rows-repeated" or "columns-spanned", by default 1."""
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _ods_cell_text(cell: Element, percent_styles: set[str]) -> str:
    """Return the text of an OpenDocument cell.

    ``percent_styles`` names the styles that show percentages.
    """
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()
    value_type = cell.get(f"{_OFFICE}value-type")
    value = cell.get(f"{_OFFICE}value")
    if value_type in ("float", "percentage", "currency") and value is not None:
        if value_type == "percentage" or cell.get(f"{_TABLE}style-name") in percent_styles:
            return format_percentage(float(value))
        return f"{value}%" if shown.endswith("%") else value
    if value_type == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    if value_type == "date":
        return cell.get(f"{_OFFICE}date-value", shown)
    text = shown or cell.get(f"{_OFFICE}string-value")
    if text is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return UNCALCULATED
    return text or ""
