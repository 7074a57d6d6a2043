"""Read columns against separation, as both coronagraph tables and detection limits have them."""

import re
from collections.abc import Iterable

import numpy as np

from depthsearch.errors import abridge
from depthsearch.io.tables.advice import Problem, offer_remedies
from depthsearch.io.tables.cell_values import format_range
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import fitting_units, measure, unit_of
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.method.instruments.coronagraph import STEP_WIDTH, Curve
from depthsearch.numerics.units import Bools, Floats, Ints

MAX_CURVE_ROWS = 5_000
"""The greatest number of rows that a file of curves may have."""
SEPARATION = Quantity(
    "separation",
    "separation sep r rho angle wa working_angle angular_separation ang_sep theta radius seps "
    "l/D:lod lambda/D:lod lam/D:lod λ/D:lod lod:lod arcsec:arcsec mas:mas distance:?",
    {"lod": (1.5, 1000), "arcsec": (0.02, 60)},
    ("lod", "arcsec", "mas"),
    typical=np.max,
)
"""The angular separation from the star: its usual headings, units and plausible values."""


def contrast_quantity(names: str) -> Quantity:
    """Describe a column of flux ratios, which may also be written as Δmag or as a logarithm.

    `names` are its usual headings, best first and separated by spaces.
    """
    return Quantity(
        "contrast",
        f"{names} dmag:dmag delta_mag:dmag Δmag:dmag delta_m:dmag dm:dmag delta:dmag",
        {"ratio": (1e-13, 0.02)},
        ("ratio", "dmag", "log10"),
        default_unit="ratio",
        possible=(0, 1),
        typical=lambda ratios: np.quantile(ratios, 0.25),  # the first rows may be nearly blind
        zero_is_blank=True,
        pattern="contr|sensitivity",
    )


def read_separations(
    table: Table, has_data: Bools, columns: list[TableColumn] | None = None
) -> dict[str, Floats]:
    """Read a table's separations, keyed by base unit: "lod" for λ/D, and "arcsec".

    A table may have both. A cell may be empty in a row that the mask `has_data` leaves out. If
    `columns` is not given, the columns with a usual heading are read.
    """
    columns = columns or separation_columns(table, SEPARATION)
    by_base: dict[str, list[TableColumn]] = {}
    for column in columns:
        if unit := unit_of(table, column):
            by_base.setdefault(unit.base, []).append(column)
    # If no column has a known unit, measuring the first one reports that problem.
    chosen = map(table.choose, by_base.values() or [columns[:1]])
    measured = (measure(table, column, gaps=~has_data) for column in chosen)
    return {base: values for values, base in measured if base}


def separation_columns(table: Table, quantity: Quantity) -> list[TableColumn]:
    """Return the columns that could hold the separation, and record a problem if there is none."""
    columns = table.find_all(quantity)
    # The columns of a file without headings are called "1", "2" and so on.
    if not columns and table.cells.headings == ["1", "2"]:
        return [TableColumn(quantity, _unnamed_separation_index(table))]
    if not columns:
        table.require(quantity)
    return columns


def _unnamed_separation_index(table: Table) -> int:
    """Return the index of the separation in a table of two columns without headings.

    It is the first column, unless that is named as the contrast or only the second is plausible.
    """
    if table.source.columns.get("contrast") == "1":
        return 1
    first_fits, second_fits = (
        fitting_units(SEPARATION, table.any_numbers(TableColumn(SEPARATION, index)))
        for index in (0, 1)
    )
    return 1 if second_fits and not first_fits else 0


def is_filled(table: Table, columns: Iterable[TableColumn | None]) -> Bools:
    """Return a mask of the rows with a value in any of `columns`; all rows if there are none."""
    filled = [np.array(table.texts(column)) != "" for column in columns if column]
    return np.any(filled, axis=0) if filled else np.ones(len(table), dtype=bool)


def value_column(
    table: Table,
    quantity: Quantity,
    others: tuple[Quantity, ...] = (),
    otherwise: str = "",
    separation: Quantity = SEPARATION,
) -> TableColumn | None:
    """Find the column of a curve's values, and record a problem if there is none.

    In a table of two columns, the one that is not the `separation` is taken whatever its heading,
    unless the heading names one of the quantities `others`. `otherwise` ends the problem's text.
    """
    headings = table.cells.headings
    separations = table.find_all(separation)
    if len(headings) == 2 and not table.find_all(quantity) and (separations or headings[0] == "1"):
        separation_index = separations[0].place if separations else _unnamed_separation_index(table)
        column = TableColumn(quantity, 1 - separation_index)
        if not any(other.names_it(table.heading(column)) for other in others):
            return column
    return table.require(quantity, otherwise)


