"""The time that each of many reactive missions has left, and how it books new observations.

The free time between scheduled visits is cut into slots of about a week. A mission fills a slot
from its start, so the free days left in each slot say exactly when the next observation would
begin. Observations are first tried in a `Draft`, which `TimeBudget.book` then accepts or refuses.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from depthsearch.method.selection.survey import Survey
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Bools, Floats, Ints, Singles
from depthsearch.scheduling.booking import SPLIT_WITHIN_DAYS, WEEK, shortest_piece

_OVERHEAD_DAYS_PER_WEEK = 0.5
"""Every piece pays the fixed overhead, so slots get a week for each this many days of overhead."""
_MAX_SLOT_WEEKS = 4
"""The longest slot. A planet is taken to stand still within a slot."""
_UNREACHABLE_DAYS = np.float32(1e30)
"""Stands for an infinite integration time, since 0 × infinity would be NaN."""
_SLOTS_TRIED_FIRST = 48
"""An observation seldom needs more slots than this, and trying only these first is quicker."""


class LogEntry(NamedTuple):
    """One piece of an observation, in a mission's log. Entries sort by date."""

    start: float
    """The day on which the piece starts."""
    days: float
    """The piece's length, with overheads."""
    star: int
    """The index of the star that is observed."""
    kind: str
    """The log's word for the observation, such as "visit", "follow-up" or "spectrum"."""


class Slots(NamedTuple):
    """The periods between scheduled visits, in which missions may book more observations."""

    time: Intervals
    """The start and end day of each slot."""
    is_in_season: Bools
    """Whether the whole slot lies in one of the star's seasons, with axes (star, slot)."""

    @classmethod
    def of(cls, free: Intervals, seasons: list[Intervals], survey: Survey) -> Self:
        """Cut the ``free`` days into slots. ``seasons`` holds each star's observable days."""
        weeks = np.clip(np.ceil(survey.overhead_days / _OVERHEAD_DAYS_PER_WEEK), 1, _MAX_SLOT_WEEKS)
        time = free.cut_every(weeks * WEEK)
        time = time.take(time.lengths > shortest_piece(survey))
        is_in_season = np.array([star_seasons.holds(*time) for star_seasons in seasons], bool)
        return cls(time, is_in_season.reshape(len(seasons), time.start.size))


class Draft:
    """A trial copy of some missions' free time, in which each adds observations of one star.

    ``missions`` are indices in rising order, and ``stars`` gives the star that each observes. The
    axes (mission, slot) run over those missions, and over the slots from ``first_slot`` on.
    """

    def __init__(self, budget: "TimeBudget", missions: Ints, stars: Ints, first_slot: int) -> None:
        """Copy the free time of the ``missions`` from ``budget``, from ``first_slot`` on."""
        self.survey = budget.survey
        self.missions = missions
        self.stars = stars
        self.first_slot = first_slot
        self.time = budget.slots.time.take(slice(first_slot, None))
        """The start and end day of each of the draft's slots."""
        self.is_in_season = budget.slots.is_in_season[stars, first_slot:]
        self.free_days = budget.free_days[missions, first_slot:]
        """The unbooked days at the end of each slot, with axes (mission, slot)."""
        self.cost = np.zeros(missions.size)
        """The days that each mission has added to the draft, with overheads."""
        self.log: list[LogEntry] = []
        """What mission 0 has added. No other mission keeps a log."""

    @property
    def capacity(self) -> Floats:
        """The days of integration that would still fit, with axes (mission, slot).

        A slot is a period of about a week between scheduled visits. A slot that is out of season,
        or nearly full, has no capacity.
        """
        is_usable = self.is_in_season & (self.free_days > shortest_piece(self.survey))
        return self.survey.integration_in(self.free_days) * is_usable

    def fit_in_best_slots(self, needed_days: Singles, max_days: float) -> tuple[Floats, Bools]:
        """Spread one observation for each mission over the slots in which it goes fastest.

        ``needed_days`` is the integration that the whole observation would take in each slot, with
        axes (mission, slot). A piece completes the fraction (its integration / that time).

        Returns the days of integration in each slot, with the same axes, and a mask of the missions
        that finish within ``max_days`` of integration. The draft is not changed.
        """
        capacity = self.capacity
        needed = np.where(
            capacity > 0, np.minimum(needed_days, _UNREACHABLE_DAYS), _UNREACHABLE_DAYS
        )
        # Each mission's slots, fastest first, as indices into the flattened array.
        order = np.argsort(needed, axis=1) + np.arange(len(needed))[:, None] * needed.shape[1]
        for tried in (order[:, :_SLOTS_TRIED_FIRST], order):
            needed_in_slot = needed.take(tried)
            fraction_possible = capacity.take(tried) / needed_in_slot
            fraction_left = 1 - np.cumsum(fraction_possible, axis=1) + fraction_possible
            used_days = np.clip(fraction_left, 0, fraction_possible) * needed_in_slot
            is_finished = fraction_possible.sum(axis=1) >= 1
            is_too_long = used_days.sum(axis=1) > max_days
            has_no_more_slots = (fraction_possible[:, -1:] == 0).all(axis=1)
            if np.all(is_finished | is_too_long | has_no_more_slots):
                break
        integration = np.zeros(needed.shape)
        integration.put(tried, used_days)
        return integration, np.asarray(is_finished & ~is_too_long)

    def fit_soonest(self, integration_days: Floats, earliest_day: Floats) -> tuple[Floats, Bools]:
        """Fit one visit for each mission into the first slots that start from its ``earliest_day``.

        The visit's pieces must lie within `SPLIT_WITHIN_DAYS` more than its cost.

        Returns the days of integration, with axes (mission, slot), and a mask of the missions in
        which the visit fits. The draft is not changed.
        """
        wanted = integration_days[:, None]
        capacity = self.capacity * (self.time.start >= earliest_day[:, None])
        cumulative = np.pad(np.cumsum(capacity, axis=1), ((0, 0), (1, 0)))
        # A visit that starts in a slot must end by that slot's deadline.
        deadline = self.time.start + self.survey.cost(wanted) + SPLIT_WITHIN_DAYS
        slots_by_deadline = self.time.end.searchsorted(deadline, "right")
        by_deadline = np.take_along_axis(cumulative, slots_by_deadline, axis=1)
        before_slot = cumulative[:, :-1]
        can_start = (capacity > 0) & (by_deadline - before_slot >= wanted)
        # Skip the capacity before the first possible start, and fill the slots from there on.
        skipped = np.where(can_start, before_slot, np.inf).min(axis=1, initial=np.inf)[:, None]
        still_wanted = wanted - (before_slot - skipped)
        integration = np.clip(still_wanted, 0, capacity) * (before_slot >= skipped)
        return integration, np.asarray(can_start.any(axis=1))

    def add(self, integration_days: Floats, kind: str) -> Floats:
        """Add one observation for each mission, and return the mean day of each observation.

        ``integration_days`` has axes (mission, slot). ``kind`` is the log's word for the
        observations, such as "spectrum".
        """
        piece_days = np.where(integration_days > 0, self.survey.cost(integration_days), 0)
        start = self.time.end - self.free_days
        self.free_days -= piece_days
        cost = piece_days.sum(axis=1)
        self.cost += cost
        if self.missions[0] == 0:
            is_used = piece_days[0] > 0
            pieces = zip(start[0][is_used].tolist(), piece_days[0][is_used].tolist(), strict=True)
            self.log += [LogEntry(day, length, int(self.stars[0]), kind) for day, length in pieces]
        weighted_middles = np.einsum("ij,ij->i", piece_days, start + piece_days / 2)
        return np.asarray(weighted_middles / np.maximum(cost, 1e-30))


