"""Where a planet is on its orbit, and how it looks from the telescope.

In order: phase functions; distributions of eccentricity; Kepler's equation and the projection of
an orbit; orbits with real dates; and the Sun's position. Missions, finished surveys and known
planets all project their orbits with these functions. Positions on an orbit are in units of its
semi-major axis, and in single precision.

β is the phase angle (star-planet-observer), Φ(β) the phase function, and r the distance of a planet
from its star. The flux ratio is pR²Φ/r² (the paper's equation 1).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from depthsearch.numerics.units import Floats, Singles

PhaseAmplitude = Callable[[NDArray[Any]], NDArray[Any]]
"""A phase function, as √Φ against u = cos²(β/2). The result has the precision of the argument."""

_PEAK_BRIGHTNESS = 0.46
"""An upper bound on Φ·sin²β for both built-in phase functions."""
_PHASE_STEPS = 1 << 16
"""The equal steps in u = cos²(β/2) at which a user's phase function is looked up."""
_COSINE_STEPS = 1 << 13
"""The steps of `phase_by_cosine`: few enough for the table to stay in the processor's cache."""
_QUADRATURE_NODES = 384
"""The number of eccentricities, and of positions on an orbit, over which averages are taken."""
_CLOSEST_APPROACH = 0.01
"""The least r/a that `distance_spread` tells apart. Closer planets are counted at this distance."""
_J2000 = 2_451_545.0
"""The Julian day of the epoch J2000."""
_OBLIQUITY = np.radians(23.439)
"""The angle between the ecliptic and the equator, in radians."""


# Phase functions.


def quasi_lambert(u: Floats) -> Floats:
    """Return √Φ at u = cos²(β/2), for Φ = cos⁴(β/2) (Agol 2007; the paper's equation 8)."""
    return u


def lambert(u: Floats) -> Floats:
    """Return √Φ at u = cos²(β/2), for Lambert's Φ = (sin β + (π − β) cos β)/π."""
    cos_beta = 2 * u - 1
    phase = np.arccos(-cos_beta) * cos_beta
    phase += np.sqrt(1 - cos_beta**2)
    return np.sqrt(np.abs(phase, out=phase), out=phase) * np.pi**-0.5  # rounding can dip below 0


@dataclass(frozen=True)
class TabulatedPhase:
    """A user's phase function, which is linear in β between its rows. It is a `PhaseAmplitude`.

    Unlike the built-in ones, it may rise with the phase angle, and exceed 1.
    """

    angles_deg: tuple[float, ...]
    """The phase angles β of the rows, rising. Beyond either end the function is constant."""
    values: tuple[float, ...]
    """Φ at each of the angles: the brightness relative to full phase."""

    def __call__(self, u: NDArray[Any]) -> NDArray[Any]:
        """Return √Φ at u = cos²(β/2), in the precision of ``u``."""
        table = self._amplitudes32 if u.dtype == np.float32 else self.amplitudes
        return table.take((u * _PHASE_STEPS + 0.5).astype(np.intp), mode="clip")

    @cached_property
    def amplitudes(self) -> Floats:
        """√Φ at equal steps of u, from a new phase at u = 0 to a full phase at u = 1."""
        beta_deg = np.degrees(2 * np.arccos(np.sqrt(np.linspace(0, 1, _PHASE_STEPS + 1))))
        return np.sqrt(np.interp(beta_deg, self.angles_deg, self.values))

    @cached_property
    def _amplitudes32(self) -> Singles:
        """The `amplitudes` in single precision."""
        return self.amplitudes.astype(np.float32)

    @cached_property
    def bounds(self) -> "PhaseBounds":
        """How bright this phase function can make a planet."""
        u = np.linspace(0, 1, _PHASE_STEPS + 1)
        phase = self.amplitudes**2
        return PhaseBounds(
            max(1.0, float(phase.max())),
            max(_PEAK_BRIGHTNESS, float((phase * 4 * u * (1 - u)).max())),  # sin²β = 4u(1 − u)
            is_monotonic=bool(np.all(np.diff(self.values) <= 0)),
        )


class PhaseBounds(NamedTuple):
    """Upper bounds on a phase function, with which hopeless stars and orbits are skipped."""

    greatest: float
    """An upper bound on Φ."""
    greatest_at_separation: float
    """An upper bound on Φ·sin²β. At a projected separation s, Φ/r² is under this/s²."""
    is_monotonic: bool
    """Whether Φ never rises with the phase angle, so that a fuller phase is never fainter."""

    def brightest(self, separation: Any, least_distance: Any) -> Floats:
        """Return an upper bound on Φ/r², for planets at a projected ``separation`` or beyond.

        The planets are at least ``least_distance`` from their star. Both are in the unit of r.
        """
        by_separation = self.greatest_at_separation / separation**2
        return np.asarray(np.minimum(by_separation, self.greatest / least_distance**2))


def phase_bounds(phase: PhaseAmplitude) -> PhaseBounds:
    """Return upper bounds on a built-in or tabulated phase function."""
    if isinstance(phase, TabulatedPhase):
        return phase.bounds
    return PhaseBounds(1.0, _PEAK_BRIGHTNESS, is_monotonic=True)


