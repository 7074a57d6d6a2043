"""Read a table of known planets: each row's orbit and mass, and which planets can be used."""

import re
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.config.values import Source, as_source
from depthsearch.errors import abridge, counted
from depthsearch.io.tables.advice import Problem
from depthsearch.io.tables.cell_values import format_range, parse_julian_dates
from depthsearch.io.tables.checks import measure_if_possible, note_unused_errors, warn_of_lookalikes
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import StatedUnit, is_only_a_limit, measure, read_errors
from depthsearch.io.tables.table import Table, cache_until_changed
from depthsearch.known_planets.orbits import MAX_ECCENTRICITY, KnownPlanet, Measurement
from depthsearch.known_planets.readers import quantities
from depthsearch.method.readers.stars import quantities as star_quantities
from depthsearch.method.readers.stars.catalog import read_stars
from depthsearch.method.readers.stars.filters import find_missing_values, quantities_for_hosts
from depthsearch.method.readers.stars.names import read_names
from depthsearch.method.stars.star_names import name_key
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scenarios.scenario import Scenario

_WHY_NEEDED = dict.fromkeys(
    (star_quantities.RA, star_quantities.DEC),
    ". Known planets need `ra` and `dec` for their angle from the Sun",
)
"""The explanation that ends the error about a missing column of the hosts' coordinates."""
_DISPUTED = r"1(\.0*)?$|true|controv|retract|candid|unconf"
"""A pattern for the start of a cell that marks a planet as disputed or unconfirmed."""
_LEAST_MASS_WORDS = ("msini", "mpsini", "masssini", "minimummass", "minmass", "minimum")
"""The provenances, without case or punctuation, that mean M sin i."""
_TRUE_MASS_WORDS = ("mass", "truemass", "true", "msinisini", "mrrelationship")
"""The provenances that mean a true mass, such as the Archive's "Msin(i)/sin(i)"."""
_IF_NO_COLUMN = {
    quantities.SMA: "it comes from the period",
    quantities.ECCENTRICITY: "orbits are round",
    quantities.INCLINATION: "it is random",
}
"""What is assumed for a quantity that has no column, as a warning puts it."""
_IF_NO_TIMING = "the phase is taken as unknown"
"""What is assumed without the columns that give a planet's phase, as a warning puts it."""


class KnownPlanets(NamedTuple):
    """The usable planets of a file, with their stars."""

    planets: list[KnownPlanet]
    """The planets, in the order of the file."""
    hosts: Stars
    """The file's stars, into which `KnownPlanet.host` is an index."""
    notes: list[Note]
    """What the user should know about how the file was read."""


class _OrbitColumns(NamedTuple):
    """The orbit and the mass in each row of a table of known planets."""

    measured: dict[str, Floats]
    """For each measured field of `KnownPlanet`, a (2, row) array: values or NaN, and errors."""
    is_least_mass: Bools
    """Whether each row's mass is M sin i."""
    is_mass_unclear: Bools
    """Whether nothing says if a row's mass is M sin i or the true mass."""


def read_known_planets(scenario: Scenario) -> KnownPlanets:
    """Read the file that a scenario's key `known_planets` names."""
    return _read_file(as_source(scenario["known_planets"]), *quantities_for_hosts(scenario))


@cache_until_changed
def _read_file(
    source: Source, required: frozenset[Quantity], to_read: frozenset[Quantity]
) -> KnownPlanets:
    """Open a file of known planets and return its `_planets_from_table`, until it changes."""
    table = Table.open(source, quantities.QUANTITIES, is_catalog=True)
    return table.read_by(partial(_planets_from_table, required=required, to_read=to_read))


