"""Two figures of known planets: their chances by date, and their flux ratios beside the limit."""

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
from depthsearch.known_planets.reporting import limit_range, points_on_best_dates, worth_showing
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import PAGE_WIDTH, date_axis, literal, plain_log_ticks
from depthsearch.scenarios.sweep import Index

_CHANCE_COLOURS: dict[str, Any] = {"cmap": "YlGnBu", "vmin": 0, "vmax": 1}
_UNOBSERVABLE_STYLE: dict[str, Any] = {"facecolor": (0.5, 0.5, 0.5, 0.55), "linewidth": 0}
_MAX_LABELS = 10
"""The most planets that are named in the figure of flux ratios."""


def calendar(dataset: xr.Dataset, index: Index, title: dict[str, Any]) -> Figure:
    """Make the figure of chances by date, for the scenario ``index`` of known_planets.nc."""
    return _figure_of_scenario(draw_calendar, dataset, index, title)


def flux_ratios(dataset: xr.Dataset, index: Index, title: dict[str, Any]) -> Figure:
    """Make the figure of flux ratios, for the scenario ``index`` of known_planets.nc."""
    return _figure_of_scenario(draw_flux_ratios, dataset, index, title)


def _figure_of_scenario(
    draw: Callable[[Axes, xr.Dataset], Axes],
    dataset: xr.Dataset,
    index: Index,
    title: dict[str, Any],
) -> Figure:
    """Make a figure on whose one axis ``draw`` shows a scenario, unless that has no planets.

    ``title`` holds the swept values that name the scenario.
    """
    scenario = one_scenario(dataset, dict.fromkeys(swept_axes(dataset), 0) | index)
    rows = worth_showing(scenario).sizes["planet"]
    height_inches = 1.9 + 0.19 * rows if draw is draw_calendar else 4.6
    figure = Figure(figsize=(PAGE_WIDTH, height_inches))
    figure.suptitle(
        literal(settings_text(title) if rows else "This scenario has no known planets.")
    )
    if rows:
        draw(figure.subplots(), scenario)
    return figure


def draw_calendar(axis: Axes, scenario: xr.Dataset) -> Axes:
    """Draw one scenario's chances of detection on ``axis``, with a row for each top planet.

    Unobservable dates are greyed out, and a star marks each planet's best date. Returns ``axis``.
    """
    shown = worth_showing(scenario)
    days = dates.date2num(shown.date.values)
    rows = np.arange(shown.sizes["planet"])
    step = days[1] - days[0] if days.size > 1 else 1
    edges = np.append(days - step / 2, days[-1] + step / 2)
    mesh = axis.pcolormesh(
        edges,
        np.arange(rows.size + 1) - 0.5,
        shown.chance.values,
        rasterized=True,
        **_CHANCE_COLOURS,
    )
    for row, is_open in enumerate(shown.observable.values):
        # Padding with True makes the changes come in pairs: each closed span's start and end.
        changes = np.flatnonzero(np.diff(np.concatenate([[True], is_open, [True]])))
        spans = [(start, end - start) for start, end in edges[changes].reshape(-1, 2)]
        axis.broken_barh(spans, (row - 0.5, 1), **_UNOBSERVABLE_STYLE)
    has_date = shown.best_date.notnull().values
    best_days = dates.date2num(shown.best_date.values[has_date])
    (best_date_marks,) = axis.plot(
        best_days, rows[has_date], "*", color="white", mec="black", mew=0.6, ms=9
    )
    names = zip(shown.planet.values, shown.is_phase_known.values, strict=True)
    labels = [name if is_known else f"{name} †" for name, is_known in names]
    axis.set_yticks(rows, [literal(label, 40) for label in labels])
    axis.set(ylim=(rows.size - 0.5, -0.5), xlim=edges[[0, -1]])
    date_axis(axis)
    remarks = []
    if rows.size < scenario.sizes["planet"]:
        remarks.append(f"The best {rows.size} of {scenario.sizes['planet']:,}.")
    if not shown.is_phase_known.all():
        remarks.append("† marks an unknown phase, which has no best date.")
    axis.set_xlabel(" ".join(remarks), fontsize=8)
    handles = [best_date_marks, Patch(**_UNOBSERVABLE_STYLE)]
    axis.legend(
        handles,
        ["best date", "barred by the Sun or the windows"],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
    )
    axis.figure.colorbar(mesh, ax=axis, label="Chance of detection")
    return axis


