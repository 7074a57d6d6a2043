"""The reactive policy: a mission keeps to its time budget, and reacts to what it detects.

A mission skips a scheduled visit that it can no longer afford, books follow-up visits to confirm
new planets, and books spectra of confirmed ones. All the missions of a batch step through the
weeks together, as arrays. docs/flown-missions.md lists the rules.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.missions.planets import MissionTables
from depthsearch.missions.rewards import least_days
from depthsearch.numerics.intervals import expand_ranges
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.scheduling.booking import WEEK, BookedVisits
from depthsearch.scheduling.dated_mission import DatedMission
from depthsearch.scheduling.revisits import is_short_visit, marginal_yield_per_day
from depthsearch.scheduling.scoring import VisitYields, find_sightings, precursor_costs
from depthsearch.scheduling.time_budget import LogEntry, Slots, TimeBudget, in_rounds
from depthsearch.scheduling.universes import Outcomes, Tally, TimeSpent, Universes

_ROUNDING_DAYS = 1e-7
"""The shortfall that is put down to rounding, when a mission checks that it can afford a visit."""
_SPECTRUM_MARGIN = 0.8
"""A spectrum is taken never to need under this fraction of its time at the orbit's best point.

That gives a cheap lower bound, which spares most attempts to book an unaffordable spectrum.
"""
_PRECURSOR_MARGIN = 0.9
"""A precursor planet is tried only if this fraction of its estimated cost is still affordable."""
_NO_INDICES = np.zeros(0, np.intp)


class _TargetedObservation(NamedTuple):
    """A kind of image or spectrum, taken of a planet whose orbit is known."""

    kind: str
    """The log's word for the observation."""
    times: TimeTables
    """The tables that give the observation's integration time."""
    max_days: float
    """The longest integration allowed."""
    share: float = 1.0
    """The fraction of planets that spend time on the observation."""


@dataclass(frozen=True)
class ReactivePolicy:
    """Simulates missions that keep to their budget. It holds what is the same in every universe."""

    dated: DatedMission
    tables: MissionTables
    """The tables of integration time, from the `UniverseSampler` that draws the planets."""
    scheduled: BookedVisits
    """All the schedule's visits, including the fillers."""
    yields: VisitYields
    """The expected yield and later cost of each of the ``scheduled`` visits."""
    max_precursor_cost_days: float
    """The cost of the most expensive precursor planet that the schedule has time for."""

    @cached_property
    def _is_worth_making(self) -> Bools:
        """A mask of the scheduled visits that a mission attempts.

        Visits under 300 s are dropped, unless their yield per day beats the marginal rate.
        """
        star = self.scheduled.star
        full_cost = self.scheduled.cost + self.yields.extra_days
        star_gain = np.bincount(star, self.yields.gain)
        star_rates = star_gain / np.maximum(np.bincount(star, full_cost), 1e-12)
        beats_margin = self.yields.gain > marginal_yield_per_day(star_rates) * full_cost
        return beats_margin | ~is_short_visit(star, self.scheduled.integration_days)

    @cached_property
    def booked(self) -> BookedVisits:
        """The visits that a mission attempts: the scheduled ones, without the fillers."""
        return self.scheduled.only(self._is_worth_making)

    @cached_property
    def full_costs(self) -> Floats:
        """Each booked visit's days, plus the expected days of spectra and follow-up it causes."""
        return self.booked.cost + self.yields.extra_days[self._is_worth_making]

    @cached_property
    def days_required(self) -> Floats:
        """The days that a mission must have left to make each booked visit.

        They are the visit's full cost, plus those of all later visits with more yield per day.
        """
        rates = self.yields.gain[self._is_worth_making] / self.full_costs
        starts = self.booked.start
        return self.full_costs + [
            self.full_costs[(starts > start) & (rates > rate)].sum()
            for start, rate in zip(starts, rates, strict=True)
        ]

    @cached_property
    def slots(self) -> Slots:
        """The time between the booked visits, which spectra and follow-ups may use."""
        dated = self.dated
        return Slots.of(dated.free.without(self.booked.time), dated.seasons, dated.survey)

    @cached_property
    def spectra(self) -> list[_TargetedObservation]:
        """The spectra that a confirmed planet may get, with the required ones first."""
        if not (spectra := self.dated.mission.spectra):
            return []
        kinds = ["spectrum", *(f"spectrum {step.name}" for step in spectra.steps[1:])]
        return [
            _TargetedObservation(kind, times, spectra.max_days, step.share)
            for kind, step, times in zip(kinds, spectra.steps, self.tables.spectra, strict=True)
        ]

    @cached_property
    def follow_up_days(self) -> Floats:
        """The integration time of a follow-up visit to each star.

        It is twice that of the star's longest visit, but no doubling passes `max_days_per_target`.
        """
        longest = np.zeros(len(self.dated.mission.stars))
        np.maximum.at(longest, self.booked.star, self.booked.integration_days)
        return np.minimum(2 * longest, np.maximum(longest, self.dated.survey.max_days_per_target))

    def simulate(self, universes: Universes) -> tuple[Outcomes, list[LogEntry]]:
        """Run one mission in each of a batch of universes.

        Returns what each mission achieves, and the first mission's observations in order of time.
        """
        batch = _MissionBatch(self, universes)
        batch.book_precursors()
        for week in range(_week_ending(self.dated.calendar.length_days) + 1):
            batch.run_week(week)
        days_used = self.dated.survey.total_days - batch.budget.days_left.clip(0)
        time_spent = TimeSpent(
            days_used=days_used,
            image_days=self.booked.integration_days @ batch.is_visit_made,
            visit_days=self.booked.cost @ batch.is_visit_made,
            follow_up_days=batch.follow_up_days_used,
        )
        return batch.tally.outcomes(time_spent), sorted(batch.budget.log)


