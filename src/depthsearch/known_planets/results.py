"""The results for known planets: each planet's chance by date, and a programme of visits."""

from dataclasses import dataclass
from typing import Annotated

from depthsearch.config.results import Output, Result, as_probability, as_tenths, as_two_digits
from depthsearch.method.results import Separations
from depthsearch.method.stars.calendar import Calendar
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Bools, Floats, Ints, Singles, Texts

BY_PLANET = ("planet",)
"""A labelled field with these dimensions is a column of known_planets.csv."""
BY_PLANET_AND_DATE = ("planet", "date")
"""A labelled field with these dimensions is a column of known_planet_dates.csv."""
BY_PROGRAMME_ROW = ("programme_row",)
"""A labelled field with these dimensions is a column of programme.csv."""


@dataclass(frozen=True, kw_only=True)
class KnownChances(Result):
    """Each known planet's chance of being imaged on each date, and on its best date."""

    planet: Annotated[
        Texts, Output("The planet's name in the input file", BY_PLANET, label="Planet", form=str)
    ]
    date: Annotated[Texts, Output("Date, at 0 h UTC", ("date",), label="Date", form=str)]
    host: Annotated[
        Texts, Output("The planet's host star", BY_PLANET, label="Star", heading="star", form=str)
    ]
    best_date: Annotated[
        Texts,
        Output(
            "The observable date with the greatest chance of detection, and among equals the one "
            "that needs least time. It is empty if the planet is never detected, or if its phase "
            "is unknown, so that any observable date will do.",
            BY_PLANET,
            label="Best date",
            form=str,
        ),
    ]
    best_chance: Annotated[
        Floats,
        Output(
            "Chance of detecting the planet on its best date, accurate to 0.01",
            BY_PLANET,
            label="Chance",
            form=as_two_digits,
        ),
    ]
    days_50: Annotated[
        Floats,
        Output(
            "Integration time that detects the planet on its best date, for half of the sampled "
            "orbits on which it can be detected",
            BY_PLANET,
            "d",
            label="Days to detect it on half of its detectable orbits",
            form=as_two_digits,
        ),
    ]
    days_90: Annotated[
        Floats,
        Output(
            "Integration time that detects the planet on its best date, for 90% of the sampled "
            "orbits on which it can be detected",
            BY_PLANET,
            "d",
            label="Days to detect it on 90% of those orbits",
            form=as_two_digits,
        ),
    ]
    is_phase_known: Annotated[
        Bools,
        Output(
            "Whether the planet's position on its orbit is known, from a time of conjunction or "
            "from a time of periastron and ω",
            BY_PLANET,
            label="Phase known",
            form={"true": "yes", "false": "no"}.__getitem__,
        ),
    ]
    planet_wavelength: Annotated[
        Floats, Output("Wavelength at which the planet is imaged", BY_PLANET, "nm")
    ]
    sun_angle: Annotated[
        Floats,
        Output(
            "Angle between the Sun and the host star",
            BY_PLANET_AND_DATE,
            "deg",
            label="Sun angle",
            heading="sun_angle_deg",
            heading_if_swept="star_sun_angle_deg",
        ),
    ]
    observable: Annotated[
        Bools,
        Output(
            "Whether the Sun angle and the observing windows allow the date",
            BY_PLANET_AND_DATE,
            label="Observable",
        ),
    ]
    chance: Annotated[
        Floats,
        Output(
            "Chance of detecting the planet, whether or not the date is observable",
            BY_PLANET_AND_DATE,
            label="Chance",
        ),
    ]
    separation_arcsec: Annotated[
        Floats,
        Output(
            "The planet's separation from its star: the median over the sampled orbits",
            BY_PLANET_AND_DATE,
            "arcsec",
            label="Separation",
        ),
    ]
    flux_ratio: Annotated[
        Floats,
        Output(
            "Planet-to-star flux ratio: the median over the sampled orbits",
            BY_PLANET_AND_DATE,
            label="Flux ratio",
        ),
    ]
    separation: Separations
    host_limit: Annotated[
        Singles,
        Output(
            "Faintest flux ratio detected around the host in max_days_per_target",
            (*BY_PLANET, "separation"),
        ),
    ]


