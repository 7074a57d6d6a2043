"""The page's data on known planets."""

import json
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.report.known_planets import best_places, limit_range, worth_showing
from depthsearch.report.tables.known_planets import best_rows
from depthsearch.store.known_planets import one_scenario
from depthsearch.store.labelled import InMemory
from depthsearch.store.scenarios import indices, notes_of

_MOST_CELLS, _MOST_SCENARIOS, _MOST_PLANETS = 1_000_000, 2000, 300


def page_data(dataset: xr.Dataset) -> dict[str, Any]:
    """Each different result once, and for each scenario the place of its own. It is empty if that
    would be too much for a page."""
    results: dict[str, int] = {}
    source, places, cells = InMemory(dataset), [], 0
    for index in indices(source):
        own = one_scenario(dataset, index)
        text = json.dumps(_entry(own) if own.sizes["planet"] else None)
        cells += 0 if text in results else text.count(",")
        places.append(results.setdefault(text, len(results)))
        if cells > _MOST_CELLS or len(places) > _MOST_SCENARIOS:
            return {}
    return {"of": places, "each": list(map(json.loads, results)), "notes": notes_of(source)}


def _entry(own: xr.Dataset) -> dict[str, Any]:
    shown, listed = worth_showing(own), own.isel(planet=slice(_MOST_PLANETS))
    return {
        "dates": np.datetime_as_string(own.date.values, "D").tolist(),
        "rows": [list(map(_text, row.values())) for row in best_rows(shown)],
        "chance": shown.chance.values.round(2).tolist(),
        "observable": shown.observable.values.astype(int).tolist(),
        "limit": list(map(_rounded, limit_range(shown))),
        "names": listed.planet.values.tolist(),
        "places": list(map(_rounded, (*best_places(listed), listed.best_chance.values))),
        "count": own.sizes["planet"],
    }


def _rounded(values: np.ndarray) -> list[float | None]:
    return [float(f"{value:.3g}") if np.isfinite(value) else None for value in values]


def _text(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    return "" if np.isnan(cell) else f"{cell:.2g}"
