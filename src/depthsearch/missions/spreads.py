"""How uncertain albedo, exozodiacal dust and occurrence rates change a mission's yield.

Start with `mission_shifts`. A fixed plan is scored again at each level of dust. With replanning,
the mission is taken to learn each star's dust and the factor f on all occurrence rates. Each pair
of a star and a level of dust, called a *case*, is then planned as a separate star, at one price for
a day.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.spreads import (
    Dust,
    DustCases,
    Shift,
    Shifts,
    Spreads,
    dust_cases,
)
from depthsearch.method.results import Selection
from depthsearch.method.selection.selection import candidates_of
from depthsearch.method.selection.survey import Plan
from depthsearch.missions.planets import FoundPlanets, Mission
from depthsearch.missions.planner import Planner
from depthsearch.missions.planning import as_plan, blind_profits, reprice, shortlist
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.prospects import prospects_of, rules_of
from depthsearch.missions.results import as_mission_totals
from depthsearch.missions.rewards import rewards_of
from depthsearch.missions.scoring import Sighting, sample_sizes, sightings
from depthsearch.missions.selection import plan_of
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import Floats

AlbedoRange = tuple[float, float] | None
"""The least and greatest albedo of a uniform distribution; None for no spread in albedo."""
_KNOWN_PLANETS = 512
"""The planets sampled around each star to find those that are known beforehand."""
_PLANETS_FOR_ALL_TARGETS = 70_000
"""The number of planets to aim for when replanning, summed over the nominal plan's targets."""
_SHORTLIST_MARGIN = 0.6
"""The fraction of the price that a star must yield per day to be replanned. It is lower than for
one plan, because one shortlist serves every occurrence rate."""
_LOG_FACTOR_RANGE = (-4, 8)
"""The limits of ln f for replanning. Below them spectra take almost no time, and above them almost
all of it."""


def mission_shifts(mission: Mission, selection: Selection, spreads: Spreads) -> Shifts:
    """Return how uncertain albedo, dust and occurrence rates change a mission's yield.

    ``spreads`` describes those uncertainties, and ``selection`` holds the nominal plan.
    """
    mission = replace(mission, stars=candidates_of(selection, mission.stars))
    plan = plan_of(selection)
    if spreads.replan:
        return _replanned_shifts(mission, plan, selection, spreads)
    if not (spreads.dust or spreads.albedo_range):
        return Shifts()

    # Dust multiplies the number of stars to score, so each gets half as many planets.
    size = sample_sizes(plan)[0] // (2 if spreads.dust else 1)
    as_planned = dust_cases(mission.stars, None)
    cases = dust_cases(mission.stars, spreads.dust)
    known_yield = as_mission_totals(selection.totals).known_beforehand or 0.0
    nominal, gains = _case_yields(mission, as_planned, plan, spreads.albedo_range, size)
    if spreads.dust:
        _, gains = _case_yields(
            mission, cases, _plan_for_cases(plan, cases), spreads.albedo_range, size
        )
    nominal += _known_case_yields(mission, as_planned, known_yield)
    gains += _known_case_yields(mission, cases, known_yield)
    return Shifts(Shift.of(float(nominal.sum()), *cases.moments(gains)))


