"""Individual planets on Keplerian orbits, and the time that each takes to detect as it moves.

`SampledOrbits` gives each planet's separation and brightness at any time. `TimeTables` turns those
into integration times, by looking up the paper's equation 51 in cells of separation. Everything
here is in single precision, which is several times faster and ample for counting planets.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.photometry import CountRates
from depthsearch.numerics.orbits import (
    PhaseAmplitude,
    Tilt,
    View,
    eccentric_anomaly,
    position_at,
    view_at,
)
from depthsearch.numerics.units import SECONDS_PER_DAY, Floats, Ints, Singles

FLUX_UNIT = 1e-10
"""The unit in which flux ratios are held, so that their squares fit in single precision."""
ANGLE_CELLS = 768
"""The default number of cells of separation between the working angles in a time table."""
_MAX_ECCENTRICITY = 0.99
"""The greatest eccentricity that a sampled orbit is given."""


class PlacedPlanets(NamedTuple):
    """Planets placed round particular stars, as arrays that broadcast together."""

    row: Ints
    """The row of each planet's star in the `TimeTables` that are used with these planets."""
    log_angle: Singles
    """The natural logarithm of each planet's semi-major axis in arcseconds."""
    flux: Singles
    """The flux ratio in FLUX_UNIT at full phase, at one semi-major axis from the star."""

    def take(self, index: Ints | slice) -> "PlacedPlanets":
        """Return the planets that `index` selects along the first axis."""
        return PlacedPlanets(self.row[index], self.log_angle[index], self.flux[index])


@dataclass(frozen=True)
class SampledOrbits:
    """The shapes, orientations and starting points of sampled orbits, one value for each planet."""

    phase: PhaseAmplitude
    """The function that gives √Φ, the square root of the planets' phase function."""
    sin_inclination: Singles
    """The sine of each orbit's inclination, which is 0 for a face-on orbit."""
    start: Singles
    """The mean anomaly at day 0, in radians."""
    eccentricity: Singles | None
    """Each orbit's eccentricity; None if all the orbits are circular."""
    periapsis: Singles
    """The angle in the orbit's plane, in radians, from periapsis to the far side of the star."""

    @classmethod
    def isotropic(
        cls,
        points: Singles | Sequence[Singles],
        phase: PhaseAmplitude,
        eccentricities: Floats | None,
    ) -> "SampledOrbits":
        """Make n randomly oriented orbits from (4, n) uniform numbers between 0 and 1.

        The rows of `points` give cos i, the mean anomaly, the eccentricity and the periapsis.
        `eccentricities` lists equally likely values, or is None for circular orbits.
        """
        eccentricity = None
        if eccentricities is not None:
            drawn = eccentricities[(points[2] * eccentricities.size).astype(np.intp)]
            eccentricity = np.minimum(drawn, _MAX_ECCENTRICITY).astype(np.float32)
        sin_inclination = np.sqrt(1 - points[0] ** 2)
        return cls(
            phase, sin_inclination, 2 * np.pi * points[1], eccentricity, 2 * np.pi * points[3]
        )

    @classmethod
    def joined(cls, parts: Sequence["SampledOrbits"]) -> "SampledOrbits":
        """Concatenate sets of orbits that were drawn from one population of planets."""

        def column(name: str) -> Singles:
            """Concatenate the field called `name` from all the sets."""
            return np.concatenate([getattr(part, name) for part in parts])

        eccentricity = None if parts[0].eccentricity is None else column("eccentricity")
        sin_inclination, start, periapsis = map(column, ("sin_inclination", "start", "periapsis"))
        return cls(parts[0].phase, sin_inclination, start, eccentricity, periapsis)

    def take(self, index: Ints | slice) -> "SampledOrbits":
        """Return the orbits that `index` selects. Those of several stars count as one list."""

        def chosen(values: Singles) -> Singles:
            return values.ravel()[index] if isinstance(index, slice) else values.take(index)

        eccentricity = None if self.eccentricity is None else chosen(self.eccentricity)
        arrays = (chosen(self.sin_inclination), chosen(self.start))
        return SampledOrbits(self.phase, *arrays, eccentricity, chosen(self.periapsis))

    def after(self, turns: Singles) -> View:
        """Return the planets' separations and brightnesses, `turns` orbital periods after day 0.

        `turns` broadcasts against the planets along its last axis, as in (date, planet), and the
        result has the broadcast shape. The view holds ln(s/a), where s is the projected separation
        and a the semi-major axis, and the flux ratio over its value at full phase at a distance of
        a.
        """
        mean_anomaly = self.start + 2 * np.pi * (turns - np.floor(turns))
        if self.eccentricity is None:
            return self._view_at(mean_anomaly)
        return self._view_at(eccentric_anomaly(mean_anomaly, self.eccentricity))

    def _view_at(self, anomaly: Singles) -> View:
        """Return the planets' separations and brightnesses at an eccentric anomaly in radians.

        `anomaly` broadcasts against the planets along its last axis. The result is dimensionless,
        as in `after`. A planet on a circular orbit is nearest to full phase at an anomaly of 0.
        """
        if self.eccentricity is None:
            return view_at(np.cos(anomaly) * self.sin_inclination, None, self.phase)
        position = position_at(anomaly, self.eccentricity)
        tilt = Tilt(self.sin_inclination, np.cos(self.periapsis), np.sin(self.periapsis))
        return view_at(tilt.cos_phase(position), position.distance, self.phase)

    def as_arrays(self) -> tuple[Singles, ...]:
        """Return each orbit's sin i, starting mean anomaly, eccentricity and periapsis angle.

        They are four flat arrays in single precision, for the missions' compiled loops. Angles are
        in radians, and the eccentricities are an empty array if all the orbits are circular.
        """
        eccentricity = np.zeros(0) if self.eccentricity is None else self.eccentricity
        arrays = (self.sin_inclination, self.start, eccentricity, self.periapsis)
        return tuple(np.ascontiguousarray(array, np.float32).ravel() for array in arrays)


