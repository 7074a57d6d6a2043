"""An evolutionary model's magnitudes in one band.

They come from a column of the model's own table. For a model that gives only temperature and
gravity, they are interpolated in a second table, of photometry.
"""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.config.values import Source
from depthsearch.errors import abridge, counted
from depthsearch.io.tables.cell_values import format_range
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, TableColumn, cache_until_changed
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.quantities import magnitude_quantity
from depthsearch.notes import Note
from depthsearch.numerics.units import Floats
from depthsearch.surveys.readers.evolution.layouts import PHOTOMETRY_LAYOUTS

BAND = magnitude_quantity("band", "band", (-5, 40), faintest=200)
"""The column of a planet's absolute magnitude in the wanted band."""
TEMPERATURE = replace(
    quantities.TEMPERATURE, plausible={"kelvin": (100, 10_000)}, possible=(1, 1e5)
)
"""The column of a planet's effective temperature."""
GRAVITY = Quantity("gravity", "log_g lg_g log_g/cgs log_gravity gravity g")
"""The column of log₁₀ of a planet's surface gravity in cm/s²."""

_LEAST_BRIGHTENING = 0.15
"""A column counts as a magnitude only if it brightens at over this fraction of the rate at which
a planet's total light does."""
_NOT_A_BAND = re.compile(
    r"(log(10)?|lg)?(teff.*|temp.*|lum.*|l|lls|llsun|lbol|radius.*|r(gcm|rs|rsun|jup|rj)|grav.*)"
    r"|(log|lg)(g|i|kzz).*|d|li|lili0|mass.*|mmsun"
)
"""Squashed headings of a model's other columns: temperature, luminosity, radius, gravity, moment
of inertia, mixing, deuterium, lithium and mass."""


# Choosing a band's column.


class BrighteningAxis(NamedTuple):
    """A quantity with which a planet gets brighter, such as mass or temperature."""

    name: str
    """How messages refer to the quantity."""
    logarithm: Floats
    """ln of the quantity in each row of the table."""
    power: float
    """A planet's luminosity grows at least as fast as this power of the quantity."""


def read_band(
    table: Table, band: str | None, taken: set[int], axis: BrighteningAxis, other_axis: Floats
) -> tuple[str, Floats]:
    """Return the heading of a band's column, and its magnitudes, which are NaN in a row with none.

    ``band`` may be None if the table has only one. ``taken`` holds the indices of the columns that
    are already used. A column counts as a band only if it brightens along ``axis`` at a fixed
    ``other_axis``, such as ln(age). If no single column fits, the table records a problem.
    """
    headings = table.cells.headings
    candidates = [
        index for index, name in enumerate(headings) if index not in taken and _could_be_band(name)
    ]
    values = {index: table.any_numbers(TableColumn(BAND, index)) for index in candidates}
    bands = [index for index in candidates if _brightens(values[index], axis, other_axis)]
    matches = _columns_named(band, {index: headings[index] for index in bands})
    # A column can have the band's name and hold something else, as Y does for helium.
    namesakes = _columns_named(band, {i: headings[i] for i in candidates}) if band else []
    rejected = [index for index in namesakes if index not in bands]
    if len(matches) != 1:
        _report_no_band(table, band, matches, [headings[i] for i in bands], rejected, axis.name)
        return "", np.full(len(table), np.nan)
    if rejected:
        table.note(
            f"column '{headings[rejected[0]]}' does not brighten with {axis.name}, so the band "
            f"is '{headings[matches[0]]}'.",
            code="band_column_rejected",
        )
    column = TableColumn(BAND, matches[0])
    is_all_zero = np.all([np.nan_to_num(values[index]) == 0 for index in bands], axis=0)
    is_all_zero &= values[column.place] == 0
    if is_all_zero.any() and not is_all_zero.all():
        table.blank(column, is_all_zero)
        rows = counted(int(is_all_zero.sum()), "row has", "rows have")
        table.note(f"{rows} only magnitudes of 0, which stand for no data.", code="zero_magnitudes")
    return headings[column.place], measure(table, column, gaps=True).values


def _could_be_band(heading: str) -> bool:
    """Return whether a heading could be that of a band, and is not one of a physical quantity."""
    is_filter = re.fullmatch(r"L['′]?|[a-z]", heading)  # L band, and not luminosity
    return bool(is_filter or not _NOT_A_BAND.fullmatch(normalise_name(heading)))


def _brightens(values: Floats, axis: BrighteningAxis, other_axis: Floats) -> bool:
    """Return whether a column falls along ``axis`` as a magnitude must, unlike log g or helium.

    The slope comes from a linear fit against both ``axis`` and ``other_axis``.
    """
    terms = np.column_stack([np.ones(values.size), axis.logarithm, other_axis])
    has_data = np.isfinite(terms.sum(axis=1) + values) & (values != 0)
    if not has_data.any() or np.ptp(terms[has_data, 1]) == 0:  # no slope can be fitted
        return bool(np.isfinite(values).any())
    terms = terms[has_data]
    terms[:, 1:] -= terms[:, 1:].mean(axis=0)
    slope = np.linalg.lstsq(terms, values[has_data], rcond=None)[0][1]
    bolometric_slope = -2.5 / np.log(10) * axis.power
    return bool(slope / bolometric_slope > _LEAST_BRIGHTENING)


