"""Put a sweep's numbers, the plotting library and our script into one HTML file."""

import base64
import json
import math
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from jinja2 import Environment
from plotly.offline import get_plotlyjs

from depthsearch.kernels.units import Floats
from depthsearch.report.captions import axis_title, value_text
from depthsearch.report.designs import CURVE_TITLES, shown_designs
from depthsearch.report.distributions import BAR_VARIABLES, bars_of, share_texts
from depthsearch.report.figure_list import MAX_WITH_TARGETS
from depthsearch.report.tables.formats import body_rows
from depthsearch.report.tables.layout import lines_of, short_notes
from depthsearch.report.tables.lists import target_columns, target_rows
from depthsearch.report.tables.requirements import requirement_blocks
from depthsearch.report.tables.results import results_of
from depthsearch.report.yields import Yields, intervals_of
from depthsearch.store.scenarios import Scenarios, configuration_of, indices
from depthsearch.tables.table import READ

_MAP_CELLS = 3_500_000  # of each kind of map, over all scenarios; a cell takes a byte
_FEWEST_CELLS, _MOST_CELLS = 300, 20_000  # of one map
_TARGET_CELLS = 500_000
_TOTAL_CELLS = 700_000
_DECADES = 5
_MAX_NOTES = 200
_MAX_DISTRIBUTIONS = 2000
_DESIGN_ROWS = 500


