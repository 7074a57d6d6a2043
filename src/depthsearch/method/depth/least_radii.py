"""Depth of search from sampled orbits, for missions and for limits that vary around the star.

Each sampled orbit gives the least planet radius that would be detected on it. Every brighter planet
on that orbit is detected too, so radius is integrated exactly and only the orbits are sampled.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import AlbedoCurve, Planets, albedo_at
from depthsearch.method.populations.regions import Region
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Ints, Singles

_UNSEEN = 1e-30
"""The brightness over the limit of a planet that is never in view. It is a divisor, so not 0."""
_ALBEDO_RADIUS_STEP = 0.005
"""The step in ln R at which an albedo that varies with radius is tabulated."""


class SmaSpans(NamedTuple):
    """The parts of one star's bins of semi-major axis that lie in a region, and could be seen."""

    region: Region
    """The region of radius and semi-major axis that is being mapped."""
    stretch: float
    """The factor from the region's semi-major axes to those of the grid, for this star."""
    bins: Ints
    """The index of each span's bin on the grid."""
    start: Floats
    """The least semi-major axis of each span, in the grid's units."""
    end: Floats
    """The greatest semi-major axis of each span, in the grid's units."""
    fraction: Floats
    """The fraction of its bin's width that each span fills."""

    @classmethod
    def of(cls, axis: LogAxis, region: Region, stretch: float, nearest: float) -> "SmaSpans":
        """Cut the bins of ``axis`` to a region, and to semi-major axes of ``nearest`` or more.

        The region's semi-major axes are first multiplied by ``stretch``.
        """
        low = max(region.sma[0] * stretch, nearest)
        high = region.sma[1] * stretch
        bins = np.arange(axis.bins)[axis.touching(low, high) if low < high else slice(0)]
        start = np.maximum(axis.edges[bins], low)
        end = np.minimum(axis.edges[bins + 1], high)
        return cls(region, stretch, bins, start, end, (end - start) / axis.widths[bins])

    def split(self, size: int) -> Iterator["SmaSpans"]:
        """Yield the spans in chunks of ``size`` bins, or of one bin if ``size`` is 0."""
        size = max(size, 1)
        for first in range(0, self.bins.size, size):
            chunk = slice(first, first + size)
            columns = (self.bins[chunk], self.start[chunk], self.end[chunk], self.fraction[chunk])
            yield SmaSpans(self.region, self.stretch, *columns)

    def axes(self, uniform: Singles, dtype: type = float) -> Any:
        """Return semi-major axes spread evenly over each span, with array axes (bin, orbit).

        ``uniform`` holds numbers from 0 to 1, with axes (bin, orbit), or (orbit,) for every bin.
        """
        widths = self.end - self.start
        return self.start.astype(dtype)[:, None] + widths.astype(dtype)[:, None] * uniform


def nearest_orbit(inner_arcsec: Any, arcsec_per_unit: Any, planets: Planets) -> Any:
    """Return the least semi-major axis at which a planet can reach the inner working angle.

    The result is in the grid's units, of which one spans ``arcsec_per_unit`` on the sky.
    """
    greatest_distance = 1 if planets.eccentricity == "circular" else 2  # in semi-major axes
    return inner_arcsec / arcsec_per_unit / greatest_distance


def map_least_radii(
    visits: Iterable[Singles],
    sma: Floats,
    scale: float,
    spans: SmaSpans,
    planets: Planets,
    grid: Grid,
    flux_unit: float = 1.0,
) -> Floats:
    """Return the probability that any visit to one star detects a planet, with axes (radius, sma).

    ``sma`` holds the sampled semi-major axes in ``spans``, with axes (bin, orbit) and in units of
    ``scale`` AU. Each of the ``visits`` is an array of that shape: the planet's Φ/(r/a)² divided
    by the limit that it meets, with that limit in units of ``flux_unit``.
    """
    best = np.full(sma.shape, _UNSEEN, dtype=np.float32)
    for brightness_over_limit in visits:
        np.maximum(best, brightness_over_limit, out=best)
    # Solve pR²Φ/r² = limit (the paper's equation 1) for R√p, in Earth radii.
    least = sma * (scale * math.sqrt(flux_unit) / EARTH_RADIUS_AU) / np.sqrt(best)
    return _map_detected_radii(least.ravel(), sma.ravel(), spans, planets, grid)


