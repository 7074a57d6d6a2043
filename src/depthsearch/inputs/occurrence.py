"""A scenario's occurrence rates: a built-in model, or a user's table."""

from pathlib import Path

import numpy as np

from depthsearch.config.files import BUILT_IN
from depthsearch.config.values import Source
from depthsearch.inputs.cache import until_changed
from depthsearch.inputs.catalog import SPECTRAL_TYPE
from depthsearch.inputs.columns import Quantity
from depthsearch.inputs.table import Table
from depthsearch.kernels.units import DAYS_PER_YEAR, Floats, Ints
from depthsearch.model.grid import Grid
from depthsearch.model.occurrence import (
    EVERY_TYPE,
    HOST_MASS,
    Occurrence,
    RateTable,
    sma_of_period,
)
from depthsearch.model.populations import built_in
from depthsearch.model.stars import spectral_class

MAX_OCCURRENCE_ROWS = 20_000
_SIZE = {"earth": 1.0, "jupiter": 11.209, "days": 1.0, "years": DAYS_PER_YEAR, "au": 1.0}


def _edges(key: str, stems: str, units: tuple[str, ...]) -> tuple[Quantity, Quantity]:
    def edge(ends: str) -> Quantity:
        names = " ".join(f"{stem}_{end}" for stem in stems.split() for end in ends.split())
        return Quantity(f"{key}_{ends.split()[0]}", names, units)

    return edge("min lo low lower"), edge("max hi high upper")


_RADIUS = _edges("radius", "radius R Rp", ("earth", "jupiter"))
_PERIOD = _edges("period", "period P", ("days", "years"))
_SMA = _edges("sma", "sma a", ("au",))
_RATE = Quantity("rate", "rate occurrence occ occurrence_rate eta", ("ratio", "percent"), "ratio")
_ERROR = Quantity("error", "error err sigma uncertainty rate_error occ_err", ("ratio", "percent"))


@until_changed
def load_occurrence(
    source: Source, grid: Grid, knee_au: float, host_mass: float | None
) -> Occurrence:
    if source.path in BUILT_IN["occurrence"]:
        return built_in(source.path, grid, knee_au, host_mass)
    quantities = (*_RADIUS, *_PERIOD, *_SMA, _RATE, _ERROR, SPECTRAL_TYPE)
    table = Table.open(source, quantities, MAX_OCCURRENCE_ROWS)
    in_period = not table.find(_SMA[0])
    radius, orbit = _bounds(table, _RADIUS), _bounds(table, _PERIOD if in_period else _SMA)
    rate, error = _rates(table)
    types = np.full(len(table), EVERY_TYPE, dtype=object)
    if column := table.find(SPECTRAL_TYPE):
        types[:] = [spectral_class(text) for text in table.texts(column)]
        table.refuse(np.isin(types, ["other", "unknown"]), column, "a spectral type")

    by_type, covered, lost = {}, [], []
    for kind in sorted(set(types)):
        rows = np.flatnonzero(types == kind)
        rows = rows[np.lexsort((orbit[rows, 0], radius[rows, 0]))]
        _refuse_overlap(table, rows, radius, orbit)
        sma = orbit[rows]
        if in_period:
            if not (mass := host_mass or (HOST_MASS | {EVERY_TYPE: 1.0}).get(kind)):
                raise table.error(f"periods around type {kind} need `host_mass_sun`")
            sma = sma_of_period(sma, mass)
        boxes = RateTable(radius[rows], sma, rate[rows], error[rows])
        by_type[kind] = boxes.rebin(grid)
        covered.append(boxes.covered(grid))
        lost.append(boxes.rate.sum() - by_type[kind].per_bin.sum())
    if min(covered) < 0.995:
        table.note(f"it covers only {min(covered):.0%} of the grid; the rest holds no planets.")
    if max(lost) > 1e-9:
        table.note(f"up to {max(lost):.3g} of its planets per star lie outside the grid.")
    return Occurrence(Path(source.path).name, grid, by_type, tuple(table.notes))


def _bounds(table: Table, edges: tuple[Quantity, Quantity]) -> Floats:
    """(row, 2), in Earth radii, days or AU. One edge's unit serves for both."""
    otherwise = ", or give sma_min and sma_max" if edges is _PERIOD else ""
    columns = [table.require(edge, otherwise) for edge in edges]
    units = [table.known_unit(column) for column in columns]
    if not (shared := units[0] or units[1]):
        # The Kepler literature's R and P are in Earth radii and days; a longer name is not bound.
        heading = table.heading(columns[0])
        if heading.lower().startswith(("radius", "period")):
            table.unit(columns[0])
        shared = edges[0].units[0]
        table.note(f"{heading} has no unit, and is read as `units: {{{edges[0].key}: {shared}}}`.")
    low, high = (
        table.numbers(column) * _SIZE[unit or shared]
        for column, unit in zip(columns, units, strict=True)
    )
    table.refuse(low <= 0, columns[0], "above zero")
    table.refuse(high <= low, columns[1], f"above {table.heading(columns[0])}")
    return np.column_stack([low, high])


def _rates(table: Table) -> tuple[Floats, Floats]:
    """Planets per star and their 1σ errors, which are in the rates' unit unless they have one."""
    column = table.require(_RATE)
    unit = table.unit(column)
    rate = table.numbers(column) / (100 if unit == "percent" else 1)
    table.refuse(rate < 0, column, "zero or more")
    if not (spread := table.find(_ERROR)):
        return rate, np.full(rate.size, np.nan)
    error = table.numbers(spread) / (100 if (table.known_unit(spread) or unit) == "percent" else 1)
    table.refuse(error < 0, spread, "zero or more")
    return rate, error


def _refuse_overlap(table: Table, rows: Ints, radius: Floats, orbit: Floats) -> None:
    """Boxes that overlap would count planets twice. Edges may differ by rounding."""
    low, high = np.log([radius[rows].T, orbit[rows].T]).transpose(1, 0, 2)
    low, high = low + 0.05 * (high - low), high - 0.05 * (high - low)
    for place, row in enumerate(rows):
        later = slice(place + 1, None)
        crossing = (low[:, later] < high[:, [place]]) & (high[:, later] > low[:, [place]])
        if (others := rows[later][crossing.all(axis=0)]).size:
            raise table.error(f"this bin overlaps that of line {table.cells.lines[others[0]]}", row)
