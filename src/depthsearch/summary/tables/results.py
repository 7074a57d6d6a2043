"""The numbers of the table: a row for each scenario of a summary."""

import csv
import io
import math
from pathlib import Path
from typing import Any, NamedTuple

from depthsearch.io.datasets import netcdf
from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.io.datasets.variables import VARIABLES, Arrays, notes_in
from depthsearch.method.reporting.columns import (
    FREQUENCY,
    OF_A_STEP,
    REGION_DETECTIONS,
    UNCERTAINTY,
    region_prefix,
    step_prefix,
)
from depthsearch.method.reporting.yields import Yields, chances_of, coverage_notes, read_yields
from depthsearch.notes import Note, remark
from depthsearch.numerics.counts import poisson_interval
from depthsearch.report.columns import Column, Row, names_of
from depthsearch.report.tables.formats import csv_cell
from depthsearch.scenarios.cautions import mixed_detection_rules
from depthsearch.summary import columns
from depthsearch.trades.requirements import crossing_notes

_OF_EVERY_STUDY = names_of(columns.OF_EVERY_STUDY)
_OF_VISITS = names_of(columns.OF_VISITS)
_OF_A_STEP = names_of(OF_A_STEP)
_OF_FREQUENCY = names_of(FREQUENCY)
_UNCERTAINTY = names_of(UNCERTAINTY)


class Results(NamedTuple):
    axes: dict[str, list[Any]]
    regions: list[str]
    steps: list[str]
    """The names of the spectra after the first."""
    rows: dict[tuple[Any, ...], Row]
    """By the labels of the swept keys."""
    notes: dict[Note, list[int]]
    """Each note, with the scenarios that it concerns, as their positions in ``rows``."""
    yields: Yields

    def row(self, labels: dict[str, Any]) -> dict[str, Any]:
        return self.rows[tuple(labels[key] for key in self.axes)]

    def have(self, column: Column) -> bool:
        """Whether any scenario has a column."""
        return any(column.name in row for row in self.rows.values())


def read_results(summary: Path) -> Results:
    with netcdf.opened(summary) as stored:
        return results_of(stored)


def results_of(stored: Scenarios) -> Results:
    shapes = ((), ("region",), ("source",), ("spectrum_step",))
    names = [name for name, variable in VARIABLES.items() if variable.dims in shapes]
    axes = stored.axes
    yields = read_yields(stored)
    chances_of_one = chances_of(1, stored, yields)
    rows = {}
    prefixes: dict[str, str] = {}
    steps: dict[str, str] = {}
    notes: dict[Note, list[int]] = {}
    for index in indices(stored):
        arrays = stored.read(index, names)
        place = tuple(index.values())
        row = _totals(arrays)
        if yields.goal:
            row[columns.GOAL_COUNT.name] = float(yields.counts[place])
            row[columns.CHANCE_OF_GOAL.name] = float(yields.chances[place])
        for at, region in enumerate(arrays.get("region", ())):
            if region not in prefixes:
                prefixes[region] = region_prefix(region, axes)
            row |= {prefixes[region] + name: v for name, v in _of_region(arrays, at).items()}
        for at, step in enumerate(arrays.get("spectrum_step", ())):
            prefix = steps.setdefault(step, step_prefix(step, axes))
            row |= {prefix + name: float(arrays[f"step_{name}"][at]) for name in _OF_A_STEP}
        if arrays.get("count_covers"):
            row |= _distribution(arrays)
            row[columns.COUNT_CHANCE_OF_ONE.name] = float(chances_of_one[place])
        row |= _on_the_calendar(arrays)
        if yields.flown and columns.FLOWN_COUNT.name in row:
            flown = (float(yields.flown.chance[place]), float(yields.flown.error[place]))
            row |= dict(zip(columns.FLOWN_CHANCE.names, flown, strict=True))
        rows[tuple(axes[key][at] for key, at in index.items())] = row
        for note in notes_in(arrays):
            notes.setdefault(note, []).append(len(rows) - 1)

    renamed = [
        remark(
            "columns_renamed",
            f"The columns of the {kind} '{name}' start with {prefix}, to leave the others theirs.",
        )
        for kind, named in (("region", prefixes), ("step", steps))
        for name, prefix in named.items()
        if prefix != f"{name}_"
    ]
    of_all = [*sweep_warnings(yields), *coverage_notes(yields), *renamed]
    notes = {note: list(range(len(rows))) for note in of_all} | notes
    return Results(axes, list(prefixes), list(steps), rows, notes, yields)


def sweep_warnings(yields: Yields) -> list[Note]:
    """What a reader must know before comparing one scenario with another."""
    mixed = mixed_detection_rules(yields.sweep) if yields.sweep else ()
    return [*mixed, *crossing_notes(yields)]


def _totals(arrays: Arrays) -> Row:
    row = {name: arrays[name] for name in _OF_EVERY_STUDY}
    total = arrays["total_detections"]
    row |= _uncertainty(total, arrays["occurrence_error_minus"], arrays["occurrence_error_plus"])
    if not math.isnan(arrays.get("sampling_error", math.nan)):
        row |= {name: arrays[name] for name in _OF_VISITS if name in arrays}
    if "converged_detections" in arrays:  # NaN where the total has no published weights
        converged = arrays["converged_detections"]
        row[columns.CONVERGED_DETECTIONS.name] = total if math.isnan(converged) else converged
    return row | _known({name: arrays.get(name, math.nan) for name in _OF_FREQUENCY})


def _of_region(arrays: Arrays, at: int) -> Row:
    def value(name: str) -> float:
        values = arrays.get(f"region_{name}")
        return math.nan if values is None else float(values[at])

    mean = value("detections")
    row = {REGION_DETECTIONS.name: mean}
    row |= _uncertainty(mean, value("error_minus"), value("error_plus"))
    return row | _known({name: value(name) for name in _OF_FREQUENCY})


def _distribution(arrays: Arrays) -> Row:
    moments = names_of([columns.COUNT_COVERS, columns.COUNT_MEAN, columns.COUNT_SIGMA])
    row = {name: arrays[name] for name in moments}
    low, high = columns.COUNT_INTERVAL.names
    row |= {name: int(arrays[name]) for name in (low, columns.COUNT_MEDIAN.name, high)}
    shares = arrays["variance_share"].tolist()
    row |= dict(zip(names_of(columns.VARIANCE_SHARES), shares, strict=True))
    return row | {name: arrays[name] for name in columns.COUNT_ERROR.names}


def _on_the_calendar(arrays: Arrays) -> Row:
    row: Row = {}
    for group in columns.ON_THE_CALENDAR:
        own = {name: arrays.get(name, math.nan) for name in names_of(group)}
        if _known(own):
            row |= own
    if "dropped_visits" in row:
        row["dropped_visits"] = int(row["dropped_visits"])
    return row


def _known(values: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in values.items() if not math.isnan(value)}


def _uncertainty(mean: float, minus: float, plus: float) -> Row:
    if math.isnan(mean):
        return {}
    values = (*poisson_interval(mean), -math.expm1(-mean), minus, plus)
    return dict(zip(_UNCERTAINTY, values, strict=True))


def as_csv(results: Results) -> str:
    names = list({name: None for row in results.rows.values() for name in row})
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_cell, [*results.axes, *names]))
    for labels, row in results.rows.items():
        writer.writerow(map(csv_cell, [*labels, *(row.get(name, "") for name in names)]))
    return text.getvalue()
