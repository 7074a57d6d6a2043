"""Arrange results like the paper's table: some swept keys across, the others down."""

import re
from collections.abc import Iterable
from itertools import chain, islice, product
from typing import Any

from depthsearch.method.populations.class_names import class_name
from depthsearch.method.reporting.columns import (
    FREQUENCY,
    REGION_DETECTIONS,
    UNCERTAINTY,
    in_region,
    of_step,
)
from depthsearch.method.reporting.yields import Yields
from depthsearch.notes import Note, remark
from depthsearch.report.captions import capitalised, setting_text, settings_text
from depthsearch.report.columns import Column
from depthsearch.report.layout import panel_keys
from depthsearch.report.tables.formats import Block
from depthsearch.scenarios.numeric import uncertain_names
from depthsearch.summary.tables import columns
from depthsearch.summary.tables.results import Results

MAX_GROUPS = 100
"""The most groups of rows in a table for readers. A group is one setting of the keys that go down.
"""
_MAX_COLUMNS = 8
"""The most columns of values in a table."""
_MAX_ALIKE_NOTES = 3
"""More notes than this that differ only in their numbers are merged into one."""
OF_THE_BLIND_SURVEY = ", blind survey"
"""Added to labels when a programme of known planets is listed beside the survey."""
OF_THE_PLAN = ", planned"
"""Added to the labels of the plan's numbers when scheduled or simulated ones are listed too."""

Lines = dict[str, Column]
"""A table's lines: for each label, the column of table.csv that it prints."""


def arrange(results: Results) -> tuple[list[Block], list[Note]]:
    """The tables, the main one first, and the notes that go under them."""
    axes = results.axes
    across = panel_keys({key: len(labels) for key, labels in axes.items()}, _MAX_COLUMNS)
    cases = _combinations(axes, across)
    groups = _combinations(axes, [key for key in axes if key not in across])
    headings = [[setting_text(*item) for item in case.items()] or ["Value"] for case in cases]

    def block(title: str, lines: Lines) -> Block:
        body = []
        for group in islice(groups, MAX_GROUPS):
            rows = [results.row(group | case) for case in cases]
            cells = {label: list(map(column.text, rows)) for label, column in lines.items()}
            name = settings_text(group)
            body.append((name, {line: row for line, row in cells.items() if any(row)}))
        return Block(title, headings, [(name, cells) for name, cells in body if cells])

    blocks = [block(title, lines) for title, lines in lines_of(results).items()]
    region_groups = []
    for region in results.regions:
        region_columns = (in_region(column, region, axes) for column in UNCERTAINTY)
        for where, lines in block("", labelled(region_columns, results.yields)).groups:
            region_groups.append((", ".join(filter(None, [class_name(region), where])), lines))
    planned = OF_THE_PLAN if results.yields.has_calendar else ""
    blocks.append(Block(f"Uncertainty by class of planet{planned}", headings, region_groups))
    blocks = [table for table in blocks if table.groups]

    notes = short_notes(results)
    if len(groups) > MAX_GROUPS:
        notes.insert(
            0,
            remark(
                "table_cut_short",
                f"Only the first {MAX_GROUPS} groups are shown; table.csv has all.",
            ),
        )
    return blocks, notes


def lines_of(results: Results) -> dict[str, Lines]:
    """The lines of the three main tables, by title: totals, simulated missions and details.

    The totals start with what is most like a real mission: simulated, scheduled and then planned.
    """
    yields = results.yields

    def planned(*groups: Iterable[Column]) -> Lines:
        ending = OF_THE_PLAN if yields.has_calendar else ""
        lines = labelled(chain(*groups), yields)
        return {f"{label}{ending}": column for label, column in lines.items()}

    loss, *of_the_schedule = columns.OF_A_CALENDAR
    totals = labelled([*simulated_counts(results), columns.SCHEDULED_COUNT, loss], yields)
    totals |= planned(
        planned_counts(results), class_counts(results), frequencies(results), goal_columns(results)
    )
    details = "Uncertainty and time"
    if results.have(columns.PROGRAMME_DETECTIONS):
        totals = {f"{label}{OF_THE_BLIND_SURVEY}": column for label, column in totals.items()}
        totals |= labelled(columns.OF_A_PROGRAMME, yields)
        details += OF_THE_BLIND_SURVEY
    return {
        "Results": totals,
        "Simulated missions": labelled(simulated_details(results), yields),
        details: planned(uncertainties(results), columns.HOW_OFTEN_SEEN, planned_times(results))
        | labelled(of_the_schedule, yields)
        | planned(columns.ACCURACY),
    }


# Each of the next functions gives one group of columns, in order. The tables and the page drop
# those that have no values.


def simulated_counts(results: Results) -> list[Column]:
    """The simulated count, its range and its chance, and any overruns of the budget."""
    shown = [columns.FLOWN_COUNT, columns.FLOWN_INTERVAL, columns.FLOWN_CHANCE]
    if results.have_above_zero(columns.OVERRUN):
        shown += [columns.OVERRUN, columns.FLOWN_CHANCE_IN_BUDGET]
    return shown


