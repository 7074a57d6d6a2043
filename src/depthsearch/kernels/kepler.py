"""Sampled planets on Keplerian orbits, and how long each takes to detect as it moves.

Everything here is in single precision, which is several times faster and ample for counting.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.kernels.orbits import PhaseAmplitude
from depthsearch.kernels.photometry import CountRates
from depthsearch.kernels.units import SECONDS_PER_DAY, Floats, Ints, Singles

FLUX_UNIT = 1e-10
"""Flux ratios are held in this unit, so that their squares stay well inside single precision."""
ANGLE_CELLS = 768


class View(NamedTuple):
    """How planets look at some moments. Lengths are in units of the semi-major axis."""

    log_separation: Singles
    brightness: Singles
    """Φ/r²."""


@dataclass(frozen=True)
class Orbits:
    phase: PhaseAmplitude
    sin_inclination: Singles
    start: Singles
    """The mean anomaly at day 0."""
    eccentricity: Singles | None
    """None if all are circular."""
    periapsis: Singles

    @classmethod
    def isotropic(cls, points: Singles, phase: PhaseAmplitude, law: Floats | None) -> "Orbits":
        """Orbits from (4, n) uniform numbers. ``law`` holds equally likely eccentricities."""
        drawn = None if law is None else law[(points[2] * law.size).astype(np.intp)]
        eccentricity = None if drawn is None else np.minimum(drawn, 0.99).astype(np.float32)
        tilt = np.sqrt(1 - points[0] ** 2)
        return cls(phase, tilt, 2 * np.pi * points[1], eccentricity, 2 * np.pi * points[3])

    def take(self, some: Ints | slice) -> "Orbits":
        eccentricity = None if self.eccentricity is None else self.eccentricity[some]
        tilt, start, periapsis = self.sin_inclination[some], self.start[some], self.periapsis[some]
        return Orbits(self.phase, tilt, start, eccentricity, periapsis)

    def after(self, turns: Singles) -> View:
        """The view when the planets have gone round so many times since day 0."""
        mean = self.start + 2 * np.pi * (turns - np.floor(turns))
        if (e := self.eccentricity) is None:
            return self._at(mean)
        anomaly = mean + 0.85 * e * np.sign(np.sin(mean))  # Danby's start, then Newton's method
        for _ in range(8):
            anomaly -= (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
        return self._at(anomaly)

    def _at(self, anomaly: Singles) -> View:
        """The view at an eccentric anomaly. A circular orbit is fullest at 0."""
        cosine = np.cos(anomaly)
        distance: Singles | float = 1.0
        if (e := self.eccentricity) is not None:
            distance = 1 - e * cosine
            across = np.sqrt(1 - e**2) * np.sin(anomaly) * np.sin(self.periapsis)
            cosine = np.clip(((cosine - e) * np.cos(self.periapsis) + across) / distance, -1, 1)
        cosine = cosine * self.sin_inclination
        log_separation = 0.5 * np.log(np.maximum(1 - cosine**2, 1e-12) * distance**2)
        amplitude = self.phase(0.5 + 0.5 * cosine)
        return View(log_separation, np.square(amplitude / distance, dtype=np.float32))

    def least_days(self, times: "TimeTable", log_angle: Singles, flux: Singles) -> Singles:
        """Each planet's time at the best point of its orbit: a coarse search, then bisection."""
        # A circular orbit's other three quarters repeat these separations, and are no brighter.
        is_circular = self.eccentricity is None
        first = np.linspace(0, np.pi / 2, 7) if is_circular else np.arange(32) * np.pi / 16
        anomaly, step = first.astype(np.float32)[:, None], np.float32(first[1])
        days = times.days(self._at(anomaly), log_angle, flux)
        best, least = anomaly[days.argmin(axis=0), 0], days.min(axis=0)
        for _ in range(4):
            step /= 2
            for trial in (best - step, best + step):
                days = times.days(self._at(trial), log_angle, flux)
                best, least = np.where(days < least, trial, best), np.minimum(days, least)
        return least


class AngleCells(NamedTuple):
    """Equal cells in ln θ between the working angles, numbered from 1. Those outside are blind."""

    inner: float
    outer: float
    size: int = ANGLE_CELLS

    @property
    def centres(self) -> Floats:
        return _centres(*self)

    def find(self, log_separation: Singles, log_angle: Singles) -> Ints:
        """``log_angle`` is ln of each semi-major axis in arcseconds."""
        place = log_separation + (log_angle - float(np.log(self.inner)))
        place *= self.size / float(np.log(self.outer / self.inner))
        place += 1
        return np.clip(place, 0, self.size + 1, out=place).astype(np.intp)


@lru_cache(maxsize=64)
def _centres(inner: float, outer: float, size: int) -> Floats:
    return np.geomspace(inner, outer, 2 * size + 1)[1::2]


class TimeTable(NamedTuple):
    """One star's time equation in each cell: days = (variance + shot·f)/(f² − floor²)."""

    cells: AngleCells
    variance: Singles
    shot: Singles
    floor_squared: Singles

    @classmethod
    def of(cls, cells: AngleCells, rates: CountRates, snr: float) -> "list[TimeTable]":
        """A table for each star of some (star, cell) rates."""
        star, scale = rates.star * FLUX_UNIT, snr**2 / SECONDS_PER_DAY
        terms = np.ones((3, len(star), cells.size + 2), dtype=np.float32)
        terms[2] = np.inf
        terms[0, :, 1:-1] = np.minimum(scale * rates.background / star**2, 1e30)
        terms[1, :, 1:-1] = np.minimum(scale * rates.excess_variance / star, 1e20)
        terms[2, :, 1:-1] = (snr * rates.floor / star) ** 2
        return [cls(cells, *own) for own in terms.transpose(1, 0, 2)]

    def days(self, view: View, log_angle: Singles, flux: Singles) -> Singles:
        """``flux`` is each planet's flux ratio at full phase, a semi-major axis from its star."""
        cell, flux = self.cells.find(view.log_separation, log_angle), view.brightness * flux
        needed = self.shot.take(cell) * flux
        needed += self.variance.take(cell)
        flux *= flux
        flux -= self.floor_squared.take(cell)
        with np.errstate(divide="ignore", over="ignore"):
            return np.divide(needed, np.maximum(flux, 0, out=flux), out=needed)
