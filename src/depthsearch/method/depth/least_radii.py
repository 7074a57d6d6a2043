"""A map over radius from sampled orbits. Each orbit gives the least radius that is detected on it,
so radius is integrated exactly."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from depthsearch.method.populations.albedo import AlbedoCurve, albedo_at
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import Region
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Ints, Singles

_UNSEEN = 1e-30  # in place of 0, by which a radius would be divided


class Spans(NamedTuple):
    """The parts of some bins of semi-major axis that lie in a region, and could be seen."""

    region: Region
    stretch: float
    bins: Ints
    start: Floats
    end: Floats
    share: Floats
    """The part of its bin that each is."""

    @classmethod
    def of(cls, axis: LogAxis, region: Region, stretch: float, nearest: float) -> "Spans":
        low = max(region.sma[0] * stretch, nearest)
        high = region.sma[1] * stretch
        bins = np.arange(axis.bins)[axis.touching(low, high) if low < high else slice(0)]
        start = np.maximum(axis.edges[bins], low)
        end = np.minimum(axis.edges[bins + 1], high)
        return cls(region, stretch, bins, start, end, (end - start) / axis.widths[bins])

    def split(self, size: int) -> Iterator["Spans"]:
        """In parts of so many bins, or of one."""
        for first in range(0, self.bins.size, size := max(size, 1)):
            some = slice(first, first + size)
            ends = (self.start[some], self.end[some], self.share[some])
            yield Spans(self.region, self.stretch, self.bins[some], *ends)

    def axes(self, along: Singles, kind: type = float) -> Any:
        """(bin, orbit): semi-major axes, from uniform numbers for each bin or for all."""
        widths = self.end - self.start
        return self.start.astype(kind)[:, None] + widths.astype(kind)[:, None] * along


def nearest_orbit(inner_arcsec: float, angle: float, planets: Planets) -> float:
    """The least semi-major axis that can reach an angle. ``angle`` is that of one unit of it."""
    farthest = 1 if planets.eccentricity == "circular" else 2  # in semi-major axes
    return inner_arcsec / angle / farthest


def map_least_radii(
    looks: Iterable[Singles],
    sma: Floats,
    scale: float,
    spans: Spans,
    planets: Planets,
    grid: Grid,
    flux_unit: float = 1.0,
) -> Floats:
    """(radius, sma): the chance that any of some looks detects a planet.

    Each look gives every (bin, orbit) its Φ/r² over the limit that it meets, with that limit in
    ``flux_unit``. ``sma`` holds their semi-major axes, in units of ``scale`` AU.
    """
    best = np.full(sma.shape, _UNSEEN, dtype=np.float32)
    for look in looks:
        np.maximum(best, look, out=best)
    least = sma * (scale * math.sqrt(flux_unit) / EARTH_RADIUS_AU) / np.sqrt(best)  # R√p
    return _map_above(least.ravel(), sma.ravel(), spans, planets, grid)


def _map_above(least: Floats, sma: Floats, spans: Spans, planets: Planets, grid: Grid) -> Floats:
    """(radius, sma), from the least R√p and the semi-major axis of each orbit, bin after bin."""
    region = spans.region
    orbits_in_a_bin = sma.size // spans.bins.size
    floor = np.maximum(region.size[0], region.least_radius_at_1au * np.sqrt(spans.stretch / sma))
    column = np.repeat(spans.bins, orbits_in_a_bin)
    chance = np.repeat(spans.share / orbits_in_a_bin, orbits_in_a_bin)
    depth = np.zeros(grid.shape)
    for smallest, largest in _radii_seen(least, sma, planets.albedo, grid):
        top = np.minimum(largest, region.size[1])
        bottom = np.minimum(np.maximum(smallest, floor), top)
        depth += _above(bottom, column, chance, grid)
        if np.any(top < grid.size.high):
            depth -= _above(top, column, chance, grid)
    return np.maximum(depth, 0)


def _radii_seen(
    least: Floats, sma: Floats, albedo: float | AlbedoCurve, grid: Grid
) -> Iterator[tuple[Floats | float, Floats | float]]:
    """The ranges of radius in which R√p is over ``least``. Where albedo falls steeply with radius,
    a larger planet can be fainter, and there are several."""
    if not isinstance(albedo, AlbedoCurve):
        yield least / math.sqrt(albedo), np.inf
        return
    if not albedo.radius_earth:
        yield least / np.sqrt(albedo_at(albedo, 1.0, sma)), np.inf
        return
    radius = grid.size.refined(0.005).edges
    effective = radius * np.sqrt(albedo_at(albedo, radius, 1.0))
    turns = np.flatnonzero(np.diff(np.diff(effective) > 0)) + 1
    for first, last in pairwise([0, *turns, radius.size - 1]):
        own = radius[first : last + 1]
        brightness = effective[first : last + 1]
        if brightness[-1] > brightness[0]:
            yield np.interp(least, brightness, own), own[-1]
        else:
            yield own[0], np.interp(least, brightness[::-1], own[::-1])


def _above(radius: Floats | float, column: Ints, chance: Floats, grid: Grid) -> Floats:
    """(radius, sma): the summed chance of the orbits, times the part of each bin above a radius."""
    axis = grid.size
    size = math.prod(grid.shape)
    if not isinstance(radius, np.ndarray):
        return np.outer(axis.share(radius, np.inf), np.bincount(column, chance, grid.sma.bins))
    some = np.flatnonzero(radius < axis.high)
    radius = np.maximum(radius[some], axis.low)
    column = column[some]
    chance = chance[some]
    row = axis.find(radius).clip(0, axis.bins - 1)
    cell = row * grid.sma.bins + column
    below = (radius - axis.edges[row]) / axis.widths[row]
    whole, part = (np.bincount(cell, w, size).reshape(grid.shape) for w in (chance, chance * below))
    return np.cumsum(whole, axis=0, dtype=float) - part
