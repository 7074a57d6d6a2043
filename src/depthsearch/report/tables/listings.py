"""Stored lists, such as a schedule, as rows."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.io.datasets.netcdf import Axes
from depthsearch.io.datasets.variables import VARIABLES, Arrays, as_times
from depthsearch.report.columns import Listing, Row, names_of
from depthsearch.report.tables.lists import write_list
from depthsearch.scenarios.sweep import Index


def write_listing(
    path: Path, axes: Axes, listing: Listing, scenarios: Iterable[tuple[Index, Arrays]]
) -> None:
    lists = ((index, _rows(listing, arrays)) for index, arrays in scenarios)
    write_list(path, axes, names_of(listing.values()), lists)


def _rows(listing: Listing, arrays: Arrays) -> Iterator[Row]:
    names = names_of(listing.values())
    for cells in zip(*(_cells(name, arrays.get(name, [])) for name in listing), strict=True):
        yield dict(zip(names, cells, strict=True))


def _cells(name: str, values: Any) -> list[Any]:
    values = np.asarray(values)
    if VARIABLES[name].output.is_time:
        return list(np.datetime_as_string(as_times(values)).tolist())
    if values.dtype.kind == "f":
        return [int(x) if x.is_integer() else float(f"{x:.12g}") for x in values.tolist()]
    return list(values.tolist())