def read_contrast(
    table: Table, column: TableColumn | None, separation: Floats | None, may_be_masses: bool = False
) -> Floats:
    """Read a column of contrast as flux ratios; NaN where a cell is empty or 0, for no data.

    A column that looks like limits in mass is recorded as a problem. `may_be_masses` says that the
    study could use such limits, which changes the advice.
    """
    if column and _looks_like_masses(table, column, separation):
        about = f"column '{table.heading(column)}' ({format_range(table.any_numbers(column))})"
        text = f"{about} is not a known contrast column, and looks like limits in mass."
        if may_be_masses:
            remedy = table.naming(column)._replace(key="mass")
            otherwise = " If it is, name it as mass under `columns`, with its unit."
            table.problem(Problem(text, (remedy,), offer_remedies(" If it is, give", otherwise)))
        else:
            table.problem(
                f"{text} Only a finished survey with `light: thermal` can use those. If they are "
                "flux ratios or Δmag, give their unit as contrast under `units`."
            )
        column = None
    return measure(table, column, gaps=True).values


def _looks_like_masses(table: Table, column: TableColumn, separation: Floats | None) -> bool:
    """Return whether a column without a usual contrast heading seems to hold limits in mass."""
    if table.about(column).rank is not None:
        return False
    if re.search(r"(?i)(?<![a-zδ])m_?lim|mass|mj(up)?\b", table.heading(column)):
        return True
    if "contrast" in {*table.source.units, *table.source.columns}:
        return False
    written = table.any_numbers(column)
    order = np.arange(len(table)) if separation is None else np.argsort(separation)
    known = written[order][written[order] > 0]
    # A Δmag rises away from the star, and a limit in Jupiter masses falls.
    return bool(known.size and known.max() > 1 and known[-1] < known[0])


def sigma_in(heading: str) -> float | None:
    """Return the number of σ that a heading such as `contrast_5sig` states, or else None."""
    match = re.search(r"(?i)(?<![\d.])(\d+(?:\.\d+)?|one|three|five)[\s_-]*(σ|sig)", heading)
    if not match:
        return None
    return float({"one": 1, "three": 3, "five": 5}.get(match[1].lower(), match[1]))


def sorted_rows(separation: Floats, values: Floats, rows: Ints) -> Ints:
    """Sort the indices `rows` by rising separation, and drop exact repeats.

    Rows without a positive separation are dropped too. The two rows of a jump in the curve, which
    share a separation, keep their order from the star outward.
    """
    rows = rows[separation[rows] > 0]
    rows = rows[::-1] if np.all(np.diff(separation[rows]) <= 0) else rows
    rows = rows[np.argsort(separation[rows], kind="stable")]
    is_same_separation = np.diff(separation[rows], prepend=-1) == 0
    is_same_value = np.diff(values[rows], prepend=-1) == 0
    return rows[~(is_same_separation & is_same_value)]


def clashes(separation: Floats, values: Floats, rows: Ints) -> Ints:
    """Return those of the indices `rows` that give a separation a second, different value.

    A few such rows in a sorted file are jumps in the curve, and are not returned.
    """
    gaps = np.diff(separation[rows])
    known = sorted_rows(separation, values, rows[np.isfinite(values[rows])])
    repeated = np.flatnonzero(np.diff(separation[known], prepend=-1) == 0)
    is_sorted = np.all(gaps >= 0) or np.all(gaps <= 0)
    # Jumps must be under half of the rows, and no separation may have three values.
    are_jumps = is_sorted and 2 * repeated.size < known.size and np.all(np.diff(repeated) > 1)
    return known[repeated[:0] if are_jumps else repeated]


def curve_of(separation: Floats, values: Floats, rows: Ints) -> Curve:
    """Return the curve through the indices `rows`, which are sorted by separation.

    Two rows at the same separation are a jump in the curve. The second is moved outward by the
    fraction `STEP_WIDTH`, so that the separations keep rising.
    """
    is_jump = np.diff(separation[rows], prepend=-1) == 0
    return Curve(separation[rows] * (1 + STEP_WIDTH * is_jump), values[rows])


def bridged_curve(table: Table, key: str, separation: Floats, values: Floats) -> Curve | None:
    """Return a whole column as one curve, interpolated across any rows without data.

    `key` names the quantity in messages. If the rows make no curve, a problem is recorded on the
    table and the result is None.
    """
    all_rows = np.arange(len(table))
    if (clashing := clashes(separation, values, all_rows)).size:
        table.problem(f"this separation comes twice, with two values of {key}", clashing[0])
        return None
    rows = sorted_rows(separation, values, all_rows[np.isfinite(values)])
    if rows.size < 2:
        table.problem(f"{key} needs at least two rows with data; a contrast of 0 has none")
        return None
    inside = (separation > separation[rows[0]]) & (separation < separation[rows[-1]])
    if (blank := all_rows[inside & np.isnan(values)]).size:
        table.note(
            f"{key} has no data on {abridge(map(table.where, blank))}, and is interpolated.",
            code="curve_gap_interpolated",
        )
    return curve_of(separation, values, rows)
