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
from depthsearch.method.reporting.counted import Outline, Outlines
from depthsearch.method.reporting.yields import planned_or_expected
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
from depthsearch.report.layout import FAINTEST, colour_range
from depthsearch.scenarios.sweep import Index

_PAPERS_DECADES = 4
"""The paper's maps span this many whole decades below their peak's decade."""
_OUTLINE_PEN: dict[str, Any] = {"color": "#E8112D", "linewidth": 1.1, "zorder": 4}
_PALE_COLOURS = ListedColormap(colormaps["GnBu"](np.linspace(0, 0.8, 200)))  # under black lines
_MAP_CONTEXT = (
    "radius_bounds",
    "mass_bounds",
    "sma_bounds",
    "is_sma_scaled",
    "total_targets",
    "total_detections",
)
"""The variables that are read with a map, for its axes and its corner note."""
_QUANTITY = {
    "depth": "Depth of search (stars)",
    "detections": "{basis} detections per bin",
    "weighted": "Detections per bin, weighted by its area",
}
"""The colour bar's title for each kind of map."""
_SMA_TITLES = {
    frozenset([False]): "Semi-major axis (AU)",
    frozenset([True]): r"Semi-major axis / $\sqrt{L/L_\odot}$ (AU)",
    frozenset([False, True]): r"Semi-major axis (AU), over $\sqrt{L/L_\odot}$ where it is scaled",
}
"""The x axis's title, by the set of the panels' values of ``is_sma_scaled``."""


class Panel(NamedTuple):
    """One map in a figure."""

    title: list[str]
    """The parts of the panel's title."""
    values: Floats
    """The mapped quantity, with axes (radius or mass, semi-major axis)."""
    arrays: Arrays
    """The scenario's stored variables, which include the bounds of the bins."""
    outline: Outline | None = None
    """The outline of the yield region, if there is one."""

    def edges(self) -> tuple[Floats, Floats]:
        """The bins' edges in semi-major axis (AU), and in size (Earth radii or Jupiter masses)."""
        size = "mass_bounds" if "mass_bounds" in self.arrays else "radius_bounds"
        return np.unique(self.arrays["sma_bounds"]), np.unique(self.arrays[size])


class ColourScale(NamedTuple):
    """The colour scale and the contour levels that a figure's maps share."""

    norm: Normalize
    levels: list[float]
    """The values at which the colour bar has ticks. All but the first also get contours."""
    unit: float = 1
    """A power of ten in which the levels are written, to keep their labels short."""

    @property
    def is_log(self) -> bool:
        """Whether the scale is logarithmic."""
        return isinstance(self.norm, LogNorm)

    def text(self, level: float) -> str:
        """The label of one contour level."""
        return power_text(level) if self.is_log else f"{level / self.unit:g}"

    def title(self, quantity: str) -> str:
        """The colour bar's title: ``quantity``, followed by the levels' factor if it is not 1."""
        return quantity if self.unit == 1 else f"{quantity} (× {power_text(self.unit)})"


def log_scale(low: float, peak: float) -> ColourScale:
    """A logarithmic colour scale from ``low`` to ``peak``, with a level at each power of ten."""
    powers = range(round(math.log10(low)), math.floor(math.log10(peak)) + 1)
    return ColourScale(LogNorm(low, peak), [10.0**power for power in powers])


def linear_scale(peak: float) -> ColourScale:
    """A linear colour scale from 0 to ``peak``, with about five levels at round numbers."""
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, peak)
    levels = [float(f"{tick:.6g}") for tick in ticks if 0 <= tick <= peak]
    unit = 10.0 ** math.floor(math.log10(levels[1])) if levels[1] < 0.01 else 1
    return ColourScale(Normalize(0, peak), levels, unit)


def star_scale(peak: float) -> ColourScale:
    """A linear colour scale for a depth of search in mass, whose greatest value is ``peak`` stars.

    Levels lie at round numbers of stars, as such surveys are usually drawn. For a single star the
    depth is a probability, and the levels run from 0.1 to 0.9.
    """
    if peak <= 1.001:
        return ColourScale(Normalize(0, 1), [0, 0.1, 0.3, 0.5, 0.7, 0.9])
    return ColourScale(Normalize(0, peak), sorted({1, *linear_scale(peak).levels}))


def _fitted_scale(maps: list[Floats]) -> ColourScale:
    """A linear or logarithmic colour scale, whichever better shows the values of ``maps``."""
    limits = colour_range(maps)
    return log_scale(*limits) if limits.is_log else linear_scale(limits.high)


def _choose_scale(source: Scenarios, kind: str, maps: list[Floats]) -> ColourScale:
    """The colour scale for a dataset's ``maps``, whose ``kind`` is "depth" or "detections"."""
    peak = max(one_map.max() for one_map in maps) or 1
    if kind == "depth" and "mass" in source.names:
        return star_scale(peak)
    if "converged_detections" in source.names:  # the paper's own figures have these decades
        return log_scale(10.0 ** (math.floor(math.log10(peak)) - _PAPERS_DECADES), peak)
    return _fitted_scale(maps)


