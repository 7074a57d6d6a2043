"""A yield, or the chance of its goal, against the swept keys, as curves and heat maps."""

import math
from itertools import product
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from depthsearch.config.values import is_number
from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import as_shown, axis_title, three_digits, value_text
from depthsearch.report.figures.panels import column_count, shared_axes, title_panels
from depthsearch.report.figures.style import HALO, PAGE_WIDTH, listed, literal, plain_log_ticks
from depthsearch.scenarios.keys import NUMERIC
from depthsearch.scenarios.sweep import Index
from depthsearch.summary.figures.swept_yields import SweptChances, SweptYields
from depthsearch.trades.requirements import Crossing

_MAX_PANELS = 12
"""The most panels for a single swept key."""
_MAX_LINES = 10
"""The most curves in a panel, besides the highest."""
_MAX_TICKS = 10
"""The most labelled ticks on an axis whose labels are thinned."""
_MAX_NAMED = 20
"""An axis with more text labels than this has only some of them written."""
_MAX_VALUED = 4
"""With at most this many points or crossings, their values are written beside them."""
_CHARACTERS_AN_INCH = 11
"""The characters of tick labels that fit in an inch, allowing for a legend added later."""
_MAX_BANDS = 3
"""With more curves than this, only the first and the last get a 5 to 95% band."""
FULL_CHANCE = 103
"""The top of an axis in per cent, with room for the markers."""
_GOAL_PEN: dict[str, Any] = {"color": "#E8112D", "linewidth": 1.6}


def curves(summary: Scenarios) -> Figure:
    """Draw the expected count against the swept keys, from summary.nc."""
    return _curve_panels(SweptYields(summary), top=None)


def chance_curves(summary: Scenarios) -> Figure:
    """Draw the probability of reaching the goal against the swept keys, from summary.nc."""
    return _curve_panels(SweptChances(summary), top=FULL_CHANCE)


def _curve_panels(swept: SweptYields, top: float | None) -> Figure:
    """Draw one swept key along x, a second as curves, and the others as panels.

    ``top`` is the upper limit of the y axis, or None to fit the curves.
    """
    figure, facets = _facets(swept, swept.keys[2:])
    for axis, index in facets:
        legend = draw_curves(axis, swept, index)
    facets[0][0].set_ylim(0, top)
    if legend:
        figure.legend(**legend, loc="outside right center")
    figure.suptitle(f"{caption_of(swept)}\n{figure.get_suptitle()}".strip(), fontsize=9)
    figure.supxlabel(axis_title(swept.keys[0]))
    figure.supylabel(swept.title)
    return figure


def caption_of(swept: SweptYields) -> str:
    """Return the caption on the bars or bands that span 5 to 95% of the possible planet counts.

    It is empty if there are too many scenarios for those ranges to be drawn.
    """
    across = swept.keys[0]
    is_crowded = not swept.is_numeric(across) and len(swept.axes[across]) > _MAX_NAMED
    return "" if is_crowded and swept.band and swept.dotted is None else swept.caption


