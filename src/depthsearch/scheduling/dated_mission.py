"""A mission on its calendar: where it may point, and how long planets take on each day."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from depthsearch.method.instruments.instrument import time_tables_with_zodi
from depthsearch.method.populations.sampled_planets import PlacedPlanets, TimeTables
from depthsearch.method.results import Selection
from depthsearch.method.selection.selection import candidates_of
from depthsearch.method.selection.survey import Plan, Survey
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.missions.planets import Found, Mission, Sample, Tables
from depthsearch.missions.results import visits_of
from depthsearch.missions.selection import plan_of
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Floats, Ints, Singles
from depthsearch.scheduling.booking import WEEK

_VIEWS_AT_ONCE = 1 << 15  # few enough for the cache


class Moving(NamedTuple):
    """A list of planets that go round as the calendar's days pass."""

    found: Found
    star: Ints
    turns_a_day: Singles

    @classmethod
    def of(cls, mission: Mission, star: Ints, sample: Sample) -> "Moving":
        """Each planet of a sample around its own star, and weighing 1."""
        placed = mission.placed(star, sample.take(np.arange(star.size)[:, None]))
        placed = PlacedPlanets(star, placed.log_angle[:, 0], placed.flux[:, 0])
        found = Found(sample.orbits, np.ones_like(sample.sma), placed)
        return cls(found, star, _turns_a_day(mission, star, sample))

    @classmethod
    def around(cls, mission: Mission, star: int, sample: Sample) -> "Moving":
        """A sample of the planets that a blind search of one star is for."""
        planets = mission.around(np.array([star]), sample)
        each = np.full(sample.sma.size, star)
        placed = PlacedPlanets(each, planets.log_angle[0], planets.flux[0])
        found = Found(sample.orbits, planets.weight[0], placed)
        return cls(found, each, _turns_a_day(mission, each, sample))

    def take(self, some: Ints | slice) -> "Moving":
        return Moving(self.found.take(some), self.star[some], self.turns_a_day[some])

    def with_changed(self, **parts: Any) -> "Moving":
        """With other parts of `Placed`."""
        return self._replace(found=self.found._replace(placed=self.found.placed._replace(**parts)))

    def starting_on(self, day: float) -> "Moving":
        """The same planets, which are on that day where these are on day 0."""
        orbits = self.found.orbits
        turned = (orbits.start / (2 * np.pi) - np.float32(day) * self.turns_a_day) % 1
        orbits = replace(orbits, start=2 * np.pi * turned)
        return self._replace(found=self.found._replace(orbits=orbits))


def _turns_a_day(mission: Mission, star: Ints, sample: Sample) -> Singles:
    return 1 / (mission.period_days[star].astype(np.float32) * sample.sma * np.sqrt(sample.sma))


@dataclass(frozen=True)
class Flight:
    mission: Mission
    """Its stars are those that the selection observes."""
    selection: Selection
    calendar: Calendar
    reserved: Intervals
    """The time of any programme of known planets."""

    @classmethod
    def of(
        cls, mission: Mission, selection: Selection, calendar: Calendar, reserved: Intervals
    ) -> "Flight":
        stars = candidates_of(selection, mission.stars).take(selection.is_observed)
        return cls(replace(mission, stars=stars), selection, calendar, reserved)

    @cached_property
    def free(self) -> Intervals:
        return self.calendar.open.without(self.reserved)

    @property
    def survey(self) -> Survey:
        return self.mission.survey

    @cached_property
    def plan(self) -> Plan:
        """With stars by their places in the mission."""
        selection = self.selection
        plan = plan_of(selection)
        if not visits_of(selection):
            targets = np.flatnonzero(selection.selected)
            plan = Plan(targets, np.zeros(targets.size), selection.integration_days[targets])
        return replace(plan, star=np.cumsum(selection.is_observed)[plan.star] - 1)

    @cached_property
    def is_one_look(self) -> bool:
        """Whether each star has one visit, and nothing follows from what that finds."""
        has_more = self.mission.spectra or self.survey.min_detections > 1
        return not has_more and self.plan.star.size == self.plan.targets.size

    @property
    def has_zodi_by_date(self) -> bool:
        return self.mission.imager.bands[0].zodi == "by_date"

    @cached_property
    def seasons(self) -> list[Intervals]:
        return self.calendar.seasons(self.mission.stars)

    @cached_property
    def weeks(self) -> list[Intervals]:
        """For each star, the free weeks whose middles are in season."""
        weeks = self.free.cut_every(WEEK)
        return [weeks.take(own.holds(weeks.middles, weeks.middles)) for own in self.seasons]

    def zodi(self, star: Ints, days: Floats) -> Singles:
        """The zodiacal light over that of the plan. The arguments broadcast together."""
        return self._daily_zodi[star, days.astype(np.intp)]

    @cached_property
    def _daily_zodi(self) -> Singles:
        noons = np.arange(0.5, self.calendar.length_days + 1, dtype=float)
        return self.calendar.zodi_factors(self.mission.stars, noons).astype(np.float32)

    @cached_property
    def tables(self) -> Tables:
        return self.tables_for(self.mission.stars)

    def tables_for(self, stars: Stars) -> Tables:
        """With a row for each of some stars, which may be the mission's with other dust."""

        def dated(tables_of: Callable[[Stars], TimeTables]) -> TimeTables:
            return (
                time_tables_with_zodi(tables_of, stars)
                if self.has_zodi_by_date
                else tables_of(stars)
            )

        steps = self.mission.spectra.steps if self.mission.spectra else ()
        spectra = tuple(dated(step.instrument.time_tables) for step in steps)
        return Tables(dated(self.mission.imager.time_tables), spectra)

    def needed(self, times: TimeTables, planets: Moving, days: Floats) -> Singles:
        """The integration that planets take on some days, with which they broadcast."""
        view = planets.found.orbits.after(days.astype(np.float32) * planets.turns_a_day)
        zodi = None if times.per_zodi is None else self.zodi(planets.star, days)
        return times.days(view, planets.found.placed, zodi)

    def best_week(self, times: TimeTables, planets: Moving, after: Floats) -> Singles:
        """Each planet's integration in the best of its star's weeks after a day of its own."""
        least = np.full(after.size, np.inf, np.float32)
        order = np.lexsort((after, planets.star))
        turns = np.flatnonzero((np.diff(planets.star[order]) != 0) | (np.diff(after[order]) != 0))
        for alike in np.split(order, turns + 1) if order.size else ():
            weeks = self.weeks[planets.star[alike[0]]]
            days = weeks.middles[weeks.start >= after[alike[0]], None]
            step = max(_VIEWS_AT_ONCE // max(days.size, 1), 1)
            for start in range(0, alike.size if days.size else 0, step):
                some = alike[start : start + step]
                least[some] = self.needed(times, planets.take(some), days).min(axis=0)
        return least
