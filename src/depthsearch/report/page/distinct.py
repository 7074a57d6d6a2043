"""A section's entries for many scenarios, of which many may be alike."""

import json
from collections.abc import Callable
from typing import Any

import xarray as xr

from depthsearch.io.datasets.labelled import InMemory
from depthsearch.io.datasets.scenarios import indices
from depthsearch.scenarios.sweep import Index

_MOST_CELLS = 1_000_000
_MOST_SCENARIOS = 2000


def distinct_entries(
    dataset: xr.Dataset, entry_at: Callable[[Index], Any]
) -> dict[str, Any] | None:
    """Each different entry once, and for each scenario the place of its own. None if too large."""
    entries: dict[str, int] = {}
    places = []
    cells = 0
    for index in indices(InMemory(dataset)):
        text = json.dumps(entry_at(index))
        cells += 0 if text in entries else text.count(",")
        places.append(entries.setdefault(text, len(entries)))
        if cells > _MOST_CELLS or len(places) > _MOST_SCENARIOS:
            return None
    return {"of": places, "each": list(map(json.loads, entries))}
