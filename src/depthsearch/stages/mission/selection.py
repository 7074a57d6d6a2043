"""Selection for a mission with revisits or spectra: plan its visits, or take a given plan."""

import math
from dataclasses import replace

import numpy as np

from depthsearch.model.survey import Plan
from depthsearch.stages.merit import TypicalPlanet
from depthsearch.stages.mission.bands import with_bands_for_plan
from depthsearch.stages.mission.planets import Mission
from depthsearch.stages.mission.planning import plan_visits
from depthsearch.stages.mission.scoring import TARGET_ERROR, score_plan
from depthsearch.stages.results import Selection, Visits, join_notes
from depthsearch.stages.selection import selection_of_times


def select_visits(mission: Mission, planet: TypicalPlanet, given: Plan | None) -> Selection:
    if given:
        mission = with_bands_for_plan(mission, given)
        plan, score = given, score_plan(mission, given)
    else:
        mission, plan, score = plan_visits(mission)
    stars, survey = mission.stars, mission.survey
    longest, by_star = np.zeros(len(stars)), np.zeros((3, len(stars)))
    np.maximum.at(longest, plan.star, plan.integration_days)
    by_star[:, plan.targets] = score[:3]
    result = selection_of_times(stars, mission.imager, survey, planet, longest, mission.goal)

    spectrum_days = math.fsum(score.spectrum_days)
    days_used = math.fsum(survey.cost(plan.integration_days)) + spectrum_days
    notes = [result.notes]
    if days_used > survey.total_days:
        notes.append(f"The plan takes {days_used:.1f} days, which is more than total_days.")
    if score.sampling_error >= TARGET_ERROR:
        notes.append(
            f"So few planets are found that the sampling error is {score.sampling_error:.1%}."
        )
    has_spectra = mission.spectra is not None
    totals = replace(
        result.totals,
        days_used=days_used,
        total_visits=plan.star.size,
        sampling_error=score.sampling_error,
        total_spectra=math.fsum(score.spectra) if has_spectra else None,
        spectrum_days=spectrum_days if has_spectra else None,
    )
    limits = mission.imager.limits(stars.take(plan.star), plan.integration_days)
    visits = Visits(
        visit=np.arange(plan.star.size),
        visit_star=stars.name[plan.star],
        visit_day=plan.day,
        visit_integration_days=plan.integration_days,
        visit_limit=limits.limit.astype(np.float32),
        star_mass=stars.mass_or_estimate,
        star_detections=by_star[0],
        star_spectra=by_star[1] if has_spectra else None,
        star_spectrum_days=by_star[2] if has_spectra else None,
    )
    in_all = np.bincount(plan.star, plan.integration_days, len(stars)).astype(float)
    return replace(
        result, totals=totals, visits=visits, integration_days=in_all, notes=join_notes(*notes)
    )
