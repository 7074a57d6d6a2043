"""Put a sweep's numbers, the plotting library and our scripts into one HTML file."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from depthsearch.config.keys import KEYS
from depthsearch.config.labels import describe
from depthsearch.report.captions import axis_title, value_text
from depthsearch.report.page.answer import answer
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.sections import Page, SectionData
from depthsearch.report.tables.layout import short_notes
from depthsearch.report.tables.results import results_of
from depthsearch.store.scenarios import Scenarios, configuration_of
from depthsearch.tables.table import READ

_FOLDER = Path(__file__).parent
_MAX_NOTES = 200
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)  # the other takes seconds for many designs


def build_page(
    summary: Scenarios,
    sections: Mapping[str, tuple[SectionData, Path | None]],
    tables: Sequence[str],
) -> str:
    """Each section comes by its name, with its dataset. The page links to ``tables``."""
    page = Page(results_of(summary))
    configuration = configuration_of(summary)
    data = {"keys": [_control(key, labels, configuration) for key, labels in summary.axes.items()]}
    shown = []
    for name, (entries_of, dataset) in sections.items():
        if entries := entries_of(dataset, page):
            data |= entries
            shown.append(name)

    notes = short_notes(page.results)
    notes += [note for note in page.notes if note not in page.results.notes]
    scripts = [_FOLDER / f"{name}.js" for name in ("page", *shown)]
    templates = Environment(loader=FileSystemLoader(_FOLDER), autoescape=True)
    return templates.get_template("page.html").render(
        name=configuration.get("name", "sweep"),
        size=page.size,
        answer=answer(page.results),
        tables=tables,
        sections=shown,
        data=data,
        json=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        left_out=page.left_out,
        notes=_first([note for note in notes if not note.startswith(READ)]),
        readings=_first([note for note in notes if note.startswith(READ)]),
        configuration=yaml.dump(configuration, Dumper=_DUMPER, sort_keys=False, allow_unicode=True),
        library=get_plotlyjs(),
        css=(_FOLDER / "page.css").read_text("utf-8"),
        js="\n".join(script.read_text("utf-8") for script in scripts if script.exists()),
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
