"""Choose a mission's stars, visits, dates and times together, for the greatest yield.

`plan_visits` does this in four steps:

1. An upper bound rules out the hopeless stars.
2. The others are tried on a few planets each, which gives a shortlist and a first price for a day.
3. The shortlisted stars are planned on many planets, and the price is refined.
4. The plan is scored on independent planets, and all its times are scaled to fit the budget.

`rate_growth` and `reprice` plan the same mission again for higher or lower occurrence rates.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.selection.survey import Plan
from depthsearch.missions.bands import choose_bands, with_typical_band
from depthsearch.missions.planets import Mission
from depthsearch.missions.planner import Choice, Planner, Prospects, Rules
from depthsearch.missions.precursor import KnownBeforehand, known_beforehand
from depthsearch.missions.prospects import price_ceiling, prospects_of, rules_of
from depthsearch.missions.scoring import TARGET_ERROR, Score, Scorer, sample_sizes
from depthsearch.numerics.units import Bools, Floats, Ints

_TRIAL_PLANETS = 128
"""The planets sampled around each star to make the shortlist."""
_TRIAL_STARS = 512
"""The number of real stars that are tried for the shortlist in one batch."""
_PLANETS_IN_ALL = 400_000
"""The number of planets to aim for in the final planning, summed over the shortlisted stars."""
_SHORTLIST_MARGIN = 0.75
"""A star stays on the shortlist while its yield per day is at least this fraction of the price."""
_USUAL_STRETCH = 1.3
"""The factor by which a plan's times seldom need to grow to fill the budget, since its lengths are
19% apart. Scoring only the planets within this reach saves timing the spectra of all the others."""
_NEGLIGIBLE_BUDGET = 0.002
"""If price × budget is under this fraction of the yield, the exact price no longer matters."""
_GROWTH_THINNING = 4
"""`rate_growth` uses one in this many of the planets, since it needs only ratios of yields."""
_TRIAL_CELLS = 192
"""The cells of separation in the time tables of the trial, whose few planets need no more."""
_PRICE_POWER = 0.75
"""The price of a day grows roughly as this power of the occurrence rates. It gives a first
guess."""


class Planned(NamedTuple):
    """A mission's plan of visits, with what it finds."""

    mission: Mission
    """The mission, with each star's band chosen."""
    plan: Plan
    """The visits of the blind search."""
    score: Score
    """What those visits find at each target."""
    known: KnownBeforehand
    """The planets known beforehand, which get the days that the blind search leaves."""
    price: float = math.nan
    """The yield that one more day would add; NaN for a plan that was given."""
    growth: tuple[float, float] | None = None
    """The coefficients from `rate_growth`, which say how the yield follows the occurrence rates."""


def plan_visits(mission: Mission) -> Planned:
    """Choose the visits that give a mission its greatest yield, and score them."""
    rules = rules_of(mission.survey)
    if rules.longest > 0 and len(mission.imager.bands) > 1:
        # Bands are chosen at a price, and the price depends on the bands. So estimate the price
        # with one band for all stars, as if no planet were known beforehand.
        mission = with_typical_band(mission, rules)
        blind = replace(mission, survey=replace(mission.survey, precursor_cm_per_s=None))
        blind = choose_bands(blind, rules, shortlist(blind, rules)[1])
        mission = mission.in_bands(blind.stars.wavelength_nm)
    known = known_beforehand(mission)
    rules = replace(rules, days_elsewhere=known.days_at)
    stars, price, first_choice = shortlist(mission, rules)
    if not (stars.size and first_choice):
        # No star is worth a blind search.
        price = known.price_for(rules.budget)
        growth = rate_growth(mission, None, rules, known, price)
        return Planned(mission, Plan.empty(), Score.empty(mission), known, price, growth)

    # A power of 2, as Sobol samples need, from 512 to 16,384 planets per star.
    sample_size = 1 << int(np.clip(round(math.log2(_PLANETS_IN_ALL / stars.size)), 9, 14))
    prospects, dates = prospects_of(mission, rules, stars, sample_size)
    planner = Planner(prospects, rules)
    planner.adopt(first_choice.date, first_choice.level)
    planner.improve(price)
    planner.start_again(price, kept=0)
    price = planner.find_price(price, rules.budget, stride=1.06, within=0.004)
    growth = rate_growth(mission, (prospects, planner.choice()), rules, known, price)

    plan = Plan.empty()
    if (budget := rules.budget - known.days_at(price)) > 0:
        plan = as_plan(stars, dates, *planner.fill_budget(price, budget), rules)
    blind_search = replace(mission, survey=replace(mission.survey, total_days=budget))
    return Planned(mission, *_fit_to_budget(blind_search, plan), known, price, growth)


