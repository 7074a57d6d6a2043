"""The orbit and the mass in each row of a table of known planets."""

from typing import NamedTuple

import numpy as np

from depthsearch.errors import abridge
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.dates import as_julian_days
from depthsearch.io.tables.measure import Stated, measure
from depthsearch.io.tables.numbers import span
from depthsearch.io.tables.table import Table
from depthsearch.io.tables.uncertainties import is_only_a_limit, read_errors
from depthsearch.io.tables.units import squash
from depthsearch.io.tables.unused import measure_if_possible, note_unused_errors, warn_of_lookalikes
from depthsearch.known_planets.orbits import MAX_ECCENTRICITY
from depthsearch.known_planets.readers import quantities
from depthsearch.method.readers.stars.quantities import MASS as HOST_MASS
from depthsearch.numerics.units import Bools, Floats

_IF_NO_COLUMN = {
    quantities.SMA: "it comes from the period",
    quantities.ECCENTRICITY: "orbits are round",
    quantities.INCLINATION: "it is random",
}
_NO_PHASE = "the phase is taken as unknown"


class Orbits(NamedTuple):
    measured: dict[str, Floats]
    """By the name that `KnownPlanet` gives it, (2, row): each value or NaN, and its error."""
    is_least_mass: Bools
    is_mass_unclear: Bools
    """Where nothing says whether the mass is M sin i."""


def read_orbits(table: Table, names: list[str], is_used: Bools) -> Orbits:
    """``names`` are the rows' planets. Faults count only in the rows that are used."""
    mass, is_least, is_unclear = _masses(table)
    inclination = _with_errors(table, quantities.INCLINATION)
    inclination[0, inclination[1] == 0] = np.nan  # a bare 90° is a placeholder
    measured = {
        "period": _with_errors(table, quantities.PERIOD, is_needed=True),
        "sma_au": _with_errors(table, quantities.SMA),
        "host_mass": _with_errors(table, HOST_MASS),
        "eccentricity": _eccentricities(table, is_used),
        "periastron": _with_errors(table, quantities.PERIASTRON),
        "periastron_day": _julian_days(table, quantities.PERIASTRON_DAY, names, is_used),
        "conjunction_day": _julian_days(table, quantities.CONJUNCTION_DAY, names, is_used),
        "inclination": inclination,
        "mass_earth": mass,
    }
    return Orbits(measured, is_least, is_unclear)


def account_for_the_rest(table: Table) -> None:
    """Name the columns that are not used, and look as if they should be."""
    defaults = dict(_IF_NO_COLUMN)
    timing = [quantities.PERIASTRON, quantities.PERIASTRON_DAY]
    if not (table.find_all(quantities.CONJUNCTION_DAY) or all(map(table.find_all, timing))):
        defaults |= dict.fromkeys([*timing, quantities.CONJUNCTION_DAY], _NO_PHASE)
    warn_of_lookalikes(table, defaults)
    read = [column for each in quantities.WITH_ERRORS for column in table.find_all(each)[:1]]
    note_unused_errors(table, [column for column in read if column.place in table.used])


def _unknown(table: Table) -> Floats:
    return np.array([np.full(len(table), np.nan), np.zeros(len(table))])


def _with_errors(table: Table, quantity: Quantity, is_needed: bool = False) -> Floats:
    """(2, row): values, which are NaN where they are only limits, and their σ."""
    if is_needed:
        values = measure(table, table.find(quantity), gaps=True).values
    else:
        values = measure_if_possible(table, quantity)
    if not (columns := table.find_all(quantity)):
        return _unknown(table)
    errors = read_errors(table, columns[0], values)
    return np.array([np.where(is_only_a_limit(table, columns[0]), np.nan, values), errors])


def _eccentricities(table: Table, is_used: Bools) -> Floats:
    measured = _with_errors(table, quantities.ECCENTRICITY)
    for column in table.find_all(quantities.ECCENTRICITY)[:1]:
        expected = "the eccentricity of a bound orbit, which is under 1"
        table.drop_rows((measured[0] >= 1) & is_used, column, expected)
    measured[0] = np.minimum(measured[0], MAX_ECCENTRICITY - 1e-3)
    return measured


def _julian_days(table: Table, quantity: Quantity, names: list[str], is_used: Bools) -> Floats:
    if not (column := table.find(quantity)):
        return _unknown(table)
    table.used.add(column.place)
    heading = table.heading(column)
    said = table.source.units.get(quantity.key) or f"{heading} {table.cells.units[column.place]}"
    texts = table.texts(column)
    days = as_julian_days(texts, said)
    if (rows := np.flatnonzero(np.isnan(days) & (np.array(texts) != "") & is_used)).size:
        listed = abridge(f"{names[row]} ({texts[row]})" for row in rows)
        table.warn(
            f"column '{heading}' holds no Julian day for {listed}, so that is not used. Papers "
            "often leave off 2,450,000; give the whole day, or the offset in the column's unit, as "
            "in JD-2450000."
        )
    table.record(column, f"as Julian days: {span(days, digits=7)}")
    errors = read_errors(table, column, days, Stated("days", "as its value"))
    return np.array([np.where(is_only_a_limit(table, column), np.nan, days), errors])


def _masses(table: Table) -> tuple[Floats, Bools, Bools]:
    """In Earths, from the best column that each row has; then as `Orbits` has them."""
    provenance = table.find(quantities.PROVENANCE)
    kinds = np.array(
        list(map(squash, table.texts(provenance))) if provenance else [""] * len(table)
    )
    present = [quantity for quantity in quantities.MASSES if table.find_all(quantity)]
    if not present:
        table.lacks(quantities.TRUE_MASS, ", such as mass_mjup or msini_mjup")
    mass = _unknown(table)
    is_least = np.zeros(len(table), dtype=bool)
    is_unclear = np.zeros(len(table), dtype=bool)
    for quantity in present:
        if not (gaps := np.isnan(mass[0])).any():
            break
        mass[:, gaps] = _with_errors(table, quantity, is_needed=len(present) == 1)[:, gaps]
        is_always_least = quantities.MASSES[quantity]
        is_least[gaps] = kinds[gaps] == "msini" if is_always_least is None else is_always_least
        is_unclear[gaps] = (kinds[gaps] == "") & (is_always_least is None)
    return mass, is_least, is_unclear
