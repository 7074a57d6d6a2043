"""Build a scenario's calendar from its keys, and find the stars that the calendar allows."""

import numpy as np

from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note, remark
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import DAYS_PER_YEAR
from depthsearch.scenarios.scenario import Scenario

_MAX_YEARS = 60
"""The longest mission for which dates are computed, in years."""


def read_calendar(scenario: Scenario, needed_by: str) -> Calendar:
    """Build the calendar that a scenario's start date, length, windows and Sun angles describe.

    `needed_by` names the feature that needs dates, such as "a schedule", for error messages.
    """
    survey = scenario.survey
    years = survey.mission_years
    if years is None:
        raise InputError(
            f"mission_years: {needed_by} needs a number here, to know when the mission ends"
        )
    if years > _MAX_YEARS:
        raise InputError(
            f"mission_years: {needed_by} has dates for up to {_MAX_YEARS} years, and not {years:g}"
        )
    start = np.datetime64(survey.start_date)
    length_days = years * DAYS_PER_YEAR
    allowed = Intervals.one(-np.inf, np.inf)
    if survey.observing_windows is not None:
        allowed = _read_windows(scenario, "observing_windows", start, length_days)
    allowed = allowed.without(_read_windows(scenario, "blocked_windows", start, length_days))
    closed = Intervals.one(-1.0, length_days + 1).without(allowed)
    calendar = Calendar(start, length_days, survey.sun_angle_deg, closed)
    if not calendar.open.total:
        key = "observing_windows" if survey.observing_windows == () else "blocked_windows"
        raise InputError(f"{key}: these windows leave no time in which to observe")
    return calendar


def _read_windows(
    scenario: Scenario, key: str, start: np.datetime64, length_days: float
) -> Intervals:
    """Return the windows of dates under `key`, in days since the mission's `start`.

    A window may reach past the mission's ends, but is refused if it lies wholly outside them.
    """
    dates = np.array(scenario[key] or (), "datetime64[D]").reshape(-1, 2)
    first, last = (dates - start).astype(float).T
    if (outside := dates[(last <= 0) | (first >= length_days)]).size:
        raise InputError(
            f"{key}: {outside[0, 0]} to {outside[0, 1]} lies outside the mission, which start_date "
            f"and mission_years put from {start} to {start + int(length_days)}"
        )
    return Intervals.covering(first, last)


def require_positions(stars: Stars, scenario: Scenario) -> None:
    """Raise InputError if any star lacks the position on the sky that a schedule needs."""
    if (unplaced := stars.name[np.isnan(stars.ra + stars.dec)]).size:
        raise InputError(
            f"{as_source(scenario.stars.catalog).path}: a schedule needs every star's position, "
            f"and {counted(unplaced.size, 'has', 'have')} none: {abridge(unplaced)}. Give their ra "
            "and dec, or name them under `exclude`."
        )


def keep_observable_stars(stars: Stars, calendar: Calendar) -> tuple[Stars, list[Note]]:
    """Return the stars that can be observed on some day, and a note that names any others."""
    has_season = calendar.has_season(stars)
    if has_season.all():
        return stars, []
    removed = stars.name[~has_season]
    text = (
        f"Removed {counted(removed.size, 'star')} that sun_angle_deg allows on no open day, before "
        f"planning: {abridge(removed)}."
    )
    return stars.take(has_season), [remark("stars_never_observable", text)]
