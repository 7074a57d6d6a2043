"""The observed stars by distance and luminosity, coloured by their yield."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from depthsearch.errors import counted
from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.io.datasets.variables import Arrays
from depthsearch.method.reporting.counted import counted_words
from depthsearch.method.reporting.yields import planned_or_expected, region_name
from depthsearch.report.figures.panels import choose_panels, panel_figure
from depthsearch.report.figures.style import corner_note, fix_ticks, label_log_axes, literal

AXIS_TITLES = ("Distance (pc)", "Luminosity (Suns)")


def target_panels(targets: Scenarios, panels: list[str]) -> Figure:
    """Draw the observed stars from targets.nc, with a panel for each value of the keys ``panels``.

    There are at most two such keys. Other swept keys keep their first value.
    """
    indices, titles, columns, heading = choose_panels(targets.axes, panels)
    shown = [targets.read(index) for index in indices]
    figure, grid, colour_bar_axis = panel_figure(titles, columns, heading, *AXIS_TITLES)
    scale = Normalize(
        0, max(np.nan_to_num(arrays["target_yield"]).max(initial=0) for arrays in shown) or 1
    )
    for axis, arrays in zip(grid, shown, strict=True):
        points = draw_targets(axis, arrays, scale)
    label_log_axes(grid[0])
    fix_ticks(grid[0])
    grid[0].minorticks_off()
    figure.colorbar(points, cax=colour_bar_axis, label=yield_title(targets, shown))
    return figure


def draw_targets(axis: Axes, arrays: Arrays, scale: Normalize | None = None) -> Any:
    """Plot one scenario's targets by distance (pc) and luminosity (Suns), coloured by yield.

    Returns the scatter plot, for a colour bar. ``scale`` maps yields to colours.
    """
    has_luminosity = np.isfinite(arrays["luminosity"])
    x, y, colour = (
        arrays[name][has_luminosity] for name in ("distance", "luminosity", "target_yield")
    )
    # The stars with the greatest yield are drawn last, on top.
    order = np.argsort(np.nan_to_num(colour))
    style: dict[str, Any] = {"s": 14, "linewidths": 0.3, "edgecolors": "black", "norm": scale}
    points = axis.scatter(x[order], y[order], c=colour[order], plotnonfinite=True, **style)
    if not has_luminosity.any():
        # An empty logarithmic plot still needs limits.
        axis.update_datalim([(1, 0.1), (30, 10)])
    axis.set(xscale="log", yscale="log")
    axis.margins(y=0.17)  # room for the note
    missing_text = (
        "" if has_luminosity.all() else f", {np.sum(~has_luminosity)} without a luminosity"
    )
    corner_note(axis, counted(has_luminosity.size, "target") + missing_text, top=True)
    return points


def yield_title(targets: Scenarios, shown: list[Arrays]) -> str:
    """The colour bar's title for the scenarios ``shown``, such as "Planned spectra"."""
    region = region_name(targets)
    has_spectra = (np.isfinite(arrays.get("star_spectra", np.nan)).any() for arrays in shown)
    names = dict.fromkeys(counted_words(region, bool(flag)) for flag in has_spectra)
    return literal(f"{planned_or_expected(targets)} {' or '.join(names)}")
