"""Long CSV files with many rows for each scenario. They are written as their rows arrive."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.config.sweep import Index
from depthsearch.report.tables.formats import csv_cell
from depthsearch.store.atomic import replacing
from depthsearch.store.netcdf import Axes
from depthsearch.store.variables import Arrays

Row = dict[str, Any]
VISIT_COLUMNS = ("star", "visit", "day", "integration_days")
VISIT_VARIABLES = (
    *("visit_star", "visit_day", "visit_integration_days"),
    *("star", "selected", "integration_days"),
)


def write_list(
    path: Path, axes: Axes, columns: Sequence[str], lists: Iterable[tuple[Index, Iterable[Row]]]
) -> None:
    """Each scenario's rows, led by its values of the swept keys."""
    with replacing(path) as aside, aside.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_cell, [*axes, *columns]))
        for index, rows in lists:
            labels = [csv_cell(axes[key][index[key]]) for key in axes]
            writer.writerows(
                [*labels, *(csv_cell(row.get(c, "")) for c in columns)] for row in rows
            )


def visit_rows(selection: Arrays) -> Iterator[Row]:
    """A scenario's visits, numbered from 1 for each star. Without revisits, each is on day 0."""
    if len(selection.get("visit_star", ())):
        visits = [selection[f"visit_{name}"] for name in ("star", "day", "integration_days")]
    else:
        timed = (selection["selected"] != 0) & np.isfinite(selection["integration_days"])
        visits = [
            selection["star"][timed],
            np.zeros(timed.sum()),
            selection["integration_days"][timed],
        ]
    count: dict[str, int] = {}
    for star, day, days in zip(*(column.tolist() for column in visits), strict=True):
        count[star] = count.get(star, 0) + 1
        yield dict(zip(VISIT_COLUMNS, (star, count[star], day, days), strict=True))
