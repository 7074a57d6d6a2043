"""A scenario's occurrence rates: a built-in model, or a user's table."""

import re
from functools import partial

import numpy as np

from depthsearch.config.survey_values import PowerLaw
from depthsearch.config.values import Source
from depthsearch.errors import InputError, abridge
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.columns import Quantity, Range
from depthsearch.io.tables.measure import measure, stated_unit
from depthsearch.io.tables.table import Table
from depthsearch.io.tables.unused import note_unused_errors, warn_of_lookalikes
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import (
    EVERY_TYPE,
    HOST_MASS,
    Occurrence,
    RateTable,
    sma_of_period,
)
from depthsearch.method.populations.populations import built_in
from depthsearch.method.readers.laws import population_of
from depthsearch.method.readers.stars.quantities import SPECTRAL_TYPE
from depthsearch.method.readers.stars.spectral_types import parse_type
from depthsearch.numerics.units import Floats, Ints
from depthsearch.scenarios.files import BUILT_IN
from depthsearch.scenarios.scenario import Scenario

MAX_OCCURRENCE_ROWS = 20_000
_HEADINGS = ("R_min, R_max, P_min, P_max", "mass_min_mjup, mass_max_mjup, a_min, a_max")


def _edges(
    key: str, stems: str, plausible: Range, units: tuple[str, ...]
) -> tuple[Quantity, Quantity]:
    def edge(ends: str) -> Quantity:
        names = " ".join(f"{stem}_{end}" for stem in stems.split() for end in ends.split())
        name = f"{key}_{ends.split()[0]}"
        possible = (1e-12, np.inf)
        return Quantity(name, names, {units[0]: plausible}, units, "", possible, np.max)

    return edge("min lo low lower"), edge("max hi high upper")


def _per_star(key: str, names: str, default_unit: str = "", least: float = 0) -> Quantity:
    def largest(values: Floats) -> float:
        return np.abs(values).max()

    units = ("ratio", "percent")
    possible = (least, np.inf)
    return Quantity(key, names, {"ratio": (1e-7, 3)}, units, default_unit, possible, largest)


def _error_side(ends: str, least: float) -> Quantity:
    names = (f"{stem}_{end}" for stem in _ERROR_STEMS.split() for end in ends.split())
    return _per_star(f"error_{ends.split()[0]}", " ".join(names), least=least)


_RADIUS = _edges("radius", "radius R Rp", (0.3, 100), ("earth", "jupiter"))
_MASS = _edges("mass", "mass M Mp", (0.01, 1000), ("mjup", "mearth", "msun"))
_PERIOD = _edges("period", "period P", (0.2, 1e7), ("days", "years"))
_SMA = _edges("sma", "sma a", (0.005, 1e4), ("au",))
_RATE = _per_star("rate", "rate occurrence occ occurrence_rate eta planets", "ratio")
_ERROR_STEMS = "error err sigma uncertainty unc rate_error rate_err occ_err occ_error e_occ e_rate"
_ERROR = _per_star("error", _ERROR_STEMS)
_ERROR_SIDES = (
    _error_side("minus n m neg lo low lower", least=-np.inf),  # it may be written with its sign
    _error_side("plus p pos hi high up upper", least=0),
)
_QUANTITIES = (*_RADIUS, *_MASS, *_PERIOD, *_SMA, _RATE, _ERROR, *_ERROR_SIDES, SPECTRAL_TYPE)


@until_changed
def load_occurrence(
    source: Source | PowerLaw | None, grid: Grid, knee_au: float, host_mass: float | None
) -> Occurrence:
    if isinstance(source, PowerLaw):
        return population_of(source, grid, 1.0)
    if source and source.path not in BUILT_IN["occurrence"]:
        table = Table.open(source, _QUANTITIES, MAX_OCCURRENCE_ROWS)
        return table.read_by(partial(_read, grid=grid, host_mass=host_mass))
    if source and not grid.is_mass:
        return built_in(source.path, grid, knee_au, host_mass)
    if source and source.path != Scenario().planets.occurrence:
        raise InputError(
            f"occurrence: {source.path} is in radius. `light: thermal` needs a table in mass, a "
            "power law, or none."
        )
    rates = "occurrence rates in mass" if grid.is_mass else "occurrence rates"
    note = f"No {rates} are given, so detections are empty."
    return Occurrence("none", grid, {}, (note,))


