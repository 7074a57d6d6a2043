"""Read the formats that Astropy parses.

They are ECSV, CDS and other text formats, fixed-width tables and VOTables.
"""

import html
import io
import re
from collections.abc import Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from depthsearch.errors import InputError, joined
from depthsearch.io.tables.cells import (
    MAX_PACKED_BYTES,
    CandidateTable,
    Cells,
    TableRequest,
    check_byte_limit,
    check_row_limit,
    read_best_table,
    row_numbers,
)
from depthsearch.io.tables.formats.delimited import parse_delimited

_FIELD_NAME = re.compile(r"""<(?:\w+:)?FIELD\b[^>]*?\sname\s*=\s*(["'])(.*?)\1""")
"""Matches a VOTable's FIELD element. The second group is the column's name."""


def read_astropy_text(style: str, text: str, request: TableRequest) -> Cells:
    """Read text in one of Astropy's ASCII formats.

    ``style`` is the format's name without "ascii.", such as "ecsv".
    """
    from astropy.table import Table

    lines = text.strip("\n").split("\n")
    return cells_from_astropy(Table.read(lines, format=f"ascii.{style}"), request)


def cells_from_astropy(
    table: Any, request: TableRequest, written_units: Mapping[str, str] | None = None
) -> Cells:
    """Convert an Astropy table to cells.

    ``written_units`` gives, by column name, the units as the file writes them, which Astropy may
    not have understood.
    """
    for name in table.colnames:
        if hasattr(table[name], "icrs"):  # a SkyCoord, which is two columns in one
            table[f"{name}.ra"] = table[name].icrs.ra
            table[f"{name}.dec"] = table[name].icrs.dec
            table.remove_column(name)
    table = _unfold_arrays(table, request)
    names = [name for name in table.colnames if not _holds_arrays(table[name])]

    @cache  # only the columns that are used become text
    def column(index: int) -> list[str]:
        """Return one column as text, with masked values empty."""
        values = table[names[index]]
        is_blank = np.ma.getmaskarray(values)
        texts = map(as_text, np.array(values))
        return ["" if blank else text for text, blank in zip(texts, is_blank, strict=True)]

    def unit(name: str) -> str:
        """Return the unit of the column with this name, as text."""
        if written_units and written_units.get(name):
            return written_units[name]
        return str(getattr(table[name], "unit", None) or "")

    return Cells(names, list(map(unit, names)), column, row_numbers(len(table)))


def _holds_arrays(column: Any) -> bool:
    """Whether each cell of an Astropy column is an array."""
    return bool(column.ndim > 1 or (len(column) and np.ndim(column[0]) > 0))


def _unfold_arrays(table: Any, request: TableRequest) -> Any:
    """Expand an Astropy table that has a whole curve in each cell to a row for each point.

    The table is returned unchanged unless two or more known columns hold arrays.
    """
    from astropy.table import MaskedColumn

    folded = [name for name in table.colnames if _holds_arrays(table[name])]
    known = list(filter(request.is_known, folded))
    if len(known) < 2:
        return table
    sizes = {name: [np.size(cell) for cell in table[name]] for name in folded}
    points = sizes[known[0]]
    if any(sizes[name] != points for name in known):
        raise InputError(f"the cells of {joined(known)} hold arrays of different sizes")
    check_row_limit(sum(points), request.max_rows)
    unfolded = type(table)()
    for name in table.colnames:
        if name not in folded:
            unfolded[name] = table[name][np.repeat(np.arange(len(table)), points)]
        elif sizes[name] == points:
            values = np.ma.concatenate([np.ma.ravel(cell) for cell in table[name]])
            unfolded[name] = MaskedColumn(values, unit=table[name].unit)
    return unfolded


def as_text(value: object) -> str:
    """Return a stored value as the text of a cell.

    Bytes are decoded as UTF-8 if they can be, and otherwise as Latin-1. None is empty.
    """
    if value is None:
        return ""
    if not isinstance(value, bytes):
        return str(value).strip()
    try:
        return value.decode().strip()
    except UnicodeDecodeError:
        return value.decode("latin-1").strip()


