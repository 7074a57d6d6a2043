"""How albedo and dust together change what a mission's plan finds."""

from dataclasses import replace

import numpy as np

from depthsearch.method.populations.spreads import DustCases, Shift, Shifts, Spreads, dust_cases
from depthsearch.method.results import Selection
from depthsearch.method.selection.selection import candidates_of
from depthsearch.method.selection.survey import Plan
from depthsearch.missions.planets import Found, Mission
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.replanning import RoughPlan, replanned
from depthsearch.missions.results import as_mission_totals
from depthsearch.missions.rewards import rewards_of
from depthsearch.missions.scoring import Sighting, sample_sizes, sightings
from depthsearch.missions.selection import plan_of
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import Floats

Albedos = tuple[float, float] | None
_KNOWN_PLANETS = 512


def mission_shifts(mission: Mission, selection: Selection, spreads: Spreads) -> Shifts:
    mission = replace(mission, stars=candidates_of(selection, mission.stars))
    plan = plan_of(selection)
    if spreads.replan:
        return _when_replanned(mission, plan, selection, spreads)
    if not (spreads.dust or spreads.albedo_range):
        return Shifts()

    size = sample_sizes(plan)[0] // (2 if spreads.dust else 1)
    as_planned = dust_cases(mission.stars, None)
    cases = dust_cases(mission.stars, spreads.dust)
    known = as_mission_totals(selection.totals).known_beforehand or 0.0
    nominal, gains = _gains(mission, as_planned, plan, spreads.albedo_range, size)
    if spreads.dust:
        _, gains = _gains(mission, cases, _for_each_case(plan, cases), spreads.albedo_range, size)
    nominal += _known_gains(mission, as_planned, known)
    gains += _known_gains(mission, cases, known)
    return Shifts(Shift.of(float(nominal.sum()), *cases.moments(gains)))


def _when_replanned(mission: Mission, plan: Plan, selection: Selection, spreads: Spreads) -> Shifts:
    sigma = (spreads.occurrence_sigma or 0.0) if mission.spectra else 0.0
    dust, by_rate, with_dust = replanned(mission, spreads.dust, sigma, plan.targets.size)
    if not (ends := spreads.albedo_range):
        return Shifts(dust)

    def found_by(rough: RoughPlan, size: int) -> Floats:
        """At `albedo`, and over the range."""
        return (
            _gains(mission, rough.cases, rough.plan, ends, size) @ rough.cases.chance + rough.known
        )

    known = as_mission_totals(selection.totals).known_beforehand or 0.0
    size = sample_sizes(plan)[0]
    nominal, mean = found_by(RoughPlan(dust_cases(mission.stars, None), plan, known), size)
    if not (spreads.dust or sigma):
        return Shifts(dust, Shift.of(nominal, mean))

    # More planets, or less dust, change how many of the dark ones a plan loses.
    rough = [*by_rate, with_dust] if spreads.dust else by_rate
    at_albedo, in_range = np.array([found_by(each, size // 4) for each in rough]).T
    ratios = in_range / at_albedo if at_albedo.all() and in_range.all() else np.ones(len(rough))
    ratios /= ratios[np.argmax(dust.log_factor == 0)]
    means = mean * ratios[: len(by_rate)] * (ratios[-1] if spreads.dust else 1)
    return Shifts(dust, Shift(nominal, means, np.zeros_like(means), dust.log_factor))


def _for_each_case(plan: Plan, cases: DustCases) -> Plan:
    """Each case of a star gets that star's visits."""
    case = [np.zeros(0, np.intp)]
    visit = [np.zeros(0, np.intp)]
    for at, star in enumerate(cases.owner.tolist()):
        if own := plan.by_star.get(star):
            visit.append(np.arange(own.start, own.stop))
            case.append(np.full(own.stop - own.start, at))
    visits = np.hstack(visit)
    return Plan(np.hstack(case), plan.day[visits], plan.integration_days[visits])


def _gains(mission: Mission, cases: DustCases, plan: Plan, albedos: Albedos, size: int) -> Floats:
    """(2, case): what a plan for some cases finds at `albedo`, and over the range if there is one.

    A planet counts by the part of the range above the least albedo at which a visit finds it. Its
    spectra are timed at `albedo`, as the plan was. A star has the same planets in all its cases.
    """
    mission = replace(mission, stars=cases.stars)
    tables = mission.time_tables(plan.targets)

    def within_reach(seen: Sighting) -> tuple[Floats, Found]:
        """(2, planet): the part of each that is found."""
        times = plan.integration_days[seen.visits, None]
        placed = seen.planets.placed(seen.row)
        shortfall = tables.imaging.shortfall(seen.view, placed, times).min(axis=1)
        share = shortfall <= 1
        if albedos:
            low, high = albedos
            least = shortfall * mission.albedos(plan.targets[seen.row], seen.sample)
            share = (high - least.clip(low, high)) / (high - low) if high > low else least <= high
        parts = np.vstack([shortfall <= 1, share]).astype(float)
        counts = parts.max(axis=0) > 0
        return parts[:, counts], seen.planets.found(seen.row, counts[None])

    gains = np.zeros((2, len(cases.stars)))
    for batch in sightings(mission, plan, size):
        parts, lists = zip(*map(within_reach, batch), strict=True)
        found = Found.joined(lists)
        counted = np.hstack(parts) * rewards_of(mission, found, tables).counted
        for total, each in zip(gains, counted, strict=True):
            total += sum_by_group(plan.targets[found.placed.row], each, total.size)
    return gains


def _known_gains(mission: Mission, cases: DustCases, planned: float) -> Floats:
    """For each case, those that can still be finished of the ``planned`` number of known planets.

    They can be watched for longer than was planned, so their albedo does not matter.
    """
    if not planned:
        return np.zeros(len(cases.stars))
    chosen = known_beforehand(mission, size=_KNOWN_PLANETS)
    is_chosen = np.zeros((len(mission.stars), _KNOWN_PLANETS), dtype=bool)
    count = np.searchsorted(np.cumsum(chosen.rewards.counted, dtype=float), planned, "right")
    is_chosen[chosen.star[:count], chosen.planet[:count]] = True
    able = known_beforehand(replace(mission, stars=cases.stars), size=_KNOWN_PLANETS)
    counted = able.rewards.counted * is_chosen[cases.owner[able.star], able.planet]
    return sum_by_group(able.star, counted, len(cases.stars))
