"""A known planet's measured orbit and mass, and random draws from their errors.

Most such planets were found by radial velocities, so ω is the star's argument of periastron, and
the mass may be only M sin i.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.orbits import DatedOrbits, anomaly_at_conjunction
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats

MAX_ECCENTRICITY = 0.99
"""The greatest eccentricity that is drawn."""
UNIFORMS_PER_DRAW = 7
"""The number of uniform random numbers that one draw of a planet takes."""
_MAX_KEPLER_RATIO = 1.3
"""The greatest factor by which a semi-major axis may differ from that of the period. A planet that
orbits two equal stars is off by 1.26."""
_EARTHS_PER_SUN = 332_946
"""The Sun's mass, in Earth masses."""
_LOG_MASSES = np.log([1, 2.04, 95.16, 317.83])
"""ln of the masses, in Earths, at the nodes of the mass-radius relation. The relation is that of
Chen & Kipping 2017, as changed by Savransky et al. 2019."""
_LOG_RADII = np.log([1.008, 1.230, 8.522, 11.209])
"""ln of the radii, in Earths, at the nodes of the mass-radius relation."""


class Measurement(NamedTuple):
    """A measured value with its error."""

    value: float = math.nan
    """The best value, or NaN if the quantity has not been measured."""
    error: float = 0.0
    """The standard deviation, in the value's unit; or 0 if none is given."""

    @property
    def is_known(self) -> bool:
        """Whether the quantity has a value."""
        return not math.isnan(self.value)

    def draw(self, uniform: Floats, low: float = 0, high: float = math.inf) -> Floats:
        """Turn uniform numbers into draws from a Gaussian that is cut at ``low`` and ``high``."""
        from scipy.special import ndtr, ndtri

        if not self.error:
            return np.full(uniform.size, self.value)
        cdf_low, cdf_high = ndtr((np.array([low, high]) - self.value) / self.error)
        return np.asarray(self.value + self.error * ndtri(cdf_low + uniform * (cdf_high - cdf_low)))


class PlanetDraws(NamedTuple):
    """Random draws of one known planet's orbit and size. Each array has one value for each draw."""

    orbits: DatedOrbits
    """The shape, orientation and timing of each orbit."""
    sma_au: Floats
    """The semi-major axis, in AU."""
    radius_earth: Floats
    """The planet's radius, in Earth radii."""

    def first(self, count: int) -> "PlanetDraws":
        """Return only the first ``count`` draws."""
        orbits = DatedOrbits(*(column[:count] for column in self.orbits))
        return PlanetDraws(orbits, self.sma_au[:count], self.radius_earth[:count])


