"""Read a contrast that depends on the star, or `extra_noise`, as curves by magnitude or name."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.checks import warn_of_lookalikes
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, TableColumn, cache_until_changed
from depthsearch.method.instruments.coronagraph import Curve, shared_rows
from depthsearch.method.instruments.star_curves import StarCurves
from depthsearch.method.readers import curves
from depthsearch.method.readers.coronagraphs.table import QUANTITIES
from depthsearch.method.readers.stars.quantities import magnitude_quantity
from depthsearch.notes import Note
from depthsearch.numerics.units import Floats, Ints

_NAME = Quantity("name", "name star star_name target target_name hostname", hints="star|target|hip")
_V_MAG = replace(
    magnitude_quantity("v_mag", "v_mag st_vmag sy_vmag v v_magnitude mag_v"),
    hints="v ?mag|mag v|(star|stellar) mag(nitude)?|magnitude",
)
_RATE = Quantity(
    "rate",
    "rate extra_noise noise count_rate background glint",
    {"1/s": (0, 1e9)},
    ("1/s",),
    default_unit="1/s",
)
"""The column of electrons per second in a planet's core."""
_WAVELENGTH = Quantity(
    "wavelength",
    "wavelength lambda lam λ",
    {"nm": (200, 5000)},
    ("nm", "um"),
    is_told_by_values=True,
)
_MAX_SHARED_ROWS = 1_000
"""If curves have more separations than this between them, they are put on this many."""


class StarTable(NamedTuple):
    """The curves in one file, before they are matched to a study's stars."""

    curves: StarCurves
    name: str
    """The file's name, for messages."""
    notes: list[Note]
    """How the file was read, and what the user should know about it."""
    is_in_angles: bool
    """Whether the file's separations are angles on the sky, and not in λ/D."""


@cache_until_changed
def read_star_contrast(source: Source, lod_arcsec: float) -> StarTable | None:
    """Read a table of contrast by magnitude or by star. Returns None for a table of one curve.

    `lod_arcsec` is λ/D at `wavelength_nm`, which converts angles on the sky.
    """
    table = Table.open(source, [curves.SEPARATION, *QUANTITIES.values(), _V_MAG, _NAME])
    magnitudes = (set(table.texts(column)) - {""} for column in table.find_all(_V_MAG))
    is_configured = {_V_MAG.key, _NAME.key} & {*source.columns, *source.units}
    if not (is_configured or table.find_all(_NAME) or any(len(texts) > 1 for texts in magnitudes)):
        return None

    def read(trial: Table) -> StarTable:
        column = trial.require(QUANTITIES["contrast"])
        angles = curves.read_separations(trial, curves.is_filled(trial, [column]))
        contrast = curves.read_contrast(trial, column, None)
        return _gather_curves(trial, "contrast", contrast, angles, lod_arcsec, None)

    return table.read_by(read)


@cache_until_changed
def read_extra_noise(source: Source, lod_arcsec: float) -> StarTable:
    """Read a table of `extra_noise`. `lod_arcsec` is λ/D at `wavelength_nm`."""

    def read(table: Table) -> StarTable:
        column = table.require(_RATE)
        rate = measure(table, column).values
        angles = {}
        if table.find_all(curves.SEPARATION):
            angles = curves.read_separations(table, np.ones(len(table), bool))
        wavelength = table.find(_WAVELENGTH)
        wavelengths = measure(table, wavelength).values if wavelength else None
        return _gather_curves(table, "rate", rate, angles, lod_arcsec, wavelengths)

    return Table.open(source, [_RATE, curves.SEPARATION, _WAVELENGTH, _V_MAG, _NAME]).read_by(read)


