"""visits.csv: a row for each visit of each scenario."""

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
"""The columns that visits.csv always has. The key `plan` reads them under the same headings."""
WAVELENGTH = column_of("star_wavelength")._replace(if_swept=wavelength_column(["wavelength_nm"]))
"""The column that is added if stars have their own bands."""
COLUMNS = (*OF_EVERY_VISIT, WAVELENGTH)

SelectionReader = Callable[[Sequence[str]], Iterable[tuple[Index, Arrays]]]
"""Given names of variables, yields each scenario's index and those variables of its selection."""
_VISIT_VARIABLES = ("visit_star", "visit_day", "visit_integration_days")
_STAR_VARIABLES = ("star", "selected", "integration_days", "star_wavelength")


def write_visits(path: Path, axes: Axes, read: SelectionReader) -> None:
    """Write every scenario's visits as CSV, with a column of wavelengths if stars have their own.

    ``axes`` holds the labels of the swept keys, which lead each row.
    """
    names = names_of(OF_EVERY_VISIT)
    wavelength_heading = WAVELENGTH.name_beside(axes)
    if any("star_wavelength" in selection for _, selection in read(["star_wavelength"])):
        names.append(wavelength_heading)
    rows_by_scenario = (
        (index, _visit_rows(selection, wavelength_heading))
        for index, selection in read(_VISIT_VARIABLES + _STAR_VARIABLES)
    )
    write_list(path, axes, names, rows_by_scenario)


def _visit_rows(selection: Arrays, wavelength_heading: str) -> Iterator[Row]:
    """Yield a row for each of one scenario's visits, numbered from 1 for each star.

    A selection without a list of visits gives one visit to each target, on day 0.
    """
    if len(selection.get("visit_star", ())):
        visits = [selection[name] for name in _VISIT_VARIABLES]
    else:
        is_target = (selection["selected"] != 0) & np.isfinite(selection["integration_days"])
        visits = [
            selection["star"][is_target],
            np.zeros(is_target.sum()),
            selection["integration_days"][is_target],
        ]
    names = names_of(OF_EVERY_VISIT)
    wavelength_by_star = dict(
        zip(selection["star"], selection.get("star_wavelength", ()), strict=False)
    )
    visits_so_far = Counter[str]()
    for star, day, integration_days in zip(*(column.tolist() for column in visits), strict=True):
        visits_so_far[star] += 1
        row = dict(zip(names, (star, visits_so_far[star], day, integration_days), strict=True))
        yield row | {wavelength_heading: float(wavelength_by_star.get(star, np.nan))}
