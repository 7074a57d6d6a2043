"""Arrange results like the paper's table: some swept keys across, the others down."""

import math
import re
from collections.abc import Callable
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

from depthsearch.report.captions import setting_text, settings_text
from depthsearch.report.figure_list import panel_keys
from depthsearch.report.tables.results import Results, region_column
from depthsearch.report.yields import Yields
from depthsearch.stages.distribution import POISSON_ONLY, SOURCES

MAX_GROUPS = 100
_MAX_COLUMNS = 8

Row = dict[str, Any]
Lines = dict[str, Callable[[Row], str]]


class Block(NamedTuple):
    """A table as text."""

    title: str
    headings: list[list[str]]
    """For each column, its heading at each level."""
    groups: list[tuple[str, dict[str, list[str]]]]
    """Each group's name, and the cells of each of its lines."""


def arrange(results: Results) -> tuple[list[Block], list[str]]:
    """The tables, the main one first, and the notes that go under them."""
    axes = results.axes
    across = panel_keys({key: len(labels) for key, labels in axes.items()}, _MAX_COLUMNS)
    columns = _combinations(axes, across)
    groups = _combinations(axes, [key for key in axes if key not in across])
    headings = [[setting_text(*item) for item in column.items()] or ["Value"] for column in columns]

    def block(title: str, lines: Lines) -> Block:
        body = []
        for group in islice(groups, MAX_GROUPS):
            rows = [results.row(group | column) for column in columns]
            cells = {name: [cell(row) for row in rows] for name, cell in lines.items()}
            name = settings_text(group)
            body.append((name, {line: row for line, row in cells.items() if any(row)}))
        return Block(title, headings, [(name, cells) for name, cells in body if cells])

    totals, uncertainty = lines_of(results)
    blocks = [block("Results", totals), block("Uncertainty and time", uncertainty)]
    for region in results.regions:
        blocks.append(block(f"Uncertainty in {region}", _of_region(region)))
    blocks = [each for each in blocks if each.groups]

    notes = short_notes(results)
    if len(groups) > MAX_GROUPS:
        notes.insert(0, f"Only the first {MAX_GROUPS} groups are shown; table.csv has all.")
    return blocks, notes


def lines_of(results: Results) -> tuple[Lines, Lines]:
    """The lines of the totals, and those of their uncertainty and time."""
    totals: Lines = {
        "Total spectra": _column("total_spectra"),
        "Total detections": _column("total_detections"),
        "Converged detections": _column("converged_detections"),
        "Total targets": _column("total_targets", "d"),
        "Total visits": _column("total_visits", "d"),
        "Targets without rates": lambda row: str(row["uncounted_targets"] or ""),
    }
    for region in results.regions:
        totals[f"Detections in {region}"] = _column(region_column(region, "detections"))
    totals |= _frequency(str, "")
    for region in results.regions:
        totals |= _frequency(partial(region_column, region), f" in {region}")
    yields = results.yields
    if yields.has_spreads.any():
        totals[f"Mean {yields.name} with spreads"] = _column("count_mean")
    elif yields.goal and yields.name.startswith("detections in"):
        totals[f"D{yields.name[1:]}"] = _column("goal_count")
    if yields.goal:
        chance = f"Chance of {yields.goal:g} or more {yields.name} ({yields.coverage})"
        totals[chance] = _chance("chance_of_goal")
    return totals, _of_count(yields) | {
        "Days used": _column("days_used", ".1f"),
        "Days on spectra": _column("spectrum_days", ".1f"),
        "Optimality gap": _column("optimality_gap", ".2%"),
        "Sampling error": _column("sampling_error", ".2%"),
    }


def _frequency(column: Callable[[str], str], where: str) -> Lines:
    def interval(row: Row) -> str:
        low, high = (_column(column(f"frequency_{end}"), ".3g")(row) for end in ("low", "high"))
        return low and f"{low} to {high}"

    return {
        f"Effective stars{where}": _column(column("effective_stars")),
        f"Planets found{where}": _column(column("planets_found"), ".0f"),
        f"Planets per star{where}": _column(column("frequency"), ".3g"),
        f"Central 68%{where}": interval,
        f"95% upper limit{where}": _column(column("frequency_limit"), ".3g"),
    }


def _chance(name: str) -> Callable[[Row], str]:
    cell = _column(name, ".1%")
    return lambda row: "over 99.9%" if row.get(name, 0) > 0.999 else cell(row)


def short_notes(results: Results) -> list[str]:
    """Each note once. Of many that differ only in their numbers, the first stands for all."""
    alike: dict[str, list[str]] = {}
    for note in results.notes:
        alike.setdefault(note if ": " in note else re.sub(r"\d[\d.,]*", "", note), []).append(note)
    notes, size = [], len(results.rows)
    for group in alike.values():
        if len(group) > 3:
            count = sum(map(results.notes.__getitem__, group))
            notes.append(f"{group[0]} (The first of {count:,} scenarios with such a note.)")
        else:
            for note in group:
                count = results.notes[note]
                notes.append(f"{note} ({count:,} of {size:,} scenarios)" if count < size else note)
    return notes


def _combinations(axes: dict[str, list[Any]], keys: list[str]) -> list[dict[str, Any]]:
    return [
        dict(zip(keys, labels, strict=True)) for labels in product(*map(axes.__getitem__, keys))
    ]


def _number(value: float) -> str:
    if value >= 100:
        return f"{value:.0f}"
    return f"{value:.2f}" if value == 0 or value >= 0.1 else f"{value:.2g}"


def rough(value: float) -> str:
    """Two digits, which are all that an error has."""
    return f"{float(f'{value:.2g}'):.10g}"


def _column(name: str, form: str = "") -> Callable[[Row], str]:
    """A column's value as text, which is empty where a scenario has none."""

    def cell(row: Row) -> str:
        if math.isnan(value := row.get(name, math.nan)):
            return ""
        return format(value, form) if form else _number(value)

    return cell


def _of_count(yields: Yields) -> Lines:
    """The uncertainty of the count that a goal refers to."""
    name, covers = yields.name, yields.coverage
    lines = {
        f"90% interval of {name} ({covers})": _interval("count_low", "count_high"),
        f"Chance of at least one ({covers})": _chance("count_chance_of_one"),
    }
    if yields.has_spreads.any():
        lines[f"Median {name}"] = _column("count_median", "d")
        lines["Standard deviation"] = lambda row: (
            rough(row["count_sigma"]) if "count_sigma" in row else ""
        )
        for source in SOURCES:
            title = f"Share of variance: {source.replace('poisson', 'Poisson')}"
            lines[title] = _column(f"variance_share_{source}", ".0%")
    return lines | {f"Error in {name} from occurrence rates": _error("count_error")}


def _of_region(region: str) -> Lines:
    column = partial(region_column, region)
    return {
        f"90% interval ({POISSON_ONLY})": _interval(column("poisson_low"), column("poisson_high")),
        f"Chance of at least one ({POISSON_ONLY})": _chance(column("chance_of_detection")),
        "Error from occurrence rates": _error(column("occurrence_error")),
    }


def _interval(low: str, high: str) -> Callable[[Row], str]:
    return lambda row: f"{row[low]} to {row[high]}" if low in row else ""


def _error(stem: str) -> Callable[[Row], str]:
    def cell(row: Row) -> str:
        if f"{stem}_minus" not in row:
            return ""
        if math.isnan(minus := row[f"{stem}_minus"]):
            return "not given"
        down, up = rough(minus), rough(row[f"{stem}_plus"])
        return f"±{up}" if down == up else f"−{down} +{up}"

    return cell
