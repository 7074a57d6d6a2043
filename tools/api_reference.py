"""The Markdown of docs/api.md: each public name's docstring, and the variables that it returns."""

from collections.abc import Iterator, Mapping, Sequence

import depthsearch
from depthsearch.io.datasets.variables import VARIABLES, totals_of, variables_of
from depthsearch.known_planets.dataset import (
    BEST_DATE_COLUMNS,
    EVERY_DATE_COLUMNS,
    PROGRAMME_COLUMNS,
)
from depthsearch.known_planets.results import KnownChances
from depthsearch.known_planets.steps import PROGRAMME
from depthsearch.method.results import DepthMap, Detections, Selection, TargetList
from depthsearch.report.columns import Column, Listing
from depthsearch.scheduling.results import Schedule, SimulatedMissions
from depthsearch.scheduling.steps import MISSION_COLUMNS, SCHEDULE_COLUMNS

GROUPS = {
    "Run a study": ["run_scenario", "run_sweep", "list_targets"],
    "Describe and load a study": ["Scenario", "load_scenarios", "open_dataset"],
    "Run one stage at a time": ["select_targets", "compute_depth", "convolve_occurrence"],
    "Ask about one star": ["explain", "exposure_time"],
    "Weigh designs": ["compare", "requirements", "sensitivity", "optimise"],
    "Put a survey on the calendar": ["schedule", "simulate_missions", "known_planets", "programme"],
    "Figures": [f"plot.{name}" for name in depthsearch.plot.__all__],
    "The paper's metrics and densities": [
        *("c_g", "c_k"),
        *(f"densities.{name}" for name in depthsearch.densities.__all__),
    ],
    "Errors and warnings": ["InputError", "InputWarning"],
}
"""Every public name, under its heading."""


def _stored(*results: type, renamed: Listing | None = None) -> dict[str, str]:
    """The variables of some result classes: each one's declared name, by its name for users."""
    names = [*(name for result in results for name in variables_of(result)), "note_codes"]
    headings = {name: column.name for name, column in (renamed or {}).items()}
    return {headings.get(name, name): name for name in names}


_ADDED_TOTALS = {
    name: name
    for result in (Schedule, SimulatedMissions, PROGRAMME.result)
    for name in totals_of(result)
}
RETURNED = {
    "run_scenario": _stored(Detections, Selection) | _ADDED_TOTALS,
    "run_sweep": _stored(Detections) | _ADDED_TOTALS,
    "list_targets": _stored(TargetList),
    "select_targets": _stored(Selection),
    "compute_depth": _stored(DepthMap, Selection),
    "convolve_occurrence": _stored(Detections, Selection),
    "schedule": _stored(Schedule, renamed=SCHEDULE_COLUMNS),
    "simulate_missions": _stored(SimulatedMissions, renamed=MISSION_COLUMNS),
    "known_planets": _stored(KnownChances, renamed={**BEST_DATE_COLUMNS, **EVERY_DATE_COLUMNS}),
    "programme": _stored(PROGRAMME.result, renamed=PROGRAMME_COLUMNS),
}
"""For each function that returns a dataset, the variables that it can hold."""
_TABLES = {
    "requirements": ["requirements.csv"],
    "sensitivity": ["sensitivity.csv"],
    "optimise": ["optimum.csv", "front.csv", "samples.csv", "star_tiers.csv"],
}
"""For each function that returns pandas tables, the CSV files that have the same columns."""


def api_reference(files: Mapping[str, Sequence[Column]]) -> str:
    """Return the page's generated part. ``files`` gives the columns of each CSV file."""
    lines = [""]
    for title, names in GROUPS.items():
        lines += [f"## {title}", ""]
        for name in names:
            lines += [f"### `{name}`", "", "```{eval-rst}", *_directive(name), "```", ""]
            if name in RETURNED:
                lines += _folded(
                    f"Variables that {name} can return", _variable_rows(RETURNED[name])
                )
            for file in _TABLES.get(name, ()):
                title = f"Columns of the table {file.removesuffix('.csv')}"
                lines += _folded(title, _column_rows(files[file]))
    return "\n".join(lines)


def _directive(name: str) -> list[str]:
    """The lines that make Sphinx show a public name's docstring."""
    if name == "Scenario":
        return [f".. autoclass:: depthsearch.{name}", "   :members: replace"]
    kind = "autoclass" if name.rpartition(".")[2][0].isupper() else "autofunction"
    return [f".. {kind}:: depthsearch.{name}"]


def _folded(title: str, rows: Iterator[str]) -> list[str]:
    return [f"<details><summary>{title}</summary>", "", *rows, "", "</details>", ""]


def _variable_rows(variables: Mapping[str, str]) -> Iterator[str]:
    yield from ("| Variable | Dimensions | Unit | Meaning |", "|---|---|---|---|")
    shown_as = {declared: name for name, declared in variables.items()}
    for name, declared in sorted(variables.items()):
        variable = VARIABLES[declared]
        dims = ", ".join(shown_as.get(dim, dim) for dim in variable.dims)
        unit = "UTC" if variable.output.is_time else variable.attrs.get("units", "1")
        unit = "" if unit == "1" else unit
        yield f"| `{name}` | {dims} | {unit} | {variable.output.description} |"


def _column_rows(columns: Sequence[Column]) -> Iterator[str]:
    yield from ("| Column | Unit | Meaning |", "|---|---|---|")
    yield from (f"| `{column.name}` | {column.unit} | {column.meaning} |" for column in columns)
