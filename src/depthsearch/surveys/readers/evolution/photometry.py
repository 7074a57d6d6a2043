"""Magnitudes for a model that gives only temperature and gravity, from a second table."""

from dataclasses import replace
from functools import partial

import numpy as np

from depthsearch.config.values import Source
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.numbers import span
from depthsearch.io.tables.table import Table
from depthsearch.method.readers.stars import quantities
from depthsearch.numerics.units import Floats
from depthsearch.surveys.readers.evolution.bands import BAND, Growing, read_band
from depthsearch.surveys.readers.evolution.layouts import PHOTOMETRY_LAYOUTS

TEMPERATURE = replace(
    quantities.TEMPERATURE, plausible={"kelvin": (100, 10_000)}, possible=(1, 1e5)
)
GRAVITY = Quantity("gravity", "log_g lg_g log_g/cgs log_gravity gravity g")


def read_atmospheres(table: Table) -> tuple[Floats, Floats, set[int]]:
    """ln T and log g, and the places of their columns."""
    columns = [table.require(quantity) for quantity in (TEMPERATURE, GRAVITY)]
    temperature = measure(table, columns[0]).values
    gravity = np.full(len(table), np.nan)
    if column := columns[1]:
        gravity = table.numbers(column)
        table.refuse((gravity < 0) | (gravity > 7), column, "log₁₀ of a gravity in cm/s²")
        table.record(column, f"as log₁₀ of cm/s²: {span(gravity)}")
    return np.log(temperature), gravity, {column.place for column in columns if column}


def magnitudes_at(
    source: Source, band: str | None, log_temperature: Floats, gravity: Floats
) -> tuple[str, Floats, list[str]]:
    """The band's heading, magnitudes that are NaN off the table, and the notes on it.

    They are linear in log g at each of the table's temperatures, and in ln T between those.
    """
    heading, (temperatures, gravities, values), notes = _read(source, band)
    levels = np.unique(temperatures)
    place = np.interp(log_temperature, levels, np.arange(levels.size), np.nan, np.nan)
    magnitudes = np.where(np.isnan(place), np.nan, 0)
    for at, level in enumerate(levels):
        own = temperatures == level
        share = 1 - np.abs(place - at)
        near = share > 1e-9
        along = np.interp(gravity[near], gravities[own], values[own], np.nan, np.nan)
        magnitudes[near] += share[near] * along
    return heading, magnitudes, notes


@until_changed
def _read(source: Source, band: str | None) -> tuple[str, Floats, list[str]]:
    table = Table.open(source, [TEMPERATURE, GRAVITY, BAND], layouts=PHOTOMETRY_LAYOUTS)
    return table.read_by(partial(_nodes, band=band))


def _nodes(table: Table, band: str | None) -> tuple[str, Floats, list[str]]:
    log_temperature, gravity, taken = read_atmospheres(table)
    table.stop_if_wrong()
    band = table.source.columns.get("band", band)
    axis = Growing("temperature", log_temperature, power=4)
    heading, values = read_band(table, band, taken, axis, gravity)
    rows = np.lexsort((gravity, log_temperature))
    rows = rows[np.isfinite(values[rows])]
    nodes = np.array([log_temperature, gravity, values])[:, rows]
    for at in np.flatnonzero(~np.diff(nodes[:2]).any(axis=0) & (np.diff(nodes[2]) != 0))[:1]:
        table.problem(
            f"this temperature and gravity have another magnitude on {table.where(rows[at])}. "
            "Keep one metallicity or kind of model in a file.",
            rows[at + 1],
        )
    if heading and not rows.size:
        table.problem(f"column '{heading}' is empty")
    table.stop_if_wrong()
    return heading, nodes, table.notes
