"""Read a plan of visits: depthsearch's visits.csv, AYO's observations.csv, or a table like them.

A visits.csv from a sweep holds a plan for each scenario, in rows that start with the values of the
swept keys. `read_plan` keeps the rows that match the scenario being run.
"""

import re
from collections.abc import Container, Iterable
from functools import partial
from itertools import compress, takewhile
from typing import NamedTuple

import numpy as np

from depthsearch.config.values import as_source, describe, is_number
from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.tables.cell_values import parse_date, to_iso_order
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.method.readers.stars.names import read_names
from depthsearch.method.readers.stars.quantities import NAME
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.scenario import Scenario

MAX_VISITS = 100
"""The most visits to one star that a plan may list. It bounds the memory that scoring takes."""
VISIT_COLUMNS = ("star", "visit", "day", "integration_days")
"""The headings of visits.csv that follow those of the swept keys."""
_DAY = Quantity(
    "day",
    "day:days days:days visit_dt dt date time epoch mjd:days jd:days obs_date date_obs start",
    {"days": (0, 1e7)},
    ("days", "years"),
    possible=(-1e7, 1e7),
    typical=lambda days: np.abs(days).max(),
)
_INTEGRATION = Quantity(
    "integration",
    "integration integration_time int_time t_int exposure exposure_time exp_time",
    {"days": (1e-5, 100)},
    ("days", "h", "s"),
    possible=(1e-9, 1e5),
)
_WAVELENGTH = Quantity(
    "wavelength",
    "visit_wavelength wavelength detection_wavelength lambda",
    {"nm": (200, 5000)},
    ("nm", "um"),
    possible=(1e-9, 1e9),
)
_SAME_BAND_NM = 0.5
"""Wavelengths that differ by no more than this are taken to be the same band."""


class ListedVisits(NamedTuple):
    """The rows of a plan's file that belong to one scenario, with one value for each visit."""

    star: list[str]
    """The name of the visited star, as the file spells it."""
    day: Floats
    """The time of the visit, in days from any origin."""
    integration_days: Floats
    """The integration time, without overheads."""
    wavelength_nm: Floats
    """The wavelength of the visit; NaN where the file gives none."""
    notes: list[Note]
    """Notes on how the file was read."""
    labels: set[str]
    """The swept keys whose values chose these rows from among several different plans."""

    @property
    def wavelengths(self) -> list[float]:
        """The distinct wavelengths that the plan lists, in nm and in rising order."""
        return sorted(set(self.wavelength_nm[np.isfinite(self.wavelength_nm)].tolist()))


def wavelength_column(swept: Container[str]) -> str:
    """Return the heading of the wavelengths in visits.csv, given the names of the swept keys.

    If the key `wavelength_nm` is swept, its column already has that heading.
    """
    return "visit_wavelength_nm" if "wavelength_nm" in swept else "wavelength_nm"


def read_plan(scenario: Scenario) -> ListedVisits:
    """Read the scenario's visits from the file that the key `plan` names."""
    table = Table.open(as_source(scenario["plan"]), [NAME, _DAY, _INTEGRATION, _WAVELENGTH])
    return table.read_by(partial(_read_visits, scenario=scenario))


def _read_visits(table: Table, scenario: Scenario) -> ListedVisits:
    """Read and check the visits in an open table, and keep the scenario's rows."""
    survey = scenario.survey
    aliases = read_names(table, table.find_all(NAME)[:1])
    day = _read_days(table, table.require(_DAY))
    column = table.require(_INTEGRATION)
    integration_days = measure(table, column).values
    if column and table.has("starID", "Visit dt (years)", "Exp Time (days)"):
        table.note(
            "AYO's exposure times include the overheads, which are subtracted.",
            "overheads_subtracted",
        )
        integration_days = (integration_days - survey.overhead_days) / survey.overhead_factor
        table.refuse(
            integration_days <= 0, column, f"over overhead_days, which is {survey.overhead_days:g}"
        )
    rows, labels = _rows_for_scenario(scenario, table)
    wavelength = measure(table, _find_wavelength_column(table, scenario), gaps=True).values.round(6)
    table.stop_if_wrong()
    # Remove the apostrophe that visits.csv puts before a name that a spreadsheet would take as a
    # formula.
    names = [re.sub(r"^'(?=[-=+@])", "", aliases[row][0]) for row in np.flatnonzero(rows)]
    if np.unique(names, return_counts=True)[1].max() > MAX_VISITS:
        table.problem(f"a star has more than the limit of {MAX_VISITS} visits")
    table.stop_if_wrong()
    visits = ListedVisits(
        names, day[rows], integration_days[rows], wavelength[rows], table.notes, labels
    )
    if {"visit", "start"} <= set(table.cells.headings):
        numbers = table.cells.column(table.cells.headings.index("visit"))
        return _with_pieces_joined(visits, list(compress(numbers, rows)))
    return visits


