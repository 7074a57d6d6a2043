"""A sheet's cells as a spreadsheet program shows them, and the table among them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import (
    HOW_TO_CALCULATE,
    SPARE_ROWS,
    UNCALCULATED,
    Cells,
    NoTableError,
    too_many_rows,
)
from depthsearch.io.tables.formats.parts import Part, Request
from depthsearch.io.tables.text import NUMBER, parse_text

Row = dict[int, str]
"""The text of each filled cell, by its column. Columns and rows count from 0."""
# In a number format: quoted or escaped text; padding, colours and conditions; any other character.
_FORMAT_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|.')


class Merge(NamedTuple):
    rows: range
    columns: range


class Sheet(NamedTuple):
    name: str
    is_hidden: bool
    rows: Iterator[tuple[int, Row]]
    """Each row that holds anything, with its place. They are read only as far as is needed."""
    merges: Sequence[Merge]
    """Complete once the rows have been read."""
    notes: tuple[str, ...] = ()


def as_percentage(fraction: float) -> str:
    return f"{100 * fraction:.15g}%"  # a spreadsheet keeps 15 digits


def as_shown(number: float, number_format: str) -> str:
    """A number with the percent sign that its Excel format gives it.

    Under `0.0%`, 2.5% is stored as 0.025. Under `0.0"%"` the sign is only text, and it is 2.5.
    """
    text = str(number).removesuffix(".0")
    if "%" not in number_format:
        return text
    tokens = _FORMAT_TOKEN.findall(number_format)
    if "%" in tokens:
        return as_percentage(number)
    has_sign = any(token.startswith(('"', "\\")) and "%" in token for token in tokens)
    return f"{text}%" if has_sign else text


def as_part(sheet: Sheet, request: Request) -> Part:
    first_rows = list(islice(sheet.rows, SPARE_ROWS))
    known = max((request.count_known(row.values()) for _, row in first_rows), default=0)
    read = partial(_read, sheet, chain(first_rows, sheet.rows), request)
    return Part(f"sheet '{sheet.name}'", known, read, sheet.is_hidden)


def _read(sheet: Sheet, filled: Iterable[tuple[int, Row]], request: Request) -> Cells:
    """The sheet's table, which is found as in any untidy text."""
    rows = dict(islice(filled, request.max_rows + SPARE_ROWS + 1))
    too_many_rows(len(rows) - SPARE_ROWS, request.max_rows)
    for merge in sheet.merges:
        _fill(rows, merge)
    try:
        cells = parse_text(_as_text(rows), request.is_known, "\t")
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


def _fill(rows: dict[int, Row], merge: Merge) -> None:
    """Give a merged cell's value to the cells that it covers, in rows that hold anything else."""
    value = rows.get(merge.rows[0], {}).get(merge.columns[0])
    if value is None:
        return
    # Words across several columns are a title, which must not pass for a heading of each.
    columns = merge.columns if NUMBER.fullmatch(value) else merge.columns[:1]
    for place in merge.rows:
        if place in rows:
            rows[place].update(dict.fromkeys(columns, value))


def _as_text(rows: dict[int, Row]) -> str:
    """Tab-separated lines, each with the number of its row."""
    columns = sorted({column for row in rows.values() for column in row})
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for place in range(max(rows, default=-1) + 1):
        row = rows.get(place)
        writer.writerow([" ".join(row.get(at, "").split()) for at in columns] if row else [])
    return text.getvalue()