def draw_curves(axis: Axes, swept: SweptYields, index: Index) -> dict[str, Any]:
    """Draw one panel of curves, whose other swept keys are fixed by ``index``.

    Returns the keyword arguments for its legend, which are empty if it needs none.
    """
    across, *others = swept.keys
    lines = [{key: position} for key in others[:1] for position in _lines_shown(swept, key)] or [{}]
    needs_colour_map = len(lines) > 6
    is_numeric = swept.is_numeric(across)
    handles: list[Any] = []
    x = np.arange(len(swept.axes[across]))
    if is_numeric:
        x = as_shown(across, np.array(sorted(swept.axes[across])))
    crossings = []
    for line_number, line in enumerate(lines):
        y = swept.along(across, index | line)
        colour = (
            colormaps["viridis"](0.92 * line_number / (len(lines) - 1))
            if needs_colour_map
            else f"C{line_number}"
        )
        band_ends = [swept.along(across, index | line, end) for end in swept.band or ()]
        marker = "osD^v<>"[line_number % 7]
        if is_numeric:
            marker = marker if x.size <= 20 else ""
            *points, points_per_value = swept.curve(x.astype(float), y)
            handles += axis.plot(*points, color=colour, marker=marker, markevery=points_per_value)
            if swept.dotted is not None:
                *points, _ = swept.curve(
                    x.astype(float), swept.along(across, index | line, swept.dotted)
                )
                axis.plot(*points, color=colour, linestyle="dotted")
            crossings += [(*crossing, colour) for crossing in swept.crossings(across, index | line)]
            if band_ends and (len(lines) <= _MAX_BANDS or line_number in (0, len(lines) - 1)):
                axis.fill_between(
                    x, band_ends[0], band_ends[1], color=colour, alpha=0.16, linewidth=0
                )
        else:
            middles = x + 0.5 * (line_number + 0.5) / len(lines) - 0.25  # series are offset
            is_few = x.size <= _MAX_NAMED
            handles += axis.plot(
                middles, y, marker, color=colour, markersize=5.5 if is_few else 1.5
            )
            if swept.dotted is not None:
                beside = swept.along(across, index | line, swept.dotted)
                size = 8 if is_few else 3
                axis.plot(middles, beside, marker, color=colour, markersize=size, fillstyle="none")
            is_a_number = np.array([is_number(label) for label in swept.axes[across]])
            # A numeric key's labels are text if one is a null or a file. Join the numbers.
            if across in NUMERIC and is_a_number.sum() > 1:
                axis.plot(middles[is_a_number], y[is_a_number], color=colour)
            if x.size * len(lines) <= _MAX_VALUED:
                _write_values(axis, middles, y)
            if band_ends and is_few:
                axis.vlines(
                    middles, band_ends[0], band_ends[1], color=colour, linewidth=1, alpha=0.6
                )
    for text, level in swept.marks.items():
        _mark_level(axis, text, level)
    _mark_requirements(axis, crossings)
    if is_numeric and x.dtype.kind == "i":
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    if not is_numeric:
        _label_ticks(axis.xaxis, swept, across)
        axis.set_xlim(-0.5, x.size - 0.5)
    elif x[0] > 0 and x[-1] / x[0] >= 10 and np.median(x) < np.mean(x[[0, -1]]) * 0.8:
        # The values span a decade and crowd towards the low end.
        axis.set_xscale("log")
        plain_log_ticks(axis.xaxis, x[-1] / x[0])
    labels = [
        literal(value_text(key, swept.axes[key][position]), 22)
        for line in lines
        for key, position in line.items()
    ]
    if not labels:
        return {}
    title = literal(axis_title(others[0]), 16)
    if len(lines) < (line_count := len(swept.axes[others[0]])):
        title += f"\n({len(lines)} of {line_count:,} shown)"
    return {"handles": handles, "labels": labels, "title": title}


def _lines_shown(swept: SweptYields, key: str) -> list[int]:
    """The positions of the values of ``key`` that get a curve: evenly spread, and the best one."""
    order = swept.order(key)
    if len(order) <= _MAX_LINES:
        return order
    best = np.unravel_index(np.nan_to_num(swept.counts).argmax(), swept.counts.shape)
    kept = {*_thin_evenly(order, _MAX_LINES), int(best[list(swept.axes).index(key)])}
    return [position for position in order if position in kept]


def _mark_level(axis: Axes, text: str, level: float) -> None:
    """Draw a dashed horizontal line, labelled outside the frame where nothing can cover it."""
    axis.axhline(level, color="black", linestyle="dashed", linewidth=0.8)
    if (grid_slot := axis.get_subplotspec()) is None or grid_slot.is_last_col():
        placement = ((1, level), (2, 0), axis.get_yaxis_transform(), "offset points")
        axis.annotate(text, *placement, rotation=270, ha="left", va="center", fontsize=8)


def _mark_requirements(axis: Axes, crossings: list[tuple[Crossing, float, str, Any]]) -> None:
    """Draw a cross where each curve meets the goal, with the key's value if there are few.

    Each of ``crossings`` comes with its height, its text and its curve's colour.
    """
    for number, (crossing, level, text, colour) in enumerate(
        sorted(crossings, key=lambda mark: mark[0].value)
    ):
        point = (crossing.value, level)
        axis.scatter(*point, 50, marker="X", color=colour, edgecolors="white", lw=0.5, zorder=5)
        if len(crossings) <= _MAX_VALUED:
            side = "left" if crossing.bound == "at_least" else "right"
            style: dict[str, Any] = {
                "ha": side,
                "va": "top",
                "fontsize": 8,
                "path_effects": HALO,
                "zorder": 6,
            }
            offset = (3 if side == "left" else -3, -4 - 9 * (number % 2))
            axis.annotate(text, point, offset, "data", "offset points", **style)


def _write_values(axis: Axes, x: Floats, y: Floats) -> None:
    """Write each point's y value beside it."""
    for point in zip(x[np.isfinite(y)], y[np.isfinite(y)], strict=True):
        text = three_digits(point[1])
        axis.annotate(text, point, (6, 0), textcoords="offset points", va="center", fontsize=8)


def heat_map(summary: Scenarios) -> Figure:
    """Draw the expected count over two swept keys as colours, with other keys as panels."""
    swept = SweptYields(summary)
    figure, facets = _facets(swept, swept.keys[2:])
    grids = [swept.over(index) for _, index in facets]
    scale = Normalize(np.nanmin(grids), np.nanmax(grids))
    for axis, index in facets:
        image = draw_heat_map(axis, swept, index, scale)
    panels = [axis for axis, _ in facets]
    mark_goal(figure.colorbar(image, ax=panels, label=swept.title, aspect=30, pad=0.02), swept)
    figure.supxlabel(axis_title(swept.keys[0]))
    figure.supylabel(axis_title(swept.keys[1]))
    return figure


