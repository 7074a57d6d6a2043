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
from depthsearch.numerics.units import as_hours
from depthsearch.report.columns import Column, Row, names_of
from depthsearch.report.tables.formats import csv_cell
from depthsearch.scenarios.cautions import mixed_detection_rules
from depthsearch.scheduling.cautions import SPAN_IGNORED, scenarios_ignoring_the_span
from depthsearch.summary.tables import columns
from depthsearch.trades.requirements import crossing_notes, why_no_requirements

# The CSV headings of each group of columns.
_OF_EVERY_STUDY = names_of(columns.OF_EVERY_STUDY)
_OF_VISITS = names_of(columns.OF_VISITS)
_OF_A_STEP = names_of(OF_A_STEP)
_OF_FREQUENCY = names_of(FREQUENCY)
_UNCERTAINTY = names_of(UNCERTAINTY)


class Results(NamedTuple):
    """Everything that the tables need from summary.nc."""

    axes: dict[str, list[Any]]
    """Each swept key's labels."""
    regions: list[str]
    """The names of the regions that any scenario has."""
    steps: list[str]
    """The names of the spectra after the first."""
    rows: dict[tuple[Any, ...], Row]
    """Each scenario's row of table.csv, under its labels of the swept keys."""
    notes: dict[Note, list[int]]
    """Each note, with the scenarios that it concerns, as their positions in ``rows``."""
    yields: Yields

    def row(self, labels: dict[str, Any]) -> dict[str, Any]:
        """The row of the scenario that has these labels of the swept keys."""
        return self.rows[tuple(labels[key] for key in self.axes)]

    def have(self, column: Column) -> bool:
        """Whether any scenario has a column."""
        return any(column.name in row for row in self.rows.values())

    def have_above_zero(self, column: Column) -> bool:
        """Whether a column is above 0 in any scenario."""
        return any(row.get(column.name, 0) > 0 for row in self.rows.values())

    @property
    def are_null_forecasts(self) -> bool:
        """Whether every scenario is a proposal whose upper limit assumes that none is found."""
        return all(map(is_null_forecast, self.rows.values()))


def read_results(summary: Path) -> Results:
    """Read the rows and notes of every scenario from the file summary.nc."""
    with netcdf.opened(summary) as stored:
        return results_of(stored)


def results_of(stored: Scenarios) -> Results:
    """Build the rows and notes of every scenario from an opened summary."""
    # Read only scalars and short lists, and none of the maps.
    small_dims = ((), ("region",), ("source",), ("spectrum_step",))
    names = [name for name, variable in VARIABLES.items() if variable.dims in small_dims]
    axes = stored.axes
    yields = read_yields(stored)
    chances_of_one = chances_of(1, stored, yields)
    rows = {}
    region_prefixes: dict[str, str] = {}
    step_prefixes: dict[str, str] = {}
    notes: dict[Note, list[int]] = {}
    for index in indices(stored):
        arrays = stored.read(index, names)
        sweep_position = tuple(index.values())
        row = _total_cells(arrays)
        # Of the studies of young stars, only a proposal has times.
        if yields.sweep and yields.sweep.has_proposals and not math.isnan(row["days_used"]):
            row[columns.HOURS_USED.name] = float(as_hours(row["days_used"]))
        if yields.goal:
            row[columns.GOAL_COUNT.name] = float(yields.counts[sweep_position])
            row[columns.CHANCE_OF_GOAL.name] = float(yields.chances[sweep_position])
        for position, region in enumerate(arrays.get("region", ())):
            if region not in region_prefixes:
                region_prefixes[region] = region_prefix(region, axes)
            row |= {
                region_prefixes[region] + name: value
                for name, value in _region_cells(arrays, position).items()
            }
        for position, step in enumerate(arrays.get("spectrum_step", ())):
            prefix = step_prefixes.setdefault(step, step_prefix(step, axes))
            row |= {prefix + name: float(arrays[f"step_{name}"][position]) for name in _OF_A_STEP}
        if arrays.get("count_covers"):
            row |= _distribution_cells(arrays)
            row[columns.COUNT_CHANCE_OF_ONE.name] = float(chances_of_one[sweep_position])
        row |= _calendar_cells(arrays)
        if columns.FLOWN_COUNT.name in row:
            row |= _simulation_cells(yields, sweep_position)
        rows[tuple(axes[key][position] for key, position in index.items())] = row
        for note in notes_in(arrays):
            notes.setdefault(note, []).append(len(rows) - 1)

    renamed = [
        remark(
            "columns_renamed",
            f"The columns of the {kind} '{name}' start with {prefix}, "
            "to avoid a clash with other columns.",
        )
        for kind, named in (("region", region_prefixes), ("step", step_prefixes))
        for name, prefix in named.items()
        if prefix != f"{name}_"
    ]
    sweep_notes = [*sweep_warnings(yields), *coverage_notes(yields), *renamed]
    notes = {note: list(range(len(rows))) for note in sweep_notes} | notes
    if yields.sweep and (ignoring := scenarios_ignoring_the_span(yields.sweep, axes)):
        notes[SPAN_IGNORED] = ignoring
    return Results(axes, list(region_prefixes), list(step_prefixes), rows, notes, yields)


