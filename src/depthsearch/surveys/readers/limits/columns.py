"""The columns of a table of limits.

This finds the column that holds the limits, decides whether they are contrasts, apparent
magnitudes or masses, and sets aside the cells that mean "no data". It also reads the epochs' dates.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.config.values import is_number
from depthsearch.errors import counted
from depthsearch.io.tables.advice import Remedy
from depthsearch.io.tables.cell_values import parse_epoch, to_iso_order
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import is_plausible, unit_of
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.method.readers import curves
from depthsearch.numerics.units import DAYS_PER_YEAR, Bools, Floats
from depthsearch.surveys.keys import LimitsFile

SEPARATION = replace(
    curves.SEPARATION,
    names=f"{curves.SEPARATION.names} projected_separation proj_sep au:au pixel:pixel pix:pixel",
    plausible=curves.SEPARATION.plausible | {"au": (0.1, 1e5), "pixel": (2, 1e4)},
    aside=" Limits may also be in `au`, or in `pixel` with `pixel_scale_mas`.",
)
"""The column of separation from the star: an angle, or else in AU or in pixels."""
CONTRAST = replace(
    curves.contrast_quantity("contrast core_contrast contr flux_ratio limit"),
    aside=" But the planet's own magnitudes, and not differences, are in `apparent_mag`.",
)
"""A column of limits as planet-to-star flux ratios, or as differences in magnitude."""
APPARENT = Quantity(
    CONTRAST.key,
    "apparent_mag apparent_magnitude app_mag",
    {"apparent_mag": (3, 35), "mag": (3, 35)},
    ("apparent_mag",),
    "apparent_mag",
    possible=(-5, 100),
    zero_is_blank=True,
    pattern="apparent|appmag|magapp",
)
"""A column of limits as the planet's own apparent magnitude. Its key is also `contrast`."""
MASS = Quantity(
    "mass",
    "mass_limit mlim mass_lim limiting_mass mass min_mass",
    {"mjup": (0.01, 300)},
    ("mjup", "msun", "mearth"),
    possible=(0, 1e5),
    zero_is_blank=True,
)
"""A column of limits as the least planet mass that is detected."""
EPOCH = Quantity(
    "epoch",
    "epoch date obs_date date_obs night mjd:days jd:days visit obs_id mjd_obs:days year:years",
    {"days": (0, 1e7)},
)
"""The column that tells a star's epochs apart, by their dates or by any labels."""

_SAYS_DIFFERENCE = re.compile(r"contr|δ|delta|dmag|^dm|ratio|diff")
"""Words in a heading or unit which show that magnitudes are differences from the star's."""
_USUAL_SIGMA = 5
"""The confidence level, in σ, at which limits are usually given. Any other earns a warning."""
_LABEL_HEADINGS = ("night", "visit", "obsid")
"""Squashed headings of epochs whose small numbers are labels, and never years."""
_MAX_BARE_YEARS = 100
"""An epoch without a unit is taken as years only below this. A greater number could be days."""


# The limits.


def find_limit_column(table: Table, is_thermal: bool) -> TableColumn | None:
    """Return the column that holds the limits. Its quantity is `CONTRAST`, `APPARENT` or `MASS`.

    Masses are possible only if ``is_thermal``, when planets are seen by their own light.
    """
    if is_thermal and _holds_masses(table):
        return _find_mass_column(table)
    configured_unit = normalise_name(table.source.units.get(CONTRAST.key, ""))
    is_apparent = bool(re.match("apparent|appmag", configured_unit))
    is_unnamed = CONTRAST.key not in table.source.columns
    if is_unnamed and table.find_all(APPARENT) and (is_apparent or not table.find_all(CONTRAST)):
        column = table.find(APPARENT)
    else:
        column = curves.value_column(table, CONTRAST, separation=SEPARATION)
    if column and not configured_unit:
        is_apparent = bool(re.search(APPARENT.pattern or "", _heading_and_unit(table, column)))
    return column and TableColumn(APPARENT if is_apparent else CONTRAST, column.place)


def _heading_and_unit(table: Table, column: TableColumn) -> str:
    """Return a column's heading and unit as one squashed string, in which to look for words."""
    return normalise_name(table.heading(column) + table.cells.units[column.place])


def _holds_masses(table: Table) -> bool:
    """Return whether a table's limits are to be read as masses.

    Beside a column of contrasts, a column of masses counts only if the configuration names it.
    """
    if MASS.key in {*table.source.columns, *table.source.units}:
        return True
    masses = table.find_all(MASS)
    contrasts = table.find_all(CONTRAST)
    if masses and contrasts:
        table.note(
            f"its contrasts are used, and not the column '{table.heading(masses[0])}'.",
            code="mass_column_unused",
        )
    return bool(masses and not contrasts)


def _find_mass_column(table: Table) -> TableColumn | None:
    """Return the column of mass limits, where several headings may name a mass.

    Beside a plain mass, min_mass is only the end of its range, unless the plain mass is the star's.
    A star's mass is known by seldom changing from one row to the next.
    """
    columns = table.find_all(MASS)
    if len(columns) < 2:
        return curves.value_column(table, MASS, separation=SEPARATION)
    changes = [
        np.count_nonzero(np.diff(np.nan_to_num(table.any_numbers(column)))) for column in columns
    ]
    varying = [
        column for column, count in zip(columns, changes, strict=True) if 2 * count > max(changes)
    ]
    return table.choose(varying or columns)


