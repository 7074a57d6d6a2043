"""The depth of search of stars with several visits: the chance that any of them detects a planet.

Orbits are sampled, equally many in each bin of semi-major axis. Each gives the least radius that
some visit detects, so radius is integrated exactly.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from depthsearch.kernels.kepler import FLUX_UNIT, AngleCells
from depthsearch.kernels.sobol import sobol_points
from depthsearch.kernels.units import DAYS_PER_YEAR, EARTH_RADIUS_AU, Floats, Ints
from depthsearch.model.albedo import AlbedoCurve, albedo_at
from depthsearch.model.grid import Grid
from depthsearch.model.planets import Planets
from depthsearch.model.regions import Region
from depthsearch.stages.mission.planets import MAPPING, random_for
from depthsearch.stages.results import Selection, Visits

_VIEWS_IN_ALL = 3_600_000  # orbits times visits
_ORBITS_PER_STAR = (1024, 262_144)


def map_visits(
    selection: Selection, visits: Visits, planets: Planets, grid: Grid, region: Region, seed: int
) -> Iterator[tuple[int, Floats]]:
    """Each target's place among the candidates, and its (radius, sma) map within a region."""
    targets, axis = np.flatnonzero(selection.selected), grid.sma
    stretches = region.stretch(selection.luminosity, grid)
    # The yield in a region is set by far fewer bins than that of the whole grid.
    share = 1 if region.sma[0] == 0 else 0.4
    size = np.clip(share * _VIEWS_IN_ALL / max(visits.visit.size, 1), *_ORBITS_PER_STAR)
    for star in targets[np.isfinite(stretches[targets])].tolist():
        own, stretch = visits.visit_star == selection.star[star], stretches[star]
        angles = selection.separations_of(star)
        angles = angles[np.isfinite(angles)]
        cells = AngleCells(float(angles[0]), float(angles[-1]))
        scale = float(grid.axis_scale(selection.luminosity[[star]])[0])
        angle = scale / float(selection.distance[star])  # of one unit of the axis
        nearest = cells.inner / angle / (1 if planets.eccentricity == "circular" else 2)
        low, high = max(region.sma[0] * stretch, nearest), region.sma[1] * stretch
        bins = np.arange(axis.bins)[axis.touching(low, high)]
        if not bins.size or low >= high:
            continue
        each = max(16, 1 << round(math.log2(size / bins.size)))
        points = sobol_points(each * bins.size, random_for(MAPPING, seed, selection.star[star]))
        start, end = np.maximum(axis.edges[bins], low), np.minimum(axis.edges[bins + 1], high)
        sma = (start[:, None] + (end - start)[:, None] * points[2].reshape(-1, each)).ravel()
        sma_single = sma.astype(np.float32)

        period = DAYS_PER_YEAR * math.sqrt(scale**3 / visits.star_mass[star])
        elapsed = (visits.visit_day[own] - visits.visit_day[own][0]) / period
        turns = elapsed.astype(np.float32)[:, None] / sma_single**1.5
        view = planets.sample_orbits(points[[0, 1, 3, 4]]).after(turns)
        sensitivity = np.zeros((own.sum(), cells.size + 2), dtype=np.float32)
        for row, limit in zip(sensitivity, visits.visit_limit[own], strict=True):
            row[1:-1] = FLUX_UNIT / np.interp(cells.centres, angles, limit[: angles.size])
        cell = cells.find(view.log_separation, np.log(sma_single * angle))
        cell += np.arange(len(sensitivity))[:, None] * sensitivity.shape[1]
        best = np.maximum((sensitivity.take(cell) * view.brightness).max(axis=0), 1e-30)
        least = sma * (scale * math.sqrt(FLUX_UNIT) / EARTH_RADIUS_AU) / np.sqrt(best)  # of R√p

        floor = np.maximum(region.size[0], region.least_radius_at_1au * np.sqrt(stretch / sma))
        column = np.repeat(bins, each)
        chance = np.repeat((end - start) / axis.widths[bins] / each, each)
        depth = np.zeros(grid.shape)
        for smallest, largest in _radii_seen(least, sma, planets.albedo, grid):
            top = np.minimum(largest, region.size[1])
            bottom = np.minimum(np.maximum(smallest, floor), top)
            depth += _above(bottom, column, chance, grid)
            if np.any(top < grid.size.high):
                depth -= _above(top, column, chance, grid)
        yield star, np.maximum(depth, 0)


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
        own, brightness = radius[first : last + 1], effective[first : last + 1]
        if brightness[-1] > brightness[0]:
            yield np.interp(least, brightness, own), own[-1]
        else:
            yield own[0], np.interp(least, brightness[::-1], own[::-1])


def _above(radius: Floats | float, column: Ints, chance: Floats, grid: Grid) -> Floats:
    """(radius, sma): the summed chance of the orbits, times the part of each bin above a radius."""
    axis, size = grid.size, math.prod(grid.shape)
    if not isinstance(radius, np.ndarray):
        return np.outer(axis.share(radius, np.inf), np.bincount(column, chance, grid.sma.bins))
    some = np.flatnonzero(radius < axis.high)
    radius, column, chance = np.maximum(radius[some], axis.low), column[some], chance[some]
    row = axis.find(radius).clip(0, axis.bins - 1)
    cell, below = row * grid.sma.bins + column, (radius - axis.edges[row]) / axis.widths[row]
    whole, part = (np.bincount(cell, w, size).reshape(grid.shape) for w in (chance, chance * below))
    return np.cumsum(whole, axis=0, dtype=float) - part