def _map_detected_radii(
    least: Floats, sma: Floats, spans: SmaSpans, planets: Planets, grid: Grid
) -> Floats:
    """Return the (radius, sma) map of the planets that are detected and lie in the spans' region.

    ``least`` is the least R√p detected on each orbit, and ``sma`` its semi-major axis. Both list
    the orbits of one bin after another.
    """
    region = spans.region
    orbits_per_bin = sma.size // spans.bins.size
    region_floor = np.maximum(
        region.size[0], region.least_radius_at_1au * np.sqrt(spans.stretch / sma)
    )
    sma_bin = np.repeat(spans.bins, orbits_per_bin)
    weight = np.repeat(spans.fraction / orbits_per_bin, orbits_per_bin)
    depth = np.zeros(grid.shape)
    for smallest, largest in detected_radius_ranges(least, sma, planets.albedo, grid):
        top = np.minimum(largest, region.size[1])
        bottom = np.minimum(np.maximum(smallest, region_floor), top)
        depth += _map_above(bottom, sma_bin, weight, grid)
        if np.any(top < grid.size.high):
            depth -= _map_above(top, sma_bin, weight, grid)
    return np.maximum(depth, 0)


def detected_radius_ranges(
    least: NDArray[Any], sma: NDArray[Any], albedo: float | AlbedoCurve, grid: Grid
) -> Iterator[tuple[Floats | float, Floats | float]]:
    """Yield the smallest and largest radius of each range in which R√p exceeds ``least``.

    There is usually one range. Where the albedo p falls steeply with radius, a larger planet can be
    fainter, and there are several.
    """
    if not isinstance(albedo, AlbedoCurve):
        yield least / math.sqrt(albedo), np.inf
        return
    if not albedo.radius_earth:  # the albedo varies only with the orbit
        yield least / np.sqrt(albedo_at(albedo, 1.0, sma)), np.inf
        return
    radius = grid.size.refined(_ALBEDO_RADIUS_STEP).edges
    effective = radius * np.sqrt(albedo_at(albedo, radius, 1.0))
    # Invert R√p on each stretch in which it only rises, or only falls.
    turns = np.flatnonzero(np.diff(np.diff(effective) > 0)) + 1
    for first, last in pairwise([0, *turns, radius.size - 1]):
        radii = radius[first : last + 1]
        effective_radii = effective[first : last + 1]
        if effective_radii[-1] > effective_radii[0]:
            yield np.interp(least, effective_radii, radii), radii[-1]
        else:
            yield radii[0], np.interp(least, effective_radii[::-1], radii[::-1])


def _map_above(radius: Floats | float, sma_bin: Ints, weight: Floats, grid: Grid) -> Floats:
    """Sum each orbit's ``weight`` times the fraction of each radius bin above its ``radius``.

    ``sma_bin`` is the index of each orbit's bin. The result has axes (radius, sma).
    """
    axis = grid.size
    if not isinstance(radius, np.ndarray):
        return np.outer(axis.share(radius, np.inf), np.bincount(sma_bin, weight, grid.sma.bins))
    on_grid = np.flatnonzero(radius < axis.high)
    radius = np.maximum(radius[on_grid], axis.low)
    sma_bin = sma_bin[on_grid]
    weight = weight[on_grid]
    radius_bin = axis.find(radius).clip(0, axis.bins - 1)
    cell = radius_bin * grid.sma.bins + sma_bin
    fraction_below = (radius - axis.edges[radius_bin]) / axis.widths[radius_bin]
    # An orbit counts in full from its radius bin upwards, less the part of that bin below it.
    cells = math.prod(grid.shape)
    starting = np.bincount(cell, weight, cells).reshape(grid.shape)
    missed = np.bincount(cell, weight * fraction_below, cells).reshape(grid.shape)
    return np.cumsum(starting, axis=0, dtype=float) - missed