def _planets_from_table(
    table: Table, required: frozenset[Quantity], to_read: frozenset[Quantity]
) -> KnownPlanets:
    """Read a table's usable planets, and note what was dropped or assumed.

    ``to_read`` are the hosts' quantities to read. A planet is dropped if its host lacks one of
    those that are ``required``.
    """
    quantities.assign_ambiguous_headings(table)
    names, host_names = _read_planet_and_host_names(table)
    hosts = read_stars(table, to_read, why_needed=_WHY_NEEDED)
    is_default = _default_rows(table, names)
    orbits = _read_orbits(table, names, is_default)
    is_imaged = _rows_matching(table, quantities.METHOD, "(direct )?imag")
    is_disputed = _rows_matching(table, quantities.STATUS, _DISPUTED)
    table.stop_if_wrong()
    _report_unused_columns(table)

    by_row = {}
    for row in np.flatnonzero(is_default & ~table.is_dropped).tolist():
        measurements = {
            field: Measurement(*column[:, row].tolist())
            for field, column in orbits.measured.items()
        }
        host = hosts.find(host_names[row], table.source.path)
        is_least_mass = bool(orbits.is_least_mass[row])
        by_row[row] = KnownPlanet(names[row], host, is_least_mass=is_least_mass, **measurements)
    by_row = _drop_unusable(table, by_row, find_missing_values(hosts, required))

    # Orbits from imaging give the planet's ω, where radial velocities give the star's.
    turned = [row for row in by_row if is_imaged[row] and by_row[row].periastron.is_known]
    by_row |= {row: by_row[row].with_omega_turned() for row in turned}
    rows_by_remark = {
        ("omega_of_planet", "ω is taken as the planet's, as imaged orbits have it, for"): turned,
        ("disputed_planets", "these are disputed or unconfirmed:"): [
            row for row in by_row if is_disputed[row]
        ],
        (
            "mass_kind_assumed",
            "nothing says whether the mass is M sin i, so it is taken as the true mass, for",
        ): [row for row in by_row if orbits.is_mass_unclear[row]],
        ("phase_unknown", "the phase is unknown, so there are seasons but no best date, for"): [
            row for row in by_row if not by_row[row].is_phase_known
        ],
    }
    for (code, text), rows in rows_by_remark.items():
        if rows:
            table.note(f"{text} {abridge(names[row] for row in rows)}.", code=code)
    planets = _enforce_keplers_law(table, list(by_row.values()))
    # A star has a row for each of its planets, so its repeats need no note here.
    notes = [note for note in table.notes if note.code != "repeated_star_rows"]
    return KnownPlanets(planets, hosts, notes)


# Which rows count.


def _read_planet_and_host_names(table: Table) -> tuple[list[str], list[str]]:
    """Return each row's planet and host names, and record a problem if the period has no column.

    Without the hosts' names, the planets' stand in, so that all other problems are found too.
    """
    planet_column = table.require(quantities.PLANET, ". It is the planet's name")
    host_column = table.find(quantities.HOST) or table.find(star_quantities.NAME)
    if not (host_column or table.find_all(star_quantities.NAME)):
        table.problem(
            f"no column for the host star's name among {abridge(table.cells.headings, 12)}. Add "
            "one called hostname."
        )
    table.require(quantities.PERIOD)
    if not planet_column:
        table.stop_if_wrong()
    assert planet_column
    host_column = host_column or planet_column
    # Tell the reader of stars which column names them.
    columns = table.source.columns | {star_quantities.NAME.key: table.heading(host_column)}
    table.source = table.source.model_copy(update={"columns": columns})
    planets = list(map("".join, read_names(table, [planet_column])))
    hosts = list(map("".join, read_names(table, [host_column])))
    return planets, hosts


def _rows_matching(table: Table, quantity: Quantity, pattern: str) -> Bools:
    """Return a mask of the rows whose cell for a quantity starts with a lower-case pattern."""
    if not (column := table.find(quantity)):
        return np.zeros(len(table), dtype=bool)
    table.used.add(column.place)
    return np.array([bool(re.match(pattern, text.casefold())) for text in table.texts(column)])


def _default_rows(table: Table, names: list[str]) -> Bools:
    """Return a mask of one row for each planet: the row flagged as default, or else the first."""
    is_flagged = _rows_matching(table, quantities.IS_DEFAULT, r"1(\.0*)?$|true")
    by_name: dict[str, list[int]] = {}
    for row in np.flatnonzero(~table.is_dropped).tolist():
        by_name.setdefault(name_key(names[row]), []).append(row)
    repeated = [rows for rows in by_name.values() if len(rows) > 1]
    if unflagged := [names[rows[0]] for rows in repeated if not is_flagged[rows].any()]:
        table.note(
            f"no row has default_flag for {abridge(unflagged)}, so the first is taken.",
            code="no_default_row",
        )
    chosen = [rows[int(is_flagged[rows].argmax())] for rows in by_name.values()]
    return np.isin(np.arange(len(table)), chosen)


def _drop_unusable(
    table: Table, by_row: dict[int, KnownPlanet], host_faults: dict[str, Bools]
) -> dict[int, KnownPlanet]:
    """Return the planets that have all that is needed, and note how many were dropped, and why.

    ``host_faults`` describes each thing that a host can lack, with a mask of the hosts that do.
    """
    kept = {}
    dropped = dict[str, list[str]]()
    for row, planet in by_row.items():
        host_causes = (
            f"with a host {fault}" for fault, has_it in host_faults.items() if has_it[planet.host]
        )
        if cause := _what_planet_lacks(planet) or next(host_causes, ""):
            dropped.setdefault(cause, []).append(planet.name)
        else:
            kept[row] = planet
    causes = "; ".join(
        f"{len(names):,} {cause} ({abridge(names, 3)})" for cause, names in dropped.items()
    )
    if not kept:
        # A column that was set aside with only a warning is the likeliest cause.
        table.problems += table.waived or [Problem(f"it has no usable planet. Dropped: {causes}")]
        table.stop_if_wrong()
    report = f"kept {len(kept):,} of {counted(len(by_row), 'planet')}"
    table.note(
        f"{report}; dropped {causes}." if causes else f"{report}.", code="known_planets_kept"
    )
    return kept


