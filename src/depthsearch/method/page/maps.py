"""The page's maps, as a byte for each bin."""

import base64
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.method.reporting.outlines import Outlines
from depthsearch.numerics.units import Floats
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.sections import Page
from depthsearch.report.scales import colour_range

_MAP_CELLS = 3_500_000  # of each kind of map, over all scenarios
_FEWEST_CELLS = 300
_MOST_CELLS = 20_000  # of one map
_DECADES = 5


def map_data(path: Path | None, page: Page) -> dict[str, Any]:
    assert path
    room = min(_MAP_CELLS // page.size, _MOST_CELLS)
    if room < _FEWEST_CELLS:
        page.left_out.append("There are too many scenarios for maps; summary.nc has them.")
        return {}
    with opened(path) as summary:
        maps = _maps(summary, room, page.left_out)
        weighted = np.isfinite(summary.whole("converged_detections"))
    return {"maps": maps | {"weighted": np.ravel(weighted).astype(int).tolist()}}


def _maps(summary: Scenarios, room: int, left_out: list[str]) -> dict[str, Any]:
    """Each scenario's maps as a byte a bin: 0 for nothing, and else on a logarithmic scale."""
    grids: dict[str, int] = {}
    maps: dict[str, list[Any]] = {"grid": [], "depth": [], "detections": []}
    names = ("depth", "detections", "radius_bounds", "mass_bounds", "sma_bounds", "is_sma_scaled")
    merged = 1
    is_mass = "mass" in summary.names
    outlines = Outlines(summary)
    size_name, unit = ("mass", "Jupiter masses") if is_mass else ("radius", "Earth radii")
    for index in indices(summary):
        arrays = summary.read(index, names)
        rows, columns = arrays["depth"].shape[1:]
        step = next(n for n in range(1, 2001) if -(-rows // n) * -(-columns // n) <= room)
        merged = max(merged, step)
        edges = [np.unique(arrays[f"{name}_bounds"]) for name in (size_name, "sma")]
        y, x = ([rounded(e) for e in [*each[:-1:step], each[-1]]] for each in edges)
        scaled = " / √L" if arrays.get("is_sma_scaled") else ""
        titles = {"across": f"Semi-major axis{scaled} (au)", "up": f"Planet {size_name} ({unit})"}
        grid = {"x": x, "y": y, "outline": outlines.at(index, edges[1], edges[0])} | titles
        maps["grid"].append(grids.setdefault(json.dumps(grid), len(grids)))
        for kind in ("depth", "detections"):
            maps[kind].append(_bin_means(np.nansum(arrays[kind], axis=0), step).astype(np.float32))
    if merged > 1:
        left_out.append(
            f"Maps show the mean of up to {merged} × {merged} bins; summary.nc has each."
        )
    for kind in ("depth", "detections"):
        top = math.log10(max(each.max() for each in maps[kind]) or 1)
        is_in_stars = is_mass and kind == "depth"
        colours = (0, 10**top) if is_in_stars else colour_range(maps[kind])
        maps[kind] = [top - _DECADES, top, [_as_bytes(each, top) for each in maps[kind]], colours]
    return maps | {"grids": list(map(json.loads, grids)), "contours": is_mass, "unit": unit}


def _bin_means(values: Floats, step: int) -> Floats:
    for axis, size in enumerate(values.shape):
        starts = np.arange(0, size, step)
        counts = np.expand_dims(np.diff(starts, append=size), 1 - axis)
        values = np.add.reduceat(values, starts, axis) / counts
    return values


def _as_bytes(values: Floats, top: float) -> str:
    level = 255 + (np.log10(np.maximum(values, 1e-37)) - top) * (254 / _DECADES)
    return base64.b64encode(np.clip(level.round(), 0, 255).astype(np.uint8).tobytes()).decode()
