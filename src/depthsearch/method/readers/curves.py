"""Columns against separation, which coronagraph tables and detection limits have in common."""

import re
from collections.abc import Iterable

import numpy as np

from depthsearch.errors import abridge
from depthsearch.io.tables.advice import Problem, offering
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import fitting_units, measure, unit_of
from depthsearch.io.tables.numbers import span
from depthsearch.io.tables.table import Column, Table
from depthsearch.method.instruments.coronagraph import STEP, Curve
from depthsearch.numerics.units import Bools, Floats, Ints

MAX_CURVE_ROWS = 5_000

SEPARATION = Quantity(
    "separation",
    "separation sep r rho angle wa working_angle angular_separation ang_sep theta radius seps "
    "l/D:lod lambda/D:lod lam/D:lod λ/D:lod lod:lod arcsec:arcsec mas:mas distance:?",
    {"lod": (1.5, 1000), "arcsec": (0.02, 60)},
    ("lod", "arcsec", "mas"),
    typical=np.max,
)


def contrast_quantity(names: str) -> Quantity:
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
    table: Table, has_data: Bools, columns: list[Column] | None = None
) -> dict[str, Floats]:
    """Separations in each base unit that a column has. A row without data needs none.

    The columns are by default those with a usual name.
    """
    columns = columns or separation_columns(table, SEPARATION)
    by_base: dict[str, list[Column]] = {}
    for column in columns:
        if unit := unit_of(table, column):
            by_base.setdefault(unit.base, []).append(column)
    chosen = map(table.choose, by_base.values() or [columns[:1]])
    measured = (measure(table, column, gaps=~has_data) for column in chosen)
    return {base: values for values, base in measured if base}


def separation_columns(table: Table, quantity: Quantity) -> list[Column]:
    columns = table.find_all(quantity)
    if not columns and table.cells.headings == ["1", "2"]:
        return [Column(quantity, _unnamed_separation(table))]
    if not columns:
        table.require(quantity)
    return columns


def _unnamed_separation(table: Table) -> int:
    """The first of two unnamed columns, unless only the second can be a separation."""
    if table.source.columns.get("contrast") == "1":
        return 1
    first, second = (
        fitting_units(SEPARATION, table.any_numbers(Column(SEPARATION, place))) for place in (0, 1)
    )
    return 1 if second and not first else 0


def is_filled(table: Table, columns: Iterable[Column | None]) -> Bools:
    """The rows in which any of some columns has a value."""
    filled = [np.array(table.texts(column)) != "" for column in columns if column]
    return np.any(filled, axis=0) if filled else np.ones(len(table), dtype=bool)


def value_column(
    table: Table,
    quantity: Quantity,
    others: tuple[Quantity, ...] = (),
    otherwise: str = "",
    separation: Quantity = SEPARATION,
) -> Column | None:
    """A quantity's column. In a table of two it needs no usual name, but none of the ``others``."""
    headings = table.cells.headings
    separations = table.find_all(separation)
    if len(headings) == 2 and not table.find_all(quantity) and (separations or headings[0] == "1"):
        taken = separations[0].place if separations else _unnamed_separation(table)
        column = Column(quantity, 1 - taken)
        if not any(other.names_it(table.heading(column)) for other in others):
            return column
    return table.require(quantity, otherwise)


def read_contrast(
    table: Table, column: Column | None, separation: Floats | None, may_be_masses: bool = False
) -> Floats:
    """Contrast as a ratio; NaN where a cell is empty or 0, which means that there are no data."""
    if column and _looks_like_masses(table, column, separation):
        about = f"column '{table.heading(column)}' ({span(table.any_numbers(column))})"
        text = f"{about} is not a known contrast column, and looks like limits in mass."
        if may_be_masses:
            remedy = table.naming(column)._replace(key="mass")
            otherwise = " If it is, name it as mass under `columns`, with its unit."
            table.problem(Problem(text, (remedy,), offering(" If it is, give", otherwise)))
        else:
            table.problem(
                f"{text} Only a finished survey with `light: thermal` can use those. If they are "
                "flux ratios or Δmag, give their unit as contrast under `units`."
            )
        column = None
    return measure(table, column, gaps=True).values


def _looks_like_masses(table: Table, column: Column, separation: Floats | None) -> bool:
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
    """The level that a heading such as `contrast_5sig` states."""
    found = re.search(r"(?i)(?<![\d.])(\d+(?:\.\d+)?|one|three|five)[\s_-]*(σ|sig)", heading)
    return (
        float({"one": 1, "three": 3, "five": 5}.get(found[1].lower(), found[1])) if found else None
    )


def sorted_rows(separation: Floats, values: Floats, rows: Ints) -> Ints:
    """Rows by rising separation, without exact repeats. Those of a step keep their order."""
    rows = rows[separation[rows] > 0]
    rows = rows[::-1] if np.all(np.diff(separation[rows]) <= 0) else rows
    rows = rows[np.argsort(separation[rows], kind="stable")]
    repeats = (np.diff(separation[rows], prepend=-1) == 0) & (
        np.diff(values[rows], prepend=-1) == 0
    )
    return rows[~repeats]


def clashes(separation: Floats, values: Floats, rows: Ints) -> Ints:
    """Rows that give a separation a second value, unless they are a few steps in a sorted file."""
    steps = np.diff(separation[rows])
    known = sorted_rows(separation, values, rows[np.isfinite(values[rows])])
    twice = np.flatnonzero(np.diff(separation[known], prepend=-1) == 0)
    is_sorted = np.all(steps >= 0) or np.all(steps <= 0)
    are_steps = is_sorted and 2 * twice.size < known.size and np.all(np.diff(twice) > 1)
    return known[twice[:0] if are_steps else twice]


def curve_of(separation: Floats, values: Floats, rows: Ints) -> Curve:
    """The curve through some sorted rows."""
    is_step = np.diff(separation[rows], prepend=-1) == 0
    return Curve(separation[rows] * (1 + STEP * is_step), values[rows])


def bridged_curve(table: Table, key: str, separation: Floats, values: Floats) -> Curve | None:
    """A whole column as one curve, drawn straight across any rows without data."""
    everything = np.arange(len(table))
    if (twice := clashes(separation, values, everything)).size:
        table.problem(f"this separation comes twice, with two values of {key}", twice[0])
        return None
    rows = sorted_rows(separation, values, everything[np.isfinite(values)])
    if rows.size < 2:
        table.problem(f"{key} needs at least two rows with data; a contrast of 0 has none")
        return None
    inside = (separation > separation[rows[0]]) & (separation < separation[rows[-1]])
    if (blank := everything[inside & np.isnan(values)]).size:
        table.note(f"{key} has no data on {abridge(map(table.where, blank))}, and is interpolated.")
    return curve_of(separation, values, rows)
