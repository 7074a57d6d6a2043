"""Arrange results like the paper's table: some swept keys across, the others down."""

import re
from collections.abc import Iterable
from itertools import islice, product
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
    blocks.append(Block("Uncertainty by class of planet", headings, region_groups))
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
    """The lines of the three main tables, by title: totals, simulated missions and details."""
    yields = results.yields
    totals = labelled(_total_columns(results), yields)
    details = "Uncertainty and time"
    if results.have(columns.PROGRAMME_DETECTIONS):
        totals = {f"{label}{OF_THE_BLIND_SURVEY}": column for label, column in totals.items()}
        totals |= labelled(columns.OF_A_PROGRAMME, yields)
        details += OF_THE_BLIND_SURVEY
    return {
        "Results": totals,
        "Simulated missions": labelled(columns.OF_MISSIONS, yields),
        details: labelled(_detail_columns(results), yields),
    }


def _total_columns(results: Results) -> list[Column]:
    """The columns that the main table shows, in order. Those without values are dropped later."""

    def in_regions(*region_columns: Column) -> list[Column]:
        regions = results.regions
        return [
            in_region(column, name, results.axes) for name in regions for column in region_columns
        ]

    shown = [
        columns.TOTAL_SPECTRA,
        *_if_any(results, columns.KNOWN_BEFOREHAND),
        *_of_steps(results, columns.STEP_SPECTRA),
        columns.TOTAL_DETECTIONS,
        columns.CONVERGED_DETECTIONS,
        columns.TOTAL_TARGETS,
        columns.TOTAL_VISITS,
        columns.UNCOUNTED_TARGETS,
        *in_regions(REGION_DETECTIONS),
        *FREQUENCY,
        *in_regions(*FREQUENCY),
    ]
    yields = results.yields
    if yields.has_spreads.any():
        shown.append(columns.COUNT_MEAN)
    elif yields.goal and yields.variables[:1] == ("yield_detections",):
        shown.append(columns.GOAL_COUNT)
    shown += [columns.SCHEDULED_COUNT, columns.OF_A_CALENDAR[0], columns.FLOWN_COUNT]
    return [*shown, columns.CHANCE_OF_GOAL, columns.FLOWN_CHANCE]


def _detail_columns(results: Results) -> list[Column]:
    """The columns of the table of details: the count's uncertainty, repeat detections and time."""
    shown = [columns.COUNT_INTERVAL, columns.COUNT_CHANCE_OF_ONE]
    if results.yields.has_spreads.any():
        shown += [columns.COUNT_MEDIAN, columns.COUNT_SIGMA, *columns.VARIANCE_SHARES]
    return [
        *shown,
        columns.COUNT_ERROR,
        *columns.HOW_OFTEN_SEEN,
        columns.DAYS_USED,
        columns.IMAGE_DAYS,
        columns.IMAGE_OVERHEAD_DAYS,
        *_if_any(results, columns.FOLLOW_UP_DAYS),
        columns.SPECTRUM_DAYS,
        columns.FIRST_SPECTRUM_DAYS,
        *_of_steps(results, columns.STEP_DAYS),
        *columns.OF_A_CALENDAR[1:],
        columns.OPTIMALITY_GAP,
        columns.SAMPLING_ERROR,
    ]


def _if_any(results: Results, column: Column) -> list[Column]:
    """A list of ``column`` if it is above 0 in any scenario, and otherwise an empty list."""
    return [column] if any(row.get(column.name, 0) > 0 for row in results.rows.values()) else []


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
