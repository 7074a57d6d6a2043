"""The depth of search of a mission: the probability that any visit to a star detects a planet.

Orbits are sampled, equally many in each bin of semi-major axis, and followed from visit to visit.
Each orbit gives the least planet radius that would be detected on it, and radius is then integrated
exactly, as in `method.depth.least_radii`. Many stars are mapped at once.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.depth.least_radii import detected_radius_ranges, nearest_orbit
from depthsearch.method.depth.mappers import Mapper
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.regions import Region
from depthsearch.method.populations.sampled_planets import ANGLE_CELLS
from depthsearch.method.stars.stars import indices_of_names
from depthsearch.missions.planets import MAPPING, shifts_for
from depthsearch.missions.results import Visits
from depthsearch.numerics.orbits import phase_by_cosine
from depthsearch.numerics.sampling import shifted_sobol_points
from depthsearch.numerics.units import DAYS_PER_YEAR, EARTH_RADIUS_AU, Floats, Ints, Singles

_VIEWS_IN_ALL = 3_600_000
"""The number of sampled orbits times visits to aim for, over all targets. It sets the run time."""
_ORBITS_PER_STAR = (1024, 262_144)
"""The least and greatest number of orbits to aim for around one star."""
_ORBITS_AT_ONCE = 1 << 15
"""About how many orbits, over all the stars of a batch, are held in memory together."""
_CELLS_AT_ONCE = 1 << 21
"""The most bins, over the maps of all the stars of a batch, that are held in memory together."""
_UNSEEN = 1e-20
"""The brightness over the limit of a planet that is never in view. It is a divisor, so not 0."""


class _Spans(NamedTuple):
    """For some stars, the parts of the bins of semi-major axis that are in a region and in view."""

    stars: Ints
    """The stars' indices among the candidates."""
    stretch: Floats
    """For each star, the factor from the region's semi-major axes to those of the grid."""
    start: Floats
    """The least semi-major axis of each span in the grid's units, as (star, bin)."""
    width: Floats
    """The width of each span, as (star, bin). It is 0 if the bin has none."""
    orbits_per_bin: Ints
    """For each star, the number of orbits to sample in each span."""

    def take(self, index: Ints) -> "_Spans":
        """Return the spans of the stars at some positions in this list."""
        return _Spans(*(field[index] for field in self))  # type: ignore[arg-type]


