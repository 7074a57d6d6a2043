"""Depth of search for any albedo and eccentricity, from the depth for circular orbits.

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
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import (
    AlbedoCurve,
    Planets,
    albedo_resampling,
    effective_radii,
)
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.orbits import distance_spread, phase_bounds
from depthsearch.numerics.units import EARTH_RADIUS_AU, Bools, Floats, Ints

FINE_SMA_STEP = 0.0175
"""The widest bin in ln a on which eccentric orbits, or an albedo that varies, are mapped."""
_LEAST_SMA_STEP = 0.001
"""The narrowest bin in ln a that eccentric orbits and maps in mass allow. Distances from the star
span a factor of 200, in bins as fine as the grid's."""
_CELLS_PER_CHUNK = 500_000
"""The most bins, over all the maps of single stars, that are in memory at once."""


def check_bins(grid: Grid, planets: Planets) -> None:
    """Raise an `InputError` if the bins of semi-major axis are too narrow for this kind of map."""
    if (grid.is_mass or planets.eccentricity != "circular") and grid.sma.step < _LEAST_SMA_STEP:
        what = "maps in mass" if grid.is_mass else "eccentric orbits"
        raise InputError(f"sma_bins: {what} need bins at least 0.1% wide; use fewer")


class DepthMapper:
    """Maps the depth of search on a grid, for one kind of planet and one rule of detection.

    A map is made for circular orbits and an albedo of 1. Up to three matrices then carry it to the
    grid: one for eccentricity, one for an albedo that varies, and one that averages finer bins.
    """

    def __init__(self, grid: Grid, planets: Planets, is_rough: bool = False) -> None:
        """Prepare the matrices. ``is_rough`` allows a quadrature that is good only for totals."""
        self.grid = grid
        """The bins of radius and semi-major axis on which maps are returned."""
        albedo = planets.albedo
        is_eccentric = planets.eccentricity != "circular"
        needs_fine_bins = isinstance(albedo, AlbedoCurve) or is_eccentric
        sma = distance = grid.sma.refined(FINE_SMA_STEP) if needs_fine_bins else grid.sma
        self._distance_to_sma = self._albedo_resampling = self._fine_to_grid = None
        check_bins(grid, planets)
        if is_eccentric:
            distance, self._distance_to_sma = _distance_matrix(sma, planets)
        if isinstance(albedo, AlbedoCurve):
            self._albedo_resampling = albedo_resampling(albedo, grid.size, sma)
        if sma != grid.sma:
            self._fine_to_grid = grid.sma.averaging(sma)
        self._circular = CircularDepth(
            effective_radii(albedo, grid.size),
            distance,
            planets.phase,
            exact=planets.detection == "exact",
            is_rough=is_rough and planets.detection == "exact",
        )

    def maps(self, curves: Curves, group: Ints, groups: int) -> Floats:
        """Return the depth summed over the stars of each group, with axes (group, radius, sma).

        ``group`` is the index of each star's group, and ``groups`` is the number of groups.
        """
        depth = self._circular.maps(curves, group, groups)
        if self._distance_to_sma is not None:
            depth = depth @ self._distance_to_sma
        if self._albedo_resampling is not None:
            flat = self._albedo_resampling @ depth.reshape(groups, -1).T
            depth = flat.T.reshape(groups, self.grid.size.bins, -1)
        return depth if self._fine_to_grid is None else depth @ self._fine_to_grid

    def totals(self, curves: Curves, group: Ints, weights: Floats) -> Floats:
        """Return each star's map multiplied by weights and summed, without making the maps.

        ``weights`` has axes (group, radius, sma), and ``group`` is the index of each star's group.
        With occurrence rates as the weights, the result is each star's expected detections.
        """
        # Carry the weights back through the matrices of `maps`, in the opposite order.
        if self._fine_to_grid is not None:
            weights = weights @ self._fine_to_grid.T
        if self._albedo_resampling is not None:
            flat = self._albedo_resampling.T @ weights.reshape(len(weights), -1).T
            weights = flat.T.reshape(len(weights), self._circular.radius.bins, -1)
        if self._distance_to_sma is not None:
            weights = weights @ self._distance_to_sma.T
        return self._circular.totals(curves, group, weights)

    def could_detect(self, curves: Curves) -> Bools:
        """Return False for each star whose planets on the grid are all out of view or too faint."""
        sma = self._circular.sma
        radius_au = self._circular.radius.high * EARTH_RADIUS_AU
        # Between each two rows, compare the brightest possible planet with the deeper limit.
        separation = curves.distance[:, None] * curves.separation[:-1]
        brightest = phase_bounds(self._circular.phase).brightest(separation, sma.low) * radius_au**2
        deepest = np.minimum(curves.limit[:, :-1], curves.limit[:, 1:])
        if not self._circular.exact:  # the limit that counts is then a mean over separations
            deepest = deepest.min(axis=1, keepdims=True)
        return np.asarray(((brightest > deepest) & (separation < sma.high)).any(axis=1))

    def chunks(self, stars: Ints) -> Iterator[Ints]:
        """Split indices of stars into chunks so small that a map for each star fits in memory."""
        size = max(1, _CELLS_PER_CHUNK // (self._circular.radius.bins * self._circular.sma.bins))
        return (stars[start : start + size] for start in range(0, stars.size, size))


@lru_cache(maxsize=4)
def _cached_distance_spread(planets: Planets, step: float) -> tuple[int, Floats]:
    """Return `distance_spread` for the planets' eccentricities, on cells of ``step`` in ln r."""
    assert planets.eccentricities is not None
    return distance_spread(planets.eccentricities, step)


@lru_cache(maxsize=4)
def _distance_matrix(sma: LogAxis, planets: Planets) -> tuple[LogAxis, Floats]:
    """Return bins of distance from the star, and the probability that a planet is in each.

    The probabilities are a matrix with axes (distance, sma).
    """
    # Rounding lets axes whose steps differ only in their last digits share one cached result.
    first_cell, probability = _cached_distance_spread(planets, round(sma.step, 13))
    distance = sma.section(first_cell, sma.bins + first_cell + probability.size - 1)
    matrix = np.zeros((distance.bins, sma.bins))
    for column in range(sma.bins):
        matrix[column : column + probability.size, column] = probability
    return distance, matrix
