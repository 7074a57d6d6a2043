"""The yield of a mission that learns each star's dust and the planets' rate, and plans for them.

Each pair of a star and a level is planned as a star of its own, at one price for a day. The yield
is the price of the budget plus the stars' profits. That sum is least at the right price, so a
price that is a little off hardly changes it.
"""

import math
from dataclasses import replace

import numpy as np

from depthsearch.kernels.planner import Planner
from depthsearch.kernels.units import Floats
from depthsearch.model.spreads import Dust, DustCases, Shift, dust_cases
from depthsearch.model.survey import Plan
from depthsearch.stages.mission.planets import Mission
from depthsearch.stages.mission.planning import as_plan, shortlist
from depthsearch.stages.mission.prospects import prospects_of, rules_of

_PLANETS_FOR_ALL_TARGETS = 70_000
_MARGIN = 0.6  # wider than a plan's, since one shortlist serves every rate
_LOG_FACTORS = (-4, 8)  # below this, spectra cost next to nothing; above it, they take all the time
_PRICE_POWER = 0.75  # a day's price goes about as this power of the rates


def replanned(
    mission: Mission, dust: Dust | None, sigma: float, targets: int
) -> tuple[Shift, list[Plan]]:
    """The yield for factors on the rates within three ``sigma``, which are at most e apart.

    Each factor also has a rough plan, for the instrument's own level of dust.
    """
    log_factor = np.zeros(1)
    if sigma:
        low, high = np.clip([-3 * sigma, 3 * sigma], *_LOG_FACTORS)
        below, above = (np.linspace(0, end, max(3, math.ceil(abs(end))) + 1) for end in (low, high))
        log_factor = np.append(below[:0:-1], above)
    size = 1 << int(np.clip(round(math.log2(_PLANETS_FOR_ALL_TARGETS / max(targets, 1))), 8, 12))
    moments, plans = _yields(mission, dust_cases(mission.stars, None), log_factor, size)
    nominal = moments[0, log_factor == 0].item()
    if dust:
        moments, _ = _yields(mission, dust_cases(mission.stars, dust), log_factor, size)
    return Shift(nominal, moments[0], moments[1], log_factor), plans


def _yields(
    mission: Mission, cases: DustCases, log_factor: Floats, size: int
) -> tuple[Floats, list[Plan]]:
    """The mean and its variance as (2, factor), and the plans. Each starts from the last."""
    mission, rules = replace(mission, stars=cases.stars), rules_of(mission.survey)
    factors, moments = np.exp(log_factor), np.zeros((2, log_factor.size))
    plans = [Plan.empty()] * factors.size
    if rules.longest <= 0:
        return moments, plans
    # The fewest planets leave most time for images, and so have the longest list.
    fewest = rules.for_rates_times(factors[0])
    some, price, trial = shortlist(mission, fewest, cases.chance, _MARGIN)
    if not (some.size and trial):
        return moments, plans
    prospects, dates = prospects_of(mission, rules, some, size)
    planner = Planner(prospects, fewest, cases.chance[some])
    planner.adopt(trial.date, trial.level)
    planner.improve(price)
    for at, factor in enumerate(factors):
        planner.rules = rules.for_rates_times(factor)
        price *= (factor / factors[max(at - 1, 0)]) ** _PRICE_POWER
        planner.improve(price)
        price = planner.find_price(price, planner.rules.budget, stride=1.15, within=0.04)
        choice, profit = planner.choice(), np.zeros(cases.chance.size)
        profit[some] = factor * np.maximum(choice.profit(price), 0)
        moments[:, at] = cases.moments(profit)
        moments[0, at] += price * rules.budget
        plans[at] = as_plan(some, dates, choice, choice.profit(0.9 * price) > 0, rules)
    return moments, plans
