"""The figure of a schedule: a timeline of the visits, over each star's observing seasons."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from depthsearch.io.datasets.labelled import swept_axes
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import PAGE_WIDTH, date_axis, literal
from depthsearch.scenarios.sweep import Index
from depthsearch.scheduling.reporting import Timeline, TimelineBars, timeline_of

MOST_STARS = 40
"""The most stars that get a row of their own in the figure."""


def timeline(dataset: xr.Dataset, index: Index, title: dict[str, Any]) -> Figure:
    """Draw the schedule of the scenario ``index`` in schedule.nc.

    ``title`` holds the swept values that name the scenario.
    """
    schedule = dataset.isel(dict.fromkeys(swept_axes(dataset), 0) | index)
    rows = timeline_of(schedule, MOST_STARS)
    height_inches = 1.6 + 0.135 * len(rows.names)  # the margins, and a line of text for each row
    figure = Figure(figsize=(PAGE_WIDTH, height_inches))
    figure.suptitle(literal(settings_text(title) if rows.star_count else "No visit is scheduled."))
    if rows.star_count:
        draw_timeline(figure.subplots(), rows)
    return figure


def draw_timeline(axis: Axes, rows: Timeline) -> Axes:
    """Draw a schedule's visits and seasons on ``axis``, with a row for each star, and return it."""
    _draw_bars(axis, rows.seasons, color="#DCE9F3", linewidth=0, label="in season")
    _draw_bars(axis, rows.visits, color="#0B3C5D", linewidth=0.5, label="visit, with overheads")
    axis.axhline(0.5, color="black", linewidth=0.5)
    axis.set_yticks(range(len(rows.names)), [literal(name, 40) for name in rows.names], fontsize=7)
    axis.set_ylim(len(rows.names) - 0.5, -0.5)
    axis.margins(x=0.005)
    axis.autoscale(axis="x")
    date_axis(axis)
    shown = len(rows.names) - 1
    which_stars = (
        f"The best {shown} of {rows.star_count:,} stars" if shown < rows.star_count else "Stars"
    )
    axis.set_xlabel(f"{which_stars}, with the greatest yield at the top", fontsize=8)
    axis.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return axis


def _draw_bars(axis: Axes, bars: TimelineBars, **style: Any) -> None:
    """Draw horizontal bars as one collection, in a Matplotlib ``style``."""
    start = dates.date2num(bars.start)[:, None]
    # The four corners of each bar, with axes (bar, corner). A bar fills 76% of its row's height.
    x = start + bars.days[:, None] * [0, 1, 1, 0]
    y = bars.row[:, None] + np.array([-0.38, -0.38, 0.38, 0.38])
    axis.add_collection(PolyCollection(list(np.stack([x, y], axis=-1)), **style))
