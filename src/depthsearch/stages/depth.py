"""Map the depth of search of the selected targets (the paper's section 5)."""

import math
from collections.abc import Iterator

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.kernels.units import Floats, Ints
from depthsearch.model.depth_map import DepthMapper
from depthsearch.model.evolution import Evolution
from depthsearch.model.grid import Grid
from depthsearch.model.limits import FinishedSurvey
from depthsearch.model.planets import Planets
from depthsearch.model.regions import WHOLE_GRID, Region, RegionMapper
from depthsearch.stages.curves import target_curves
from depthsearch.stages.finished import thermal
from depthsearch.stages.results import Bins, DepthMap, Hosts, Selection, StarMaps, join_notes
from depthsearch.stages.sampled import sampled_maps

MAX_STAR_MAP_CELLS = 30_000_000


def map_depth(
    selection: Selection,
    planets: Planets,
    grid: Grid,
    regions: list[Region],
    seed: int = 0,
    yield_region: Region | None = None,
    evolution: Evolution | None = None,
    survey: FinishedSurvey | None = None,
) -> DepthMap:
    """``survey`` is needed if the selection's curves only summarise its limits."""
    if selection.star.size and grid.is_mass != bool(selection.mass_limits):
        raise InputError("light: these targets were selected for the other kind of light")
    types, group = list(selection.spectral_type), selection.type_places
    scale = grid.axis_scale(selection.luminosity)
    if np.isnan(scale[selection.selected]).any():
        raise InputError("sma_scaling: some targets have no luminosity. Select them with it too.")
    mapped = list(regions)
    if yield_region and yield_region not in regions:
        mapped.append(yield_region)
    layers = np.zeros((1 + len(mapped), len(types), *grid.shape))
    depth, region_depth = layers[0], layers[1:]
    star_maps, notes = None, list(_region_notes(mapped, grid, selection))
    if grid.is_mass:
        maps = thermal.star_maps(selection, planets, grid, evolution, survey, seed)
        star_maps = _add_mass_maps(layers, maps, selection, group, grid, [WHOLE_GRID, *mapped])
        if evolution and (known := selection.mass_limits):
            for model in survey.models if survey else [evolution]:
                notes += model.shortfalls(grid.size, known.age_min, known.age_max)
        if not star_maps:
            notes.append("There are too many stars and bins to keep each one's map.")
    elif selection.visits or survey:
        for region, layer in zip([WHOLE_GRID, *mapped], layers, strict=True):
            for star, own in sampled_maps(selection, survey, planets, grid, region, seed):
                layer[group[star]] += own
    else:
        mapper = DepthMapper(grid, planets)
        for stars, curves in target_curves(selection):
            curves = curves.in_units_of(scale[stars])
            depth += mapper.maps(curves, group[stars], len(types))
            for region, layer in zip(mapped, region_depth, strict=True):
                stretch = region.stretch(selection.luminosity[stars], grid)
                layer += RegionMapper(region, stretch, grid, planets).maps(
                    curves, group[stars], len(types)
                )
        layers *= selection.share_in_field
    hosts = None
    if any(region.moves_on(grid) for region in mapped):
        hosts = Hosts(np.where(selection.selected, selection.luminosity, np.nan), selection.star)
    return DepthMap(
        totals=selection.totals,
        bins=Bins.of(grid),
        spectral_type=selection.spectral_type,
        targets=np.bincount(group[selection.selected], minlength=len(types)),
        depth=depth,
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        region_depth=region_depth[: len(regions)] if regions else None,
        yield_depth=region_depth[mapped.index(yield_region)] if yield_region else None,
        star_maps=star_maps,
        hosts=hosts,
        notes=join_notes(*notes),
    )


def _add_mass_maps(
    layers: Floats,
    maps: Iterator[tuple[int, Floats]],
    selection: Selection,
    group: Ints,
    grid: Grid,
    regions: list[Region],
) -> StarMaps | None:
    """Add up the stars' maps in each region, and keep each star's own if there is room."""
    is_kept = selection.star.size * math.prod(grid.shape) <= MAX_STAR_MAP_CELLS
    each = np.zeros((selection.star.size if is_kept else 0, *grid.shape), dtype=np.float32)
    for star, own in maps:
        if is_kept:
            each[star] += own
        for region, layer in zip(regions, layers, strict=True):
            layer[group[star]] += own * region.coverage_for(grid, selection.luminosity[star])
    return StarMaps(each, selection.star) if is_kept else None


def _region_notes(regions: list[Region], grid: Grid, selection: Selection) -> Iterator[str]:
    luminosity = selection.luminosity[selection.selected]
    unknown = selection.star[selection.selected][np.isnan(luminosity)]
    if unknown.size and any(region.scaled for region in regions):
        yield f"Targets without a luminosity add nothing to regions that scale: {abridge(unknown)}."
    if cut := [r.name for r in regions if r.overhangs(grid, r.stretch(luminosity, grid))]:
        size = "mass_jupiter" if grid.is_mass else "radius_earth"
        yield f"The grid holds only a part of {abridge(cut)}; widen {size} or sma_au."
