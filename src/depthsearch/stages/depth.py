"""Map the depth of search of the selected targets (the paper's section 5)."""

from collections.abc import Iterator

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.kernels.units import Ints
from depthsearch.kernels.visibility import Curves
from depthsearch.model.depth_map import DepthMapper
from depthsearch.model.grid import Grid
from depthsearch.model.planets import Planets
from depthsearch.model.regions import Region, RegionMapper
from depthsearch.stages.results import Bins, DepthMap, Selection, join_notes
from depthsearch.stages.visit_depth import map_visits


def map_depth(
    selection: Selection,
    planets: Planets,
    grid: Grid,
    regions: list[Region],
    seed: int = 0,
    yield_region: Region | None = None,
) -> DepthMap:
    types = list(selection.spectral_type)
    group = np.array([types.index(kind) for kind in selection.star_type], dtype=np.intp)
    scale = grid.axis_scale(selection.luminosity)
    if np.isnan(scale[selection.selected]).any():
        raise InputError("sma_scaling: some targets have no luminosity. Select them with it too.")
    mapped = [*regions, yield_region] if yield_region and yield_region not in regions else regions
    layers = np.zeros((1 + len(mapped), len(types), *grid.shape))
    depth, region_depth = layers[0], layers[1:]
    if selection.visits:
        for region, layer in zip([Region("the grid"), *mapped], layers, strict=True):
            for star, own in map_visits(selection, selection.visits, planets, grid, region, seed):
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
    return DepthMap(
        totals=selection.totals,
        bins=Bins.of(grid),
        spectral_type=selection.spectral_type,
        targets=np.bincount(group[selection.selected], minlength=len(types)),
        depth=depth,
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        region_depth=region_depth[: len(regions)] if regions else None,
        yield_depth=region_depth[mapped.index(yield_region)] if yield_region else None,
        notes=join_notes(*_region_notes(mapped, grid, selection)),
    )


def target_curves(selection: Selection) -> Iterator[tuple[Ints, Curves]]:
    """The targets' places among the candidates and their limits, in sets that share separations."""
    targets, own = np.flatnonzero(selection.selected), selection.star_separation
    distance, limit = selection.distance, selection.limit.astype(float)
    sets = [(targets, selection.separation)] if targets.size else []
    if own is not None and np.isfinite(own).any():
        sets = [(star, own[star[0]]) for star in targets[:, None]]
    for stars, separation in sets:
        assert separation is not None
        known = np.flatnonzero(np.isfinite(limit[stars[0]]))
        # A planet lies in at most one of the pieces between gaps, so their depths add.
        for rows in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            if rows.size > 1:
                yield stars, Curves(distance[stars], separation[rows], limit[np.ix_(stars, rows)])


def _region_notes(regions: list[Region], grid: Grid, selection: Selection) -> Iterator[str]:
    luminosity = selection.luminosity[selection.selected]
    unknown = selection.star[selection.selected][np.isnan(luminosity)]
    if unknown.size and any(region.scaled for region in regions):
        yield f"Targets without a luminosity add nothing to regions that scale: {abridge(unknown)}."
    if cut := [r.name for r in regions if r.overhangs(grid, r.stretch(luminosity, grid))]:
        yield f"The grid holds only a part of {abridge(cut)}; widen radius_earth or sma_au."
