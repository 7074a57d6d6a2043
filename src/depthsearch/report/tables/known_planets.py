"""Known planets as rows: each on its best date, and each on every date."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.report.tables.lists import Row, write_list
from depthsearch.store.known_planets import one_scenario, sun_angle_name
from depthsearch.store.labelled import InMemory
from depthsearch.store.scenarios import indices

BEST_COLUMNS = (
    "planet",
    "star",
    "best_date",
    "best_chance",
    "days_50",
    "days_90",
    "is_phase_known",
)


def write_best_dates(path: Path, dataset: xr.Dataset) -> None:
    _write(path, dataset, BEST_COLUMNS, best_rows)


def write_every_date(path: Path, dataset: xr.Dataset) -> None:
    by_date = (sun_angle_name(dataset), "observable", "chance", "separation_arcsec", "flux_ratio")

    def rows(own: xr.Dataset) -> Iterator[Row]:
        dates, columns = _cells(own.date.values), {name: own[name].values for name in by_date}
        for at, planet in enumerate(own.planet.values.tolist()):
            for date, *cells in zip(
                dates, *(_cells(each[at]) for each in columns.values()), strict=True
            ):
                yield {"planet": planet, "date": date} | dict(zip(by_date, cells, strict=True))

    _write(path, dataset, ("planet", "date", *by_date), rows)


def best_rows(own: xr.Dataset) -> Iterator[Row]:
    for cells in zip(*(_cells(own[name].values) for name in BEST_COLUMNS), strict=True):
        yield dict(zip(BEST_COLUMNS, cells, strict=True))


def _write(
    path: Path,
    dataset: xr.Dataset,
    columns: tuple[str, ...],
    rows: Callable[[xr.Dataset], Iterator[Row]],
) -> None:
    source = InMemory(dataset)
    lists = ((index, rows(one_scenario(dataset, index))) for index in indices(source))
    write_list(path, source.axes, columns, lists)


def _cells(values: np.ndarray) -> list[Any]:
    if values.dtype.kind == "M":
        return [day.replace("NaT", "") for day in np.datetime_as_string(values, "D").tolist()]
    if values.dtype.kind == "b":
        return ["true" if value else "false" for value in values]
    if values.dtype.kind == "f":
        return [float(f"{value:.5g}") for value in values.tolist()]
    return list(values.tolist())