class AngleCells(NamedTuple):
    """Cells of equal width in ln θ, where θ is the separation, between the working angles.

    The cells are numbered from 1. Cells 0 and `size` + 1 stand for all smaller and all greater
    separations, where nothing is detected.
    """

    inner: float
    """The inner working angle, in arcseconds."""
    outer: float
    """The outer working angle, in arcseconds."""
    size: int = ANGLE_CELLS
    """The number of cells between the working angles."""

    @property
    def centres(self) -> Floats:
        """The separation at the geometric centre of each cell, in arcseconds."""
        return _cell_centres(*self)

    @property
    def per_log(self) -> float:
        """The number of cells in one unit of ln θ."""
        return self.size / float(np.log(self.outer / self.inner))

    def find(self, log_separation: Singles, log_angle: Singles) -> Ints:
        """Return the number of the cell in which each planet lies.

        `log_separation` is ln of the projected separation in semi-major axes, and `log_angle` is ln
        of the semi-major axis in arcseconds.
        """
        past_inner = log_separation + (log_angle - float(np.log(self.inner)))
        return _cell_number(past_inner, self.per_log, self.size)


@lru_cache(maxsize=64)
def _cell_centres(inner: float, outer: float, size: int) -> Floats:
    """Return the geometric centres of `size` logarithmic cells from `inner` to `outer`."""
    return np.geomspace(inner, outer, 2 * size + 1)[1::2]


def _cell_number(past_inner: Singles, per_log: Singles | float, size: int) -> Ints:
    """Return cell numbers from 0 to `size` + 1, given ln(separation / inner working angle).

    `per_log` is the number of cells in one unit of that logarithm. For speed, `past_inner` is
    overwritten.
    """
    past_inner *= per_log
    past_inner += 1
    return past_inner.clip(0, size + 1, out=past_inner).astype(np.intp)


