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
from depthsearch.report.captions import axis_title, three_digits, value_text
from depthsearch.report.figures.panels import column_count, shared_axes, title_panels
from depthsearch.report.figures.style import HALO, PAGE_WIDTH, listed, literal, plain_log_ticks
from depthsearch.scenarios.keys import NUMERIC
from depthsearch.scenarios.sweep import Index
from depthsearch.summary.figures.totals import Chances, Totals
from depthsearch.trades.requirements import Crossing, safe_amount

_MAX_PANELS = 12
_MAX_LINES = 10
_MAX_TICKS = 10
_MAX_NAMED = 20  # of more labels, only some are written
_MAX_VALUED = 4  # so few points have room for their values
_CHARACTERS_AN_INCH = 11  # allowing for a legend, which narrows the panels later
_MAX_BANDS = 3  # of more lines, only the first and the last have theirs
FULL_CHANCE = 103
"""The top of an axis in per cent, with room for the markers."""
_GOAL_PEN: dict[str, Any] = {"color": "#E8112D", "linewidth": 1.6}


def curves(summary: Scenarios) -> Figure:
    return _curve_panels(Totals(summary), top=None)


def chance_curves(summary: Scenarios) -> Figure:
    return _curve_panels(Chances(summary), top=FULL_CHANCE)


def _curve_panels(totals: Totals, top: float | None) -> Figure:
    """One key across, a second as lines, and the others as panels."""
    figure, facets = _facets(totals, totals.keys[2:])
    for axis, index in facets:
        legend = draw_curves(axis, totals, index)
    facets[0][0].set_ylim(0, top)
    if legend:
        figure.legend(**legend, loc="outside right center")
    figure.suptitle(f"{caption_of(totals)}\n{figure.get_suptitle()}".strip(), fontsize=9)
    figure.supxlabel(axis_title(totals.keys[0]))
    figure.supylabel(totals.title)
    return figure


def caption_of(totals: Totals) -> str:
    """Among many labels, ranges are not drawn, and so need no caption."""
    across = totals.keys[0]
    is_crowded = not totals.is_numeric(across) and len(totals.axes[across]) > _MAX_NAMED
    return "" if is_crowded and totals.band else totals.caption


def draw_curves(axis: Axes, totals: Totals, index: Index) -> dict[str, Any]:
    """Draw one panel, and give the arguments of its legend if it needs one."""
    across, *others = totals.keys
    lines = [{key: at} for key in others[:1] for at in _spread(totals.order(key), _MAX_LINES)]
    lines = lines or [{}]
    many = len(lines) > 6
    numeric = totals.is_numeric(across)
    handles: list[Any] = []
    x = np.array(sorted(totals.axes[across])) if numeric else np.arange(len(totals.axes[across]))
    crossings = []
    for place, line in enumerate(lines):
        y = totals.along(across, index | line)
        colour = colormaps["viridis"](0.92 * place / (len(lines) - 1)) if many else f"C{place}"
        ends = [totals.along(across, index | line, end) for end in totals.band or ()]
        marker = "osD^v<>"[place % 7]
        if numeric:
            marker = marker if x.size <= 20 else ""
            *points, every = totals.curve(x.astype(float), y)
            handles += axis.plot(*points, color=colour, marker=marker, markevery=every)
            if totals.dotted is not None:
                *points, _ = totals.curve(
                    x.astype(float), totals.along(across, index | line, totals.dotted)
                )
                axis.plot(*points, color=colour, linestyle="dotted")
            crossings += [(*each, colour) for each in totals.crossings(across, index | line)]
            if ends and (len(lines) <= _MAX_BANDS or place in (0, len(lines) - 1)):
                axis.fill_between(x, ends[0], ends[1], color=colour, alpha=0.16, linewidth=0)
        else:
            middles = x + 0.5 * (place + 0.5) / len(lines) - 0.25  # side by side
            is_few = x.size <= _MAX_NAMED
            handles += axis.plot(
                middles, y, marker, color=colour, markersize=5.5 if is_few else 1.5
            )
            on_line = np.array([is_number(label) for label in totals.axes[across]])
            if across in NUMERIC and on_line.sum() > 1:  # beside a null or a file
                axis.plot(middles[on_line], y[on_line], color=colour)
            if x.size * len(lines) <= _MAX_VALUED:
                _write_values(axis, middles, y)
            if ends and is_few:
                axis.vlines(middles, ends[0], ends[1], color=colour, linewidth=1, alpha=0.6)
    for text, level in totals.marks.items():
        _mark_level(axis, text, level)
    _mark_requirements(axis, across, crossings)
    if numeric and x.dtype.kind == "i":
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    if not numeric:
        _label_ticks(axis.xaxis, totals, across)
        axis.set_xlim(-0.5, x.size - 0.5)
    elif x[0] > 0 and x[-1] / x[0] >= 10 and np.median(x) < np.mean(x[[0, -1]]) * 0.8:
        axis.set_xscale("log")
        plain_log_ticks(axis.xaxis, x[-1] / x[0])
    labels = [
        literal(value_text(k, totals.axes[k][at]), 22) for line in lines for k, at in line.items()
    ]
    if not labels:
        return {}
    return {"handles": handles, "labels": labels, "title": literal(axis_title(others[0]), 16)}


def _mark_level(axis: Axes, text: str, level: float) -> None:
    """A dashed line. Its name stands outside the frame, where nothing can cover it."""
    axis.axhline(level, color="black", linestyle="dashed", linewidth=0.8)
    if (place := axis.get_subplotspec()) is None or place.is_last_col():
        at = ((1, level), (2, 0), axis.get_yaxis_transform(), "offset points")
        axis.annotate(text, *at, rotation=270, ha="left", va="center", fontsize=8)