def _what_planet_lacks(planet: KnownPlanet) -> str:
    """Return why a planet cannot be used, such as "without a period"; or "" if it can."""
    if not planet.period.is_known:
        return "without a period"
    if not planet.mass_earth.is_known:
        return "without a mass"
    has_orbit_size = planet.sma_au.is_known or planet.host_mass.is_known
    return "" if has_orbit_size else "without a semi-major axis or a stellar mass"


def _enforce_keplers_law(table: Table, planets: list[KnownPlanet]) -> list[KnownPlanet]:
    """Discard, with a warning, each semi-major axis that disagrees with its planet's period.

    A composite table takes the period and the orbit from different papers. The period is what was
    measured, so where they disagree it gives the orbit.
    """
    inconsistent = [planet for planet in planets if planet.breaks_keplers_law]
    if not inconsistent:
        return planets
    listed = abridge(
        f"{planet.name} ({planet.sma_by_period.value:.3g} au, not {planet.sma_au.value:.3g})"
        for planet in inconsistent
    )
    text = f"the orbit disagrees with the period and the star's mass, which are used, for {listed}."
    if 2 * len(inconsistent) > len(planets):  # so many that a column or a unit may be wrong
        table.doubt(
            [quantities.PERIOD.key, quantities.SMA.key, star_quantities.MASS.key],
            text,
            code="orbit_disagrees_with_period",
        )
    else:
        table.warn(text, code="orbit_disagrees_with_period")
    return [
        replace(planet, sma_au=Measurement()) if planet.breaks_keplers_law else planet
        for planet in planets
    ]


# Orbits and masses.


def _read_orbits(table: Table, names: list[str], is_used: Bools) -> _OrbitColumns:
    """Read every row's orbit and mass, with their errors.

    ``names`` are the rows' planets. Bad eccentricities and dates matter only where ``is_used``.
    """
    mass, is_least_mass, is_mass_unclear = _read_masses(table)
    inclination = _read_with_errors(table, quantities.INCLINATION)
    # An inclination without an error, such as a bare 90°, is a placeholder.
    inclination[0, inclination[1] == 0] = np.nan
    measured = {
        "period": _read_with_errors(table, quantities.PERIOD, is_needed=True),
        "sma_au": _read_with_errors(table, quantities.SMA),
        "host_mass": _read_with_errors(table, star_quantities.MASS),
        "eccentricity": _read_eccentricities(table, is_used),
        "periastron": _read_with_errors(table, quantities.PERIASTRON),
        "periastron_day": _read_julian_days(table, quantities.PERIASTRON_DAY, names, is_used),
        "conjunction_day": _read_julian_days(table, quantities.CONJUNCTION_DAY, names, is_used),
        "inclination": inclination,
        "mass_earth": mass,
    }
    return _OrbitColumns(measured, is_least_mass, is_mass_unclear)


def _report_unused_columns(table: Table) -> None:
    """Tell the user of the columns that are not used, but look as if they should be."""
    assumptions = dict(_IF_NO_COLUMN)
    periastron = [quantities.PERIASTRON, quantities.PERIASTRON_DAY]
    if not (table.find_all(quantities.CONJUNCTION_DAY) or all(map(table.find_all, periastron))):
        assumptions |= dict.fromkeys([*periastron, quantities.CONJUNCTION_DAY], _IF_NO_TIMING)
    warn_of_lookalikes(table, assumptions)
    columns = [
        column for quantity in quantities.WITH_ERRORS for column in table.find_all(quantity)[:1]
    ]
    note_unused_errors(table, [column for column in columns if column.place in table.used])


def _all_unknown(table: Table) -> Floats:
    """Return the (2, row) values and errors of a quantity that has no column: NaN and 0."""
    return np.array([np.full(len(table), np.nan), np.zeros(len(table))])


