"""Map the depth of search of a finished survey: over the sky in radius, or over mass."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from depthsearch.errors import InputError
from depthsearch.method.depth.mappers import Mapper, SampledOrbitMapper, target_curves
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.regions import Region
from depthsearch.method.results import StarMaps
from depthsearch.notes import Note, remark
from depthsearch.numerics.units import Floats
from depthsearch.surveys.evolution import AgeDistribution, Evolution
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.mass_depth import map_contrast, map_mass_limit
from depthsearch.surveys.results import mass_limits_of
from depthsearch.surveys.sky_depth import StarOnSky, absolute_magnitude, projection_of

MAX_STAR_MAP_CELLS = 30_000_000
"""The most cells, over all stars, for which each star's own map is stored. They take 120 MB."""


@dataclass(frozen=True)
class SkyMapper(SampledOrbitMapper):
    """Maps planets in reflected light, where limits vary over the sky or from epoch to epoch."""

    survey: FinishedSurvey
    """The full limits, which the selection's curves only summarise."""
    seed: int
    """The seed of the sampled orbits."""

    def _maps(self, region: Region) -> Iterator[tuple[int, Floats]]:
        """Yield each target's index among the candidates, and its (radius, sma) map in a region."""
        stretches = region.stretch(self.selection.luminosity, self.grid)
        for star in np.flatnonzero(self.selection.selected & np.isfinite(stretches)).tolist():
            on_sky = StarOnSky(self.survey, star, self.planets, self.grid, self.seed)
            yield star, on_sky.map_in_radius(region, stretches[star])


@dataclass(frozen=True)
class MassMapper(Mapper):
    """Maps young planets over mass. Each star is mapped once, and regions are cut from its map."""

    evolution: Evolution | None
    """The model that turns mass and age into brightness; None if the limits are masses."""
    survey: FinishedSurvey | None
    """The full limits, if the selection's curves only summarise them."""
    seed: int
    """The seed of the sampled orbits."""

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
            text = "There are too many stars and bins to keep each star's own map."
            yield remark("star_maps_not_kept", text)

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, StarMaps | None]:
        """Return the summed depth, with axes (region, type, mass, sma), and each star's own map.

        The stars' maps are None if they would be too large to store.
        """
        layers = self._no_depth(regions)
        names = self.selection.star
        type_index = self.selection.type_indices
        is_kept = self._keeps_star_maps
        star_maps = np.zeros((names.size if is_kept else 0, *self.grid.shape), dtype=np.float32)
        for star, star_map in self._maps():
            if is_kept:
                star_maps[star] += star_map
            for region, layer in zip(regions, layers, strict=True):
                layer[type_index[star]] += star_map * self._fraction_in_region(region, star)
        return layers, StarMaps(star_maps, names) if is_kept else None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        """Return each star's expected detections in each region, with axes (region, star).

        ``host_masses`` gives stars' masses in solar masses by name, for rates that depend on them.
        """
        detections = self._no_detections(regions)
        if not occurrence.by_type:
            return detections

        @lru_cache(maxsize=len(regions))
        def rates(region: Region, host_mass: float | None) -> Floats:
            return self._rates(occurrence.for_host(host_mass), region)

        type_index = self.selection.type_indices
        for star, depth in self._maps():
            mass = host_masses.get(self.selection.star[star])
            for region, counts in zip(regions, detections, strict=True):
                in_region = depth * self._fraction_in_region(region, star)
                counts[star] += np.sum(in_region * rates(region, mass)[type_index[star]])
        return detections

    def _maps(self) -> Iterator[tuple[int, Floats]]:
        """Yield each target's index among the candidates, and its map with axes (mass, sma).

        A star whose curve has gaps comes several times, and its maps must be added together.
        """
        selection = self.selection
        if not (limits := mass_limits_of(selection)):
            return
        grid, model, survey = self.grid, self.evolution, self.survey
        is_in_mass = limits.are_given
        if not (is_in_mass or model):
            raise InputError("evolution: these limits are contrasts, and need a model")

        # Some stars need more than one curve, one distance and a range of age.
        if survey:
            for star in np.flatnonzero(selection.selected & survey.needs_sky).tolist():
                yield star, StarOnSky(survey, star, self.planets, grid, self.seed).map_in_mass()
            selection = replace(selection, selected=selection.selected & ~survey.needs_sky)

        # The other stars are mapped from their curves, and share one table of projected orbits.
        projection = projection_of(grid.sma, self.planets)
        au_per_axis_unit = grid.axis_scale(selection.luminosity)
        extinction = 0 if limits.extinction is None else limits.extinction
        star_mags = absolute_magnitude(limits.band_mag - extinction, selection.distance)
        for stars, curves in target_curves(selection, limits.mass_limit if is_in_mass else None):
            for star, limit in zip(stars.tolist(), curves.limit, strict=True):
                # From arcseconds to the units of the grid's axis of semi-major axis.
                separation = curves.separation * (selection.distance[star] / au_per_axis_unit[star])
                if model and not is_in_mass:
                    ages = AgeDistribution(limits.age_min[star], limits.age_max[star])
                    brightness = model.brightness(grid.size, ages)
                    depth = map_contrast(projection, brightness, separation, limit, star_mags[star])
                else:
                    depth = map_mass_limit(projection, grid.size, separation, limit)
                yield star, depth * selection.fraction_in_field

    def _fraction_in_region(self, region: Region, star: int) -> Floats:
        """Return the fraction of each (mass, sma) bin that lies inside a region, for one star."""
        return region.coverage_for(self.grid, self.selection.luminosity[star])