def _mark_requirements(axis: Axes, key: str, crossings: list[tuple[Crossing, float, Any]]) -> None:
    """A cross where each curve meets the goal, and if there are few, their values."""
    for number, (crossing, level, colour) in enumerate(sorted(crossings, key=lambda c: c[0].value)):
        point = (crossing.value, level)
        axis.scatter(*point, 50, marker="X", color=colour, edgecolors="white", lw=0.5, zorder=5)
        if len(crossings) <= _MAX_VALUED:
            side = "left" if crossing.bound == "at_least" else "right"
            pen: dict[str, Any] = {
                "ha": side,
                "va": "top",
                "fontsize": 8,
                "path_effects": HALO,
                "zorder": 6,
            }
            below = (3 if side == "left" else -3, -4 - 9 * (number % 2))
            axis.annotate(safe_amount(key, crossing), point, below, "data", "offset points", **pen)


def _write_values(axis: Axes, x: Floats, y: Floats) -> None:
    for point in zip(x[np.isfinite(y)], y[np.isfinite(y)], strict=True):
        text = three_digits(point[1])
        axis.annotate(text, point, (6, 0), textcoords="offset points", va="center", fontsize=8)


def heat_map(summary: Scenarios) -> Figure:
    """Two keys as a grid of colour, and the others as panels."""
    totals = Totals(summary)
    figure, facets = _facets(totals, totals.keys[2:])
    grids = [totals.over(index) for _, index in facets]
    scale = Normalize(np.nanmin(grids), np.nanmax(grids))
    for axis, index in facets:
        image = draw_heat_map(axis, totals, index, scale)
    panels = [axis for axis, _ in facets]
    mark_goal(figure.colorbar(image, ax=panels, label=totals.title, aspect=30, pad=0.02), totals)
    figure.supxlabel(axis_title(totals.keys[0]))
    figure.supylabel(axis_title(totals.keys[1]))
    return figure


def draw_heat_map(axis: Axes, totals: Totals, index: Index, scale: Normalize | None = None) -> Any:
    """One panel, with a line between the scenarios that reach the goal and those that do not."""
    grid = totals.over(index)
    image = axis.imshow(grid, origin="lower", aspect="auto", norm=scale, interpolation="none")
    _label_ticks(axis.xaxis, totals, totals.keys[0], 5)
    _label_ticks(axis.yaxis, totals, totals.keys[1], 5)
    axis.tick_params(direction="out", top=False, right=False)
    if totals.goal:
        met = grid >= totals.goal
        rows, columns = np.nonzero(np.diff(met, axis=1))
        axis.vlines(columns + 0.5, rows - 0.5, rows + 0.5, **_GOAL_PEN)
        rows, columns = np.nonzero(np.diff(met, axis=0))
        axis.hlines(rows + 0.5, columns - 0.5, columns + 0.5, **_GOAL_PEN)
        axis.set(xlim=(-0.5, grid.shape[1] - 0.5), ylim=(-0.5, grid.shape[0] - 0.5))
    return image


def mark_goal(bar: Colorbar, totals: Totals) -> None:
    if totals.goal:
        low, high = bar.ax.get_ylim()
        verdict = (
            "red line" if low < totals.goal <= high else "all" if totals.goal <= low else "none"
        )
        verdict += "" if verdict == "red line" else " reach it"
        bar.set_label(f"{totals.title} (goal {totals.goal:g}: {verdict})")
        bar.ax.axhline(totals.goal, **_GOAL_PEN)
        bar.ax.set_ylim(low, high)


def _facets(totals: Totals, keys: list[str]) -> tuple[Figure, list[tuple[Axes, Index]]]:
    """Panels for the first two keys, thinned to fit. Any others keep their first value."""
    shown = sorted(keys[:2], key=lambda key: -len(totals.axes[key]))
    held = dict.fromkeys(keys[2:], 0)
    most = (5, 3) if len(shown) == 2 else (_MAX_PANELS,)
    orders = [_spread(totals.order(key), limit) for key, limit in zip(shown, most, strict=False)]
    points = [dict(zip(shown, at, strict=True)) for at in product(*orders)]
    columns = column_count(orders)
    rows = math.ceil(len(points) / columns)
    figure = Figure(figsize=(PAGE_WIDTH, 1.3 + 1.6 * rows) if shown else (6.0, 3.6))
    grid = shared_axes(figure, len(points), columns)
    title_panels(grid, list(map(totals.texts, points)), columns)
    if held:
        figure.suptitle(f"At {listed(totals.texts(held), 80)}")
    return figure, [(axis, index | held) for axis, index in zip(grid, points, strict=True)]


def _spread(places: list[int], most: int) -> list[int]:
    """At most so many, evenly from first to last."""
    return [places[round(at)] for at in np.linspace(0, len(places) - 1, min(len(places), most))]


def _label_ticks(scale: Any, totals: Totals, key: str, most: int = _MAX_TICKS) -> None:
    labels = [totals.axes[key][at] for at in totals.order(key)]
    if totals.is_numeric(key):
        step = math.ceil(len(labels) / most)
        scale.set_ticks(range(0, len(labels), step), [f"{label:.3g}" for label in labels[::step]])
    else:
        step = 1 if len(labels) <= _MAX_NAMED else math.ceil(len(labels) / most)
        texts = [literal(value_text(key, label), 24) for label in labels[::step]]
        inches = scale.axes.get_position().width * scale.axes.figure.get_figwidth()
        room = _CHARACTERS_AN_INCH * inches
        slant = scale.axis_name == "x" and len(texts) * (2 + max(map(len, texts))) > room
        options = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if slant else {}
        scale.set_ticks(range(0, len(labels), step), texts, **options)
        scale.set_tick_params(length=0)
