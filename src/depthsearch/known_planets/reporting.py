"""What the figures and the page show of one scenario's known planets."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from depthsearch.errors import counted
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import rough_chance

MOST_SHOWN = 25
_MOST_LIMITS = 5  # the faint stars further down would widen the band over the best planets
_WORTH_SHOWING = 0.005  # a chance


def worth_showing(own: xr.Dataset) -> xr.Dataset:
    """The best planets of a scenario. If few have a chance, some that have none fill in."""
    count = max(int((own.best_chance >= _WORTH_SHOWING).sum()), 10)
    return own.isel(planet=slice(min(count, MOST_SHOWN)))


class Places(NamedTuple):
    """Each planet on its best date; or where it has none, at its widest."""

    separation: Floats
    flux_ratio: Floats


def best_places(own: xr.Dataset) -> Places:
    separation = own.separation_arcsec.values
    is_best = (own.date == own.best_date).transpose("planet", "date").values
    date = np.where(is_best.any(axis=1), is_best.argmax(axis=1), separation.argmax(axis=1))
    at = (np.arange(len(separation)), date)
    return Places(separation[at], own.flux_ratio.values[at])


def limit_range(own: xr.Dataset) -> tuple[Floats, Floats, Floats]:
    """Separations, and there the deepest and the shallowest limit of the best planets' stars."""
    limits = own.host_limit.values[:_MOST_LIMITS].astype(float)
    return own.separation.values, np.fmin.reduce(limits), np.fmax.reduce(limits)


def about_the_best(own: xr.Dataset) -> str:
    """A sentence; empty if the scenario has no known planets."""
    if not (count := own.sizes["planet"]):
        return ""
    best = own.isel(planet=0)
    if not (chance := best.best_chance.item()):
        planets = (
            "The known planet cannot" if count == 1 else f"None of {count:,} known planets can"
        )
        return f"{planets} be imaged."
    date = best.best_date.values
    when = "any open date" if np.isnat(date) else np.datetime_as_string(date, "D")
    return (
        f"Of {counted(count, 'known planet')}, the best is {best.planet.item()}, with a chance of "
        f"{rough_chance(chance)} on {when}."
    )
