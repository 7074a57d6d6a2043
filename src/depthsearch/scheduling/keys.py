"""The keys of schedules and simulated missions."""

from typing import Annotated, Literal

from pydantic import Field

from depthsearch.config.declaration import Key, Slows, slows_by
from depthsearch.config.section import Section
from depthsearch.config.uses import CONFIRMING, FOLLOWING_UP, PROPOSING, SIMULATING, TIMING
from depthsearch.config.values import (
    Integer,
    Number,
)


class SchedulingKeys(Section):
    """The keys under `survey` that put a plan on the calendar and simulate it."""

    section_name = "survey"

    schedule: Annotated[
        bool,
        Key(TIMING + PROPOSING, slows=slows_by("scheduling visits", 30), after="blocked_windows"),
    ] = False
    """Whether to put the survey's visits on the calendar, and score them there."""
    simulated_missions: Annotated[
        Integer,
        Field(ge=0, le=1_000_000),
        Key(
            TIMING,
            is_physical=False,
            slows=(Slows("simulating missions", lambda missions: missions and 30 + missions / 20),),
        ),
    ] = 0
    """How many missions to simulate, each with its own randomly drawn planets. Any number over 0
    also turns on `schedule`."""
    policy: Annotated[Literal["reactive", "passive"], Key(SIMULATING)] = "reactive"
    """How a simulated mission behaves. A `reactive` one keeps within its budget, and books spectra
    and follow-ups as it finds planets. A `passive` one makes every visit and takes every spectrum,
    whatever that costs."""
    max_follow_ups: Annotated[
        Integer, Field(ge=0, le=100), Key(FOLLOWING_UP, caption="most follow-ups")
    ] = 6
    """The most follow-up visits that a reactive mission adds to a star, to reach `min_detections`
    and `min_orbit_span`."""
    follow_up_orbits: Annotated[
        Number, Field(ge=0, le=100), Key(FOLLOWING_UP, caption="orbits between follow-ups")
    ] = 1 / 6
    """The wait before each follow-up visit, in orbital periods of a planet in the middle of
    `yield_region`."""
    min_orbit_span: Annotated[
        Number, Field(ge=0, le=100), Key(CONFIRMING, caption="orbit span needed")
    ] = 0.0
    """The least time between a planet's first and last detections, as a fraction of the planet's
    own period, before a simulated reactive mission counts the planet as confirmed. NASA's standard
    yield studies use 0.5, with `min_detections: 3`. Planned and scheduled counts ignore it."""


SECTIONS = (SchedulingKeys,)
