"""The yield of a mission that learns each star's dust and the planets' rate, and plans for them.

Each pair of a star and a level is planned as a star of its own, at one price for a day.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.spreads import Dust, DustCases, Shift, dust_cases
from depthsearch.method.selection.survey import Plan
from depthsearch.missions.planets import Mission
from depthsearch.missions.planner import Planner
from depthsearch.missions.planning import as_plan, shortlist
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.prospects import prospects_of, rules_of
from depthsearch.missions.rates import blind_profits, reprice
from depthsearch.numerics.units import Floats

_PLANETS_FOR_ALL_TARGETS = 70_000
_KNOWN_PLANETS = 512
_MARGIN = 0.6  # wider than a plan's, since one shortlist serves every rate
_LOG_FACTORS = (-4, 8)  # below this, spectra cost next to nothing; above it, they take all the time


class RoughPlan(NamedTuple):
    cases: DustCases
    plan: Plan
    """Its stars are those of the cases."""
    known: float
    """What the planets that are known beforehand add."""


class Replanned(NamedTuple):
    shift: Shift
    by_rate: list[RoughPlan]
    """For each of the shift's factors, at the dust that the survey was planned for."""
    with_dust: RoughPlan
    """For a factor of 1, at every level of dust."""


def replanned(mission: Mission, dust: Dust | None, sigma: float, targets: int) -> Replanned:
    """The yield for factors on the rates within three ``sigma``, which are at most e apart."""
    log_factor = np.zeros(1)
    if sigma:
        low, high = np.clip([-3 * sigma, 3 * sigma], *_LOG_FACTORS)
        below, above = (np.linspace(0, end, max(3, math.ceil(abs(end))) + 1) for end in (low, high))
        log_factor = np.append(below[:0:-1], above)
    size = 1 << int(np.clip(round(math.log2(_PLANETS_FOR_ALL_TARGETS / max(targets, 1))), 8, 12))
    moments, plans = _yields(mission, dust_cases(mission.stars, None), log_factor, size)
    at_one = int(np.argmax(log_factor == 0))
    nominal = float(moments[0, at_one])
    dusty = plans
    if dust:
        moments, dusty = _yields(mission, dust_cases(mission.stars, dust), log_factor, size)
    return Replanned(Shift(nominal, moments[0], moments[1], log_factor), plans, dusty[at_one])


def _yields(
    mission: Mission, cases: DustCases, log_factor: Floats, size: int
) -> tuple[Floats, list[RoughPlan]]:
    """The mean and its variance as (2, factor), and the plans. Each starts from the last."""
    mission = replace(mission, stars=cases.stars)
    known = known_beforehand(mission, cases.chance, _KNOWN_PLANETS)
    rules = replace(rules_of(mission.survey), days_elsewhere=known.days_at)
    factors = np.exp(log_factor)
    # The fewest planets leave most time for images, and so have the longest list.
    fewest = rules.for_rates_times(factors[0])
    some, price, trial = shortlist(mission, fewest, cases.chance, _MARGIN)
    planner = None
    if some.size and trial:
        prospects, dates = prospects_of(mission, rules, some, size)
        planner = Planner(prospects, fewest, cases.chance[some])
        planner.adopt(trial.date, trial.level)
        planner.improve(price)

    moments = np.zeros((2, factors.size))
    plans = []
    for at, factor in enumerate(factors):
        change = factor / factors[max(at - 1, 0)]
        price = reprice(planner, rules.for_rates_times(factor), known, price, change)
        profit = known.profits(price, cases.chance.size)
        plan = Plan.empty()
        if planner:
            profit[some] += blind_profits(planner, price)
            choice = planner.choice()
            plan = as_plan(some, dates, choice, choice.profit(0.9 * price) > 0, rules)
        moments[:, at] = cases.moments(factor * profit)
        moments[0, at] += price * rules.budget
        taken = (known.chance * known.rewards.counted)[: known.paying(price)]
        plans.append(RoughPlan(cases, plan, float(taken.sum())))
    return moments, plans
