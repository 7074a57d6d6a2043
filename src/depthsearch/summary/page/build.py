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
from depthsearch.report.page import SectionData, packed_tables
from depthsearch.summary.page.sections import SummaryPage, view_data
from depthsearch.summary.tables.answer import headlines, overall
from depthsearch.summary.tables.layout import short_notes
from depthsearch.summary.tables.results import results_of

_FOLDER = Path(__file__).parent
_PAGE_FOLDERS = sorted(_FOLDER.parents[1].glob("*/page"))
"""Every capability's `page` folder, in which templates and scripts are looked up by name."""
_MAX_NOTES = 200
"""The most notes that the page lists, and likewise the most remarks on files that were read."""
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
"""The C dumper if PyYAML has it, since the Python one takes seconds for many designs."""


def build_page(
    summary: Scenarios,
    sections: Mapping[str, tuple[SectionData, Path | None]],
    tables: Sequence[Path],
    figures: Sequence[Mapping[str, Any]],
) -> str:
    """Return the HTML of the page, with all its data, scripts and styles inside it.

    ``sections`` gives each section's data function and dataset by the section's name. ``tables``
    are the files to embed for download, and ``figures`` describes the PDFs to link to.
    """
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
    scripts = [
        folder / f"{name}.js"
        for name in ("page", "plots", "curves", *shown)
        for folder in _PAGE_FOLDERS
    ]
    templates = Environment(loader=FileSystemLoader(_PAGE_FOLDERS), autoescape=True)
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
        notes=_note_lines([note for note in notes if note.level is not Level.READING]),
        readings=_note_lines([note for note in notes if note.level is Level.READING]),
        configuration=yaml.dump(configuration, Dumper=_DUMPER, sort_keys=False, allow_unicode=True),
        library=get_plotlyjs(),
        css=(_FOLDER / "page.css").read_text("utf-8"),
        js="\n".join(script.read_text("utf-8") for script in scripts if script.exists()),
    )


def _note_lines(notes: list[Note]) -> list[str]:
    """Notes as lines of text, cut off after `_MAX_NOTES`."""
    lines = list(map(str, notes))
    more = len(notes) - _MAX_NOTES
    return [*lines[:_MAX_NOTES], f"... and {more:,} more in table.md."] if more > 0 else lines


def _as_json(data: dict[str, Any]) -> str:
    """Compact JSON for a script element. "<" is escaped, so users' text cannot end the element."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