def sweep_maps(summary: Scenarios, kind: str, index: Index, panels: list[str]) -> Figure:
    """Draw maps of "depth" or "detections" (``kind``), summed over spectral type.

    ``panels`` names up to two swept keys whose values are laid side by side, and ``index`` gives
    the position of the value of each other swept key.
    """
    axes = summary.axes
    # The scale is that of the whole sweep, so that its figures can be compared too.
    every_map = [_read_panel(summary, kind, scenario).values for scenario in indices(summary)]
    orders = [in_order(axes[key]) for key in panels]
    scenarios = [
        index | dict(zip(panels, positions, strict=True)) for positions in product(*orders)
    ]
    outlines = Outlines(summary)
    shown = [
        _outlined(_read_panel(summary, kind, scenario, panels), outlines, scenario)
        for scenario in scenarios
    ]
    heading = literal(settings_text({key: axes[key][position] for key, position in index.items()}))
    scale = _choose_scale(summary, kind, every_map)
    if names := dict.fromkeys(panel.outline.name for panel in shown if panel.outline):
        heading = f"{heading}\n{literal(f'The red outline marks {abridge(names)}.')}".strip()
    figure = draw_panels(shown, column_count(orders), scale, _quantity(summary, kind), heading)
    for axis, panel in zip(figure.axes, shown, strict=False):
        target_count = panel.arrays["total_targets"]
        detections = panel.arrays["total_detections"]
        total_text = counted(target_count, "target")
        if kind == "detections":
            total_text = "no rates" if np.isnan(detections) else f"{detections:.3g} detections"
        corner_note(axis, total_text)
    return figure


def single_map(axis: Axes, source: Scenarios, kind: str) -> Axes:
    """Draw one scenario's "depth" or "detections" (``kind``) on ``axis``, with a colour bar."""
    panel = _outlined(_read_panel(source, kind, {}), Outlines(source), {})
    scale = _choose_scale(source, kind, [panel.values])
    mesh = _draw_map(axis, panel, scale)
    axis.set(**dict(zip(("xlabel", "ylabel"), _axis_titles([panel]), strict=True)))
    _label_bar(axis.figure.colorbar(mesh, ax=axis), scale, _quantity(source, kind))
    return axis


