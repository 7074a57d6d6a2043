"""Which column of a table holds the limits, what they are, and where they mean "no data"."""

import re
from dataclasses import replace

import numpy as np

from depthsearch.config.survey_values import LimitsFile
from depthsearch.errors import counted
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import is_plausible, unit_of
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import squash
from depthsearch.method.readers import curves
from depthsearch.numerics.units import Bools

SEPARATION = replace(
    curves.SEPARATION,
    names=f"{curves.SEPARATION.names} projected_separation proj_sep au:au pixel:pixel pix:pixel",
    plausible=curves.SEPARATION.plausible | {"au": (0.1, 1e5), "pixel": (2, 1e4)},
    aside=" Limits may also be in `au`, or in `pixel` with `pixel_scale_mas`.",
)
CONTRAST = replace(
    curves.contrast_quantity("contrast core_contrast contr flux_ratio limit"),
    aside=" But the planet's own magnitudes, and not differences, are in `apparent_mag`.",
)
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
MASS = Quantity(
    "mass",
    "mass_limit mlim mass_lim limiting_mass mass min_mass",
    {"mjup": (0.01, 300)},
    ("mjup", "msun", "mearth"),
    possible=(0, 1e5),
    zero_is_blank=True,
)
_SAYS_DIFFERENCE = re.compile(r"contr|δ|delta|dmag|^dm|ratio|diff")


def limit_column(table: Table, is_thermal: bool) -> Column | None:
    """Its quantity is CONTRAST, APPARENT or MASS."""
    if is_thermal and _holds_masses(table):
        return _mass_column(table)
    configured = squash(table.source.units.get(CONTRAST.key, ""))
    is_apparent = bool(re.match("apparent|appmag", configured))
    is_free = CONTRAST.key not in table.source.columns
    if is_free and table.find_all(APPARENT) and (is_apparent or not table.find_all(CONTRAST)):
        column = table.find(APPARENT)
    else:
        column = curves.value_column(table, CONTRAST, separation=SEPARATION)
    if column and not configured:
        is_apparent = bool(re.search(APPARENT.pattern or "", _said_of(table, column)))
    return column and Column(APPARENT if is_apparent else CONTRAST, column.place)


def _said_of(table: Table, column: Column) -> str:
    return squash(table.heading(column) + table.cells.units[column.place])


def _holds_masses(table: Table) -> bool:
    """Beside a contrast, a column of masses counts only if the configuration names it."""
    if MASS.key in {*table.source.columns, *table.source.units}:
        return True
    masses = table.find_all(MASS)
    contrasts = table.find_all(CONTRAST)
    if masses and contrasts:
        table.note(f"its contrasts are used, and not the column '{table.heading(masses[0])}'.")
    return bool(masses and not contrasts)


def _mass_column(table: Table) -> Column | None:
    """Beside a plain mass, min_mass is the end of its range; unless that mass is the star's."""
    columns = table.find_all(MASS)
    if len(columns) < 2:
        return curves.value_column(table, MASS, separation=SEPARATION)
    changes = [np.count_nonzero(np.diff(np.nan_to_num(table.any_numbers(c)))) for c in columns]
    return table.choose(
        [c for c, n in zip(columns, changes, strict=True) if 2 * n > max(changes)] or columns
    )


def is_unclear(table: Table, column: Column) -> bool:
    """Whether it is in magnitudes, and nothing says that those are differences."""
    unit = unit_of(table, column)
    is_said = CONTRAST.key in table.source.units or _SAYS_DIFFERENCE.search(_said_of(table, column))
    return bool(unit and unit.form == "dmag" and not is_said)


def set_aside_marks(table: Table, column: Column) -> Bools:
    """Empty the cells that hold no limit, and give those of them that say that nothing is seen.

    Numbers are taken as marks only among plausible ones, since else the unit may be at fault.
    """
    written = table.any_numbers(column)
    unit = unit_of(table, column)
    is_blind = np.isinf(written)
    is_void = np.zeros(len(table), dtype=bool)
    if unit:
        is_number = np.isfinite(written) & (written != 0)
        values = unit.convert(np.where(is_number, written, np.nan))
        negative = values < 0
        too_bright = (values > 1) & (column.quantity is CONTRAST)
        rest = values[is_number & ~negative & ~too_bright]
        if rest.size > 1 and is_plausible(column.quantity, unit.base, rest):
            is_blind, is_void = is_blind | too_bright, negative
    cells = table.cells.column(column.place)
    nans = sum("nan" in cells[row].casefold() for row in np.flatnonzero(np.isnan(written)))
    table.blank(column, is_blind | is_void)
    if is_blind.any():
        rows = counted(int(is_blind.sum()), "row has", "rows have")
        table.note(f"{rows} an infinite limit or a contrast over 1, so nothing is seen there.")
    if void := int(is_void.sum()) + nans:
        table.note(f"{counted(void, 'row has', 'rows have')} NaN or a negative limit, and no data.")
    return is_blind


def check_level(table: Table, column: Column, source: LimitsFile) -> None:
    """Compare `sigma` with the level that the file itself states."""
    if column.quantity is MASS:
        if source.sigma:
            table.problem("it holds masses, which cannot be scaled to another σ. Remove `sigma`.")
        return
    level = curves.sigma_in(table.heading(column))
    why = "as its heading says"
    if (
        not level
        and table.has("contrast_50")
        and (table.has("contrast_16") or table.has("contrast_84"))
    ):
        level = 1
        why = "as in every table with TRAP's headings"
    is_at = f"column '{table.heading(column)}' is at {level or 0:g}σ, {why}"
    if level and source.sigma and level != source.sigma:
        table.warn(f"{is_at}, but `sigma` is {source.sigma:g}.")
    elif level and level != 5 and not source.sigma:
        table.warn(
            f"{is_at}, and is used without scaling. For limits at `snr`, give `limits` as a "
            f"mapping of `path` and `sigma: {level:g}`."
        )
