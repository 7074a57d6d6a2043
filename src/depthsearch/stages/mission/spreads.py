"""How albedo and dust change what a mission's plan finds."""

from dataclasses import replace

import numpy as np

from depthsearch.model.spreads import Dust, Shift, Shifts, Spreads, dust_cases
from depthsearch.model.survey import Plan
from depthsearch.stages.mission.planets import Mission
from depthsearch.stages.mission.replanning import replanned
from depthsearch.stages.mission.scoring import Scorer, sample_sizes, sightings
from depthsearch.stages.results import Selection
from depthsearch.stages.selection import candidates_of


def mission_shifts(mission: Mission, selection: Selection, spreads: Spreads) -> Shifts:
    mission = replace(mission, stars=candidates_of(selection, mission.stars))
    plan, albedo, dust = _plan_of(selection), None, None
    if spreads.albedo_range:
        albedo = _over_albedos(mission, plan, *spreads.albedo_range)
    if spreads.replan:
        sigma = spreads.occurrence_sigma if mission.spectra else 0.0
        dust = replanned(mission, spreads.dust, sigma or 0.0, plan.targets.size)
    elif spreads.dust:
        dust = Shift.of(
            _over_dust(mission, plan, None)[0], *_over_dust(mission, plan, spreads.dust)
        )
    return Shifts(albedo, dust)


def _plan_of(selection: Selection) -> Plan:
    if not (visits := selection.visits):
        return Plan.empty()
    places = {name: place for place, name in enumerate(selection.star)}
    star = np.array([places[name] for name in visits.visit_star], dtype=np.intp)
    return Plan.of(star, visits.visit_day, visits.visit_integration_days)


def _over_albedos(mission: Mission, plan: Plan, low: float, high: float) -> Shift:
    """A planet counts by the part of the range above the least albedo at which a visit finds it.

    Its spectrum is timed at `albedo`, as the plan was.
    """
    imaging, spectra = mission.time_tables(plan.targets)
    nominal = mean = 0.0
    for seen in sightings(mission, plan, sample_sizes(plan)[0]):
        times = plan.integration_days[seen.visits, None]
        shortfall = imaging.shortfall(seen.view, seen.planets.placed(seen.row), times).min(axis=1)
        least = shortfall * mission.albedos(plan.targets[seen.row], seen.sample)
        share = (high - np.clip(least, low, high)) / (high - low) if high > low else least <= high
        counts = (share > 0) | (shortfall <= 1)
        gain, _ = mission.rewards(seen.planets.found(seen.row, counts), spectra)
        nominal += float(np.sum(gain * (shortfall[counts] <= 1), dtype=float))
        mean += float(np.sum(gain * share[counts], dtype=float))
    return Shift.of(nominal, mean)


def _over_dust(mission: Mission, plan: Plan, dust: Dust | None) -> tuple[float, float]:
    """The mean and variance of what the plan finds. A star has the same planets at each level."""
    if not plan.star.size:
        return 0.0, 0.0
    cases = dust_cases(mission.stars.take(plan.targets), dust)
    own = list(plan.by_star.values())
    visits = [np.arange(own[star].start, own[star].stop) for star in cases.owner]
    case, visit = np.repeat(np.arange(len(visits)), list(map(len, visits))), np.concatenate(visits)
    each = Plan(case, plan.day[visit], plan.integration_days[visit])
    size = sample_sizes(plan)[0] // 2
    scorer = Scorer(replace(mission, stars=cases.stars), each, each.integration_days, size)
    return cases.moments(scorer.score().spectra)