def simulated_details(results: Results) -> list[Column]:
    """The detections, visits and days of simulated missions, without those that are always 0."""
    return list(filter(results.have_above_zero, columns.OF_MISSIONS))


def planned_counts(results: Results) -> list[Column]:
    """The plan's spectra, detections, targets and visits."""
    return [
        columns.TOTAL_SPECTRA,
        *filter(results.have_above_zero, [columns.KNOWN_BEFOREHAND]),
        *_of_steps(results, columns.STEP_SPECTRA),
        columns.TOTAL_DETECTIONS,
        columns.CONVERGED_DETECTIONS,
        columns.TOTAL_TARGETS,
        columns.TOTAL_VISITS,
        columns.UNCOUNTED_TARGETS,
    ]


def class_counts(results: Results) -> list[Column]:
    """The plan's detections in each class of planet (region)."""
    return [in_region(REGION_DETECTIONS, name, results.axes) for name in results.regions]


def frequencies(results: Results) -> list[Column]:
    """The planets per star that a finished survey implies, on the grid and in each region."""
    in_regions = (
        in_region(column, name, results.axes) for name in results.regions for column in FREQUENCY
    )
    if results.are_null_forecasts:
        return [FREQUENCY[0], columns.NULL_LIMIT, *in_regions]
    return [*FREQUENCY, *in_regions]


def goal_columns(results: Results) -> list[Column]:
    """The plan's headline count, unless another line has it, and its chance of the goal."""
    yields = results.yields
    if yields.has_spreads.any():
        return [columns.COUNT_MEAN, columns.CHANCE_OF_GOAL]
    if yields.goal and yields.variables[:1] == ("yield_detections",):
        return [columns.GOAL_COUNT, columns.CHANCE_OF_GOAL]
    return [columns.CHANCE_OF_GOAL]


def uncertainties(results: Results) -> list[Column]:
    """The spread of the plan's headline count."""
    shown = [columns.COUNT_INTERVAL, columns.COUNT_CHANCE_OF_ONE]
    if results.yields.has_spreads.any():
        shown += [columns.COUNT_MEDIAN, columns.COUNT_SIGMA, *columns.VARIANCE_SHARES]
    if sweep := results.yields.sweep:
        shown += filter(results.have, map(columns.variance_share, uncertain_names(sweep)))
    return [*shown, columns.COUNT_ERROR]


def planned_times(results: Results) -> list[Column]:
    """The time that the plan uses, and what it uses them for."""
    if results.have(columns.HOURS_USED):
        return [columns.HOURS_USED]
    return [
        columns.DAYS_USED,
        columns.IMAGE_DAYS,
        columns.IMAGE_OVERHEAD_DAYS,
        *filter(results.have_above_zero, [columns.FOLLOW_UP_DAYS]),
        columns.SPECTRUM_DAYS,
        columns.FIRST_SPECTRUM_DAYS,
        *_of_steps(results, columns.STEP_DAYS),
    ]


def _of_steps(results: Results, column: Column) -> list[Column]:
    """A copy of ``column`` for each step of `further_spectra`."""
    return [of_step(column, step, results.axes) for step in results.steps]


def labelled(shown: Iterable[Column], yields: Yields) -> Lines:
    """Columns by their labels, with placeholders filled in. Of equal labels, the first is kept."""
    words = {
        "counted": yields.name,
        "Counted": capitalised(yields.name),
        "coverage": yields.coverage,
        "goal": f"{yields.goal or 0:g}",
        "where": "",
    }
    lines: Lines = {}
    for column in shown:
        lines.setdefault(column.title.format(**words), column)
    return lines


def short_notes(results: Results) -> list[Note]:
    """Each note once, saying how many scenarios it concerns if that is not all.

    Of many notes that differ only in their numbers, the first stands for all. A note with a colon
    is never merged, since the numbers before that may be part of a file's name.
    """
    alike: dict[str, list[Note]] = {}
    for note in results.notes:
        line = str(note)
        alike.setdefault(line if ": " in line else re.sub(r"\d[\d.,]*", "", line), []).append(note)
    notes = []
    size = len(results.rows)
    for group in alike.values():
        if len(group) > _MAX_ALIKE_NOTES:
            count = sum(len(results.notes[note]) for note in group)
            ending = f" (The first of {count:,} scenarios with such a note.)"
            notes.append(group[0].with_text(group[0].text + ending))
            continue
        for note in group:
            count = len(results.notes[note])
            ending = f" ({count:,} of {size:,} scenarios)" if count < size else ""
            notes.append(note.with_text(note.text + ending))
    return notes


def _combinations(axes: dict[str, list[Any]], keys: list[str]) -> list[dict[str, Any]]:
    """Every combination of the labels of some swept keys, with the last varying fastest."""
    return [
        dict(zip(keys, labels, strict=True)) for labels in product(*map(axes.__getitem__, keys))
    ]
