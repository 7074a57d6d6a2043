"""Map the depth of search of all the targets of a selection (the paper's section 5).

Start with `map_depth`. Each kind of study gives it a `Mapper`, and the paper's is `CurveMapper`.
The maps, the target list and the spread of albedo all use the same mapper, so their totals agree.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.method.depth.depth_map import DepthMapper
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import WHOLE_GRID, Region, RegionMapper
from depthsearch.method.results import Bins, DepthMap, Hosts, Selection, StarMaps
from depthsearch.notes import Note, join_notes, remark
from depthsearch.numerics.units import Floats, Ints, Singles


@dataclass(frozen=True)
class Mapper(ABC):
    """Computes the depth of search of a selection's targets, and each target's detections."""

    selection: Selection
    """The candidate stars, which of them are targets, and the limits that they reach."""
    planets: Planets
    """The planets' albedo, phase function and eccentricity."""
    grid: Grid
    """The bins of planet size and semi-major axis."""

    @abstractmethod
    def depth(self, regions: Sequence[Region]) -> tuple[Floats, StarMaps | None]:
        """Return the depth of search summed over targets, with axes (region, type, size, sma).

        The second result holds each star's own map, or is None if the mapper does not keep those.
        """

    @abstractmethod
    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        """Return each star's expected detections, with axes (region, candidate).

        ``host_masses`` gives masses in Suns by star name, for occurrence rates in mass ratio.
        """

    def notes(self) -> Iterator[Note]:
        """Yield what the user should know about this mapper's maps."""
        yield from ()

    def _no_depth(self, regions: Sequence[Region]) -> Floats:
        """Return zeros in the shape of the result of `depth`."""
        return np.zeros((len(regions), self.selection.spectral_type.size, *self.grid.shape))

    def _no_detections(self, regions: Sequence[Region]) -> Floats:
        """Return zeros in the shape of the result of `detections`."""
        return np.zeros((len(regions), self.selection.star.size))

    def _rates(self, occurrence: Occurrence, region: Region) -> Floats:
        """Return a region's planets per star as (type, size, sma); 0 for a type without rates."""
        selection = self.selection
        in_region = occurrence.within(region, selection.luminosity[selection.selected])
        return np.nan_to_num(in_region.planets_per_star(list(selection.spectral_type)))


def map_depth(
    mapper: Mapper, regions: list[Region], yield_region: Region | None = None
) -> DepthMap:
    """Map the depth of search of a mapper's targets, on the whole grid and within each region.

    ``regions`` are those to report, and ``yield_region`` is the one in which the yield is counted.
    Raises an `InputError` if the targets were selected with settings that do not suit the grid.
    """
    selection = mapper.selection
    grid = mapper.grid
    if selection.star.size and grid.is_mass != selection.is_in_mass:
        raise InputError("light: these targets were selected for the other kind of light")
    scale = grid.axis_scale(selection.luminosity)
    if np.isnan(scale[selection.selected]).any():
        raise InputError(
            "sma_scaling: some targets have no luminosity. Select the targets with the same "
            "`sma_scaling`."
        )
    all_regions = list(regions)
    if yield_region and yield_region not in regions:
        all_regions.append(yield_region)
    layers, star_maps = mapper.depth([WHOLE_GRID, *all_regions])
    depth, region_depth = layers[0], layers[1:]

    notes = [*_region_notes(all_regions, grid, selection), *mapper.notes()]
    type_indices = selection.type_indices[selection.selected]
    hosts = None
    if any(region.moves_on(grid) for region in all_regions):
        hosts = Hosts(np.where(selection.selected, selection.luminosity, np.nan), selection.star)
    return DepthMap(
        totals=selection.totals,
        bins=Bins.of(grid),
        spectral_type=selection.spectral_type,
        targets=np.bincount(type_indices, minlength=selection.spectral_type.size),
        depth=depth,
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        region_depth=region_depth[: len(regions)] if regions else None,
        yield_depth=region_depth[all_regions.index(yield_region)] if yield_region else None,
        star_maps=star_maps,
        hosts=hosts,
        notes=join_notes(*notes),
    )


def _region_notes(regions: list[Region], grid: Grid, selection: Selection) -> Iterator[Note]:
    """Yield notes on regions that some targets cannot add to, or that reach beyond the grid."""
    luminosity = selection.luminosity[selection.selected]
    unknown = selection.star[selection.selected][np.isnan(luminosity)]
    if unknown.size and any(region.scaled for region in regions):
        yield remark(
            "targets_without_luminosity",
            f"Targets without a luminosity add nothing to regions that scale: {abridge(unknown)}.",
        )
    overhanging = [
        region.name
        for region in regions
        if region.overhangs(grid, region.stretch(luminosity, grid))
    ]
    if overhanging:
        size_key = "mass_jupiter" if grid.is_mass else "radius_earth"
        yield remark(
            "region_beyond_grid",
            f"The grid holds only a part of {abridge(overhanging)}; widen {size_key} or sma_au.",
        )


