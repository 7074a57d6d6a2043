"""Columns against separation, which coronagraph tables and detection limits have in common."""

import numpy as np

from depthsearch.inputs.columns import Quantity
from depthsearch.inputs.table import Column, Table
from depthsearch.kernels.units import Floats, Ints
from depthsearch.model.coronagraph import Curve

MAX_CURVE_ROWS = 5_000
SEPARATION = Quantity(
    "separation",
    "separation sep r rho angle wa working_angle angular_separation ang_sep theta radius "
    "l/D:lod lambda/D:lod lam/D:lod λ/D:lod lod:lod arcsec:arcsec mas:mas",
    ("lod", "arcsec", "mas"),
)
CONTRAST = Quantity(
    "contrast",
    "contrast raw_contrast core_contrast contr flux_ratio limit "
    "dmag:dmag delta_mag:dmag Δmag:dmag delta_m:dmag dm:dmag delta:dmag",
    ("ratio", "dmag"),
    default_unit="ratio",
    pattern="contr",
)
ARCSEC = {"arcsec": 1.0, "mas": 1e-3}


def separation_columns(table: Table) -> dict[str, Column]:
    """The columns of separation, by unit. Two unnamed columns are separation and value."""
    columns = table.find_all(SEPARATION)
    if not columns and table.cells.headings == ["1", "2"]:
        columns = [Column(SEPARATION, 0)]
    stated = [column for column in columns if table.known_unit(column)]
    by_unit: dict[str, Column] = {}
    for column in stated or [columns[0] if columns else table.require(SEPARATION)]:
        if (other := by_unit.setdefault(table.unit(column), column)) != column:
            raise table.error(
                f"separation could be {table.heading(other)} or {table.heading(column)}. "
                "Choose with `columns: {separation: ...}`."
            )
    return by_unit


def other_column(table: Table, quantity: Quantity, separation: Column) -> Column | None:
    """The column beside the separations, in a table of only two."""
    return Column(quantity, 1 - separation.place) if len(table.cells.headings) == 2 else None


def read_separation(table: Table, column: Column) -> Floats:
    values = table.numbers(column)
    table.refuse(values < 0, column, "a separation")
    return values


def read_contrast(table: Table, column: Column) -> Floats:
    """Contrast as a ratio; NaN where the file has 0, which means that there are no data."""
    values = table.numbers(column)
    if table.unit(column) == "dmag":
        expected = "a Δmag, from 0 to 60. For ratios give `units: {contrast: ratio}`"
        table.refuse((values < 0) | (values > 60), column, expected)
        if 0 < values.max() < 0.1:
            table.refuse(values > 0, column, expected)
        return np.where(values > 0, 10 ** (-0.4 * values), np.nan)
    expected = "a ratio, from 0 to 1. For magnitudes give `units: {contrast: dmag}`"
    table.refuse((values < 0) | (values > 1), column, expected)
    return np.where(values > 0, values, np.nan)


def sorted_curve(table: Table, separation: Floats, values: Floats, rows: Ints) -> Curve:
    """Some rows in order of separation, without those that repeat or have no data."""
    rows = rows[np.isfinite(values[rows]) & (separation[rows] > 0)]
    rows = rows[np.argsort(separation[rows], kind="stable")]
    repeats = np.diff(separation[rows], prepend=-1) == 0
    if (clash := repeats & (np.diff(values[rows], prepend=-1) != 0)).any():
        raise table.error("this separation comes twice, with two values", rows[clash][0])
    rows = rows[~repeats]
    if rows.size < 2:
        raise table.error("a curve needs at least two rows with data; a contrast of 0 has none")
    return Curve(separation[rows], values[rows])
