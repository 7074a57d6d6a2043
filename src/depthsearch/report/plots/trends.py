"""Detections against the swept keys, as curves and heat maps."""

import math
from itertools import product
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from depthsearch.config.sweep import Index
from depthsearch.kernels.units import Floats
from depthsearch.report.captions import axis_title, setting_text, value_text
from depthsearch.report.plots.panels import column_count, in_order, shared_axes
from depthsearch.report.plots.style import PAGE_WIDTH, listed, literal, plain_log_ticks
from depthsearch.report.yields import read_yields
from depthsearch.store.scenarios import Scenarios

_MAX_PANELS = 12
_MAX_LINES = 10
_MAX_TICKS = 10
_GOAL_PEN: dict[str, Any] = {"color": "#E8112D", "linewidth": 1.6}


class Totals:
    """What trends show: the yield, or with no other aim the detections in the only region."""

    def __init__(self, summary: Scenarios) -> None:
        yields = read_yields(summary)
        self.axes, self.counts, name, self.goal = (
            yields.axes,
            yields.counts,
            yields.name,
            yields.goal,
        )
        first = summary.read(dict.fromkeys(self.axes, 0), ["region"])
        regions: Any = () if "regions" in self.axes else first.get("region", ())
        if len(regions) == 1 and name == "detections" and not self.goal:
            self.counts = summary.whole("region_detections")[..., 0]
            name = f"detections in {regions[0]}"
        self.title = literal(f"Expected {name}")
        # Long axes of numbers go across, where they make curves.
        varied = [key for key, labels in self.axes.items() if len(labels) > 1]
        self.keys = sorted(varied, key=lambda key: (not self.is_numeric(key), -len(self.axes[key])))

    def is_numeric(self, key: str) -> bool:
        return not isinstance(self.axes[key][0], str)

    def order(self, key: str) -> list[int]:
        return in_order(self.axes[key])

    def along(self, key: str, index: Index) -> Floats:
        place: list[Any] = [self.order(k) if k == key else index.get(k, 0) for k in self.axes]
        return self.counts[tuple(place)]

    def over(self, index: Index) -> Floats:
        """The counts with the first key across, and the second down."""
        across, down = self.keys[:2]
        return np.array([self.along(across, index | {down: at}) for at in self.order(down)])

    def texts(self, index: Index) -> list[str]:
        return [setting_text(key, self.axes[key][at]) for key, at in index.items()]


def curves(summary: Scenarios) -> Figure:
    """One key across, a second as lines, and the others as panels."""
    totals = Totals(summary)
    figure, facets = _facets(totals, totals.keys[2:])
    for axis, index in facets:
        legend = draw_curves(axis, totals, index)
    facets[0][0].set_ylim(bottom=0)
    if legend:
        figure.legend(**legend, loc="outside right center")
    figure.supxlabel(axis_title(totals.keys[0]))
    figure.supylabel(totals.title)
    return figure


def draw_curves(axis: Axes, totals: Totals, index: Index) -> dict[str, Any]:
    """Draw one panel, and give the arguments of its legend if it needs one."""
    across, *others = totals.keys
    lines = [{key: at} for key in others[:1] for at in _spread(totals.order(key), _MAX_LINES)] or [
        {}
    ]
    numeric, handles = totals.is_numeric(across), list[Any]()
    x = np.array(sorted(totals.axes[across])) if numeric else np.arange(len(totals.axes[across]))
    for place, line in enumerate(lines):
        y, many = totals.along(across, index | line), len(lines) > 6
        colour = colormaps["viridis"](0.92 * place / (len(lines) - 1)) if many else f"C{place}"
        if numeric:
            marker = "osD^v<>"[place % 7] if x.size <= 20 else ""
            handles += axis.plot(x, y, color=colour, marker=marker)
        else:
            width = 0.8 / len(lines)
            handles.append(axis.bar(x - 0.4 + width * (place + 0.5), y, width, color=colour))
    if totals.goal:
        axis.axhline(totals.goal, color="black", linestyle="dashed", linewidth=0.8)
        where = axis.get_yaxis_transform()
        axis.annotate(f"goal {totals.goal:g}", (0.03, totals.goal), (0, 2), where, "offset points")
    if not numeric:
        _label_ticks(axis.xaxis, totals, across)
    elif x[0] > 0 and x[-1] / x[0] >= 10 and np.median(x) < np.mean(x[[0, -1]]) * 0.8:
        axis.set_xscale("log")
        plain_log_ticks(axis.xaxis, x[-1] / x[0])
    labels = [
        literal(value_text(k, totals.axes[k][at]), 22) for line in lines for k, at in line.items()
    ]
    if not labels:
        return {}
    return {"handles": handles, "labels": labels, "title": literal(axis_title(others[0]), 16)}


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
    for axis, index in zip(grid, points, strict=True):
        axis.set_title(listed(totals.texts(index), max(24, 78 // columns)), fontsize=9, y=1)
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
        texts = [literal(value_text(key, label), 24) for label in labels]
        slant = scale.axis_name == "x" and sum(map(len, texts)) > 20
        options = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if slant else {}
        scale.set_ticks(range(len(labels)), texts, **options)
        scale.set_tick_params(length=0)
