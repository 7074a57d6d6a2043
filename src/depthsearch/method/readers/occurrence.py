"""Build a scenario's occurrence rates from a built-in model, a user's table or a power law."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError, abridge
from depthsearch.io.tables.checks import note_unused_errors, warn_of_lookalikes
from depthsearch.io.tables.columns import Quantity, Range
from depthsearch.io.tables.measure import measure, stated_unit
from depthsearch.io.tables.table import Table, cache_until_changed
from depthsearch.method.keys.values import PowerLaw
from depthsearch.method.populations.built_in_rates import built_in_occurrence
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import (
    EVERY_TYPE,
    HOST_MASS,
    Occurrence,
    RateTable,
    sma_of_period,
)
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.readers.stars.quantities import SPECTRAL_TYPE
from depthsearch.method.readers.stars.spectral_types import parse_spectral_type
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import remark
from depthsearch.numerics.units import JUPITERS_PER_SUN, Floats, Ints
from depthsearch.scenarios.files import BUILT_IN
from depthsearch.scenarios.scenario import Scenario

MAX_OCCURRENCE_ROWS = 50_000
"""The greatest number of rows that a table of occurrence rates may have."""
_EXAMPLE_HEADINGS = ("R_min, R_max, P_min, P_max", "mass_min_mjup, mass_max_mjup, a_min, a_max")
"""The headings that an error suggests for a table in radius, and for a table in mass."""
_MAX_PLAUSIBLE_PLANETS = 30
"""A table with more planets per star than this gets a note, since its unit may be wrong."""
_OVERLAP_TOLERANCE = 0.05
"""The fraction of its logarithmic width by which a box is shrunk on each side to test overlap."""
_LOG_NORMAL_SLICES = 200
"""The number of slices, each uniform in ln a, that stand for a log-normal distribution."""


def _edge_quantities(
    key: str, stems: str, plausible: Range, units: tuple[str, ...]
) -> tuple[Quantity, Quantity]:
    """Describe the two columns that hold the lower and the upper edge of a table's boxes.

    `stems` are the usual starts of their headings, such as "radius R". `plausible` is the range of
    a real column's greatest value, in the first of `units`.
    """

    def edge(suffixes: str) -> Quantity:
        """Describe one edge's column, whose heading ends in one of `suffixes`."""
        names = " ".join(
            f"{stem}_{suffix}" for stem in stems.split() for suffix in suffixes.split()
        )
        name = f"{key}_{suffixes.split()[0]}"
        possible = (1e-12, np.inf)
        return Quantity(name, names, {units[0]: plausible}, units, "", possible, np.max)

    return edge("min lo low lower"), edge("max hi high upper")


def _rate_quantity(key: str, names: str, default_unit: str = "", lowest: float = 0) -> Quantity:
    """Describe a column of planets per star or of their errors, as a ratio or a percentage.

    `names` are its usual headings, and `lowest` is the lowest value that a cell may hold.
    """

    def largest(values: Floats) -> float:
        """Return the greatest absolute value, by which the column's unit is judged."""
        return np.abs(values).max()

    units = ("ratio", "percent")
    possible = (lowest, np.inf)
    return Quantity(key, names, {"ratio": (1e-7, 3)}, units, default_unit, possible, largest)


def _one_sided_error(suffixes: str, lowest: float) -> Quantity:
    """Describe a column of downward or upward errors, whose heading ends in one of `suffixes`."""
    names = (f"{stem}_{suffix}" for stem in _ERROR_STEMS.split() for suffix in suffixes.split())
    return _rate_quantity(f"error_{suffixes.split()[0]}", " ".join(names), lowest=lowest)


_RADIUS = _edge_quantities("radius", "radius R Rp", (0.3, 100), ("earth", "jupiter"))
"""The columns of each box's lower and upper radius."""
_MASS = _edge_quantities("mass", "mass M Mp", (0.01, 1000), ("mjup", "mearth", "msun"))
"""The columns of each box's lower and upper mass."""
_PERIOD = _edge_quantities("period", "period P", (0.2, 1e7), ("days", "years"))
"""The columns of each box's lower and upper orbital period."""
_SMA = _edge_quantities("sma", "sma a", (0.005, 1e4), ("au",))
"""The columns of each box's lower and upper semi-major axis."""
_RATE = _rate_quantity("rate", "rate occurrence occ occurrence_rate eta planets", "ratio")
"""The column of planets per star."""
_ERROR_STEMS = "error err sigma uncertainty unc rate_error rate_err occ_err occ_error e_occ e_rate"
"""The usual headings of a column of errors."""
_ERROR = _rate_quantity("error", _ERROR_STEMS)
"""The column of symmetric 1σ errors."""
_ERROR_SIDES = (
    _one_sided_error(
        "minus n m neg lo low lower", lowest=-np.inf
    ),  # it may be written with its sign
    _one_sided_error("plus p pos hi high up upper", lowest=0),
)
"""The columns of downward and of upward 1σ errors."""
_QUANTITIES = (*_RADIUS, *_MASS, *_PERIOD, *_SMA, _RATE, _ERROR, *_ERROR_SIDES, SPECTRAL_TYPE)
"""Every quantity that a table of occurrence rates may hold."""