def sweep_warnings(yields: Yields) -> list[Note]:
    """Notes that a reader needs before comparing one scenario with another."""
    mixed = mixed_detection_rules(yields.sweep) if yields.sweep else ()
    return [*mixed, *crossing_notes(yields), *why_no_requirements(yields)]


def _total_cells(arrays: Arrays) -> Row:
    """One scenario's cells for the whole grid: totals, their uncertainty, and planets per star."""
    row = {name: arrays[name] for name in _OF_EVERY_STUDY}
    total = arrays["total_detections"]
    row |= _uncertainty_cells(
        total, arrays["occurrence_error_minus"], arrays["occurrence_error_plus"]
    )
    # Only studies with visits have a sampling error.
    if not math.isnan(arrays.get("sampling_error", math.nan)):
        row |= {name: arrays[name] for name in _OF_VISITS if name in arrays}
    if "converged_detections" in arrays:  # NaN where the total has no published weights
        converged = arrays["converged_detections"]
        row[columns.CONVERGED_DETECTIONS.name] = total if math.isnan(converged) else converged
    return row | _without_nans({name: arrays.get(name, math.nan) for name in _OF_FREQUENCY})


def _region_cells(arrays: Arrays, position: int) -> Row:
    """One scenario's cells for the region at ``position``, under headings without its prefix."""

    def value(name: str) -> float:
        values = arrays.get(f"region_{name}")
        return math.nan if values is None else float(values[position])

    mean = value("detections")
    row = {REGION_DETECTIONS.name: mean}
    row |= _uncertainty_cells(mean, value("error_minus"), value("error_plus"))
    return row | _without_nans({name: value(name) for name in _OF_FREQUENCY})


def _distribution_cells(arrays: Arrays) -> Row:
    """One scenario's cells for the count's distribution: moments, percentiles and variance."""
    moments = names_of([columns.COUNT_COVERS, columns.COUNT_MEAN, columns.COUNT_SIGMA])
    row = {name: arrays[name] for name in moments}
    low, high = columns.COUNT_INTERVAL.names
    row |= {name: int(arrays[name]) for name in (low, columns.COUNT_MEDIAN.name, high)}
    shares = zip(arrays["source"], arrays["variance_share"].tolist(), strict=True)
    row |= {columns.variance_share(source).name: share for source, share in shares}
    return row | {name: arrays[name] for name in columns.COUNT_ERROR.names}


def _calendar_cells(arrays: Arrays) -> Row:
    """One scenario's cells for its schedule, simulated missions and programme, if it has them."""
    row: Row = {}
    for group in columns.ON_THE_CALENDAR:
        cells = {name: arrays.get(name, math.nan) for name in names_of(group)}
        if _without_nans(cells):
            row |= cells
    if "dropped_visits" in row:
        row["dropped_visits"] = int(row["dropped_visits"])
    return row


def _simulation_cells(yields: Yields, position: tuple[int, ...]) -> Row:
    """The cells that come from the histograms of one scenario's simulated missions."""
    simulated = yields.simulated
    assert simulated
    chance = (float(simulated.chance[position]), float(simulated.error[position]))
    interval = (int(simulated.low[position]), int(simulated.high[position]))
    return _without_nans(
        dict(zip(columns.FLOWN_CHANCE.names, chance, strict=True))
        | dict(zip(columns.FLOWN_INTERVAL.names, interval, strict=True))
        | {columns.FLOWN_CHANCE_IN_BUDGET.name: float(simulated.chance_in_budget[position])}
    )


def _without_nans(values: dict[str, float]) -> dict[str, float]:
    """The same values by name, without those that are NaN."""
    return {name: value for name, value in values.items() if not math.isnan(value)}


def _uncertainty_cells(mean: float, minus: float, plus: float) -> Row:
    """The cells of `UNCERTAINTY` for an expected count; none if ``mean`` is NaN.

    ``minus`` and ``plus`` are the count's errors from the occurrence rates.
    """
    if math.isnan(mean):
        return {}
    values = (*poisson_interval(mean), -math.expm1(-mean), minus, plus)
    return dict(zip(_UNCERTAINTY, values, strict=True))


def as_csv(results: Results) -> str:
    """The text of table.csv: a row for each scenario, led by its values of the swept keys."""
    names = list({name: None for row in results.rows.values() for name in row})
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_cell, [*results.axes, *names]))
    for labels, row in results.rows.items():
        writer.writerow(map(csv_cell, [*labels, *(row.get(name, "") for name in names)]))
    return text.getvalue()


def is_null_forecast(row: Row) -> bool:
    """Whether a row is a proposal's, with the limit that it would set by finding nothing."""
    return columns.HOURS_USED.name in row and row.get("planets_found") == 0