def occurrence_maps(rates: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    """Draw the planets per star in each bin for the scenario ``index``, by spectral type.

    ``title`` has the swept values to name in the heading.
    """
    arrays = rates.read(index)
    layers = zip(arrays["spectral_type"], arrays["planets_per_star"], strict=True)
    shown = [
        Panel([f"{spectral_type} stars"], np.nan_to_num(rate), arrays)
        for spectral_type, rate in layers
    ][::-1]
    # Rates for one population of hosts are the same in every layer, so one panel is enough.
    if hosts := arrays.get("hosts_of_rates"):
        shown = [shown[0]._replace(title=[hosts])]
    scale = _fitted_scale([panel.values for panel in shown])
    heading = literal(settings_text(title))
    return draw_panels(shown, min(len(shown), 3), scale, "Planets per star per bin", heading)


def _outlined(panel: Panel, outlines: Outlines, index: Index) -> Panel:
    """A copy of ``panel`` with the outline of the yield region of the scenario ``index``."""
    return panel._replace(outline=outlines.at(index, *panel.edges()))


def _read_panel(
    summary: Scenarios, kind: str, index: Index, title_keys: Sequence[str] = ()
) -> Panel:
    """Read one scenario's map, summed over spectral type, and title it by ``title_keys``."""
    arrays = summary.read(dict.fromkeys(summary.axes, 0) | index, [kind, *_MAP_CONTEXT])
    title = [setting_text(key, summary.axes[key][index[key]]) for key in title_keys]
    return Panel(title, np.nansum(arrays[kind], axis=0), arrays)


def _quantity(summary: Scenarios, kind: str) -> str:
    """The colour bar's title. With the published method, detections are weighted by bin area."""
    is_weighted = kind == "detections" and "converged_detections" in summary.names
    return _QUANTITY["weighted" if is_weighted else kind].format(basis=planned_or_expected(summary))


def _axis_titles(panels: list[Panel]) -> tuple[str, str]:
    """The titles of the x and y axes that the panels share."""
    scalings = frozenset(bool(panel.arrays.get("is_sma_scaled")) for panel in panels)
    size = "mass (Jupiter masses)" if "mass_bounds" in panels[0].arrays else "radius (Earth radii)"
    return _SMA_TITLES[scalings], f"Planet {size}"


def draw_panels(
    panels: list[Panel], columns: int, scale: ColourScale, quantity: str, heading: str
) -> Figure:
    """Draw maps as a grid with shared axes, and one colour bar that is titled ``quantity``."""
    titles = [panel.title for panel in panels]
    figure, grid, colour_bar_axis = panel_figure(titles, columns, heading, *_axis_titles(panels))
    for axis, panel in zip(grid, panels, strict=True):
        mesh = _draw_map(axis, panel, scale)
    sma_edges, size_edges = map(np.concatenate, zip(*map(Panel.edges, panels), strict=True))
    grid[0].set(xlim=(sma_edges.min(), sma_edges.max()), ylim=(size_edges.min(), size_edges.max()))
    fix_ticks(grid[0])
    for axis in grid:
        light_minor_ticks(axis)
    _label_bar(figure.colorbar(mesh, cax=colour_bar_axis), scale, quantity)
    return figure


def _label_bar(bar: Colorbar, scale: ColourScale, quantity: str) -> None:
    """Give a colour bar its title, and a tick at each contour level."""
    bar.set_label(scale.title(quantity))
    bar.minorticks_off()
    top = scale.levels[-1]
    # On a linear scale, a label very near 0 would collide with that of 0.
    ticks = [level for level in scale.levels if scale.is_log or not 0 < level <= top / 15]
    labels = list(map(scale.text, ticks))
    # Bins between the map's white fringe and the lowest level all have the lowest colour.
    if scale.is_log and ticks[0] > FAINTEST * float(scale.norm.vmax or 1):
        labels[0] = f"≤ {labels[0]}"
    bar.set_ticks(ticks, labels=labels)


def _draw_map(axis: Axes, panel: Panel, scale: ColourScale) -> Any:
    """Draw one map with its contours and outline. Returns the coloured mesh, for a colour bar."""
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
    # Points that contour labels must avoid. Without an outline, a point at infinity stands in.
    occupied = np.full((1, 2), np.inf)
    if outline := panel.outline:
        axis.plot(outline.sma, outline.size, scalex=False, scaley=False, **_OUTLINE_PEN)
        occupied = np.log([outline.sma, outline.size]).T
    crossed_levels = [
        level for level in levels[1:] if panel.values.min() < level < panel.values.max()
    ]
    if crossed_levels and min(panel.values.shape) > 1:
        centres = [np.sqrt(edges[:-1] * edges[1:]) for edges in (sma, size)]
        height = panel.values
        contour_levels = np.array(crossed_levels)
        if scale.is_log:
            height = np.log10(np.maximum(height, levels[0] / 10))
            contour_levels = np.log10(contour_levels)
        if "depth" not in panel.arrays and "star_depth" not in panel.arrays:
            # The edge of a population's box needs no contours.
            height = np.ma.masked_where(~_is_amid_planets(panel.values), height)
        style: dict[str, Any] = {"colors": "black", "linewidths": 0.6, "linestyles": "solid"}
        lines = axis.contour(*centres, height, contour_levels, **style)
        corners = np.log([[sma[0], size[0]], [sma[-1], size[-1]]])
        _label_contours(axis, lines, list(map(scale.text, crossed_levels)), corners, occupied)
    return mesh


def _is_amid_planets(values: Floats) -> Bools:
    """Mask of the bins of a map whose four neighbours all hold planets."""
    filled = np.pad(values > 0, 1, "edge")
    return filled[:-2, 1:-1] & filled[2:, 1:-1] & filled[1:-1, :-2] & filled[1:-1, 2:]


def _label_contours(
    axis: Axes, lines: Any, texts: list[str], corners: Floats, occupied: Floats
) -> None:
    """Label each contour level once, at the point farthest from other lines and labels.

    ``lines`` is Matplotlib's contour set, with one of ``texts`` per level. ``corners`` (lower left,
    upper right) and ``occupied`` (points to avoid) have rows of (ln semi-major axis, ln size).
    """
    # Work in fractions of the panel's width and height.
    occupied, *paths = (
        (points - corners[0]) / np.ptp(corners, axis=0)
        for points in (occupied, *(np.log(path.vertices) for path in lines.get_paths()))
    )
    for level in reversed(range(len(paths))):
        # Try at most 500 points of the contour, away from the frame and from earlier labels.
        points = paths[level][:: len(paths[level]) // 500 + 1]
        others = np.concatenate([occupied, *paths[:level], *paths[level + 1 :]])
        is_free = (np.abs(points - 0.5).max(axis=1) < 0.43) & (_clearance(points, occupied) > 0.16)
        is_free &= (points[:, 0] < 0.35) | (points[:, 1] > 0.19)  # the corner may have a note
        if is_free.any():
            best = points[np.argmax(np.where(is_free, _clearance(points, others), -1))]
            occupied = np.vstack([occupied, best])
            x, y = np.exp(corners[0] + best * np.ptp(corners, axis=0))
            axis.text(x, y, texts[level], fontsize=8, ha="center", va="center", path_effects=HALO)


def _clearance(points: Floats, others: Floats) -> Floats:
    """The distance from each of ``points`` to the nearest of ``others``. Both have rows (x, y)."""
    return np.linalg.norm(points[:, None] - others, axis=2).min(axis=1)