@cache_until_changed
def load_occurrence(
    source: Source | PowerLaw | None, grid: Grid, knee_au: float, host_mass: float | None
) -> Occurrence:
    """Return the occurrence rates that `source` gives, on the bins of `grid`.

    `source` is a built-in model's name, a table, a power law, or None for no rates. `knee_au` is
    the semi-major axis beyond which a built-in model's planets become rare. `host_mass`, in Suns,
    converts periods to semi-major axes.
    """
    if isinstance(source, PowerLaw):
        return power_law_occurrence(source, grid, 1.0)
    if source and source.path not in BUILT_IN["occurrence"]:
        table = Table.open(source, _QUANTITIES, MAX_OCCURRENCE_ROWS)
        return table.read_by(partial(_read_rate_table, grid=grid, host_mass=host_mass))
    if source and not grid.is_mass:
        return built_in_occurrence(source.path, grid, knee_au, host_mass)
    # On a grid in mass, the default model means no rates, and any other is a mistake.
    if source and source.path != Scenario().planets.occurrence:
        raise InputError(
            f"occurrence: {source.path} is in radius. `light: thermal` needs a table in mass, a "
            "power law, or none."
        )
    rates = "occurrence rates in mass" if grid.is_mass else "occurrence rates"
    text = f"No {rates} are given, so detections are empty."
    return Occurrence("none", grid, {}, (remark("no_occurrence_rates", text),))


# Tables.


def _read_rate_table(table: Table, grid: Grid, host_mass: float | None) -> Occurrence:
    """Read a table with one box of size and orbit in each row, and bin its rates on the grid.

    `host_mass`, in Suns, converts periods to semi-major axes. If it is None, each spectral class
    has its typical mass.
    """
    sizes, other_sizes = (_MASS, _RADIUS) if grid.is_mass else (_RADIUS, _MASS)
    if not any(map(table.find_all, (*_RADIUS, *_MASS, *_PERIOD, *_SMA))):
        table.problem(
            "it has no columns for the edges of bins. A matrix of radius by period is not "
            f"supported: give one row a box, headed {_EXAMPLE_HEADINGS[grid.is_mass]} and rate."
        )
    elif not table.find_all(sizes[0]) and table.find_all(other_sizes[0]):
        needed = "reflected" if grid.is_mass else "thermal"
        size_name = other_sizes[0].key.removesuffix("_min")
        table.problem(f"its rates are by {size_name}, which needs `light: {needed}`")
    table.stop_if_wrong()
    in_period = not table.find_all(_SMA[0])
    size = _read_bounds(table, sizes)
    orbit = _read_bounds(table, _PERIOD if in_period else _SMA)
    rate, error = _read_rates(table)
    types = _read_host_types(table)
    table.stop_if_wrong()

    by_type = {}
    boxes_by_type = {}
    covered_fractions = []
    planets_off_grid = []
    for spectral_type in sorted(set("".join(types))):
        rows = np.flatnonzero([spectral_type in row_types for row_types in types])
        rows = rows[np.lexsort((orbit[rows, 0], size[rows, 0]))]
        _refuse_overlap(table, rows, size, orbit)
        sma = orbit[rows]
        if in_period:
            if not (mass := host_mass or (HOST_MASS | {EVERY_TYPE: 1.0}).get(spectral_type)):
                table.problem(f"periods around type {spectral_type} need `host_mass_sun`")
            sma = sma_of_period(sma, mass or 1)
        boxes = boxes_by_type[spectral_type] = RateTable(
            size[rows], sma, rate[rows], error[:, rows]
        )
        by_type[spectral_type] = boxes.rebin(grid)
        covered_fractions.append(boxes.covered_fraction(grid))
        planets_off_grid.append(boxes.rate.sum() - by_type[spectral_type].per_bin.sum())
        if boxes.rate.sum() > _MAX_PLAUSIBLE_PLANETS:
            table.note(
                f"it adds up to {boxes.rate.sum():.3g} planets a star. Check its unit.",
                code="implausible_total_rate",
            )
    table.stop_if_wrong()
    if min(covered_fractions) < 0.995:
        table.note(
            f"it covers only {min(covered_fractions):.0%} of the grid; the rest holds no planets.",
            code="rates_miss_part_of_grid",
        )
    if max(planets_off_grid) > 1e-9:
        table.note(
            f"up to {max(planets_off_grid):.3g} of its planets per star lie outside the grid.",
            code="rates_outside_grid",
        )
    notes = tuple(table.notes)
    return Occurrence(table.name, grid, by_type, notes, boxes=boxes_by_type, has_periods=in_period)


