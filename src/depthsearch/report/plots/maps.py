"""Maps over radius and semi-major axis, on one logarithmic colour scale."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from depthsearch.config.sweep import Index
from depthsearch.kernels.units import Floats
from depthsearch.report.captions import setting_text
from depthsearch.report.plots.panels import column_count, in_order, panel_figure
from depthsearch.report.plots.style import (
    corner_note,
    light_minor_ticks,
    literal,
    plain_log_ticks,
    power_text,
)
from depthsearch.store.scenarios import Scenarios, indices
from depthsearch.store.variables import Arrays

_DECADES = 4
_BESIDE_A_MAP = (
    "radius_bounds",
    "sma_bounds",
    "is_sma_scaled",
    "total_targets",
    "total_detections",
)
_QUANTITY = {
    "depth": "Depth of search (stars)",
    "detections": "Expected detections per bin",
    "weighted": "Detections per bin, weighted by its area",
}
_SMA_TITLES = {
    frozenset([False]): "Semi-major axis (AU)",
    frozenset([True]): r"Semi-major axis / $\sqrt{L/L_\odot}$ (AU)",
    frozenset([False, True]): r"Semi-major axis (AU), over $\sqrt{L/L_\odot}$ where it is scaled",
}


class Panel(NamedTuple):
    title: list[str]
    values: Floats
    arrays: Arrays


def sweep_maps(summary: Scenarios, kind: str, index: Index, panels: list[str]) -> Figure:
    """``depth`` or ``detections``, summed over spectral type, with up to two keys side by side."""
    axes = summary.axes
    # The scale is that of the whole sweep, so that its figures can be compared too.
    peak = max(_panel(summary, kind, place).values.max() for place in indices(summary))
    orders = [in_order(axes[key]) for key in panels]
    places = [index | dict(zip(panels, at, strict=True)) for at in product(*orders)]
    shown = [_panel(summary, kind, place, panels) for place in places]
    heading = literal(", ".join(setting_text(key, axes[key][at]) for key, at in index.items()))
    figure = _draw(shown, column_count(orders), peak, _quantity(summary, kind), heading)
    for axis, (_, _, arrays) in zip(figure.axes, shown, strict=False):
        total = f"{arrays['total_targets']} targets"
        total = f"{arrays['total_detections']:.3g} detections" if kind == "detections" else total
        corner_note(axis, total)
    return figure


def single_map(axis: Axes, source: Scenarios, kind: str) -> Axes:
    panel = _panel(source, kind, {})
    scale, levels = _colour_scale(panel.values.max())
    mesh = _map(axis, panel, scale, levels)
    axis.set(**dict(zip(("xlabel", "ylabel"), _axis_titles([panel]), strict=True)))
    _label_bar(axis.figure.colorbar(mesh, ax=axis, label=_quantity(source, kind)), levels)
    return axis


def occurrence_maps(rates: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    arrays = rates.read(index)
    layers = zip(arrays["spectral_type"], arrays["planets_per_star"], strict=True)
    shown = [Panel([f"{kind} stars"], values, arrays) for kind, values in layers][::-1]
    peak = max(panel.values.max() for panel in shown)
    heading = literal(", ".join(setting_text(*item) for item in title.items()))
    return _draw(shown, min(len(shown), 3), peak, "Planets per star per bin", heading)


def _panel(summary: Scenarios, kind: str, place: Index, titled: Sequence[str] = ()) -> Panel:
    arrays = summary.read(dict.fromkeys(summary.axes, 0) | place, [kind, *_BESIDE_A_MAP])
    title = [setting_text(key, summary.axes[key][place[key]]) for key in titled]
    return Panel(title, np.nansum(arrays[kind], axis=0), arrays)


def _quantity(summary: Scenarios, kind: str) -> str:
    is_weighted = kind == "detections" and "converged_detections" in summary.names
    return _QUANTITY["weighted" if is_weighted else kind]


def _axis_titles(panels: list[Panel]) -> tuple[str, str]:
    scalings = frozenset(bool(panel.arrays.get("is_sma_scaled")) for panel in panels)
    return _SMA_TITLES[scalings], "Planet radius (Earth radii)"


def _colour_scale(peak: float) -> tuple[LogNorm, list[float]]:
    top = math.floor(math.log10(peak or 1))
    levels = [10.0**power for power in range(top - _DECADES, top + 1)]
    return LogNorm(levels[0], peak or 1), levels


def _draw(panels: list[Panel], columns: int, peak: float, quantity: str, heading: str) -> Figure:
    titles = [panel.title for panel in panels]
    figure, grid, side = panel_figure(titles, columns, heading, *_axis_titles(panels))
    scale, levels = _colour_scale(peak)
    for axis, panel in zip(grid, panels, strict=True):
        mesh = _map(axis, panel, scale, levels)
    for limit, name in ((grid[0].set_xlim, "sma_bounds"), (grid[0].set_ylim, "radius_bounds")):
        edges = np.concatenate([panel.arrays[name].ravel() for panel in panels])
        limit(edges.min(), edges.max())
    for axis in grid:
        light_minor_ticks(axis)
    _label_bar(figure.colorbar(mesh, cax=side, label=quantity), levels)
    return figure


def _label_bar(bar: Colorbar, levels: list[float]) -> None:
    bar.minorticks_off()
    bar.set_ticks(levels, labels=list(map(power_text, levels)))


def _map(axis: Axes, panel: Panel, scale: LogNorm, levels: list[float]) -> Any:
    """One map. What lies under the scale is left white."""
    sma, radius = (np.unique(panel.arrays[f"{name}_bounds"]) for name in ("sma", "radius"))
    visible = np.ma.masked_less(panel.values, levels[0])
    mesh = axis.pcolormesh(sma, radius, visible, norm=scale, rasterized=True)
    axis.set(xscale="log", yscale="log")
    plain_log_ticks(axis.xaxis, sma[-1] / sma[0])
    plain_log_ticks(axis.yaxis, radius[-1] / radius[0])
    axis.tick_params(which="both", direction="out", top=False, right=False)
    crossed = [level for level in levels[1:] if panel.values.min() < level < panel.values.max()]
    if crossed and min(panel.values.shape) > 1:
        centres = [np.sqrt(edges[:-1] * edges[1:]) for edges in (sma, radius)]
        height = np.log10(np.maximum(panel.values, levels[0] / 10))
        pen: dict[str, Any] = {"colors": "black", "linewidths": 0.6, "linestyles": "solid"}
        lines = axis.contour(*centres, height, np.log10(crossed), **pen)
        _label_contours(axis, lines, np.log([[sma[0], radius[0]], [sma[-1], radius[-1]]]))
    return mesh


def _label_contours(axis: Axes, lines: Any, corners: Floats) -> None:
    """Label each level once, where it is clearest of other lines, labels and the frame."""
    halo = [patheffects.withStroke(linewidth=2, foreground="white")]
    paths = [
        (np.log(path.vertices) - corners[0]) / np.ptp(corners, axis=0) for path in lines.get_paths()
    ]
    taken = np.full((1, 2), np.inf)
    for at in reversed(range(len(paths))):
        points = paths[at][:: len(paths[at]) // 500 + 1]
        others = np.concatenate([taken, *paths[:at], *paths[at + 1 :]])
        free = (np.abs(points - 0.5).max(axis=1) < 0.43) & (_clearance(points, taken) > 0.16)
        if free.any():
            best = points[np.argmax(np.where(free, _clearance(points, others), -1))]
            taken = np.vstack([taken, best])
            x, y = np.exp(corners[0] + best * np.ptp(corners, axis=0))
            text = power_text(10 ** lines.levels[at])
            axis.text(x, y, text, fontsize=8, ha="center", va="center", path_effects=halo)


def _clearance(points: Floats, others: Floats) -> Floats:
    return np.linalg.norm(points[:, None] - others, axis=2).min(axis=1)
