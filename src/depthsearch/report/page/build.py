"""Put a sweep's numbers, the plotting library and our script into one HTML file."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from jinja2 import Environment
from plotly.offline import get_plotlyjs

from depthsearch.config.keys import KEYS
from depthsearch.config.labels import describe
from depthsearch.report.captions import axis_title, value_text
from depthsearch.report.designs import CURVE_TITLES, shown_designs
from depthsearch.report.distributions import BAR_VARIABLES, bars_of, share_texts
from depthsearch.report.page.answer import answer
from depthsearch.report.page.maps import map_data
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.targets import target_data
from depthsearch.report.sensitivity import MEANING, exponents_at
from depthsearch.report.tables.formats import body_rows
from depthsearch.report.tables.layout import lines_of, short_notes
from depthsearch.report.tables.requirements import requirement_blocks
from depthsearch.report.tables.results import results_of
from depthsearch.report.yields import Yields, intervals_of
from depthsearch.store.scenarios import Scenarios, configuration_of, indices, notes_of
from depthsearch.tables.table import READ

_TOTAL_CELLS = 700_000
_SCRIPTS = ("known_planets.js", "maps.js", "targets.js", "page.js")
_MAX_NOTES = 200
_MAX_DISTRIBUTIONS = 2000
_DESIGN_ROWS = 500
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)  # the other takes seconds for many designs


def build_page(
    summary: Scenarios,
    targets: Scenarios | None = None,
    coronagraphs: Scenarios | None = None,
    known: dict[str, Any] | None = None,
    sensitivity: Scenarios | None = None,
    tables: Sequence[str] = (),
) -> str:
    """``known`` is what `page_data` gives for known planets. The page links to ``tables``."""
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
        "exponents": _exponents(sensitivity) if sensitivity else None,
        "keys": [_control(key, labels, configuration) for key, labels in summary.axes.items()],
        "totals": [[name, texts] for name, texts in cells.items() if any(texts)],
        **_yields(summary, results.yields),
        "distributions": _distributions(summary, results.yields, left_out),
        "maps": map_data(summary, len(results.rows), left_out),
        "designs": _designs(coronagraphs, left_out) if coronagraphs else None,
        "targets": target_data(targets, len(results.rows), left_out),
    }
    notes, here = short_notes(results), Path(__file__).parent
    notes += [note for note in (known or {}).get("notes", ()) if note not in results.notes]
    template = Environment(autoescape=True).from_string((here / "page.html").read_text("utf-8"))
    return template.render(
        name=configuration.get("name", "sweep"),
        size=len(results.rows),
        answer=answer(results),
        tables=tables,
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        left_out=left_out,
        requirements=[(b.title, body_rows(b)) for b in requirement_blocks(results.yields)],
        notes=_first([note for note in notes if not note.startswith(READ)]),
        readings=_first([note for note in notes if note.startswith(READ)]),
        configuration=yaml.dump(configuration, Dumper=_DUMPER, sort_keys=False, allow_unicode=True),
        library=get_plotlyjs(),
        css=(here / "page.css").read_text("utf-8"),
        js="\n".join((here / name).read_text("utf-8") for name in _SCRIPTS),
    )


def _first(notes: list[str]) -> list[str]:
    more = len(notes) - _MAX_NOTES
    return [*notes[:_MAX_NOTES], f"... and {more:,} more in table.md."] if more > 0 else notes


def _control(key: str, labels: list[Any], configuration: dict[str, Any]) -> dict[str, Any]:
    texts = [value_text(key, label) for label in labels]
    numbers = None if isinstance(labels[0], str) else labels
    control: dict[str, Any] = {"key": key, "title": axis_title(key), "texts": texts}
    if key not in KEYS:
        control["sets"] = [_keys_text(configuration["sweep"][key][label]) for label in labels]
    return control | {"numbers": numbers}


def _keys_text(design: dict[str, Any]) -> str:
    def text(value: Any) -> str:
        return (
            json.dumps(value, ensure_ascii=False)
            if isinstance(value, dict | list)
            else describe(value)
        )

    parts = (f"{key} = {text(rounded(value))}" for key, value in design.items())
    return ", ".join(parts) or "no key"


def _yields(summary: Scenarios, yields: Yields) -> dict[str, Any]:
    def listed(values: Any) -> list[Any]:
        return list(map(rounded, np.ravel(values).tolist()))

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
        rows, *curves = (list(map(rounded, each[some].tolist())) for each in columns)
        angles = list(map(rounded, design.working_angles))
        entries.append({"label": design.label, "rows": rows, "curves": curves, "angles": angles})
    return {"titles": list(CURVE_TITLES.values()), "each": entries}


def _exponents(sensitivity: Scenarios) -> dict[str, Any]:
    each = [
        [
            list(map(rounded, row))
            for row in exponents_at(sensitivity, index)
            if np.isfinite(row.exponent)
        ]
        for index in indices(sensitivity)
    ]
    return {"each": each, "about": " ".join([f"{MEANING}.", *notes_of(sensitivity)])}
