"""How albedo and dust change what a mission's plan finds."""

from dataclasses import replace

import numpy as np

from depthsearch.kernels.units import Floats
from depthsearch.model.spreads import Dust, Shift, Shifts, Spreads, dust_cases
from depthsearch.model.survey import Plan
from depthsearch.stages.mission.planets import Found, Mission
from depthsearch.stages.mission.replanning import replanned
from depthsearch.stages.mission.scoring import Scorer, Sighting, sample_sizes, sightings
from depthsearch.stages.results import Selection
from depthsearch.stages.selection import candidates_of


def mission_shifts(mission: Mission, selection: Selection, spreads: Spreads) -> Shifts:
    mission = replace(mission, stars=candidates_of(selection, mission.stars))
    plan, albedo, dust = _plan_of(selection), None, None
    if spreads.albedo_range:
        albedo = _over_albedos(mission, plan, spreads.albedo_range, sample_sizes(plan)[0])
    if spreads.replan:
        sigma = spreads.occurrence_sigma if mission.spectra else 0.0
        dust, plans = replanned(mission, spreads.dust, sigma or 0.0, plan.targets.size)
        if albedo and spreads.albedo_range and sigma:
            growth = _albedo_ratios(mission, plans, spreads.albedo_range)
            mean = albedo.mean * growth / growth[dust.log_factor == 0]
            albedo = Shift(albedo.nominal, mean, np.zeros_like(mean), dust.log_factor)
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


def _albedo_ratios(mission: Mission, plans: list[Plan], ends: tuple[float, float]) -> Floats:
    """The albedo's effect on each plan. With more planets, a plan loses fewer of the dark ones."""
    shifts = [_over_albedos(mission, plan, ends, sample_sizes(plan)[0] // 4) for plan in plans]
    means, nominals = np.array([(shift.mean[0], shift.nominal) for shift in shifts]).T
    return means / nominals if means.all() and nominals.all() else np.ones(len(plans))


def _over_albedos(mission: Mission, plan: Plan, ends: tuple[float, float], size: int) -> Shift:
    """A planet counts by the part of the range above the least albedo at which a visit finds it.

    Its spectrum is timed at `albedo`, as the plan was.
    """
    (low, high), (imaging, spectra) = ends, mission.time_tables(plan.targets)

    def within_reach(seen: Sighting) -> tuple[Floats, Found]:
        """(2, planet): the part of each that is found at `albedo`, and over the range."""
        times = plan.integration_days[seen.visits, None]
        shortfall = imaging.shortfall(seen.view, seen.planets.placed(seen.row), times).min(axis=1)
        least = shortfall * mission.albedos(plan.targets[seen.row], seen.sample)
        share = (high - least.clip(low, high)) / (high - low) if high > low else least <= high
        parts = np.vstack([shortfall <= 1, share]).astype(float)
        counts = parts.max(axis=0) > 0
        return parts[:, counts], seen.planets.found(seen.row, counts[None])

    totals = np.zeros(2)
    for batch in sightings(mission, plan, size):
        parts, lists = zip(*map(within_reach, batch), strict=True)
        totals += np.hstack(parts) @ mission.rewards(Found.joined(lists), spectra)[0]
    return Shift.of(*totals.tolist())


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
