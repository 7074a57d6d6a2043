"""The observed stars, and what each of them adds to the detections."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from depthsearch.kernels.units import Floats
from depthsearch.model.depth_map import DepthMapper
from depthsearch.model.evolution import Evolution
from depthsearch.model.limits import FinishedSurvey
from depthsearch.model.occurrence import Occurrence
from depthsearch.model.planets import Planets
from depthsearch.model.regions import WHOLE_GRID, Region, RegionMapper
from depthsearch.stages.curves import target_curves
from depthsearch.stages.finished.thermal import star_maps
from depthsearch.stages.results import Selection, TargetList
from depthsearch.stages.sampled import sampled_maps


def list_targets(
    selection: Selection,
    planets: Planets,
    occurrence: Occurrence,
    regions: list[Region],
    yield_region: Region | None,
    seed: int,
    aliases: Mapping[str, tuple[str, ...]],
    evolution: Evolution | None = None,
    survey: FinishedSurvey | None = None,
    host_masses: Mapping[str, float] | None = None,
) -> TargetList:
    """Each target's share of the totals, from the same orbits and quadrature as the maps."""
    chosen, visits = selection.selected, selection.visits
    counted, masses = {None, yield_region, *regions}, selection.mass_limits
    if occurrence.grid.is_mass:
        maps = star_maps(selection, planets, occurrence.grid, evolution, survey, seed)
        found = _detections_in_mass(selection, maps, occurrence, counted, host_masses or {})
    else:
        found = {
            r: detections_by_star(selection, planets, occurrence, r, seed, survey)[chosen]
            for r in counted
        }
    has_rates = np.array([occurrence.covers(kind) for kind in selection.star_type[chosen]], bool)
    found = {region: np.where(has_rates, counts, np.nan) for region, counts in found.items()}
    names, wavelengths = selection.star[chosen], selection.star_wavelength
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
        star_wavelength=None if wavelengths is None else wavelengths[chosen],
        age=masses.age if masses else None,
        least_mass_limit=np.fmin.reduce(masses.mass_limit, axis=1, dtype=float) if masses else None,
    )


def _detections_in_mass(
    selection: Selection,
    maps: Iterator[tuple[int, Floats]],
    occurrence: Occurrence,
    regions: set[Region | None],
    host_masses: Mapping[str, float],
) -> dict[Region | None, Floats]:
    grid, types = occurrence.grid, list(selection.spectral_type)
    found = {region: np.zeros(selection.star.size) for region in regions}
    if not occurrence.by_type:
        return found

    @lru_cache(maxsize=len(regions))
    def rates(region: Region | None, host_mass: float | None) -> Floats:
        own = occurrence.for_host(host_mass)
        return own.within(region, selection.luminosity).planets_per_star(types)

    for star, depth in maps:
        kind, mass = types.index(selection.star_type[star]), host_masses.get(selection.star[star])
        for region, counts in found.items():
            covered = (region or WHOLE_GRID).coverage_for(grid, selection.luminosity[star])
            counts[star] += np.sum(depth * covered * rates(region, mass)[kind])
    return found


def detections_by_star(
    selection: Selection,
    planets: Planets,
    occurrence: Occurrence,
    region: Region | None,
    seed: int = 0,
    survey: FinishedSurvey | None = None,
) -> Floats:
    """For each candidate, on the grid or in a region."""
    grid, types = occurrence.grid, list(selection.spectral_type)
    group, found = selection.type_places, np.zeros(selection.star.size)
    in_region = occurrence.within(region, selection.luminosity[selection.selected])
    rates = np.nan_to_num(in_region.planets_per_star(types))
    if selection.visits or survey:
        where = region or WHOLE_GRID
        for star, own in sampled_maps(selection, survey, planets, grid, where, seed):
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
        found *= selection.share_in_field
    return found
