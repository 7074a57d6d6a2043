"""Named regions of the grid, such as `exo_earth`, and the depth of search within them.

A region that is defined by insolation lies at a different semi-major axis for each star.
"""

import math
from dataclasses import dataclass

import numpy as np

from depthsearch.method.depth.depth_map import FINE_SMA_STEP, DepthMapper
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.numerics.units import Floats, Ints

UNBOUNDED = (0.0, math.inf)
"""The range of a size or semi-major axis on which a region sets no limit."""
_FINE_RADIUS_STEP = 0.02
"""The greatest width, in ln R, of the fine bins on which a region is mapped."""
_STRETCH_GROUP_WIDTH = 0.15
"""Stars whose regions lie within this much of each other, in ln a, are mapped together."""


@dataclass(frozen=True)
class Region:
    """A named range of planet size and semi-major axis."""

    name: str
    """The name by which keys and results refer to the region."""
    size: tuple[float, float] = UNBOUNDED
    """The lower and upper size, in the grid's unit: Earth radii or Jupiter masses."""
    sma: tuple[float, float] = UNBOUNDED
    """The lower and upper semi-major axis, in AU."""
    scaled: bool = False
    """Whether `sma` bounds a′ = a/√L, where L is the star's luminosity in Suns, and not a."""
    least_radius_at_1au: float = 0.0
    """If not 0, the lower bound on radius is this many Earth radii divided by √a′."""
    detected: int | None = None
    """The number of planets that a finished survey found in the region, if it is given."""

    def stretch(self, luminosity: Floats, grid: Grid) -> Floats:
        """Return, for each star, the factor that converts the region's `sma` to the grid's axis.

        `luminosity` is in Suns. The factor is NaN where a luminosity is needed and is not known.
        """
        if not self.moves_on(grid):
            return np.ones(luminosity.size)
        return np.sqrt(luminosity) if self.scaled else 1 / np.sqrt(luminosity)

    def moves_on(self, grid: Grid) -> bool:
        """Return whether the region lies at a different position on the grid for each star."""
        return self.scaled != grid.is_scaled and self.sma != UNBOUNDED

    def coverage(self, grid: Grid, stretch: Floats) -> Floats:
        """Return the fraction of each bin that lies in the region, as (star, size, sma).

        `stretch` holds each star's factor from `Region.stretch`.
        """
        sma_fraction = grid.sma.share(self.sma[0] * stretch, self.sma[1] * stretch)[:, None]
        if not self.least_radius_at_1au:
            return grid.size.share(*self.size)[:, None] * sma_fraction
        min_radius = self.least_radius_at_1au * np.sqrt(stretch[:, None] / grid.sma.centres)
        return grid.size.share(min_radius, self.size[1]).transpose(0, 2, 1) * sma_fraction

    def coverage_for(self, grid: Grid, luminosity: float) -> Floats:
        """Return the fraction of each (size, sma) bin in the region, for one star's luminosity.

        The result is 0 if the region depends on the luminosity, and the luminosity is NaN.
        """
        return np.nan_to_num(self.coverage(grid, self.stretch(np.array([luminosity]), grid))[0])

    def overhangs(self, grid: Grid, stretch: Floats) -> bool:
        """Return whether the region reaches off the grid for any star, by more than rounding.

        `stretch` holds each star's factor from `Region.stretch`.
        """
        spans = [(grid.size, self.size, np.ones(1)), (grid.sma, self.sma, stretch)]
        return any(
            np.any(low * scale < axis.low * (1 - 1e-9))
            or np.any(high * scale > axis.high * 1.000001)
            for axis, (low, high), scale in spans
            if (low, high) != UNBOUNDED
        )


WHOLE_GRID = Region("the grid")
"""The region that has no bounds."""
EXO_EARTH = Region(
    "exo_earth",
    size=(0.8 / math.sqrt(1.67), 1.4),
    sma=(0.95, 1.67),
    scaled=True,
    least_radius_at_1au=0.8,
)
"""Earth-like planets in the habitable zone: 0.95 ≤ a′ ≤ 1.67 AU and 0.8/√a′ ≤ R ≤ 1.4."""
_KOPPARAPU_CLASSES = {
    "rocky": ((0.5, 1.0), (182, 1.0, 0.28, 0.0035)),
    "super_earth": ((1.0, 1.75), (187, 1.12, 0.30, 0.0030)),
    "sub_neptune": ((1.75, 3.5), (188, 1.15, 0.32, 0.0030)),
    "sub_jovian": ((3.5, 6.0), (220, 1.65, 0.45, 0.0030)),
    "jovian": ((6.0, 14.3), (220, 1.65, 0.40, 0.0025)),
}
"""For each size class of Kopparapu et al. 2018: its range in Earth radii, and the four edges of its
hot, warm and cold zones in units of the Earth's insolation."""
KOPPARAPU = [
    Region(f"{warmth}_{size}", radius, (flux[zone] ** -0.5, flux[zone + 1] ** -0.5), scaled=True)
    for size, (radius, flux) in _KOPPARAPU_CLASSES.items()
    for zone, warmth in enumerate(("hot", "warm", "cold"))
]
"""The 15 classes of Kopparapu et al. 2018 as regions, from `hot_rocky` to `cold_jovian`."""
BUILT_IN_REGIONS = {region.name: region for region in (EXO_EARTH, *KOPPARAPU)}
"""Every built-in region, by its name."""


