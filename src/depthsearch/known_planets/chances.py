"""Each known planet's chance of an image on each date, its best date and the time that it needs."""

from typing import NamedTuple

import numpy as np

from depthsearch.known_planets.results import KnownChances
from depthsearch.known_planets.search import KnownSearch, PlanetInBand
from depthsearch.method.populations.sampled_planets import FLUX_UNIT
from depthsearch.numerics.units import Bools, Floats, Singles

_LIMIT_ROWS = 200


class _Outlook(NamedTuple):
    """One planet in one band, over the dates."""

    chance: Floats
    days_50: Floats
    days_90: Floats
    separation: Floats
    flux_ratio: Floats

    def best(self, observable: Bools) -> tuple[float, int]:
        """The greatest observable chance and its date's place. Among equals it is the quickest."""
        chance = np.where(observable, self.chance, 0)
        place = int(np.lexsort((self.days_50, -chance))[0])
        return float(chance[place]), place


def chances_by_date(search: KnownSearch, days: Floats) -> KnownChances:
    """Of several bands, each planet takes the one in which its best chance is greatest."""
    known = search.known
    stars = search.hosts.take(np.array([each.host for each in known], np.intp))
    dates = search.calendar.labels(days)
    angles = search.calendar.sun_angles(stars, days)
    observable = search.calendar.allows(stars, days)
    ends = [band.separation[[0, -1]] for band in search.bands]
    separation = np.geomspace(np.min(ends), np.max(ends), _LIMIT_ROWS)

    by_date = np.zeros((3, *angles.shape))
    best = np.full((4, len(known)), np.nan)
    best_dates = np.full(len(known), "", object)
    limits = np.zeros((len(known), _LIMIT_ROWS), dtype=np.float32)
    for at, planet in enumerate(known):
        in_bands = search.in_each_band(planet)
        outlooks = [_outlook(each, days) for each in in_bands]
        chosen = int(np.argmax([each.best(observable[at])[0] for each in outlooks]))
        outlook = outlooks[chosen]
        band = search.bands[chosen]
        by_date[:, at] = outlook.chance, outlook.separation, outlook.flux_ratio
        chance, place = outlook.best(observable[at])
        best[:2, at] = chance, band.wavelength_nm
        if chance:
            best_dates[at] = dates[place] if planet.is_phase_known else ""
            best[2:, at] = outlook.days_50[place], outlook.days_90[place]
        limits[at] = np.interp(separation, band.separation, in_bands[chosen].limit, np.nan, np.nan)
    return KnownChances(
        planet=np.array([each.name for each in known], dtype=object),
        date=dates,
        host=stars.name,
        is_phase_known=np.array([each.is_phase_known for each in known], dtype=bool),
        best_date=best_dates,
        best_chance=best[0],
        planet_wavelength=best[1],
        days_50=best[2],
        days_90=best[3],
        sun_angle=angles,
        observable=observable,
        chance=by_date[0],
        separation_arcsec=by_date[1],
        flux_ratio=by_date[2],
        separation=separation,
        host_limit=limits,
    )


def _outlook(sought: PlanetInBand, days: Floats) -> _Outlook:
    _, log_angle, flux = sought.placed
    tried = days if sought.varies else days[:1]
    columns = np.full((5, tried.size), np.nan)
    chance, days_50, days_90, separation, flux_ratio = columns
    chance[:] = 0
    for some, view in sought.views(tried):
        separation[some] = np.exp(_medians(view.log_separation + log_angle))
        flux_ratio[some] = _medians(view.brightness * flux) * FLUX_UNIT
        if sought.could_be_seen:
            needed = sought.needed(view, tried[some])
            found = np.sum(needed <= sought.search.longest, axis=1)
            row = np.arange(len(needed))
            chance[some] = found / flux.size
            for times, share in ((days_50, 0.5), (days_90, 0.9)):
                last = needed[row, np.ceil(share * found).astype(int) - 1]
                times[some] = np.where(found, last, np.nan)
    return _Outlook(*np.broadcast_to(columns, (5, days.size)))


def _medians(values: Singles) -> Floats:
    """Of each row. Sorting is quicker than `np.median`."""
    return np.sort(values)[:, values.shape[1] // 2].astype(float)
