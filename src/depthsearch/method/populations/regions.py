"""Named parts of the grid, some of which move with a star's luminosity."""

import math
from dataclasses import dataclass

import numpy as np

from depthsearch.method.depth.depth_map import FINE_SMA_STEP, DepthMapper
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.numerics.units import Floats, Ints

UNBOUNDED = (0.0, math.inf)
_FINE_RADIUS_STEP = 0.02
_BAND_WIDTH = 0.15  # in ln a


@dataclass(frozen=True)
class Region:
    name: str
    size: tuple[float, float] = UNBOUNDED
    sma: tuple[float, float] = UNBOUNDED
    scaled: bool = False
    """Whether ``sma`` bounds a′ = a/√L, and not a."""
    least_radius_at_1au: float = 0.0
    """A further lower bound on radius, which falls as 1/√a′."""
    detected: int | None = None
    """The planets that a finished survey found in it."""

    def stretch(self, luminosity: Floats, grid: Grid) -> Floats:
        """For each star, what turns ``sma`` into the grid's units; NaN if that is not known."""
        if not self.moves_on(grid):
            return np.ones(luminosity.size)
        return np.sqrt(luminosity) if self.scaled else 1 / np.sqrt(luminosity)

    def moves_on(self, grid: Grid) -> bool:
        """Whether the region lies elsewhere on the grid for each star."""
        return self.scaled != grid.is_scaled and self.sma != UNBOUNDED

    def coverage(self, grid: Grid, stretch: Floats) -> Floats:
        """(star, size, sma): the part of each bin that lies in the region."""
        along = grid.sma.share(self.sma[0] * stretch, self.sma[1] * stretch)[:, None]
        if not self.least_radius_at_1au:
            return grid.size.share(*self.size)[:, None] * along
        floor = self.least_radius_at_1au * np.sqrt(stretch[:, None] / grid.sma.centres)
        return grid.size.share(floor, self.size[1]).transpose(0, 2, 1) * along

    def coverage_for(self, grid: Grid, luminosity: float) -> Floats:
        """(size, sma) for one star; 0 if the region needs its luminosity, and that is not known."""
        return np.nan_to_num(self.coverage(grid, self.stretch(np.array([luminosity]), grid))[0])

    def overhangs(self, grid: Grid, stretch: Floats) -> bool:
        """Whether a bound of the region lies off the grid, for any of these stars."""
        spans = [(grid.size, self.size, np.ones(1)), (grid.sma, self.sma, stretch)]
        return any(
            np.any(low * scale < axis.low * (1 - 1e-9))
            or np.any(high * scale > axis.high * 1.000001)
            for axis, (low, high), scale in spans
            if (low, high) != UNBOUNDED
        )


WHOLE_GRID = Region("the grid")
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

    def __init__(
        self,
        region: Region,
        stretch: Floats,
        grid: Grid,
        planets: Planets,
        is_rough: bool = False,
    ) -> None:
        self.grid, self._moves = grid, region.moves_on(grid)
        # Stars of like luminosity share a window of the grid that just holds their regions.
        known = np.flatnonzero(np.isfinite(stretch))
        band = np.floor(np.log(stretch[known]) / _BAND_WIDTH)
        sets = (known[band == each] for each in np.unique(band))
        windows = (
            _Window.around(region, stretch, stars, grid, planets, is_rough) for stars in sets
        )
        self._windows = [window for window in windows if window]

    def maps(self, curves: Curves, group: Ints, groups: int) -> Floats:
        """(group, radius, sma): the mean over each bin of F inside the region, and 0 outside."""
        whole = np.zeros((groups, *self.grid.shape))
        for window in self._windows:
            fine = np.zeros((groups, *window.mapper.grid.shape))
            for stars in window.mapper.chunks(window.stars) if self._moves else ():
                each = window.mapper.maps(curves.take(stars), np.arange(stars.size), stars.size)
                np.add.at(fine, group[stars], each * window.coverage(stars))
            if not self._moves:
                fine = window.mapper.maps(curves, group, groups) * window.coverage(window.stars[:1])
            whole[window.place] += window.by_size.T @ fine @ window.by_sma
        return whole

    def totals(self, curves: Curves, star: Ints, group: Ints, weights: Floats) -> Floats:
        """Each curve's map in the region times ``weights[group]``, summed.

        ``star`` says whose each curve is: a star may come several times, with different limits.
        """
        totals = np.zeros(star.size)
        for window in self._windows:
            able = np.isin(star, window.stars)
            able[able] = window.mapper.could_detect(curves.take(np.flatnonzero(able)))
            fine = window.by_size @ weights[window.place] @ window.by_sma.T
            if not self._moves and able.any():
                rows, covered = np.flatnonzero(able), window.coverage(window.stars[:1])
                totals[rows] = window.mapper.totals(curves.take(rows), group[rows], fine * covered)
            for stars in window.mapper.chunks(np.unique(star[able])) if self._moves else ():
                rows = np.flatnonzero(able & np.isin(star, stars))
                _, first, member = np.unique(star[rows], return_index=True, return_inverse=True)
                own = fine[group[rows[first]]] * window.coverage(stars)
                totals[rows] = window.mapper.totals(curves.take(rows), member, own)
        return totals


@dataclass(frozen=True)
class _Window:
    """The part of the grid that holds a region for some stars, in fine bins."""

    region: Region
    stretch: Floats
    stars: Ints
    place: tuple[slice, slice, slice]
    mapper: DepthMapper
    by_size: Floats
    by_sma: Floats

    @classmethod
    def around(
        cls,
        region: Region,
        stretch: Floats,
        stars: Ints,
        grid: Grid,
        planets: Planets,
        is_rough: bool,
    ) -> "_Window | None":
        rows, own = grid.size.touching(*region.size), stretch[stars]
        columns = grid.sma.touching(region.sma[0] * own.min(), region.sma[1] * own.max())
        if rows.start == rows.stop or columns.start == columns.stop:
            return None
        radius = grid.size.section(rows.start, rows.stop)
        sma = grid.sma.section(columns.start, columns.stop)
        step = FINE_SMA_STEP * (2 if is_rough and planets.detection == "exact" else 1)
        fine = Grid(radius.refined(_FINE_RADIUS_STEP), sma.refined(step))
        averages = (radius.averaging(fine.size), sma.averaging(fine.sma))
        place = (slice(None), rows, columns)
        return cls(region, stretch, stars, place, DepthMapper(fine, planets, is_rough), *averages)

    def coverage(self, stars: Ints) -> Floats:
        return self.region.coverage(self.mapper.grid, self.stretch[stars])
