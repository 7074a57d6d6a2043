"""Bring an earlier result up to date, after a user has removed targets or changed a key."""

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
from depthsearch.missions.planets import Mission
from depthsearch.missions.results import (
    MissionSelection,
    MissionTotals,
    StarYields,
    Visits,
    as_mission_totals,
)
from depthsearch.missions.selection import TOTAL_OF, plan_of, scored, with_score, with_yields
from depthsearch.numerics.units import Floats


def recounted(selection: Selection, survey: Survey) -> Selection:
    """Return a selection with totals for the targets that it now has, which a user may have edited.

    Totals that hold only for the original list, such as the optimality gap, become NaN after an
    edit. ``survey`` gives the overheads.
    """
    chosen = selection.selected
    totals = replace(selection.totals, candidates=chosen.size, total_targets=int(chosen.sum()))
    revised = replace(selection, totals=totals)
    if isinstance(revised, MissionSelection) and revised.visits:
        revised = replace(revised, visits=_visits_to_targets(revised.visits, selection))
    if isinstance(revised, MissionSelection) and revised.yields:
        revised = with_yields(revised, _with_image_days(revised, survey))
    else:
        days = math.fsum(survey.cost(selection.integration_days[chosen]))
        revised = replace(revised, totals=replace(totals, days_used=days))

    # An unedited selection keeps its stored totals. An edited one loses those of the whole list.
    before = selection.totals
    days = revised.totals.days_used
    has_same_time = np.isclose(days, before.days_used, rtol=1e-9) or math.isnan(before.days_used)
    if totals.total_targets == before.total_targets and has_same_time:
        return replace(selection, totals=replace(before, candidates=chosen.size))
    totals = replace(
        as_mission_totals(revised.totals),
        days_used=np.nan if math.isnan(before.days_used) else days,
        optimality_gap=np.nan,
        sampling_error=None if as_mission_totals(before).sampling_error is None else np.nan,
        rate_exponent=None,
        rate_curvature=None,
    )
    return replace(revised, totals=totals)


def _with_image_days(selection: MissionSelection, survey: Survey) -> StarYields:
    """Return a selection's yields, with each star's days of imaging filled in if missing.

    Release 1.1 did not store those days.
    """
    yields = selection.yields
    assert yields
    if yields.star_image_days is not None:
        return yields
    plan = plan_of(selection)
    cost_days = np.bincount(plan.star, survey.cost(plan.integration_days), selection.star.size)
    image_days = selection.integration_days
    return replace(
        yields, star_image_days=image_days, star_image_overhead_days=cost_days - image_days
    )


def _visits_to_targets(visits: Visits, selection: Selection) -> Visits:
    """Return the visits to the stars that are still selected.

    Raises an `InputError` if a selected star has lost some of its visits.
    """
    for star in np.flatnonzero(selection.selected):
        days = visits.visit_integration_days[visits.visit_star == selection.star[star]]
        if not (days.size and np.isclose(days.sum(), selection.integration_days[star])):
            raise InputError(
                f"{selection.star[star]} is selected, but its visits do not add up to its "
                "integration_days. Only whole stars can be cut; give other visits as a `plan`."
            )
    is_kept = np.isin(visits.visit_star, selection.star[selection.selected])
    return replace(
        visits,
        visit=np.arange(is_kept.sum()),
        visit_star=visits.visit_star[is_kept],
        visit_day=visits.visit_day[is_kept],
        visit_integration_days=visits.visit_integration_days[is_kept],
        visit_limit=visits.visit_limit[is_kept],
    )


def recounted_map(mapped: DepthMap) -> DepthMap:
    """Return a map with totals for the spectral types that it still has, or the same map if uncut.

    A map does not store time, visits or spectra by type, so those totals become unknown.
    """
    targets = int(mapped.targets.sum())
    if targets == mapped.totals.total_targets:
        return mapped
    totals = replace(unscored(mapped.totals), total_targets=targets, days_used=np.nan)
    totals = replace(totals, image_days=None, image_overhead_days=None)
    return replace(mapped, totals=replace(totals, total_visits=None, filler_visits=None))


def rescored(selection: MissionSelection, mission: Mission) -> Totals:
    """Return the totals that a selection's visits give among the planets of another ``mission``."""
    if lost := set(selection.star).difference(mission.stars.name):
        raise InputError(f"these stars no longer pass the filters: {abridge(sorted(lost))}")
    mission = replace(mission, stars=candidates_of(selection, mission.stars))
    totals = with_score(selection, scored(mission, plan_of(selection))).totals
    return replace(totals, optimality_gap=np.nan)


def unscored(totals: Totals) -> MissionTotals:
    """Return ``totals`` with NaN for every value that depends on the planets."""
    totals = as_mission_totals(totals)
    names = {"sampling_error", *TOTAL_OF.values()}
    # The time on images depends on the planets only if some are known beforehand.
    if not totals.known_beforehand:
        names -= {"image_days", "image_overhead_days"}
    if not totals.follow_up_days:
        names.remove("follow_up_days")
    if totals.total_spectra is not None or totals.follow_up_days:
        names.add("days_used")
    unknown_totals: dict[str, Any] = {
        name: np.nan for name in names if getattr(totals, name) is not None
    }
    if steps := totals.steps:
        unknown = np.full(steps.step_days.size, np.nan)
        unknown_totals["steps"] = replace(steps, step_spectra=unknown, step_days=unknown)
    return replace(
        totals, optimality_gap=np.nan, rate_exponent=None, rate_curvature=None, **unknown_totals
    )


def depths_in_regions(
    mapped: DepthMap, regions: Sequence[Region], yield_region: Region | None
) -> dict[Region, Floats]:
    """Return the depths that a map stores for the regions with which it was made.

    Each depth has axes (type, radius or mass, sma).
    """
    depths = {}
    if mapped.region is not None and mapped.region_depth is not None:
        by_name = dict(zip(mapped.region, mapped.region_depth, strict=True))
        depths = {region: by_name[region.name] for region in regions if region.name in by_name}
    if yield_region and mapped.yield_depth is not None:
        depths[yield_region] = mapped.yield_depth
    return depths


def depth_in(
    region: Region, stored_depths: dict[Region, Floats], mapped: DepthMap, grid: Grid
) -> Floats:
    """Return the depth within ``region``, or NaN if finding it would need the stars' own limits.

    ``stored_depths`` comes from `depths_in_regions`. A region matches whatever its name.
    """
    for other, depth in stored_depths.items():
        if region == replace(other, name=region.name, detected=region.detected):
            return depth
    # A map over mass can be cut to a region afterwards, if that is the same for every star.
    if grid.is_mass and not region.moves_on(grid):
        return mapped.depth * region.coverage_for(grid, luminosity=1.0)
    return np.full_like(mapped.depth, np.nan)