def _columns_named(band: str | None, headings: dict[int, str]) -> list[int]:
    """Return the indices of the ``headings`` that fit a band's name best; or all, if it is None.

    In order, a heading may be the name itself (or the name may be a column's number), the name in
    another spelling, the name with the word `mag`, or the name after that of a photometric system.
    """
    if band is None:
        return list(headings)
    squashed = normalise_name(band)
    with_mag = (f"{squashed}mag", f"mag{squashed}")
    return (
        [index for index, name in headings.items() if band in (name, str(index + 1))]
        or [index for index, name in headings.items() if normalise_name(name) == squashed]
        or [index for index, name in headings.items() if normalise_name(name) in with_mag]
        or [index for index, name in headings.items() if name.endswith(f" {band}")]
    )


def _report_no_band(
    table: Table,
    band: str | None,
    matches: list[int],
    band_headings: list[str],
    rejected: list[int],
    axis_name: str,
) -> None:
    """Record, as a problem of the table, why no single column is the wanted band.

    ``matches`` are the columns that fit the name and are magnitudes, and ``rejected`` are those
    that fit it and are not. ``band_headings`` are the headings of all the table's magnitudes.
    """
    if band is None:
        cause = "set `band`"
    elif matches:
        cause = f"the band '{band}' could be any of several columns"
    elif rejected:
        heading = table.cells.headings[rejected[0]]
        cause = f"column '{heading}' does not brighten with {axis_name}, so it is not a band"
    else:
        cause = f"it has no band '{band}'"
    if band_headings:
        lead = "Its only band is" if len(band_headings) == 1 else "Its bands are"
        table.problem(f"{cause}. {lead} {abridge(band_headings, 200)}.")
    elif rejected:
        table.problem(cause)
    else:
        table.problem(
            "it has no magnitudes. If another table gives them by temperature and gravity, name "
            "that as `photometry`, beside `path`."
        )


# Magnitudes from a table of photometry.


def read_atmospheres(table: Table) -> tuple[Floats, Floats, set[int]]:
    """Return each row's ln T (kelvin) and log₁₀ g (cm/s²), and the indices of those two columns."""
    columns = [table.require(quantity) for quantity in (TEMPERATURE, GRAVITY)]
    temperature = measure(table, columns[0]).values
    log_g = np.full(len(table), np.nan)
    if column := columns[1]:
        log_g = table.numbers(column)
        table.refuse((log_g < 0) | (log_g > 7), column, "log₁₀ of a gravity in cm/s²")
        table.record(column, f"as log₁₀ of cm/s²: {format_range(log_g)}")
    return np.log(temperature), log_g, {column.place for column in columns if column}


def interpolate_photometry(
    source: Source, band: str | None, log_temperature: Floats, log_g: Floats
) -> tuple[str, Floats, list[Note]]:
    """Look up magnitudes in a file of photometry, at some values of ln T and log₁₀ g.

    Magnitudes are linear in log g at each of the table's temperatures, and in ln T between those.
    Returns the band's heading, the magnitudes, which are NaN off the table, and notes on the file.
    """
    heading, (node_log_t, node_log_g, node_magnitude), notes = _read_photometry(source, band)
    levels = np.unique(node_log_t)
    position = np.interp(log_temperature, levels, np.arange(levels.size), np.nan, np.nan)
    magnitudes = np.where(np.isnan(position), np.nan, 0)
    for index, level in enumerate(levels):
        at_level = node_log_t == level
        weight = 1 - np.abs(position - index)
        is_near = weight > 1e-9
        at_gravity = np.interp(
            log_g[is_near], node_log_g[at_level], node_magnitude[at_level], np.nan, np.nan
        )
        magnitudes[is_near] += weight[is_near] * at_gravity
    return heading, magnitudes, notes


@cache_until_changed
def _read_photometry(source: Source, band: str | None) -> tuple[str, Floats, list[Note]]:
    """Open a file of photometry and return its `_photometry_nodes`, cached until it changes."""
    table = Table.open(source, [TEMPERATURE, GRAVITY, BAND], layouts=PHOTOMETRY_LAYOUTS)
    return table.read_by(partial(_photometry_nodes, band=band))


def _photometry_nodes(table: Table, band: str | None) -> tuple[str, Floats, list[Note]]:
    """Return the band's heading, a table's nodes of photometry, and the notes on the table.

    The nodes have shape (3, node): ln T, log₁₀ g and magnitude, sorted by T and then by g.
    """
    log_temperature, log_g, taken = read_atmospheres(table)
    table.stop_if_wrong()
    band = table.source.columns.get("band", band)
    axis = BrighteningAxis("temperature", log_temperature, power=4)
    heading, magnitudes = read_band(table, band, taken, axis, log_g)
    rows = np.lexsort((log_g, log_temperature))
    rows = rows[np.isfinite(magnitudes[rows])]
    nodes = np.array([log_temperature, log_g, magnitudes])[:, rows]
    is_same_atmosphere = ~np.diff(nodes[:2]).any(axis=0)
    conflicts = np.flatnonzero(is_same_atmosphere & (np.diff(nodes[2]) != 0))
    if conflicts.size:
        first = conflicts[0]
        table.problem(
            f"this temperature and gravity have another magnitude on {table.where(rows[first])}. "
            "Keep one metallicity or kind of model in a file.",
            rows[first + 1],
        )
    if heading and not rows.size:
        table.problem(f"column '{heading}' is empty")
    table.stop_if_wrong()
    return heading, nodes, table.notes
