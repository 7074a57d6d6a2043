"""Long CSV files with many rows for each scenario. They are written as their rows arrive."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.io.datasets.atomic import replacing
from depthsearch.io.datasets.netcdf import Axes
from depthsearch.io.datasets.variables import VARIABLES, Arrays, as_times
from depthsearch.report.columns import Listing, Row, names_of
from depthsearch.report.tables.formats import csv_cell
from depthsearch.scenarios.sweep import Index


def write_rows(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    """Write rows of cells to a CSV file, which replaces ``path`` only once it is complete."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)


def write_list(
    path: Path, axes: Axes, columns: Sequence[str], lists: Iterable[tuple[Index, Iterable[Row]]]
) -> None:
    """Write a CSV file with many rows per scenario, each led by the scenario's swept values.

    ``axes`` gives each swept key's labels, ``columns`` the other headings, and ``lists`` each
    scenario's index with its rows. A value that a row lacks is left empty.
    """
    body = (
        [*(axes[key][index[key]] for key in axes), *(row.get(name, "") for name in columns)]
        for index, rows in lists
        for row in rows
    )
    write_rows(path, chain([[*axes, *columns]], body))


def write_listing(
    path: Path, axes: Axes, listing: Listing, scenarios: Iterable[tuple[Index, Arrays]]
) -> None:
    """Write stored lists, such as schedules, as one CSV file for all scenarios.

    ``listing`` gives the column for each stored variable, and ``scenarios`` each scenario's index
    with its arrays, which have one element per row.
    """
    lists = ((index, _listing_rows(listing, arrays)) for index, arrays in scenarios)
    write_list(path, axes, names_of(listing.values()), lists)


def _listing_rows(listing: Listing, arrays: Arrays) -> Iterator[Row]:
    """Turn one scenario's arrays, one for each variable of ``listing``, into rows."""
    names = names_of(listing.values())
    for cells in zip(*(_cells(name, arrays.get(name, [])) for name in listing), strict=True):
        yield dict(zip(names, cells, strict=True))


def _cells(variable: str, values: Any) -> list[Any]:
    """A stored variable's values as CSV cells: ISO dates, integers, or floats to 12 digits."""
    values = np.asarray(values)
    if VARIABLES[variable].output.is_time:
        return list(np.datetime_as_string(as_times(values)).tolist())
    if values.dtype.kind == "f":
        return [int(x) if x.is_integer() else float(f"{x:.12g}") for x in values.tolist()]
    return list(values.tolist())
