"""Selection for a mission with revisits or spectra: plan its visits, or take a given plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import selection_of_times
from depthsearch.method.selection.survey import Plan
from depthsearch.method.stars.stars import indices_of_names
from depthsearch.missions.accounts import star_yields, with_yields
from depthsearch.missions.bands import with_bands_for_plan
from depthsearch.missions.planets import Mission
from depthsearch.missions.planning import Planned, plan_visits
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.results import (
    MissionSelection,
    MissionTotals,
    Visits,
    as_mission_totals,
    visits_of,
)
from depthsearch.missions.scoring import TARGET_ERROR, score_plan
from depthsearch.notes import join_notes, remark

_HARDLY_USED = 0.02  # of the yield, for the price of the whole budget


def select_visits(mission: Mission, planet: TypicalPlanet, given: Plan | None) -> Selection:
    planned = scored(with_bands_for_plan(mission, given), given) if given else plan_visits(mission)
    mission = planned.mission
    plan = planned.plan
    stars = mission.stars
    longest = np.zeros(len(stars))
    np.maximum.at(longest, plan.star, plan.integration_days)
    result = selection_of_times(
        stars, mission.imager, mission.survey, planet, longest, mission.goal
    )

    limits = mission.imager.limits(stars.take(plan.star), plan.integration_days)
    visits = Visits(
        visit=np.arange(plan.star.size),
        visit_star=stars.name[plan.star],
        visit_day=plan.day,
        visit_integration_days=plan.integration_days,
        visit_limit=limits.limit.astype(np.float32),
        star_mass=stars.mass_or_estimate,
    )
    in_all = np.bincount(plan.star, plan.integration_days, len(stars)).astype(float)
    result = MissionSelection(**vars(replace(result, integration_days=in_all)), visits=visits)
    result = with_score(result, planned)
    totals = as_mission_totals(result.totals)
    notes = list(_notes(totals, planned))
    has_only_known = totals.known_beforehand and not plan.star.size
    first = (
        "No blind search: the known planets are all that pay." if has_only_known else result.notes
    )
    return replace(result, notes=join_notes(first, *notes))


def scored(mission: Mission, plan: Plan) -> Planned:
    return Planned(mission, plan, score_plan(mission, plan), known_beforehand(mission))


def with_score(selection: MissionSelection, planned: Planned) -> MissionSelection:
    yields, error = star_yields(planned)
    exponent, curvature = planned.growth or (None, None)
    totals = replace(
        as_mission_totals(selection.totals),
        sampling_error=error,
        rate_exponent=exponent,
        rate_curvature=curvature,
    )
    return with_yields(replace(selection, totals=totals), yields)


def plan_of(selection: Selection) -> Plan:
    if not (visits := visits_of(selection)):
        return Plan.empty()
    star = indices_of_names(visits.visit_star, selection.star)
    return Plan.of(star, visits.visit_day, visits.visit_integration_days)


def _notes(totals: MissionTotals, planned: Planned) -> Iterator[str]:
    survey = planned.mission.survey
    if totals.days_used > survey.total_days:
        yield f"The plan takes {totals.days_used:.1f} days, which is more than total_days."
    if (error := totals.sampling_error or 0) >= TARGET_ERROR:
        yield f"So few planets are found that the sampling error is {error:.1%}."
    spectra = planned.mission.spectra
    is_time_spare = planned.price * survey.total_days < _HARDLY_USED * (totals.total_spectra or 0)
    if spectra and is_time_spare:
        yield (
            remark(
                "yield_set_by_longest_spectrum",
                "spectrum_max_days sets the yield, and the budget is not spent to any purpose. Nearly "
                f"every planet is taken whose spectra need under {spectra.max_days:g} days each.",
                is_prominent=True,
            )
        )