def _with_pieces_joined(pieces: ListedVisits, visit_numbers: list[str]) -> ListedVisits:
    """Join the rows of a schedule that are pieces of one visit, which starts with the first.

    ``visit_numbers`` gives each row's number among its star's visits.
    """
    labels = [f"{number} {star}" for number, star in zip(visit_numbers, pieces.star, strict=True)]
    _, first_rows, visit = np.unique(labels, return_index=True, return_inverse=True)
    day = np.full(first_rows.size, np.inf)
    np.minimum.at(day, visit, pieces.day)
    return pieces._replace(
        star=[pieces.star[row] for row in first_rows],
        day=day,
        integration_days=sum_by_group(visit, pieces.integration_days, first_rows.size),
        wavelength_nm=pieces.wavelength_nm[first_rows],
    )


def _read_days(table: Table, column: TableColumn | None) -> Floats:
    """Return each visit's time in days, from a column of numbers or of calendar dates.

    Calendar dates are counted from the earliest one, and numbers keep their own origin. If
    ``column`` is None, because the table lacks it, every time is NaN.
    """
    texts = to_iso_order(table.texts(column)) if column else []
    dates = list(map(parse_date, texts))
    if not (
        column and (any(dates) or any(re.match(r"\d+[-/.]\d+[-/.]\d", text) for text in texts))
    ):
        return measure(table, column).values
    days = np.array(dates, dtype=float)
    table.refuse(np.isnan(days), column, "a clear date, such as 2031-02-10")
    table.stop_if_wrong()
    table.record(column, f"as dates over {np.nanmax(days) - np.nanmin(days):.4g} days")
    return days - np.nanmin(days)


def _find_wavelength_column(table: Table, scenario: Scenario) -> TableColumn | None:
    """Return the column of the visits' wavelengths, or None if there is none to use.

    Any usual heading serves if `detection_bands` is set or the user has named the column. Otherwise
    only the heading that visits.csv uses sets the wavelength.
    """
    swept = _swept_keys(table)
    columns = [
        column for column in table.find_all(_WAVELENGTH) if table.heading(column) not in swept
    ]
    if scenario.instrument.detection_bands or _WAVELENGTH.key in table.source.columns:
        return table.choose(columns)
    return table.choose(
        [column for column in columns if table.heading(column) == wavelength_column(swept)]
    )


def wavelengths_by_star(visits: ListedVisits, stars: Stars, scenario: Scenario) -> Floats:
    """Return the wavelength, in nm, at which each of ``stars`` is imaged.

    The plan's value comes first. With `detection_bands`, the catalogue's comes next, and NaN leaves
    the band to be chosen. Without, the key `wavelength_nm` does. Raises an `InputError` if a star
    has visits in two bands, or a wavelength that is not among `detection_bands`.
    """
    file = as_source(scenario["plan"]).path
    bands = scenario.instrument.detection_bands
    listed = np.full(len(stars), np.nan)
    for name, wavelength in zip(visits.star, visits.wavelength_nm, strict=True):
        if stars.has(name) and np.isfinite(wavelength):
            star = stars.find(name, "plan")
            if abs(listed[star] - wavelength) > _SAME_BAND_NM:
                raise InputError(
                    f"{file}: '{name}' has visits at {listed[star]:g} and at {wavelength:g} nm. "
                    "All the visits to a star must be in one band."
                )
            listed[star] = wavelength
    if not bands:
        return np.where(np.isnan(listed), scenario.instrument.wavelength_nm, listed)
    wavelengths = np.where(np.isnan(listed), stars.wavelength_nm, listed)
    offset_nm = np.abs(np.subtract.outer(wavelengths, bands.wavelength_nm)).min(axis=1)
    if (unmatched := np.flatnonzero(offset_nm > _SAME_BAND_NM)).size:
        star = unmatched[0]
        source = as_source(scenario.stars.catalog).path if np.isnan(listed[star]) else file
        raise InputError(
            f"{source}: '{stars.name[star]}' is imaged at {wavelengths[star]:g} nm, which is none "
            f"of detection_bands ({abridge(map(describe, bands.wavelength_nm), 20)})"
        )
    return wavelengths


