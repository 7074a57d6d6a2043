"""A mission's visits as rows."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from depthsearch.io.datasets.netcdf import Axes
from depthsearch.io.datasets.variables import Arrays
from depthsearch.missions.readers.plan import VISIT_COLUMNS, wavelength_column
from depthsearch.report.columns import Column, Row, column_of, names_of
from depthsearch.report.tables.lists import write_list
from depthsearch.scenarios.sweep import Index

OF_EVERY_VISIT = (
    column_of("visit_star"),
    Column(VISIT_COLUMNS[1], "Visit", "The visit's number, from 1 for each star"),
    column_of("visit_day"),
    column_of("visit_integration_days"),
)
"""The columns of visits.csv. The key `plan` reads them back, under the same headings."""
WAVELENGTH = column_of("star_wavelength")._replace(if_swept=wavelength_column(["wavelength_nm"]))
COLUMNS = (*OF_EVERY_VISIT, WAVELENGTH)

SelectionReader = Callable[[Sequence[str]], Iterable[tuple[Index, Arrays]]]
"""Gives some variables of every scenario's selection."""
_OF_VISITS = ("visit_star", "visit_day", "visit_integration_days")
_OF_STARS = ("star", "selected", "integration_days", "star_wavelength")


def write_visits(path: Path, axes: Axes, read: SelectionReader) -> None:
    """Every scenario's visits, with their wavelengths if any star has its own."""
    names = names_of(OF_EVERY_VISIT)
    wavelength = WAVELENGTH.name_beside(axes)
    if any("star_wavelength" in each for _, each in read(["star_wavelength"])):
        names.append(wavelength)
    lists = ((at, _rows(each, wavelength)) for at, each in read(_OF_VISITS + _OF_STARS))
    write_list(path, axes, names, lists)


def _rows(selection: Arrays, wavelength: str) -> Iterator[Row]:
    """A scenario's visits, numbered from 1 for each star. Without revisits, each is on day 0."""
    if len(selection.get("visit_star", ())):
        visits = [selection[name] for name in _OF_VISITS]
    else:
        timed = (selection["selected"] != 0) & np.isfinite(selection["integration_days"])
        visits = [
            selection["star"][timed],
            np.zeros(timed.sum()),
            selection["integration_days"][timed],
        ]
    names = names_of(OF_EVERY_VISIT)
    bands = dict(zip(selection["star"], selection.get("star_wavelength", ()), strict=False))
    so_far = Counter[str]()
    for star, day, days in zip(*(column.tolist() for column in visits), strict=True):
        so_far[star] += 1
        row = dict(zip(names, (star, so_far[star], day, days), strict=True))
        yield row | {wavelength: float(bands.get(star, np.nan))}
