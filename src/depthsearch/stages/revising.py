"""Bring an earlier result up to date, after its user has cut it or has changed a key."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.kernels.units import Floats
from depthsearch.model.grid import Grid
from depthsearch.model.regions import Region
from depthsearch.model.survey import Plan, Survey
from depthsearch.stages.mission.planets import Mission
from depthsearch.stages.mission.scoring import score_plan
from depthsearch.stages.results import DepthMap, Selection, Totals, Visits
from depthsearch.stages.selection import candidates_of


def recounted(selection: Selection, survey: Survey) -> Selection:
    """With the totals of the targets that it now has. Those of the whole list become NaN."""
    chosen = selection.selected
    totals = replace(selection.totals, candidates=chosen.size, total_targets=int(chosen.sum()))
    visits = selection.visits and _to_targets(selection.visits, selection)
    if not visits:
        days = math.fsum(survey.cost(selection.integration_days[chosen]))
    else:
        days = math.fsum(survey.cost(visits.visit_integration_days))
        totals = replace(totals, total_visits=visits.visit.size)
        if visits.star_spectra is not None and visits.star_spectrum_days is not None:
            on_spectra = math.fsum(visits.star_spectrum_days[chosen])
            spectra = math.fsum(visits.star_spectra[chosen])
            totals = replace(totals, total_spectra=spectra, spectrum_days=on_spectra)
            days += on_spectra

    before = selection.totals
    has_same_time = np.isclose(days, before.days_used, rtol=1e-9) or math.isnan(before.days_used)
    if totals.total_targets == before.total_targets and has_same_time:
        return replace(selection, totals=replace(before, candidates=chosen.size))
    totals = replace(
        totals,
        days_used=np.nan if math.isnan(before.days_used) else days,
        optimality_gap=np.nan,
        sampling_error=None if before.sampling_error is None else np.nan,
    )
    return replace(selection, totals=totals, visits=visits)


def _to_targets(visits: Visits, selection: Selection) -> Visits:
    """The visits to the stars that are still selected. Each must have all of its own."""
    for star in np.flatnonzero(selection.selected):
        days = visits.visit_integration_days[visits.visit_star == selection.star[star]]
        if not (days.size and np.isclose(days.sum(), selection.integration_days[star])):
            raise InputError(
                f"{selection.star[star]} is selected, but its visits do not add up to its "
                "integration_days. Only whole stars can be cut; give other visits as a `plan`."
            )
    kept = np.isin(visits.visit_star, selection.star[selection.selected])
    return replace(
        visits,
        visit=np.arange(kept.sum()),
        visit_star=visits.visit_star[kept],
        visit_day=visits.visit_day[kept],
        visit_integration_days=visits.visit_integration_days[kept],
        visit_limit=visits.visit_limit[kept],
    )


def recounted_map(mapped: DepthMap) -> DepthMap:
    """For a map that was cut to some spectral types, whose time and spectra it cannot tell."""
    targets = int(mapped.targets.sum())
    if targets == mapped.totals.total_targets:
        return mapped
    totals = replace(unscored(mapped.totals), total_targets=targets, days_used=np.nan)
    return replace(mapped, totals=replace(totals, total_visits=None))


def rescored(selection: Selection, mission: Mission) -> Totals:
    """What the same visits find among other planets."""
    visits = selection.visits
    assert visits
    if lost := set(selection.star).difference(mission.stars.name):
        raise InputError(f"these stars no longer pass the filters: {abridge(sorted(lost))}")
    places = {name: place for place, name in enumerate(selection.star)}
    stars = np.array([places[name] for name in visits.visit_star], dtype=np.intp)
    plan = Plan.of(stars, visits.visit_day, visits.visit_integration_days)
    score = score_plan(replace(mission, stars=candidates_of(selection, mission.stars)), plan)

    totals = replace(selection.totals, optimality_gap=np.nan, sampling_error=score.sampling_error)
    if totals.total_spectra is None:
        return totals
    on_spectra = math.fsum(score.spectrum_days)
    return replace(
        totals,
        total_spectra=math.fsum(score.spectra),
        spectrum_days=on_spectra,
        days_used=math.fsum(mission.survey.cost(plan.integration_days)) + on_spectra,
    )


def unscored(totals: Totals) -> Totals:
    """With NaN for all that depends on the planets."""
    totals = replace(totals, optimality_gap=np.nan)
    if totals.sampling_error is not None:
        totals = replace(totals, sampling_error=np.nan)
    if totals.total_spectra is not None:
        totals = replace(totals, total_spectra=np.nan, spectrum_days=np.nan, days_used=np.nan)
    return totals


def depths_in_regions(
    mapped: DepthMap, regions: Sequence[Region], yield_region: Region | None
) -> dict[Region, Floats]:
    """What a map holds, for the regions that it was made with."""
    known = {}
    if mapped.region is not None and mapped.region_depth is not None:
        by_name = dict(zip(mapped.region, mapped.region_depth, strict=True))
        known = {region: by_name[region.name] for region in regions if region.name in by_name}
    if yield_region and mapped.yield_depth is not None:
        known[yield_region] = mapped.yield_depth
    return known


def depth_in(region: Region, known: dict[Region, Floats], mapped: DepthMap, grid: Grid) -> Floats:
    """The depth within a region, or NaN if that needs the stars' own limits."""
    for other, depth in known.items():
        if region == replace(other, name=region.name, detected=region.detected):
            return depth
    if grid.is_mass and not region.moves_on(grid):
        return mapped.depth * region.coverage_for(grid, luminosity=1.0)
    return np.full_like(mapped.depth, np.nan)
