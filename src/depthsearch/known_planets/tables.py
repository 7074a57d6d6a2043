"""Known planets as rows: each on its best date, and each on every date."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.io.datasets.labelled import InMemory
from depthsearch.io.datasets.scenarios import indices
from depthsearch.known_planets.columns import BY_DATE, DATE, ON_THE_BEST_DATE, PLANET
from depthsearch.known_planets.dataset import one_scenario
from depthsearch.known_planets.reporting import about_the_best
from depthsearch.report.captions import settings_text
from depthsearch.report.columns import Row, names_of
from depthsearch.report.tables.lists import write_list

_MOST_PRINTED = 4


def write_best_dates(path: Path, dataset: xr.Dataset) -> None:
    _write(path, dataset, names_of(ON_THE_BEST_DATE), best_rows)


def write_every_date(path: Path, dataset: xr.Dataset) -> None:
    by_date = [column.name_beside(dataset.dims) for column in BY_DATE]
    names = [PLANET.name, DATE.name, *by_date]

    def rows(own: xr.Dataset) -> Iterator[Row]:
        dates = _cells(own.date.values)
        variables = [own[name].values for name in by_date]
        for at, planet in enumerate(own.planet.values.tolist()):
            for cells in zip(dates, *(_cells(each[at]) for each in variables), strict=True):
                yield dict(zip(names, (planet, *cells), strict=True))

    _write(path, dataset, names, rows)


def best_planet_lines(dataset: xr.Dataset) -> list[str]:
    """What a run prints: each scenario's best planet, or of many scenarios the best of all."""
    source = InMemory(dataset)
    places = list(indices(source))
    if len(places) > _MOST_PRINTED:
        chances = dataset.best_chance.fillna(0).transpose(*source.axes, ...).values
        places = [places[int(chances.reshape(len(places), -1).max(axis=1, initial=0).argmax())]]
    lines = []
    for index in places:
        varied = {key: source.axes[key][at] for key, at in index.items() if source.axes[key][1:]}
        if sentence := about_the_best(one_scenario(dataset, index)):
            lines.append(f"{settings_text(varied)}: {sentence}" if varied else sentence)
    return lines


def best_rows(own: xr.Dataset) -> Iterator[Row]:
    names = names_of(ON_THE_BEST_DATE)
    for cells in zip(*(_cells(own[name].values) for name in names), strict=True):
        yield dict(zip(names, cells, strict=True))


def _write(
    path: Path,
    dataset: xr.Dataset,
    columns: list[str],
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
