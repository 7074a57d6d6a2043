"""A scenario's calendar."""

from depthsearch.config.scenario import Scenario
from depthsearch.errors import InputError
from depthsearch.model.calendar import Calendar

_MOST_YEARS = 60


def calendar_of(scenario: Scenario, user: str) -> Calendar:
    """``user`` is the key that asks for dates."""
    survey = scenario.survey
    years = survey.mission_years
    if years is None:
        raise InputError(f"mission_years: {user} needs a number here, to end its dates")
    if years > _MOST_YEARS:
        raise InputError(
            f"mission_years: {user} has dates for up to {_MOST_YEARS} years, and not {years:g}"
        )
    return Calendar.spanning(survey.start_date, years, survey.date_step_days, survey.sun_angle_deg)