def draw_heat_map(
    axis: Axes, swept: SweptYields, index: Index, scale: Normalize | None = None
) -> Any:
    """Draw one panel, with a line between the scenarios that reach the goal and the rest.

    ``index`` fixes the other swept keys. Returns the image, for a colour bar.
    """
    grid = swept.over(index)
    image = axis.imshow(grid, origin="lower", aspect="auto", norm=scale, interpolation="none")
    _label_ticks(axis.xaxis, swept, swept.keys[0], 5)
    _label_ticks(axis.yaxis, swept, swept.keys[1], 5)
    axis.tick_params(direction="out", top=False, right=False)
    if swept.goal:
        is_met = grid >= swept.goal
        rows, columns = np.nonzero(np.diff(is_met, axis=1))
        axis.vlines(columns + 0.5, rows - 0.5, rows + 0.5, **_GOAL_PEN)
        rows, columns = np.nonzero(np.diff(is_met, axis=0))
        axis.hlines(rows + 0.5, columns - 0.5, columns + 0.5, **_GOAL_PEN)
        axis.set(xlim=(-0.5, grid.shape[1] - 0.5), ylim=(-0.5, grid.shape[0] - 0.5))
    return image


def mark_goal(bar: Colorbar, swept: SweptYields) -> None:
    """Mark the goal on a heat map's colour bar, and say in its title which scenarios reach it."""
    if swept.goal:
        low, high = bar.ax.get_ylim()
        verdict = (
            "red line"
            if low < swept.goal <= high
            else "all reach it"
            if swept.goal <= low
            else "none reach it"
        )
        bar.set_label(f"{swept.title} (goal {swept.goal:g}: {verdict})")
        bar.ax.axhline(swept.goal, **_GOAL_PEN)
        bar.ax.set_ylim(low, high)


def _facets(swept: SweptYields, keys: list[str]) -> tuple[Figure, list[tuple[Axes, Index]]]:
    """Return a figure and its empty panels, each with the swept values that it is to show.

    The first two of ``keys`` vary between panels, thinned to fit. Any others keep their first
    value.
    """
    shown = sorted(keys[:2], key=lambda key: -len(swept.axes[key]))
    held = dict.fromkeys(keys[2:], 0)
    limits = (5, 3) if len(shown) == 2 else (_MAX_PANELS,)
    orders = [
        _thin_evenly(swept.order(key), limit) for key, limit in zip(shown, limits, strict=False)
    ]
    points = [dict(zip(shown, positions, strict=True)) for positions in product(*orders)]
    columns = column_count(orders)
    rows = math.ceil(len(points) / columns)
    figure = Figure(figsize=(PAGE_WIDTH, 1.3 + 1.6 * rows) if shown else (6.0, 3.6))
    grid = shared_axes(figure, len(points), columns)
    title_panels(grid, list(map(swept.texts, points)), columns)
    if held:
        figure.suptitle(f"At {listed(swept.texts(held), 80)}")
    return figure, [(axis, index | held) for axis, index in zip(grid, points, strict=True)]


def _thin_evenly(positions: list[int], limit: int) -> list[int]:
    """At most ``limit`` of ``positions``, spaced evenly from the first to the last."""
    return [
        positions[round(pick)]
        for pick in np.linspace(0, len(positions) - 1, min(len(positions), limit))
    ]


def _label_ticks(scale: Any, swept: SweptYields, key: str, max_ticks: int = _MAX_TICKS) -> None:
    """Label an x or y axis whose positions 0, 1, 2, ... stand for the values of a swept key."""
    labels = [swept.axes[key][position] for position in swept.order(key)]
    if swept.is_numeric(key):
        step = math.ceil(len(labels) / max_ticks)
        scale.set_ticks(
            range(0, len(labels), step), [f"{as_shown(key, label):.3g}" for label in labels[::step]]
        )
    else:
        step = 1 if len(labels) <= _MAX_NAMED else math.ceil(len(labels) / max_ticks)
        texts = [literal(value_text(key, label), 24) for label in labels[::step]]
        inches = scale.axes.get_position().width * scale.axes.figure.get_figwidth()
        characters = _CHARACTERS_AN_INCH * inches
        is_slanted = scale.axis_name == "x" and len(texts) * (2 + max(map(len, texts))) > characters
        options = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if is_slanted else {}
        scale.set_ticks(range(0, len(labels), step), texts, **options)
        scale.set_tick_params(length=0)
