"""Visits that have their times, and the ways in which one more fits between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.selection.survey import Survey
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Bools, Floats, Ints

WEEK = 7
SPLIT_WITHIN_DAYS = 30
"""A split visit lasts at most so much longer than its cost, for its planets move meanwhile."""


class Booking(NamedTuple):
    """One visit."""

    star: int
    pieces: Intervals

    @property
    def day(self) -> float:
        return float(np.average(self.pieces.middles, weights=self.pieces.lengths))


@dataclass(frozen=True)
class Booked:
    """Visits, in order of star and date. Each has one piece or more."""

    star: Ints
    integration_days: Floats
    piece_visit: Ints
    piece_start: Floats
    piece_days: Floats

    @classmethod
    def of(cls, bookings: Sequence[Booking], survey: Survey) -> "Booked":
        ordered = sorted(bookings, key=lambda each: (each.star, each.pieces.end[-1]))
        counts = [each.pieces.start.size for each in ordered]
        visit = np.arange(len(ordered)).repeat(counts)
        start, end = np.hstack([np.zeros((2, 0)), *(each.pieces for each in ordered)])
        integration = sum_by_group(visit, survey.integration_in(end - start), len(ordered))
        star = np.array([each.star for each in ordered], np.intp)
        return cls(star, integration, visit, start, end - start)

    @cached_property
    def cost(self) -> Floats:
        return sum_by_group(self.piece_visit, self.piece_days, self.star.size)

    @cached_property
    def day(self) -> Floats:
        """Each visit's mean date, at which it is scored."""
        moments = self.piece_days * (self.piece_start + self.piece_days / 2)
        return sum_by_group(self.piece_visit, moments, self.star.size) / self.cost

    @cached_property
    def start(self) -> Floats:
        return self.piece_start[self.piece_visit.searchsorted(np.arange(self.star.size))]

    @cached_property
    def end(self) -> Floats:
        last = self.piece_visit.searchsorted(np.arange(self.star.size), "right") - 1
        return np.asarray(self.piece_start[last] + self.piece_days[last])

    @property
    def time(self) -> Intervals:
        return Intervals.covering(self.piece_start, self.piece_start + self.piece_days)

    def of_star(self, star: int) -> slice:
        return slice(*self.star.searchsorted([star, star + 1]))

    def only(self, is_kept: Bools) -> "Booked":
        pieces = is_kept[self.piece_visit]
        visit = (np.cumsum(is_kept) - 1)[self.piece_visit[pieces]]
        own = (self.star[is_kept], self.integration_days[is_kept])
        return Booked(*own, visit, self.piece_start[pieces], self.piece_days[pieces])


def shortest_piece(survey: Survey) -> float:
    """A gap of fewer days is not worth its overhead."""
    return survey.overhead_days + min(survey.overhead_days, 1.0) + 1e-9


def nearest_fit(
    gaps: Intervals, integration_days: float, wanted: float, survey: Survey
) -> Intervals | None:
    """A visit's pieces, starting as near to a day as the gaps allow. None if it cannot fit."""
    cost = survey.cost(integration_days)
    if (starts := gaps.nearest_starts(cost, np.array([wanted]))) is not None:
        return Intervals(starts, starts + cost)
    ways = splits(gaps, integration_days, survey)
    return min(ways, key=lambda pieces: abs(pieces.start[0] - wanted), default=None)


def splits(gaps: Intervals, integration_days: float, survey: Survey) -> list[Intervals]:
    """The ways to spread a visit over gaps that follow one another. Each piece pays overheads."""
    gaps = gaps.take(gaps.lengths > shortest_piece(survey))
    room = survey.integration_in(gaps.lengths)
    before = np.cumsum(room) - room
    last = np.searchsorted(before + room, before + integration_days * (1 - 1e-9))
    first = np.flatnonzero(last < room.size)
    last = last[first]
    end = gaps.start[last] + survey.cost(integration_days - (before[last] - before[first]))
    is_brief = end - gaps.start[first] <= survey.cost(integration_days) + SPLIT_WITHIN_DAYS
    return [
        Intervals(gaps.start[low : high + 1], np.append(gaps.end[low:high], finish))
        for low, high, finish in zip(first[is_brief], last[is_brief], end[is_brief], strict=True)
    ]