@dataclass(frozen=True)
class VisitMapper(Mapper):
    """Maps the depth of search of a mission, whose planets move between its visits."""

    visits: Visits
    """The date and the detection limits of every visit. Those of one star follow one another."""
    seed: int
    """The seed from which the orbits are sampled."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, None]:
        """Return the depth of search as (region, type, size, sma), and no maps of single stars."""
        layers = self._no_depth(regions)
        type_index = self.selection.type_indices
        for region, layer in zip(regions, layers, strict=True):
            for spans in self._batches(region):
                layer += self._maps(spans, region, type_index[spans.stars], len(layer))
        return layers, None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        """Return each star's expected detections, with axes (region, candidate)."""
        detections = self._no_detections(regions)
        type_index = self.selection.type_indices
        for region, counts in zip(regions, detections, strict=True):
            rates = self._rates(occurrence, region)
            for spans in self._batches(region):
                maps = self._maps(spans, region, np.arange(spans.stars.size), spans.stars.size)
                counts[spans.stars] = np.einsum("sra,sra->s", maps, rates[type_index[spans.stars]])
        return detections

    @cached_property
    def _scale(self) -> Floats:
        """For each candidate, the AU in one unit of the grid's axis of semi-major axis."""
        return self.grid.axis_scale(self.selection.luminosity)

    @cached_property
    def _angles(self) -> Floats:
        """The separations of the limits in arcseconds, as (candidate, row). They may end in NaN."""
        selection = self.selection
        own = selection.star_separation
        has_own = own is not None and np.isfinite(own).any()
        shared = np.broadcast_to(selection.separations_of(0), selection.limit.shape)
        return np.asarray(own if has_own else shared, float)

    @cached_property
    def _visits_in_order(self) -> tuple[Ints, Floats, Singles]:
        """Each visit's star as an index among the candidates, its day and its limits, by star."""
        star = indices_of_names(self.visits.visit_star, self.selection.star)
        order = np.argsort(star, kind="stable")
        day, limit = self.visits.visit_day[order], self.visits.visit_limit[order]
        return star[order], day.astype(float), np.ascontiguousarray(limit, np.float32)

    def _batches(self, region: Region) -> Iterator[_Spans]:
        """Yield the targets that could show a planet in a region, a few at a time.

        Targets that lack a luminosity which the region needs are left out.
        """
        selection, axis = self.selection, self.grid.sma
        stretch = region.stretch(selection.luminosity, self.grid)
        stars = np.flatnonzero(selection.selected & np.isfinite(stretch))
        if not stars.size:
            return
        arcsec_per_unit = self._scale[stars] / selection.distance[stars]
        nearest = nearest_orbit(self._angles[stars, 0], arcsec_per_unit, self.planets)
        low = np.maximum(region.sma[0] * stretch[stars], nearest)
        start = np.maximum(axis.edges[:-1], low[:, None])
        width = (np.minimum(axis.edges[1:], region.sma[1] * stretch[stars, None]) - start).clip(0)
        bins = np.count_nonzero(width, axis=1)

        # A region that is bounded in semi-major axis covers far fewer bins, and needs fewer orbits.
        views = _VIEWS_IN_ALL * (1 if region.sma[0] == 0 else 0.4)
        orbits_per_star = np.clip(views / max(self.visits.visit.size, 1), *_ORBITS_PER_STAR)
        # Sobol points are most even in runs whose length is a power of 2.
        per_bin = np.maximum(16, 2 ** np.round(np.log2(orbits_per_star / bins.clip(1)))).astype(
            np.intp
        )
        spans = _Spans(stars, stretch[stars], start, width, per_bin).take(np.flatnonzero(bins))
        cells = self.grid.size.bins * axis.bins
        size = max(1, min(int(_ORBITS_AT_ONCE / orbits_per_star), _CELLS_AT_ONCE // cells))
        for first in range(0, spans.stars.size, size):
            yield spans.take(np.arange(first, min(first + size, spans.stars.size)))

    def _maps(self, spans: _Spans, region: Region, layer: Ints, layers: int) -> Floats:
        """Return the depth of search of some stars within a region, as (layer, radius, sma).

        Each star's map is added to its own ``layer``, of so many ``layers``.
        """
        from depthsearch.missions.kernels.orbits import add_detected

        grid = self.grid
        # A group of orbits lies in one span of one star.
        star, sma_bin = np.nonzero(spans.width)
        per_group = spans.orbits_per_bin[star]
        per_star = np.bincount(star, per_group).astype(np.intp)
        sma, least = self._least_radii(spans, star, sma_bin, per_star)

        region_floor: Singles | float = region.size[0]
        if region.least_radius_at_1au:
            stretch = spans.stretch.astype(np.float32).repeat(per_star)
            region_floor = np.maximum(
                region_floor, region.least_radius_at_1au * np.sqrt(stretch / sma)
            )
        weight = spans.width[star, sma_bin] / grid.sma.widths[sma_bin] / per_group
        first_orbit = np.append(0, per_group.cumsum())
        depth = np.zeros((layers, grid.sma.bins, grid.size.bins))
        where = (depth, layer[star].astype(np.intp), np.ascontiguousarray(sma_bin))
        for smallest, largest in detected_radius_ranges(least, sma, self.planets.albedo, grid):
            top = np.minimum(largest, region.size[1], dtype=np.float32)
            bottom = np.minimum(np.maximum(smallest, region_floor, dtype=np.float32), top)
            add_detected(*where, weight, first_orbit, bottom, grid.size.edges)
            if np.any(top < grid.size.high):
                add_detected(
                    *where, -weight, first_orbit, np.full_like(bottom, top), grid.size.edges
                )
        return np.maximum(depth, 0).transpose(0, 2, 1)

    def _least_radii(
        self, spans: _Spans, star: Ints, sma_bin: Ints, per_star: Ints
    ) -> tuple[Singles, Singles]:
        """Sample orbits, and return each one's semi-major axis and the least R√p detected on it.

        Each pair of a ``star`` among the spans and an ``sma_bin`` gets a group of orbits, and
        ``per_star`` is each star's number of orbits in all. Radii are in Earth radii.
        """
        from depthsearch.missions.kernels.orbits import best_sightings

        selection, stars = self.selection, spans.stars
        points = np.hstack(
            [
                shifted_sobol_points(count, shifts_for(MAPPING, self.seed, name, 1))
                for name, count in zip(selection.star[stars], per_star.tolist(), strict=True)
            ]
        )
        start, width = (
            values[star, sma_bin].astype(np.float32).repeat(spans.orbits_per_bin[star])
            for values in (spans.start, spans.width)
        )
        sma = start + width * points[2]
        scale = self._scale[stars]
        visit_star, visit_day, limits = self._visits_in_order
        brightness_over_limit = best_sightings(
            self.planets.sample_orbits([points[row] for row in (0, 1, 3, 4)]).as_arrays(),
            sma,
            np.append(0, per_star.cumsum()),
            DAYS_PER_YEAR * np.sqrt(scale**3 / self.visits.star_mass[stars]),  # Kepler's third law
            scale / selection.distance[stars],
            np.ascontiguousarray(self._angles[stars]),
            phase_by_cosine(self.planets.phase),
            np.column_stack([visit_star.searchsorted(stars, side) for side in ("left", "right")]),
            visit_day,
            limits,
            ANGLE_CELLS,
        )
        # Solve pR²Φ/r² = limit (the paper's equation 1) for R√p.
        sma_earth_radii = sma * (scale / EARTH_RADIUS_AU).astype(np.float32).repeat(per_star)
        return sma, sma_earth_radii / np.sqrt(np.maximum(brightness_over_limit, _UNSEEN))
