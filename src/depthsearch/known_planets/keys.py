"""The keys of known planets, and of a programme that observes them."""

from typing import Annotated

from pydantic import Field

from depthsearch.config.declaration import TIMED, Key, slows_by
from depthsearch.config.section import Section
from depthsearch.config.uses import KNOWN, KNOWN_FILE, PROGRAMME_FILE
from depthsearch.config.values import (
    File,
    Integer,
    Positive,
)


class ProgrammeKeys(Section):
    """The keys under `survey` that set the dates and the budget of known planets."""

    section_name = "survey"

    date_step_days: Annotated[
        Integer, Field(ge=1, le=100_000), Key(KNOWN, "d", "date step", after="start_date")
    ] = 7
    """The step, in whole days, between the dates on which known planets' chances are computed."""
    known_planet_days: Annotated[
        Positive | None,
        Key(
            PROGRAMME_FILE,
            "d",
            "budget for known planets",
            slows=slows_by("dating planets", 30),
            after="blocked_windows",
        ),
    ] = None
    """The time budget of a programme of known planets, with overheads. It is in addition to
    `total_days`."""


class KnownPlanetKeys(Section):
    """The key under `planets` that lists the known planets."""

    section_name = "planets"

    known_planets: Annotated[
        File | None,
        Key(
            KNOWN_FILE,
            built_in=(),
            slows=slows_by("timing known planets", 200, TIMED),
            after="host_mass_sun",
        ),
    ] = None
    """A table of known planets, as the NASA Exoplanet Archive exports it. Each planet gets its
    chance of being imaged on each date. The blind survey does not change."""


SECTIONS = (
    ProgrammeKeys,
    KnownPlanetKeys,
)