def read_underlined(text: str, request: TableRequest) -> Cells:
    """Read fixed-width text whose headings are underlined with dashes or equals signs."""
    lines = text.split("\n")
    lines[1] = lines[1].replace("=", "-")
    if _first_overflow(lines, rule=lines[1]) is None:
        return read_astropy_text("fixed_width_two_line", "\n".join(lines), request)
    return _read_without_rules(lines, len(lines[1].split()), request)


def read_rst(text: str, request: TableRequest) -> Cells:
    """Read a simple table of reStructuredText."""
    lines = text.split("\n")
    longest = max(map(len, lines))
    rule = lines[0].ljust(longest, "=")  # the last column may be of any width
    if _first_overflow(lines, rule) is None:
        return read_astropy_text("rst", text, request)
    return _read_without_rules(lines, len(rule.split()), request)


def read_ipac(text: str, request: TableRequest) -> Cells:
    """Read an IPAC table. Text outside the columns is refused, since Astropy would cut it off."""
    lines = text.split("\n")
    headings = next(line for line in lines if line.startswith("|")).rstrip()
    rule = "".join(" " if character == "|" else "-" for character in headings)
    rows = ["" if line.startswith(("|", "\\")) else line for line in lines]
    overflow = _first_overflow(rows, rule)
    if overflow is not None:
        raise InputError(
            f"line {overflow} has text that is not between the bars of the headings, where an "
            "IPAC table must have it"
        )
    return read_astropy_text("ipac", text, request)


def _first_overflow(lines: list[str], rule: str) -> int | None:
    """Return the number, from 1, of the first line that has text outside the table's columns.

    ``rule`` is a line such as "---- ---", whose runs of characters mark the columns. Astropy would
    silently cut off any text outside them. Comments are ignored. Returns None if every line fits.
    """
    gaps = [slice(*gap.span()) for gap in re.finditer(" +", rule)]
    gaps.append(slice(len(rule), None))
    for number, line in enumerate(lines, 1):
        if not line.lstrip().startswith("#") and any(line[gap].strip() for gap in gaps):
            return number
    return None


def _read_without_rules(lines: list[str], width: int, request: TableRequest) -> Cells:
    """Read a fixed-width table as space-separated text, because its cells overflow their columns.

    Cells may hold single spaces, if wider gaps split every line into ``width`` columns.
    """
    rows = [re.split(r"\s{2,}|\t", line.strip()) for line in lines]
    text_rows = [row for row in rows if re.match(r"(?!#).*\w", " ".join(row))]
    if all(len(row) == width for row in text_rows):
        cells = parse_delimited("\n".join(map("\t".join, rows)), request.is_known, "\t")
        return cells._replace(format="space-separated text")
    return parse_delimited("\n".join(lines), request.is_known, " ")


def read_votable(text: str, request: TableRequest) -> Cells:
    """Read the best table of a VOTable document. Only that table's rows are parsed."""
    # The text is decoded already, so the encoding that it declares no longer holds.
    text = re.sub(r"(?s)\A\s*<\?xml.*?>|<!--.*?-->", "", text)

    def read_table(index: int, table_xml: str) -> Cells:
        """Check one table's size from its XML, and then parse it."""
        check_row_limit(table_xml.count("<TR"), request.max_rows)
        if re.search(r"STREAM\b[^>]*\shref\s*=", table_xml):
            raise InputError("its rows are in another file, which it links to. Give that file.")
        if "<STREAM" in table_xml:
            check_byte_limit(len(table_xml), MAX_PACKED_BYTES)
        return _parse_votable(text, index, request)

    candidates = []
    for index, table_xml in enumerate(re.split(r"<(?:\w+:)?TABLE\b", text)[1:]):
        headings = [html.unescape(name) for _, name in _FIELD_NAME.findall(table_xml)]
        read = partial(read_table, index, table_xml)
        candidates.append(CandidateTable(f"table {index + 1}", request.count_known(headings), read))
    if not candidates:
        return _parse_votable(text, 0, request)  # Astropy says what is wrong with it
    return read_best_table(candidates, "VOTable")


def _parse_votable(text: str, index: int, request: TableRequest) -> Cells:
    """Parse the table with this index in a VOTable document."""
    from astropy.io import votable

    document = votable.parse(io.BytesIO(text.encode()), table_number=index, verify="ignore")
    return cells_from_astropy(
        document.get_table_by_index(index).to_table(use_names_over_ids=True), request
    )
