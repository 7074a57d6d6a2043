"""Known planets with the means to image them, and the time that each takes on any day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from depthsearch.known_planets.orbits import DIMENSIONS, Draws, KnownPlanet
from depthsearch.method.instruments.instrument import Instrument, by_zodi
from depthsearch.method.populations.albedo import albedo_at
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.sampled_planets import FLUX_UNIT, Placed, TimeTables
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.orbits import PEAK_BRIGHTNESS
from depthsearch.numerics.projection import View
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Singles

_DRAWS = 8192
_DRAWS_IF_NEVER_SEEN = 1024  # these are only for the medians
_VIEWS_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class KnownSearch:
    known: Sequence[KnownPlanet]
    hosts: Stars
    bands: Sequence[Instrument]
    planets: Planets
    calendar: Calendar
    longest: float
    """The longest integration."""
    seed: int
    albedo_scales: Floats
    """For each host, the AU in one unit of an albedo table's ``sma_au``."""

    def in_each_band(self, planet: KnownPlanet) -> list["Sought"]:
        host = self.hosts.take(np.array([planet.host]))
        draws = planet.draw(_points(self.seed))
        scaled = draws.sma_au / self.albedo_scales[planet.host]
        albedo = albedo_at(self.planets.albedo, draws.radius_earth, scaled)
        flux = albedo * (draws.radius_earth * EARTH_RADIUS_AU / draws.sma_au) ** 2
        return [Sought(self, planet, host, band, draws, flux) for band in self.bands]


@lru_cache(maxsize=1)
def _points(seed: int) -> Floats:
    """The same for every planet, so that its chances do not depend on the others in its file."""
    from scipy.stats import qmc

    return np.asarray(qmc.Sobol(DIMENSIONS, seed=seed).random(_DRAWS).T.clip(1e-9, 1 - 1e-9))


@dataclass(frozen=True)
class Sought:
    """The draws of one planet, in one band."""

    search: KnownSearch
    planet: KnownPlanet
    host: Stars
    band: Instrument
    draws: Draws
    full_flux: Floats
    """The flux ratio at full phase, a semi-major axis from the star."""

    @cached_property
    def limit(self) -> Floats:
        """At the band's separations, in the longest integration."""
        return np.asarray(self.band.limits(self.host, np.array([self.search.longest])).limit[0])

    @cached_property
    def could_be_seen(self) -> bool:
        """False if every draw stays inside the inner working angle, or is too faint outside it."""
        inner = self.band.separation[0] * self.host.distance[0] / self.draws.sma_au
        e = self.draws.orbits.eccentricity
        brightest = self.full_flux * np.minimum(PEAK_BRIGHTNESS / inner**2, (1 - e) ** -2)
        return bool(np.any((1 + e > inner) & (brightest > 0.9 * self.limit.min())))

    @property
    def varies(self) -> bool:
        """Whether one date differs from another."""
        return self.planet.is_phase_known or (self.band.zodi == "by_date" and self.could_be_seen)

    @cached_property
    def placed(self) -> Placed:
        size = _DRAWS if self.could_be_seen else _DRAWS_IF_NEVER_SEEN
        log_angle = np.log(self.draws.sma_au[:size] / self.host.distance[0]).astype(np.float32)
        flux = (self.full_flux[:size] / FLUX_UNIT).astype(np.float32)
        return Placed(np.zeros(1, np.intp), log_angle, flux)

    def views(self, days: Floats) -> Iterator[tuple[slice, View]]:
        """(day, draw), for a few of some days at a time."""
        size = self.placed.flux.size
        orbits = self.draws.first(size).orbits
        julian = self.search.calendar.julian(days) * self.planet.is_phase_known
        step = _VIEWS_AT_ONCE // size
        for start in range(0, days.size, step):
            some = slice(start, start + step)
            yield some, orbits.on(julian[some], self.search.planets.phase)

    def needed(self, view: View, days: Floats) -> Singles:
        """(day, draw): the integrations that the draws take, with the shortest first."""
        zodi = None
        if self._tables.per_zodi is not None:
            zodi = self.search.calendar.zodi_factors(self.host, days).T.astype(np.float32)
        return np.sort(self._tables.days(view, self.placed, zodi))

    def chances(self, days: Floats, integrations: Floats) -> Floats:
        """(day, integration): the chance of an image."""
        tried = days if self.varies else days[:1]
        found = np.zeros((tried.size, integrations.size))
        for some, view in self.views(tried) if self.could_be_seen else ():
            rows = self.needed(view, tried[some])
            found[some] = [
                row.searchsorted(integrations.astype(row.dtype), "right") for row in rows
            ]
        return np.broadcast_to(found / _DRAWS, (days.size, integrations.size))

    @cached_property
    def _tables(self) -> TimeTables:
        if self.band.zodi == "by_date":
            return by_zodi(self.band.time_tables, self.host)
        return self.band.time_tables(self.host)
