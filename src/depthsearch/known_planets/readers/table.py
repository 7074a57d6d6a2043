"""The usable planets of a table, and what their user should know about them."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from depthsearch.config.values import Source, as_source
from depthsearch.errors import abridge, counted
from depthsearch.io.tables.advice import Problem
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import Table
from depthsearch.known_planets.orbits import KnownPlanet, Measurement
from depthsearch.known_planets.readers import quantities
from depthsearch.known_planets.readers.orbits import account_for_the_rest, read_orbits
from depthsearch.method.readers.stars import quantities as of_stars
from depthsearch.method.readers.stars.catalog import read_stars
from depthsearch.method.readers.stars.filters import for_hosts, lacking
from depthsearch.method.readers.stars.names import read_names
from depthsearch.method.stars.star_names import name_key
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools
from depthsearch.scenarios.scenario import Scenario

_WHY_NEEDED = dict.fromkeys(
    (of_stars.RA, of_stars.DEC), ". Known planets need `ra` and `dec` for their angle from the Sun"
)
_DISPUTED = r"1(\.0*)?$|true|controv|retract|candid|unconf"


class KnownPlanets(NamedTuple):
    planets: list[KnownPlanet]
    hosts: Stars
    notes: list[str]


def read_known_planets(scenario: Scenario) -> KnownPlanets:
    return _open(as_source(scenario["known_planets"]), *for_hosts(scenario))


@until_changed
def _open(source: Source, needed: frozenset[Quantity], read: frozenset[Quantity]) -> KnownPlanets:
    table = Table.open(source, quantities.QUANTITIES, is_catalog=True)
    return table.read_by(partial(_read, needed=needed, read=read))


def _read(table: Table, needed: frozenset[Quantity], read: frozenset[Quantity]) -> KnownPlanets:
    quantities.settle_headings(table)
    names, host_names = _names(table)
    hosts = read_stars(table, read, why_needed=_WHY_NEEDED)
    is_default = _default_rows(table, names)
    orbits = read_orbits(table, names, is_default)
    is_imaged = _says(table, quantities.METHOD, "(direct )?imag")
    is_disputed = _says(table, quantities.STATUS, _DISPUTED)
    table.stop_if_wrong()
    account_for_the_rest(table)

    by_row = {}
    for row in np.flatnonzero(is_default & ~table.is_dropped).tolist():
        values = {
            name: Measurement(*each[:, row].tolist()) for name, each in orbits.measured.items()
        }
        host = hosts.find(host_names[row], table.source.path)
        is_least = bool(orbits.is_least_mass[row])
        by_row[row] = KnownPlanet(names[row], host, is_least_mass=is_least, **values)
    by_row = _usable(table, by_row, lacking(hosts, needed))

    turned = [row for row in by_row if is_imaged[row] and by_row[row].periastron.is_known]
    by_row |= {row: by_row[row].with_omega_turned() for row in turned}
    remarks = {
        "ω is taken as the planet's, as imaged orbits have it, for": turned,
        "these are disputed or unconfirmed:": [row for row in by_row if is_disputed[row]],
        "nothing says whether the mass is M sin i, so it is taken as the true mass, for": [
            row for row in by_row if orbits.is_mass_unclear[row]
        ],
        "the phase is unknown, so there are seasons but no best date, for": [
            row for row in by_row if not by_row[row].is_phase_known
        ],
    }
    for remark, rows in remarks.items():
        if rows:
            table.note(f"{remark} {abridge(names[row] for row in rows)}.")
    planets = _with_orbits_that_agree(table, list(by_row.values()))
    notes = [note for note in table.notes if "a star, which counts once" not in note]
    return KnownPlanets(planets, hosts, notes)


def _names(table: Table) -> tuple[list[str], list[str]]:
    """Each row's planet and host."""
    planet = table.require(quantities.PLANET)
    host = table.find(quantities.HOST) or table.require(of_stars.NAME)
    table.require(quantities.PERIOD)
    table.stop_if_wrong()
    assert planet and host
    columns = table.source.columns | {of_stars.NAME.key: table.heading(host)}
    table.source = table.source.model_copy(update={"columns": columns})
    planets, hosts = (list(map("".join, read_names(table, [each]))) for each in (planet, host))
    return planets, hosts


def _says(table: Table, quantity: Quantity, pattern: str) -> Bools:
    """The rows whose cell starts with a pattern."""
    if not (column := table.find(quantity)):
        return np.zeros(len(table), dtype=bool)
    table.used.add(column.place)
    return np.array([bool(re.match(pattern, text.casefold())) for text in table.texts(column)])


def _default_rows(table: Table, names: list[str]) -> Bools:
    """A row for each planet: the one that is flagged as its default, or else its first."""
    is_flagged = _says(table, quantities.IS_DEFAULT, r"1(\.0*)?$|true")
    by_name: dict[str, list[int]] = {}
    for row in np.flatnonzero(~table.is_dropped).tolist():
        by_name.setdefault(name_key(names[row]), []).append(row)
    repeated = [rows for rows in by_name.values() if len(rows) > 1]
    if unflagged := [names[rows[0]] for rows in repeated if not is_flagged[rows].any()]:
        table.note(f"no row has default_flag for {abridge(unflagged)}, so the first is taken.")
    chosen = [rows[int(is_flagged[rows].argmax())] for rows in by_name.values()]
    return np.isin(np.arange(len(table)), chosen)


def _usable(
    table: Table, by_row: dict[int, KnownPlanet], hosts_lack: dict[str, Bools]
) -> dict[int, KnownPlanet]:
    """One note counts the others by cause."""
    kept = {}
    dropped = dict[str, list[str]]()
    for row, planet in by_row.items():
        of_host = (f"with a host {why}" for why, is_so in hosts_lack.items() if is_so[planet.host])
        if why := _fault(planet) or next(of_host, ""):
            dropped.setdefault(why, []).append(planet.name)
        else:
            kept[row] = planet
    causes = "; ".join(f"{len(lost):,} {why} ({abridge(lost, 3)})" for why, lost in dropped.items())
    if not kept:
        table.problems += table.waived or [Problem(f"it has no usable planet. Dropped: {causes}")]
        table.stop_if_wrong()
    report = f"kept {len(kept):,} of {counted(len(by_row), 'planet')}"
    table.note(f"{report}; dropped {causes}." if causes else f"{report}.")
    return kept


def _fault(planet: KnownPlanet) -> str:
    if not planet.period.is_known:
        return "without a period"
    if not planet.mass_earth.is_known:
        return "without a mass"
    has_size = planet.sma_au.is_known or planet.host_mass.is_known
    return "" if has_size else "without a semi-major axis or a stellar mass"


def _with_orbits_that_agree(table: Table, planets: list[KnownPlanet]) -> list[KnownPlanet]:
    """A composite table takes the period and the orbit from different papers. The period is what
    was measured, so where they disagree it gives the orbit."""
    wrong = [planet for planet in planets if planet.breaks_keplers_law]
    if not wrong:
        return planets
    listed = abridge(
        f"{planet.name} ({planet.sma_by_period.value:.3g} au, not {planet.sma_au.value:.3g})"
        for planet in wrong
    )
    text = f"the orbit disagrees with the period and the star's mass, which are used, for {listed}."
    if 2 * len(wrong) > len(planets):
        table.doubt([quantities.PERIOD.key, quantities.SMA.key, of_stars.MASS.key], text)
    else:
        table.warn(text)
    return [
        replace(each, sma_au=Measurement()) if each.breaks_keplers_law else each for each in planets
    ]
