"""OpenDocument workbooks, from their XML: pandas drops percent signs, formulas and merges."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from depthsearch.io.tables.cells import UNCALCULATED
from depthsearch.io.tables.formats.workbooks.sheet import Merge, Row, Sheet, as_percentage

_OFFICE, _STYLE, _TABLE, _TEXT, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text", "datastyle")
)
_MAX_COLUMNS = 16_384  # as many as a spreadsheet program has


def ods_sheets(content: bytes) -> list[Sheet]:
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
        merges: list[Merge] = []
        is_hidden = table.get(f"{_TABLE}style-name") in hidden_styles
        rows = _rows(table, percent_styles, merges)
        sheets.append(Sheet(table.get(f"{_TABLE}name", ""), is_hidden, rows, merges))
    return sheets


def _rows(
    table: Element, percent_styles: set[str], merges: list[Merge]
) -> Iterator[tuple[int, Row]]:
    """A table's rows. Its merged cells are added to ``merges`` as they are met."""
    place = 0
    for element in table.iter(f"{_TABLE}table-row"):
        row: Row = {}
        column = 0
        for cell in element:
            end = min(column + _count(cell, "columns-repeated"), _MAX_COLUMNS)
            if text := _text(cell, percent_styles):
                row.update(dict.fromkeys(range(column, end), text))
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height > 1 or width > 1:
                merges.append(Merge(range(place, place + height), range(column, column + width)))
            column = end
        repeats = _count(element, "rows-repeated")
        if row:
            yield from ((place + repeat, dict(row)) for repeat in range(repeats))
        place += repeats


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _text(cell: Element, percent_styles: set[str]) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()
    kind = cell.get(f"{_OFFICE}value-type")
    value = cell.get(f"{_OFFICE}value")
    if kind in ("float", "percentage", "currency") and value is not None:
        if kind == "percentage" or cell.get(f"{_TABLE}style-name") in percent_styles:
            return as_percentage(float(value))
        return f"{value}%" if shown.endswith("%") else value
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown)
    text = shown or cell.get(f"{_OFFICE}string-value")
    if text is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return UNCALCULATED
    return text or ""
