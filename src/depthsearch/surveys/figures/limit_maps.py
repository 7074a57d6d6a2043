"""Draw stars' detection limits on the sky, so that a wrong centre, scale or angle shows at once."""

import math
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.io.datasets.variables import Arrays
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import PAGE_WIDTH, literal
from depthsearch.scenarios.sweep import Index

AXIS_TITLES = ("East of the star (arcsec)", "North of the star (arcsec)")
_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
"""A white outline, which keeps marks visible on any colour."""


def limit_maps(selection: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    """Make a figure with a panel for each image of limits that the scenario ``index`` stores.

    ``title`` holds the swept values that name the scenario.
    """
    arrays = selection.read(index)
    if not (count := len(arrays.get("image", ()))):
        figure = Figure(figsize=(5, 1))
        figure.suptitle("These limits are the same all round each star.", y=0.6)
        return figure
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    width = PAGE_WIDTH if count > 1 else 5.0
    # The panels are square. The colour bar takes 1.2 inches of width, and the titles 0.7 of height.
    figure = Figure(figsize=(width, 0.7 + rows * (width - 1.2) / columns))
    scale = colour_scale(arrays["image_limit"])
    for panel in range(count):
        image = draw_limit_map(figure.add_subplot(rows, columns, panel + 1), arrays, panel, scale)
    figure.colorbar(image, ax=figure.axes, label=limit_title(arrays), aspect=20 * rows**0.5)
    figure.suptitle(literal(settings_text(title)))
    figure.supxlabel(AXIS_TITLES[0])
    figure.supylabel(AXIS_TITLES[1])
    return figure


def colour_scale(limits: np.ndarray) -> LogNorm:
    """Return a logarithmic colour scale that spans detection limits, apart from outlying pixels."""
    finite = limits[np.isfinite(limits)]
    low, high = np.percentile(finite, [0.5, 99.9]) if finite.size else (1, 1)
    return LogNorm(low / 1.5, high * 1.5)


def limit_title(arrays: Arrays) -> str:
    """Return the colour bar's label for a stored selection's limits: masses or contrasts."""
    is_in_mass = "mass_limit" in arrays and np.isnan(arrays["limit"]).all()
    return "Mass limit (Jupiter masses)" if is_in_mass else "Faintest flux ratio detected"


def draw_limit_map(axis: Axes, arrays: Arrays, image_index: int, scale: LogNorm) -> Any:
    """Draw one of a stored selection's images of limits, and return it for use in a colour bar.

    North is up and east is left, as on the sky. Pixels without data are white.
    """
    half_width = arrays["image_reach"][image_index]
    extent = (half_width, -half_width, -half_width, half_width)
    image = axis.imshow(
        arrays["image_limit"][image_index], norm=scale, origin="lower", extent=extent
    )
    axis.plot(0, 0, "+", color="red", markersize=9, path_effects=_HALO)
    arrow = {
        "arrowstyle": "<-",
        "color": "black",
        "shrinkA": 0,
        "shrinkB": 0,
        "path_effects": _HALO,
    }
    # A compass in the lower right corner, in fractions of the axes.
    for name, tip in (("N", (0.93, 0.27)), ("E", (0.73, 0.07))):
        style: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "path_effects": _HALO,
            "fontsize": 8,
        }
        axis.annotate(name, (0.93, 0.07), tip, "axes fraction", arrowprops=arrow, **style)
    axis.set_title(literal(arrays["image_title"][image_index], 30), fontsize=9)
    axis.tick_params(direction="out", top=False, right=False)
    return image
