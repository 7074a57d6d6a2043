"""The depth of search of a mission: the probability that any visit to a star detects a planet.

Orbits are sampled, equally many in each bin of semi-major axis, and followed from visit to visit.
`method.depth.least_radii` then integrates over planet radius exactly.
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

_VIEWS_IN_ALL = 3_600_000
"""The number of sampled orbits times visits to aim for, over all targets. It sets the run time."""
_ORBITS_PER_STAR = (1024, 262_144)
"""The least and greatest number of orbits to aim for around one star."""


@dataclass(frozen=True)
class VisitMapper(SampledOrbitMapper):
    """Maps the depth of search of a mission, whose planets move between its visits."""

    visits: Visits
    """The date and the detection limits of every visit."""
    seed: int
    """The seed from which the orbits are sampled."""

    def _maps(self, region: Region) -> Iterator[tuple[int, Floats]]:
        """Yield each target's index among the candidates, and its (radius, sma) map in a region."""
        return map_visits(self.selection, self.visits, self.planets, self.grid, region, self.seed)


def map_visits(
    selection: Selection, visits: Visits, planets: Planets, grid: Grid, region: Region, seed: int
) -> Iterator[tuple[int, Floats]]:
    """Yield each target's index among the candidates, and its depth of search within ``region``.

    The depth has axes (radius, sma). It is the probability that at least one of the star's
    ``visits`` detects a planet in the bin. Targets that lack a luminosity which the region needs
    are skipped.
    """
    targets = np.flatnonzero(selection.selected)
    stretches = region.stretch(selection.luminosity, grid)
    # A region that is bounded in semi-major axis covers far fewer bins, and needs fewer orbits.
    sample_fraction = 1 if region.sma[0] == 0 else 0.4
    orbits_per_star = np.clip(
        sample_fraction * _VIEWS_IN_ALL / max(visits.visit.size, 1), *_ORBITS_PER_STAR
    )
    for star in targets[np.isfinite(stretches[targets])].tolist():
        is_to_star = visits.visit_star == selection.star[star]
        angles = selection.separations_of(star)
        angles = angles[np.isfinite(angles)]
        cells = AngleCells(float(angles[0]), float(angles[-1]))
        scale = float(grid.axis_scale(selection.luminosity[[star]])[0])
        arcsec_per_unit = scale / float(selection.distance[star])
        nearest = nearest_orbit(cells.inner, arcsec_per_unit, planets)
        spans = SmaSpans.of(grid.sma, region, stretches[star], nearest)
        if not (bins := spans.bins.size):
            continue
        # Sobol points are most even in runs whose length is a power of 2.
        orbits_per_bin = max(16, 1 << round(math.log2(orbits_per_star / bins)))
        points = sobol_points(
            orbits_per_bin * bins, random_for(MAPPING, seed, selection.star[star])
        )
        sma = spans.axes(points[2].reshape(-1, orbits_per_bin))
        sma_single = sma.astype(np.float32).ravel()

        # Kepler's third law gives the period at one unit of the grid's axis, and then the number of
        # orbits completed since the first visit, as (visit, planet).
        period_days = DAYS_PER_YEAR * math.sqrt(scale**3 / visits.star_mass[star])
        elapsed = (visits.visit_day[is_to_star] - visits.visit_day[is_to_star][0]) / period_days
        turns = elapsed.astype(np.float32)[:, None] / sma_single**1.5
        view = planets.sample_orbits(points[[0, 1, 3, 4]]).after(turns)
        cell = cells.find(view.log_separation, np.log(sma_single * arcsec_per_unit))
        sensitivity = _sensitivity_at(cell, cells, angles, visits.visit_limit[is_to_star])
        brightness_over_limit = (sensitivity * view.brightness).reshape(-1, *sma.shape)
        yield (
            star,
            map_least_radii(brightness_over_limit, sma, scale, spans, planets, grid, FLUX_UNIT),
        )


def _sensitivity_at(cell: Ints, cells: AngleCells, angles: Floats, limits: Singles) -> Singles:
    """Return FLUX_UNIT divided by the detection limit that each planet meets, as (visit, planet).

    ``cell`` is each planet's cell of separation at each visit. ``limits`` are flux ratios, as
    (visit, separation), at ``angles`` in arcseconds. The result is 0 outside the working angles.
    """
    table = np.zeros((len(limits), cells.size + 2), dtype=np.float32)
    for row, limit in zip(table, limits, strict=True):
        row[1:-1] = FLUX_UNIT / np.interp(cells.centres, angles, limit[: angles.size])
    row_starts = np.arange(len(table))[:, None] * table.shape[1]
    return table.take(cell + row_starts)
