"""The columns that a table of known planets can have, besides those that describe the hosts."""

import math

from depthsearch.config.units import Unit
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import error_quantity, unit_of
from depthsearch.io.tables.table import Table
from depthsearch.method.readers.stars import quantities as star_quantities

PLANET = Quantity("planet", "pl_name planet_name planet name")
"""The column of the planet's name."""
HOST = Quantity("name", "hostname pl_hostname host host_name star_name star")
"""The column of the host star's name."""
IS_DEFAULT = Quantity("default_flag", "default_flag")
"""The column that marks a planet's preferred row, where a table has one for each paper."""
PROVENANCE = Quantity("mass_provenance", "pl_bmassprov mass_provenance")
"""The Exoplanet Archive's column that says whether its best mass is M sin i."""
METHOD = Quantity("method", "discoverymethod pl_discmethod detection_type detection_method")
"""The column of the method by which the planet was discovered."""
STATUS = Quantity("status", "pl_controv_flag pl_controvflag planet_status")
"""The column that says whether the planet is disputed or unconfirmed."""
PERIOD = Quantity(
    "period",
    "pl_orbper:days period orbital_period per p:?",
    {"days": (0.1, 1e7)},
    ("days", "years"),
    zero_is_blank=True,
    hints="p|per|period|p ?orb",
)
"""The column of the orbital period."""
SMA = Quantity(
    "sma",
    "pl_orbsmax:au sma semi_major_axis a:?",
    {"au": (0.003, 1e4)},
    ("au",),
    zero_is_blank=True,
    hints="a|sma|semi ?major|axis",
)
"""The column of the semi-major axis."""
ECCENTRICITY = Quantity(
    "eccentricity",
    "pl_orbeccen eccentricity ecc e",
    {"ratio": (0, 1)},
    ("ratio",),
    "ratio",
    hints="e|ecc?(en\\w*)?",
)
"""The column of the orbit's eccentricity."""
PERIASTRON = Quantity(
    "periastron",
    "pl_orblper:deg omega ω omega_star argument_of_periastron",
    {"deg": (-360, 720)},
    ("deg", "rad"),
    possible=(-720, 720),
    hints="periastron$|w|om|omega|ω|lper|aop|arg\\w*|long(itude)? (of )?peri\\w*",
    is_told_by_values=True,
)
"""The column of the argument of periastron, ω."""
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
"""The column of the orbit's inclination."""


def _date_quantity(key: str, names: str, hints: str) -> Quantity:
    """Declare a column of Julian days, with its usual headings and the words that suggest it."""
    anything = (-math.inf, math.inf)
    return Quantity(key, names, {"days": anything}, ("days",), "days", anything, hints=hints)


PERIASTRON_DAY = _date_quantity(
    "periastron_time",
    "pl_orbtper t_peri t_periastron time_of_periastron t_p",
    r"t ?0|t ?p|t ?peri\w*|(time|epoch|date) (of )?peri\w*|peri\w* (time|epoch|date|passage)",
)
"""The column of the Julian day of a passage through periastron."""
CONJUNCTION_DAY = _date_quantity(
    "conjunction_time",
    "pl_tranmid t_conj tzero_tr time_of_conjunction t_c",
    r"t ?c|conj\w*|transit\w*|t ?tra\w*|t ?mid",
)
"""The column of the Julian day of a transit, or of a conjunction in front of the star."""


def _mass_quantity(kind: str, unit: str, other_names: str = "") -> Quantity:
    """Declare a column of planet mass, under the Exoplanet Archive's heading and ``other_names``.

    ``kind`` is mass, msini or bmass (the Archive's best mass), and ``unit`` is mjup or mearth.
    """
    return Quantity(
        f"planet_{kind}_{unit}",
        f"pl_{kind}{unit[1]}:{unit} {other_names}",
        {"mearth": (0.01, 1e5)},
        ("mjup", "mearth"),
        zero_is_blank=True,
    )


