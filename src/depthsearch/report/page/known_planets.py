"""The page's data on known planets."""

import json
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.report.columns import Row
from depthsearch.report.columns.known_planets import ON_THE_BEST_DATE
from depthsearch.report.known_planets import best_places, limit_range, worth_showing
from depthsearch.report.page.sections import Page
from depthsearch.report.tables.known_planets import best_rows
from depthsearch.store.known_planets import one_scenario
from depthsearch.store.labelled import InMemory
from depthsearch.store.scenarios import indices, notes_of

_MOST_CELLS = 1_000_000
_MOST_SCENARIOS = 2000
_MOST_PLANETS = 300


def known_planet_data(dataset: xr.Dataset, page: Page) -> dict[str, Any]:
    """Each different result once, and for each scenario the place of its own."""
    source = InMemory(dataset)
    page.notes += notes_of(source)
    results: dict[str, int] = {}
    places = []
    cells = 0
    for index in indices(source):
        own = one_scenario(dataset, index)
        text = json.dumps(_entry(own) if own.sizes["planet"] else None)
        cells += 0 if text in results else text.count(",")
        places.append(results.setdefault(text, len(results)))
        if cells > _MOST_CELLS or len(places) > _MOST_SCENARIOS:
            page.left_out.append(
                "There are too many known planets and dates; known_planets.nc has them."
            )
            return {}
    titles = [column.title for column in ON_THE_BEST_DATE]
    return {"known": {"of": places, "each": list(map(json.loads, results)), "titles": titles}}


def _entry(own: xr.Dataset) -> dict[str, Any]:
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
        "count": own.sizes["planet"],
    }


def _cells(row: Row) -> list[str]:
    if row["best_chance"] and not row["best_date"]:
        row = {**row, "best_date": "any open date"}
    return [column.text(row) for column in ON_THE_BEST_DATE]


def _rounded(values: np.ndarray) -> list[float | None]:
    return [float(f"{value:.3g}") if np.isfinite(value) else None for value in values]
