"""A mission on its calendar: when each star can be observed, and how long planets take each day."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from depthsearch.method.instruments.instrument import time_tables_with_zodi
from depthsearch.method.populations.sampled_planets import PlacedPlanets, TimeTables
from depthsearch.method.results import Selection
from depthsearch.method.selection.selection import candidates_of
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.missions.planets import FoundPlanets, Mission, MissionTables, PlanetSample
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Floats, Ints, Singles
from depthsearch.scheduling.booking import WEEK
from depthsearch.scheduling.dated_plan import DatedPlan

_VIEWS_AT_ONCE = 1 << 15
"""The pairs of a day and a planet that are computed together: few enough for the CPU's cache."""


class OrbitingPlanets(NamedTuple):
    """A list of planets, of any stars, that move along their orbits as the calendar's days pass."""

    at_start: FoundPlanets
    """The planets on day 0: their orbits, weights, angular sizes and fluxes."""
    star: Ints
    """The index of each planet's star among the mission's stars."""
    orbits_per_day: Singles
    """The inverse of each planet's period in days."""

    @classmethod
    def one_per_entry(cls, mission: Mission, star: Ints, sample: PlanetSample) -> Self:
        """Put planet i of ``sample`` around the star ``star[i]``, with a weight of 1."""
        placed = mission.placed(star, sample.take(np.arange(star.size)[:, None]))
        placed = PlacedPlanets(star, placed.log_angle[:, 0], placed.flux[:, 0])
        at_start = FoundPlanets(sample.orbits, np.ones_like(sample.sma), placed)
        return cls(at_start, star, _orbits_per_day(mission, star, sample))

    @classmethod
    def around(cls, mission: Mission, star: int, sample: PlanetSample) -> Self:
        """Put all of ``sample`` around one star, weighted by the occurrence rates.

        Planets that precursor radial velocities would have found get a weight of 0.
        """
        planets = mission.around(np.array([star]), sample)
        host = np.full(sample.sma.size, star)
        placed = PlacedPlanets(host, planets.log_angle[0], planets.flux[0])
        at_start = FoundPlanets(sample.orbits, planets.weight[0], placed)
        return cls(at_start, host, _orbits_per_day(mission, host, sample))

    def take(self, index: Ints | slice) -> "OrbitingPlanets":
        """Return the planets that indices or a slice select."""
        return OrbitingPlanets(
            self.at_start.take(index), self.star[index], self.orbits_per_day[index]
        )

    def with_placement(self, **fields: Any) -> Self:
        """Return the same planets with some `PlacedPlanets` fields replaced, such as ``flux``."""
        placed = self.at_start.placed._replace(**fields)
        return self._replace(at_start=self.at_start._replace(placed=placed))

    def starting_on(self, day: float) -> Self:
        """Return the planets turned back along their orbits, to reach day 0's phases on ``day``."""
        orbits = self.at_start.orbits
        phase = (orbits.start / (2 * np.pi) - np.float32(day) * self.orbits_per_day) % 1
        orbits = replace(orbits, start=2 * np.pi * phase)
        return self._replace(at_start=self.at_start._replace(orbits=orbits))


def _orbits_per_day(mission: Mission, star: Ints, sample: PlanetSample) -> Singles:
    """Return the inverse period in days of planet i around ``star[i]``, by Kepler's third law."""
    return 1 / (mission.period_days[star].astype(np.float32) * sample.sma * np.sqrt(sample.sma))


@dataclass(frozen=True)
class DatedMission(DatedPlan):
    """A mission with its plan and its calendar: all that a schedule or a simulation starts from."""

    mission: Mission
    """The instruments and the planets sought. The stars are those that the selection observes."""

    @classmethod
    def of(
        cls, mission: Mission, selection: Selection, calendar: Calendar, reserved: Intervals
    ) -> Self:
        """Make a dated mission, keeping only the stars of ``mission`` that are observed."""
        stars = candidates_of(selection, mission.stars).take(selection.is_observed)
        return cls(
            stars, mission.survey, selection, calendar, reserved, replace(mission, stars=stars)
        )

    @cached_property
    def has_single_visits(self) -> bool:
        """Whether each star gets one visit, with no spectra or follow-up after a detection."""
        reacts_to_detections = self.mission.spectra or self.survey.min_detections > 1
        return not reacts_to_detections and self.plan.star.size == self.plan.targets.size

    @property
    def has_zodi_by_date(self) -> bool:
        """Whether the zodiacal light varies with the date, as `zodi: by_date` asks."""
        return self.mission.imager.bands[0].zodi == "by_date"

    @cached_property
    def weeks(self) -> list[Intervals]:
        """For each star, the free weeks (or parts of weeks) whose middles are in season."""
        weeks = self.free.cut_every(WEEK)
        return [weeks.take(seasons.holds(weeks.middles, weeks.middles)) for seasons in self.seasons]

    @cached_property
    def tables(self) -> MissionTables:
        """The tables of integration time for images and spectra, with a row for each star."""
        return self.tables_for(self.mission.stars)

    def tables_for(self, stars: Stars) -> MissionTables:
        """Make the tables of integration time for images and spectra, with a row for each star.

        ``stars`` may repeat the mission's stars, with different levels of exozodiacal dust.
        """

        def tabulate(time_tables: Callable[[Stars], TimeTables]) -> TimeTables:
            if self.has_zodi_by_date:
                return time_tables_with_zodi(time_tables, stars)
            return time_tables(stars)

        steps = self.mission.spectra.steps if self.mission.spectra else ()
        spectra = tuple(tabulate(step.instrument.time_tables) for step in steps)
        return MissionTables(tabulate(self.mission.imager.time_tables), spectra)

    def integration_on(self, times: TimeTables, planets: OrbitingPlanets, days: Floats) -> Singles:
        """Return the integration in days that each planet needs, if it is observed on ``days``.

        ``times`` are the tables of the image or of one spectrum. ``days`` broadcasts with the
        planets, so a column of days gives axes (day, planet). An unreachable planet gets infinity.
        """
        view = planets.at_start.orbits.after(days.astype(np.float32) * planets.orbits_per_day)
        zodi = None if times.per_zodi is None else self.zodi_factor(planets.star, days)
        return times.days(view, planets.at_start.placed, zodi)

    def integration_in_best_week(
        self, times: TimeTables, planets: OrbitingPlanets, earliest_day: Floats
    ) -> Singles:
        """Return the least integration in days that each planet needs, over its star's weeks.

        Only weeks that start on or after the planet's ``earliest_day`` count. With no such week,
        the result is infinite.
        """
        least_days = np.full(earliest_day.size, np.inf, np.float32)
        # Planets with the same star and earliest day have the same weeks, so they go together.
        order = np.lexsort((earliest_day, planets.star))
        group_ends = np.flatnonzero(
            (np.diff(planets.star[order]) != 0) | (np.diff(earliest_day[order]) != 0)
        )
        for group in np.split(order, group_ends + 1) if order.size else ():
            weeks = self.weeks[planets.star[group[0]]]
            days = weeks.middles[weeks.start >= earliest_day[group[0]], None]
            batch_size = max(_VIEWS_AT_ONCE // max(days.size, 1), 1)
            for start in range(0, group.size if days.size else 0, batch_size):
                batch = group[start : start + batch_size]
                by_week = self.integration_on(times, planets.take(batch), days)
                least_days[batch] = by_week.min(axis=0)
        return least_days
