"""Each star of a survey for young planets: its own map, and its mass limit against separation."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.io.datasets.variables import Arrays
from depthsearch.method.figures.maps import Panel, draw_panels, star_scale
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import label_log_axes, literal
from depthsearch.scenarios.sweep import Index
from depthsearch.surveys.tables import star_separations

_MAX_MAPS = 12
_MAX_NAMED = 7


def star_maps(depth: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    """The map of every star, or of those with the deepest search."""
    arrays = depth.read(index)
    heading = [settings_text(title)] if title else []
    maps = arrays.get("star_depth", ())
    if not len(maps):
        figure = Figure(figsize=(5, 1))
        figure.suptitle("There are no maps of single stars; the notes say why.", y=0.6)
        return figure
    deepest = np.sort(np.argsort(-maps.mean(axis=(1, 2)), kind="stable")[:_MAX_MAPS])
    if deepest.size < len(maps):
        heading.append(f"The {deepest.size} deepest of {len(maps):,} stars")
    panels = [Panel([arrays["star"][at]], maps[at], arrays) for at in deepest]
    columns = 2 if deepest.size == 4 else min(deepest.size, 3)
    text = literal("; ".join(heading))
    return draw_panels(panels, columns, star_scale(1), "Chance of detection", text)


def mass_limits(selection: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(6.0, 3.8))
    draw_mass_limits(figure.subplots(), selection.read(index)).set_title(
        literal(settings_text(title))
    )
    return figure


def draw_mass_limits(axis: Axes, arrays: Arrays) -> Axes:
    """A few stars are named, and shaded over their range of age. Many are drawn alike."""
    limit = arrays["mass_limit"]
    is_few = len(arrays["star"]) <= _MAX_NAMED
    au = star_separations(arrays) * arrays["distance"][:, None]
    lines = list[Any]()
    names = list[str]()
    if not np.isfinite(limit).any():
        axis.update_datalim([(1, 1), (100, 100)])
        axis.text(0.5, 0.5, "No mass is detected.", transform=axis.transAxes, ha="center")
    elif is_few:
        lines = axis.plot(au.T, limit.T)
        ends = zip(au, arrays["mass_limit_young"], arrays["mass_limit_old"], lines, strict=True)
        for x, young, old, line in ends:
            axis.fill_between(x, young, old, color=line.get_color(), alpha=0.2, linewidth=0)
        names = [literal(name, 30) for name in arrays["star"]]
    else:
        apart = [np.pad(v, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for v in (au, limit)]
        lines = axis.plot(*apart, linewidth=0.5, alpha=0.6)
        names = [f"{len(limit):,} stars"]
    if (at_floor := np.asarray(arrays.get("at_floor", False), dtype=bool)).any():
        marks = _thinned(np.column_stack([au[at_floor], limit[at_floor]]))
        lines += axis.plot(*marks.T, "v", color="black", markersize=3.5, markerfacecolor="none")
        names.append("at the grid's floor")
    if lines:
        axis.legend(lines, names, loc="upper right" if len(lines) < 5 else "best", fontsize=8)
    axis.set(xscale="log", yscale="log")
    axis.set(xlabel="Projected separation (AU)", ylabel="Mass limit (Jupiter masses)")
    label_log_axes(axis)
    return axis


def _thinned(points: Floats) -> Floats:
    """Points on logarithmic axes, without those that would lie on top of others."""
    return points[np.unique(np.round(np.log(points) / 0.12), axis=0, return_index=True)[1]]