def _gather_curves(
    table: Table,
    key: str,
    values: Floats,
    angles: dict[str, Floats],
    lod_arcsec: float,
    wavelengths_nm: Floats | None,
) -> StarTable:
    """Sort a table's rows into one curve for each star or magnitude, and for each wavelength.

    `values` is the column of the quantity `key`, with NaN for no data. `angles` has the separations
    by unit, as `curves.read_separations` gives them, and is empty if the table has none.
    """
    name_column = table.find(_NAME)
    magnitude_column = None if name_column else table.find(_V_MAG)
    labels = _star_labels(table, name_column, magnitude_column)
    if not (name_column or magnitude_column):
        warn_of_lookalikes(table, dict.fromkeys((_V_MAG, _NAME), "it holds for every star"))
    table.stop_if_wrong()

    separation = angles.get(
        "lod", angles.get("arcsec", np.full(len(table), lod_arcsec)) / lod_arcsec
    )
    star_labels, star_of_row = np.unique(labels, return_inverse=True)
    bands_nm, band_of_row = np.unique(
        np.zeros(len(table)) if wavelengths_nm is None else wavelengths_nm, return_inverse=True
    )
    group_of_row = star_of_row * bands_nm.size + band_of_row
    order = np.argsort(group_of_row, kind="stable")
    group_ends = np.bincount(group_of_row, minlength=star_labels.size * bands_nm.size).cumsum()
    read_curves = []
    for group, rows in enumerate(np.split(order, group_ends[:-1])):
        star, band = divmod(group, bands_nm.size)
        whose = f" of '{star_labels[star]}'" if name_column else ""
        whose += f" for V = {star_labels[star]:g}" if magnitude_column else ""
        whose += "" if wavelengths_nm is None else f" at {bands_nm[band]:g} nm"
        read_curves.append(_curve(table, f"the {key}{whose}", separation, values, rows, angles))

    rows_lod = _common_separations(table, key, read_curves)
    stacked = np.array([np.interp(rows_lod, *curve) for curve in read_curves])
    gathered = StarCurves(
        rows_lod,
        stacked.reshape(star_labels.size, bands_nm.size, rows_lod.size),
        wavelengths_nm=None if wavelengths_nm is None else bands_nm,
        magnitudes=star_labels if magnitude_column else None,
        names=tuple(star_labels.tolist()) if name_column else None,
    )
    return StarTable(gathered, table.name, table.notes, bool(angles) and "lod" not in angles)


def _star_labels(
    table: Table, name_column: TableColumn | None, magnitude_column: TableColumn | None
) -> np.ndarray:
    """Return each row's star name or V magnitude, or 0 for every row if the table has neither."""
    if not name_column:
        return np.nan_to_num(measure(table, magnitude_column).values)
    names = np.array(table.texts(name_column))
    table.refuse(names == "", name_column, "a star's name")
    table.record(name_column, counted(np.unique(names).size, "star"))
    return names


def _curve(
    table: Table,
    what: str,
    separation: Floats,
    values: Floats,
    rows: Ints,
    angles: dict[str, Floats],
) -> Curve:
    """Return the curve through the indices `rows`, or refuse the table. `what` names the curve."""
    with_data = rows[np.isfinite(values[rows])]
    if not angles and np.unique(values[with_data]).size > 1:
        table.problem(
            f"{what} has several values, and no column tells them apart. The columns may be "
            "separation, wavelength, and v_mag or name.",
            with_data[1],
        )
    elif (clashing := curves.clashes(separation, values, rows)).size:
        table.problem(f"this separation comes twice, with two values of {what}", clashing[0])
    with_data = curves.sorted_rows(separation, values, with_data)
    if with_data.size < (2 if angles else 1):
        table.problem(f"{what} needs {'at least two separations' if angles else 'a row'}")
    table.stop_if_wrong()
    return curves.curve_of(separation, values, with_data)


def _common_separations(table: Table, key: str, read_curves: list[Curve]) -> Floats:
    """Return the separations in λ/D on which all of a table's curves are put.

    A contrast is used only where every curve has data. A rate of noise keeps its end values.
    """
    rows = all_rows = np.unique(np.concatenate([curve.separation for curve in read_curves]))
    if key == "contrast":
        try:
            rows = shared_rows(read_curves)
        except InputError as error:
            table.problem(str(error))
            table.stop_if_wrong()
        if rows[0] > 1.01 * all_rows[0] or 1.01 * rows[-1] < all_rows[-1]:
            table.warn(
                f"its curves are used only from {rows[0]:.3g} to {rows[-1]:.3g} λ/D, where all of "
                "them have data.",
                "curves_cut_to_shared_range",
            )
    return (
        np.geomspace(rows[0], rows[-1], _MAX_SHARED_ROWS) if rows.size > _MAX_SHARED_ROWS else rows
    )
