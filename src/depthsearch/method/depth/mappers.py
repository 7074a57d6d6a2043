"""The objects that map a selection's depth of search. Each kind of study chooses one.

The maps, the target list and the spread of albedo all use the same mapper, and so they add up to
the same totals.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from depthsearch.method.depth.curves import target_curves
from depthsearch.method.depth.depth_map import DepthMapper
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import WHOLE_GRID, Region, RegionMapper
from depthsearch.method.results import Selection, StarMaps
from depthsearch.notes import Note
from depthsearch.numerics.units import Floats, Ints


@dataclass(frozen=True)
class Mapper(ABC):
    selection: Selection
    planets: Planets
    grid: Grid

    @abstractmethod
    def depth(self, regions: Sequence[Region]) -> tuple[Floats, StarMaps | None]:
        """The (region, type, size, sma) depth, and each star's own map if that is kept."""

    @abstractmethod
    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        """(region, candidate): what each star adds."""

    def notes(self) -> Iterator[Note]:
        """What the user should know about the maps that this mapper makes."""
        yield from ()

    def _no_depth(self, regions: Sequence[Region]) -> Floats:
        return np.zeros((len(regions), self.selection.spectral_type.size, *self.grid.shape))

    def _no_detections(self, regions: Sequence[Region]) -> Floats:
        return np.zeros((len(regions), self.selection.star.size))

    def _rates(self, occurrence: Occurrence, region: Region) -> Floats:
        """(type, size, sma), with 0 for a type that has none."""
        selection = self.selection
        in_region = occurrence.within(region, selection.luminosity[selection.selected])
        return np.nan_to_num(in_region.planets_per_star(list(selection.spectral_type)))


class CurveMapper(Mapper):
    """One look at each star in reflected light, by quadrature."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, None]:
        layers = self._no_depth(regions)
        types = self.selection.spectral_type.size
        kind = self.selection.type_indices
        whole = DepthMapper(self.grid, self.planets)
        for stars, curves in self._curves():
            for region, layer in zip(regions, layers, strict=True):
                mapper = whole if region is WHOLE_GRID else self._within(region, stars)
                layer += mapper.maps(curves, kind[stars], types)
        return layers * self.selection.fraction_in_field, None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        found = self._no_detections(regions)
        kind = self.selection.type_indices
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
        return found * self.selection.fraction_in_field

    def _curves(self) -> Iterator[tuple[Ints, Curves]]:
        scale = self.grid.axis_scale(self.selection.luminosity)
        for stars, curves in target_curves(self.selection):
            yield stars, curves.in_units_of(scale[stars])

    def _within(self, region: Region, stars: Ints) -> RegionMapper:
        stretch = region.stretch(self.selection.luminosity[stars], self.grid)
        return RegionMapper(region, stretch, self.grid, self.planets)


class SampledOrbitMapper(Mapper):
    """Several visits, or limits that vary over the sky, in reflected light: by sampling orbits."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, None]:
        layers = self._no_depth(regions)
        kind = self.selection.type_indices
        for region, layer in zip(regions, layers, strict=True):
            for star, own in self._maps(region):
                layer[kind[star]] += own
        return layers, None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        found = self._no_detections(regions)
        kind = self.selection.type_indices
        for region, counts in zip(regions, found, strict=True):
            rates = self._rates(occurrence, region)
            for star, own in self._maps(region):
                counts[star] = np.sum(own * rates[kind[star]])
        return found

    @abstractmethod
    def _maps(self, region: Region) -> Iterator[tuple[int, Floats]]:
        """Each target's index among the candidates, and its (radius, sma) map within a region."""
