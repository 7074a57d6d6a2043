"""Put a sweep's numbers, the plotting library and our scripts into one HTML file."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from depthsearch.io.datasets.scenarios import Scenarios, configuration_of
from depthsearch.notes import Level
from depthsearch.report.page import SectionData, packed_tables
from depthsearch.summary.page.first_screen import SummaryPage, view_data
from depthsearch.summary.tables.answer import basis_of_counts, headlines, overall
from depthsearch.summary.tables.results import results_of

_FOLDER = Path(__file__).parent
_PAGE_FOLDERS = sorted(_FOLDER.parents[1].glob("*/page"))
"""Every capability's `page` folder, in which templates and scripts are looked up by name."""
_MAX_NOTES = 10_000
"""The most different notes that the page holds, over all scenarios."""
_SHARED_SCRIPTS = ("page", "plots", "curves", "stars")
"""The scripts that every page has, before those of its sections."""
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

    data["notes"] = _note_data(page)
    scripts = [
        folder / f"{name}.js" for name in (*_SHARED_SCRIPTS, *shown) for folder in _PAGE_FOLDERS
    ]
    templates = Environment(loader=FileSystemLoader(_PAGE_FOLDERS), autoescape=True)
    view = view_data(page, configuration)
    return templates.get_template("page.html").render(
        name=configuration.get("name", "sweep"),
        size=page.size,
        basis=basis_of_counts(page.results.yields),
        overall=overall(page.results),
        tables=[path.name for path in tables],
        sections=shown,
        view=view,
        view_json=_as_json(view),
        view_js=(_FOLDER / "view.js").read_text("utf-8"),
        data=data,
        json=_as_json(data),
        left_out=page.left_out,
        configuration=yaml.dump(configuration, Dumper=_DUMPER, sort_keys=False, allow_unicode=True),
        library=get_plotlyjs(),
        css=(_FOLDER / "page.css").read_text("utf-8"),
        js="\n".join(script.read_text("utf-8") for script in scripts if script.exists()),
    )


def _note_data(page: SummaryPage) -> list[list[Any]]:
    """Every note as [text, level, the scenarios that it concerns, or None if that is all]."""
    notes = dict(page.results.notes)
    for note, scenarios in page.notes.items():
        notes[note] = sorted({*notes.get(note, ()), *scenarios})
    if len(notes) > _MAX_NOTES:
        page.left_out.append(f"Only {_MAX_NOTES:,} notes are listed; summary.nc has them all.")
    warnings_first = sorted(notes, key=lambda note: note.level is not Level.WARNING)
    return [
        [str(note), note.level.name.lower(), notes[note] if len(notes[note]) < page.size else None]
        for note in warnings_first[:_MAX_NOTES]
    ]


def _as_json(data: dict[str, Any]) -> str:
    """Compact JSON for a script element. "<" is escaped, so users' text cannot end the element."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