def _read_bounds(table: Table, edges: tuple[Quantity, Quantity]) -> Floats:
    """Read each box's lower and upper edge as (row, 2), in Earth radii, Jupiter masses, days or AU.

    A unit that is stated for one edge serves for both.
    """
    otherwise = ", or give sma_min and sma_max" if edges is _PERIOD else ""
    lower, upper = (table.require(edge, otherwise) for edge in edges)
    if not (lower and upper):
        return np.full((len(table), 2), np.nan)
    heading = table.heading(lower)
    shared_unit = None
    if stated := stated_unit(table, lower) or stated_unit(table, upper):
        shared_unit = (stated.unit, "as the other edge")
    elif edges is not _MASS and not heading.lower().startswith(("radius", "period")):
        # In the Kepler literature, R and P are in Earth radii and days. A longer heading has no
        # such convention.
        shared_unit = (edges[0].choices[0], "by convention")
        table.note(
            f"{heading} has no unit, and is read in {shared_unit[0]}.",
            code="edge_unit_by_convention",
        )
    table.conventions |= {edge.key: shared_unit for edge in edges if shared_unit}
    low = measure(table, lower).values
    high = measure(table, upper if shared_unit else None).values
    table.refuse(high <= low, upper, f"above {heading}")
    return np.column_stack([low, high])


def _read_rates(table: Table) -> tuple[Floats, Floats]:
    """Read the planets per star, and their 1σ downward and upward errors as (2, row).

    The errors are by default in the rate's unit. An empty rate counts as 0.
    """
    column = table.require(_RATE)
    rate = measure(table, column, gaps=True).values
    if not column or table.problems:
        return rate, rate
    if (is_empty := np.isnan(rate)).all():
        table.problem(f"column '{table.heading(column)}' is empty")
    elif is_empty.any():
        rows = abridge(map(table.where, np.flatnonzero(is_empty)))
        table.note(
            f"a bin without a rate is taken to hold no planets: {rows}.", code="empty_rate_bins"
        )
    shared_unit = (stated.unit if (stated := stated_unit(table, column)) else "", "as the rate")
    table.conventions |= {quantity.key: shared_unit for quantity in (_ERROR, *_ERROR_SIDES)}
    sides = [table.find(quantity) for quantity in _ERROR_SIDES]
    sides = sides if all(sides) else [table.find(_ERROR)] * 2
    error = np.abs([measure(table, side, gaps=True).values for side in sides])
    note_unused_errors(table, [column])
    return np.where(is_empty, 0, rate), np.where(is_empty & any(sides), 0, error)


def _read_host_types(table: Table) -> list[str]:
    """Read each row's spectral classes, one letter for each, such as "FGK"; or else EVERY_TYPE."""
    if not (column := table.find(SPECTRAL_TYPE)):
        warn_of_lookalikes(table, {SPECTRAL_TYPE: "every row is taken to be for all stars"})
        return [EVERY_TYPE] * len(table)
    texts = table.texts(column)
    types = [
        text if re.fullmatch("[OBAFGKM]+", text) else parse_spectral_type(text)[0] for text in texts
    ]
    table.refuse(np.isin(types, ["other", "unknown"]), column, "a spectral type")
    table.record(column, ", ".join(sorted(set(types))))
    return types


def _refuse_overlap(table: Table, rows: Ints, size: Floats, orbit: Floats) -> None:
    """Record a problem if any two boxes among `rows` overlap, which would count planets twice.

    `size` and `orbit` hold every row's edges, as (row, 2). Edges may differ by rounding.
    """
    # The lower and upper corners, as (size or orbit, box).
    low, high = np.log([size[rows].T, orbit[rows].T]).transpose(1, 0, 2)
    margin = _OVERLAP_TOLERANCE * (high - low)
    low, high = low + margin, high - margin
    if _is_on_a_lattice(low, high):  # as most tables are, which spares comparing every pair
        return
    for index, row in enumerate(rows):
        later = slice(index + 1, None)
        overlaps = (low[:, later] < high[:, [index]]) & (high[:, later] > low[:, [index]])
        if (overlapping := rows[later][overlaps.all(axis=0)]).size:
            table.problem(f"this bin overlaps that of {table.where(overlapping[0])}", row)
            return


