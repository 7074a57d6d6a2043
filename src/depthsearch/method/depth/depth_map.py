"""Depth of search for any albedo and eccentricity, from that for circular orbits.

Orbits are oriented isotropically, so a planet at distance r from its star looks just like one on
a circular orbit of radius r. An eccentric map is therefore the circular map averaged over r/a.
That step and the one for albedo are linear, so they are applied once, to the sum over stars.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from depthsearch.errors import InputError
from depthsearch.method.depth.circular_orbits import CircularDepth
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.populations.albedo import AlbedoCurve, albedo_resampling, effective_radii
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.numerics import orbits
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.orbits import PEAK_BRIGHTNESS
from depthsearch.numerics.units import EARTH_RADIUS_AU, Bools, Floats, Ints

FINE_SMA_STEP = 0.0175
_LEAST_SMA_STEP = 0.001  # distances span a factor of 200, in bins as fine as the grid's
_CELLS_PER_CHUNK = 500_000


def check_bins(grid: Grid, planets: Planets) -> None:
    if (grid.is_mass or planets.eccentricity != "circular") and grid.sma.step < _LEAST_SMA_STEP:
        what = "maps in mass" if grid.is_mass else "eccentric orbits"
        raise InputError(f"sma_bins: {what} need bins at least 0.1% wide; use fewer")


class DepthMapper:
    """Maps the depth of search on a grid, for one kind of planet and rule of detection."""

    def __init__(self, grid: Grid, planets: Planets, is_rough: bool = False) -> None:
        """``is_rough`` allows a quicker quadrature, for totals and not for maps."""
        self.grid = grid
        albedo, eccentric = planets.albedo, planets.eccentricity != "circular"
        varies = isinstance(albedo, AlbedoCurve)
        sma = distance = grid.sma.refined(FINE_SMA_STEP) if varies or eccentric else grid.sma
        self._spread = self._resampling = self._averaging = None
        check_bins(grid, planets)
        if eccentric:
            distance, self._spread = _spread_matrix(sma, planets)
        if isinstance(albedo, AlbedoCurve):
            self._resampling = albedo_resampling(albedo, grid.size, sma)
        if sma != grid.sma:
            self._averaging = grid.sma.averaging(sma)
        self._circular = CircularDepth(
            effective_radii(albedo, grid.size),
            distance,
            planets.phase,
            exact=planets.detection == "exact",
            is_rough=is_rough and planets.detection == "exact",
        )

    def maps(self, curves: Curves, group: Ints, groups: int) -> Floats:
        """(group, radius, sma): the depth summed over the stars of each group."""
        depth = self._circular.maps(curves, group, groups)
        if self._spread is not None:
            depth = depth @ self._spread
        if self._resampling is not None:
            flat = self._resampling @ depth.reshape(groups, -1).T
            depth = flat.T.reshape(groups, self.grid.size.bins, -1)
        return depth if self._averaging is None else depth @ self._averaging

    def totals(self, curves: Curves, group: Ints, weights: Floats) -> Floats:
        """(star,): each star's map times ``weights[group]``, summed."""
        if self._averaging is not None:
            weights = weights @ self._averaging.T
        if self._resampling is not None:
            flat = self._resampling.T @ weights.reshape(len(weights), -1).T
            weights = flat.T.reshape(len(weights), self._circular.radius.bins, -1)
        if self._spread is not None:
            weights = weights @ self._spread.T
        return self._circular.totals(curves, group, weights)

    def could_detect(self, curves: Curves) -> Bools:
        """False for a star whose planets on this grid are all out of view or too faint."""
        sma, radius = self._circular.sma, self._circular.radius.high * EARTH_RADIUS_AU
        separation = curves.distance[:, None] * curves.separation[:-1]
        brightest = np.minimum(PEAK_BRIGHTNESS / separation**2, 1 / sma.low**2) * radius**2
        least = np.minimum(curves.limit[:, :-1], curves.limit[:, 1:])
        if not self._circular.exact:  # the limit that counts is then a mean over separations
            least = least.min(axis=1, keepdims=True)
        return np.asarray(((brightest > least) & (separation < sma.high)).any(axis=1))

    def chunks(self, stars: Ints) -> Iterator[Ints]:
        """Stars in sets small enough for each to have a map of its own."""
        size = max(1, _CELLS_PER_CHUNK // (self._circular.radius.bins * self._circular.sma.bins))
        return (stars[start : start + size] for start in range(0, stars.size, size))


@lru_cache(maxsize=4)
def _spread(planets: Planets, step: float) -> tuple[int, Floats]:
    assert planets.eccentricities is not None
    return orbits.distance_spread(planets.eccentricities, step)


@lru_cache(maxsize=4)
def _spread_matrix(sma: LogAxis, planets: Planets) -> tuple[LogAxis, Floats]:
    """Bins of distance, and the (distance, sma) matrix of the chance of lying in each."""
    first, chance = _spread(planets, round(sma.step, 13))
    distance = sma.section(first, sma.bins + first + chance.size - 1)
    matrix = np.zeros((distance.bins, sma.bins))
    for column in range(sma.bins):
        matrix[column : column + chance.size, column] = chance
    return distance, matrix
