"""Map the depth of search of a finished survey: over the sky in radius, or over mass."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from depthsearch.method.depth.mappers import Mapper, SampledOrbitMapper
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.regions import Region
from depthsearch.method.results import StarMaps
from depthsearch.notes import Note, remark
from depthsearch.numerics.units import Floats
from depthsearch.surveys import young_stars
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.results import mass_limits_of
from depthsearch.surveys.sky_depth import StarOnSky

MAX_STAR_MAP_CELLS = 30_000_000


@dataclass(frozen=True)
class SkyMapper(SampledOrbitMapper):
    """Reflected light, with limits that vary over the sky or from epoch to epoch."""

    survey: FinishedSurvey
    seed: int

    def _maps(self, region: Region) -> Iterator[tuple[int, Floats]]:
        """Each target's index among the candidates, and its (radius, sma) map within a region."""
        stretches = region.stretch(self.selection.luminosity, self.grid)
        for star in np.flatnonzero(self.selection.selected & np.isfinite(stretches)).tolist():
            on_sky = StarOnSky(self.survey, star, self.planets, self.grid, self.seed)
            yield star, on_sky.map_in_radius(region, stretches[star])


@dataclass(frozen=True)
class MassMapper(Mapper):
    """Young planets. Each star is mapped once, and the regions are cut from its map."""

    evolution: Evolution | None
    """None if the limits were given as masses."""
    survey: FinishedSurvey | None
    """The full limits, if the selection's curves only summarise them."""
    seed: int

    @property
    def _keeps_star_maps(self) -> bool:
        """Whether every star's own map is small enough to store."""
        return self.selection.star.size * math.prod(self.grid.shape) <= MAX_STAR_MAP_CELLS

    def notes(self) -> Iterator[Note]:
        """Notes on what the evolutionary models do not cover, and on maps that are not kept."""
        if self.evolution and (limits := mass_limits_of(self.selection)):
            for model in self.survey.models if self.survey else [self.evolution]:
                yield from model.shortfalls(self.grid.size, limits.age_min, limits.age_max)
        if not self._keeps_star_maps:
            text = "There are too many stars and bins to keep each one's map."
            yield remark("star_maps_not_kept", text)

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, StarMaps | None]:
        layers = self._no_depth(regions)
        names = self.selection.star
        kind = self.selection.type_indices
        is_kept = self._keeps_star_maps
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

        kind = self.selection.type_indices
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