def _read(table: Table, grid: Grid, host_mass: float | None) -> Occurrence:
    sizes, other_sizes = (_MASS, _RADIUS) if grid.is_mass else (_RADIUS, _MASS)
    if not any(map(table.find_all, (*_RADIUS, *_MASS, *_PERIOD, *_SMA))):
        table.problem(
            "it has no columns for the edges of bins. A matrix of radius by period is not "
            f"supported: give one row a box, headed {_HEADINGS[grid.is_mass]} and rate."
        )
    elif not table.find_all(sizes[0]) and table.find_all(other_sizes[0]):
        needed = "reflected" if grid.is_mass else "thermal"
        table.problem(f"its rates are by {other_sizes[0].key[:-4]}, which needs `light: {needed}`")
    table.stop_if_wrong()
    in_period = not table.find_all(_SMA[0])
    size = _bounds(table, sizes)
    orbit = _bounds(table, _PERIOD if in_period else _SMA)
    (rate, error), types = _rates(table), _types(table)
    table.stop_if_wrong()

    by_type = {}
    tables = {}
    covered = []
    lost = []
    for kind in sorted(set("".join(types))):
        rows = np.flatnonzero([kind in own for own in types])
        rows = rows[np.lexsort((orbit[rows, 0], size[rows, 0]))]
        _refuse_overlap(table, rows, size, orbit)
        sma = orbit[rows]
        if in_period:
            if not (mass := host_mass or (HOST_MASS | {EVERY_TYPE: 1.0}).get(kind)):
                table.problem(f"periods around type {kind} need `host_mass_sun`")
            sma = sma_of_period(sma, mass or 1)
        boxes = tables[kind] = RateTable(size[rows], sma, rate[rows], error[:, rows])
        by_type[kind] = boxes.rebin(grid)
        covered.append(boxes.covered(grid))
        lost.append(boxes.rate.sum() - by_type[kind].per_bin.sum())
        if boxes.rate.sum() > 30:
            table.note(f"it adds up to {boxes.rate.sum():.3g} planets a star. Check its unit.")
    table.stop_if_wrong()
    if min(covered) < 0.995:
        table.note(f"it covers only {min(covered):.0%} of the grid; the rest holds no planets.")
    if max(lost) > 1e-9:
        table.note(f"up to {max(lost):.3g} of its planets per star lie outside the grid.")
    notes = tuple(table.notes)
    return Occurrence(table.name, grid, by_type, notes, boxes=tables, has_periods=in_period)


def _bounds(table: Table, edges: tuple[Quantity, Quantity]) -> Floats:
    """(row, 2), in Earth radii, Jupiter masses, days or AU. One edge's unit serves for both."""
    otherwise = ", or give sma_min and sma_max" if edges is _PERIOD else ""
    lower, upper = (table.require(edge, otherwise) for edge in edges)
    if not (lower and upper):
        return np.full((len(table), 2), np.nan)
    heading = table.heading(lower)
    shared = None
    if stated := stated_unit(table, lower) or stated_unit(table, upper):
        shared = (stated.unit, "as the other edge")
    elif edges is not _MASS and not heading.lower().startswith(("radius", "period")):
        # The Kepler literature's R and P are in Earth radii and days; a longer name is not bound.
        shared = (edges[0].choices[0], "by convention")
        table.note(f"{heading} has no unit, and is read in {shared[0]}.")
    table.conventions |= {edge.key: shared for edge in edges if shared}
    low = measure(table, lower).values
    high = measure(table, upper if shared else None).values
    table.refuse(high <= low, upper, f"above {heading}")
    return np.column_stack([low, high])


def _rates(table: Table) -> tuple[Floats, Floats]:
    """Planets per star, and (2, row) 1σ errors downward and upward, by default in the same unit."""
    column = table.require(_RATE)
    rate = measure(table, column, gaps=True).values
    if not column or table.problems:
        return rate, rate
    if (empty := np.isnan(rate)).all():
        table.problem(f"column '{table.heading(column)}' is empty")
    elif empty.any():
        rows = abridge(map(table.where, np.flatnonzero(empty)))
        table.note(f"a bin without a rate is taken to hold no planets: {rows}.")
    shared = (stated.unit if (stated := stated_unit(table, column)) else "", "as the rate")
    table.conventions |= {quantity.key: shared for quantity in (_ERROR, *_ERROR_SIDES)}
    sides = [table.find(quantity) for quantity in _ERROR_SIDES]
    sides = sides if all(sides) else [table.find(_ERROR)] * 2
    error = np.abs([measure(table, side, gaps=True).values for side in sides])
    note_unused_errors(table, [column])
    return np.where(empty, 0, rate), np.where(empty & any(sides), 0, error)


def _types(table: Table) -> list[str]:
    """Each row's spectral classes, a letter each: a rate may be for FGK stars together."""
    if not (column := table.find(SPECTRAL_TYPE)):
        warn_of_lookalikes(table, {SPECTRAL_TYPE: "every row is taken to be for all stars"})
        return [EVERY_TYPE] * len(table)
    texts = table.texts(column)
    types = [t if re.fullmatch("[OBAFGKM]+", t) else parse_type(t)[0] for t in texts]
    table.refuse(np.isin(types, ["other", "unknown"]), column, "a spectral type")
    table.record(column, ", ".join(sorted(set(types))))
    return types


def _refuse_overlap(table: Table, rows: Ints, size: Floats, orbit: Floats) -> None:
    """Boxes that overlap would count planets twice. Edges may differ by rounding."""
    low, high = np.log([size[rows].T, orbit[rows].T]).transpose(1, 0, 2)
    low, high = low + 0.05 * (high - low), high - 0.05 * (high - low)
    for place, row in enumerate(rows):
        later = slice(place + 1, None)
        crossing = (low[:, later] < high[:, [place]]) & (high[:, later] > low[:, [place]])
        if (others := rows[later][crossing.all(axis=0)]).size:
            table.problem(f"this bin overlaps that of {table.where(others[0])}", row)
            return
