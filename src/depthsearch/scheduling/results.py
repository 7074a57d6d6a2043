"""The results of scheduling: the visits on their dates, and what simulated missions achieve."""

from dataclasses import dataclass
from typing import Annotated

from depthsearch.config.results import Output, Result, as_tenths, as_whole_number
from depthsearch.known_planets.results import (
    declination,
    duration,
    integration_time,
    right_ascension,
    start_time,
)
from depthsearch.method.stars.calendar import Calendar
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Floats, Ints, Texts

BY_PIECE = ("schedule_piece",)
"""A labelled field with these dimensions is a column of schedule.csv."""
BY_MISSION = ("simulated_mission",)
"""A labelled field with these dimensions is a column of missions.csv."""
BY_LOG_ENTRY = ("log_entry",)
"""A labelled field with these dimensions is a column of mission_log.csv."""
_BY_SEASON = ("schedule_season",)
_BY_RESERVED_TIME = ("reserved_time",)
_BY_COUNT = ("flown_count",)


def _observed_star(dims: tuple[str, ...]) -> Output:
    """Declare the star in a list of dated observations."""
    return Output("The star's name in the catalogue", dims, label="Star", heading="star", form=str)


@dataclass(frozen=True)
class ScheduleTotals:
    """What a plan finds and costs once it is on the calendar. These are columns of table.csv."""

    scheduled_count: Annotated[
        float,
        Output(
            "Expected count on [the schedule's dates](flown-missions.md#the-schedule), before any "
            "spread",
            label="Scheduled {counted}",
        ),
    ]
    calendar_loss: Annotated[
        float,
        Output(
            "Fraction of the plan's count that is lost by scheduling it. Sampling noise can make "
            "it slightly negative.",
            label="Lost to the calendar",
            form="{:z.1%}".format,
        ),
    ]
    dropped_visits: Annotated[
        float,
        Output(
            "Number of planned visits for which the calendar or the budget has no room",
            label="Visits left out",
            form=as_whole_number,
        ),
    ]
    scheduled_days: Annotated[
        float,
        Output(
            "Expected time that the schedule takes, with overheads, spectra and follow-up",
            unit="d",
            label="Scheduled days",
            form=as_tenths,
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class Schedule(Result):
    """The visits on their dates, in order of time. A long visit may be split into pieces."""

    only_totals_in_summary = True

    totals: ScheduleTotals
    schedule_piece: Annotated[Ints, Output("Row of the schedule", BY_PIECE)]
    piece_star: Annotated[Texts, _observed_star(BY_PIECE)]
    piece_visit: Annotated[
        Ints,
        Output(
            "The visit's number, from 1 for each star. A visit that is split has a row for each "
            "piece.",
            BY_PIECE,
            label="Visit",
            heading="visit",
        ),
    ]
    piece_ra: Annotated[Floats, right_ascension(BY_PIECE)]
    piece_dec: Annotated[Floats, declination(BY_PIECE)]
    piece_start: Annotated[Floats, start_time(BY_PIECE)]
    piece_duration: Annotated[Floats, duration(BY_PIECE)]
    piece_integration: Annotated[Floats, integration_time(BY_PIECE)]
    piece_sun_angle: Annotated[
        Floats,
        Output(
            "Angle between the Sun and the star at the start of the observation",
            BY_PIECE,
            "deg",
            label="Sun angle",
            heading="star_sun_angle_deg",
        ),
    ]
    piece_yield: Annotated[
        Floats, Output("Expected count of the planets that the visit is first to find", BY_PIECE)
    ]
    piece_extra_days: Annotated[
        Floats,
        Output(
            "Expected time on spectra and follow-up of the planets that the visit is first to find",
            BY_PIECE,
            "d",
        ),
    ]
    schedule_season: Annotated[Ints, Output("Row in the list of observing seasons", _BY_SEASON)]
    season_star: Annotated[Texts, Output("Star that can be observed in the season", _BY_SEASON)]
    season_start: Annotated[Floats, Output("Start of the season", _BY_SEASON, "d", is_time=True)]
    season_end: Annotated[Floats, Output("End of the season", _BY_SEASON, "d", is_time=True)]
    reserved_time: Annotated[
        Ints, Output("Row in the list of times reserved for known planets", _BY_RESERVED_TIME)
    ]
    reserved_start: Annotated[
        Floats,
        Output("Start of a time reserved for known planets", _BY_RESERVED_TIME, "d", is_time=True),
    ]
    reserved_end: Annotated[
        Floats,
        Output("End of a time reserved for known planets", _BY_RESERVED_TIME, "d", is_time=True),
    ]
    dearest_known_days: Annotated[
        float,
        Output(
            "Cost of the most expensive planet that is observed because precursor radial "
            "velocities found it",
            unit="d",
        ),
    ]

    def reserved_in(self, calendar: Calendar) -> Intervals:
        """The time reserved for known planets, in days from the calendar's start."""
        first_day = calendar.start_mjd
        return Intervals(self.reserved_start - first_day, self.reserved_end - first_day)


def _as_mean_and_sigma(mean: float, sigma: float) -> str:
    """Format as "20.9 ± 4.2". A single mission has no standard deviation, which is then NaN."""
    return f"{mean:.1f} ± {sigma:.1f}" if sigma >= 0 else f"{mean:.1f}"


def _mean_of(what: str, label: str, sigma: str, unit: str = "1") -> Output:
    """Declare a mean over the simulated missions. ``sigma`` names its standard deviation."""
    description = f"Mean over the simulated missions of {what}"
    return Output(description, unit=unit, label=label, form=_as_mean_and_sigma, upper=sigma)


def _mean_days(what: str, label: str) -> Output:
    """Declare a part of the time that simulated missions use."""
    description = f"Mean over the simulated missions of {what}. It is part of `flown_days_used`."
    return Output(description, unit="d", label=label, form=as_tenths)


def _sigma_of(what: str, unit: str = "1") -> Output:
    """Declare a standard deviation over the simulated missions."""
    return Output(f"Standard deviation of {what}", unit=unit)


@dataclass(frozen=True)
class SimulationTotals:
    """Statistics of the simulated missions. The labelled fields are columns of table.csv.

    A mission's count is its spectra if it takes any, and otherwise its confirmed planets.
    """

    flown_mean: Annotated[float, _mean_of("the count", "Simulated {counted}", "flown_sigma")]
    flown_sigma: Annotated[float, _sigma_of("the simulated count")]
    flown_unique_detections: Annotated[
        float, _mean_of("the planets found", "Unique detections", "flown_unique_detections_sigma")
    ]
    flown_unique_detections_sigma: Annotated[float, _sigma_of("the planets found")]
    flown_all_detections: Annotated[
        float,
        _mean_of("the detections, with repeats", "All detections", "flown_all_detections_sigma"),
    ]
    flown_all_detections_sigma: Annotated[float, _sigma_of("the detections, with repeats")]
    flown_visits: Annotated[float, _mean_of("the visits made", "All visits", "flown_visits_sigma")]
    flown_visits_sigma: Annotated[float, _sigma_of("the visits made")]
    flown_unique_targets: Annotated[
        float, _mean_of("the stars visited", "Unique targets", "flown_unique_targets_sigma")
    ]
    flown_unique_targets_sigma: Annotated[float, _sigma_of("the stars visited")]
    flown_days_used: Annotated[
        float, _mean_of("the time used", "Days used", "flown_days_used_sigma", "d")
    ]
    flown_days_used_sigma: Annotated[float, _sigma_of("the time used", "d")]
    flown_image_days: Annotated[
        float, _mean_days("the integration in scheduled visits", "Days on images")
    ]
    flown_image_overhead_days: Annotated[
        float, _mean_days("the overheads of scheduled visits", "Days on image overheads")
    ]
    flown_follow_up_days: Annotated[
        float, _mean_days("the time on follow-up visits, with overheads", "Days on follow-up")
    ]
    flown_spectrum_days: Annotated[
        float,
        _mean_days(
            "the time on spectra and on images of planets known beforehand, with overheads",
            "Days on spectra",
        ),
    ]
    flown_overrun: Annotated[
        float,
        Output(
            "Fraction of the simulated missions that use more than `total_days`. Only passive "
            "missions can.",
            label="Simulated missions that overrun the budget",
            form="{:.1%}".format,
        ),
    ]
    flown_count: Annotated[Floats, Output("A count that some simulated missions reach", _BY_COUNT)]
    flown_missions: Annotated[
        Floats, Output("Number of simulated missions with exactly that count", _BY_COUNT)
    ]
    flown_missions_in_budget: Annotated[
        Floats, Output("Number of those missions that use at most `total_days`", _BY_COUNT)
    ]


@dataclass(frozen=True)
class MissionLog:
    """Every observation of the first reactive mission, in order of time."""

    log_entry: Annotated[Ints, Output("Row of the first mission's log", BY_LOG_ENTRY)]
    log_star: Annotated[Texts, _observed_star(BY_LOG_ENTRY)]
    log_kind: Annotated[
        Texts,
        Output(
            "Kind of observation: `visit`, `follow-up`, the `image` of a planet known beforehand, "
            "or `spectrum` with the name of any further step. Each piece has a row.",
            BY_LOG_ENTRY,
            label="Kind",
            heading="kind",
        ),
    ]
    log_ra: Annotated[Floats, right_ascension(BY_LOG_ENTRY)]
    log_dec: Annotated[Floats, declination(BY_LOG_ENTRY)]
    log_start: Annotated[Floats, start_time(BY_LOG_ENTRY)]
    log_duration: Annotated[Floats, duration(BY_LOG_ENTRY)]
    log_integration: Annotated[Floats, integration_time(BY_LOG_ENTRY)]


def _outcome(description: str, label: str, heading: str, unit: str = "1") -> Output:
    """Declare something that each simulated mission achieves."""
    return Output(description, BY_MISSION, unit, label=label, heading=heading)


@dataclass(frozen=True, kw_only=True)
class SimulatedMissions(Result):
    """What each simulated mission achieves, in its own randomly drawn universe."""

    only_totals_in_summary = True

    totals: SimulationTotals
    simulated_mission: Annotated[
        Ints, _outcome("The mission's number, from 1", "Mission", "mission")
    ]
    mission_unique_detections: Annotated[
        Ints,
        _outcome(
            "Number of different planets detected in `yield_region`, or else on the grid",
            "Unique detections",
            "unique_detections",
        ),
    ]
    mission_all_detections: Annotated[
        Ints,
        _outcome(
            "Number of detections, counting a planet each time that it is seen",
            "All detections",
            "all_detections",
        ),
    ]
    mission_confirmed: Annotated[
        Ints,
        _outcome(
            "Number of planets seen `min_detections` times over `min_orbit_span`, or known "
            "beforehand and seen",
            "Confirmed",
            "confirmed",
        ),
    ]
    mission_visits: Annotated[
        Ints, _outcome("Number of imaging visits, including follow-ups", "Visits", "visits")
    ]
    mission_unique_targets: Annotated[
        Ints, _outcome("Number of different stars visited", "Unique targets", "unique_targets")
    ]
    mission_spectra: Annotated[
        Floats,
        _outcome(
            "Number of planets that get all the spectra that are needed", "Spectra", "spectra"
        ),
    ]
    mission_days_used: Annotated[
        Floats,
        _outcome("Time that the mission uses, with overheads", "Days used", "days_used", "d"),
    ]
    log: MissionLog
