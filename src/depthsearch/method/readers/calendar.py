"""A scenario's calendar, and the stars that it lets a survey observe."""

import numpy as np

from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import DAYS_PER_YEAR
from depthsearch.scenarios.scenario import Scenario

_MOST_YEARS = 60


def calendar_of(scenario: Scenario, user: str) -> Calendar:
    """``user`` is what asks for dates."""
    survey = scenario.survey
    years = survey.mission_years
    if years is None:
        raise InputError(f"mission_years: {user} needs a number here, to end its dates")
    if years > _MOST_YEARS:
        raise InputError(
            f"mission_years: {user} has dates for up to {_MOST_YEARS} years, and not {years:g}"
        )
    start = np.datetime64(survey.start_date)
    length = years * DAYS_PER_YEAR
    allowed = Intervals.one(-np.inf, np.inf)
    if survey.observing_windows is not None:
        allowed = _windows(scenario, "observing_windows", start, length)
    allowed = allowed.without(_windows(scenario, "blocked_windows", start, length))
    closed = Intervals.one(-1.0, length + 1).without(allowed)
    calendar = Calendar(start, length, survey.sun_angle_deg, closed)
    if not calendar.open.total:
        key = "observing_windows" if survey.observing_windows == () else "blocked_windows"
        raise InputError(f"{key}: they leave no time in which to observe")
    return calendar


def _windows(scenario: Scenario, key: str, start: np.datetime64, length: float) -> Intervals:
    """A window may reach past the mission's ends, but must have some time within them."""
    dates = np.array(scenario[key] or (), "datetime64[D]").reshape(-1, 2)
    first, last = (dates - start).astype(float).T
    if (outside := dates[(last <= 0) | (first >= length)]).size:
        raise InputError(
            f"{key}: {outside[0, 0]} to {outside[0, 1]} lies outside the mission, which start_date "
            f"and mission_years put from {start} to {start + int(length)}"
        )
    return Intervals.covering(first, last)


def require_positions(stars: Stars, scenario: Scenario) -> None:
    if (lacking := stars.name[np.isnan(stars.ra + stars.dec)]).size:
        raise InputError(
            f"{as_source(scenario.stars.catalog).path}: a schedule needs every star's position, "
            f"and {counted(lacking.size, 'has', 'have')} none: {abridge(lacking)}. Give their ra "
            "and dec, or name them under `exclude`."
        )


def with_seasons(stars: Stars, calendar: Calendar) -> tuple[Stars, list[str]]:
    """The stars that can be observed on some day, and a note on the others."""
    has_season = calendar.has_season(stars)
    if has_season.all():
        return stars, []
    lost = stars.name[~has_season]
    note = (
        f"Removed {counted(lost.size, 'star')} that sun_angle_deg allows on no open day, before "
        f"planning: {abridge(lost)}."
    )
    return stars.take(has_season), [note]
