"""Stars' names, from any table that has them."""

import re

import numpy as np

from depthsearch.errors import abridge
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import squash
from depthsearch.method.readers.stars.quantities import NAME

_NUMBERED = {"hipname": "HIP", "hip": "HIP", "hdname": "HD", "hd": "HD", "ticid": "TIC"}


def read_names(table: Table, columns: list[Column]) -> list[tuple[str, ...]]:
    """Each row's names. A bare number gains its catalogue's prefix, and one under 1 is no name."""

    def names(column: Column) -> list[str]:
        prefix = _NUMBERED.get(squash(table.heading(column)))
        texts = table.texts(column)
        if not prefix and squash(table.heading(column)) != "starid":
            return texts
        return [_numbered(prefix, text) for text in texts]

    if not columns:
        table.require(NAME)
        return []
    aliases = [tuple(filter(None, row)) for row in zip(*map(names, columns), strict=True)]
    table.drop_rows(np.array([not row for row in aliases]), columns[0], "a name")
    table.used.update(column.place for column in columns)
    also = abridge(f"'{table.heading(column)}'" for column in columns[1:])
    example = f"such as {abridge(next(filter(None, aliases), ())[:1])}"
    table.record(columns[0], f"{example}; also {also}" if also else example)
    return aliases


def _numbered(prefix: str | None, text: str) -> str:
    if not (number := re.fullmatch(r"(-?\d+)(\.0*)?", text)):
        return text
    if not prefix:
        return number[1]
    return f"{prefix} {number[1]}" if int(number[1]) > 0 else ""
