"""The schedule as a timeline, over each star's seasons."""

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
from depthsearch.scheduling.reporting import Bars, Timeline, timeline_of

MOST_STARS = 40


def timeline(dataset: xr.Dataset, index: Index, title: dict[str, Any]) -> Figure:
    own = dataset.isel(dict.fromkeys(swept_axes(dataset), 0) | index)
    rows = timeline_of(own, MOST_STARS)
    figure = Figure(figsize=(PAGE_WIDTH, 1.6 + 0.135 * len(rows.names)))
    figure.suptitle(literal(settings_text(title) if rows.stars else "No visit is scheduled."))
    if rows.stars:
        draw_timeline(figure.subplots(), rows)
    return figure


def draw_timeline(axis: Axes, rows: Timeline) -> Axes:
    _draw_bars(axis, rows.seasons, color="#DCE9F3", linewidth=0, label="in season")
    _draw_bars(axis, rows.visits, color="#0B3C5D", linewidth=0.5, label="visit, with overheads")
    axis.axhline(0.5, color="black", linewidth=0.5)
    axis.set_yticks(range(len(rows.names)), [literal(name, 40) for name in rows.names], fontsize=7)
    axis.set_ylim(len(rows.names) - 0.5, -0.5)
    axis.margins(x=0.005)
    axis.autoscale(axis="x")
    date_axis(axis)
    shown = len(rows.names) - 1
    some = f"The best {shown} of {rows.stars:,} stars" if shown < rows.stars else "Stars"
    axis.set_xlabel(f"{some}, with the greatest yield at the top", fontsize=8)
    axis.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return axis


def _draw_bars(axis: Axes, bars: Bars, **pen: Any) -> None:
    start = dates.date2num(bars.start)[:, None]
    x = start + bars.days[:, None] * [0, 1, 1, 0]
    y = bars.row[:, None] + np.array([-0.38, -0.38, 0.38, 0.38])
    axis.add_collection(PolyCollection(list(np.stack([x, y], axis=-1)), **pen))
