"""The page's data on known planets."""

from typing import Any

import numpy as np
import xarray as xr

from depthsearch.io.datasets.labelled import InMemory
from depthsearch.io.datasets.scenarios import notes_of
from depthsearch.known_planets.columns import ON_THE_BEST_DATE
from depthsearch.known_planets.dataset import one_scenario
from depthsearch.known_planets.reporting import (
    about_the_best,
    best_places,
    limit_range,
    worth_showing,
)
from depthsearch.known_planets.tables import best_rows
from depthsearch.report.columns import Row
from depthsearch.report.page.distinct import distinct_entries
from depthsearch.report.page.sections import Page

_MOST_PLANETS = 300


def known_planet_data(dataset: xr.Dataset, page: Page) -> dict[str, Any]:
    page.notes += notes_of(InMemory(dataset))
    if entries := distinct_entries(dataset, lambda index: _entry(one_scenario(dataset, index))):
        for scenario, place in enumerate(entries["of"]):
            if own := entries["each"][place]:
                page.headlines[scenario] += f" {own['best_text']}"
        return {"known": entries | {"titles": [column.title for column in ON_THE_BEST_DATE]}}
    page.left_out.append("There are too many known planets and dates; known_planets.nc has them.")
    return {}


def _entry(own: xr.Dataset) -> dict[str, Any] | None:
    if not own.sizes["planet"]:
        return None
    shown = worth_showing(own)
    rows = list(best_rows(shown))
    listed = own.isel(planet=slice(_MOST_PLANETS))
    return {
        "dates": np.datetime_as_string(own.date.values, "D").tolist(),
        "rows": list(map(_cells, rows)),
        "best": [row["best_date"] or None for row in rows],
        "chance": shown.chance.values.round(2).tolist(),
        "observable": shown.observable.values.astype(int).tolist(),
        "limit": list(map(_rounded, limit_range(shown))),
        "names": listed.planet.values.tolist(),
        "places": list(map(_rounded, (*best_places(listed), listed.best_chance.values))),
        "best_text": about_the_best(own),
        "count": own.sizes["planet"],
    }


def _cells(row: Row) -> list[str]:
    if row["best_chance"] and not row["best_date"]:
        row = {**row, "best_date": "any open date"}
    return [column.text(row) for column in ON_THE_BEST_DATE]


def _rounded(values: np.ndarray) -> list[float | None]:
    return [float(f"{value:.3g}") if np.isfinite(value) else None for value in values]
