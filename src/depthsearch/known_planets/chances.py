"""Each known planet's chance of being imaged on each date, its best date, and the time it needs.

A chance is the fraction of the planet's drawn orbits on which the longest visit would detect it.
"""

from typing import NamedTuple

import numpy as np

from depthsearch.known_planets.results import KnownChances
from depthsearch.known_planets.search import KnownSearch, PlanetInBand
from depthsearch.method.populations.sampled_planets import FLUX_UNIT
from depthsearch.numerics.units import Bools, Floats, Singles

_LIMIT_POINTS = 200
"""The number of separations at which each host's detection limit is stored, for the figures."""


class _Forecast(NamedTuple):
    """One planet's prospects in one band. Each array has an entry for each date."""

    chance: Floats
    """The probability of a detection in the longest visit."""
    days_50: Floats
    """The integration that detects half of the detectable draws; NaN if there are none."""
    days_90: Floats
    """The integration that detects 90% of the detectable draws; NaN if there are none."""
    separation: Floats
    """The median separation from the star, in arcseconds."""
    flux_ratio: Floats
    """The median planet-to-star flux ratio."""

    def best(self, observable: Bools) -> tuple[float, int]:
        """Return the greatest chance on an ``observable`` date, and the index of that date.

        Among dates with equal chances, the one that needs the least time wins.
        """
        chance = np.where(observable, self.chance, 0)
        best_date = int(np.lexsort((self.days_50, -chance))[0])
        return float(chance[best_date]), best_date


def chances_by_date(search: KnownSearch, days: Floats) -> KnownChances:
    """Compute every known planet's chance of detection on ``days`` from the calendar's start.

    With several detection bands, each planet uses the band in which its best chance is greatest.
    """
    planets = search.known
    hosts = search.hosts.take(np.array([planet.host for planet in planets], np.intp))
    dates = search.calendar.labels(days)
    sun_angles = search.calendar.sun_angles(hosts, days)
    observable = search.calendar.allows(hosts, days)
    working_angles = [band.separation[[0, -1]] for band in search.bands]
    limit_angles = np.geomspace(np.min(working_angles), np.max(working_angles), _LIMIT_POINTS)

    chance, separation, flux_ratio = np.zeros((3, *sun_angles.shape))  # axes (planet, date)
    best_chance, wavelength, days_50, days_90 = np.full((4, len(planets)), np.nan)
    best_dates = np.full(len(planets), "", object)
    host_limits = np.zeros((len(planets), _LIMIT_POINTS), dtype=np.float32)
    for row, planet in enumerate(planets):
        in_bands = search.in_each_band(planet)
        forecasts = [_forecast(in_band, days) for in_band in in_bands]
        best_band = int(np.argmax([forecast.best(observable[row])[0] for forecast in forecasts]))
        forecast = forecasts[best_band]
        band = search.bands[best_band]
        chance[row] = forecast.chance
        separation[row] = forecast.separation
        flux_ratio[row] = forecast.flux_ratio
        wavelength[row] = band.wavelength_nm
        best_chance[row], best_date = forecast.best(observable[row])
        if best_chance[row]:
            best_dates[row] = dates[best_date] if planet.is_phase_known else ""
            days_50[row] = forecast.days_50[best_date]
            days_90[row] = forecast.days_90[best_date]
        limit = in_bands[best_band].limit
        host_limits[row] = np.interp(limit_angles, band.separation, limit, np.nan, np.nan)
    return KnownChances(
        planet=np.array([planet.name for planet in planets], dtype=object),
        date=dates,
        host=hosts.name,
        is_phase_known=np.array([planet.is_phase_known for planet in planets], dtype=bool),
        best_date=best_dates,
        best_chance=best_chance,
        planet_wavelength=wavelength,
        days_50=days_50,
        days_90=days_90,
        sun_angle=sun_angles,
        observable=observable,
        chance=chance,
        separation_arcsec=separation,
        flux_ratio=flux_ratio,
        separation=limit_angles,
        host_limit=host_limits,
    )


def _forecast(planet: PlanetInBand, days: Floats) -> _Forecast:
    """Follow one planet's drawn orbits over ``days``, whether or not those are observable."""
    _, log_angle, flux = planet.placed
    distinct_days = days if planet.varies else days[:1]  # if all dates are alike, compute only one
    table = np.full((len(_Forecast._fields), distinct_days.size), np.nan)
    forecast = _Forecast(*table)  # its arrays are views of the table's rows
    forecast.chance[:] = 0
    for chunk, view in planet.views(distinct_days):
        forecast.separation[chunk] = np.exp(_row_medians(view.log_separation + log_angle))
        forecast.flux_ratio[chunk] = _row_medians(view.brightness * flux) * FLUX_UNIT
        if planet.could_be_seen:
            needed_days = planet.needed(view, distinct_days[chunk])  # (day, draw), quickest first
            detected_draws = np.sum(needed_days <= planet.search.longest, axis=1)
            forecast.chance[chunk] = detected_draws / flux.size
            for times, fraction in ((forecast.days_50, 0.5), (forecast.days_90, 0.9)):
                rank = np.ceil(fraction * detected_draws).astype(int) - 1
                quantile = needed_days[np.arange(len(needed_days)), rank]
                times[chunk] = np.where(detected_draws, quantile, np.nan)
    return _Forecast(*np.broadcast_to(table, (len(table), days.size)))


def _row_medians(values: Singles) -> Floats:
    """Return the (upper) median of each row. Sorting is quicker here than `np.median`."""
    return np.sort(values)[:, values.shape[1] // 2].astype(float)
