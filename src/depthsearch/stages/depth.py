"""Map the depth of search of the selected targets (the paper's section 5)."""

from collections.abc import Iterator

import numpy as np

from depthsearch.config.scenario import Scenario
from depthsearch.errors import abridge
from depthsearch.kernels.units import Ints
from depthsearch.kernels.visibility import Curves
from depthsearch.model.depth_map import DepthMapper
from depthsearch.model.grid import Grid
from depthsearch.model.regions import Region, RegionMapper, list_regions
from depthsearch.store.variables import Record, grid_record, join_notes


def compute_depth(selection: Record, scenario: Scenario) -> Record:
    grid, planets, detection = Grid.of(scenario.grid), scenario.planets, scenario.survey.detection
    types = list(selection["spectral_type"])
    group = np.array([types.index(kind) for kind in selection["star_type"]], dtype=np.intp)
    targets = np.flatnonzero(selection["selected"])
    regions = list_regions(planets.regions)
    mapper = DepthMapper(grid, planets, detection)
    depth = np.zeros((len(types), *grid.shape))
    region_depth = np.zeros((len(regions), *depth.shape))
    for stars, curves in target_curves(selection):
        depth += mapper.maps(curves, group[stars], len(types))
        for region, total in zip(regions, region_depth, strict=True):
            stretch = region.stretch(selection["luminosity"][stars])
            within = RegionMapper(region, stretch, grid, planets, detection)
            total += within.maps(curves, group[stars], len(types))
    record = grid_record(grid) | {
        "spectral_type": types,
        "depth": depth,
        "targets": np.bincount(group[targets], minlength=len(types)),
        "candidates": selection["candidates"],
        "total_targets": targets.size,
        "days_used": selection["days_used"],
        "optimality_gap": selection["optimality_gap"],
        "notes": join_notes(selection["notes"], *_region_notes(regions, grid, selection, targets)),
    }
    if regions:
        record |= {"region": [region.name for region in regions], "region_depth": region_depth}
    return record


def target_curves(selection: Record) -> Iterator[tuple[Ints, Curves]]:
    """The targets' rows and limits, in sets that share their separations."""
    targets = np.flatnonzero(selection["selected"])
    distance, limit = selection["distance"], selection["limit"]
    own = selection.get("star_separation")
    if own is not None and np.isfinite(own).any():
        for star in targets[:, None]:
            rows = np.isfinite(own[star[0]])
            yield (
                star,
                Curves(distance[star], own[star[0], rows], limit[star][:, rows].astype(float)),
            )
    elif targets.size:
        yield (
            targets,
            Curves(distance[targets], selection["separation"], limit[targets].astype(float)),
        )


def _region_notes(
    regions: list[Region], grid: Grid, selection: Record, targets: Ints
) -> Iterator[str]:
    luminosity = selection["luminosity"][targets]
    unknown = selection["star"][targets][np.isnan(luminosity)]
    if unknown.size and any(region.scaled for region in regions):
        yield f"Targets without a luminosity add nothing to regions that scale: {abridge(unknown)}."
    if cut := [r.name for r in regions if r.overhangs(grid, r.stretch(luminosity))]:
        yield f"The grid holds only a part of {abridge(cut)}; widen radius_earth or sma_au."