@lru_cache(maxsize=8)
def phase_by_cosine(phase: PhaseAmplitude) -> Singles:
    """Return Φ at equal steps of cos β from −1 to 1, for loops that look it up."""
    return np.square(phase(np.linspace(0, 1, _COSINE_STEPS + 1)), dtype=np.float32)


# Distributions of eccentricity.


def rayleigh_nodes(sigma: float) -> Floats:
    """Return equally likely eccentricities of a Rayleigh distribution that is cut off at 1."""
    return sigma * np.sqrt(-2 * np.log1p(_midpoints() * math.expm1(-0.5 / sigma**2)))


def beta_nodes(alpha: float, beta: float) -> Floats:
    """Return equally likely eccentricities of the Beta distribution with these shape parameters."""
    from scipy.special import betaincinv

    return betaincinv(alpha, beta, _midpoints())


def gaussian_nodes(sigma: float) -> Floats:
    """Return equally likely eccentricities of a Gaussian about 0 that is cut to [0, 1)."""
    normal = NormalDist(0, sigma)
    return np.array([normal.inv_cdf(0.5 + p * (normal.cdf(1) - 0.5)) for p in _midpoints()])


def uniform_nodes() -> Floats:
    """Return equally likely eccentricities of the uniform distribution between 0 and 1."""
    return _midpoints()


def distance_spread(eccentricities: Floats, step: float) -> tuple[int, Floats]:
    """Return the distribution of ln(r/a) over time and over equally likely ``eccentricities``.

    The distribution is on cells of width ``step`` in ln r, numbered from the cell of the
    semi-major axis a. Returns the number of the innermost cell, which is negative or 0, and the
    probability of that cell and of each later one.
    """
    # At eccentric anomaly E a planet is at r/a = 1 − e cos E, and spends a time ∝ r/a there.
    distance = (1 - eccentricities[:, None] * np.cos(np.pi * _midpoints())).ravel()
    position = np.log(np.maximum(distance, _CLOSEST_APPROACH)) / step
    cell = np.floor(position).astype(np.intp)
    first_cell = int(cell.min())
    # Share each node between two cells, which is exact for semi-major axes that fill their cell.
    time_in_cell = np.zeros(cell.max() - first_cell + 2)
    np.add.at(time_in_cell, cell - first_cell, distance * (cell + 1 - position))
    np.add.at(time_in_cell, cell - first_cell + 1, distance * (position - cell))
    return first_cell, time_in_cell / distance.sum()


def _midpoints() -> Floats:
    """Return the midpoints of `_QUADRATURE_NODES` equal steps from 0 to 1."""
    return (np.arange(_QUADRATURE_NODES) + 0.5) / _QUADRATURE_NODES


# Kepler's equation, and the projection of an orbit.


class OrbitPosition(NamedTuple):
    """Positions of planets in the planes of their own orbits, in units of the semi-major axis."""

    x: Singles
    """The offset from the star towards periapsis."""
    y: Singles
    """The offset from the star at right angles to x, in the direction of motion at periapsis."""
    distance: Singles
    """The distance from the star, r/a."""


class Tilt(NamedTuple):
    """How the planes of some orbits are inclined to the plane of the sky."""

    sin_inclination: Singles
    """The sine of the inclination: 0 for a face-on orbit and 1 for an edge-on one."""
    far_x: Singles
    """The x of the unit vector in the orbit's plane that leads most steeply from the observer."""
    far_y: Singles
    """The y of the unit vector in the orbit's plane that leads most steeply from the observer."""

    def cos_phase(self, position: OrbitPosition) -> Singles:
        """Return the cosine of each planet's phase angle, which is 1 straight behind the star."""
        along_far = position.x * self.far_x + position.y * self.far_y
        return np.asarray(np.clip(along_far / position.distance, -1, 1) * self.sin_inclination)


class View(NamedTuple):
    """How planets look from the telescope at some moments, for a semi-major axis of 1."""

    log_separation: Singles
    """ln(s/a): the logarithm of the projected separation over the semi-major axis."""
    brightness: Singles
    """Φ/(r/a)²: the flux ratio, over its value at full phase at a distance of a."""


def eccentric_anomaly(mean_anomaly: Singles, e: Singles, steps: int = 8) -> Singles:
    """Solve Kepler's equation for the eccentric anomaly, in radians, at the eccentricity ``e``.

    This takes a fixed number of ``steps`` of Newton's method, from Danby's starting value.
    """
    anomaly: Singles = mean_anomaly + 0.85 * e * np.sign(np.sin(mean_anomaly))
    for _ in range(steps):
        anomaly -= (anomaly - e * np.sin(anomaly) - mean_anomaly) / (1 - e * np.cos(anomaly))
    return anomaly


def position_at(anomaly: Singles, e: Singles) -> OrbitPosition:
    """Return the position at an eccentric ``anomaly``, in radians, for the eccentricity ``e``."""
    cosine = np.cos(anomaly)
    return OrbitPosition(
        x=cosine - e, y=np.sqrt(1 - e**2) * np.sin(anomaly), distance=1 - e * cosine
    )


