"""Sampled planets on Keplerian orbits, and how long each takes to detect as it moves.

Everything here is in single precision, which is several times faster and ample for counting.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.photometry import CountRates
from depthsearch.numerics.orbits import PhaseAmplitude
from depthsearch.numerics.projection import Tilt, View, eccentric_anomaly, place_at, view_at
from depthsearch.numerics.units import SECONDS_PER_DAY, Floats, Ints, Singles

FLUX_UNIT = 1e-10
"""Flux ratios are held in this unit, so that their squares stay well inside single precision."""
ANGLE_CELLS = 768


class Placed(NamedTuple):
    """Planets around their stars, as arrays that broadcast together."""

    row: Ints
    """The place of the planet's star in some `TimeTables`."""
    log_angle: Singles
    """ln of the semi-major axis in arcseconds."""
    flux: Singles
    """The flux ratio at full phase, a semi-major axis from the star."""

    def take(self, some: Ints | slice) -> "Placed":
        return Placed(self.row[some], self.log_angle[some], self.flux[some])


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
    def isotropic(
        cls, points: Singles, phase: PhaseAmplitude, eccentricities: Floats | None
    ) -> "Orbits":
        """Orbits from (4, n) uniform numbers. The ``eccentricities`` are equally likely."""
        eccentricity = None
        if eccentricities is not None:
            drawn = eccentricities[(points[2] * eccentricities.size).astype(np.intp)]
            eccentricity = np.minimum(drawn, 0.99).astype(np.float32)
        tilt = np.sqrt(1 - points[0] ** 2)
        return cls(phase, tilt, 2 * np.pi * points[1], eccentricity, 2 * np.pi * points[3])

    @classmethod
    def joined(cls, parts: Sequence["Orbits"]) -> "Orbits":
        def column(name: str) -> Singles:
            return np.concatenate([getattr(part, name) for part in parts])

        eccentricity = None if parts[0].eccentricity is None else column("eccentricity")
        tilt, start, periapsis = map(column, ("sin_inclination", "start", "periapsis"))
        return cls(parts[0].phase, tilt, start, eccentricity, periapsis)

    def take(self, some: Ints | slice) -> "Orbits":
        eccentricity = None if self.eccentricity is None else self.eccentricity[some]
        tilt = self.sin_inclination[some]
        start = self.start[some]
        periapsis = self.periapsis[some]
        return Orbits(self.phase, tilt, start, eccentricity, periapsis)

    def after(self, turns: Singles) -> View:
        """The view when the planets have gone round so many times since day 0."""
        mean = self.start + 2 * np.pi * (turns - np.floor(turns))
        if self.eccentricity is None:
            return self._at(mean)
        return self._at(eccentric_anomaly(mean, self.eccentricity))

    def _at(self, anomaly: Singles) -> View:
        """The view at an eccentric anomaly. A circular orbit is fullest at 0."""
        if self.eccentricity is None:
            return view_at(np.cos(anomaly) * self.sin_inclination, None, self.phase)
        place = place_at(anomaly, self.eccentricity)
        tilt = Tilt(self.sin_inclination, np.cos(self.periapsis), np.sin(self.periapsis))
        return view_at(tilt.cos_phase(place), place.distance, self.phase)

    def least_days(self, times: "TimeTables", planets: Placed) -> Singles:
        """Each planet's time at the best point of its orbit: a coarse search, then bisection."""
        # A circular orbit's other three quarters repeat these separations, and are no brighter.
        is_circular = self.eccentricity is None
        first = np.linspace(0, np.pi / 2, 7) if is_circular else np.arange(32) * np.pi / 16
        anomaly = first.astype(np.float32)[:, None]
        step = np.float32(first[1])
        days = times.days(self._at(anomaly), planets)
        best = anomaly[days.argmin(axis=0), 0]
        least = days.min(axis=0)
        for _ in range(4):
            step /= 2
            trials = best + np.array([[-step], [step]])
            for trial, days in zip(trials, times.days(self._at(trials), planets), strict=True):
                best = np.where(days < least, trial, best)
                least = np.minimum(days, least)
        return least


