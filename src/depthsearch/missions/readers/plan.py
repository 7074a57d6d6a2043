"""A list of visits to score: our own visits.csv, AYO's observations.csv, or any table like them."""

import re
from collections.abc import Container, Iterable
from functools import partial
from itertools import takewhile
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
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.scenario import Scenario

MAX_VISITS = 100
VISIT_COLUMNS = ("star", "visit", "day", "integration_days")
"""The columns of our own visits.csv, after those of the swept keys."""
_DAY = Quantity(
    "day",
    "day:days days:days visit_dt dt date time epoch mjd:days jd:days obs_date date_obs",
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


class ListedVisits(NamedTuple):
    star: list[str]
    day: Floats
    integration_days: Floats
    wavelength_nm: Floats
    """NaN where the plan gives none."""
    notes: list[str]
    labels: set[str]
    """The keys that chose these visits from among several plans."""

    @property
    def wavelengths(self) -> list[float]:
        return sorted(set(self.wavelength_nm[np.isfinite(self.wavelength_nm)].tolist()))


def wavelength_column(swept: Container[str]) -> str:
    """What visits.csv calls each star's wavelength. A swept key may have taken the plain name."""
    return "visit_wavelength_nm" if "wavelength_nm" in swept else "wavelength_nm"


def read_plan(scenario: Scenario) -> ListedVisits:
    table = Table.open(as_source(scenario["plan"]), [NAME, _DAY, _INTEGRATION, _WAVELENGTH])
    return table.read_by(partial(_read, scenario=scenario))


def _read(table: Table, scenario: Scenario) -> ListedVisits:
    survey = scenario.survey
    aliases = read_names(table, table.find_all(NAME)[:1])
    day = _days(table, table.require(_DAY))
    column = table.require(_INTEGRATION)
    time = measure(table, column).values
    if column and table.has("starID", "Visit dt (years)", "Exp Time (days)"):
        table.note("AYO's exposure times include the overheads, which are taken off.")
        time = (time - survey.overhead_days) / survey.overhead_factor
        table.refuse(time <= 0, column, f"over overhead_days, which is {survey.overhead_days:g}")
    rows, labels = _rows_of(scenario, table)
    wavelength = measure(table, _wavelengths_in(table, scenario), gaps=True).values.round(6)
    table.stop_if_wrong()
    # Our CSV guards text that a spreadsheet would take as a formula.
    names = [re.sub(r"^'(?=[-=+@])", "", aliases[row][0]) for row in np.flatnonzero(rows)]
    if np.unique(names, return_counts=True)[1].max() > MAX_VISITS:
        table.problem(f"a star has more than the limit of {MAX_VISITS} visits")
    table.stop_if_wrong()
    return ListedVisits(names, day[rows], time[rows], wavelength[rows], table.notes, labels)


def _days(table: Table, column: TableColumn | None) -> Floats:
    """Numbers in a unit of time, or dates."""
    texts = to_iso_order(table.texts(column)) if column else []
    dates = list(map(parse_date, texts))
    if not (column and (any(dates) or any(re.match(r"\d+[-/.]\d+[-/.]\d", t) for t in texts))):
        return measure(table, column).values
    days = np.array(dates, dtype=float)
    table.refuse(np.isnan(days), column, "a clear date, such as 2031-02-10")
    table.stop_if_wrong()
    table.record(column, f"as dates over {np.nanmax(days) - np.nanmin(days):.4g} days")
    return days - np.nanmin(days)


def _wavelengths_in(table: Table, scenario: Scenario) -> TableColumn | None:
    """Without `detection_bands`, only a column of our own name sets the wavelength."""
    swept = _swept_keys(table)
    columns = [each for each in table.find_all(_WAVELENGTH) if table.heading(each) not in swept]
    if scenario.instrument.detection_bands or _WAVELENGTH.key in table.source.columns:
        return table.choose(columns)
    return table.choose([c for c in columns if table.heading(c) == wavelength_column(swept)])


def wavelengths_by_star(visits: ListedVisits, stars: Stars, scenario: Scenario) -> Floats:
    """Each star's wavelength, from the plan or else the catalogue. NaN leaves it to be chosen."""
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
    found = np.where(np.isnan(listed), stars.wavelength_nm, listed)
    gaps = np.abs(np.subtract.outer(found, bands.wavelength_nm)).min(axis=1)
    if (astray := np.flatnonzero(gaps > _SAME_BAND_NM)).size:
        star = astray[0]
        where = as_source(scenario.stars.catalog).path if np.isnan(listed[star]) else file
        raise InputError(
            f"{where}: '{stars.name[star]}' is imaged at {found[star]:g} nm, which is none of "
            f"detection_bands ({abridge(map(describe, bands.wavelength_nm), 20)})"
        )
    return found


def _swept_keys(table: Table) -> list[str]:
    """The keys that lead a file, if it is laid out like our visits.csv.

    Without the column `visit`, it must show itself to be several plans: one cannot visit a star
    twice on one day.
    """
    headings = table.cells.headings
    end = headings.index("star") if "star" in headings else 0
    if tuple(headings[end : end + len(VISIT_COLUMNS)]) == VISIT_COLUMNS:
        designs = [at for at in range(end) if headings[at] not in KEYS]
        if not designs or _repeats_visits(table, range(end, end + 3)):
            _refuse_several_designs(table, designs, end)
            return headings[:end]
    keys = list(takewhile(KEYS.__contains__, headings))
    start = len(keys)
    if headings[start : start + 3] != ["star", "day", "integration_days"]:
        return []
    return keys if _repeats_visits(table, range(start, start + 2)) else []


def _repeats_visits(table: Table, places: Iterable[int]) -> bool:
    """Whether two rows agree in all of some columns."""
    return len(set(zip(*map(table.cells.column, places), strict=True))) < len(table)


def _refuse_several_designs(table: Table, designs: list[int], star: int) -> None:
    """A scenario does not know its design's label, and so cannot choose rows by it."""
    for place in designs:
        others = [at for at in range(star + 3) if at != place]
        labels = dict.fromkeys(table.cells.column(place))
        if len(labels) > 1 and _repeats_visits(table, others):
            table.problem(
                f"it has a plan for each {table.cells.headings[place]}: {abridge(labels)}. "
                "Keep the rows of one, or give each design its own `plan`."
            )


def _rows_of(scenario: Scenario, table: Table) -> tuple[Bools, set[str]]:
    """The rows for this scenario's values of the swept keys, and the keys whose plans differ."""
    headings = table.cells.headings
    rows = np.ones(len(table), dtype=bool)
    swept = _swept_keys(table)
    deciding = set()
    chosen = []
    for heading in headings:
        if heading in KEYS and heading not in (*swept, "wavelength_nm"):
            table.note(
                f"column '{heading}' is named like a key, but sets nothing and drops no visit."
            )
    cells = np.array([table.cells.column(at) for at in range(len(headings))]).T
    for place, key in enumerate(swept):
        if key not in KEYS:
            continue
        labels = list(dict.fromkeys(cells[rows, place]))
        ours = describe(scenario[key])
        others = np.delete(cells, place, axis=1)
        plans = [others[rows & (cells[:, place] == label)] for label in labels]
        matching = [label for label in labels if _is_label_of(label, ours)]
        if not all(np.array_equal(plan, plans[0]) for plan in plans):
            deciding.add(key)
            if not matching:
                table.problem(f"it has plans for {key} = {abridge(labels)}, and none for {ours}")
        label = (matching or labels)[0]
        rows &= cells[:, place] == label
        chosen.append(f"{key} = {label}")
    if left_out := int(np.sum(~rows)):
        table.note(
            f"it holds a sweep's plans. That for {', '.join(chosen)} is scored, which leaves out "
            f"{counted(left_out, 'row')} of {len(table):,}."
        )
    return rows, deciding


def _is_label_of(cell: str, described: str) -> bool:
    if is_number(cell):
        return describe(float(cell)) == described
    return cell.lstrip("'") == described
