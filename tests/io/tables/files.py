"""Write one workbook in each format, and read any file's cells."""

from pathlib import Path
from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, style, table, text

from depthsearch.io.tables.cells import TableRequest
from depthsearch.io.tables.formats.detect import read_cells

KNOWN = {"name", "dist", "v", "rate", "sep", "contrast", "spectral type"}


def read(path):
    request = TableRequest(
        lambda heading: heading.lower().partition(" (")[0] in KNOWN, max_rows=1000
    )
    return read_cells(Path(path), request)


def columns(path):
    cells = read(path)
    return {heading: cells.column(place) for place, heading in enumerate(cells.headings)}


class Styled(NamedTuple):
    """A number that is shown as 2.5%."""

    value: float
    number_format: str


class Merged(NamedTuple):
    value: object
    rows: int = 1
    columns: int = 1


def save_workbook(path, form, sheets, hidden=()):
    """``sheets`` maps names to rows. A text that starts with = is a formula."""
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[form](str(path), sheets, hidden)
    return path


def _filled(rows):
    for row, values in enumerate(rows):
        yield from ((row, at, value) for at, value in enumerate(values) if value is not None)


def _xlsx(path, sheets, hidden):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, column, value in _filled(rows):
            cell = sheet.cell(row + 1, column + 1, getattr(value, "value", value))
            if isinstance(value, Styled):
                cell.number_format = value.number_format
            if isinstance(value, Merged):
                last = sheet.cell(row + value.rows, column + value.columns)
                sheet.merge_cells(f"{cell.coordinate}:{last.coordinate}")
    book.save(path)


def _xls(path, sheets, hidden):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, value in _filled(rows):
            if isinstance(value, Styled):
                look = xlwt.easyxf(num_format_str=value.number_format)
                sheet.write(row, column, value.value, look)
            elif isinstance(value, Merged):
                bottom, right = row + value.rows - 1, column + value.columns - 1
                sheet.write_merge(row, bottom, column, right, value.value)
            elif str(value).startswith("="):
                sheet.write(row, column, xlwt.Formula(value[1:]))
            else:
                sheet.write(row, column, value)
    book.save(path)


def _ods(path, sheets, hidden):
    book = opendocument.OpenDocumentSpreadsheet()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        sheet = table.Table(name=name, stylename="unseen" if name in hidden else "plain")
        for values in rows:
            row = table.TableRow()
            for value in values:
                row.addElement(_ods_cell(value))
            row.addElement(table.TableCell(numbercolumnsrepeated=16000))  # as LibreOffice pads
            sheet.addElement(row)
        sheet.addElement(padding := table.TableRow(numberrowsrepeated=1_000_000))
        padding.addElement(table.TableCell(numbercolumnsrepeated=16000))
        book.spreadsheet.addElement(sheet)
    book.save(path)


def _ods_cell(value):
    if value is None:
        return table.TableCell()
    if isinstance(value, Merged):
        cell = _ods_cell(value.value)
        cell.setAttribute("numberrowsspanned", value.rows)
        cell.setAttribute("numbercolumnsspanned", value.columns)
        return cell
    if isinstance(value, Styled):
        kind = "percentage" if value.value < 1 else "float"
        cell = table.TableCell(valuetype=kind, value=value.value)
        value = "2.5%"
    elif str(value).startswith("="):
        return table.TableCell(formula=f"of:{value}")
    elif isinstance(value, str):
        cell = table.TableCell(valuetype="string")
    else:
        cell = table.TableCell(valuetype="float", value=value)
    cell.addElement(text.P(text=str(value)))
    return cell