def view_at(cos_phase: Singles, distance: Singles | None, phase: PhaseAmplitude) -> View:
    """Return the separation and brightness of planets, from the cosines of their phase angles.

    ``distance`` is r/a. It is None for circular orbits, which saves multiplying by 1.
    """
    separation_squared = np.maximum(1 - cos_phase**2, 1e-12)  # never 0, for the logarithm
    if distance is not None:
        separation_squared = separation_squared * distance**2
    log_separation = np.log(separation_squared)
    log_separation *= 0.5
    return View(log_separation, brightness_at(cos_phase, distance, phase))


def brightness_at(cos_phase: Singles, distance: Singles | None, phase: PhaseAmplitude) -> Singles:
    """Return Φ/(r/a)² from the cosine of the phase angle. ``distance`` is r/a, or None for 1."""
    amplitude = phase(0.5 + 0.5 * cos_phase)
    if distance is not None:
        amplitude = amplitude / distance
    return np.square(amplitude, dtype=np.float32)


# Orbits with real dates, as radial velocities give them.


def anomaly_at_conjunction(e: Floats, periastron: Floats) -> Floats:
    """Return the mean anomaly at which a planet passes in front of its star, where ν + ω = 90°.

    ``e`` is the eccentricity and ``periastron`` the star's ω. Angles are in radians.
    """
    half_true_anomaly = (np.pi / 2 - periastron) / 2
    eccentric = 2 * np.arctan2(
        np.sqrt(1 - e) * np.sin(half_true_anomaly), np.sqrt(1 + e) * np.cos(half_true_anomaly)
    )
    return np.asarray(eccentric - e * np.sin(eccentric))


class DatedOrbits(NamedTuple):
    """Random draws of one known planet's orbit. Each field has one value for each draw."""

    period: Floats
    """The orbital period, in days."""
    periastron_day: Floats
    """The Julian day of one passage through periastron."""
    eccentricity: Floats
    """The eccentricity of the orbit."""
    periastron: Floats
    """The star's argument of periastron ω, in radians. The planet's is 180° from it."""
    sin_inclination: Floats
    """The sine of the inclination: 0 for a face-on orbit and 1 for an edge-on one."""

    def view_on(self, julian_days: Floats, phase: PhaseAmplitude) -> View:
        """Return the planet's separation and brightness on some dates, with axes (date, draw).

        At ν + ω = 90° the planet is in front of its star, and dark.
        """
        # Drop the whole turns in double precision, since Julian days have too many digits.
        turns = (julian_days[:, None] - self.periastron_day) / self.period
        mean_anomaly = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
        e = self.eccentricity.astype(np.float32)
        periastron = self.periastron.astype(np.float32)
        sin_inclination = self.sin_inclination.astype(np.float32)
        # Newton's method needs fewer steps on rounder orbits.
        anomaly = eccentric_anomaly(mean_anomaly, e, steps=4 if e.max() < 0.6 else 8)
        position = position_at(anomaly, e)
        tilt = Tilt(sin_inclination, -np.sin(periastron), -np.cos(periastron))
        return view_at(tilt.cos_phase(position), position.distance, phase)


# The Sun's position.


def sun_angles(ra_deg: Floats, dec_deg: Floats, julian_days: Floats) -> Floats:
    """Return the angle between the Sun and each star, in degrees. The arguments broadcast."""
    x, y = _ecliptic_components(ra_deg, dec_deg)
    longitude = _sun_longitude(julian_days)
    cosine = x * np.cos(longitude) + y * np.sin(longitude)
    return np.asarray(np.degrees(np.arccos(cosine.clip(-1, 1))))


def longitudes_from_sun(ra_deg: Floats, dec_deg: Floats, julian_days: Floats) -> Floats:
    """Return the difference in ecliptic longitude between each star and the Sun, from 0 to 180°.

    The arguments broadcast.
    """
    x, y = _ecliptic_components(ra_deg, dec_deg)
    difference_deg = np.degrees(np.arctan2(y, x) - _sun_longitude(julian_days))
    return np.asarray(np.abs((difference_deg + 180) % 360 - 180))


def _sun_longitude(julian_days: Floats) -> Floats:
    """Return the Sun's J2000 ecliptic longitude on some Julian days, in radians.

    This is the Astronomical Almanac's short formula.
    """
    days = julian_days - _J2000
    mean_anomaly = np.radians(357.528 + 0.9856003 * days)
    equation_of_centre_deg = 1.915 * np.sin(mean_anomaly) + 0.020 * np.sin(2 * mean_anomaly)
    return np.asarray(np.radians(280.460 + 0.9856091 * days + equation_of_centre_deg))


def _ecliptic_components(ra_deg: Floats, dec_deg: Floats) -> tuple[Floats, Floats]:
    """Return the components of a star's direction towards ecliptic longitudes of 0° and 90°."""
    ra = np.radians(ra_deg)
    dec = np.radians(dec_deg)
    x = np.cos(dec) * np.cos(ra)
    y = np.cos(dec) * np.sin(ra) * np.cos(_OBLIQUITY) + np.sin(dec) * np.sin(_OBLIQUITY)
    return x, y