class CurveMapper(Mapper):
    """Maps one visit to each star in reflected light, by quadrature over its curve of limits."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, None]:
        """Return the depth of search as (region, type, size, sma), and no maps of single stars."""
        layers = self._no_depth(regions)
        type_count = self.selection.spectral_type.size
        type_index = self.selection.type_indices
        grid_mapper = DepthMapper(self.grid, self.planets)
        for stars, curves in self._curves():
            for region, layer in zip(regions, layers, strict=True):
                mapper = grid_mapper if region is WHOLE_GRID else self._within(region, stars)
                layer += mapper.maps(curves, type_index[stars], type_count)
        return layers * self.selection.fraction_in_field, None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        """Return each star's expected detections, with axes (region, candidate)."""
        detections = self._no_detections(regions)
        type_index = self.selection.type_indices
        grid_mapper = DepthMapper(self.grid, self.planets)
        for region, counts in zip(regions, detections, strict=True):
            rates = self._rates(occurrence, region)
            for stars, curves in self._curves():
                if region is WHOLE_GRID:
                    counts[stars] += grid_mapper.totals(curves, type_index[stars], rates)
                else:
                    mapper = self._within(region, stars)
                    rows = np.arange(stars.size)
                    counts[stars] += mapper.totals(curves, rows, type_index[stars], rates)
        return detections * self.selection.fraction_in_field

    def _curves(self) -> Iterator[tuple[Ints, Curves]]:
        """Yield groups of targets' indices with their limits, in the units of the grid's axis."""
        scale = self.grid.axis_scale(self.selection.luminosity)
        for stars, curves in target_curves(self.selection):
            yield stars, curves.in_units_of(scale[stars])

    def _within(self, region: Region, stars: Ints) -> RegionMapper:
        """Return the mapper of a region for the candidates whose indices are ``stars``."""
        stretch = region.stretch(self.selection.luminosity[stars], self.grid)
        return RegionMapper(region, stretch, self.grid, self.planets)


class SampledOrbitMapper(Mapper):
    """Maps reflected light by sampling each star's orbits, for limits that vary around a star."""

    def depth(self, regions: Sequence[Region]) -> tuple[Floats, None]:
        """Return the depth of search as (region, type, size, sma), and no maps of single stars."""
        layers = self._no_depth(regions)
        type_index = self.selection.type_indices
        for region, layer in zip(regions, layers, strict=True):
            for star, star_map in self._maps(region):
                layer[type_index[star]] += star_map
        return layers, None

    def detections(
        self, occurrence: Occurrence, regions: Sequence[Region], host_masses: Mapping[str, float]
    ) -> Floats:
        """Return each star's expected detections, with axes (region, candidate)."""
        detections = self._no_detections(regions)
        type_index = self.selection.type_indices
        for region, counts in zip(regions, detections, strict=True):
            rates = self._rates(occurrence, region)
            for star, star_map in self._maps(region):
                counts[star] = np.sum(star_map * rates[type_index[star]])
        return detections

    @abstractmethod
    def _maps(self, region: Region) -> Iterator[tuple[int, Floats]]:
        """Yield each target's index among the candidates, and its (radius, sma) map in a region."""


def target_curves(
    selection: Selection, limits: Singles | None = None
) -> Iterator[tuple[Ints, Curves]]:
    """Yield groups of targets that share their separations, with the detection limits of each.

    A group is an array of indices among the candidates. ``limits`` has axes (candidate,
    separation), and is by default the selection's flux ratios. A curve with gaps is yielded once
    for each piece.
    """
    distance = selection.distance
    limit = (selection.limit if limits is None else limits).astype(float)
    for stars in _targets_by_separations(selection, limit):
        separation = selection.separations_of(stars[0])
        finite_rows = np.flatnonzero(np.isfinite(limit[stars[0]]))
        # A planet lies in at most one of the pieces between gaps, so their depths add.
        for rows in np.split(finite_rows, np.flatnonzero(np.diff(finite_rows) > 1) + 1):
            if rows.size > 1:
                yield stars, Curves(distance[stars], separation[rows], limit[np.ix_(stars, rows)])


def _targets_by_separations(selection: Selection, limit: Floats) -> list[Ints]:
    """Group the targets' indices so that each group's limits have the same angles and gaps."""
    targets, star_separations = np.flatnonzero(selection.selected), selection.star_separation
    if star_separations is None or not np.isfinite(star_separations).any():
        return [targets] if targets.size else []
    groups: dict[bytes, list[int]] = {}
    for star in targets.tolist():
        groups.setdefault(
            star_separations[star].tobytes() + np.isfinite(limit[star]).tobytes(), []
        ).append(star)
    return [np.array(stars) for stars in groups.values()]