def right_ascension(dims: tuple[str, ...]) -> Output:
    """Declare the right ascension in a list of dated observations."""
    description = "The star's right ascension, J2000"
    return Output(description, dims, "deg", label="Right ascension", heading="ra_deg")


def declination(dims: tuple[str, ...]) -> Output:
    """Declare the declination in a list of dated observations."""
    description = "The star's declination, J2000"
    return Output(description, dims, "deg", label="Declination", heading="dec_deg")


def start_time(dims: tuple[str, ...]) -> Output:
    """Declare the start in a list of dated observations. Tables show it to the minute."""
    return Output(
        "Start of the observation",
        dims,
        "d",
        label="Start",
        heading="start",
        form=lambda time: time[:16].replace("T", " "),
        is_time=True,
    )


def duration(dims: tuple[str, ...]) -> Output:
    """Declare the duration in a list of dated observations."""
    description = "Length of the observation, with overheads"
    return Output(description, dims, "d", label="Duration", heading="duration_days")


def integration_time(dims: tuple[str, ...]) -> Output:
    """Declare the integration time in a list of dated observations."""
    description = "Integration time of the observation, without overheads"
    return Output(description, dims, "d", label="Integration", heading="integration_days")


@dataclass(frozen=True)
class ProgrammeTotals:
    """What a programme of known planets finds and costs. These are columns of table.csv."""

    programme_detections: Annotated[
        float,
        Output(
            "Expected number of planets imaged in [the programme of known planets]"
            "(roman.md#a-programme). Only the three `programme_` columns are the programme's; all "
            "others are the blind survey's.",
            label="Known planets imaged",
        ),
    ]
    programme_chance_of_one: Annotated[
        float,
        Output(
            "Chance that the programme images at least one known planet",
            label="Chance of imaging a known planet",
            form=as_probability,
        ),
    ]
    programme_days: Annotated[
        float,
        Output(
            "Time on the programme of known planets, with overheads",
            unit="d",
            label="Days on known planets",
            form=as_tenths,
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class Programme(Result):
    """The known planets to observe, with a row for each planet, in order of time."""

    only_totals_in_summary = True

    totals: ProgrammeTotals
    programme_row: Annotated[Ints, Output("Row of the programme", BY_PROGRAMME_ROW)]
    programme_planet: Annotated[
        Texts,
        Output(
            "The planet's name. Planets of one star share a visit, and have a row each.",
            BY_PROGRAMME_ROW,
            label="Planet",
            heading="planet",
            form=str,
        ),
    ]
    programme_star: Annotated[
        Texts,
        Output("The planet's host star", BY_PROGRAMME_ROW, label="Star", heading="star", form=str),
    ]
    programme_ra: Annotated[Floats, right_ascension(BY_PROGRAMME_ROW)]
    programme_dec: Annotated[Floats, declination(BY_PROGRAMME_ROW)]
    programme_start: Annotated[Floats, start_time(BY_PROGRAMME_ROW)]
    programme_duration: Annotated[Floats, duration(BY_PROGRAMME_ROW)]
    programme_integration: Annotated[Floats, integration_time(BY_PROGRAMME_ROW)]
    programme_wavelength: Annotated[
        Floats, Output("Wavelength at which the planet is imaged", BY_PROGRAMME_ROW, "nm")
    ]
    programme_chance: Annotated[
        Floats,
        Output(
            "Chance that the visit detects the planet",
            BY_PROGRAMME_ROW,
            label="Chance",
            heading="chance",
            form=as_two_digits,
        ),
    ]

    def time_in(self, calendar: Calendar) -> Intervals:
        """The time that the programme's visits take up, in days from the calendar's start."""
        start = self.programme_start - calendar.start_mjd
        return Intervals.covering(start, start + self.programme_duration)
