"""The data from which the page draws each scenario's schedule as a timeline."""

from typing import Any

import xarray as xr

from depthsearch.report.page import Page, distinct_entries
from depthsearch.scheduling.reporting import TimelineBars, timeline_of


def schedule_data(dataset: xr.Dataset, page: Page) -> dict[str, Any]:
    """Return the timelines of schedule.nc as JSON values.

    If they are too big, the result is empty, and a sentence is added to ``page.left_out``.
    """
    if entries := distinct_entries(dataset, lambda index: _entry(dataset.isel(index))):
        return {"schedule": entries}
    page.left_out.append("There are too many schedules to show; schedule.csv has them.")
    return {}


def _entry(schedule: xr.Dataset) -> dict[str, Any] | None:
    """Return one scenario's timeline as JSON values, or None if it has no visits."""
    rows = timeline_of(schedule, max_stars=None)
    if not rows.star_count:
        return None
    bars = {"visits": _listed(rows.visits), "seasons": _listed(rows.seasons)}
    return {"stars": rows.names[1:], **bars}


def _listed(bars: TimelineBars) -> list[list[float]]:
    """Return three lists: the bars' stars by position, starts in minutes since 1970, and days.

    The timeline's top row repeats every visit, so it is left out.
    """
    row, start, days = (values[bars.row > 0] for values in bars)
    minutes = start.astype("datetime64[m]").astype(int)
    return [(row - 1).tolist(), minutes.tolist(), days.round(5).tolist()]
