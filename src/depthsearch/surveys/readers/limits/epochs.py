"""The epochs of a table of limits: which rows belong to each, and its date."""

from collections.abc import Sequence

import numpy as np

from depthsearch.config.values import is_number
from depthsearch.io.tables.advice import Remedy
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.dates import DATE_EXAMPLES, day_of, in_iso_order
from depthsearch.io.tables.measure import unit_of
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import squash
from depthsearch.method.readers import curves
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats, Ints

EPOCH = Quantity(
    "epoch",
    "epoch date obs_date date_obs night mjd:days jd:days visit obs_id mjd_obs:days year:years",
    {"days": (0, 1e7)},
)
ADVICE = (
    f"Give each a date such as {DATE_EXAMPLES}: in a column `epoch`, as {{epoch}} in the path, or "
    "as a map's DATE-OBS."
)
_ONLY_LABELS = ("night", "visit", "obsid")
_MOST_YEARS = 100  # a greater number with no unit could be days


def read_days(table: Table) -> tuple[Floats, tuple[Remedy, ...]]:
    """Each row's date, from the first column that holds dates; else NaN, and what might help."""
    remedies: tuple[Remedy, ...] = ()
    for column in sorted(table.find_all(EPOCH), key=lambda each: not day_of(table.texts(each)[0])):
        labels, places = np.unique(table.texts(column), return_inverse=True)
        unit = unit_of(table, column)
        days = days_of(labels.tolist(), unit.scale if unit else None, _may_be_years(table, column))
        if np.isfinite(days).any():
            return days[places], ()
        if all(map(is_number, labels)):
            remedies = (Remedy("units", EPOCH.key, "years"),)
    return np.full(len(table), np.nan), remedies


def days_of(labels: Sequence[str], unit: float | None = None, may_be_years: bool = True) -> Floats:
    """Dates, or times in a known unit. Small numbers are years, unless they only count epochs."""
    numbers = np.array(
        [float(t) if is_number(t) else np.nan for t in np.char.replace(labels, ",", ".")]
    )
    if unit and np.isfinite(numbers).any():
        return numbers * unit
    days = np.array(list(map(day_of, in_iso_order(labels))), dtype=float)
    if np.isfinite(days).any() or not np.all(np.abs(numbers) < _MOST_YEARS):
        return days
    known = np.unique(numbers)
    are_counted = known[0] in (0, 1) and np.all(np.diff(known) == 1)
    return numbers * DAYS_PER_YEAR if may_be_years and not are_counted else days


def _may_be_years(table: Table, column: Column) -> bool:
    return squash(table.heading(column)) not in _ONLY_LABELS


def split_epochs(separation: Floats, limit: Floats, epochs: np.ndarray, rows: Ints) -> list[Ints]:
    """One star's rows, split by the epoch column, or else where a second curve plainly starts."""
    labels = np.unique(epochs[rows])
    if 1 < labels.size < rows.size:
        return [rows[epochs[rows] == label] for label in labels]

    def roughness(some: Ints) -> float:
        ordered = some[np.argsort(separation[some])]
        return float(np.nansum(np.abs(np.diff(np.log(limit[ordered])))))

    runs = np.split(rows, np.flatnonzero(np.diff(separation[rows]) < 0) + 1)
    clash = curves.clashes(separation, limit, rows).size
    is_zigzag = roughness(rows) > 1.2 * sum(map(roughness, runs))
    return runs if min(map(len, runs)) > 1 and (clash or is_zigzag) else [rows]