def _is_on_a_lattice(low: Floats, high: Floats) -> bool:
    """Whether boxes are distinct cells of one lattice. Their corners are (size or orbit, box)."""
    for axis_low, axis_high in zip(low, high, strict=True):
        starts, ends = np.unique([axis_low, axis_high], axis=1)
        if np.any(starts[1:] < ends[:-1]):
            return False
    return bool(np.unique(low, axis=1).size == low.size)


# Power laws.


def power_law_occurrence(law: PowerLaw, grid: Grid, host_mass: float) -> Occurrence:
    """Return the rates of a power law in mass and semi-major axis, on a grid in mass.

    A law in mass ratio is evaluated for a star of `host_mass` Suns, and the result's `for_host`
    gives the rates round other stars. With `peak_au` and `sigma_dex`, the orbits are log-normal.
    """
    if not grid.is_mass:
        raise InputError("occurrence: a power law is in mass, and needs `light: thermal`")
    masses = law.mass_jupiter or np.multiply(law.mass_ratio or (), host_mass * JUPITERS_PER_SUN)
    edges = np.array(law.sma_au)
    weights = np.ones(1)
    # The law's exponents are per unit of mass and of a. Per unit of their logarithms, add 1.
    sma_power = (law.beta or 0) + 1
    if law.peak_au and law.sigma_dex:
        edges, sma_power = np.geomspace(*law.sma_au, _LOG_NORMAL_SLICES + 1), 0
        deviates = np.log10(np.sqrt(edges[:-1] * edges[1:]) / law.peak_au) / law.sigma_dex
        # The greatest weight is made 1, so that a distant peak does not make them all 0.
        weights = np.exp(-0.5 * (deviates**2 - np.min(deviates**2)))
    rate = law.planets_per_star * weights / weights.sum()
    sma_bounds = np.column_stack([edges[:-1], edges[1:]])
    boxes = RateTable(
        np.tile(masses, (rate.size, 1)), sma_bounds, rate, rate * np.nan, (law.alpha + 1, sma_power)
    )
    rates = boxes.rebin(grid)
    notes = []
    fraction_off_grid = 1 - rates.per_bin.sum() / law.planets_per_star
    if fraction_off_grid > 1e-9 and not law.mass_ratio:
        text = (
            f"{fraction_off_grid:.1%} of the power law's planets lie outside the grid, and are in "
            "no count or frequency; widen mass_jupiter or sma_au."
        )
        notes.append(remark("power_law_outside_grid", text))
    return Occurrence(
        "The power law",
        grid,
        {EVERY_TYPE: rates},
        tuple(notes),
        boxes={EVERY_TYPE: boxes},
        by_host=partial(power_law_occurrence, law, grid) if law.mass_ratio else None,
    )


def read_hosts(scenario: Scenario, names: Sequence[str]) -> Stars | None:
    """Read the named stars with their masses, if the population is in mass ratio; else None.

    Raises InputError if a star has no mass, or if the population reaches off the grid for any star.
    """
    law, grid = scenario.planets.occurrence, scenario.grid
    if not (isinstance(law, PowerLaw) and law.mass_ratio):
        return None
    source = as_source(scenario.stars.catalog)
    catalog = read_catalog(source, frozenset([quantities.MASS]))[0]
    hosts = catalog.take(np.array([catalog.find(name, "catalog") for name in names], np.intp))
    if (unknown := hosts.name[np.isnan(hosts.mass)]).size:
        raise InputError(
            f"{source.path}: there is no mass for {abridge(unknown, 10)}, which a population in "
            "mass_ratio needs. Give one in a column such as mass_msun."
        )
    masses = np.outer(hosts.mass * JUPITERS_PER_SUN, law.mass_ratio)
    for key, needed in (("mass_jupiter", masses), ("sma_au", np.array(law.sma_au))):
        low, high = getattr(grid, key)
        if needed.size and (needed.min() < low * (1 - 1e-9) or needed.max() > high * (1 + 1e-9)):
            wider_range = (
                _round_to_three_digits(min(needed.min(), low), math.floor),
                _round_to_three_digits(max(needed.max(), high), math.ceil),
            )
            raise InputError(
                f"occurrence: for these stars the power law runs from {needed.min():.4g} to "
                f"{needed.max():.4g} in {key}, which leaves the grid. Under `grid`, set "
                f"`{key}: [{wider_range[0]:g}, {wider_range[1]:g}]`."
            )
    return hosts


def _round_to_three_digits(value: float, towards: Callable[[float], int]) -> float:
    """Round a value to three significant digits. `towards` is `math.floor` or `math.ceil`."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return towards(round(value / unit, 9)) * unit
