"""Bring an earlier result up to date, after its user has cut it or has changed a key."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.regions import Region
from depthsearch.method.results import DepthMap, Selection, Totals
from depthsearch.method.selection.selection import candidates_of
from depthsearch.method.selection.survey import Survey
from depthsearch.missions.accounts import TOTAL_OF, with_yields
from depthsearch.missions.planets import Mission
from depthsearch.missions.results import (
    MissionSelection,
    MissionTotals,
    StarYields,
    Visits,
    as_mission_totals,
)
from depthsearch.missions.selection import plan_of, scored, with_score
from depthsearch.numerics.units import Floats


def recounted(selection: Selection, survey: Survey) -> Selection:
    """With the totals of the targets that it now has. Those of the whole list become NaN."""
    chosen = selection.selected
    totals = replace(selection.totals, candidates=chosen.size, total_targets=int(chosen.sum()))
    cut = replace(selection, totals=totals)
    if isinstance(cut, MissionSelection) and cut.visits:
        cut = replace(cut, visits=_to_targets(cut.visits, selection))
    if isinstance(cut, MissionSelection) and cut.yields:
        cut = with_yields(cut, _with_image_days(cut, survey))
    else:
        days = math.fsum(survey.cost(selection.integration_days[chosen]))
        cut = replace(cut, totals=replace(totals, days_used=days))

    before = selection.totals
    days = cut.totals.days_used
    has_same_time = np.isclose(days, before.days_used, rtol=1e-9) or math.isnan(before.days_used)
    if totals.total_targets == before.total_targets and has_same_time:
        return replace(selection, totals=replace(before, candidates=chosen.size))
    totals = replace(
        as_mission_totals(cut.totals),
        days_used=np.nan if math.isnan(before.days_used) else days,
        optimality_gap=np.nan,
        sampling_error=None if as_mission_totals(before).sampling_error is None else np.nan,
        rate_exponent=None,
        rate_curvature=None,
    )
    return replace(cut, totals=totals)


def _with_image_days(selection: MissionSelection, survey: Survey) -> StarYields:
    """A dataset of release 1.1 lacks them."""
    yields = selection.yields
    assert yields
    if yields.star_image_days is not None:
        return yields
    plan = plan_of(selection)
    days = np.bincount(plan.star, survey.cost(plan.integration_days), selection.star.size)
    images = selection.integration_days
    return replace(yields, star_image_days=images, star_image_overhead_days=days - images)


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
    totals = replace(totals, image_days=None, image_overhead_days=None)
    return replace(mapped, totals=replace(totals, total_visits=None, filler_visits=None))


def rescored(selection: MissionSelection, mission: Mission) -> Totals:
    """What the same visits find among other planets."""
    if lost := set(selection.star).difference(mission.stars.name):
        raise InputError(f"these stars no longer pass the filters: {abridge(sorted(lost))}")
    mission = replace(mission, stars=candidates_of(selection, mission.stars))
    totals = with_score(selection, scored(mission, plan_of(selection))).totals
    return replace(totals, optimality_gap=np.nan)


def unscored(totals: Totals) -> MissionTotals:
    """With NaN for all that depends on the planets."""
    totals = as_mission_totals(totals)
    names = {"sampling_error", *TOTAL_OF.values()}
    if not totals.known_beforehand:
        names -= {"image_days", "image_overhead_days"}
    if not totals.follow_up_days:
        names.remove("follow_up_days")
    if totals.total_spectra is not None or totals.follow_up_days:
        names.add("days_used")
    lost: dict[str, Any] = {name: np.nan for name in names if getattr(totals, name) is not None}
    if steps := totals.steps:
        unknown = np.full(steps.step_days.size, np.nan)
        lost["steps"] = replace(steps, step_spectra=unknown, step_days=unknown)
    return replace(totals, optimality_gap=np.nan, rate_exponent=None, rate_curvature=None, **lost)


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
