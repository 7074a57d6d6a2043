"""Astropy's tables as cells."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from depthsearch.tables.cells import Cells, row_numbers
from depthsearch.tables.formats.parts import Request


def read_astropy_text(style: str, text: str, _request: Request) -> Cells:
    from astropy.table import Table

    lines = text.strip("\n").split("\n")
    return cells_of(Table.read(lines, format=f"ascii.{style}"))


def cells_of(table: Any, written_units: Mapping[str, str] | None = None) -> Cells:
    """``written_units`` are the file's own words, which Astropy may not have understood."""
    names = [name for name in table.colnames if table[name].ndim == 1]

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
