"""Put a sweep's numbers, the plotting library and our scripts into one HTML file."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from depthsearch.io.datasets.scenarios import Scenarios, configuration_of
from depthsearch.notes import Level, Note
from depthsearch.report.page.downloads import packed_tables
from depthsearch.report.page.sections import SectionData
from depthsearch.summary.page.context import SummaryPage
from depthsearch.summary.page.view import view_data
from depthsearch.summary.tables.answer import overall
from depthsearch.summary.tables.headline import headlines
from depthsearch.summary.tables.layout import short_notes
from depthsearch.summary.tables.results import results_of

_FOLDER = Path(__file__).parent
_FOLDERS = sorted(_FOLDER.parents[1].glob("*/page"))
_MAX_NOTES = 200
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)  # the other takes seconds for many designs


def build_page(
    summary: Scenarios,
    sections: Mapping[str, tuple[SectionData, Path | None]],
    tables: Sequence[Path],
    figures: Sequence[Mapping[str, Any]],
) -> str:
    """Each section comes by its name, with its dataset. The page links to tables and figures."""
    results = results_of(summary)
    page = SummaryPage(summary, headlines(results), results)
    configuration = configuration_of(summary)
    data: dict[str, Any] = {"figures": figures, "tables": packed_tables(tables, page.left_out)}
    shown = []
    for name, (entries_of, dataset) in sections.items():
        if entries := entries_of(dataset, page):
            data |= entries
            shown.append(name)

    notes = short_notes(page.results)
    notes += [note for note in page.notes if note not in page.results.notes]
    scripts = [f / f"{name}.js" for name in ("page", "plots", "curves", *shown) for f in _FOLDERS]
    templates = Environment(loader=FileSystemLoader(_FOLDERS), autoescape=True)
    view = view_data(page, configuration)
    return templates.get_template("page.html").render(
        name=configuration.get("name", "sweep"),
        size=page.size,
        overall=overall(page.results),
        tables=[path.name for path in tables],
        sections=shown,
        view=view,
        view_json=_as_json(view),
        view_js=(_FOLDER / "view.js").read_text("utf-8"),
        data=data,
        json=_as_json(data),
        left_out=page.left_out,
        notes=_first([note for note in notes if note.level is not Level.READING]),
        readings=_first([note for note in notes if note.level is Level.READING]),
        configuration=yaml.dump(configuration, Dumper=_DUMPER, sort_keys=False, allow_unicode=True),
        library=get_plotlyjs(),
        css=(_FOLDER / "page.css").read_text("utf-8"),
        js="\n".join(script.read_text("utf-8") for script in scripts if script.exists()),
    )


def _first(notes: list[Note]) -> list[str]:
    lines = list(map(str, notes))
    more = len(notes) - _MAX_NOTES
    return [*lines[:_MAX_NOTES], f"... and {more:,} more in table.md."] if more > 0 else lines


def _as_json(data: dict[str, Any]) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
