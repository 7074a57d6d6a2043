"""Choose stars, visits, dates and times together, for the most spectra or detections.

A bound rules out hopeless stars. The others are tried on a few planets each, which gives a first
price for a day, and those near to paying it are then planned on many.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from depthsearch.kernels.kepler import View
from depthsearch.kernels.orbits import PEAK_BRIGHTNESS
from depthsearch.kernels.planner import Choice, Planner, Prospects, Rules
from depthsearch.kernels.units import DAYS_PER_YEAR, EARTH_RADIUS_AU, Bools, Floats, Ints
from depthsearch.model.albedo import AlbedoCurve
from depthsearch.model.instrument import Instrument
from depthsearch.model.survey import Plan
from depthsearch.stages.mission.planets import PLANNING, Mission, random_for
from depthsearch.stages.mission.scoring import TARGET_ERROR, Score, Scorer, sample_sizes

_TRIAL_PLANETS, _TRIAL_STARS = 128, 512
_PLANETS_IN_ALL = 400_000
_MARGIN = 0.75  # a star stays in while it yields this share of the price for each day
_RADIUS_SLICES = 4
# A plan's lengths are 19% apart, so it seldom needs stretching by more than this. Scoring only the
# planets within that reach saves timing the spectra of all the others.
_USUAL_STRETCH = 1.3


def plan_visits(mission: Mission) -> tuple[Plan, Score]:
    survey = mission.survey
    fewest = min(survey.min_visits, survey.max_visits)
    room = (survey.total_days - fewest * survey.overhead_days) / survey.overhead_factor
    longest = min(survey.max_days_per_target, room)
    overheads = (survey.overhead_days, survey.overhead_factor)
    rules = Rules(survey.total_days, longest, *overheads, fewest, survey.max_visits)
    if room <= 0:
        return Plan.empty(), Score.empty()
    stars, price, trial = _shortlist(mission, rules)
    if not (stars.size and trial):
        return Plan.empty(), Score.empty()

    size = 1 << int(np.clip(round(math.log2(_PLANETS_IN_ALL / stars.size)), 9, 14))
    prospects, dates = _prospects(mission, rules, stars, size)
    planner = Planner(prospects, rules)
    planner.adopt(trial.date, trial.level)
    planner.improve(price)
    planner.start_again(price, kept=0)
    price = planner.find_price(price, rules.budget, stride=1.06, within=0.004)
    choice, observed = planner.fill_budget(price, rules.budget)
    return _fit_to_budget(mission, _as_plan(stars, dates, choice, observed, rules))


def _shortlist(mission: Mission, rules: Rules) -> tuple[Ints, float, Choice | None]:
    """The stars that could be in the plan, a first price, and a first plan for each."""
    ceiling = price_ceiling(mission, rules)
    waiting = np.argsort(-ceiling, kind="stable")[: np.count_nonzero(ceiling)]
    stars, held, choice = waiting[:0], list[Prospects](), None
    price = float(np.median(ceiling[waiting[:_TRIAL_STARS]])) / 4 if waiting.size else 0.0
    while waiting.size:
        new, waiting = waiting[:_TRIAL_STARS], waiting[_TRIAL_STARS:]
        stars = np.concatenate([stars, new])
        parts = [*held, _prospects(mission, rules, new, _TRIAL_PLANETS)[0]]
        prospects = Prospects(*map(np.concatenate, zip(*parts, strict=True)))
        planner = Planner(prospects, rules)
        price = planner.find_price(price, rules.budget, stride=1.5, within=0.04)
        choice = planner.choice()
        # With a small budget, the stars that fill it best need not be those that pay best.
        rate = choice.gain / choice.cost
        bar = min(_MARGIN * price, np.sort(rate)[-16:][0])
        keep = (rate >= bar) & (rate > 0)
        stars, held, choice = stars[keep], [prospects.take(keep)], choice.take(keep)
        waiting = waiting[ceiling[waiting] > price]
    return stars, price, choice


def price_ceiling(mission: Mission, rules: Rules) -> Floats:
    """For each star, a bound on the yield for each day spent on it.

    The planets are cut into slices of radius. None in a slice is quicker to find, or to observe,
    than its largest at the most favourable separation and phase.
    """
    radii = np.geomspace(*mission.radius_range[::-1], _RADIUS_SLICES + 1)
    sample = mission.draw(1024, random_for(PLANNING, mission.survey.seed))
    in_slice = np.clip(np.searchsorted(-radii, -sample.radius) - 1, 0, _RADIUS_SLICES - 1)
    stars = np.flatnonzero(np.isfinite(mission.orbit_scale))
    stretch = mission.region.stretch(mission.stars.luminosity, mission.goal.occurrence.grid)
    alike: dict[tuple[str, float], ArrayLike] = {}  # stars that have the same planets
    weight = np.zeros((len(mission.stars), _RADIUS_SLICES))
    for star in stars.tolist():
        if (key := (mission.stars.spectral_type[star], stretch[star])) not in alike:
            alike[key] = np.bincount(in_slice, mission.around(star, sample).weight, _RADIUS_SLICES)
        weight[star] = alike[key]

    ceiling = np.zeros(len(mission.stars))
    for some in np.array_split(stars, stars.size // 2000 + 1):
        imaging = _least_days(mission, mission.instrument, some, radii[:-1])
        gain, extra = weight[some] * (imaging <= rules.longest), np.zeros_like(imaging)
        if spectra := mission.spectra:
            days = _least_days(mission, spectra.instrument, some, radii[:-1])
            gain *= days <= spectra.max_days
            extra = gain * mission.survey.cost(np.minimum(days, spectra.max_days))
        cost = rules.overhead_factor * imaging + rules.min_visits * rules.overhead_days
        ceiling[some] = (gain.cumsum(axis=1) / (cost + extra.cumsum(axis=1))).max(axis=1)
    return ceiling


def _least_days(mission: Mission, instrument: Instrument, stars: Ints, radii: Floats) -> Floats:
    """(star, radius): the time for the brightest planet there could be, at its best separation."""
    some, planets = mission.stars.take(stars), mission.goal.planets
    albedo = (
        max(planets.albedo.values) if isinstance(planets.albedo, AlbedoCurve) else planets.albedo
    )
    inner, outer = (end * mission.orbit_scale[stars, None] for end in mission.sma_range)
    if planets.eccentricity != "circular":
        inner, outer = inner / 100, outer * 2
    # A planet between two rows is taken to be as bright as at the inner, and seen as at the outer.
    separation = some.distance[:, None] * np.append(
        instrument.separation[0], instrument.separation[:-1]
    )
    brightness = np.minimum(PEAK_BRIGHTNESS / separation**2, 1 / inner**2) * (separation <= outer)
    rates = instrument.count_rates(some, instrument.coronagraph)
    fluxes = (brightness * (albedo * (radius * EARTH_RADIUS_AU) ** 2) for radius in radii)
    return np.array([rates.integration_days(flux, instrument.snr).min(axis=1) for flux in fluxes]).T


def _prospects(mission: Mission, rules: Rules, stars: Ints, size: int) -> tuple[Prospects, Floats]:
    """What each star's planets take on each date that could be chosen, and those (star, date)."""
    sample = mission.draw(size, random_for(PLANNING, mission.survey.seed))
    count = max(16, 2 * rules.max_visits) if rules.max_visits > 1 else 1
    orbit = math.prod(mission.sma_range) ** 0.75 * mission.period_days[stars]
    # Dates span a typical orbit, or as much of one as the mission allows, in steps of 19%.
    allowed = (mission.survey.mission_years or np.inf) * DAYS_PER_YEAR
    shortening = np.ceil(4 * np.log2(np.maximum(orbit * (1 - 1 / count) / allowed, 1)))
    dates = np.outer(orbit * 2 ** (-shortening / 4), np.arange(count) / count)

    level = np.empty((stars.size, count, size), dtype=np.int8)
    gain, extra = np.zeros((2, stars.size, size), dtype=np.float32)
    views: dict[float, View] = {}
    tables = mission.time_tables(stars)
    for at, star in enumerate(stars):
        imaging, spectra = tables[at]
        if shortening[at] not in views:
            views[shortening[at]] = mission.view(star, sample, dates[at])
        planets = mission.around(star, sample)
        needed = imaging.days(views[shortening[at]], *planets[1:])
        level[at] = rules.level_of(needed)
        some = np.flatnonzero(needed.min(axis=0) <= rules.longest)
        gain[at, some], extra[at, some] = mission.rewards(planets, sample.orbits, spectra, some)
    return Prospects(level, gain, extra), dates


def _as_plan(stars: Ints, dates: Floats, choice: Choice, observed: Bools, rules: Rules) -> Plan:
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
        return plan, Score.empty()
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
