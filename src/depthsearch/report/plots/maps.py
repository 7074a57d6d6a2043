"""Maps over radius and semi-major axis, on one logarithmic colour scale."""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from depthsearch.config.sweep import Index
from depthsearch.kernels.units import Floats
from depthsearch.report.captions import setting_text
from depthsearch.report.plots.panels import column_count, in_order, shared_axes
from depthsearch.report.plots.style import PAGE_WIDTH, listed, literal, plain_log_ticks
from depthsearch.store.netcdf import Stored
from depthsearch.store.variables import Arrays

_DECADES = 4
_QUANTITY = {
    "depth": "Depth of search (stars)",
    "detections": "Expected detections per bin",
    "weighted": "Detections per bin (the published method weights them by bin area)",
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


def sweep_maps(summary: Stored, kind: str, index: Index, panels: list[str]) -> Figure:
    """``depth`` or ``detections``, summed over spectral type, with up to two keys side by side."""
    axes = summary.axes
    names = [kind, "radius_bounds", "sma_bounds", "total_targets", "total_detections"]
    names.append("is_sma_scaled")
    weighted = kind == "detections" and "converged_detections" in summary.names

    def panel(place: Index) -> Panel:
        arrays = summary.read(dict.fromkeys(axes, 0) | place, names)
        title = [setting_text(key, axes[key][place[key]]) for key in panels]
        return Panel(title, np.nansum(arrays[kind], axis=0), arrays)

    # The scale is that of the whole sweep, so that its figures can be compared too.
    everywhere = product(*(range(len(labels)) for labels in axes.values()))
    peak = max(panel(dict(zip(axes, place, strict=True))).values.max() for place in everywhere)
    orders = [in_order(axes[key]) for key in panels]
    shown = [panel(index | dict(zip(panels, at, strict=True))) for at in product(*orders)]
    figure = _draw(shown, column_count(orders), peak, _QUANTITY["weighted" if weighted else kind])
    for axis, (_, _, arrays) in zip(figure.axes, shown, strict=False):
        total = f"{arrays['total_targets']} targets"
        total = f"{arrays['total_detections']:.3g} detections" if kind == "detections" else total
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
        axis.text(0.97, 0.05, total, transform=axis.transAxes, ha="right", fontsize=8, bbox=box)
    if index:
        figure.suptitle(literal(", ".join(setting_text(k, axes[k][at]) for k, at in index.items())))
    return figure


def occurrence_maps(rates: Stored, index: Index, title: dict[str, Any]) -> Figure:
    arrays = rates.read(index)
    layers = zip(arrays["spectral_type"], arrays["planets_per_star"], strict=True)
    shown = [Panel([f"{kind} stars"], values, arrays) for kind, values in layers][::-1]
    peak = max(panel.values.max() for panel in shown)
    figure = _draw(shown, min(len(shown), 3), peak, "Planets per star per bin")
    if title:
        figure.suptitle(literal(", ".join(setting_text(*item) for item in title.items())))
    return figure


def _draw(panels: list[Panel], columns: int, peak: float, quantity: str) -> Figure:
    rows = math.ceil(len(panels) / columns)
    width = PAGE_WIDTH if columns > 1 else 5.2
    figure = Figure(
        figsize=(max(width, 2.1 * columns), 0.7 + rows * (2.2 if len(panels) > 1 else 3))
    )
    grid = shared_axes(figure, len(panels), columns)
    top = math.floor(math.log10(peak or 1))
    levels = [10.0**power for power in range(top - _DECADES, top + 1)]
    scale = LogNorm(levels[0], peak or 1)
    for axis, panel in zip(grid, panels, strict=True):
        mesh = _map(axis, panel, scale, levels)
        axis.set_title(listed(panel.title, max(26, 84 // columns)))
    for limit, name in ((grid[0].set_xlim, "sma_bounds"), (grid[0].set_ylim, "radius_bounds")):
        edges = np.concatenate([panel.arrays[name].ravel() for panel in panels])
        limit(edges.min(), edges.max())
    figure.supxlabel(_SMA_TITLES[frozenset(bool(p.arrays.get("is_sma_scaled")) for p in panels)])
    figure.supylabel(r"Planet radius ($R_\oplus$)")
    bar = figure.colorbar(mesh, ax=grid, label=quantity, aspect=14 * rows, pad=0.02)
    bar.set_ticks(levels)
    return figure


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
            text = f"$10^{{{lines.levels[at]:.0f}}}$"
            axis.text(x, y, text, fontsize=8, ha="center", va="center", path_effects=halo)


def _clearance(points: Floats, others: Floats) -> Floats:
    return np.linalg.norm(points[:, None] - others, axis=2).min(axis=1)
