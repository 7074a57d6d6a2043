"""The observed stars, and what each of them adds to the detections."""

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
    """Each target's share of the totals, from the same orbits and quadrature as the maps."""
    selection = mapper.selection
    chosen = selection.is_observed
    sought = yield_region or WHOLE_GRID
    counted = list(dict.fromkeys([WHOLE_GRID, sought, *regions]))
    by_region = mapper.detections(occurrence, counted, host_masses or {})[:, chosen]
    has_rates = np.array([occurrence.covers(kind) for kind in selection.star_type[chosen]], bool)
    found = dict(zip(counted, np.where(has_rates, by_region, np.nan), strict=True))

    names = selection.star[chosen]
    wavelengths = selection.star_wavelength
    if (own := selection.own_detections) is not None:
        found[sought] = np.where(has_rates, own[chosen], np.nan)  # as in the totals
        found[WHOLE_GRID] = np.maximum(found[WHOLE_GRID], found[sought])
    others = [", ".join(alias for alias in aliases[name] if alias != name) for name in names]
    targets = TargetList(
        star=names,
        other_names=np.array(others, dtype=object),
        star_type=selection.star_type[chosen],
        distance=selection.distance[chosen],
        luminosity=selection.luminosity[chosen],
        target_visits=np.ones(names.size, dtype=np.intp),
        integration_days=selection.integration_days[chosen],
        target_detections=found[WHOLE_GRID],
        target_yield=found[sought],
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        target_region_detections=np.array([found[r] for r in regions]) if regions else None,
        star_wavelength=None if wavelengths is None else wavelengths[chosen],
    )
    return selection.completed(targets)
