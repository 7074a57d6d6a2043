"""The page's tables of a programme of known planets."""

from typing import Any

import numpy as np
import xarray as xr

from depthsearch.known_planets.columns import OF_A_PROGRAMME
from depthsearch.report.page.distinct import distinct_entries
from depthsearch.report.page.sections import Page

_SHOWN = [column for column in OF_A_PROGRAMME.values() if column.unit != "deg"]


def programme_data(dataset: xr.Dataset, page: Page) -> dict[str, Any]:
    if entries := distinct_entries(dataset, lambda index: _rows(dataset.isel(index))):
        return {"programme": entries | {"titles": [column.title for column in _SHOWN]}}
    page.left_out.append("There are too many programmes to show; programme.csv has them.")
    return {}


def _rows(own: xr.Dataset) -> list[list[str]] | None:
    """None if the scenario has no programme."""
    if np.isnan(own.programme_detections):
        return None
    values = {column.name: own[column.name].values for column in _SHOWN}
    values["start"] = np.datetime_as_string(values["start"])
    rows = (dict(zip(values, cells, strict=True)) for cells in zip(*values.values(), strict=True))
    return [[column.text(row) for column in _SHOWN] for row in rows if row["planet"]]
