"""The data that known_planets.js and programme.js show, as JSON values."""

from typing import Any

import numpy as np
import xarray as xr

from depthsearch.io.datasets.labelled import InMemory
from depthsearch.io.datasets.scenarios import indices
from depthsearch.io.datasets.variables import notes_in
from depthsearch.known_planets.dataset import BEST_DATE_COLUMNS, PROGRAMME_COLUMNS, one_scenario
from depthsearch.known_planets.reporting import (
    best_planet_sentence,
    limit_range,
    points_on_best_dates,
    worth_showing,
)
from depthsearch.known_planets.tables import best_date_rows
from depthsearch.report.columns import Row
from depthsearch.report.page import Page, distinct_entries, table_headings

_MAX_PLANETS_PLOTTED = 300
"""The most planets in the plot of flux ratio against separation."""
_PROGRAMME_COLUMNS_SHOWN = [column for column in PROGRAMME_COLUMNS.values() if column.unit != "deg"]
"""The page leaves out the stars' coordinates, to keep its table narrow."""


def known_planet_data(dataset: xr.Dataset, page: Page) -> dict[str, Any]:
    """Return the section's data from known_planets.nc, or note on the page that it is too big.

    The dataset's notes join the page's, and each scenario's headline gains its best planet.
    """
    stored = InMemory(dataset)
    for scenario, index in enumerate(indices(stored)):
        for note in notes_in(stored.read(index, ["notes", "note_codes"])):
            page.notes.setdefault(note, []).append(scenario)
    entries = distinct_entries(dataset, lambda index: _chances_entry(one_scenario(dataset, index)))
    if not entries:
        page.left_out.append(
            "There are too many known planets and dates; known_planets.nc has them."
        )
        return {}
    for scenario, entry_index in enumerate(entries["of"]):
        if entry := entries["each"][entry_index]:
            page.headlines[scenario] += f" {entry['best_text']}"
    return {"known": entries | {"headings": table_headings(BEST_DATE_COLUMNS.values())}}


def _chances_entry(scenario: xr.Dataset) -> dict[str, Any] | None:
    """Return one scenario's calendar, table and plot, or None if it has no known planets."""
    if not scenario.sizes["planet"]:
        return None
    shown = worth_showing(scenario)
    rows = list(best_date_rows(shown))
    plotted = scenario.isel(planet=slice(_MAX_PLANETS_PLOTTED))
    points = (*points_on_best_dates(plotted), plotted.best_chance.values)
    return {
        "dates": np.datetime_as_string(scenario.date.values, "D").tolist(),
        "rows": list(map(_table_cells, rows)),
        "best": [row["best_date"] or None for row in rows],
        "chance": shown.chance.values.round(2).tolist(),
        "observable": shown.observable.values.astype(int).tolist(),
        "limit": list(map(_rounded, limit_range(shown))),
        "names": plotted.planet.values.tolist(),
        "places": list(map(_rounded, points)),
        "best_text": best_planet_sentence(scenario),
        "count": scenario.sizes["planet"],
    }


def _table_cells(row: Row) -> list[str]:
    """Format a row of known_planets.csv for the page's table."""
    if row["best_chance"] and not row["best_date"]:  # a detectable planet of unknown phase
        row = {**row, "best_date": "any open date"}
    return [column.text(row) for column in BEST_DATE_COLUMNS.values()]


def _rounded(values: np.ndarray) -> list[float | None]:
    """Round to three significant digits, with None for what JSON cannot hold: NaN and infinity."""
    return [float(f"{value:.3g}") if np.isfinite(value) else None for value in values]


def programme_data(dataset: xr.Dataset, page: Page) -> dict[str, Any]:
    """Return the section's data from programme.nc, or note on the page that it is too big."""
    if entries := distinct_entries(dataset, lambda index: _programme_rows(dataset.isel(index))):
        return {"programme": entries | {"headings": table_headings(_PROGRAMME_COLUMNS_SHOWN)}}
    page.left_out.append("There are too many programmes to show; programme.csv has them.")
    return {}


def _programme_rows(scenario: xr.Dataset) -> list[list[str]] | None:
    """Return one scenario's programme as rows of text, or None if it asks for no programme."""
    if np.isnan(scenario.programme_detections):
        return None
    arrays = {column.name: scenario[column.name].values for column in _PROGRAMME_COLUMNS_SHOWN}
    for heading, values in arrays.items():
        if values.dtype.kind == "M":
            arrays[heading] = np.datetime_as_string(values)
    rows = (dict(zip(arrays, cells, strict=True)) for cells in zip(*arrays.values(), strict=True))
    # A sweep pads the shorter programmes with rows that have no planet.
    return [
        [column.text(row) for column in _PROGRAMME_COLUMNS_SHOWN] for row in rows if row["planet"]
    ]
