"""Map the depth of search of the selected targets (the paper's section 5)."""

from collections.abc import Iterator

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.method.depth.mappers import Mapper
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.method.results import Bins, DepthMap, Hosts, Selection
from depthsearch.notes import join_notes


def map_depth(
    mapper: Mapper, regions: list[Region], yield_region: Region | None = None
) -> DepthMap:
    """The depth of search of the mapper's targets: on the whole grid, and within each region."""
    selection = mapper.selection
    grid = mapper.grid
    if selection.star.size and grid.is_mass != selection.is_in_mass:
        raise InputError("light: these targets were selected for the other kind of light")
    scale = grid.axis_scale(selection.luminosity)
    if np.isnan(scale[selection.selected]).any():
        raise InputError("sma_scaling: some targets have no luminosity. Select them with it too.")
    mapped = list(regions)
    if yield_region and yield_region not in regions:
        mapped.append(yield_region)
    layers, star_maps = mapper.depth([WHOLE_GRID, *mapped])
    depth, region_depth = layers[0], layers[1:]

    notes = [*_region_notes(mapped, grid, selection), *mapper.notes()]
    kinds = selection.type_indices[selection.selected]
    hosts = None
    if any(region.moves_on(grid) for region in mapped):
        hosts = Hosts(np.where(selection.selected, selection.luminosity, np.nan), selection.star)
    return DepthMap(
        totals=selection.totals,
        bins=Bins.of(grid),
        spectral_type=selection.spectral_type,
        targets=np.bincount(kinds, minlength=selection.spectral_type.size),
        depth=depth,
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        region_depth=region_depth[: len(regions)] if regions else None,
        yield_depth=region_depth[mapped.index(yield_region)] if yield_region else None,
        star_maps=star_maps,
        hosts=hosts,
        notes=join_notes(*notes),
    )


def _region_notes(regions: list[Region], grid: Grid, selection: Selection) -> Iterator[str]:
    luminosity = selection.luminosity[selection.selected]
    unknown = selection.star[selection.selected][np.isnan(luminosity)]
    if unknown.size and any(region.scaled for region in regions):
        yield f"Targets without a luminosity add nothing to regions that scale: {abridge(unknown)}."
    if cut := [r.name for r in regions if r.overhangs(grid, r.stretch(luminosity, grid))]:
        size = "mass_jupiter" if grid.is_mass else "radius_earth"
        yield f"The grid holds only a part of {abridge(cut)}; widen {size} or sma_au."