def build_page(
    summary: Scenarios,
    targets: Scenarios | None = None,
    coronagraphs: Scenarios | None = None,
    known: dict[str, Any] | None = None,
) -> str:
    """``known`` is what `page_data` gives for known planets."""
    results, configuration, left_out = results_of(summary), configuration_of(summary), list[str]()
    totals, details = lines_of(results)
    if len(results.rows) * len(totals | details) > _TOTAL_CELLS:
        totals, details = dict(list(totals.items())[: _TOTAL_CELLS // len(results.rows)]), {}
        left_out.append("Only the first totals are shown; table.csv has them all.")
    cells = {
        name: list(map(cell, results.rows.values())) for name, cell in (totals | details).items()
    }
    if known == {}:
        left_out.append("There are too many known planets and dates; known_planets.nc has them.")
    data = {
        "known": known or None,
        "keys": [_control(key, labels) for key, labels in summary.axes.items()],
        "totals": [[name, texts] for name, texts in cells.items() if any(texts)],
        **_yields(summary, results.yields),
        "distributions": _distributions(summary, results.yields, left_out),
        "maps": _maps(summary, len(results.rows), left_out),
        "designs": _designs(coronagraphs, left_out) if coronagraphs else None,
        "targets": _targets(targets, len(results.rows), left_out),
    }
    notes, here = short_notes(results), Path(__file__).parent
    template = Environment(autoescape=True).from_string((here / "page.html").read_text("utf-8"))
    return template.render(
        name=configuration.get("name", "sweep"),
        size=len(results.rows),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        left_out=left_out,
        requirements=[(b.title, body_rows(b)) for b in requirement_blocks(results.yields)],
        notes=_first([note for note in notes if not note.startswith(READ)]),
        readings=_first([note for note in notes if note.startswith(READ)]),
        configuration=yaml.safe_dump(configuration, sort_keys=False, allow_unicode=True),
        library=get_plotlyjs(),
        css=(here / "page.css").read_text("utf-8"),
        js="\n".join((here / name).read_text("utf-8") for name in ("known_planets.js", "page.js")),
    )


def _first(notes: list[str]) -> list[str]:
    more = len(notes) - _MAX_NOTES
    return [*notes[:_MAX_NOTES], f"... and {more:,} more in table.md."] if more > 0 else notes


def _control(key: str, labels: list[Any]) -> dict[str, Any]:
    texts = [value_text(key, label) for label in labels]
    numbers = None if isinstance(labels[0], str) else labels
    return {"key": key, "title": axis_title(key), "texts": texts, "numbers": numbers}


def _rounded(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return float(f"{value:.5g}") if math.isfinite(value) else None


def _yields(summary: Scenarios, yields: Yields) -> dict[str, Any]:
    def listed(values: Any) -> list[Any]:
        return list(map(_rounded, np.ravel(values).tolist()))

    return {
        "counts": listed(yields.counts),
        "band": list(map(listed, intervals_of(summary, yields.counts))),
        "chances": listed(100 * yields.chances) if yields.goal else None,
        "counted": yields.name,
        "coverage": yields.coverage,
        "goal": yields.goal,
        "confidence": listed(100 * np.array(yields.confidence)),
    }


def _distributions(summary: Scenarios, yields: Yields, left_out: list[str]) -> list[Any] | None:
    if np.isnan(yields.counts).all():
        return None
    if yields.counts.size > _MAX_DISTRIBUTIONS:
        left_out.append("There are too many scenarios for distributions; summary.nc has them.")
        return None
    entries: list[Any] = []
    for index in indices(summary):
        arrays = summary.read(index, (*BAR_VARIABLES, "count_covers"))
        if not (bars := bars_of(arrays)):
            entries.append(None)
            continue
        about = f"Spread: {arrays['count_covers']}. Variance: {', '.join(share_texts(arrays))}."
        heights = [float(f"{height:.3g}") for height in bars.heights]
        edge, width = bars.edges[0], bars.edges[1] - bars.edges[0]
        entries.append({"about": about, "edge": edge, "width": width, "heights": heights})
    return entries


def _designs(coronagraphs: Scenarios, left_out: list[str]) -> dict[str, Any]:
    designs, shortfall = shown_designs(coronagraphs)
    left_out += [shortfall] if shortfall else []
    entries = []
    for design in designs:
        some = slice(None, None, -(-design.separation_lod.size // _DESIGN_ROWS))
        columns = (design.separation_lod, *design.curves.values())
        rows, *curves = (list(map(_rounded, each[some].tolist())) for each in columns)
        angles = list(map(_rounded, design.working_angles))
        entries.append({"label": design.label, "rows": rows, "curves": curves, "angles": angles})
    return {"titles": list(CURVE_TITLES.values()), "each": entries}


def _maps(summary: Scenarios, size: int, left_out: list[str]) -> dict[str, Any] | None:
    """Each scenario's maps as a byte a bin: 0 for nothing, and else on a logarithmic scale."""
    if (room := min(_MAP_CELLS // size, _MOST_CELLS)) < _FEWEST_CELLS:
        left_out.append("There are too many scenarios for maps; summary.nc has them.")
        return None
    grids: dict[str, int] = {}
    maps: dict[str, list[Any]] = {"grid": [], "depth": [], "detections": []}
    names = ("depth", "detections", "radius_bounds", "mass_bounds", "sma_bounds", "is_sma_scaled")
    merged, is_mass = 1, "mass" in summary.names
    size_name, up = ("mass", "mass (Jupiters)") if is_mass else ("radius", "radius (R⊕)")
    for index in indices(summary):
        arrays = summary.read(index, names)
        rows, columns = arrays["depth"].shape[1:]
        step = next(n for n in range(1, 2001) if -(-rows // n) * -(-columns // n) <= room)
        merged = max(merged, step)
        edges = [np.unique(arrays[f"{name}_bounds"]) for name in (size_name, "sma")]
        y, x = ([_rounded(e) for e in [*each[:-1:step], each[-1]]] for each in edges)
        scaled = " / √L" if arrays.get("is_sma_scaled") else ""
        titles = {"across": f"Semi-major axis{scaled} (AU)", "up": f"Planet {up}"}
        maps["grid"].append(grids.setdefault(json.dumps({"x": x, "y": y} | titles), len(grids)))
        for kind in ("depth", "detections"):
            maps[kind].append(_bin_means(np.nansum(arrays[kind], axis=0), step).astype(np.float32))
    if merged > 1:
        left_out.append(
            f"Maps show the mean of up to {merged} × {merged} bins; summary.nc has each."
        )
    for kind in ("depth", "detections"):
        top = math.log10(max(each.max() for each in maps[kind]) or 1)
        maps[kind] = [top - _DECADES, top, [_as_bytes(each, top) for each in maps[kind]]]
    return maps | {"grids": list(map(json.loads, grids)), "contours": is_mass}


def _bin_means(values: Floats, step: int) -> Floats:
    for axis, size in enumerate(values.shape):
        starts = np.arange(0, size, step)
        counts = np.expand_dims(np.diff(starts, append=size), 1 - axis)
        values = np.add.reduceat(values, starts, axis) / counts
    return values


def _as_bytes(values: Floats, top: float) -> str:
    level = 255 + (np.log10(np.maximum(values, 1e-37)) - top) * (254 / _DECADES)
    return base64.b64encode(np.clip(level.round(), 0, 255).astype(np.uint8).tobytes()).decode()


def _targets(targets: Scenarios | None, size: int, left_out: list[str]) -> dict[str, Any] | None:
    if targets is None:
        left_out.append(
            f"Stars are not listed for over {MAX_WITH_TARGETS} scenarios. The workflow's target "
            "`targets` writes them to targets.csv."
        )
        return None
    columns, lists = target_columns(targets), list[list[list[Any]]]()
    room = _TARGET_CELLS // (size * len(columns))
    for index in indices(targets):
        rows = list(target_rows(targets.read(index)))[: room + 1]
        lists.append([[_rounded(row.get(name)) for name in columns] for row in rows])
    if any(len(rows) > room for rows in lists):
        left_out.append(f"Each list has its {room:,} best stars at most; targets.csv has all.")
    rows_of_all = [row for rows in lists for row in rows]
    filled = [any(row[at] not in (None, "") for row in rows_of_all) for at in range(len(columns))]
    return {
        "columns": list(compress(columns, filled)),
        "lists": [[list(compress(row, filled)) for row in rows[:room]] for rows in lists],
    }