def draw_flux_ratios(axis: Axes, scenario: xr.Dataset) -> Axes:
    """Draw one scenario's planets by separation and flux ratio, over the detection limits.

    Each planet is at its best date, and is coloured by its chance then. Returns ``axis``.
    """
    x, y = points_on_best_dates(scenario)
    chance = scenario.best_chance.values
    angles, deepest, shallowest = limit_range(scenario)
    axis.fill_between(angles, deepest, shallowest, color="C1", alpha=0.3, linewidth=0)
    axis.plot(angles, deepest, color="C1", label="limit in the longest visit, over the best stars")
    if (is_unseen := chance == 0).any():
        axis.scatter(
            x[is_unseen], y[is_unseen], 9, "0.7", linewidths=0, label="never seen; at its widest"
        )
    style: dict[str, Any] = {
        "edgecolors": "black",
        "linewidths": 0.5,
        "zorder": 3,
    } | _CHANCE_COLOURS
    # Reversed, so that the best planets are drawn last, on top of the others.
    points = axis.scatter(
        x[~is_unseen][::-1], y[~is_unseen][::-1], 32, chance[~is_unseen][::-1], **style
    )
    is_named = ~is_unseen | (chance.size <= _MAX_LABELS)
    # The axes span the limits and the named planets, and any others near the working angles.
    is_near = (x > np.nanmin(angles) / 4) & (x < np.nanmax(angles) * 4)
    x_in_view = np.concatenate([angles[np.isfinite(angles)], x[is_near | is_named]])
    limits = np.concatenate([deepest, shallowest])
    y_in_view = np.concatenate([limits[np.isfinite(limits)], y[is_named & (y > 0)]])
    axis.set(
        xscale="log",
        yscale="log",
        xlim=(x_in_view.min() / 1.2, x_in_view.max() * 1.3),
        ylim=(y_in_view.min() / 8, y_in_view.max() * 6),
    )
    _label_planets(axis, scenario.planet.values[is_named], x[is_named], y[is_named])
    plain_log_ticks(axis.xaxis, x_in_view.max() / x_in_view.min())
    axis.set(xlabel="Median separation on the best date (arcsec)", ylabel="Median flux ratio")
    axis.legend(loc="upper right", fontsize=8)
    axis.figure.colorbar(points, ax=axis, label="Best chance of detection")
    return axis


def _label_planets(axis: Axes, names: np.ndarray, x: np.ndarray, y: np.ndarray) -> None:
    """Label the first planets, each on the first side that is clear of labels and other planets.

    ``x`` and ``y`` are in data units, on logarithmic axes. A planet with no clear side gets no
    label.
    """
    # All positions and sizes below are fractions of the axes' width and height.
    limits = np.log([axis.get_xlim(), axis.get_ylim()])
    points = (
        (np.log([x, np.maximum(y, 1e-30)]) - limits[:, :1]) / np.ptp(limits, axis=1)[:, None]
    ).T
    label_middles = np.full((1, 2), np.inf)
    for name, point in zip(names[:_MAX_LABELS], points, strict=False):
        half_size = np.array([0.0065 * min(len(name), 30), 0.014])  # of the label's text
        for side in ((1, 0), (0, 1), (-1, 0), (0, -1)):  # right, above, left, below
            middle = point + side * (half_size + 0.014)
            hides_planet = (np.abs(points - middle) < half_size + 0.008).all(axis=1).any()
            hides_label = (np.abs(label_middles - middle) < 2 * half_size).all(axis=1).any()
            if not (hides_planet or hides_label):
                label_middles = np.vstack([label_middles, middle])
                alignment: dict[str, Any] = {
                    "transform": axis.transAxes,
                    "ha": "center",
                    "va": "center",
                }
                axis.text(middle[0], middle[1], literal(name, 30), fontsize=7.5, **alignment)
                break
