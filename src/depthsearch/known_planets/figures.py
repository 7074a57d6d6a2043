"""Known planets: a calendar of their chances, and their flux ratios beside the limit."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from depthsearch.io.datasets.labelled import swept_axes
from depthsearch.known_planets.dataset import one_scenario
from depthsearch.known_planets.reporting import best_places, limit_range, worth_showing
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import PAGE_WIDTH, date_axis, literal, plain_log_ticks
from depthsearch.scenarios.sweep import Index

_CHANCE: dict[str, Any] = {"cmap": "YlGnBu", "vmin": 0, "vmax": 1}
_KEEP_OUT: dict[str, Any] = {"facecolor": (0.5, 0.5, 0.5, 0.55), "linewidth": 0}
_MOST_NAMED = 10


def calendar(dataset: xr.Dataset, index: Index, title: dict[str, Any]) -> Figure:
    return _figure(draw_calendar, dataset, index, title)


def flux_ratios(dataset: xr.Dataset, index: Index, title: dict[str, Any]) -> Figure:
    return _figure(draw_flux_ratios, dataset, index, title)


def _figure(
    draw: Callable[[Axes, xr.Dataset], Axes],
    dataset: xr.Dataset,
    index: Index,
    title: dict[str, Any],
) -> Figure:
    own = one_scenario(dataset, dict.fromkeys(swept_axes(dataset), 0) | index)
    rows = worth_showing(own).sizes["planet"]
    figure = Figure(figsize=(PAGE_WIDTH, 1.9 + 0.19 * rows if draw is draw_calendar else 4.6))
    figure.suptitle(
        literal(settings_text(title) if rows else "This scenario has no known planets.")
    )
    if rows:
        draw(figure.subplots(), own)
    return figure


def draw_calendar(axis: Axes, own: xr.Dataset) -> Axes:
    shown = worth_showing(own)
    days = dates.date2num(shown.date.values)
    rows = np.arange(shown.sizes["planet"])
    step = days[1] - days[0] if days.size > 1 else 1
    edges = np.append(days - step / 2, days[-1] + step / 2)
    mesh = axis.pcolormesh(
        edges, np.arange(rows.size + 1) - 0.5, shown.chance.values, rasterized=True, **_CHANCE
    )
    for row, is_open in enumerate(shown.observable.values):
        turns = np.flatnonzero(np.diff(np.concatenate([[True], is_open, [True]])))
        spans = [(start, end - start) for start, end in edges[turns].reshape(-1, 2)]
        axis.broken_barh(spans, (row - 0.5, 1), **_KEEP_OUT)
    has_date = shown.best_date.notnull().values
    best = dates.date2num(shown.best_date.values[has_date])
    (marks,) = axis.plot(best, rows[has_date], "*", color="white", mec="black", mew=0.6, ms=9)
    names = zip(shown.planet.values, shown.is_phase_known.values, strict=True)
    labels = [name if is_known else f"{name} †" for name, is_known in names]
    axis.set_yticks(rows, [literal(label, 40) for label in labels])
    axis.set(ylim=(rows.size - 0.5, -0.5), xlim=edges[[0, -1]])
    date_axis(axis)
    remarks = []
    if rows.size < own.sizes["planet"]:
        remarks.append(f"The best {rows.size} of {own.sizes['planet']:,}.")
    if not shown.is_phase_known.all():
        remarks.append("† marks an unknown phase, which has no best date.")
    axis.set_xlabel(" ".join(remarks), fontsize=8)
    handles = [marks, Patch(**_KEEP_OUT)]
    axis.legend(
        handles,
        ["best date", "barred by the Sun or the windows"],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
    )
    axis.figure.colorbar(mesh, ax=axis, label="Chance of detection")
    return axis


def draw_flux_ratios(axis: Axes, own: xr.Dataset) -> Axes:
    (x, y), chance = best_places(own), own.best_chance.values
    angles, deepest, shallowest = limit_range(own)
    axis.fill_between(angles, deepest, shallowest, color="C1", alpha=0.3, linewidth=0)
    axis.plot(angles, deepest, color="C1", label="limit in the longest visit, over the best stars")
    if (unseen := chance == 0).any():
        axis.scatter(
            x[unseen], y[unseen], 9, "0.7", linewidths=0, label="never seen; at its widest"
        )
    pen: dict[str, Any] = {"edgecolors": "black", "linewidths": 0.5, "zorder": 3} | _CHANCE
    points = axis.scatter(x[~unseen][::-1], y[~unseen][::-1], 32, chance[~unseen][::-1], **pen)
    is_named = ~unseen | (chance.size <= _MOST_NAMED)
    is_near = (x > np.nanmin(angles) / 4) & (x < np.nanmax(angles) * 4)
    across = np.concatenate([angles[np.isfinite(angles)], x[is_near | is_named]])
    limits = np.concatenate([deepest, shallowest])
    up = np.concatenate([limits[np.isfinite(limits)], y[is_named & (y > 0)]])
    axis.set(
        xscale="log",
        yscale="log",
        xlim=(across.min() / 1.2, across.max() * 1.3),
        ylim=(up.min() / 8, up.max() * 6),
    )
    _name(axis, own.planet.values[is_named], x[is_named], y[is_named])
    plain_log_ticks(axis.xaxis, across.max() / across.min())
    axis.set(xlabel="Median separation on the best date (arcsec)", ylabel="Median flux ratio")
    axis.legend(loc="upper right", fontsize=8)
    axis.figure.colorbar(points, ax=axis, label="Best chance of detection")
    return axis


def _name(axis: Axes, names: np.ndarray, x: np.ndarray, y: np.ndarray) -> None:
    """Label the best planets, each on the first side that is clear of labels and other planets."""
    limits = np.log([axis.get_xlim(), axis.get_ylim()])
    points = (
        (np.log([x, np.maximum(y, 1e-30)]) - limits[:, :1]) / np.ptp(limits, axis=1)[:, None]
    ).T
    labels = np.full((1, 2), np.inf)
    for name, point in zip(names[:_MOST_NAMED], points, strict=False):
        half_size = np.array([0.0065 * min(len(name), 30), 0.014])  # as parts of the axes
        for side in ((1, 0), (0, 1), (-1, 0), (0, -1)):
            middle = point + side * (half_size + 0.014)
            hides_planet = (np.abs(points - middle) < half_size + 0.008).all(axis=1).any()
            hides_label = (np.abs(labels - middle) < 2 * half_size).all(axis=1).any()
            if not (hides_planet or hides_label):
                labels = np.vstack([labels, middle])
                place: dict[str, Any] = {
                    "transform": axis.transAxes,
                    "ha": "center",
                    "va": "center",
                }
                axis.text(middle[0], middle[1], literal(name, 30), fontsize=7.5, **place)
                break
