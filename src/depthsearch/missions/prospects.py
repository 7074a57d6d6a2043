"""The rules of a mission, and what its stars offer, in the form that the planner takes."""

import numpy as np

from depthsearch.method.selection.survey import Survey
from depthsearch.missions.planets import PLANNING, Mission, random_for
from depthsearch.missions.planner import Prospects, Rules
from depthsearch.missions.rewards import rewards_of
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats, Ints

_VIEWS_AT_ONCE = 1 << 15  # which keeps the arrays in the cache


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
    orbit = mission.middle_period_days[stars]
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

    planets = mission.around(stars, sample)
    rows = np.arange(stars.size)
    tables = mission.time_tables(stars)
    level = np.empty((stars.size, count, size), dtype=np.int8)
    is_in_reach = np.empty((stars.size, size), dtype=bool)
    step = max(1, _VIEWS_AT_ONCE // (count * size))
    for steps in np.unique(shortening):
        alike = np.flatnonzero(shortening == steps)
        view = mission.view(stars[alike[0]], sample, dates[alike[0]])
        for some in np.split(alike, range(step, alike.size, step)):
            needed = tables.imaging.days(view, planets.placed(rows, some))
            level[some] = rules.level_of(needed)
            is_in_reach[some] = needed.min(axis=1) <= rules.longest
    gain, extra = np.zeros((2, stars.size, size), dtype=np.float32)
    rewards = rewards_of(mission, planets.found(rows, is_in_reach), tables)
    gain[is_in_reach] = rewards.counted
    extra[is_in_reach] = rewards.extra_days
    return Prospects(level, gain, extra), dates
