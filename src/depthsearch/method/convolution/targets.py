"""The observed stars, and what each of them adds to the detections."""

from collections.abc import Mapping

import numpy as np

from depthsearch.method.depth.mappers import mapper_for
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.method.results import Selection, TargetList
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.limits import FinishedSurvey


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
    chosen = selection.is_observed
    sought = yield_region or WHOLE_GRID
    counted = list(dict.fromkeys([WHOLE_GRID, sought, *regions]))
    mapper = mapper_for(selection, planets, occurrence.grid, seed, evolution, survey)
    by_region = mapper.detections(occurrence, counted, host_masses or {})[:, chosen]
    has_rates = np.array([occurrence.covers(kind) for kind in selection.star_type[chosen]], bool)
    found = dict(zip(counted, np.where(has_rates, by_region, np.nan), strict=True))

    names = selection.star[chosen]
    visits = selection.visits
    masses = selection.mass_limits
    wavelengths = selection.star_wavelength
    yields = selection.yields and selection.yields.take(chosen)
    spectra = yields.star_spectra if yields else None
    if yields and spectra is not None and yields.star_detections is not None:
        found[sought] = np.where(has_rates, yields.star_detections, np.nan)  # as in the totals
        found[WHOLE_GRID] = np.maximum(found[WHOLE_GRID], found[sought])
    counts = [np.sum(visits.visit_star == name) if visits else int(not yields) for name in names]
    others = [", ".join(alias for alias in aliases[name] if alias != name) for name in names]
    return TargetList(
        star=names,
        other_names=np.array(others, dtype=object),
        star_type=selection.star_type[chosen],
        distance=selection.distance[chosen],
        luminosity=selection.luminosity[chosen],
        target_visits=np.array(counts, dtype=np.intp),
        integration_days=selection.integration_days[chosen],
        target_detections=found[WHOLE_GRID],
        target_yield=found[sought] if spectra is None else spectra,
        yields=yields,
        region=np.array([region.name for region in regions], dtype=object) if regions else None,
        target_region_detections=np.array([found[r] for r in regions]) if regions else None,
        star_wavelength=None if wavelengths is None else wavelengths[chosen],
        age=masses.age if masses else None,
        least_mass_limit=np.fmin.reduce(masses.mass_limit, axis=1, dtype=float) if masses else None,
    )