@dataclass(frozen=True)
class KnownPlanet:
    """A planet that has already been discovered, with its measured orbit and mass."""

    name: str
    """The planet's name, as its file gives it."""
    host: int
    """The index of the planet's star among the host stars."""
    period: Measurement
    """The orbital period, in days."""
    sma_au: Measurement
    """The semi-major axis, in AU. If it is not known, the period and the star's mass give it."""
    host_mass: Measurement
    """The star's mass, in Suns."""
    eccentricity: Measurement
    """The eccentricity. If it is not known, the orbit is circular."""
    periastron: Measurement
    """The star's argument of periastron ω, in degrees."""
    periastron_day: Measurement
    """The Julian day of a passage through periastron."""
    conjunction_day: Measurement
    """The Julian day of a conjunction at which the planet is in front of its star."""
    inclination: Measurement
    """The inclination, in degrees. If it is not known, the orbit is oriented at random."""
    mass_earth: Measurement
    """The planet's mass, or M sin i, in Earth masses."""
    is_least_mass: bool
    """Whether ``mass_earth`` is M sin i, and not the true mass."""

    @property
    def is_phase_known(self) -> bool:
        """Whether the measurements say where on its orbit the planet is at a given date."""
        has_periastron = self.periastron.is_known and self.periastron_day.is_known
        return self.conjunction_day.is_known or has_periastron

    @property
    def sma_by_period(self) -> Measurement:
        """The semi-major axis in AU by Kepler's third law, counting the planet's own mass too."""
        total_mass = self.host_mass.value + self.mass_earth.value / _EARTHS_PER_SUN
        sma = math.cbrt(total_mass * (self.period.value / DAYS_PER_YEAR) ** 2)
        relative_error_of_cube = math.hypot(
            self.host_mass.error / total_mass, 2 * self.period.error / self.period.value
        )
        return Measurement(sma, sma * relative_error_of_cube / 3)

    @property
    def breaks_keplers_law(self) -> bool:
        """Whether the semi-major axis differs from `sma_by_period` by over 30%, and by over 3σ."""
        stated = self.sma_au
        implied = self.sma_by_period
        is_far = abs(math.log(stated.value / implied.value)) > math.log(_MAX_KEPLER_RATIO)
        error = math.hypot(stated.error, implied.error)
        return is_far and abs(stated.value - implied.value) > 3 * error

    def with_omega_turned(self) -> "KnownPlanet":
        """Return the planet with 180° added to ω, which converts the planet's ω to the star's."""
        turned = (self.periastron.value + 180) % 360
        return replace(self, periastron=self.periastron._replace(value=turned))

    def draw(self, points: Floats) -> PlanetDraws:
        """Draw orbits and radii from the errors, given (`UNIFORMS_PER_DRAW`, draw) uniform numbers.

        The first rows of ``points`` set the quantities that matter most.
        """
        for_inclination, for_day, for_omega, for_e, for_period, for_mass, for_sma = points
        period = self.period.draw(for_period)
        e = np.zeros(period.size)
        if self.eccentricity.is_known:
            e = self.eccentricity.draw(for_e, high=MAX_ECCENTRICITY)
        sin_inclination = np.sqrt(1 - for_inclination**2)  # cos i is uniform
        if self.inclination.is_known:
            sin_inclination = np.sin(np.radians(self.inclination.draw(for_inclination, high=180)))
        if self.sma_au.is_known:
            sma = self.sma_au.draw(for_sma)
        else:
            sma = np.cbrt(self.host_mass.draw(for_sma) * (period / DAYS_PER_YEAR) ** 2)
        mass = self.mass_earth.draw(for_mass) / (sin_inclination if self.is_least_mass else 1)
        periastron, periastron_day = self._draw_timing(for_omega, for_day, period, e)
        orbits = DatedOrbits(period, periastron_day, e, periastron, sin_inclination)
        return PlanetDraws(orbits, sma, radius_of(mass))

    def _draw_timing(
        self, for_omega: Floats, for_day: Floats, period: Floats, e: Floats
    ) -> tuple[Floats, Floats]:
        """Draw ω in radians and the Julian day of a periastron, from two sets of uniform numbers.

        ``period``, in days, and the eccentricity ``e`` are those of the same draws.
        """
        from scipy.special import ndtri

        omega_deviate = ndtri(for_omega)
        day_deviate = ndtri(for_day)
        periastron = 2 * np.pi * for_omega
        if self.periastron.is_known:
            periastron = np.radians(self.periastron.value + self.periastron.error * omega_deviate)
        if self.conjunction_day.is_known:
            day = self.conjunction_day.value + self.conjunction_day.error * day_deviate
            return periastron, day - period * anomaly_at_conjunction(e, periastron) / (2 * np.pi)
        if not self.is_phase_known:
            return periastron, period * for_day
        # A nearly circular orbit's phase is known far better than either ω or the day of
        # periastron, so the errors of those two are correlated.
        correlated = np.sqrt(1 - e**2) * omega_deviate + e * day_deviate
        return periastron, self.periastron_day.value + self.periastron_day.error * correlated


def radius_of(mass_earth: Floats) -> Floats:
    """Return planets' radii in Earth radii, from their masses in Earth masses.

    The relation is that of Chen & Kipping 2017, as changed by Savransky et al. 2019. It is linear
    in log-log between nodes, constant above Jupiter's mass, and keeps its slope below the Earth's.
    """
    log_mass = np.log(mass_earth)
    slope = (_LOG_RADII[1] - _LOG_RADII[0]) / _LOG_MASSES[1]
    return np.exp(np.interp(log_mass, _LOG_MASSES, _LOG_RADII) + slope * np.minimum(log_mass, 0))
