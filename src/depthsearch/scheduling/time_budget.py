"""The time that many missions each have left, and the observations that they add to it.

Free time is cut into slots of about a week, and at each scheduled visit. A mission fills a slot
from its start, so a number for each slot says exactly when everything happens.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from depthsearch.method.selection.survey import Survey
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Bools, Floats, Ints, Singles
from depthsearch.scheduling.booking import SPLIT_WITHIN_DAYS, WEEK, shortest_piece

_OVERHEAD_A_WEEK = 0.5  # each piece pays it, so a greater one gets slots of several weeks
_MOST_WEEKS = 4
_NEVER = np.float32(1e30)
_USUAL_SLOTS = 48  # to try these first is quicker, and seldom are more needed


class Entry(NamedTuple):
    """A piece of an observation, in the log of a mission."""

    start: float
    days: float
    star: int
    kind: str


class Slots(NamedTuple):
    time: Intervals
    is_allowed: Bools
    """(star, slot): whether all of it is in season."""

    @classmethod
    def of(cls, free: Intervals, seasons: list[Intervals], survey: Survey) -> "Slots":
        weeks = np.clip(np.ceil(survey.overhead_days / _OVERHEAD_A_WEEK), 1, _MOST_WEEKS)
        time = free.cut_every(weeks * WEEK)
        time = time.take(time.lengths > shortest_piece(survey))
        is_allowed = np.array([own.holds(*time) for own in seasons], bool)
        return cls(time, is_allowed.reshape(len(seasons), time.start.size))


class Draft:
    """Some missions' time from one slot on, while each tries to book something for one star."""

    def __init__(self, diary: "Diary", missions: Ints, stars: Ints, first: int) -> None:
        self.survey = diary.survey
        self.missions = missions
        self.stars = stars
        self.first = first
        self.time = diary.slots.time.take(slice(first, None))
        self.is_allowed = diary.slots.is_allowed[stars, first:]
        self.free = diary.free[missions, first:]
        self.cost = np.zeros(missions.size)
        self.entries: list[Entry] = []
        """Those of the mission that keeps a log."""

    @property
    def room(self) -> Floats:
        """(mission, slot): the integration that would fit. Slots that are nearly full have none."""
        is_worth_it = self.is_allowed & (self.free > shortest_piece(self.survey))
        return self.survey.integration_in(self.free) * is_worth_it

    def best_first(self, needed: Singles, longest: float) -> tuple[Floats, Bools]:
        """(mission, slot) integrations that finish an observation in the slots that suit it best,
        and whether that takes at most so long. Each adds its time over the time needed then."""
        room = self.room
        needed = np.where(room > 0, np.minimum(needed, _NEVER), _NEVER)
        order = np.argsort(needed, axis=1) + np.arange(len(needed))[:, None] * needed.shape[1]
        for best in (order[:, :_USUAL_SLOTS], order):
            needed_then = needed.take(best)
            progress = room.take(best) / needed_then
            still_to_do = 1 - np.cumsum(progress, axis=1) + progress
            used = np.clip(still_to_do, 0, progress) * needed_then
            is_finished = progress.sum(axis=1) >= 1
            is_too_long = used.sum(axis=1) > longest
            if np.all(is_finished | is_too_long | (progress[:, -1:] == 0).all(axis=1)):
                break
        integration = np.zeros(needed.shape)
        integration.put(best, used)
        return integration, np.asarray(is_finished & ~is_too_long)

    def soonest(self, integration_days: Floats, earliest: Floats) -> tuple[Floats, Bools]:
        """The same for a visit: in the first slots after a day that lie near enough together."""
        wanted = integration_days[:, None]
        room = self.room * (self.time.start >= earliest[:, None])
        before = np.pad(np.cumsum(room, axis=1), ((0, 0), (1, 0)))
        latest = self.time.start + self.survey.cost(wanted) + SPLIT_WITHIN_DAYS
        in_reach = np.take_along_axis(before, self.time.end.searchsorted(latest, "right"), axis=1)
        before = before[:, :-1]
        could_start = (room > 0) & (in_reach - before >= wanted)
        passed_over = np.where(could_start, before, np.inf).min(axis=1, initial=np.inf)[:, None]
        integration = np.clip(wanted - (before - passed_over), 0, room) * (before >= passed_over)
        return integration, np.asarray(could_start.any(axis=1))

    def add(self, integration: Floats, kind: str) -> Floats:
        """Put (mission, slot) integrations into the draft, and give their mean dates."""
        days = np.where(integration > 0, self.survey.cost(integration), 0)
        start = self.time.end - self.free
        self.free -= days
        cost = days.sum(axis=1)
        self.cost += cost
        if self.missions[0] == 0:
            pieces = zip(start[0][days[0] > 0].tolist(), days[0][days[0] > 0].tolist(), strict=True)
            self.entries += [Entry(*each, int(self.stars[0]), kind) for each in pieces]
        return np.asarray(np.einsum("ij,ij->i", days, start + days / 2) / np.maximum(cost, 1e-30))


class Diary:
    def __init__(self, slots: Slots, survey: Survey, missions: int) -> None:
        self.slots = slots
        self.survey = survey
        self.free = np.tile(slots.time.lengths, (missions, 1))
        self.left = np.full(missions, survey.total_days)
        """Of each mission's budget."""
        self.log: list[Entry] = []
        """What the first mission does."""

    def draft(self, missions: Ints, stars: Ints, week: int) -> Draft:
        """From the start of a week. The missions are in order, and each is there once."""
        return Draft(self, missions, stars, int(self.slots.time.start.searchsorted(week * WEEK)))

    def book(self, draft: Draft, is_possible: Bools, kept_days: Floats | float = 0.0) -> Bools:
        """Book those that are possible, and that leave so many days of the budget."""
        is_booked = is_possible & (draft.cost + kept_days <= self.left[draft.missions])
        missions = draft.missions[is_booked]
        self.free[missions, draft.first :] = draft.free[is_booked]
        self.left[missions] -= draft.cost[is_booked]
        if is_booked[0]:
            self.log += draft.entries
        return is_booked


def in_turn(mission: Ints) -> Iterator[Ints]:
    """The places of some tasks, in rounds. Each round has the next of every mission, in order."""
    order = np.argsort(mission, kind="stable")
    rank = np.arange(order.size) - mission[order].searchsorted(mission[order])
    by_rank = order[np.argsort(rank, kind="stable")]
    if order.size:
        yield from np.split(by_rank, np.cumsum(np.bincount(rank))[:-1])
