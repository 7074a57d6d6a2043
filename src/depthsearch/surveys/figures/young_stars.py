"""Two figures of a survey for young planets: each star's depth map, and its mass limits."""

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
"""The most stars whose maps are drawn."""
_MAX_NAMED = 7
"""The most stars whose curves get their own colour and name."""
_MARK_SPACING = 0.12
"""The spacing of the marks at a model's lightest mass, in the natural logarithm of each axis."""
_DRAWN = ("star", "mass_limit", "mass_limit_young", "mass_limit_old", "at_floor")
"""The variables by star that the figure of mass limits shows."""


def star_maps(depth: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    """Make a figure of each star's own map in the scenario ``index``, or of the 12 deepest maps.

    ``title`` holds the swept values that name the scenario.
    """
    arrays = depth.read(index)
    heading = [settings_text(title)] if title else []
    maps = arrays.get("star_depth", np.zeros((0, 1, 1)))
    target_count = min(len(maps), arrays["total_targets"])  # a proposal's other stars have no depth
    if not target_count:
        figure = Figure(figsize=(5, 1))
        figure.suptitle("There are no maps of single stars; the notes say why.", y=0.6)
        return figure
    deepest_first = np.argsort(-maps.mean(axis=(1, 2)), kind="stable")
    deepest = np.sort(deepest_first[: min(target_count, _MAX_MAPS)])
    if deepest.size < target_count:
        heading.append(f"The {deepest.size} deepest of {target_count:,} stars")
    panels = [Panel([arrays["star"][star]], maps[star], arrays) for star in deepest]
    columns = 2 if deepest.size == 4 else min(deepest.size, 3)
    text = literal("; ".join(heading))
    return draw_panels(panels, columns, star_scale(1), "Chance of detection", text)


def mass_limits(selection: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    """Make the figure of mass limit against projected separation, for the scenario ``index``."""
    figure = Figure(figsize=(6.0, 3.8))
    draw_mass_limits(figure.subplots(), selection.read(index)).set_title(
        literal(settings_text(title))
    )
    return figure


def draw_mass_limits(axis: Axes, arrays: Arrays) -> Axes:
    """Draw a stored selection's mass limits against projected separation, and return ``axis``.

    Up to seven stars are named, and shaded over their range of age. More are all drawn alike.
    """
    is_target = np.asarray(arrays["selected"], dtype=bool)
    separation_au = (star_separations(arrays) * arrays["distance"][:, None])[is_target]
    arrays = {name: arrays[name][is_target] for name in _DRAWN if name in arrays}
    limit = arrays["mass_limit"]
    is_few = len(arrays["star"]) <= _MAX_NAMED
    lines = list[Any]()
    names = list[str]()
    if not np.isfinite(limit).any():
        axis.update_datalim([(1, 1), (100, 100)])
        axis.text(0.5, 0.5, "No mass is detected.", transform=axis.transAxes, ha="center")
    elif is_few:
        lines = axis.plot(separation_au.T, limit.T)
        age_ranges = zip(
            separation_au, arrays["mass_limit_young"], arrays["mass_limit_old"], lines, strict=True
        )
        for x, young, old, line in age_ranges:
            axis.fill_between(x, young, old, color=line.get_color(), alpha=0.2, linewidth=0)
        names = [literal(name, 30) for name in arrays["star"]]
    else:
        # One line with a NaN after each star draws far faster than a line for each.
        joined_curves = [
            np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
            for values in (separation_au, limit)
        ]
        lines = axis.plot(*joined_curves, linewidth=0.5, alpha=0.6)
        names = [f"{len(limit):,} stars"]
    if (at_floor := np.asarray(arrays.get("at_floor", False), dtype=bool)).any():
        marks = _thinned(np.column_stack([separation_au[at_floor], limit[at_floor]]))
        lines += axis.plot(*marks.T, "v", color="black", markersize=3.5, markerfacecolor="none")
        names.append("at the grid's floor")
    if lines:
        axis.legend(lines, names, loc="upper right" if len(lines) < 5 else "best", fontsize=8)
    axis.set(xscale="log", yscale="log")
    axis.set(xlabel="Projected separation (AU)", ylabel="Mass limit (Jupiter masses)")
    label_log_axes(axis)
    return axis


def _thinned(points: Floats) -> Floats:
    """Drop the points, with axes (point, xy), whose marks would overlap on logarithmic axes."""
    return points[np.unique(np.round(np.log(points) / _MARK_SPACING), axis=0, return_index=True)[1]]
