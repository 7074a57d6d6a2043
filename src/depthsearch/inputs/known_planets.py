"""Known planets and their hosts, from an export of the NASA Exoplanet Archive."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.config.scenario import Scenario
from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.inputs.stars import quantities
from depthsearch.inputs.stars.catalog import read_stars
from depthsearch.inputs.stars.filters import for_hosts, lacking
from depthsearch.inputs.stars.names import read_names
from depthsearch.kernels.units import Floats
from depthsearch.model.known_planets import MOST_ECCENTRICITY, KnownPlanet, Measured
from depthsearch.model.stars import Stars, name_key
from depthsearch.tables.cache import until_changed
from depthsearch.tables.columns import Quantity
from depthsearch.tables.measure import measure, stated_unit
from depthsearch.tables.table import Column, Table
from depthsearch.tables.units import parse_unit, squash

_ANY = (-np.inf, np.inf)
_JULIAN_DAYS = (2.3e6, 2.6e6)


def _quantity(key: str, names: str, unit: str, plausible: tuple[float, float]) -> Quantity:
    """The Archive's headings imply their units. Impossible values count as missing."""
    return Quantity(key, names, {unit: plausible}, (unit,), possible=_ANY)


_PLANET = Quantity("planet", "pl_name planet_name planet")
_HOST = Quantity("name", "hostname pl_hostname host host_name")
_IS_DEFAULT = Quantity("default_flag", "default_flag")
_PROVENANCE = Quantity("mass_provenance", "pl_bmassprov")
_PERIOD = _quantity("period", "pl_orbper:days period", "days", (0.1, 1e7))
_SMA = _quantity("sma", "pl_orbsmax:au sma", "au", (0.003, 1e4))
_ECCENTRICITY = replace(
    _quantity("eccentricity", "pl_orbeccen eccentricity ecc", "ratio", (0, 1)), default_unit="ratio"
)
_PERIASTRON = _quantity("periastron", "pl_orblper:deg", "deg", (-360, 720))
_PERIASTRON_DAY = _quantity("periastron_time", "pl_orbtper:days", "days", _JULIAN_DAYS)
_CONJUNCTION_DAY = _quantity("conjunction_time", "pl_tranmid:days", "days", _JULIAN_DAYS)
_INCLINATION = _quantity("orbit_inclination", "pl_orbincl:deg", "deg", (0, 180))
# Each column of mass, best first, and whether it is M sin i. None leaves that to the provenance.
_MASSES = {
    _quantity(
        f"planet_{kind}_{unit}", f"pl_{kind}{unit[1]}:{unit}", "mearth", (0.01, 1e5)
    ): is_least
    for kind, is_least in (("bmass", None), ("mass", False), ("msini", True))
    for unit in ("mjup", "mearth")
}
_QUANTITIES = (
    *(_PLANET, _IS_DEFAULT, _PROVENANCE, _PERIOD, _SMA, _ECCENTRICITY, _PERIASTRON),
    *(_PERIASTRON_DAY, _CONJUNCTION_DAY, _INCLINATION, *_MASSES, *quantities.QUANTITIES),
)


class KnownPlanets(NamedTuple):
    planets: list[KnownPlanet]
    hosts: Stars
    notes: list[str]


def read_known_planets(scenario: Scenario) -> KnownPlanets:
    return _read(as_source(scenario["known_planets"]), *for_hosts(scenario))


@until_changed
def _read(source: Source, needed: frozenset[Quantity], read: frozenset[Quantity]) -> KnownPlanets:
    table = Table.open(source, _QUANTITIES)
    names = table.require(_PLANET)
    host = table.find(_HOST) or table.require(quantities.NAME)
    table.require(_PERIOD)
    table.stop_if_wrong()
    assert names and host
    table.source = source.model_copy(
        update={"columns": source.columns | {"name": table.heading(host)}}
    )
    hosts = read_stars(table, read)
    planet_names = read_names(table, [names])
    host_names = read_names(table, [host])
    rows = _default_rows(table, [name for (name,) in planet_names])
    planets = list(
        _planets(
            table, rows, planet_names, [hosts.find(name, source.path) for (name,) in host_names]
        )
    )
    table.stop_if_wrong()

    faults = {f"with a host {why}": is_so for why, is_so in lacking(hosts, needed).items()}
    kept = []
    dropped = dict[str, list[str]]()
    for planet in planets:
        why = _fault(planet) or next((why for why in faults if faults[why][planet.host]), "")
        if why:
            dropped.setdefault(why, []).append(planet.name)
        else:
            kept.append(planet)
    causes = "; ".join(f"{len(lost):,} {why} ({abridge(lost, 3)})" for why, lost in dropped.items())
    if not kept:
        raise InputError(f"{source.path}: it has no usable planet. Dropped: {causes}")
    report = f"kept {len(kept):,} of {counted(len(planets), 'planet')}"
    table.note(f"{report}; dropped {causes}." if causes else f"{report}.")
    notes = [note for note in table.notes if "a star, which counts once" not in note]
    return KnownPlanets(kept, hosts, notes)


