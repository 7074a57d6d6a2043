"""Planets that are known from radial velocities, and draws from their errors."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.ephemeris import DatedOrbits, anomaly_at_conjunction
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats

MOST_ECCENTRICITY = 0.99
_MOST_OFF_KEPLER = 1.3  # a planet round two equal stars is off by 1.26
_EARTHS_IN_A_SUN = 332_946
DIMENSIONS = 7
"""The uniform numbers that one draw takes."""
# Chen & Kipping 2017, as changed by Savransky et al. 2019, in Earth masses and radii.
_LOG_MASSES = np.log([1, 2.04, 95.16, 317.83])
_LOG_RADII = np.log([1.008, 1.230, 8.522, 11.209])


class Measured(NamedTuple):
    value: float = math.nan
    error: float = 0.0

    @property
    def is_known(self) -> bool:
        return not math.isnan(self.value)

    def draw(self, uniform: Floats, low: float = 0, high: float = math.inf) -> Floats:
        """From a normal distribution, without its impossible values."""
        from scipy.special import ndtr, ndtri

        if not self.error:
            return np.full(uniform.size, self.value)
        least, most = ndtr((np.array([low, high]) - self.value) / self.error)
        return np.asarray(self.value + self.error * ndtri(least + uniform * (most - least)))


class Draws(NamedTuple):
    orbits: DatedOrbits
    sma_au: Floats
    radius_earth: Floats

    def first(self, count: int) -> "Draws":
        orbits = DatedOrbits(*(column[:count] for column in self.orbits))
        return Draws(orbits, self.sma_au[:count], self.radius_earth[:count])


@dataclass(frozen=True)
class KnownPlanet:
    """Times are in days, or Julian days, and angles in degrees."""

    name: str
    host: int
    """Its star's place in a list."""
    period: Measured
    sma_au: Measured
    host_mass: Measured
    eccentricity: Measured
    periastron: Measured
    """ω of the star."""
    periastron_day: Measured
    conjunction_day: Measured
    inclination: Measured
    mass_earth: Measured
    is_least_mass: bool
    """Whether the mass is M sin i."""

    @property
    def is_phase_known(self) -> bool:
        has_periastron = self.periastron.is_known and self.periastron_day.is_known
        return self.conjunction_day.is_known or has_periastron

    @property
    def sma_by_period(self) -> Measured:
        """By Kepler's third law, with the planet's own mass."""
        total = self.host_mass.value + self.mass_earth.value / _EARTHS_IN_A_SUN
        sma = math.cbrt(total * (self.period.value / DAYS_PER_YEAR) ** 2)
        spread = math.hypot(self.host_mass.error / total, 2 * self.period.error / self.period.value)
        return Measured(sma, sma * spread / 3)

    @property
    def breaks_keplers_law(self) -> bool:
        """Whether its orbit is far from that of its period, and by more than their errors."""
        given = self.sma_au
        implied = self.sma_by_period
        is_far = abs(math.log(given.value / implied.value)) > math.log(_MOST_OFF_KEPLER)
        error = math.hypot(given.error, implied.error)
        return is_far and abs(given.value - implied.value) > 3 * error

    def with_omega_turned(self) -> "KnownPlanet":
        """If ω was given for the planet, the star's is half a turn from it."""
        turned = (self.periastron.value + 180) % 360
        return replace(self, periastron=self.periastron._replace(value=turned))

    def draw(self, points: Floats) -> Draws:
        """From (DIMENSIONS, n) uniform numbers, of which the first matter most."""
        for_tilt, for_day, for_angle, for_e, for_period, for_mass, for_size = points
        period = self.period.draw(for_period)
        e = np.zeros(period.size)
        if self.eccentricity.is_known:
            e = self.eccentricity.draw(for_e, high=MOST_ECCENTRICITY)
        sin_inclination = np.sqrt(1 - for_tilt**2)
        if self.inclination.is_known:
            sin_inclination = np.sin(np.radians(self.inclination.draw(for_tilt, high=180)))
        if self.sma_au.is_known:
            sma = self.sma_au.draw(for_size)
        else:
            sma = np.cbrt(self.host_mass.draw(for_size) * (period / DAYS_PER_YEAR) ** 2)
        mass = self.mass_earth.draw(for_mass) / (sin_inclination if self.is_least_mass else 1)
        periastron, day = self._timing(for_angle, for_day, period, e)
        return Draws(DatedOrbits(period, day, e, periastron, sin_inclination), sma, radius_of(mass))

    def _timing(
        self, for_angle: Floats, for_day: Floats, period: Floats, e: Floats
    ) -> tuple[Floats, Floats]:
        """ω in radians, and the day of a periastron."""
        from scipy.special import ndtri

        deviate = ndtri(for_angle)
        other = ndtri(for_day)
        periastron = 2 * np.pi * for_angle
        if self.periastron.is_known:
            periastron = np.radians(self.periastron.value + self.periastron.error * deviate)
        if self.conjunction_day.is_known:
            day = self.conjunction_day.value + self.conjunction_day.error * other
            return periastron, day - period * anomaly_at_conjunction(e, periastron) / (2 * np.pi)
        if not self.is_phase_known:
            return periastron, period * for_day
        # A round orbit's phase is known far better than either ω or T, so the two go together.
        together = np.sqrt(1 - e**2) * deviate + e * other
        return periastron, self.periastron_day.value + self.periastron_day.error * together


def radius_of(mass_earth: Floats) -> Floats:
    """Linear in log-log. It is constant above Jupiter's mass, and keeps its slope below Earth's."""
    log_mass = np.log(mass_earth)
    slope = (_LOG_RADII[1] - _LOG_RADII[0]) / _LOG_MASSES[1]
    return np.exp(np.interp(log_mass, _LOG_MASSES, _LOG_RADII) + slope * np.minimum(log_mass, 0))
