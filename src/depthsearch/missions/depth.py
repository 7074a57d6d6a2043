"""The depth of search of stars with several visits: the chance that any of them detects a planet.

Orbits are sampled, equally many in each bin of semi-major axis.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from depthsearch.method.depth.least_radii import SmaSpans, map_least_radii, nearest_orbit
from depthsearch.method.depth.mappers import SampledOrbitMapper
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import Region
from depthsearch.method.populations.sampled_planets import FLUX_UNIT, AngleCells
from depthsearch.method.results import Selection
from depthsearch.missions.planets import MAPPING, random_for
from depthsearch.missions.results import Visits
from depthsearch.numerics.sampling import sobol_points
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats, Ints, Singles

_VIEWS_IN_ALL = 3_600_000  # orbits times visits
_ORBITS_PER_STAR = (1024, 262_144)


@dataclass(frozen=True)
class VisitMapper(SampledOrbitMapper):
    """Maps the depth of search of a mission, whose planets move between its visits."""

    visits: Visits
    seed: int

    def _maps(self, region: Region) -> Iterator[tuple[int, Floats]]:
        """Each target's index among the candidates, and its (radius, sma) map within a region."""
        return map_visits(self.selection, self.visits, self.planets, self.grid, region, self.seed)


def map_visits(
    selection: Selection, visits: Visits, planets: Planets, grid: Grid, region: Region, seed: int
) -> Iterator[tuple[int, Floats]]:
    """Each target's place among the candidates, and its (radius, sma) map within a region."""
    targets = np.flatnonzero(selection.selected)
    stretches = region.stretch(selection.luminosity, grid)
    # The yield in a region is set by far fewer bins than that of the whole grid.
    share = 1 if region.sma[0] == 0 else 0.4
    size = np.clip(share * _VIEWS_IN_ALL / max(visits.visit.size, 1), *_ORBITS_PER_STAR)
    for star in targets[np.isfinite(stretches[targets])].tolist():
        own = visits.visit_star == selection.star[star]
        angles = selection.separations_of(star)
        angles = angles[np.isfinite(angles)]
        cells = AngleCells(float(angles[0]), float(angles[-1]))
        scale = float(grid.axis_scale(selection.luminosity[[star]])[0])
        angle = scale / float(selection.distance[star])  # of one unit of the axis
        nearest = nearest_orbit(cells.inner, angle, planets)
        spans = SmaSpans.of(grid.sma, region, stretches[star], nearest)
        if not (bins := spans.bins.size):
            continue
        each = max(16, 1 << round(math.log2(size / bins)))
        points = sobol_points(each * bins, random_for(MAPPING, seed, selection.star[star]))
        sma = spans.axes(points[2].reshape(-1, each))
        sma_single = sma.astype(np.float32).ravel()

        period = DAYS_PER_YEAR * math.sqrt(scale**3 / visits.star_mass[star])
        elapsed = (visits.visit_day[own] - visits.visit_day[own][0]) / period
        turns = elapsed.astype(np.float32)[:, None] / sma_single**1.5
        view = planets.sample_orbits(points[[0, 1, 3, 4]]).after(turns)
        cell = cells.find(view.log_separation, np.log(sma_single * angle))
        sensitivity = _sensitivity_at(cell, cells, angles, visits.visit_limit[own])
        looks = (sensitivity * view.brightness).reshape(-1, *sma.shape)
        yield star, map_least_radii(looks, sma, scale, spans, planets, grid, FLUX_UNIT)


def _sensitivity_at(cell: Ints, cells: AngleCells, angles: Floats, curves: Singles) -> Singles:
    """(visit, planet): FLUX_UNIT over the limit in each planet's cell, from each visit's curve."""
    table = np.zeros((len(curves), cells.size + 2), dtype=np.float32)
    for row, curve in zip(table, curves, strict=True):
        row[1:-1] = FLUX_UNIT / np.interp(cells.centres, angles, curve[: angles.size])
    row_starts = np.arange(len(table))[:, None] * table.shape[1]
    return table.take(cell + row_starts)
