"""What a table of known planets can hold, besides its hosts' quantities."""

import math

from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import unit_of
from depthsearch.io.tables.table import Table
from depthsearch.io.tables.uncertainties import error_of
from depthsearch.io.tables.units import Unit
from depthsearch.method.readers.stars import quantities as of_stars

PLANET = Quantity("planet", "pl_name planet_name planet name")
HOST = Quantity("name", "hostname pl_hostname host host_name star_name star")
IS_DEFAULT = Quantity("default_flag", "default_flag")
PROVENANCE = Quantity("mass_provenance", "pl_bmassprov")
METHOD = Quantity("method", "discoverymethod pl_discmethod detection_type detection_method")
STATUS = Quantity("status", "pl_controv_flag pl_controvflag planet_status")
PERIOD = Quantity(
    "period",
    "pl_orbper:days period orbital_period per p:?",
    {"days": (0.1, 1e7)},
    ("days", "years"),
    zero_is_blank=True,
    hints="p|per|period|p ?orb",
)
SMA = Quantity(
    "sma",
    "pl_orbsmax:au sma semi_major_axis a:?",
    {"au": (0.003, 1e4)},
    ("au",),
    zero_is_blank=True,
    hints="a|sma|semi ?major|axis",
)
ECCENTRICITY = Quantity(
    "eccentricity",
    "pl_orbeccen eccentricity ecc e",
    {"ratio": (0, 1)},
    ("ratio",),
    "ratio",
    hints="e|ecc?(en\\w*)?",
)
PERIASTRON = Quantity(
    "periastron",
    "pl_orblper:deg omega ω omega_star argument_of_periastron",
    {"deg": (-360, 720)},
    ("deg", "rad"),
    possible=(-720, 720),
    hints="w|om|omega|ω|lper|aop|arg\\w*|long(itude)? (of )?peri\\w*",
    is_told_by_values=True,
)
INCLINATION = Quantity(
    "orbit_inclination",
    "pl_orbincl:deg inclination incl inc i:?",
    {"deg": (0, 180)},
    ("deg", "rad"),
    possible=(1e-9, 180 - 1e-9),
    zero_is_blank=True,
    hints="i|inc|incl|inclination",
    is_told_by_values=True,
)


def _day(key: str, names: str, hints: str) -> Quantity:
    anything = (-math.inf, math.inf)
    return Quantity(key, names, {"days": anything}, ("days",), "days", anything, hints=hints)


PERIASTRON_DAY = _day(
    "periastron_time",
    "pl_orbtper t_peri t_periastron time_of_periastron t_p",
    r"t ?0|t ?p|t ?peri\w*|(time|epoch|date) (of )?peri\w*|peri\w* (time|epoch|date|passage)",
)
CONJUNCTION_DAY = _day(
    "conjunction_time",
    "pl_tranmid t_conj tzero_tr time_of_conjunction t_c",
    r"t ?c|conj\w*|transit\w*|t ?tra\w*|t ?mid",
)


def _mass(kind: str, unit: str, others: str = "") -> Quantity:
    return Quantity(
        f"planet_{kind}_{unit}",
        f"pl_{kind}{unit[1]}:{unit} {others}",
        {"mearth": (0.01, 1e5)},
        ("mjup", "mearth"),
        zero_is_blank=True,
    )


TRUE_MASS = _mass("mass", "mjup", "planet_mass m_planet m_p mass")
MASSES = {
    _mass("bmass", "mjup"): None,
    _mass("bmass", "mearth"): None,
    TRUE_MASS: False,
    _mass("mass", "mearth"): False,
    _mass("msini", "mjup", "mass_sini m_sini mp_sini minimum_mass min_mass"): True,
    _mass("msini", "mearth"): True,
}
"""Best first, each with whether it is M sin i. None leaves that to the provenance."""
WITH_ERRORS = (
    *(PERIOD, SMA, ECCENTRICITY, PERIASTRON, INCLINATION, PERIASTRON_DAY, CONJUNCTION_DAY),
    *(*MASSES, of_stars.MASS),
)
QUANTITIES = (
    *(PLANET, HOST, IS_DEFAULT, PROVENANCE, METHOD, STATUS),
    *(*WITH_ERRORS, *map(error_of, WITH_ERRORS), *of_stars.QUANTITIES),
)
_RADIUS = Quantity("planet_radius", "radius")
_VELOCITY = Quantity("semi_amplitude", "k")
_UNITS_OF_EXOPLANET_EU = {
    PERIOD: "days",
    SMA: "au",
    PERIASTRON: "deg",
    INCLINATION: "deg",
    **dict.fromkeys(MASSES, "mjup"),
    of_stars.DISTANCE: "pc",
    of_stars.MASS: "msun",
    of_stars.RADIUS: "rsun",
}


def settle_headings(table: Table) -> None:
    """Keep the planet's columns from its star, whose usual headings include `mass` and `name`."""
    if table.has("orbital_period", "star_name", "star_distance"):
        for quantity, unit in _UNITS_OF_EXOPLANET_EU.items():
            table.conventions[quantity.key] = (unit, "as at exoplanet.eu")
        for column in table.find_all(_RADIUS):
            table.claimed[column.place] = _RADIUS.key

    j_mag, h_mag, _ = of_stars.INFRARED
    for column in table.find_all(_VELOCITY):
        said = table.heading(column) + table.cells.units[column.place]
        if "/" in said or not ("mag" in said or table.find_all(j_mag) or table.find_all(h_mag)):
            table.claimed[column.place] = _VELOCITY.key  # and so it is not the star's K magnitude

    for_host = table.find_all(of_stars.MASS)
    if len(for_host) == 1 and unit_of(table, for_host[0]) == Unit("msun"):
        is_by_convention = of_stars.MASS.key in table.conventions
        if not (is_by_convention and TRUE_MASS.names_it(table.heading(for_host[0]))):
            table.claimed[for_host[0].place] = of_stars.MASS.key
    for column in [*table.find_all(PLANET)[:1], *table.find_all(TRUE_MASS)]:
        table.claimed[column.place] = column.quantity.key