def _week_ending(end_day: float) -> int:
    """Return the index of the week in which a period ends. An end on day 7.0 is in week 0."""
    return int((end_day - 1e-9) // WEEK)


class _MissionBatch:
    """The state of a batch of reactive missions, as they step through the weeks.

    A *system* is one star in one mission's universe. Its index is star × batch size + mission.
    Planets are given by their indices in ``universes.planets``.
    """

    def __init__(self, policy: ReactivePolicy, universes: Universes) -> None:
        """Set up one mission in each of the ``universes``, before any observation is made."""
        self.policy = policy
        self.dated = dated = policy.dated
        self.universes = universes
        self.tally = Tally(universes, len(dated.mission.stars))
        self.budget = TimeBudget(policy.slots, dated.survey, universes.size)
        booked = policy.booked
        planets = universes.planets

        self.visits_starting: dict[int, list[int]] = defaultdict(list)
        """For each week, the booked visits that start in it, in order of time."""
        for visit in np.argsort(booked.start).tolist():
            self.visits_starting[int(booked.start[visit] // WEEK)].append(visit)
        self.is_visit_made = np.zeros((booked.star.size, universes.size), bool)
        """Whether a booked visit has been made, with axes (visit, mission)."""
        is_sought = ~universes.is_precursor
        self.sightings = find_sightings(dated, policy.tables.imaging, booked, planets, is_sought)
        """The detections that the booked visits would give, if all were made."""
        weeks = np.array(list(map(_week_ending, booked.end)), np.intp)[self.sightings.visit]
        self.sightings_in = {int(week): np.flatnonzero(weeks == week) for week in np.unique(weeks)}
        """For each week, the indices of the sightings whose visits end in it."""

        self.weeks_detected = np.zeros(planets.star.size, np.intp)
        """The number of different weeks in which each planet has been detected."""
        self.first_detection_day = np.full(planets.star.size, np.inf)
        """The mean date of the first visit that detected each planet."""
        self.last_detection_day = np.full(planets.star.size, -np.inf)
        """The mean date of the latest visit that detected each planet."""
        self.span_needed_days = dated.survey.min_orbit_span / planets.orbits_per_day.astype(float)
        """The days that must lie between each planet's first and last detections."""
        self.system = planets.star * universes.size + universes.mission
        """Each planet's system, in rising order."""
        self.follow_up_count = np.zeros(self.tally.visits.size, np.intp)
        """The number of follow-up visits that each system has been given."""
        self.follow_up_days_used = np.zeros(universes.size)
        """The days that each mission has booked for follow-up visits, with overheads."""
        self.has_pending_follow_up = np.zeros(self.tally.visits.size, bool)
        """Whether each system has a follow-up that is booked, and has not yet ended."""
        self.follow_ups_ending: dict[int, list[tuple[int, float]]] = defaultdict(list)
        """For each week, the systems whose follow-ups end in it, with those visits' mean dates."""

    @cached_property
    def least_spectrum_cost(self) -> Floats:
        """A lower bound on the days for each planet's first spectrum; infinite if out of reach."""
        spectrum = self.policy.spectra[0]
        at_best_phase = least_days(self.universes.planets.at_start, spectrum.times).astype(float)
        days = _SPECTRUM_MARGIN * at_best_phase
        return np.where(days <= spectrum.max_days, self.dated.survey.cost(days), np.inf)

    def book_precursors(self) -> None:
        """Before the first week, book an image and spectra of precursor planets, cheapest first."""
        policy = self.policy
        planets = np.flatnonzero(self.universes.is_precursor)
        costs = precursor_costs(self.dated, policy.tables, self.universes.planets.take(planets))
        order = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
        planets, costs = planets[order], costs[order]
        # A planet that costs more than any in the schedule may not take the blind search's time.
        reserved_days = np.where(costs > policy.max_precursor_cost_days, policy.full_costs.sum(), 0)
        max_days = self.dated.survey.max_days_per_target
        image = _TargetedObservation("image", policy.tables.imaging, max_days)
        for turn in in_rounds(self.universes.mission[planets]):
            days_left = self.budget.days_left[self.universes.mission[planets[turn]]]
            affordable = turn[_PRECURSOR_MARGIN * costs[turn] + reserved_days[turn] <= days_left]
            self.tally.add_precursors(
                self._characterise(planets[affordable], 0, [image], reserved_days[affordable])
            )

    def run_week(self, week: int) -> None:
        """Make one week's visits, count their detections, and book what follows in later weeks."""
        for visit in self.visits_starting.get(week, ()):
            self._make_visit_if_affordable(visit)
        if week not in self.sightings_in and week not in self.follow_ups_ending:
            return
        this_week = self.sightings_in.get(week, _NO_INDICES)
        planet, visits = self.sightings.planet[this_week], self.sightings.visit[this_week]
        was_made = self.is_visit_made[visits, self.universes.mission[planet]]
        followed_systems, followed_planets, follow_up_dates = self._finish_follow_ups(week)
        detected = np.append(planet[was_made], followed_planets)
        dates = np.append(self.policy.booked.day[visits[was_made]], follow_up_dates)
        np.add.at(self.tally.detections, detected, 1)
        np.minimum.at(self.first_detection_day, detected, dates)
        np.maximum.at(self.last_detection_day, detected, dates)

        # Several detections in one week count once towards confirming an orbit.
        detected = np.unique(detected)
        self.weeks_detected[detected] += 1
        confirmed = self._newly_confirmed(detected)
        self.tally.is_confirmed[confirmed] = True
        if self.policy.spectra:
            self._book_spectra(confirmed, week + 1)
        if self.dated.survey.min_detections > 1 or self.dated.survey.min_orbit_span:
            self._book_follow_ups(np.union1d(self.system[detected], followed_systems), week + 1)

    def _newly_confirmed(self, planets: Ints) -> Ints:
        """Return the unconfirmed ``planets`` that meet `min_detections` and `min_orbit_span`."""
        planets = planets[~self.tally.is_confirmed[planets]]
        is_seen_often = self.weeks_detected[planets] >= self.dated.survey.min_detections
        span_days = self.last_detection_day[planets] - self.first_detection_day[planets]
        return planets[is_seen_often & (span_days >= self.span_needed_days[planets])]

    def _make_visit_if_affordable(self, visit: int) -> None:
        """Make one booked visit in every mission that still has the days required for it."""
        booked = self.policy.booked
        is_made = self.budget.days_left >= self.policy.days_required[visit] - _ROUNDING_DAYS
        self.is_visit_made[visit] = is_made
        self.budget.days_left -= is_made * booked.cost[visit]
        star = booked.star[visit]
        self.tally.visits[star] += is_made
        if is_made[0]:
            self.budget.log += [
                LogEntry(booked.piece_start[piece], booked.piece_days[piece], star, "visit")
                for piece in np.flatnonzero(booked.piece_visit == visit)
            ]

    def _planets_of(self, systems: Ints) -> tuple[Ints, Ints]:
        """List some systems' planets, as each one's position in ``systems`` and its own index."""
        first = self.system.searchsorted(systems)
        return expand_ranges(first, self.system.searchsorted(systems, "right") - first)

    def _finish_follow_ups(self, week: int) -> tuple[Ints, Ints, Floats]:
        """Close the follow-ups that end in a week.

        Returns their systems, the planets that they detect, and the day of each detection.
        """
        if not (ending := self.follow_ups_ending.pop(week, None)):
            return _NO_INDICES, _NO_INDICES, np.zeros(0)
        systems, mean_days = map(np.array, zip(*ending, strict=True))
        self.has_pending_follow_up[systems] = False
        position, planet = self._planets_of(systems)
        planets = self.universes.planets.take(planet)
        imaging = self.policy.tables.imaging
        needed_days = self.dated.integration_on(imaging, planets, mean_days[position])
        is_detected = needed_days <= self.policy.follow_up_days[planets.star]
        is_detected &= ~self.universes.is_precursor[planet]
        return systems, planet[is_detected], mean_days[position[is_detected]]

    def _first_useful_day(self, systems: Ints) -> Floats:
        """Return the first day on which a follow-up could help each system's unconfirmed planets.

        A planet that lacks two or more detections gains from a visit on any day. The visit that
        could confirm a planet waits until the planet's detections would span `min_orbit_span`. The
        day is infinite for a system with no planet to confirm.
        """
        position, planet = self._planets_of(systems)
        is_unconfirmed = (self.weeks_detected[planet] > 0) & ~self.tally.is_confirmed[planet]
        position, planet = position[is_unconfirmed], planet[is_unconfirmed]
        lacks_several = self.weeks_detected[planet] < self.dated.survey.min_detections - 1
        day_of_span = self.first_detection_day[planet] + self.span_needed_days[planet]
        first_day = np.full(systems.size, np.inf)
        np.minimum.at(first_day, position, np.where(lacks_several, 0, day_of_span))
        return first_day

    def _book_follow_ups(self, systems: Ints, first_week: int) -> None:
        """Book one more visit, from ``first_week`` on, to each system with a planet to confirm."""
        survey = self.dated.survey
        systems = systems[~self.has_pending_follow_up[systems]]
        systems = systems[self.follow_up_count[systems] < survey.max_follow_ups]
        useful_day = self._first_useful_day(systems)
        systems, useful_day = systems[np.isfinite(useful_day)], useful_day[np.isfinite(useful_day)]
        stars, missions = np.divmod(systems, self.universes.size)
        for turn in in_rounds(missions):
            star = stars[turn]
            draft = self.budget.draft(missions[turn], star, first_week)
            # The wait is counted from the start of the week in which the last visit ended.
            wait_days = survey.follow_up_orbits * self.dated.mission.middle_period_days[star]
            earliest_day = np.maximum((first_week - 1) * WEEK + wait_days, useful_day[turn])
            integration, fits = draft.fit_soonest(self.policy.follow_up_days[star], earliest_day)
            mean_days = draft.add(integration, "follow-up")
            is_booked = self.budget.book(draft, fits)

            end_days = (draft.time.end * (integration > 0)).max(axis=1, initial=0)
            booked_systems = systems[turn][is_booked]
            self.follow_up_count[booked_systems] += 1
            self.follow_up_days_used[missions[turn]] += draft.cost * is_booked
            self.has_pending_follow_up[booked_systems] = True
            self.tally.visits.ravel()[booked_systems] += 1
            for system, mean_day, end_day in zip(
                booked_systems, mean_days[is_booked], end_days[is_booked], strict=True
            ):
                self.follow_ups_ending[_week_ending(end_day)].append((system, mean_day))

    def _book_spectra(self, planets: Ints, first_week: int) -> None:
        """Book the spectra of newly confirmed planets from ``first_week`` on, cheapest first."""
        planets = planets[np.argsort(self.least_spectrum_cost[planets], kind="stable")]
        missions = self.universes.mission[planets]
        for turn in in_rounds(missions):
            days_left = self.budget.days_left[missions[turn]]
            affordable = turn[self.least_spectrum_cost[planets[turn]] < days_left]
            self.tally.has_spectra[self._characterise(planets[affordable], first_week)] = True

    def _characterise(
        self,
        planets: Ints,
        first_week: int,
        images: Sequence[_TargetedObservation] = (),
        reserved_days: Floats | float = 0.0,
    ) -> Ints:
        """Book any ``images`` and the required spectra, and return the planets that get them all.

        The bookings must leave ``reserved_days`` of the budget. Each of those planets then gets the
        optional spectra in turn, until one does not fit. No two planets may share a mission.
        """
        assert self.dated.mission.spectra
        required_count = self.dated.mission.spectra.needed
        spectra = self.policy.spectra
        required = [*images, *spectra[:required_count]]
        characterised = self._book_all_or_none(planets, first_week, required, reserved_days)
        continuing = characterised
        for optional in spectra[required_count:]:
            continuing = self._book_all_or_none(continuing, first_week, [optional], 0.0)
        return characterised

    def _book_all_or_none(
        self,
        planets: Ints,
        first_week: int,
        observations: Sequence[_TargetedObservation],
        reserved_days: Floats | float,
    ) -> Ints:
        """Book ``observations`` for the planets that can finish them all, and return those planets.

        The other planets use no time. The planets must be in order of mission, at most one each.
        """
        if not planets.size:
            return planets
        as_column = self.universes.planets.take(planets[:, None])  # to broadcast with the slots
        draft = self.budget.draft(self.universes.mission[planets], as_column.star[:, 0], first_week)
        is_possible = np.ones(planets.size, bool)
        for kind, times, max_days, share in observations:
            needed_days = self.dated.integration_on(times, as_column, draft.time.middles)
            integration, is_finished = draft.fit_in_best_slots(needed_days, max_days)
            is_possible &= is_finished
            spends_time = self.universes.spectrum_draw[planets, None] < share
            draft.add(integration * spends_time, kind)
        return planets[self.budget.book(draft, is_possible, reserved_days)]