class TimeBudget:
    """The free slots and the unspent days of each mission in a batch."""

    def __init__(self, slots: Slots, survey: Survey, mission_count: int) -> None:
        """Start ``mission_count`` missions with every slot free, and all `total_days` unspent."""
        self.slots = slots
        self.survey = survey
        self.free_days = np.tile(slots.time.lengths, (mission_count, 1))
        """The unbooked days at the end of each slot, with axes (mission, slot)."""
        self.days_left = np.full(mission_count, survey.total_days)
        """The days of `total_days` that each mission has not yet spent or booked."""
        self.log: list[LogEntry] = []
        """The observations of mission 0, in the order in which they were booked."""

    def draft(self, missions: Ints, stars: Ints, first_week: int) -> Draft:
        """Start a draft from ``first_week`` on, in which ``missions[i]`` observes ``stars[i]``.

        The missions' indices must be in rising order, without repeats.
        """
        first_slot = int(self.slots.time.start.searchsorted(first_week * WEEK))
        return Draft(self, missions, stars, first_slot)

    def book(self, draft: Draft, is_possible: Bools, reserved_days: Floats | float = 0.0) -> Bools:
        """Accept a draft wherever it ``is_possible``, and leaves ``reserved_days`` unspent.

        The arguments, and the returned mask of accepted bookings, run over the draft's missions.
        """
        is_booked = is_possible & (draft.cost + reserved_days <= self.days_left[draft.missions])
        missions = draft.missions[is_booked]
        self.free_days[missions, draft.first_slot :] = draft.free_days[is_booked]
        self.days_left[missions] -= draft.cost[is_booked]
        if is_booked[0]:
            self.log += draft.log
        return is_booked


def in_rounds(mission: Ints) -> Iterator[Ints]:
    """Split a list of tasks into rounds, so that all missions can do their next task together.

    ``mission`` gives each task's mission. Round n holds the index of every mission's n-th task, in
    order of mission. For example, [1, 0, 1] gives [1, 0] and then [2].
    """
    order = np.argsort(mission, kind="stable")
    rank_in_mission = np.arange(order.size) - mission[order].searchsorted(mission[order])
    by_rank = order[np.argsort(rank_in_mission, kind="stable")]
    if order.size:
        yield from np.split(by_rank, np.cumsum(np.bincount(rank_in_mission))[:-1])
