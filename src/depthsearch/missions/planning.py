"""Choose stars, visits, dates and times together, for the most spectra or detections.

A bound rules out hopeless stars. The others are tried on a few planets each, which gives a first
price for a day, and those near to paying it are then planned on many.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.selection.survey import Plan
from depthsearch.missions.bands import choose_bands, with_typical_band
from depthsearch.missions.bound import price_ceiling
from depthsearch.missions.planets import Mission
from depthsearch.missions.planner import Choice, Planner, Prospects, Rules
from depthsearch.missions.precursor import KnownBeforehand, known_beforehand
from depthsearch.missions.prospects import prospects_of, rules_of
from depthsearch.missions.rates import rate_growth
from depthsearch.missions.scoring import TARGET_ERROR, Score, Scorer, sample_sizes
from depthsearch.numerics.units import Bools, Floats, Ints

_TRIAL_PLANETS, _TRIAL_STARS = 128, 512
_PLANETS_IN_ALL = 400_000
_MARGIN = 0.75  # a star stays in while it yields this share of the price for each day
# A plan's lengths are 19% apart, so it seldom needs stretching by more than this. Scoring only the
# planets within that reach saves timing the spectra of all the others.
_USUAL_STRETCH = 1.3


class Planned(NamedTuple):
    mission: Mission
    """With each star's band settled."""
    plan: Plan
    score: Score
    known: KnownBeforehand
    price: float = math.nan
    """The yield that one more day would add."""
    growth: tuple[float, float] | None = None
    """As `Totals` has them: how the yield would follow the rates, if they have errors."""


def plan_visits(mission: Mission) -> Planned:
    rules = rules_of(mission.survey)
    if rules.longest > 0 and len(mission.imager.bands) > 1:
        mission = with_typical_band(mission, rules)
        blind = replace(mission, survey=replace(mission.survey, precursor_cm_per_s=None))
        blind = choose_bands(blind, rules, shortlist(blind, rules)[1])
        mission = mission.in_bands(blind.stars.wavelength_nm)
    known = known_beforehand(mission)
    rules = replace(rules, days_elsewhere=known.days_at)
    stars, price, trial = shortlist(mission, rules)
    if not (stars.size and trial):
        price = known.price_for(rules.budget)
        growth = rate_growth(mission, None, rules, known, price)
        return Planned(mission, Plan.empty(), Score.empty(mission), known, price, growth)

    size = 1 << int(np.clip(round(math.log2(_PLANETS_IN_ALL / stars.size)), 9, 14))
    prospects, dates = prospects_of(mission, rules, stars, size)
    planner = Planner(prospects, rules)
    planner.adopt(trial.date, trial.level)
    planner.improve(price)
    planner.start_again(price, kept=0)
    price = planner.find_price(price, rules.budget, stride=1.06, within=0.004)
    growth = rate_growth(mission, planner, rules, known, price)

    plan = Plan.empty()
    if (budget := rules.budget - known.days_at(price)) > 0:
        plan = as_plan(stars, dates, *planner.fill_budget(price, budget), rules)
    for_visits = replace(mission, survey=replace(mission.survey, total_days=budget))
    return Planned(mission, *_fit_to_budget(for_visits, plan), known, price, growth)


def shortlist(
    mission: Mission, rules: Rules, chance: Floats | None = None, margin: float = _MARGIN
) -> tuple[Ints, float, Choice | None]:
    """The stars that could be in the plan, a first price, and a first plan for each.

    Where several stand for the cases of one real star, ``chance`` is that of each.
    """
    if rules.longest <= 0 or mission.survey.precursor_cm_per_s == 0:
        return np.zeros(0, np.intp), 0.0, None
    ceiling = price_ceiling(mission, rules)
    chance = np.ones(ceiling.size) if chance is None else chance
    batch = round(_TRIAL_STARS * chance.size / max(chance.sum(), 1))
    waiting = np.argsort(-ceiling, kind="stable")[: np.count_nonzero(ceiling)]
    stars = waiting[:0]
    held = list[Prospects]()
    choice = None
    price = float(np.median(ceiling[waiting[:batch]])) / 4 if waiting.size else 0.0
    while waiting.size:
        new, waiting = waiting[:batch], waiting[batch:]
        stars = np.concatenate([stars, new])
        parts = [*held, prospects_of(mission, rules, new, _TRIAL_PLANETS)[0]]
        prospects = Prospects(*map(np.concatenate, zip(*parts, strict=True)))
        planner = Planner(prospects, rules, chance[stars])
        price = planner.find_price(price, rules.budget, stride=1.5, within=0.04)
        choice = planner.choice()
        # With a small budget, the stars that fill it best need not be those that pay best.
        rate = choice.gain / choice.cost
        bar = min(margin * price, np.sort(rate)[-(batch // 32) :][0])
        keep = (rate >= bar) & (rate > 0)
        stars, held, choice = stars[keep], [prospects.take(keep)], choice.take(keep)
        waiting = waiting[ceiling[waiting] > price]
    return stars, price, choice


def as_plan(stars: Ints, dates: Floats, choice: Choice, observed: Bools, rules: Rules) -> Plan:
    visit, at = np.nonzero((choice.level >= 0) & observed)
    day = dates[at, choice.date[visit, at]]
    first = np.full(stars.size, np.inf)
    np.minimum.at(first, at, day)
    return Plan.of(stars[at], day - first[at], rules.lengths[choice.level[visit, at]])


def _fit_to_budget(mission: Mission, plan: Plan) -> tuple[Plan, Score]:
    """Lengthen or shorten all visits alike, until the scored cost is the budget.

    The result is what `score_plan` gives for the plan: the first sample that is accurate enough.
    """
    if not plan.star.size:
        return plan, Score.empty(mission)
    scorers, stretch = [], math.inf
    for size in sample_sizes(plan):
        scorer, fitted = _fitted_scorer(mission, plan, size)
        scorers.append(scorer)
        stretch = min(stretch, fitted)  # within the budget by every sample so far
        scores = [each.score(stretch) for each in scorers]
        accurate = [score for score in scores if score.sampling_error < TARGET_ERROR]
        if accurate:
            break
    score = accurate[0] if accurate else scores[-1]
    return replace(plan, integration_days=scorer.times(stretch)), score


def _fitted_scorer(mission: Mission, plan: Plan, size: int) -> tuple[Scorer, float]:
    """A scorer that reaches as far as the budget does, and the stretch that uses the budget."""
    cap = np.full(plan.star.size, mission.survey.max_days_per_target)
    scorer = Scorer(mission, plan, np.minimum(_USUAL_STRETCH * plan.integration_days, cap), size)
    stretch = scorer.stretch_to_budget()
    if stretch >= _USUAL_STRETCH and np.any(scorer.longest < cap):
        scorer = Scorer(mission, plan, cap, size)
        stretch = scorer.stretch_to_budget()
    return scorer, stretch
