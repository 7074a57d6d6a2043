"""The page's timelines."""

from typing import Any

import xarray as xr

from depthsearch.report.page.distinct import distinct_entries
from depthsearch.report.page.sections import Page
from depthsearch.scheduling.reporting import Bars, timeline_of

_MOST_STARS = 60


def schedule_data(dataset: xr.Dataset, page: Page) -> dict[str, Any]:
    if entries := distinct_entries(dataset, lambda index: _entry(dataset.isel(index))):
        return {"schedule": entries}
    page.left_out.append("There are too many schedules to show; schedule.csv has them.")
    return {}


def _entry(own: xr.Dataset) -> dict[str, Any] | None:
    rows = timeline_of(own, _MOST_STARS)
    if not rows.stars:
        return None
    bars = {"visits": _listed(rows.visits), "seasons": _listed(rows.seasons)}
    return {"names": rows.names, "stars": rows.stars, **bars}


def _listed(bars: Bars) -> list[list[float]]:
    """Rows, starts in minutes since 1970, and lengths in days."""
    minutes = bars.start.astype("datetime64[m]").astype(int)
    return [bars.row.tolist(), minutes.tolist(), bars.days.round(3).tolist()]
