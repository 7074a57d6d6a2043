"""A list of visits to score: our own visits.csv, AYO's observations.csv, or any table like them."""

import re
from typing import NamedTuple

import numpy as np

from depthsearch.config.keys import KEYS
from depthsearch.config.scenario import Scenario
from depthsearch.config.sweep import describe
from depthsearch.config.values import as_source, is_number
from depthsearch.errors import abridge
from depthsearch.inputs.stars.names import read_names
from depthsearch.inputs.stars.quantities import NAME
from depthsearch.kernels.units import Bools, Floats
from depthsearch.tables.columns import Quantity
from depthsearch.tables.measure import measure
from depthsearch.tables.table import Column, Table

MAX_VISITS = 100
_DAY = Quantity(
    "day",
    "day:days days:days visit_dt dt date time epoch mjd:days",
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


class ListedVisits(NamedTuple):
    star: list[str]
    day: Floats
    integration_days: Floats
    notes: list[str]


def read_plan(scenario: Scenario) -> ListedVisits:
    survey = scenario.survey
    table = Table.open(as_source(scenario["plan"]), [NAME, _DAY, _INTEGRATION])
    aliases = read_names(table, table.find_all(NAME)[:1])
    day, column = measure(table, table.require(_DAY)).values, table.require(_INTEGRATION)
    time = measure(table, column).values
    if column and table.has("starID", "Visit dt (years)", "Exp Time (days)"):
        table.note("AYO's exposure times include the overheads, which are taken off.")
        time = (time - survey.overhead_days) / survey.overhead_factor
        table.refuse(time <= 0, column, f"over overhead_days, which is {survey.overhead_days:g}")
    rows = _rows_of(scenario, table)
    table.stop_if_wrong()
    # Our CSV guards text that a spreadsheet would take as a formula.
    names = [re.sub(r"^'(?=[-=+@])", "", aliases[row][0]) for row in np.flatnonzero(rows)]
    if np.unique(names, return_counts=True)[1].max() > MAX_VISITS:
        table.problem(f"a star has more than the limit of {MAX_VISITS} visits")
    table.stop_if_wrong()
    return ListedVisits(names, day[rows], time[rows], table.notes)


def _rows_of(scenario: Scenario, table: Table) -> Bools:
    """Where the file holds a sweep's plans, the rows for this scenario's values of its keys."""
    headings, rows = table.cells.headings, np.ones(len(table), dtype=bool)
    cells = {heading: np.array(table.cells.column(at)) for at, heading in enumerate(headings)}
    for key in filter(KEYS.__contains__, headings):
        labels, ours = list(dict.fromkeys(cells[key][rows])), describe(scenario[key])
        match = [t for t in labels if ours in (t.lstrip("'"), is_number(t) and describe(float(t)))]
        others = np.array([cells[heading] for heading in headings if heading != key]).T
        plans = [others[rows & (cells[key] == label)] for label in labels]
        if not match and not all(np.array_equal(plan, plans[0]) for plan in plans):
            table.problem(f"it has plans for {key} = {abridge(labels)}, and none for {ours}")
        label = (match or labels)[0]
        rows &= cells[key] == label
        if len(labels) > 1 or not match:
            table.record(Column(Quantity(key, key), headings.index(key)), f"the rows for {label}")
    return rows
