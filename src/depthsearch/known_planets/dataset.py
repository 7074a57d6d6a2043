"""The known planets' results as users see them: the tables' columns, and the dataset's names.

Every heading comes from a declaration in `known_planets.results`.
"""

from typing import TYPE_CHECKING

import numpy as np

from depthsearch.known_planets.results import (
    BY_PLANET,
    BY_PLANET_AND_DATE,
    BY_PROGRAMME_ROW,
    KnownChances,
    Programme,
)
from depthsearch.report.columns import column_of, columns_of

if TYPE_CHECKING:
    import xarray as xr

BEST_DATE_COLUMNS = columns_of(KnownChances, BY_PLANET)
"""The columns of known_planets.csv, by the stored variable that each shows."""
EVERY_DATE_COLUMNS = {
    "planet": column_of("planet"),
    "date": column_of("date"),
    **columns_of(KnownChances, BY_PLANET_AND_DATE),
}
"""The columns of known_planet_dates.csv, by the stored variable that each shows."""
PROGRAMME_COLUMNS = columns_of(Programme, BY_PROGRAMME_ROW)
"""The columns of programme.csv, by the stored variable that each shows."""

_DATE_VARIABLES = ("date", "best_date")
"""The variables that are stored as ISO dates in text, and shown as datetime64."""


def for_users(stored: "xr.Dataset") -> "xr.Dataset":
    """Return stored `KnownChances` with variables named by their CSV headings, and real dates.

    A stored name has one meaning in all datasets, so the store has `host` where users get `star`.
    """
    headings = {
        variable: column.name_beside(stored.dims)
        for variable, column in {**BEST_DATE_COLUMNS, **EVERY_DATE_COLUMNS}.items()
    }
    shown = stored.rename({name: heading for name, heading in headings.items() if name != heading})
    for name in _DATE_VARIABLES:
        days = stored[name].values.astype(str).astype("datetime64[D]").astype("datetime64[ns]")
        shown[headings[name]] = (stored[name].dims, days, stored[name].attrs)
    return shown


def one_scenario(dataset: "xr.Dataset", index: dict[str, int]) -> "xr.Dataset":
    """Return the scenario at ``index`` of known_planets.nc, with its planets in order of merit.

    The greatest chance comes first, and among equals the shortest time. Planets and dates that
    belong only to the sweep's other scenarios are dropped.
    """
    scenario = dataset.isel(index, missing_dims="ignore")
    dims_with_masks = [dim for dim in ("planet", "date") if f"has_{dim}" in scenario]
    scenario = scenario.isel({dim: scenario[f"has_{dim}"].values for dim in dims_with_masks})
    if "scenario_separation" in scenario:
        scenario = scenario.assign_coords(separation=scenario.scenario_separation.values)
    return scenario.isel(planet=np.lexsort((scenario.days_50.values, -scenario.best_chance.values)))
