"""Stars' limits as they lie on the sky, so that a wrong centre, scale or angle shows at once."""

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


def limit_maps(selection: Scenarios, index: Index, title: dict[str, Any]) -> Figure:
    arrays = selection.read(index)
    if not (count := len(arrays.get("image", ()))):
        figure = Figure(figsize=(5, 1))
        figure.suptitle("These limits are the same all round each star.", y=0.6)
        return figure
    columns = 2 if count == 4 else min(count, 3)
    rows, width = math.ceil(count / columns), PAGE_WIDTH if count > 1 else 5.0
    figure = Figure(figsize=(width, 0.7 + rows * (width - 1.2) / columns))
    scale = colour_scale(arrays["image_limit"])
    for at in range(count):
        image = draw_limit_map(figure.add_subplot(rows, columns, at + 1), arrays, at, scale)
    figure.colorbar(image, ax=figure.axes, label=limit_title(arrays), aspect=20 * rows**0.5)
    figure.suptitle(literal(settings_text(title)))
    figure.supxlabel(AXIS_TITLES[0])
    figure.supylabel(AXIS_TITLES[1])
    return figure


def colour_scale(limits: np.ndarray) -> LogNorm:
    known = limits[np.isfinite(limits)]
    low, high = np.percentile(known, [0.5, 99.9]) if known.size else (1, 1)
    return LogNorm(low / 1.5, high * 1.5)


def limit_title(arrays: Arrays) -> str:
    is_in_mass = "mass_limit" in arrays and np.isnan(arrays["limit"]).all()
    return "Mass limit (Jupiter masses)" if is_in_mass else "Faintest flux ratio detected"


def draw_limit_map(axis: Axes, arrays: Arrays, at: int, scale: LogNorm) -> Any:
    """North is up and east is left, as on the sky. White has no data."""
    reach = arrays["image_reach"][at]
    extent = (reach, -reach, -reach, reach)
    image = axis.imshow(arrays["image_limit"][at], norm=scale, origin="lower", extent=extent)
    axis.plot(0, 0, "+", color="red", markersize=9, path_effects=_HALO)
    arrow = {
        "arrowstyle": "<-",
        "color": "black",
        "shrinkA": 0,
        "shrinkB": 0,
        "path_effects": _HALO,
    }
    for name, tip in (("N", (0.93, 0.27)), ("E", (0.73, 0.07))):
        pen: dict[str, Any] = {"ha": "center", "va": "center", "path_effects": _HALO, "fontsize": 8}
        axis.annotate(name, (0.93, 0.07), tip, "axes fraction", arrowprops=arrow, **pen)
    axis.set_title(literal(arrays["image_title"][at], 30), fontsize=9)
    axis.tick_params(direction="out", top=False, right=False)
    return image
