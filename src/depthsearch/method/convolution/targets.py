"""The list of observed stars, with what each adds to the expected detections."""

from collections.abc import Mapping

import numpy as np

from depthsearch.method.depth.mappers import Mapper
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.method.results import TargetList


def list_targets(
    mapper: Mapper,
    occurrence: Occurrence,
    regions: list[Region],
    yield_region: Region | None,
    aliases: Mapping[str, tuple[str, ...]],
    host_masses: Mapping[str, float] | None = None,
) -> TargetList:
    """Return the observed stars with their expected detections, on the grid and in each region.

    ``mapper`` is the one that made the maps, so the stars add up to the same totals. ``aliases``
    gives all of a star's names by its main name, and ``host_masses`` its mass in Suns, which only
    rates in mass ratio need. A star whose type has no occurrence rates gets NaN.
    """
    selection = mapper.selection
    is_observed = selection.is_observed
    goal_region = yield_region or WHOLE_GRID
    all_regions = list(dict.fromkeys([WHOLE_GRID, goal_region, *regions]))
    by_region = mapper.detections(occurrence, all_regions, host_masses or {})[:, is_observed]
    has_rates = np.array(
        [occurrence.covers(star_type) for star_type in selection.star_type[is_observed]], bool
    )
    detections = dict(zip(all_regions, np.where(has_rates, by_region, np.nan), strict=True))

    names = selection.star[is_observed]
    wavelengths = selection.star_wavelength
    # As in the totals, a mission with spectra counts detections from the sample that gave its
    # spectra.
    if (sampled_detections := selection.own_detections) is not None:
        detections[goal_region] = np.where(has_rates, sampled_detections[is_observed], np.nan)
        detections[WHOLE_GRID] = np.maximum(detections[WHOLE_GRID], detections[goal_region])
    other_names = [", ".join(alias for alias in aliases[name] if alias != name) for name in names]
    targets = TargetList(
        star=names,
        other_names=np.array(other_names, dtype=object),
        star_type=selection.star_type[is_observed],
        distance=selection.distance[is_observed],
        luminosity=selection.luminosity[is_observed],
        target_visits=np.ones(names.size, dtype=np.intp),
        integration_days=selection.integration_days[is_observed],
        target_detections=detections[WHOLE_GRID],
        target_yield=detections[goal_region],
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        target_region_detections=np.array([detections[region] for region in regions])
        if regions
        else None,
        star_wavelength=None if wavelengths is None else wavelengths[is_observed],
    )
    return selection.completed(targets)
