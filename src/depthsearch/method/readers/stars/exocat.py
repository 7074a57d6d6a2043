"""The built-in catalogue, ExoCat-1."""

import csv
from dataclasses import replace
from functools import cache
from itertools import starmap
from pathlib import Path

import numpy as np

from depthsearch.config.values import Source
from depthsearch.io.tables.cells import Cells
from depthsearch.io.tables.table import Column, Table
from depthsearch.method.stars.star_names import CATALOGUES
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats

EXOCAT = Path(__file__).parents[3] / "data" / "exocat.csv"
_NAMES = EXOCAT.with_name("star_names.csv")


class ExoCat(Table):
    """The built-in catalogue. It is known to be clean, which spares every job the checks."""

    def __init__(self) -> None:
        super().__init__(Source(path="exocat"), self._cells())

    @staticmethod
    @cache
    def _cells() -> Cells:
        with EXOCAT.open(encoding="utf-8") as file:
            _credit, headings, *rows = csv.reader(file)
        columns = [list(column) for column in zip(*rows, strict=True)]
        return Cells(headings, [""] * len(headings), columns.__getitem__, range(len(rows)))

    def texts(self, column: Column) -> list[str]:
        return self.cells.column(column.place)

    def numbers(self, column: Column, gaps: bool | Bools = False) -> Floats:
        return self._numbers(column.place).copy()

    @staticmethod
    @cache
    def _numbers(place: int) -> Floats:
        return np.array([cell or "nan" for cell in ExoCat._cells().column(place)], dtype=float)


@cache
def _common_names() -> dict[str, list[str]]:
    with _NAMES.open(encoding="utf-8") as file:
        _credit, _headings, *rows = csv.reader(file)
    names: dict[str, list[str]] = {}
    for label, name in rows:
        names.setdefault(label, []).append(name)
    return names


def with_common_names(stars: Stars) -> Stars:
    """Each star's label, then names such as tau Cet, its other labels, and more numbers."""

    def in_order(label: str, *others: str) -> tuple[str, ...]:
        added = _common_names().get(label, [])
        numbers = [name for name in added if name.partition(" ")[0] in CATALOGUES]
        return (label, *(name for name in added if name not in numbers), *others, *numbers)

    return replace(stars, aliases=np.fromiter(starmap(in_order, stars.aliases), dtype=object))