def _read_with_errors(table: Table, quantity: Quantity, is_needed: bool = False) -> Floats:
    """Read a quantity's values and 1σ errors, as (2, row). An upper or lower limit becomes NaN.

    A column that cannot be read is a problem of the table only if it ``is_needed``.
    """
    if is_needed:
        values = measure(table, table.find(quantity), gaps=True).values
    else:
        values = measure_if_possible(table, quantity)
    if not (columns := table.find_all(quantity)):
        return _all_unknown(table)
    errors = read_errors(table, columns[0], values)
    return np.array([np.where(is_only_a_limit(table, columns[0]), np.nan, values), errors])


def _read_eccentricities(table: Table, is_used: Bools) -> Floats:
    """Read eccentricities and their errors, as (2, row). Drop a used row whose orbit is unbound."""
    measured = _read_with_errors(table, quantities.ECCENTRICITY)
    if columns := table.find_all(quantities.ECCENTRICITY):
        expected = "the eccentricity of a bound orbit, which is under 1"
        table.drop_rows((measured[0] >= 1) & is_used, columns[0], expected)
    measured[0] = np.minimum(measured[0], MAX_ECCENTRICITY - 1e-3)  # inside the range of draws
    return measured


def _read_julian_days(table: Table, quantity: Quantity, names: list[str], is_used: Bools) -> Floats:
    """Read a quantity's Julian days and their errors, as (2, row).

    A warning gives the ``names`` of the used rows whose cell is not a Julian day.
    """
    if not (column := table.find(quantity)):
        return _all_unknown(table)
    table.used.add(column.place)
    heading = table.heading(column)
    # The unit, or else the heading, may give an offset, as in JD-2450000.
    label = table.source.units.get(quantity.key) or f"{heading} {table.cells.units[column.place]}"
    texts = table.texts(column)
    days = parse_julian_dates(texts, label)
    if (rows := np.flatnonzero(np.isnan(days) & (np.array(texts) != "") & is_used)).size:
        listed = abridge(f"{names[row]} ({texts[row]})" for row in rows)
        table.warn(
            f"column '{heading}' holds no Julian day for {listed}, so that is not used. Papers "
            "often leave off 2,450,000; give the whole day, or the offset in the column's unit, as "
            "in JD-2450000.",
            code="not_a_julian_day",
        )
    table.record(column, f"as Julian days: {format_range(days, digits=7)}")
    errors = read_errors(table, column, days, StatedUnit("days", "as its value"))
    return np.array([np.where(is_only_a_limit(table, column), np.nan, days), errors])


def _read_masses(table: Table) -> tuple[Floats, Bools, Bools]:
    """Read each row's mass in Earth masses, from the best column in which the row has one.

    Returns the masses and their errors as (2, row), whether each is M sin i, and whether nothing
    says if it is.
    """
    says_least, says_true = _read_provenance(table)
    present = [quantity for quantity in quantities.MASSES if table.find_all(quantity)]
    if not present:
        table.lacks(quantities.TRUE_MASS, ", such as mass_mjup or msini_mjup")
    mass = _all_unknown(table)
    is_least_mass = np.zeros(len(table), dtype=bool)
    is_unclear = np.zeros(len(table), dtype=bool)
    has_best_mass = any(quantities.MASSES[quantity] is None for quantity in present)
    for quantity in present:
        if not (gaps := np.isnan(mass[0])).any():
            break
        mass[:, gaps] = _read_with_errors(table, quantity, is_needed=len(present) == 1)[:, gaps]
        column_is_least = quantities.MASSES[quantity]
        if column_is_least is None:  # each row's provenance says which it is
            is_least_mass[gaps] = says_least[gaps]
            is_unclear[gaps] = ~(says_least | says_true)[gaps]
        else:  # the provenance describes the Archive's best mass, or else this plain one
            is_least_mass[gaps] = column_is_least or (says_least[gaps] & (not has_best_mass))
            is_unclear[gaps] = False
    return mass, is_least_mass, is_unclear


def _read_provenance(table: Table) -> tuple[Bools, Bools]:
    """Return masks of the rows whose provenance says "M sin i", and of those that say "true mass".

    Any other word is named in a warning.
    """
    if not (column := table.find(quantities.PROVENANCE)):
        return np.zeros(len(table), dtype=bool), np.zeros(len(table), dtype=bool)
    table.used.add(column.place)
    texts = table.texts(column)
    words = list(map(normalise_name, texts))
    says_least, says_true = np.isin(words, _LEAST_MASS_WORDS), np.isin(words, _TRUE_MASS_WORDS)
    if unknown := dict.fromkeys(filter(None, compress(texts, ~(says_least | says_true)))):
        table.warn(
            f"column '{table.heading(column)}' has {abridge(map(repr, unknown))}, which does not "
            "say whether a mass is M sin i. Such a mass is taken as the true mass. Write Msini or "
            "Mass there.",
            code="mass_provenance_unknown",
        )
    return says_least, says_true
