"""Astropy's tables as cells."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from depthsearch.errors import InputError, joined
from depthsearch.io.tables.cells import Cells, row_numbers, too_many_rows
from depthsearch.io.tables.formats.parts import Request


def read_astropy_text(style: str, text: str, request: Request) -> Cells:
    from astropy.table import Table

    lines = text.strip("\n").split("\n")
    return cells_of(Table.read(lines, format=f"ascii.{style}"), request)


def cells_of(table: Any, request: Request, written_units: Mapping[str, str] | None = None) -> Cells:
    """``written_units`` are the file's own words, which Astropy may not have understood."""
    for name in table.colnames:
        if hasattr(table[name], "icrs"):  # a SkyCoord, which is two columns in one
            table[f"{name}.ra"] = table[name].icrs.ra
            table[f"{name}.dec"] = table[name].icrs.dec
            table.remove_column(name)
    table = _unfolded(table, request)
    names = [name for name in table.colnames if not _holds_arrays(table[name])]

    @cache  # only the columns that are used become text
    def column(place: int) -> list[str]:
        values = table[names[place]]
        is_blank = np.ma.getmaskarray(values)
        texts = map(as_text, np.array(values))
        return ["" if blank else text for text, blank in zip(texts, is_blank, strict=True)]

    def unit(name: str) -> str:
        if written_units and written_units.get(name):
            return written_units[name]
        return str(getattr(table[name], "unit", None) or "")

    return Cells(names, list(map(unit, names)), column, row_numbers(len(table)))


def _holds_arrays(column: Any) -> bool:
    return bool(column.ndim > 1 or (len(column) and np.ndim(column[0]) > 0))


def _unfolded(table: Any, request: Request) -> Any:
    """A table that has a whole curve in each cell, with a row for each point instead."""
    from astropy.table import MaskedColumn

    folded = [name for name in table.colnames if _holds_arrays(table[name])]
    known = list(filter(request.is_known, folded))
    if len(known) < 2:
        return table
    sizes = {name: [np.size(cell) for cell in table[name]] for name in folded}
    points = sizes[known[0]]
    if any(sizes[name] != points for name in known):
        raise InputError(f"the cells of {joined(known)} hold arrays of different sizes")
    too_many_rows(sum(points), request.max_rows)
    unfolded = type(table)()
    for name in table.colnames:
        if name not in folded:
            unfolded[name] = table[name][np.repeat(np.arange(len(table)), points)]
        elif sizes[name] == points:
            values = np.ma.concatenate([np.ma.ravel(cell) for cell in table[name]])
            unfolded[name] = MaskedColumn(values, unit=table[name].unit)
    return unfolded


def as_text(value: object) -> str:
    """A stored value as a cell. Bytes are UTF-8 if they can be, and else Latin-1."""
    if value is None:
        return ""
    if not isinstance(value, bytes):
        return str(value).strip()
    try:
        return value.decode().strip()
    except UnicodeDecodeError:
        return value.decode("latin-1").strip()