def has_unclear_magnitudes(table: Table, column: TableColumn) -> bool:
    """Return whether limits are taken as Δmag, though nothing says that they are differences."""
    unit = unit_of(table, column)
    is_configured = CONTRAST.key in table.source.units
    is_stated = is_configured or _SAYS_DIFFERENCE.search(_heading_and_unit(table, column))
    return bool(unit and unit.form == "dmag" and not is_stated)


def blank_placeholders(table: Table, column: TableColumn) -> Bools:
    """Empty the cells that hold no real limit. Return a mask of those where nothing is seen.

    An infinite limit, or a contrast over 1, says that nothing is seen. A negative limit says that
    there are no data. Finite numbers are taken as such placeholders only if the others are
    plausible, since otherwise the unit may be at fault.
    """
    written = table.any_numbers(column)
    unit = unit_of(table, column)
    is_blind = np.isinf(written)
    is_missing = np.zeros(len(table), dtype=bool)
    if unit:
        has_number = np.isfinite(written) & (written != 0)
        values = unit.convert(np.where(has_number, written, np.nan))
        is_negative = values < 0
        is_too_bright = (values > 1) & (column.quantity is CONTRAST)
        others = values[has_number & ~is_negative & ~is_too_bright]
        if others.size > 1 and is_plausible(column.quantity, unit.base, others):
            is_blind = is_blind | is_too_bright
            is_missing = is_negative
    cells = table.cells.column(column.place)
    nan_count = sum("nan" in cells[row].casefold() for row in np.flatnonzero(np.isnan(written)))
    table.blank(column, is_blind | is_missing)
    if is_blind.any():
        rows = counted(int(is_blind.sum()), "row has", "rows have")
        table.note(
            f"{rows} an infinite limit or a contrast over 1, so nothing is seen there.",
            code="blind_rows",
        )
    if missing_count := int(is_missing.sum()) + nan_count:
        rows = counted(missing_count, "row has", "rows have")
        table.note(
            f"{rows} NaN or a negative limit, which stands for no data.", code="rows_without_limit"
        )
    return is_blind


def check_sigma(table: Table, column: TableColumn, source: LimitsFile) -> None:
    """Compare the key `sigma` with the confidence level that the file itself states, and warn."""
    if column.quantity is MASS:
        if source.sigma:
            table.problem("it holds masses, which cannot be scaled to another σ. Remove `sigma`.")
        return
    level = curves.sigma_in(table.heading(column))
    evidence = "as its heading says"
    has_percentiles = table.has("contrast_16") or table.has("contrast_84")
    if not level and table.has("contrast_50") and has_percentiles:
        level = 1
        evidence = "as in every table with TRAP's headings"
    statement = f"column '{table.heading(column)}' is at {level or 0:g}σ, {evidence}"
    if level and source.sigma and level != source.sigma:
        table.warn(f"{statement}, but `sigma` is {source.sigma:g}.", code="sigma_disagrees")
    elif level and level != _USUAL_SIGMA and not source.sigma:
        table.warn(
            f"{statement}, and is used without scaling. For limits at `snr`, give `limits` as a "
            f"mapping of `path` and `sigma: {level:g}`.",
            code="sigma_not_scaled",
        )


# The dates.


def read_days(table: Table) -> tuple[Floats, tuple[Remedy, ...]]:
    """Return each row's date in days, from the first column of epochs that holds dates.

    Without such a column the days are NaN, and the second result holds any change to the
    configuration that might give dates.
    """
    remedies: tuple[Remedy, ...] = ()
    # Try first the columns whose first cell is a date.
    columns = sorted(
        table.find_all(EPOCH), key=lambda column: not parse_epoch(table.texts(column)[0])
    )
    for column in columns:
        labels, label_index = np.unique(table.texts(column), return_inverse=True)
        unit = unit_of(table, column)
        may_be_years = normalise_name(table.heading(column)) not in _LABEL_HEADINGS
        days = parse_epochs(labels.tolist(), unit.scale if unit else None, may_be_years)
        if np.isfinite(days).any():
            return days[label_index], ()
        if all(map(is_number, labels)):
            remedies = (Remedy("units", EPOCH.key, "years"),)
    return np.full(len(table), np.nan), remedies


def parse_epochs(
    labels: Sequence[str], days_per_unit: float | None = None, may_be_years: bool = True
) -> Floats:
    """Convert the labels of epochs to days; NaN for a label that is neither a date nor a time.

    Numbers are times if their unit is known, by ``days_per_unit``. Without a unit, small numbers
    are years if ``may_be_years``, unless they only count the epochs from 0 or 1.
    """
    texts = np.char.replace(labels, ",", ".")
    numbers = np.array([float(text) if is_number(text) else np.nan for text in texts])
    if days_per_unit and np.isfinite(numbers).any():
        return numbers * days_per_unit
    days = np.array(list(map(parse_epoch, to_iso_order(labels))), dtype=float)
    if np.isfinite(days).any() or not np.all(np.abs(numbers) < _MAX_BARE_YEARS):
        return days
    distinct = np.unique(numbers)
    are_counted = distinct[0] in (0, 1) and np.all(np.diff(distinct) == 1)
    return numbers * DAYS_PER_YEAR if may_be_years and not are_counted else days
