"""Missions that keep their budget, and decide as they go. All step through the weeks together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.missions.planets import Tables
from depthsearch.missions.rewards import least_days
from depthsearch.numerics.intervals import expand_ranges
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.scheduling.booking import WEEK, Booked
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.outcomes import Outcomes, Record
from depthsearch.scheduling.precursor import known_costs
from depthsearch.scheduling.revisits import are_short, price_of_a_day
from depthsearch.scheduling.scoring import VisitYields, sightings
from depthsearch.scheduling.time_budget import Diary, Entry, Slots, in_turn
from depthsearch.scheduling.universes import Universes

_ROUNDING_DAYS = 1e-7
_NOBODY = np.zeros(0, np.intp)


class _Task(NamedTuple):
    """An observation of a planet whose orbit is known."""

    kind: str
    times: TimeTables
    longest: float
    share: float = 1.0


@dataclass(frozen=True)
class Reactive:
    """The rules that follow from a schedule, and are the same in every universe."""

    flight: Flight
    tables: Tables
    scheduled: Booked
    yields: VisitYields
    dearest_known_days: float

    @cached_property
    def _is_worth_flying(self) -> Bools:
        """All but the fillers. A short visit that pays for its time is none."""
        star = self.scheduled.star
        need = self.scheduled.cost + self.yields.extra_days
        of_stars = np.bincount(star, self.yields.gain) / np.maximum(np.bincount(star, need), 1e-12)
        pays = self.yields.gain > price_of_a_day(of_stars) * need
        return pays | ~are_short(star, self.scheduled.integration_days)

    @cached_property
    def booked(self) -> Booked:
        return self.scheduled.only(self._is_worth_flying)

    @cached_property
    def needs(self) -> Floats:
        """Each visit's cost, and the expected cost of what it causes."""
        return self.booked.cost + self.yields.extra_days[self._is_worth_flying]

    @cached_property
    def days_to_have(self) -> Floats:
        """For each visit: its need, and that of all later visits with more yield per day."""
        rate = self.yields.gain[self._is_worth_flying] / self.needs
        start = self.booked.start
        pairs = zip(start, rate, strict=True)
        return self.needs + [self.needs[(start > day) & (rate > own)].sum() for day, own in pairs]

    @cached_property
    def slots(self) -> Slots:
        flight = self.flight
        return Slots.of(flight.free.without(self.booked.time), flight.seasons, flight.survey)

    @cached_property
    def steps(self) -> list[_Task]:
        if not (spectra := self.flight.mission.spectra):
            return []
        names = ["spectrum", *(f"spectrum {step.name}" for step in spectra.steps[1:])]
        return [
            _Task(name, times, spectra.max_days, step.share)
            for name, step, times in zip(names, spectra.steps, self.tables.spectra, strict=True)
        ]

    @cached_property
    def follow_up_days(self) -> Floats:
        """Each star's integration: twice that of its longest visit, within the limit."""
        longest = np.zeros(len(self.flight.mission.stars))
        np.maximum.at(longest, self.booked.star, self.booked.integration_days)
        return np.minimum(2 * longest, np.maximum(longest, self.flight.survey.max_days_per_target))

    def fly(self, universes: Universes) -> tuple[Outcomes, list[Entry]]:
        """The outcomes, and the first mission's log."""
        missions = _Missions(self, universes)
        missions.take_known_planets()
        for week in range(_week_of(self.flight.calendar.length_days) + 1):
            missions.live_through(week)
        days_used = self.flight.survey.total_days - missions.diary.left.clip(0)
        return missions.record.outcomes(days_used), sorted(missions.diary.log)