class TimeTables(NamedTuple):
    """Each star's integration-time equation, tabulated in cells of separation (see `AngleCells`).

    A planet of flux ratio f, in FLUX_UNIT, takes (variance + shot·f)/(f² − floor_squared) days.
    That is equation 51 of the paper, rearranged.
    """

    log_inner: Singles
    """For each star, the natural logarithm of the inner working angle in arcseconds."""
    cells_per_log: Singles
    """For each star, the number of cells in one unit of ln separation."""
    variance: Singles
    """The term from the background's noise, as (star, cell)."""
    shot: Singles
    """The term from the planet's own shot noise, as (star, cell)."""
    floor_squared: Singles
    """The square of the faintest flux ratio that endless time would reach, as (star, cell)."""
    per_zodi: Singles | None = None
    """What `variance` gains when the zodiacal light doubles; None unless that varies by date."""

    @classmethod
    def blind(cls, stars: int, cells: int) -> "TimeTables":
        """Make tables, for a number of `stars` and `cells`, in which no planet can be detected."""
        tables = cls(*np.ones((2, stars), np.float32), *np.ones((3, stars, cells + 2), np.float32))
        tables.floor_squared[:] = np.inf
        return tables

    @classmethod
    def of_limits(cls, separations: Sequence[Floats], limits: Sequence[Floats]) -> "TimeTables":
        """Make tables for one finished visit to each star, from its curve of detection limits.

        `separations` are in arcseconds, and may end in NaN. `limits` are flux ratios. A planet
        brighter than the limit takes almost no time, and any other planet takes infinite time.
        """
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
        """Set, in place, the `rows` of some stars from their (star, cell) count rates."""
        star = rates.star * FLUX_UNIT
        scale = snr**2 / SECONDS_PER_DAY
        self.log_inner[rows] = np.log(cells.inner)
        self.cells_per_log[rows] = cells.per_log
        # The upper limits keep the terms finite in single precision.
        self.variance[rows, 1:-1] = np.minimum(scale * rates.background / star**2, 1e30)
        self.shot[rows, 1:-1] = np.minimum(scale * rates.excess_variance / star, 1e20)
        self.floor_squared[rows, 1:-1] = (snr * rates.floor / star) ** 2

    def _flat_index(self, view: View, planets: PlacedPlanets) -> Ints:
        """Return the index of each planet's star and cell in the flattened (star, cell) tables."""
        row = planets.row
        width = self.shot.shape[1]
        past_inner = view.log_separation + (planets.log_angle - self.log_inner[row])
        cell = _cell_number(past_inner, self.cells_per_log[row], width - 2)
        cell += row * width
        return cell

    def days(self, view: View, planets: PlacedPlanets, zodi: Singles | None = None) -> Singles:
        """Return the days of integration that each planet needs to be detected in a `view`.

        The time is infinite for a planet outside the working angles or under the speckle floor. The
        arrays of `view` and `planets` broadcast together, to the shape of the result. `zodi` is the
        zodiacal light at each view, as a multiple of the level for which the tables were made.
        """
        cell = self._flat_index(view, planets)
        flux = view.brightness * planets.flux
        # The numerator and then the denominator are computed in place, for speed.
        needed = self.shot.take(cell)
        needed *= flux
        needed += self.variance.take(cell)
        if zodi is not None and self.per_zodi is not None:
            needed += self.per_zodi.take(cell) * (zodi - 1)
        flux *= flux
        flux -= self.floor_squared.take(cell)
        with np.errstate(divide="ignore", over="ignore"):
            return np.divide(needed, np.maximum(flux, 0, out=flux), out=needed)

    def shortfall(self, view: View, planets: PlacedPlanets, days: Floats) -> Floats:
        """Return how many times brighter each planet would have to be, to be detected in `days`.

        A value under 1 means that the planet is detected as it is. `days` is the integration time.
        It broadcasts with the arrays of `view` and `planets`, to the shape of the result.
        """
        cell = self._flat_index(view, planets)
        half_shot = self.shot.take(cell) / (2 * days)
        other_noise = self.variance.take(cell) / days + self.floor_squared.take(cell)
        with np.errstate(divide="ignore"):
            return (half_shot + np.sqrt(half_shot**2 + other_noise)) / (
                view.brightness * planets.flux
            )
