"""The rules of a mission, and what its stars offer, in the form that the planner takes."""

import math

import numpy as np

from depthsearch.kernels.kepler import View
from depthsearch.kernels.planner import Prospects, Rules
from depthsearch.kernels.units import DAYS_PER_YEAR, Floats, Ints
from depthsearch.model.survey import Survey
from depthsearch.stages.mission.planets import PLANNING, Mission, random_for


def rules_of(survey: Survey) -> Rules:
    """If the overheads leave no time for even one star, its longest visit is not positive."""
    fewest = min(survey.min_visits, survey.max_visits)
    room = (survey.total_days - fewest * survey.overhead_days) / survey.overhead_factor
    longest = min(survey.max_days_per_target, room)
    overheads = (survey.overhead_days, survey.overhead_factor)
    return Rules(survey.total_days, longest, *overheads, fewest, survey.max_visits)


def even_dates(mission: Mission, stars: Ints, count: int) -> tuple[Floats, Floats]:
    """(star, date): dates that span a typical orbit, or as much of one as the mission allows.

    Spans are shortened in steps of 19%, and the second result is each star's number of steps.
    Stars with the same number see a sample of planets alike.
    """
    orbit = math.prod(mission.sma_range) ** 0.75 * mission.period_days[stars]
    allowed = (mission.survey.mission_years or np.inf) * DAYS_PER_YEAR
    shortening = np.ceil(4 * np.log2(np.maximum(orbit * (1 - 1 / count) / allowed, 1)))
    return np.outer(orbit * 2 ** (-shortening / 4), np.arange(count) / count), shortening


def prospects_of(
    mission: Mission, rules: Rules, stars: Ints, size: int
) -> tuple[Prospects, Floats]:
    """What each star's planets take on each date that could be chosen, and those (star, date)."""
    sample = mission.draw(size, random_for(PLANNING, mission.survey.seed))
    count = max(16, 2 * rules.max_visits) if rules.max_visits > 1 else 1
    dates, shortening = even_dates(mission, stars, count)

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
