"""Long CSV files with many rows for each scenario. They are written as their rows arrive."""

import csv
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from depthsearch.io.datasets.atomic import replacing
from depthsearch.io.datasets.netcdf import Axes
from depthsearch.report.columns import Row
from depthsearch.report.tables.formats import csv_cell
from depthsearch.scenarios.sweep import Index


def write_rows(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as aside, aside.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)


def write_list(
    path: Path, axes: Axes, columns: Sequence[str], lists: Iterable[tuple[Index, Iterable[Row]]]
) -> None:
    """Each scenario's rows, led by its values of the swept keys."""
    body = (
        [*(axes[key][index[key]] for key in axes), *(row.get(name, "") for name in columns)]
        for index, rows in lists
        for row in rows
    )
    write_rows(path, chain([[*axes, *columns]], body))