def shortlist(
    mission: Mission,
    rules: Rules,
    probability: Floats | None = None,
    margin: float = _SHORTLIST_MARGIN,
) -> tuple[Ints, float, Choice | None]:
    """Return the indices of the stars worth planning in full, a first price, and trial visits.

    Stars are tried in batches, best upper bound first, until no remaining star's bound is over the
    price. A star is kept if its yield per day is at least ``margin`` times the price. The visits
    are None if no star was tried. ``probability`` has a value for each star, if one real star is
    listed once for each level of dust that it may have.
    """
    if rules.longest <= 0 or mission.survey.precursor_cm_per_s == 0:
        return np.zeros(0, np.intp), 0.0, None
    ceiling = price_ceiling(mission, rules)
    probability = np.ones(ceiling.size) if probability is None else probability
    batch_size = round(_TRIAL_STARS * probability.size / max(probability.sum(), 1))
    waiting = np.argsort(-ceiling, kind="stable")[: np.count_nonzero(ceiling)]
    stars = waiting[:0]
    kept_prospects = list[Prospects]()
    choice = None
    price = float(np.median(ceiling[waiting[:batch_size]])) / 4 if waiting.size else 0.0
    while waiting.size:
        new_stars, waiting = waiting[:batch_size], waiting[batch_size:]
        stars = np.concatenate([stars, new_stars])
        parts = [
            *kept_prospects,
            prospects_of(mission, rules, new_stars, _TRIAL_PLANETS, _TRIAL_CELLS)[0],
        ]
        prospects = Prospects(*map(np.concatenate, zip(*parts, strict=True)))
        planner = Planner(prospects, rules, probability[stars])
        price = planner.find_price(price, rules.budget, stride=1.5, within=0.04)
        choice = planner.choice()
        # With a small budget, the stars that fill it best need not have the best yield per day. So
        # always keep the best few stars (1/32 of a batch).
        yield_per_day = choice.gain / choice.cost
        threshold = min(margin * price, np.sort(yield_per_day)[-(batch_size // 32) :][0])
        keep = (yield_per_day >= threshold) & (yield_per_day > 0)
        stars, kept_prospects, choice = stars[keep], [prospects.take(keep)], choice.take(keep)
        waiting = waiting[ceiling[waiting] > price]
    return stars, price, choice


def as_plan(stars: Ints, dates: Floats, choice: Choice, observed: Bools, rules: Rules) -> Plan:
    """Convert the planner's ``choice`` to a `Plan`, with days counted from each star's first visit.

    ``stars`` gives the index in the mission of each of the planner's stars, ``dates`` their
    possible dates as (star, date), and the mask ``observed`` the stars to keep.
    """
    visit, star = np.nonzero((choice.level >= 0) & observed)
    day = dates[star, choice.date[visit, star]]
    first_day = np.full(stars.size, np.inf)
    np.minimum.at(first_day, star, day)
    return Plan.of(stars[star], day - first_day[star], rules.lengths[choice.level[visit, star]])


def _fit_to_budget(mission: Mission, plan: Plan) -> tuple[Plan, Score]:
    """Scale all integration times by one factor so that they use the budget, and score the result.

    The score is the one that `score_plan` would give for the returned plan: it comes from the first
    sample that is accurate enough.
    """
    if not plan.star.size:
        return plan, Score.empty(mission)
    scorers, stretch = [], math.inf
    for size in sample_sizes(plan):
        scorer, fitted = _fitted_scorer(mission, plan, size)
        scorers.append(scorer)
        stretch = min(stretch, fitted)  # within the budget by every sample so far
        scores = [earlier.score(stretch) for earlier in scorers]
        accurate = [score for score in scores if score.sampling_error < TARGET_ERROR]
        if accurate:
            break
    score = accurate[0] if accurate else scores[-1]
    return replace(plan, integration_days=scorer.times(stretch)), score


def _fitted_scorer(mission: Mission, plan: Plan, size: int) -> tuple[Scorer, float]:
    """Return a scorer with ``size`` planets per star, and the factor on times that uses the budget.

    The scorer first covers visits up to `_USUAL_STRETCH` times as long as planned. If that leaves
    time unused, it is built again for the longest visits allowed.
    """
    max_days = np.full(plan.star.size, mission.survey.max_days_per_target)
    scorer = Scorer(
        mission, plan, np.minimum(_USUAL_STRETCH * plan.integration_days, max_days), size
    )
    stretch = scorer.stretch_to_budget()
    if stretch >= _USUAL_STRETCH and np.any(scorer.longest < max_days):
        scorer = Scorer(mission, plan, max_days, size)
        stretch = scorer.stretch_to_budget()
    return scorer, stretch


def reprice(
    planner: Planner | None, rules: Rules, known: KnownBeforehand, price: float, rate_ratio: float
) -> float:
    """Plan again for other occurrence rates, and return the new price of a day.

    ``price`` is the price at the previous rates, ``rate_ratio`` is the new rates over those, and
    ``rules`` come from `Rules.for_rates_times`. The planner is changed in place. It is None if
    there is no blind search, and the ``known`` planets alone then set the price.
    """
    if not planner:
        return known.price_for(rules.budget)
    planner.rules = rules
    negligible_price = _NEGLIGIBLE_BUDGET * planner.choice().gain.sum() / rules.budget
    price = max(price * rate_ratio**_PRICE_POWER, negligible_price / 2)
    planner.improve(price)
    return planner.find_price(
        price, rules.budget, stride=1.15, within=0.04, free=_NEGLIGIBLE_BUDGET
    )


def blind_profits(planner: Planner | None, price: float) -> Floats:
    """Return the profit of each of the planner's stars at ``price``, or 0 if it makes a loss."""
    return np.maximum(planner.choice().profit(price), 0) if planner else np.zeros(0)


def rate_growth(
    mission: Mission,
    blind_search: tuple[Prospects, Choice] | None,
    rules: Rules,
    known: KnownBeforehand,
    price: float,
) -> tuple[float, float] | None:
    """Return a and b in Δln(yield) = a·x + b·x², for occurrence rates e^x times as high.

    More planets need more spectra, which leaves less time to search, so the yield grows more slowly
    than the rates. The mission is planned again at x = −1, 0 and 1, on a part of the sample.
    ``blind_search`` has that sample and the visits chosen for it, or is None if there is no such
    search. Returns None if the rates have no errors, if there are no spectra, or if a yield is 0.
    """
    if not (mission.spectra and mission.goal.occurrence.has_errors):
        return None
    planner = blind_search and Planner(blind_search[0].thinned(_GROWTH_THINNING), rules)

    def yield_at(factor: float) -> float:
        """Return the yield at ``factor`` times the rates, as price × budget + the stars' profits.

        That sum is least at the right price, so a small error in the price hardly changes it.
        """
        scaled = rules.for_rates_times(factor)
        if planner and blind_search:
            planner.rules = scaled
            planner.adopt(blind_search[1].date, blind_search[1].level)
            negligible_price = _NEGLIGIBLE_BUDGET * blind_search[1].gain.sum() / scaled.budget
            guess = max(price * factor**_PRICE_POWER, negligible_price / 2)
            new_price = planner.find_price(
                guess, scaled.budget, stride=1.5, within=0.05, free=_NEGLIGIBLE_BUDGET
            )
        else:
            new_price = known.price_for(scaled.budget)
        profit = blind_profits(planner, new_price).sum() + known.profits(new_price, 0).sum()
        return float(factor * (profit + new_price * scaled.budget))

    fewer, same, more = map(yield_at, (1 / math.e, 1, math.e))
    if not fewer * same * more:
        return None
    slope_below = math.log(same / fewer)
    slope_above = math.log(more / same)
    return (slope_above + slope_below) / 2, min((slope_above - slope_below) / 2, 0)