def _swept_keys(table: Table) -> list[str]:
    """Return the headings of the leading columns that label a sweep's plans, as in visits.csv.

    A file without the column `visit` counts as a sweep only if it lists a star twice on one day,
    which a single plan cannot do.
    """
    headings = table.cells.headings
    star_column = headings.index("star") if "star" in headings else 0
    if tuple(headings[star_column : star_column + len(VISIT_COLUMNS)]) == VISIT_COLUMNS:
        # A leading column that is not a key may hold the labels of a sweep's named designs.
        designs = [index for index in range(star_column) if headings[index] not in KEYS]
        if not designs or _has_repeated_rows(table, range(star_column, star_column + 3)):
            _refuse_several_designs(table, designs, star_column)
            return headings[:star_column]
    if tuple(headings[star_column : star_column + 2]) == ("star", "visit") and "start" in headings:
        return _swept_keys_of_schedule(table, star_column)
    keys = list(takewhile(KEYS.__contains__, headings))
    start = len(keys)
    if headings[start : start + 3] != ["star", "day", "integration_days"]:
        return []
    return keys if _has_repeated_rows(table, range(start, start + 2)) else []


def _swept_keys_of_schedule(table: Table, star_column: int) -> list[str]:
    """Return the headings of the keys that label a sweep's schedules, as in schedule.csv."""
    headings = table.cells.headings[:star_column]
    for index, heading in enumerate(headings):
        labels = dict.fromkeys(table.cells.column(index))
        if heading not in KEYS and 1 < len(labels) < len(table):
            table.problem(
                f"it has a schedule for each {heading}: {abridge(labels)}. Keep one design's rows."
            )
    return headings


def _has_repeated_rows(table: Table, columns: Iterable[int]) -> bool:
    """Return whether any two rows agree in all the ``columns``, which are given by index."""
    return len(set(zip(*map(table.cells.column, columns), strict=True))) < len(table)


def _refuse_several_designs(table: Table, designs: list[int], star_column: int) -> None:
    """Record a problem if the file has a plan for each of several named designs.

    A scenario does not know its design's label, and so cannot choose rows by it. ``designs`` are
    the indices of the columns that may hold such labels.
    """
    for column in designs:
        other_columns = [index for index in range(star_column + 3) if index != column]
        labels = dict.fromkeys(table.cells.column(column))
        if len(labels) > 1 and _has_repeated_rows(table, other_columns):
            table.problem(
                f"it has a plan for each {table.cells.headings[column]}: {abridge(labels)}. "
                "Keep one design's rows, or give each design its own `plan`."
            )


def _rows_for_scenario(scenario: Scenario, table: Table) -> tuple[Bools, set[str]]:
    """Return a mask of this scenario's rows, and the swept keys that decided which rows.

    A key decides if the plans differ between its values; the scenario's value must then be in the
    file. For any other key, the first value serves if none matches.
    """
    headings = table.cells.headings
    rows = np.ones(len(table), dtype=bool)
    swept = _swept_keys(table)
    deciding_keys = set()
    chosen = []
    for heading in headings:
        if heading in KEYS and heading not in (*swept, "wavelength_nm"):
            table.note(
                f"column '{heading}' is named like a key, but sets nothing and drops no visit.",
                "column_sets_no_key",
            )
    cells = np.array([table.cells.column(index) for index in range(len(headings))]).T
    for column, key in enumerate(swept):
        if key not in KEYS:
            continue
        labels = list(dict.fromkeys(cells[rows, column]))
        scenario_label = describe(scenario[key])
        other_cells = np.delete(cells, column, axis=1)
        plans = [other_cells[rows & (cells[:, column] == label)] for label in labels]
        matching = [label for label in labels if _is_label_of(label, scenario_label)]
        if not all(np.array_equal(plan, plans[0]) for plan in plans):
            deciding_keys.add(key)
            if not matching:
                table.problem(
                    f"it has plans for {key} = {abridge(labels)}, and none for {scenario_label}"
                )
        label = (matching or labels)[0]
        rows &= cells[:, column] == label
        chosen.append(f"{key} = {label}")
    if left_out := int(np.sum(~rows)):
        table.note(
            f"it holds a sweep's plans. The plan for {', '.join(chosen)} is scored, which leaves "
            f"out {counted(left_out, 'row')} of {len(table):,}.",
            "one_plan_of_a_sweep",
        )
    return rows, deciding_keys


def _is_label_of(cell: str, described: str) -> bool:
    """Return whether a cell holds a key's value, given as the text that `describe` makes of it."""
    if is_number(cell):
        return describe(float(cell)) == described
    return cell.lstrip("'") == described