class RegionMapper:
    """Maps the depth of search within a region.

    The work is done on bins finer than the grid's, so that a bin which the region cuts counts in
    part.
    """

    def __init__(
        self,
        region: Region,
        stretch: Floats,
        grid: Grid,
        planets: Planets,
        is_rough: bool = False,
    ) -> None:
        """Prepare to map a region, for stars with the factors `stretch` from `Region.stretch`.

        A star whose factor is NaN is left out. `is_rough` selects a quicker and less accurate
        quadrature.
        """
        self.grid = grid
        self._moves = region.moves_on(grid)
        # Stars of similar luminosity share a window of the grid that just holds their regions.
        known = np.flatnonzero(np.isfinite(stretch))
        stretch_group = np.floor(np.log(stretch[known]) / _STRETCH_GROUP_WIDTH)
        star_groups = (known[stretch_group == label] for label in np.unique(stretch_group))
        windows = (
            _Window.around(region, stretch, stars, grid, planets, is_rough) for stars in star_groups
        )
        self._windows = [window for window in windows if window]

    def maps(self, curves: Curves, group: Ints, groups: int) -> Floats:
        """Return the depth of search in the region for each group of stars, as (group, size, sma).

        `curves` has each star's detection limits, `group` has each star's group, and `groups` is
        the number of groups. A bin's value is the mean over the bin of the probability of
        detection, taken as 0 outside the region, and summed over the group's stars.
        """
        depth = np.zeros((groups, *self.grid.shape))
        for window in self._windows:
            mapper = window.mapper
            if self._moves:
                # Each star covers its own part of the window, so each needs its own map.
                fine = np.zeros((groups, *mapper.grid.shape))
                for stars in mapper.chunks(window.stars):
                    by_star = mapper.maps(curves.take(stars), np.arange(stars.size), stars.size)
                    np.add.at(fine, group[stars], by_star * window.coverage(stars))
            else:
                fine = mapper.maps(curves, group, groups) * window.coverage(window.stars[:1])
            depth[window.bins] += window.by_size.T @ fine @ window.by_sma
        return depth

    def totals(self, curves: Curves, star: Ints, group: Ints, weights: Floats) -> Floats:
        """Return, for each curve of limits, the weighted sum of its depth of search in the region.

        `star` gives the star of each curve, since a star may come several times with different
        limits. `weights` is (group, size, sma), and `group` gives the group of each curve.
        """
        totals = np.zeros(star.size)
        for window in self._windows:
            # Skip the curves of other windows' stars, and those that could detect nothing here.
            is_useful = np.isin(star, window.stars)
            is_useful[is_useful] = window.mapper.could_detect(
                curves.take(np.flatnonzero(is_useful))
            )
            # Moving the weights to the fine bins is the same as averaging each map onto the grid.
            fine_weights = window.by_size @ weights[window.bins] @ window.by_sma.T
            if not self._moves and is_useful.any():
                rows, covered = np.flatnonzero(is_useful), window.coverage(window.stars[:1])
                totals[rows] = window.mapper.totals(
                    curves.take(rows), group[rows], fine_weights * covered
                )
            for stars in window.mapper.chunks(np.unique(star[is_useful])) if self._moves else ():
                rows = np.flatnonzero(is_useful & np.isin(star, stars))
                _, first, member = np.unique(star[rows], return_index=True, return_inverse=True)
                star_weights = fine_weights[group[rows[first]]] * window.coverage(stars)
                totals[rows] = window.mapper.totals(curves.take(rows), member, star_weights)
        return totals


@dataclass(frozen=True)
class _Window:
    """The part of the grid that holds a region for a group of stars, split into fine bins."""

    region: Region
    """The region that the window holds."""
    stretch: Floats
    """The factor from `Region.stretch` for every star, including those of other windows."""
    stars: Ints
    """The indices of the stars that use this window."""
    bins: tuple[slice, slice, slice]
    """The window's slices of a (group, size, sma) array on the whole grid."""
    mapper: DepthMapper
    """Maps the depth of search on the window's fine bins."""
    by_size: Floats
    """The (fine, coarse) matrix that averages fine size bins onto the grid's bins."""
    by_sma: Floats
    """The (fine, coarse) matrix that averages fine semi-major axis bins onto the grid's bins."""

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
        """Return the window that just holds the region of `stars`; None if that is off the grid."""
        rows = grid.size.touching(*region.size)
        factors = stretch[stars]
        columns = grid.sma.touching(region.sma[0] * factors.min(), region.sma[1] * factors.max())
        if rows.start == rows.stop or columns.start == columns.stop:
            return None
        radius = grid.size.section(rows.start, rows.stop)
        sma = grid.sma.section(columns.start, columns.stop)
        step = FINE_SMA_STEP * (2 if is_rough and planets.detection == "exact" else 1)
        fine = Grid(radius.refined(_FINE_RADIUS_STEP), sma.refined(step))
        averages = (radius.averaging(fine.size), sma.averaging(fine.sma))
        bins = (slice(None), rows, columns)
        return cls(region, stretch, stars, bins, DepthMapper(fine, planets, is_rough), *averages)

    def coverage(self, stars: Ints) -> Floats:
        """Return the fraction of each fine bin in the region, as (star, size, sma)."""
        return self.region.coverage(self.mapper.grid, self.stretch[stars])