def _replanned_shifts(
    mission: Mission, plan: Plan, selection: Selection, spreads: Spreads
) -> Shifts:
    """Return the effects of the ``spreads`` on a mission that is planned again for dust and rates.

    ``plan`` is the nominal plan, which ``selection`` holds.
    """
    # Without spectra, a planet costs nothing once found, so the plan does not depend on the rates.
    sigma = (spreads.occurrence_sigma or 0.0) if mission.spectra else 0.0
    dust_shift, by_rate, with_dust = replanned(mission, spreads.dust, sigma, plan.targets.size)
    if not (albedo_range := spreads.albedo_range):
        return Shifts(dust_shift)

    def yields_of(rough: RoughPlan, size: int) -> Floats:
        """Return a plan's expected yield at the nominal albedo, and averaged over the range."""
        return (
            _case_yields(mission, rough.cases, rough.plan, albedo_range, size) @ rough.cases.chance
            + rough.known
        )

    known_yield = as_mission_totals(selection.totals).known_beforehand or 0.0
    size = sample_sizes(plan)[0]
    nominal, mean = yields_of(RoughPlan(dust_cases(mission.stars, None), plan, known_yield), size)
    if not (spreads.dust or sigma):
        return Shifts(dust_shift, Shift.of(nominal, mean))

    # Higher rates or other dust change the fraction of dark planets that a plan loses. Measure that
    # change on smaller samples, relative to the nominal rates and dust.
    rough = [*by_rate, with_dust] if spreads.dust else by_rate
    at_albedo, in_range = np.array([yields_of(rough_plan, size // 4) for rough_plan in rough]).T
    ratios = in_range / at_albedo if at_albedo.all() and in_range.all() else np.ones(len(rough))
    ratios /= ratios[np.argmax(dust_shift.log_factor == 0)]
    means = mean * ratios[: len(by_rate)] * (ratios[-1] if spreads.dust else 1)
    return Shifts(dust_shift, Shift(nominal, means, np.zeros_like(means), dust_shift.log_factor))


def _plan_for_cases(plan: Plan, cases: DustCases) -> Plan:
    """Return a plan whose stars are the ``cases``, each with the visits of its real star."""
    case = [np.zeros(0, np.intp)]
    visit = [np.zeros(0, np.intp)]
    for case_index, star in enumerate(cases.owner.tolist()):
        if star_visits := plan.by_star.get(star):
            visit.append(np.arange(star_visits.start, star_visits.stop))
            case.append(np.full(star_visits.stop - star_visits.start, case_index))
    visits = np.hstack(visit)
    return Plan(np.hstack(case), plan.day[visits], plan.integration_days[visits])


def _case_yields(
    mission: Mission, cases: DustCases, plan: Plan, albedo_range: AlbedoRange, size: int
) -> Floats:
    """Return each case's yield at the nominal albedo and averaged over the range, as (2, case).

    The stars of ``plan`` are indices into ``cases``, and each gets ``size`` sampled planets. A
    planet counts by the fraction of the range above the least albedo at which a visit detects it.
    Spectra are timed at the nominal albedo, as the plan was. A star has the same planets in all its
    cases.
    """
    mission = replace(mission, stars=cases.stars)
    tables = mission.time_tables(plan.targets)

    def within_reach(sighting: Sighting) -> tuple[Floats, FoundPlanets]:
        """Return (2, planet) probabilities of detection, and the planets that have any."""
        times = plan.integration_days[sighting.visits, None]
        placed = sighting.planets.placed(sighting.row)
        # How many times brighter each planet would have to be for its best visit to detect it.
        shortfall = tables.imaging.shortfall(sighting.view, placed, times).min(axis=1)
        fraction = shortfall <= 1
        if albedo_range:
            low, high = albedo_range
            least_albedo = shortfall * mission.albedos(plan.targets[sighting.row], sighting.sample)
            fraction = (
                (high - least_albedo.clip(low, high)) / (high - low)
                if high > low
                else least_albedo <= high
            )
        fractions = np.vstack([shortfall <= 1, fraction]).astype(float)
        is_detectable = fractions.max(axis=0) > 0
        return fractions[:, is_detectable], sighting.planets.found(
            sighting.row, is_detectable[None]
        )

    gains = np.zeros((2, len(cases.stars)))
    for batch in sightings(mission, plan, size):
        fractions, planet_lists = zip(*map(within_reach, batch), strict=True)
        planets = FoundPlanets.joined(planet_lists)
        counted = np.hstack(fractions) * rewards_of(mission, planets, tables).counted
        for total, planet_yields in zip(gains, counted, strict=True):
            total += sum_by_group(plan.targets[planets.placed.row], planet_yields, total.size)
    return gains


def _known_case_yields(mission: Mission, cases: DustCases, planned_yield: float) -> Floats:
    """Return each case's yield from the known planets that the nominal plan chose.

    A case is a pair of a star and a level of dust. The chosen planets are the cheapest ones whose
    yields sum to ``planned_yield``. A planet counts in a case if its spectra are still possible at
    that level of dust. Its albedo does not matter, because a known planet can be observed for
    longer than planned.
    """
    if not planned_yield:
        return np.zeros(len(cases.stars))
    chosen = known_beforehand(mission, size=_KNOWN_PLANETS)
    is_chosen = np.zeros((len(mission.stars), _KNOWN_PLANETS), dtype=bool)
    count = np.searchsorted(np.cumsum(chosen.rewards.counted, dtype=float), planned_yield, "right")
    is_chosen[chosen.star[:count], chosen.planet[:count]] = True
    observable = known_beforehand(replace(mission, stars=cases.stars), size=_KNOWN_PLANETS)
    counted = (
        observable.rewards.counted * is_chosen[cases.owner[observable.star], observable.planet]
    )
    return sum_by_group(observable.star, counted, len(cases.stars))


class RoughPlan(NamedTuple):
    """A plan that is made for one occurrence rate, and is not fitted exactly to the budget."""

    cases: DustCases
    """The pairs of a star and a level of dust that were planned for."""
    plan: Plan
    """The visits. Their stars are indices into ``cases``."""
    known: float
    """The yield of the planets known beforehand, at the nominal occurrence rates."""


class Replanned(NamedTuple):
    """The yields and plans of a mission that is planned again for each dust level and rate."""

    shift: Shift
    """The mean and variance of the yield at each factor f on the occurrence rates."""
    by_rate: list[RoughPlan]
    """A plan for each of those factors, with every star at its nominal level of dust."""
    with_dust: RoughPlan
    """The plan for the nominal rates, with every star at each of its possible levels of dust."""


def replanned(mission: Mission, dust: Dust | None, sigma: float, target_count: int) -> Replanned:
    """Plan a mission again for each level of ``dust``, and for a range of occurrence rates.

    ``sigma`` is the standard deviation of ln f, where f multiplies the rates. The values of ln f
    reach to ±3 ``sigma`` in steps of at most 1. ``target_count`` is the number of targets in the
    nominal plan, and sets the size of the sample.
    """
    log_factor = np.zeros(1)
    if sigma:
        low, high = np.clip([-3 * sigma, 3 * sigma], *_LOG_FACTOR_RANGE)
        below, above = (np.linspace(0, end, max(3, math.ceil(abs(end))) + 1) for end in (low, high))
        log_factor = np.append(below[:0:-1], above)
    sample_size = 1 << int(
        np.clip(round(math.log2(_PLANETS_FOR_ALL_TARGETS / max(target_count, 1))), 8, 12)
    )
    moments, plans = _plan_for_each_rate(
        mission, dust_cases(mission.stars, None), log_factor, sample_size
    )
    nominal_index = int(np.argmax(log_factor == 0))
    nominal = float(moments[0, nominal_index])
    dusty_plans = plans
    if dust:
        moments, dusty_plans = _plan_for_each_rate(
            mission, dust_cases(mission.stars, dust), log_factor, sample_size
        )
    return Replanned(
        Shift(nominal, moments[0], moments[1], log_factor), plans, dusty_plans[nominal_index]
    )


def _plan_for_each_rate(
    mission: Mission, cases: DustCases, log_factor: Floats, size: int
) -> tuple[Floats, list[RoughPlan]]:
    """Plan a mission once for each factor f that multiplies all the occurrence rates.

    ``log_factor`` holds rising values of ln f. ``cases`` are the pairs of a star and a level of
    dust to plan for, and each gets ``size`` sampled planets. Each plan starts from the one before.

    Returns the yield's mean and variance as (2, factor), and a plan for each factor. The mean yield
    is price × budget + the stars' expected profits. The price of a day is in planets per day, and a
    star's profit is its yield less the price of the days that it takes.
    """
    mission = replace(mission, stars=cases.stars)
    known = known_beforehand(mission, cases.chance, _KNOWN_PLANETS)
    rules = replace(rules_of(mission.survey), days_elsewhere=known.days_at)
    factors = np.exp(log_factor)
    # The lowest rates leave most time for images, and so give the longest shortlist.
    lowest_rate_rules = rules.for_rates_times(factors[0])
    shortlisted, price, first_choice = shortlist(
        mission, lowest_rate_rules, cases.chance, _SHORTLIST_MARGIN
    )
    planner = None
    if shortlisted.size and first_choice:
        prospects, dates = prospects_of(mission, rules, shortlisted, size)
        planner = Planner(prospects, lowest_rate_rules, cases.chance[shortlisted])
        planner.adopt(first_choice.date, first_choice.level)
        planner.improve(price)

    moments = np.zeros((2, factors.size))
    plans = []
    for index, factor in enumerate(factors):
        rate_ratio = factor / factors[max(index - 1, 0)]
        price = reprice(planner, rules.for_rates_times(factor), known, price, rate_ratio)
        profit = known.profits(price, cases.chance.size)
        plan = Plan.empty()
        if planner:
            profit[shortlisted] += blind_profits(planner, price)
            choice = planner.choice()
            # The price is only approximate, so keep the stars that earn 90% of it.
            plan = as_plan(shortlisted, dates, choice, choice.profit(0.9 * price) > 0, rules)
        moments[:, index] = cases.moments(factor * profit)
        moments[0, index] += price * rules.budget
        known_yields = (known.chance * known.rewards.counted)[: known.paying(price)]
        plans.append(RoughPlan(cases, plan, float(known_yields.sum())))
    return moments, plans
