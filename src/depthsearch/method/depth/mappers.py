"""The three ways to map a selection's depth of search, and the one choice among them.

The maps, the target list and the spread of albedo all start here, and so add up to the same totals.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from depthsearch.method.depth.curves import target_curves
from depthsearch.method.depth.depth_map import DepthMapper
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import WHOLE_GRID, Region, RegionMapper
from depthsearch.method.results import Selection, StarMaps
from depthsearch.missions.depth import map_visits
from depthsearch.numerics.units import Floats, Ints
from depthsearch.surveys import young_stars
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.sky_depth import StarOnSky

MAX_STAR_MAP_CELLS = 30_000_000


def mapper_for(
    selection: Selection,
    planets: Planets,
    grid: Grid,
    seed: int = 0,
    evolution: Evolution | None = None,
    survey: FinishedSurvey | None = None,
) -> "Mapper":
    """``survey`` is needed if the selection's curves only summarise its limits."""
    if grid.is_mass:
        return _InMass(selection, planets, grid, seed, evolution, survey)
    if selection.visits or survey:
        return _FromOrbits(selection, planets, grid, seed, evolution, survey)
    return _FromCurves(selection, planets, grid, seed, evolution, survey)


@dataclass(frozen=True)
class Mapper(ABC):
    selection: Selection
    planets: Planets
    grid: Grid
    seed: int
    evolution: Evolution | None
    survey: FinishedSurvey | None

    @abstractmethod
    def depth(self, regions: Sequence[Region]) -> tuple[Floats, StarMaps | None]:
        """The (region, type, size, sma) depth, and each star's own map if that is kept."""

    @abstractmethod
    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        """(region, candidate): what each star adds."""

    def _no_depth(self, regions: Sequence[Region]) -> Floats:
        return np.zeros((len(regions), self.selection.spectral_type.size, *self.grid.shape))

    def _no_detections(self, regions: Sequence[Region]) -> Floats:
        return np.zeros((len(regions), self.selection.star.size))

    def _rates(self, occurrence: Occurrence, region: Region) -> Floats:
        """(type, size, sma), with 0 for a type that has none."""
        selection = self.selection
        in_region = occurrence.within(region, selection.luminosity[selection.selected])
        return np.nan_to_num(in_region.planets_per_star(list(selection.spectral_type)))


class _FromCurves(Mapper):
    """One look at each star in reflected light, by quadrature."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, None]:
        layers = self._no_depth(regions)
        types = self.selection.spectral_type.size
        kind = self.selection.type_places
        whole = DepthMapper(self.grid, self.planets)
        for stars, curves in self._curves():
            for region, layer in zip(regions, layers, strict=True):
                mapper = whole if region is WHOLE_GRID else self._within(region, stars)
                layer += mapper.maps(curves, kind[stars], types)
        return layers * self.selection.share_in_field, None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        found = self._no_detections(regions)
        kind = self.selection.type_places
        whole = DepthMapper(self.grid, self.planets)
        for region, counts in zip(regions, found, strict=True):
            rates = self._rates(occurrence, region)
            for stars, curves in self._curves():
                if region is WHOLE_GRID:
                    counts[stars] += whole.totals(curves, kind[stars], rates)
                else:
                    mapper = self._within(region, stars)
                    each = np.arange(stars.size)
                    counts[stars] += mapper.totals(curves, each, kind[stars], rates)
        return found * self.selection.share_in_field

    def _curves(self) -> Iterator[tuple[Ints, Curves]]:
        scale = self.grid.axis_scale(self.selection.luminosity)
        for stars, curves in target_curves(self.selection):
            yield stars, curves.in_units_of(scale[stars])

    def _within(self, region: Region, stars: Ints) -> RegionMapper:
        stretch = region.stretch(self.selection.luminosity[stars], self.grid)
        return RegionMapper(region, stretch, self.grid, self.planets)


class _FromOrbits(Mapper):
    """Several visits, or limits that vary over the sky, in reflected light: by sampling orbits."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, None]:
        layers = self._no_depth(regions)
        kind = self.selection.type_places
        for region, layer in zip(regions, layers, strict=True):
            for star, own in self._maps(region):
                layer[kind[star]] += own
        return layers, None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        found = self._no_detections(regions)
        kind = self.selection.type_places
        for region, counts in zip(regions, found, strict=True):
            rates = self._rates(occurrence, region)
            for star, own in self._maps(region):
                counts[star] = np.sum(own * rates[kind[star]])
        return found

    def _maps(self, region: Region) -> Iterator[tuple[int, Floats]]:
        """Each target's place among the candidates, and its map within a region."""
        selection = self.selection
        planets = self.planets
        grid = self.grid
        if selection.visits:
            yield from map_visits(selection, selection.visits, planets, grid, region, self.seed)
        elif self.survey:
            stretches = region.stretch(selection.luminosity, grid)
            for star in np.flatnonzero(selection.selected & np.isfinite(stretches)).tolist():
                on_sky = StarOnSky(self.survey, star, planets, grid, self.seed)
                yield star, on_sky.map_in_radius(region, stretches[star])


class _InMass(Mapper):
    """Young planets. Each star is mapped once, and the regions are cut from its map."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, StarMaps | None]:
        layers = self._no_depth(regions)
        names = self.selection.star
        kind = self.selection.type_places
        is_kept = names.size * math.prod(self.grid.shape) <= MAX_STAR_MAP_CELLS
        each = np.zeros((names.size if is_kept else 0, *self.grid.shape), dtype=np.float32)
        for star, own in self._maps():
            if is_kept:
                each[star] += own
            for region, layer in zip(regions, layers, strict=True):
                layer[kind[star]] += own * self._covered(region, star)
        return layers, StarMaps(each, names) if is_kept else None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        found = self._no_detections(regions)
        if not occurrence.by_type:
            return found

        @lru_cache(maxsize=len(regions))
        def rates(region: Region, host_mass: float | None) -> Floats:
            return self._rates(occurrence.for_host(host_mass), region)

        kind = self.selection.type_places
        for star, depth in self._maps():
            mass = host_masses.get(self.selection.star[star])
            for region, counts in zip(regions, found, strict=True):
                in_region = depth * self._covered(region, star)
                counts[star] += np.sum(in_region * rates(region, mass)[kind[star]])
        return found

    def _maps(self) -> Iterator[tuple[int, Floats]]:
        return young_stars.star_maps(
            self.selection, self.planets, self.grid, self.evolution, self.survey, self.seed
        )

    def _covered(self, region: Region, star: int) -> Floats:
        return region.coverage_for(self.grid, self.selection.luminosity[star])