def _week_of(end: float) -> int:
    """That in which something ends."""
    return int((end - 1e-9) // WEEK)


class _Missions:
    """A batch of missions under way. A system is one star in one mission."""

    def __init__(self, rules: Reactive, universes: Universes) -> None:
        self.rules = rules
        self.flight = flight = rules.flight
        self.universes = universes
        self.record = Record(universes, len(flight.mission.stars))
        self.diary = Diary(rules.slots, flight.survey, universes.size)
        booked = rules.booked
        planets = universes.planets

        self.starting: dict[int, list[int]] = defaultdict(list)
        for visit in np.argsort(booked.start).tolist():
            self.starting[int(booked.start[visit] // WEEK)].append(visit)
        self.is_flown = np.zeros((booked.star.size, universes.size), bool)
        self.seen = sightings(flight, rules.tables.imaging, booked, planets, ~universes.is_known)
        weeks = np.array(list(map(_week_of, booked.end)), np.intp)[self.seen.visit]
        self.seen_in = {int(week): np.flatnonzero(weeks == week) for week in np.unique(weeks)}

        self.weeks_seen = np.zeros(planets.star.size, np.intp)
        self.system = planets.star * universes.size + universes.mission
        self.follow_ups = np.zeros(self.record.visits.size, np.intp)
        self.is_waiting = np.zeros(self.record.visits.size, bool)
        self.follow_ups_in: dict[int, list[tuple[int, float]]] = defaultdict(list)
        """For each week, the systems whose follow-ups end in it, with their mean dates."""

    @cached_property
    def least_cost(self) -> Floats:
        """For each planet, a little under what its first spectrum could ever cost."""
        step = self.rules.steps[0]
        days = 0.8 * least_days(self.universes.planets.found, step.times).astype(float)
        return np.where(days <= step.longest, self.flight.survey.cost(days), np.inf)

    def take_known_planets(self) -> None:
        """Cheapest first. Those dearer than the schedule's may not take the blind search's time."""
        rules = self.rules
        known = np.flatnonzero(self.universes.is_known)
        costs = known_costs(self.flight, rules.tables, self.universes.planets.take(known))
        order = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
        known, costs = known[order], costs[order]
        kept_days = np.where(costs > rules.dearest_known_days, rules.needs.sum(), 0)
        image = _Task("image", rules.tables.imaging, self.flight.survey.max_days_per_target)
        for some in in_turn(self.universes.mission[known]):
            left = self.diary.left[self.universes.mission[known[some]]]
            some = some[0.9 * costs[some] + kept_days[some] <= left]
            self.record.image_known(self._characterise(known[some], 0, [image], kept_days[some]))

    def live_through(self, week: int) -> None:
        for visit in self.starting.get(week, ()):
            self._fly_where_affordable(visit)
        if week not in self.seen_in and week not in self.follow_ups_in:
            return
        planet, visits = (each[self.seen_in.get(week, _NOBODY)] for each in self.seen)
        was_flown = self.is_flown[visits, self.universes.mission[planet]]
        followed, found_again = self._follow_ups_ending(week)
        found = np.append(planet[was_flown], found_again)
        np.add.at(self.record.detections, found, 1)

        found = np.unique(found)
        self.weeks_seen[found] += 1
        confirmed = found[self.weeks_seen[found] == self.flight.survey.min_detections]
        self.record.is_confirmed[confirmed] = True
        if self.rules.steps:
            self._take_spectra(confirmed, week + 1)
        if self.flight.survey.min_detections > 1:
            self._follow_up(np.union1d(self.system[found], followed), week + 1)

    def _fly_where_affordable(self, visit: int) -> None:
        booked = self.rules.booked
        flies = self.diary.left >= self.rules.days_to_have[visit] - _ROUNDING_DAYS
        self.is_flown[visit] = flies
        self.diary.left -= flies * booked.cost[visit]
        self.record.visits[booked.star[visit]] += flies
        if flies[0]:
            self.diary.log += [
                Entry(booked.piece_start[at], booked.piece_days[at], booked.star[visit], "visit")
                for at in np.flatnonzero(booked.piece_visit == visit)
            ]

    def _planets_of(self, systems: Ints) -> tuple[Ints, Ints]:
        """Each one's place among some systems, and in the list of planets."""
        first = self.system.searchsorted(systems)
        return expand_ranges(first, self.system.searchsorted(systems, "right") - first)

    def _follow_ups_ending(self, week: int) -> tuple[Ints, Ints]:
        """Their systems, and the planets that they find."""
        if not (ending := self.follow_ups_in.pop(week, None)):
            return _NOBODY, _NOBODY
        systems, days = map(np.array, zip(*ending, strict=True))
        self.is_waiting[systems] = False
        place, planet = self._planets_of(systems)
        planets = self.universes.planets.take(planet)
        needed = self.flight.needed(self.rules.tables.imaging, planets, days[place])
        is_seen = needed <= self.rules.follow_up_days[planets.star]
        return systems, planet[is_seen & ~self.universes.is_known[planet]]

    def _follow_up(self, systems: Ints, week: int) -> None:
        """Book one more visit to each of some systems, if it has a planet to confirm."""
        survey = self.flight.survey
        place, planet = self._planets_of(systems)
        is_unsure = (self.weeks_seen[planet] > 0) & ~self.record.is_confirmed[planet]
        systems = systems[np.unique(place[is_unsure])]
        systems = systems[~self.is_waiting[systems]]
        systems = systems[self.follow_ups[systems] < survey.max_follow_ups]
        stars, missions = np.divmod(systems, self.universes.size)
        for some in in_turn(missions):
            star = stars[some]
            draft = self.diary.draft(missions[some], star, week)
            gap = survey.follow_up_orbits * self.flight.mission.middle_period_days[star]
            earliest = (week - 1) * WEEK + gap
            integration, fits = draft.soonest(self.rules.follow_up_days[star], earliest)
            days = draft.add(integration, "follow-up")
            is_booked = self.diary.book(draft, fits)

            ends = (draft.time.end * (integration > 0)).max(axis=1, initial=0)
            own = systems[some][is_booked]
            self.follow_ups[own] += 1
            self.is_waiting[own] = True
            self.record.visits.ravel()[own] += 1
            for system, day, end in zip(own, days[is_booked], ends[is_booked], strict=True):
                self.follow_ups_in[_week_of(end)].append((system, day))

    def _take_spectra(self, planets: Ints, week: int) -> None:
        planets = planets[np.argsort(self.least_cost[planets], kind="stable")]
        missions = self.universes.mission[planets]
        for some in in_turn(missions):
            left = self.diary.left[missions[some]]
            some = some[self.least_cost[planets[some]] < left]
            self.record.has_spectra[self._characterise(planets[some], week)] = True

    def _characterise(
        self, planets: Ints, week: int, first: Sequence[_Task] = (), kept_days: Floats | float = 0.0
    ) -> Ints:
        """The planets that get all the spectra that are needed. They take more while they can."""
        spectra = self.flight.mission.spectra
        assert spectra
        steps = self.rules.steps
        done = going_on = self._book(planets, week, [*first, *steps[: spectra.needed]], kept_days)
        for step in steps[spectra.needed :]:
            going_on = self._book(going_on, week, [step], 0.0)
        return done

    def _book(
        self, planets: Ints, week: int, tasks: Sequence[_Task], kept_days: Floats | float
    ) -> Ints:
        """Those that can finish all of some tasks. The others begin none."""
        if not planets.size:
            return planets
        own = self.universes.planets.take(planets[:, None])
        draft = self.diary.draft(self.universes.mission[planets], own.star[:, 0], week)
        is_possible = np.ones(planets.size, bool)
        for task in tasks:
            needed = self.flight.needed(task.times, own, draft.time.middles)
            integration, is_finished = draft.best_first(needed, task.longest)
            is_possible &= is_finished
            draft.add(integration * (self.universes.luck[planets, None] < task.share), task.kind)
        return planets[self.diary.book(draft, is_possible, kept_days)]