def _default_rows(table: Table, names: list[str]) -> list[int]:
    """A row for each planet: the one that is flagged as its default, or else its first."""
    flag = table.find(_IS_DEFAULT)
    is_default = table.any_numbers(flag) == 1 if flag else np.zeros(len(table), dtype=bool)
    by_name: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        by_name.setdefault(name_key(name), []).append(row)
    repeated = [rows for rows in by_name.values() if len(rows) > 1]
    if unflagged := [names[rows[0]] for rows in repeated if not is_default[rows].any()]:
        table.note(f"no row has default_flag for {abridge(unflagged)}, so the first is taken.")
    return [rows[int(is_default[rows].argmax())] for rows in by_name.values()]


def _planets(
    table: Table, rows: list[int], names: list[tuple[str, ...]], hosts: list[int]
) -> Iterator[KnownPlanet]:
    inclination = _values(table, _INCLINATION, 0, 180)
    mass, is_least = _masses(table)
    inclination[0, inclination[1] == 0] = np.nan  # a bare 90° is a placeholder
    columns = {
        "period": _values(table, _PERIOD, 0),
        "sma_au": _values(table, _SMA, 0),
        "host_mass": _values(table, quantities.MASS, 0),
        "eccentricity": _eccentricities(table, rows),
        "periastron": _values(table, _PERIASTRON),
        "periastron_day": _values(table, _PERIASTRON_DAY, *_JULIAN_DAYS),
        "conjunction_day": _values(table, _CONJUNCTION_DAY, *_JULIAN_DAYS),
        "inclination": inclination,
        "mass_earth": mass,
    }
    for row in rows:
        values = {name: Measured(*column[:, row].tolist()) for name, column in columns.items()}
        yield KnownPlanet(names[row][0], hosts[row], is_least_mass=bool(is_least[row]), **values)


def _values(
    table: Table, quantity: Quantity, above: float = -np.inf, below: float = np.inf
) -> Floats:
    """(2, row): values, which are NaN where they are only limits or impossible, and their σ."""
    if not (column := table.find(quantity)):
        return np.array([np.full(len(table), np.nan), np.zeros(len(table))])
    places = {squash(heading): at for at, heading in enumerate(table.cells.headings)}

    def beside(ending: str) -> Floats:
        place = places.get(squash(table.heading(column)) + ending) if column else None
        return (
            np.full(len(table), np.nan)
            if place is None
            else table.numbers(Column(quantity, place), gaps=True)
        )

    value = measure(table, column, gaps=True).values
    stated = stated_unit(table, column)
    unit = parse_unit(stated.unit, quantity.bases) if stated else None
    sides = np.abs([beside("err1"), beside("err2")])
    error = np.nansum(sides, axis=0) / np.maximum(np.isfinite(sides).sum(axis=0), 1)
    is_usable = (np.abs(beside("lim")) != 1) & (value > above) & (value < below)
    return np.array([np.where(is_usable, value, np.nan), error * (unit.scale if unit else 1)])


def _eccentricities(table: Table, rows: list[int]) -> Floats:
    values = _values(table, _ECCENTRICITY, -1e-12)
    if column := table.find(_ECCENTRICITY):
        is_unbound = (values[0] >= 1) & np.isin(np.arange(len(table)), rows)
        table.refuse(is_unbound, column, "the eccentricity of a bound orbit, which is under 1")
    values[0] = np.minimum(values[0], MOST_ECCENTRICITY - 1e-3)
    return values


def _masses(table: Table) -> tuple[Floats, np.ndarray]:
    """In Earths, from the best column that each row has; and whether each is M sin i."""
    provenance = table.find(_PROVENANCE)
    texts = table.texts(provenance) if provenance else [""] * len(table)
    by_provenance = np.array([squash(text) == "msini" for text in texts])
    mass = np.full((2, len(table)), np.nan)
    is_least = by_provenance.copy()
    for quantity, is_always_least in _MASSES.items():
        if (fills := np.isnan(mass[0])).any():
            mass[:, fills] = _values(table, quantity, 0)[:, fills]
            is_least[fills] = by_provenance[fills] if is_always_least is None else is_always_least
    return mass, is_least


def _fault(planet: KnownPlanet) -> str:
    if not planet.period.is_known:
        return "without a period"
    if not planet.mass_earth.is_known:
        return "without a mass"
    has_size = planet.sma_au.is_known or planet.host_mass.is_known
    return "" if has_size else "without a semi-major axis or a stellar mass"
