"""Known planets with the instrument that images them, and the time that each takes on any day.

Days are counted from the start of the mission's calendar.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from depthsearch.known_planets.orbits import UNIFORMS_PER_DRAW, KnownPlanet, PlanetDraws
from depthsearch.method.instruments.instrument import Instrument, time_tables_with_zodi
from depthsearch.method.populations.planets import Planets, albedo_at
from depthsearch.method.populations.sampled_planets import FLUX_UNIT, PlacedPlanets, TimeTables
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.orbits import View, phase_bounds
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Singles

_DRAWS = 8192
"""The number of times that each planet's orbit and mass are drawn from their errors."""
_DRAWS_IF_NEVER_SEEN = 1024
"""The draws that are followed for a planet that cannot be detected, only to give its medians."""
_VIEWS_AT_ONCE = 1 << 16
"""The number of pairs of a day and a draw that are computed together."""
_LIMIT_MARGIN = 0.9
"""A planet is ruled out only if it is always fainter than this times the deepest limit."""


@dataclass(frozen=True)
class KnownSearch:
    """Everything that is needed to find when, and in what time, known planets can be imaged."""

    known: Sequence[KnownPlanet]
    """The planets to be imaged."""
    hosts: Stars
    """The planets' stars, into which `KnownPlanet.host` is an index."""
    bands: Sequence[Instrument]
    """The instrument in each of its detection bands."""
    planets: Planets
    """The albedo and the phase function that all planets are assumed to have."""
    calendar: Calendar
    """The mission's dates, and when each star can be observed."""
    longest: float
    """The longest integration allowed, in days."""
    seed: int
    """The seed of the random draws."""
    albedo_scales: Floats
    """For each host, the AU in one unit of an albedo table's ``sma_au``."""

    def in_each_band(self, planet: KnownPlanet) -> list["PlanetInBand"]:
        """Draw one planet from its errors, and pair the same draws with each detection band."""
        host = self.hosts.take(np.array([planet.host]))
        draws = planet.draw(_uniform_points(self.seed))
        scaled_sma = draws.sma_au / self.albedo_scales[planet.host]
        albedo = albedo_at(self.planets.albedo, draws.radius_earth, scaled_sma)
        full_flux = albedo * (draws.radius_earth * EARTH_RADIUS_AU / draws.sma_au) ** 2
        return [PlanetInBand(self, planet, host, band, draws, full_flux) for band in self.bands]


@lru_cache(maxsize=1)
def _uniform_points(seed: int) -> Floats:
    """Return the Sobol points from which planets are drawn, with axes (quantity, draw).

    Every planet takes the same points, so that its results do not depend on the others in its file.
    """
    from scipy.stats import qmc

    points = qmc.Sobol(UNIFORMS_PER_DRAW, seed=seed).random(_DRAWS)
    return np.asarray(points.T.clip(1e-9, 1 - 1e-9))  # 0 and 1 would give infinite deviates


@dataclass(frozen=True)
class PlanetInBand:
    """The random draws of one known planet, as the instrument sees them in one band."""

    search: KnownSearch
    """The search to which the planet belongs."""
    planet: KnownPlanet
    """The planet's measurements."""
    host: Stars
    """The planet's star, as a list of one."""
    band: Instrument
    """The instrument in this band."""
    draws: PlanetDraws
    """The orbits and radii that were drawn from the planet's errors."""
    full_flux: Floats
    """Each draw's flux ratio at full phase, one semi-major axis from the star."""

    @cached_property
    def limit(self) -> Floats:
        """The faintest flux ratio that the longest integration reaches, at each separation."""
        return np.asarray(self.band.limits(self.host, np.array([self.search.longest])).limit[0])

    @cached_property
    def could_be_seen(self) -> bool:
        """False if every draw stays inside the inner working angle, or is too faint outside it."""
        inner = self.band.separation[0] * self.host.distance[0] / self.draws.sma_au  # in units of a
        e = self.draws.orbits.eccentricity
        brightest = self.full_flux * phase_bounds(self.search.planets.phase).brightest(inner, 1 - e)
        return bool(np.any((1 + e > inner) & (brightest > _LIMIT_MARGIN * self.limit.min())))

    @property
    def varies(self) -> bool:
        """Whether the result depends on the date, through a known phase or the zodiacal light."""
        return self.planet.is_phase_known or (self.band.zodi == "by_date" and self.could_be_seen)

    @cached_property
    def placed(self) -> PlacedPlanets:
        """The draws' semi-major axes as angles, and their flux ratios, as time tables need them."""
        size = _DRAWS if self.could_be_seen else _DRAWS_IF_NEVER_SEEN
        log_angle = np.log(self.draws.sma_au[:size] / self.host.distance[0]).astype(np.float32)
        flux = (self.full_flux[:size] / FLUX_UNIT).astype(np.float32)
        return PlacedPlanets(np.zeros(1, np.intp), log_angle, flux)

    def views(self, days: Floats) -> Iterator[tuple[slice, View]]:
        """Yield the draws' separation and brightness for a few of the mission's ``days`` at a time.

        Each result is a slice of ``days``, and a view with axes (day, draw).
        """
        size = self.placed.flux.size
        orbits = self.draws.first(size).orbits
        # With an unknown phase all dates are alike, so each is taken as day 0.
        julian_days = self.search.calendar.julian(days) * self.planet.is_phase_known
        days_at_once = _VIEWS_AT_ONCE // size
        for start in range(0, days.size, days_at_once):
            chunk = slice(start, start + days_at_once)
            yield chunk, orbits.view_on(julian_days[chunk], self.search.planets.phase)

    def needed(self, view: View, days: Floats) -> Singles:
        """Return the integration in days that detects each draw, in a view on those ``days``.

        The result has axes (day, draw). Each day's draws are sorted, with the quickest first.
        """
        zodi = None
        if self._time_tables.per_zodi is not None:
            zodi = self.search.calendar.zodi_factors(self.host, days).T.astype(np.float32)
        return np.sort(self._time_tables.days(view, self.placed, zodi))

    def chances(self, days: Floats, integrations: Floats) -> Floats:
        """Return the probability of a detection on each of the mission's ``days``.

        ``integrations`` are lengths in days. The result has axes (day, integration).
        """
        distinct_days = days if self.varies else days[:1]
        detected = np.zeros((distinct_days.size, integrations.size))
        if self.could_be_seen:
            for chunk, view in self.views(distinct_days):
                detected[chunk] = [
                    times.searchsorted(integrations.astype(times.dtype), "right")
                    for times in self.needed(view, distinct_days[chunk])
                ]
        return np.broadcast_to(detected / _DRAWS, (days.size, integrations.size))

    @cached_property
    def _time_tables(self) -> TimeTables:
        """The tables that give a planet's integration time at this host, from its appearance."""
        if self.band.zodi == "by_date":
            return time_tables_with_zodi(self.band.time_tables, self.host)
        return self.band.time_tables(self.host)
