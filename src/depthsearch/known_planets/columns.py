"""The columns of the known planets' tables, as `known_planets.results` declares them."""

from depthsearch.known_planets.results import (
    BY_PLANET,
    BY_PLANET_AND_DATE,
    BY_PROGRAMME_ROW,
    KnownChances,
    Programme,
)
from depthsearch.report.columns import column_of, columns_of

PLANET = column_of("planet")
DATE = column_of("date")
ON_THE_BEST_DATE = tuple(columns_of(KnownChances, BY_PLANET).values())
"""The columns of known_planets.csv."""
BY_DATE = tuple(columns_of(KnownChances, BY_PLANET_AND_DATE).values())
ON_EVERY_DATE = (PLANET, DATE, *BY_DATE)
"""The columns of known_planet_dates.csv."""
OF_A_PROGRAMME = columns_of(Programme, BY_PROGRAMME_ROW)
"""The columns of programme.csv, by the variable that each shows."""
