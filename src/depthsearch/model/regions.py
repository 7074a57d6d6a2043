"""Named parts of the grid, some of which move with a star's luminosity."""

import math
from dataclasses import dataclass

import numpy as np

from depthsearch.kernels.units import Floats, Ints
from depthsearch.kernels.visibility import Curves
from depthsearch.model.depth_map import FINE_SMA_STEP, DepthMapper
from depthsearch.model.grid import Grid
from depthsearch.model.planets import Planets

UNBOUNDED = (0.0, math.inf)
_FINE_RADIUS_STEP = 0.02


@dataclass(frozen=True)
class Region:
    name: str
    radius: tuple[float, float] = UNBOUNDED
    sma: tuple[float, float] = UNBOUNDED
    scaled: bool = False
    """Whether ``sma`` bounds a′ = a/√L, and not a."""
    least_radius_at_1au: float = 0.0
    """A further lower bound on radius, which falls as 1/√a′."""

    def stretch(self, luminosity: Floats) -> Floats:
        """a/a′ for each star; NaN where it is needed and not known."""
        return np.sqrt(luminosity) if self.scaled else np.ones(luminosity.size)

    def coverage(self, grid: Grid, stretch: Floats) -> Floats:
        """(star, radius, sma): the part of each bin that lies in the region."""
        along = grid.sma.share(self.sma[0] * stretch, self.sma[1] * stretch)[:, None]
        if not self.least_radius_at_1au:
            return grid.radius.share(*self.radius)[:, None] * along
        floor = self.least_radius_at_1au * np.sqrt(stretch[:, None] / grid.sma.centres)
        return grid.radius.share(floor, self.radius[1]).transpose(0, 2, 1) * along

    def overhangs(self, grid: Grid, stretch: Floats) -> bool:
        """Whether a bound of the region lies off the grid, for any of these stars."""
        spans = [(grid.radius, self.radius, np.ones(1)), (grid.sma, self.sma, stretch)]
        return any(
            np.any(low * scale < axis.low * (1 - 1e-9))
            or np.any(high * scale > axis.high * 1.000001)
            for axis, (low, high), scale in spans
            if (low, high) != UNBOUNDED
        )


EXO_EARTH = Region("exo_earth", (0.8 / math.sqrt(1.67), 1.4), (0.95, 1.67), True, 0.8)

# Kopparapu et al. 2018: radii, and the edges of hot, warm and cold in Earth's insolation.
_CLASSES = {
    "rocky": ((0.5, 1.0), (182, 1.0, 0.28, 0.0035)),
    "super_earth": ((1.0, 1.75), (187, 1.12, 0.30, 0.0030)),
    "sub_neptune": ((1.75, 3.5), (188, 1.15, 0.32, 0.0030)),
    "sub_jovian": ((3.5, 6.0), (220, 1.65, 0.45, 0.0030)),
    "jovian": ((6.0, 14.3), (220, 1.65, 0.40, 0.0025)),
}
KOPPARAPU = [
    Region(f"{warmth}_{size}", radius, (flux[zone] ** -0.5, flux[zone + 1] ** -0.5), scaled=True)
    for size, (radius, flux) in _CLASSES.items()
    for zone, warmth in enumerate(("hot", "warm", "cold"))
]
BUILT_IN_REGIONS = {region.name: region for region in (EXO_EARTH, *KOPPARAPU)}


class RegionMapper:
    """Maps the depth within a region, on finer bins, so that those it cuts count in part."""

    def __init__(self, region: Region, stretch: Floats, grid: Grid, planets: Planets) -> None:
        self.region, self.stretch, self.grid = region, stretch, grid
        self.stars = np.flatnonzero(np.isfinite(stretch))
        known = stretch[self.stars] if self.stars.size else np.ones(1)
        rows = grid.radius.touching(*region.radius)
        columns = grid.sma.touching(region.sma[0] * known.min(), region.sma[1] * known.max())
        if rows.start == rows.stop or columns.start == columns.stop:
            self.stars, rows, columns = self.stars[:0], slice(0, 1), slice(0, 1)
        self._window = (slice(None), rows, columns)
        radius = grid.radius.section(rows.start, rows.stop)
        sma = grid.sma.section(columns.start, columns.stop)
        self._fine = Grid(radius.refined(_FINE_RADIUS_STEP), sma.refined(FINE_SMA_STEP))
        self._by_radius = radius.averaging(self._fine.radius)
        self._by_sma = sma.averaging(self._fine.sma)
        self._mapper = DepthMapper(self._fine, planets)

    def maps(self, curves: Curves, group: Ints, groups: int) -> Floats:
        """(group, radius, sma): the mean over each bin of F inside the region, and 0 outside."""
        fine = np.zeros((groups, *self._fine.shape))
        if self.region.scaled:
            for stars in self._mapper.chunks(self.stars):
                each = self._mapper.maps(curves.take(stars), np.arange(stars.size), stars.size)
                each *= self.region.coverage(self._fine, self.stretch[stars])
                for member, depth in zip(group[stars], each, strict=True):
                    fine[member] += depth
        elif self.stars.size:
            fine = self._mapper.maps(curves, group, groups)
            fine *= self.region.coverage(self._fine, np.ones(1))
        whole = np.zeros((groups, *self.grid.shape))
        whole[self._window] = self._by_radius.T @ fine @ self._by_sma
        return whole

    def totals(self, curves: Curves, star: Ints, group: Ints, weights: Floats) -> Floats:
        """Each curve's map in the region times ``weights[group]``, summed.

        ``star`` says whose each curve is: a star may come several times, with different limits.
        """
        fine = self._by_radius @ weights[self._window] @ self._by_sma.T
        if not self.region.scaled:
            covered = self.region.coverage(self._fine, np.ones(1))
            return self._mapper.totals(curves, group, fine * covered)
        totals = np.zeros(star.size)
        for stars in self._mapper.chunks(np.intersect1d(star, self.stars)):
            rows = np.flatnonzero(np.isin(star, stars))
            _, first, member = np.unique(star[rows], return_index=True, return_inverse=True)
            own = fine[group[rows[first]]] * self.region.coverage(self._fine, self.stretch[stars])
            totals[rows] = self._mapper.totals(curves.take(rows), member, own)
        return totals
