"""Write known_planets.csv and known_planet_dates.csv, and the lines that a run prints on them."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.io.datasets.labelled import InMemory
from depthsearch.io.datasets.scenarios import indices
from depthsearch.known_planets.dataset import BEST_DATE_COLUMNS, EVERY_DATE_COLUMNS, one_scenario
from depthsearch.known_planets.reporting import best_planet_sentence
from depthsearch.report.captions import settings_text
from depthsearch.report.columns import Row, names_of
from depthsearch.report.tables.lists import write_list

_MAX_SCENARIOS_PRINTED = 4
"""A larger sweep prints only the scenario with the best chance of all."""


def write_best_dates(path: Path, dataset: xr.Dataset) -> None:
    """Write known_planets.nc as CSV, with a row for each scenario and planet."""
    _write_scenarios(path, dataset, names_of(BEST_DATE_COLUMNS.values()), best_date_rows)


def write_every_date(path: Path, dataset: xr.Dataset) -> None:
    """Write known_planets.nc as CSV, with a row for each scenario, planet and date."""
    headings = [column.name_beside(dataset.dims) for column in EVERY_DATE_COLUMNS.values()]

    def rows(scenario: xr.Dataset) -> Iterator[Row]:
        dates = _as_cells(scenario.date.values)
        # The first two columns are the planet and the date. The rest have axes (planet, date).
        variables = [scenario[heading].values for heading in headings[2:]]
        for index, planet in enumerate(scenario.planet.values.tolist()):
            columns = (_as_cells(values[index]) for values in variables)
            for cells in zip(dates, *columns, strict=True):
                yield dict(zip(headings, (planet, *cells), strict=True))

    _write_scenarios(path, dataset, headings, rows)


def best_planet_lines(dataset: xr.Dataset) -> list[str]:
    """Return the lines that a run prints: each scenario's best planet, or a large sweep's best."""
    source = InMemory(dataset)
    printed = list(indices(source))
    if len(printed) > _MAX_SCENARIOS_PRINTED:
        chances = dataset.best_chance.fillna(0).transpose(*source.axes, ...).values
        best_by_scenario = chances.reshape(len(printed), -1).max(axis=1, initial=0)
        printed = [printed[int(best_by_scenario.argmax())]]
    lines = []
    for index in printed:
        varied = {
            key: source.axes[key][position]
            for key, position in index.items()
            if len(source.axes[key]) > 1
        }
        if sentence := best_planet_sentence(one_scenario(dataset, index)):
            lines.append(f"{settings_text(varied)}: {sentence}" if varied else sentence)
    return lines


def best_date_rows(scenario: xr.Dataset) -> Iterator[Row]:
    """Yield one scenario's rows of known_planets.csv, each as its cells by heading."""
    headings = names_of(BEST_DATE_COLUMNS.values())
    for cells in zip(*(_as_cells(scenario[heading].values) for heading in headings), strict=True):
        yield dict(zip(headings, cells, strict=True))


def _write_scenarios(
    path: Path,
    dataset: xr.Dataset,
    headings: list[str],
    rows: Callable[[xr.Dataset], Iterator[Row]],
) -> None:
    """Write a CSV file of the ``rows`` of every scenario, with columns for the swept keys."""
    source = InMemory(dataset)
    rows_by_scenario = ((index, rows(one_scenario(dataset, index))) for index in indices(source))
    write_list(path, source.axes, headings, rows_by_scenario)


def _as_cells(values: np.ndarray) -> list[Any]:
    """Turn an array into CSV cells: ISO dates, "true" or "false", or five significant digits."""
    if values.dtype.kind == "M":
        return [day.replace("NaT", "") for day in np.datetime_as_string(values, "D").tolist()]
    if values.dtype.kind == "b":
        return ["true" if value else "false" for value in values]
    if values.dtype.kind == "f":
        return [float(f"{value:.5g}") for value in values.tolist()]
    return list(values.tolist())