class AngleCells(NamedTuple):
    """Equal cells in ln θ between the working angles, numbered from 1. Those outside are blind."""

    inner: float
    outer: float
    size: int = ANGLE_CELLS

    @property
    def centres(self) -> Floats:
        return _centres(*self)

    @property
    def per_log(self) -> float:
        """Cells in a unit of ln θ."""
        return self.size / float(np.log(self.outer / self.inner))

    def find(self, log_separation: Singles, log_angle: Singles) -> Ints:
        """``log_angle`` is ln of each semi-major axis in arcseconds."""
        past_inner = log_separation + (log_angle - float(np.log(self.inner)))
        return _cell(past_inner, self.per_log, self.size)


@lru_cache(maxsize=64)
def _centres(inner: float, outer: float, size: int) -> Floats:
    return np.geomspace(inner, outer, 2 * size + 1)[1::2]


def _cell(past_inner: Singles, per_log: Singles | float, size: int) -> Ints:
    past_inner *= per_log
    past_inner += 1
    return past_inner.clip(0, size + 1, out=past_inner).astype(np.intp)


class TimeTables(NamedTuple):
    """Each star's time equation in each of its cells: days = (variance + shot·f)/(f² − floor²)."""

    log_inner: Singles
    cells_per_log: Singles
    variance: Singles
    """(star, cell), as are the next two."""
    shot: Singles
    floor_squared: Singles
    per_zodi: Singles | None = None
    """What the variance gains when the zodi doubles, if that varies by date."""

    @classmethod
    def blind(cls, stars: int, cells: int) -> "TimeTables":
        tables = cls(*np.ones((2, stars), np.float32), *np.ones((3, stars, cells + 2), np.float32))
        tables.floor_squared[:] = np.inf
        return tables

    @classmethod
    def of_limits(cls, separations: Sequence[Floats], limits: Sequence[Floats]) -> "TimeTables":
        """For one visit to each star: a planet over its curve takes no time, and others all."""
        tables = cls.blind(len(limits), ANGLE_CELLS)
        tables.variance[:] = 1e-30
        tables.shot[:] = 0
        for row, (angles, limit) in enumerate(zip(separations, limits, strict=True)):
            angles = angles[np.isfinite(angles)]
            cells = AngleCells(float(angles[0]), float(angles[-1]))
            floor = np.interp(cells.centres, angles, limit[: angles.size]) / FLUX_UNIT
            tables.log_inner[row] = np.log(cells.inner)
            tables.cells_per_log[row] = cells.per_log
            tables.floor_squared[row, 1:-1] = np.fmin(floor**2, 1e30)
        return tables

    def fill(self, rows: Ints, cells: AngleCells, rates: CountRates, snr: float) -> None:
        """Set some stars' rows from their (star, cell) rates."""
        star = rates.star * FLUX_UNIT
        scale = snr**2 / SECONDS_PER_DAY
        self.log_inner[rows] = np.log(cells.inner)
        self.cells_per_log[rows] = cells.per_log
        self.variance[rows, 1:-1] = np.minimum(scale * rates.background / star**2, 1e30)
        self.shot[rows, 1:-1] = np.minimum(scale * rates.excess_variance / star, 1e20)
        self.floor_squared[rows, 1:-1] = (snr * rates.floor / star) ** 2

    def _find(self, view: View, planets: Placed) -> Ints:
        """Each planet's place in the flattened tables."""
        row = planets.row
        width = self.shot.shape[1]
        past_inner = view.log_separation + (planets.log_angle - self.log_inner[row])
        cell = _cell(past_inner, self.cells_per_log[row], width - 2)
        cell += row * width
        return cell

    def days(self, view: View, planets: Placed, zodi: Singles | None = None) -> Singles:
        """``zodi`` is the zodiacal light of each view, over that which the tables are for."""
        cell = self._find(view, planets)
        flux = view.brightness * planets.flux
        needed = self.shot.take(cell)
        needed *= flux
        needed += self.variance.take(cell)
        if zodi is not None and self.per_zodi is not None:
            needed += self.per_zodi.take(cell) * (zodi - 1)
        flux *= flux
        flux -= self.floor_squared.take(cell)
        with np.errstate(divide="ignore", over="ignore"):
            return np.divide(needed, np.maximum(flux, 0, out=flux), out=needed)

    def shortfall(self, view: View, planets: Placed, days: Floats) -> Floats:
        """How many times brighter each planet would have to be, to be found in so many days."""
        cell = self._find(view, planets)
        half_shot = self.shot.take(cell) / (2 * days)
        rest = self.variance.take(cell) / days + self.floor_squared.take(cell)
        with np.errstate(divide="ignore"):
            return (half_shot + np.sqrt(half_shot**2 + rest)) / (view.brightness * planets.flux)