TRUE_MASS = _mass_quantity("mass", "mjup", "planet_mass m_planet m_p mass")
"""The column of the planet's true mass, under its usual headings."""
MASSES = {
    _mass_quantity("bmass", "mjup"): None,
    _mass_quantity("bmass", "mearth"): None,
    TRUE_MASS: False,
    _mass_quantity("mass", "mearth"): False,
    _mass_quantity("msini", "mjup", "mass_sini m_sini mp_sini minimum_mass min_mass"): True,
    _mass_quantity("msini", "mearth"): True,
}
"""The columns of mass, best first, each with whether it is M sin i. None leaves that to the
column `PROVENANCE`."""
WITH_ERRORS = (
    *(PERIOD, SMA, ECCENTRICITY, PERIASTRON, INCLINATION, PERIASTRON_DAY, CONJUNCTION_DAY),
    *(*MASSES, star_quantities.MASS),
)
"""The quantities whose errors are read too."""
QUANTITIES = (
    *(PLANET, HOST, IS_DEFAULT, PROVENANCE, METHOD, STATUS),
    *(*WITH_ERRORS, *map(error_quantity, WITH_ERRORS), *star_quantities.QUANTITIES),
)
"""Every quantity that can be read from a table of known planets, with those of their hosts."""
_RADIUS = Quantity("planet_radius", "radius")
"""The planet's radius. It is not used, but must not be taken for the star's."""
_VELOCITY = Quantity("semi_amplitude", "k")
"""The radial velocity's semi-amplitude. It is not used, but must not be taken for a K magnitude."""
_NOT_OF_THE_STAR = Quantity("planet_property", "radius temperature age binary_flag")
"""The Open Exoplanet Catalogue's columns that describe the planet, and look like the star's."""
_UNITS_OF_COMPILATIONS = {
    PERIOD: "days",
    SMA: "au",
    PERIASTRON: "deg",
    INCLINATION: "deg",
    **dict.fromkeys(MASSES, "mjup"),
    star_quantities.DISTANCE: "pc",
    star_quantities.MASS: "msun",
    star_quantities.RADIUS: "rsun",
}
"""The units of exoplanet.eu and of the Open Exoplanet Catalogue, whose headings state none."""


def assign_ambiguous_headings(table: Table) -> None:
    """Decide whether headings such as `mass`, `name`, `radius` and `K` are of planet or star.

    Each such column is claimed for one quantity, so that the reader of stars does not take a
    planet's column. This also sets the units of the compilations that state none.
    """
    for headings, origin, of_planet in (
        (("orbital_period", "star_name", "star_distance"), "at exoplanet.eu", _RADIUS),
        (("system_distance", "hoststar_mass"), "in the Open Exoplanet Catalogue", _NOT_OF_THE_STAR),
    ):
        if table.has(*headings):
            for quantity, unit in _UNITS_OF_COMPILATIONS.items():
                table.conventions[quantity.key] = (unit, f"as {origin}")
            for column in table.find_all(of_planet):
                table.claimed[column.place] = of_planet.key

    # K is a velocity if its unit has a slash, or if nothing suggests that it is a magnitude.
    j_mag, h_mag, _ = star_quantities.INFRARED
    for column in table.find_all(_VELOCITY):
        label = table.heading(column) + table.cells.units[column.place]
        if "/" in label or not ("mag" in label or table.find_all(j_mag) or table.find_all(h_mag)):
            table.claimed[column.place] = _VELOCITY.key

    # A mass in Suns is the star's, unless it is the bare `mass` of exoplanet.eu.
    host_masses = table.find_all(star_quantities.MASS)
    if len(host_masses) == 1 and unit_of(table, host_masses[0]) == Unit("msun"):
        is_by_convention = star_quantities.MASS.key in table.conventions
        if not (is_by_convention and TRUE_MASS.names_it(table.heading(host_masses[0]))):
            table.claimed[host_masses[0].place] = star_quantities.MASS.key
    for column in [*table.find_all(PLANET)[:1], *table.find_all(TRUE_MASS)]:
        table.claimed[column.place] = column.quantity.key
