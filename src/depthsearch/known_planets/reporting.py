"""What the figures, the page and the terminal all show of one scenario's known planets.

Every function takes the result of `dataset.one_scenario`, in which the best planet comes first.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from depthsearch.errors import counted
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import rough_chance

_MIN_SHOWN, _MAX_SHOWN = 10, 25
"""The fewest and the most planets in a calendar of chances, if the scenario has so many."""
_MIN_CHANCE_SHOWN = 0.005
"""A planet with a lower best chance is shown only to make up `_MIN_SHOWN`."""
_HOSTS_IN_LIMIT_BAND = 5
"""The number of best planets whose hosts' limits are drawn. Fainter hosts would widen the band."""


def worth_showing(scenario: xr.Dataset) -> xr.Dataset:
    """Return a scenario's 10 to 25 best planets: all with a real chance, and others to fill in."""
    count = max(int((scenario.best_chance >= _MIN_CHANCE_SHOWN).sum()), _MIN_SHOWN)
    return scenario.isel(planet=slice(min(count, _MAX_SHOWN)))


class PlanetPoints(NamedTuple):
    """Where each planet lies on a plot of flux ratio against separation."""

    separation: Floats
    """The median separation, in arcseconds."""
    flux_ratio: Floats
    """The median planet-to-star flux ratio."""


def points_on_best_dates(scenario: xr.Dataset) -> PlanetPoints:
    """Return each planet's point on its best date, or at its widest separation if it has none."""
    separation = scenario.separation_arcsec.values
    is_best = (scenario.date == scenario.best_date).transpose("planet", "date").values
    date = np.where(is_best.any(axis=1), is_best.argmax(axis=1), separation.argmax(axis=1))
    planet = np.arange(len(separation))
    return PlanetPoints(separation[planet, date], scenario.flux_ratio.values[planet, date])


def limit_range(scenario: xr.Dataset) -> tuple[Floats, Floats, Floats]:
    """Return the band of detection limits that the best planets' hosts span.

    The arrays are separations in arcseconds, and the deepest and shallowest flux ratio at each.
    """
    limits = scenario.host_limit.values[:_HOSTS_IN_LIMIT_BAND].astype(float)
    return scenario.separation.values, np.fmin.reduce(limits), np.fmax.reduce(limits)


def best_planet_sentence(scenario: xr.Dataset) -> str:
    """Return a sentence on a scenario's best planet, or "" if there are no known planets."""
    if not (count := scenario.sizes["planet"]):
        return ""
    best = scenario.isel(planet=0)
    if not (chance := best.best_chance.item()):
        subject = (
            "The known planet cannot" if count == 1 else f"None of {count:,} known planets can"
        )
        return f"{subject} be imaged."
    date = best.best_date.values
    when = "any open date" if np.isnat(date) else np.datetime_as_string(date, "D")
    return (
        f"Of {counted(count, 'known planet')}, the best is {best.planet.item()}, with a chance of "
        f"{rough_chance(chance)} on {when}."
    )
