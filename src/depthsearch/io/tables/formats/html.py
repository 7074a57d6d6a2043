"""The tables of a web page."""

from functools import partial
from typing import Any

from depthsearch.io.tables.cells import Cells, too_many_bytes
from depthsearch.io.tables.formats.headed import Rows, read_rows, split_head
from depthsearch.io.tables.formats.parts import MAX_PACKED_BYTES, Part, Request, read_best

_MOST_SPANNED = 1000  # the HTML standard's limit on colspan


def read_html(text: str, request: Request) -> Cells:
    from lxml import html

    too_many_bytes(len(text), MAX_PACKED_BYTES)
    page = html.document_fromstring(text.encode(), html.HTMLParser(encoding="utf-8"))
    _spell_out_markup(page)
    parts = []
    # A table that holds another only lays out the page.
    for number, table in enumerate(page.xpath("//table[not(.//table)]"), 1):
        elements = table.xpath(".//tr[td or th][not(parent::tfoot)]")
        elements = [row for row in elements if not _is_title(row)]
        is_data = [bool(row.xpath("self::tr[td][not(parent::thead)]")) for row in elements]
        marked = is_data.index(True) if any(is_data) else len(elements)
        head, body = split_head(_rows(elements), marked)
        body = [row for row in body if any(row) and row not in head]
        known = max(map(request.count_known, head), default=0)
        parts.append(Part(f"table {number}", known, partial(read_rows, head, body, request)))
    return read_best(parts, "HTML")


def _spell_out_markup(page: Any) -> None:
    """Keep apart what only markup parts, so that 10<sup>2</sup> is not read as 102."""
    for element in page.iter("br"):
        element.text = " "
    for element in page.iter("sub"):
        element.text = f"_{element.text or ''}"
    for element in list(page.iter("sup")):
        if element.text_content().strip().isalpha():  # the mark of a footnote
            element.drop_tree()
        else:
            element.text = f"^{element.text or ''}"


def _is_title(row: Any) -> bool:
    return len(row) == 1 and _span(row[0], "colspan") > 1


def _rows(elements: list[Any]) -> Rows:
    """Each row's texts. A cell that spans several rows or columns stands in all of them."""
    rows: list[dict[int, str]] = [{} for _ in elements]
    for at, element in enumerate(elements):
        place = 0
        for cell in element.iterchildren("td", "th"):
            while place in rows[at]:
                place += 1
            text = " ".join(cell.text_content().split())
            places = range(place, place + _span(cell, "colspan"))
            for row in rows[at : at + _span(cell, "rowspan")]:
                row.update(dict.fromkeys(places, text))
    return [[row.get(place, "") for place in range(max(row) + 1)] for row in rows]


def _span(cell: Any, attribute: str) -> int:
    written = cell.get(attribute, "").strip()
    span = max(int(written), 1) if written.isdecimal() else 1
    return min(span, _MOST_SPANNED) if attribute == "colspan" else span
