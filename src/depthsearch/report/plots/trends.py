"""Detections against the swept keys, as curves and heat maps."""

import math
from itertools import product
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from depthsearch.config.sweep import Index
from depthsearch.kernels.units import Floats
from depthsearch.report.captions import axis_title, setting_text, value_text
from depthsearch.report.plots.panels import column_count, in_order, shared_axes
from depthsearch.report.plots.style import PAGE_WIDTH, listed, literal, plain_log_ticks
from depthsearch.store.netcdf import Stored

_MAX_PANELS = 12
_MAX_LINES = 10
_MAX_TICKS = 10


class _Totals:
    """A summary's spectra if all have some, or the detections in its one region, or them all."""

    def __init__(self, summary: Stored) -> None:
        self.summary, self.axes = summary, summary.axes
        regions = [] if "regions" in self.axes else self._read({}).get("region", [])
        self.region = str(regions[0]) if len(regions) == 1 else None
        self.title = literal(f"Expected detections{f' in {self.region}' if self.region else ''}")
        self.has_spectra = bool(np.isfinite(summary.whole("total_spectra")).all())
        self.title = "Expected spectra" if self.has_spectra else self.title
        # Long axes of numbers go across, where they make curves.
        varied = [key for key, labels in self.axes.items() if len(labels) > 1]
        self.keys = sorted(varied, key=lambda key: (not self.is_numeric(key), -len(self.axes[key])))

    def _read(self, index: Index) -> dict[str, Any]:
        names = ("total_detections", "total_spectra", "region", "region_detections")
        return self.summary.read(dict.fromkeys(self.axes, 0) | index, names)

    def is_numeric(self, key: str) -> bool:
        return not isinstance(self.axes[key][0], str)

    def order(self, key: str) -> list[int]:
        return in_order(self.axes[key])

    def along(self, key: str, index: Index) -> Floats:
        scenarios = [self._read(index | {key: place}) for place in self.order(key)]
        if self.has_spectra:
            return np.array([each["total_spectra"] for each in scenarios])
        return np.array(
            [r["region_detections"][0] if self.region else r["total_detections"] for r in scenarios]
        )

    def texts(self, index: Index) -> list[str]:
        return [setting_text(key, self.axes[key][at]) for key, at in index.items()]


def curves(summary: Stored) -> Figure:
    """One key across, a second as lines, and the others as panels."""
    totals = _Totals(summary)
    across, *others = totals.keys
    lines = (
        [{others[0]: at} for at in _spread(totals.order(others[0]), _MAX_LINES)] if others else [{}]
    )
    figure, facets = _facets(totals, others[1:])
    numeric = totals.is_numeric(across)
    x = np.array(sorted(totals.axes[across])) if numeric else np.arange(len(totals.axes[across]))
    for axis, index in facets:
        handles: list[Any] = []
        for place, line in enumerate(lines):
            y = totals.along(across, index | line)
            colour = (
                colormaps["viridis"](0.92 * place / (len(lines) - 1))
                if len(lines) > 6
                else f"C{place}"
            )
            if numeric:
                handles += axis.plot(
                    x, y, color=colour, marker="osD^v<>"[place % 7] if x.size <= 20 else ""
                )
            else:
                width = 0.8 / len(lines)
                handles.append(axis.bar(x - 0.4 + width * (place + 0.5), y, width, color=colour))
        if not numeric:
            _label_ticks(axis.xaxis, totals, across)
        elif x[0] > 0 and x[-1] / x[0] >= 10 and np.median(x) < np.mean(x[[0, -1]]) * 0.8:
            axis.set_xscale("log")
            plain_log_ticks(axis.xaxis, x[-1] / x[0])
    facets[0][0].set_ylim(bottom=0)
    if others:
        key = others[0]
        texts = [literal(value_text(key, totals.axes[key][line[key]]), 22) for line in lines]
        figure.legend(
            handles, texts, title=literal(axis_title(key), 16), loc="outside right center"
        )
    figure.supxlabel(axis_title(across))
    figure.supylabel(totals.title)
    return figure


def heat_map(summary: Stored) -> Figure:
    """Two keys as a grid of colour, and the others as panels."""
    totals = _Totals(summary)
    across, down, *others = totals.keys
    figure, facets = _facets(totals, others)
    grids = [
        np.array([totals.along(across, index | {down: at}) for at in totals.order(down)])
        for _, index in facets
    ]
    scale = Normalize(np.min(grids), np.max(grids))
    for (axis, _), grid in zip(facets, grids, strict=True):
        image = axis.imshow(grid, origin="lower", aspect="auto", norm=scale, interpolation="none")
        _label_ticks(axis.xaxis, totals, across, 5)
        _label_ticks(axis.yaxis, totals, down, 5)
        axis.tick_params(direction="out", top=False, right=False)
    figure.colorbar(image, ax=[axis for axis, _ in facets], label=totals.title, aspect=30, pad=0.02)
    figure.supxlabel(axis_title(across))
    figure.supylabel(axis_title(down))
    return figure


def _facets(totals: _Totals, keys: list[str]) -> tuple[Figure, list[tuple[Axes, Index]]]:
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
        axis.set_title(listed(totals.texts(index), max(24, 78 // columns)), fontsize=9)
    if held:
        figure.suptitle(f"At {listed(totals.texts(held), 80)}")
    return figure, [(axis, index | held) for axis, index in zip(grid, points, strict=True)]


def _spread(places: list[int], most: int) -> list[int]:
    """At most so many, evenly from first to last."""
    return [places[round(at)] for at in np.linspace(0, len(places) - 1, min(len(places), most))]


def _label_ticks(scale: Any, totals: _Totals, key: str, most: int = _MAX_TICKS) -> None:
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
