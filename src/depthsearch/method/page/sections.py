"""The data of the page's sections on maps, targets and coronagraphs."""

import base64
import json
import math
from collections.abc import Container
from itertools import compress, islice
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.method.reporting.columns import REGION_DETECTIONS, SHOWN_IF_ANY, in_region
from depthsearch.method.reporting.coronagraphs import CURVE_TITLES, shown_coronagraphs
from depthsearch.method.reporting.counted import Outlines
from depthsearch.method.reporting.yields import region_name
from depthsearch.method.stars.star_names import StarName, usual_name
from depthsearch.method.tables import target_columns, target_rows
from depthsearch.numerics.units import Floats
from depthsearch.report.columns import Column, names_of
from depthsearch.report.layout import colour_range
from depthsearch.report.page import Page, rounded, table_headings

_MAX_BINS_OF_ALL_MAPS = 3_500_000
"""The most bins on the page for each kind of map, summed over scenarios. A bin takes a byte."""
_MIN_BINS_PER_MAP = 300
"""Maps are left out if they would have to be coarser than this."""
_MAX_BINS_PER_MAP = 20_000
"""Finer maps than this are averaged down."""
_DECADES = 5
"""The decades below the peak that a bin's byte can express."""


def map_data(path: Path | None, page: Page) -> dict[str, Any]:
    """The page's entry "maps", from summary.nc at ``path``; empty if the sweep is too large."""
    assert path
    max_bins = min(_MAX_BINS_OF_ALL_MAPS // page.size, _MAX_BINS_PER_MAP)
    if max_bins < _MIN_BINS_PER_MAP:
        page.left_out.append("There are too many scenarios for maps; summary.nc has them.")
        return {}
    with opened(path) as summary:
        maps = _encoded_maps(summary, max_bins, page.left_out)
        weighted = np.isfinite(summary.whole("converged_detections"))
    return {"maps": maps | {"weighted": np.ravel(weighted).astype(int).tolist()}}


def _encoded_maps(summary: Scenarios, max_bins: int, left_out: list[str]) -> dict[str, Any]:
    """Every scenario's maps of depth and detections, averaged down to ``max_bins`` bins each.

    In the result, "grids" lists the different grids, and "grid" gives each scenario's position in
    that list. "depth" and "detections" are each [log10 of the least value, log10 of the peak, each
    scenario's encoded map, colour range]. A sentence is added to ``left_out`` if bins are averaged.
    """
    grids: dict[str, int] = {}
    maps: dict[str, list[Any]] = {"grid": [], "depth": [], "detections": []}
    names = ("depth", "detections", "radius_bounds", "mass_bounds", "sma_bounds", "is_sma_scaled")
    largest_block = 1
    is_mass = "mass" in summary.names
    outlines = Outlines(summary)
    size_name, unit = ("mass", "Jupiter masses") if is_mass else ("radius", "Earth radii")
    for index in indices(summary):
        arrays = summary.read(index, names)
        rows, columns = arrays["depth"].shape[1:]
        # Find the smallest square block of bins to average. -(-a // b) divides and rounds up.
        block_size = next(
            side for side in range(1, 2001) if -(-rows // side) * -(-columns // side) <= max_bins
        )
        largest_block = max(largest_block, block_size)
        edges = [np.unique(arrays[f"{name}_bounds"]) for name in (size_name, "sma")]
        y, x = (
            [rounded(edge) for edge in [*values[:-1:block_size], values[-1]]] for values in edges
        )
        scaled = " / √L" if arrays.get("is_sma_scaled") else ""
        titles = {"across": f"Semi-major axis{scaled} (au)", "up": f"Planet {size_name} ({unit})"}
        grid = {"x": x, "y": y, "outline": outlines.at(index, edges[1], edges[0])} | titles
        maps["grid"].append(grids.setdefault(json.dumps(grid), len(grids)))
        for kind in ("depth", "detections"):
            maps[kind].append(
                _bin_means(np.nansum(arrays[kind], axis=0), block_size).astype(np.float32)
            )
    if largest_block > 1:
        left_out.append(
            f"Maps show the mean of up to {largest_block} × {largest_block} bins; "
            "summary.nc has every bin."
        )
    for kind in ("depth", "detections"):
        log_peak = math.log10(max(values.max() for values in maps[kind]) or 1)
        is_in_stars = is_mass and kind == "depth"
        colours = (0, 10**log_peak) if is_in_stars else colour_range(maps[kind])
        maps[kind] = [
            log_peak - _DECADES,
            log_peak,
            [_as_bytes(values, log_peak) for values in maps[kind]],
            colours,
        ]
    return maps | {"grids": list(map(json.loads, grids)), "contours": is_mass, "unit": unit}


def _bin_means(values: Floats, block_size: int) -> Floats:
    """Average a 2-D map over square blocks of bins. The last block on an axis may be smaller."""
    for axis, size in enumerate(values.shape):
        starts = np.arange(0, size, block_size)
        counts = np.expand_dims(np.diff(starts, append=size), 1 - axis)
        values = np.add.reduceat(values, starts, axis) / counts
    return values


def _as_bytes(values: Floats, log_peak: float) -> str:
    """Encode a map in base64, with one byte per bin on a logarithmic scale.

    255 is the peak, 1 lies `_DECADES` below it, and 0 is an empty bin. maps.js decodes the bytes.
    """
    level = 255 + (np.log10(np.maximum(values, 1e-37)) - log_peak) * (254 / _DECADES)
    return base64.b64encode(np.clip(level.round(), 0, 255).astype(np.uint8).tobytes()).decode()


MAX_WITH_TARGETS = 100
"""A sweep with more scenarios than this lists its targets only on request."""
_MAX_TARGET_CELLS = 500_000
"""The most cells in the page's lists of targets, summed over scenarios."""


def target_data(path: Path | None, page: Page) -> dict[str, Any]:
    """The page's entry "targets": each scenario's observed stars, from targets.nc at ``path``.

    ``path`` is None if the sweep is too large to list targets. Empty columns are left out. The
    entry "stars" has the names by which the search boxes find those stars.
    """
    if path is None:
        page.left_out.append(
            f"Stars are not listed for over {MAX_WITH_TARGETS} scenarios. The workflow's target "
            "`targets` writes them to targets.csv."
        )
        return {}
    with opened(path) as targets:
        columns = _yields_first(target_columns(targets), region_name(targets), targets.axes)
        if "integration_hours" in targets.names:
            columns = [column for column in columns if column.name != "integration_days"]
        max_stars = _MAX_TARGET_CELLS // (page.size * len(columns))
        lists = []
        for index in indices(targets):
            # One extra row shows whether the list had to be cut short.
            rows = islice(target_rows(targets.read(index), targets.axes), max_stars + 1)
            lists.append([[rounded(row.get(column.name)) for column in columns] for row in rows])
    if any(len(rows) > max_stars for rows in lists):
        page.left_out.append(
            f"Only each scenario's {max_stars:,} best stars are listed; targets.csv has all."
        )

    all_rows = [row for rows in lists for row in rows]
    is_filled = [
        _has_any(column, [row[position] for row in all_rows])
        for position, column in enumerate(columns)
    ]
    shown = list(compress(columns, is_filled))
    entry = {
        "columns": names_of(shown),
        "headings": table_headings(shown),
        "lists": [[list(compress(row, is_filled)) for row in rows[:max_stars]] for rows in lists],
    }
    return {"targets": entry, "stars": _names_of_stars(names_of(columns), all_rows)}


def _yields_first(columns: list[Column], region: str, swept: Container[str]) -> list[Column]:
    """Reorder columns so that the star's name is followed by its yields, the headline's first."""
    region_heading = in_region(REGION_DETECTIONS, region, swept).name
    first = ["star", "spectra", region_heading, "detections", "integration_hours"]
    first += ["hours_with_overheads", "least_mass_limit_jupiter"]
    return sorted(
        columns, key=lambda column: first.index(column.name) if column.name in first else len(first)
    )


def _names_of_stars(columns: list[str], rows: list[list[Any]]) -> dict[str, list[Any]]:
    """For each star: [its usual name, all its names, their other spellings joined by spaces].

    ``columns`` has the headings of ``rows``, which start with the star's name. The spellings
    include those without a superscript or a component, so that "zeta Ret" finds ζ¹ and ζ² Ret, and
    the constellation alone.
    """
    other_names_column = columns.index("other_names")
    stars = {}
    for star, other_names in dict.fromkeys((row[0], row[other_names_column] or "") for row in rows):
        names = [star, *filter(None, other_names.split(", "))]
        forms = []
        for name in map(StarName.of, names):
            forms += [name, name.system]
            if name.constellation:
                forms += [name._replace(number=""), name.system._replace(number="")]
                forms.append(StarName("", constellation=name.constellation))
        spellings = dict.fromkeys(
            text for form in dict.fromkeys(forms) for text in form.spellings()
        )
        stars[star] = [usual_name(names), names, " ".join(spellings)]
    return stars


def _has_any(column: Column, cells: list[Any]) -> bool:
    """Whether a column has a cell worth showing. For those in `SHOWN_IF_ANY`, 0 is not."""
    blanks = (None, "", 0) if column.name in names_of(SHOWN_IF_ANY) else (None, "")
    return any(cell not in blanks for cell in cells)


_MAX_CURVE_POINTS = 500
"""A coronagraph's curves are thinned to at most this many separations."""


def coronagraph_data(path: Path | None, page: Page) -> dict[str, Any]:
    """The page's entry "coronagraphs": curves and working angles, from the dataset at ``path``."""
    assert path
    with opened(path) as stored:
        coronagraphs, omission = shown_coronagraphs(stored)
    if omission:
        page.left_out.append(omission)
    entries = []
    for coronagraph in coronagraphs:
        stride = math.ceil(coronagraph.separation_lod.size / _MAX_CURVE_POINTS)
        columns = (coronagraph.separation_lod, *coronagraph.curves.values())
        separations, *curves = (list(map(rounded, column[::stride].tolist())) for column in columns)
        angles = list(map(rounded, coronagraph.working_angles))
        entries.append(
            {
                "label": coronagraph.label,
                "separations": separations,
                "curves": curves,
                "angles": angles,
            }
        )
    return {"coronagraphs": {"titles": list(CURVE_TITLES.values()), "coronagraphs": entries}}
