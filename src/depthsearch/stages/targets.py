"""The observed stars, and what each of them adds to the detections."""

from collections.abc import Mapping

import numpy as np

from depthsearch.kernels.units import Floats
from depthsearch.model.depth_map import DepthMapper
from depthsearch.model.occurrence import Occurrence
from depthsearch.model.planets import Planets
from depthsearch.model.regions import Region, RegionMapper
from depthsearch.stages.depth import target_curves
from depthsearch.stages.results import Selection, TargetList
from depthsearch.stages.visit_depth import map_visits


def list_targets(
    selection: Selection,
    planets: Planets,
    occurrence: Occurrence,
    regions: list[Region],
    yield_region: Region | None,
    seed: int,
    aliases: Mapping[str, tuple[str, ...]],
) -> TargetList:
    """Each target's share of the totals, from the same orbits and quadrature as the maps."""
    chosen, visits = selection.selected, selection.visits
    found = {
        region: _detections(selection, planets, occurrence, region, seed)[chosen]
        for region in {None, yield_region, *regions}
    }
    names = selection.star[chosen]
    spectra = None if not visits or visits.star_spectra is None else visits.star_spectra[chosen]
    counts = [np.sum(visits.visit_star == name) if visits else 1 for name in names]
    others = [", ".join(alias for alias in aliases[name] if alias != name) for name in names]
    return TargetList(
        star=names,
        other_names=np.array(others, dtype=object),
        star_type=selection.star_type[chosen],
        distance=selection.distance[chosen],
        luminosity=selection.luminosity[chosen],
        target_visits=np.array(counts, dtype=np.intp),
        integration_days=selection.integration_days[chosen],
        target_detections=found[None],
        target_yield=found[yield_region] if spectra is None else spectra,
        star_spectra=spectra,
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        target_region_detections=np.array([found[r] for r in regions]) if regions else None,
    )


def _detections(
    selection: Selection, planets: Planets, occurrence: Occurrence, region: Region | None, seed: int
) -> Floats:
    """For each candidate, on the grid or in a region; NaN if its type has no rates."""
    grid, types = occurrence.grid, list(selection.spectral_type)
    group = np.array([types.index(kind) for kind in selection.star_type], dtype=np.intp)
    rates, found = np.nan_to_num(occurrence.planets_per_star(types)), np.zeros(group.size)
    if selection.visits:
        where = region or Region("the grid")
        for star, own in map_visits(selection, selection.visits, planets, grid, where, seed):
            found[star] = np.sum(own * rates[group[star]])
    else:
        whole, scale = DepthMapper(grid, planets), grid.axis_scale(selection.luminosity)
        for stars, curves in target_curves(selection):
            curves = curves.in_units_of(scale[stars])
            if region:
                stretch = region.stretch(selection.luminosity[stars], grid)
                part = RegionMapper(region, stretch, grid, planets)
                found[stars] += part.totals(curves, np.arange(stars.size), group[stars], rates)
            else:
                found[stars] += whole.totals(curves, group[stars], rates)
    return np.where(np.array(list(map(occurrence.covers, types)))[group], found, np.nan)
