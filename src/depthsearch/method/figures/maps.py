"""Maps over radius or mass and semi-major axis, with one colour scale for all panels."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from depthsearch.errors import abridge, counted
from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.io.datasets.variables import Arrays
from depthsearch.method.reporting.outlines import Outline, Outlines
from depthsearch.numerics.units import Bools, Floats
from depthsearch.report.captions import setting_text, settings_text
from depthsearch.report.figures.panels import column_count, in_order, panel_figure
from depthsearch.report.figures.style import (
    HALO,
    corner_note,
    fix_ticks,
    light_minor_ticks,
    literal,
    plain_log_ticks,
    power_text,
)
from depthsearch.report.scales import FAINTEST, colour_range
from depthsearch.scenarios.sweep import Index

_PAPERS_DECADES = 4
_OUTLINE_PEN: dict[str, Any] = {"color": "#E8112D", "linewidth": 1.1, "zorder": 4}
_PALE_COLOURS = ListedColormap(colormaps["GnBu"](np.linspace(0, 0.8, 200)))  # under black lines
_BESIDE_A_MAP = (
    "radius_bounds",
    "mass_bounds",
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
    outline: Outline | None = None

    def edges(self) -> tuple[Floats, Floats]:
        """Across, and up."""
        size = "mass_bounds" if "mass_bounds" in self.arrays else "radius_bounds"
        return np.unique(self.arrays["sma_bounds"]), np.unique(self.arrays[size])


class Scale(NamedTuple):
    norm: Normalize
    levels: list[float]
    """Where contours lie."""
    unit: float = 1
    """A power of ten in which the levels are written, to keep their labels short."""

    @property
    def is_log(self) -> bool:
        return isinstance(self.norm, LogNorm)

    def text(self, level: float) -> str:
        return power_text(level) if self.is_log else f"{level / self.unit:g}"

    def title(self, quantity: str) -> str:
        return quantity if self.unit == 1 else f"{quantity} (× {power_text(self.unit)})"


def log_scale(low: float, peak: float) -> Scale:
    powers = range(round(math.log10(low)), math.floor(math.log10(peak)) + 1)
    return Scale(LogNorm(low, peak), [10.0**power for power in powers])


def linear_scale(peak: float) -> Scale:
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, peak)
    levels = [float(f"{tick:.6g}") for tick in ticks if 0 <= tick <= peak]
    unit = 10.0 ** math.floor(math.log10(levels[1])) if levels[1] < 0.01 else 1
    return Scale(Normalize(0, peak), levels, unit)


def star_scale(peak: float) -> Scale:
    """As surveys in mass are drawn: contours at round numbers of stars, or at chances for one."""
    if peak <= 1.001:
        return Scale(Normalize(0, 1), [0, 0.1, 0.3, 0.5, 0.7, 0.9])
    return Scale(Normalize(0, peak), sorted({1, *linear_scale(peak).levels}))


def _fitted_scale(maps: list[Floats]) -> Scale:
    fitting = colour_range(maps)
    return log_scale(*fitting) if fitting.is_log else linear_scale(fitting.high)


def _scale(source: Scenarios, kind: str, maps: list[Floats]) -> Scale:
    peak = max(each.max() for each in maps) or 1
    if kind == "depth" and "mass" in source.names:
        return star_scale(peak)
    if "converged_detections" in source.names:  # the paper's own figures have these decades
        return log_scale(10.0 ** (math.floor(math.log10(peak)) - _PAPERS_DECADES), peak)
    return _fitted_scale(maps)


def sweep_maps(summary: Scenarios, kind: str, index: Index, panels: list[str]) -> Figure:
    """``depth`` or ``detections``, summed over spectral type, with up to two keys side by side."""
    axes = summary.axes
    # The scale is that of the whole sweep, so that its figures can be compared too.
    every_map = [_panel(summary, kind, place).values for place in indices(summary)]
    orders = [in_order(axes[key]) for key in panels]
    places = [index | dict(zip(panels, at, strict=True)) for at in product(*orders)]
    outlines = Outlines(summary)
    shown = [_outlined(_panel(summary, kind, at, panels), outlines, at) for at in places]
    heading = literal(settings_text({key: axes[key][at] for key, at in index.items()}))
    scale = _scale(summary, kind, every_map)
    if names := dict.fromkeys(panel.outline.name for panel in shown if panel.outline):
        heading = f"{heading}\n{literal(f'The red outline marks {abridge(names)}.')}".strip()
    figure = draw_panels(shown, column_count(orders), scale, _quantity(summary, kind), heading)
    for axis, panel in zip(figure.axes, shown, strict=False):
        stars = panel.arrays["total_targets"]
        found = panel.arrays["total_detections"]
        total = counted(stars, "target")
        if kind == "detections":
            total = "no rates" if np.isnan(found) else f"{found:.3g} detections"
        corner_note(axis, total)
    return figure


def single_map(axis: Axes, source: Scenarios, kind: str) -> Axes:
    panel = _outlined(_panel(source, kind, {}), Outlines(source), {})
    scale = _scale(source, kind, [panel.values])
    mesh = _map(axis, panel, scale)
    axis.set(**dict(zip(("xlabel", "ylabel"), _axis_titles([panel]), strict=True)))
    _label_bar(axis.figure.colorbar(mesh, ax=axis), scale, _quantity(source, kind))
    return axis


def occurrence_maps(rates: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    arrays = rates.read(index)
    layers = zip(arrays["spectral_type"], arrays["planets_per_star"], strict=True)
    shown = [Panel([f"{kind} stars"], np.nan_to_num(rate), arrays) for kind, rate in layers][::-1]
    if hosts := arrays.get("hosts_of_rates"):
        shown = [shown[0]._replace(title=[hosts])]
    scale = _fitted_scale([panel.values for panel in shown])
    heading = literal(settings_text(title))
    return draw_panels(shown, min(len(shown), 3), scale, "Planets per star per bin", heading)


def _outlined(panel: Panel, outlines: Outlines, index: Index) -> Panel:
    return panel._replace(outline=outlines.at(index, *panel.edges()))


def _panel(summary: Scenarios, kind: str, place: Index, titled: Sequence[str] = ()) -> Panel:
    arrays = summary.read(dict.fromkeys(summary.axes, 0) | place, [kind, *_BESIDE_A_MAP])
    title = [setting_text(key, summary.axes[key][place[key]]) for key in titled]
    return Panel(title, np.nansum(arrays[kind], axis=0), arrays)


def _quantity(summary: Scenarios, kind: str) -> str:
    is_weighted = kind == "detections" and "converged_detections" in summary.names
    return _QUANTITY["weighted" if is_weighted else kind]


def _axis_titles(panels: list[Panel]) -> tuple[str, str]:
    scalings = frozenset(bool(panel.arrays.get("is_sma_scaled")) for panel in panels)
    size = "mass (Jupiter masses)" if "mass_bounds" in panels[0].arrays else "radius (Earth radii)"
    return _SMA_TITLES[scalings], f"Planet {size}"


def draw_panels(
    panels: list[Panel], columns: int, scale: Scale, quantity: str, heading: str
) -> Figure:
    titles = [panel.title for panel in panels]
    figure, grid, side = panel_figure(titles, columns, heading, *_axis_titles(panels))
    for axis, panel in zip(grid, panels, strict=True):
        mesh = _map(axis, panel, scale)
    across, up = map(np.concatenate, zip(*map(Panel.edges, panels), strict=True))
    grid[0].set(xlim=(across.min(), across.max()), ylim=(up.min(), up.max()))
    fix_ticks(grid[0])
    for axis in grid:
        light_minor_ticks(axis)
    _label_bar(figure.colorbar(mesh, cax=side), scale, quantity)
    return figure


def _label_bar(bar: Colorbar, scale: Scale, quantity: str) -> None:
    bar.set_label(scale.title(quantity))
    bar.minorticks_off()
    top = scale.levels[-1]
    ticks = [at for at in scale.levels if scale.is_log or not 0 < at <= top / 15]  # or they collide
    bar.set_ticks(ticks, labels=list(map(scale.text, ticks)))


def _map(axis: Axes, panel: Panel, scale: Scale) -> Any:
    sma, size = panel.edges()
    levels = scale.levels
    fringe = FAINTEST * float(scale.norm.vmax or 1)  # fainter bins are left white
    visible = np.ma.masked_less(panel.values, min(levels[0], fringe) if scale.is_log else fringe)
    colours = None if scale.is_log else _PALE_COLOURS
    mesh = axis.pcolormesh(sma, size, visible, norm=scale.norm, cmap=colours, rasterized=True)
    if axis.get_xscale() != "log" or axis.get_yscale() != "log":  # panels share their scales
        axis.set(xscale="log", yscale="log")
    plain_log_ticks(axis.xaxis, sma[-1] / sma[0])
    plain_log_ticks(axis.yaxis, size[-1] / size[0])
    axis.tick_params(which="both", direction="out", top=False, right=False)
    taken = np.full((1, 2), np.inf)
    if outline := panel.outline:
        axis.plot(outline.sma, outline.size, scalex=False, scaley=False, **_OUTLINE_PEN)
        taken = np.log([outline.sma, outline.size]).T
    crossed = [level for level in levels[1:] if panel.values.min() < level < panel.values.max()]
    if crossed and min(panel.values.shape) > 1:
        centres = [np.sqrt(edges[:-1] * edges[1:]) for edges in (sma, size)]
        height = panel.values
        at = np.array(crossed)
        if scale.is_log:
            height = np.log10(np.maximum(height, levels[0] / 10))
            at = np.log10(at)
        if "depth" not in panel.arrays and "star_depth" not in panel.arrays:
            # The edge of a population's box needs no contours.
            height = np.ma.masked_where(~_is_amid_planets(panel.values), height)
        pen: dict[str, Any] = {"colors": "black", "linewidths": 0.6, "linestyles": "solid"}
        lines = axis.contour(*centres, height, at, **pen)
        corners = np.log([[sma[0], size[0]], [sma[-1], size[-1]]])
        _label_contours(axis, lines, list(map(scale.text, crossed)), corners, taken)
    return mesh


def _is_amid_planets(values: Floats) -> Bools:
    """Bins that have no empty neighbour."""
    filled = np.pad(values > 0, 1, "edge")
    return filled[:-2, 1:-1] & filled[2:, 1:-1] & filled[1:-1, :-2] & filled[1:-1, 2:]


def _label_contours(
    axis: Axes, lines: Any, texts: list[str], corners: Floats, taken: Floats
) -> None:
    """Label each level once, where it is clearest of other lines, labels and the frame.

    ``corners``, and the places that are ``taken`` already, are in logarithms.
    """
    taken, *paths = (
        (points - corners[0]) / np.ptp(corners, axis=0)
        for points in (taken, *(np.log(path.vertices) for path in lines.get_paths()))
    )
    for at in reversed(range(len(paths))):
        points = paths[at][:: len(paths[at]) // 500 + 1]
        others = np.concatenate([taken, *paths[:at], *paths[at + 1 :]])
        free = (np.abs(points - 0.5).max(axis=1) < 0.43) & (_clearance(points, taken) > 0.16)
        free &= (points[:, 0] < 0.35) | (points[:, 1] > 0.19)  # the corner may have a note
        if free.any():
            best = points[np.argmax(np.where(free, _clearance(points, others), -1))]
            taken = np.vstack([taken, best])
            x, y = np.exp(corners[0] + best * np.ptp(corners, axis=0))
            axis.text(x, y, texts[at], fontsize=8, ha="center", va="center", path_effects=HALO)


def _clearance(points: Floats, others: Floats) -> Floats:
    return np.linalg.norm(points[:, None] - others, axis=2).min(axis=1)
