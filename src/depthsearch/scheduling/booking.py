"""Visits that have dates, and the ways to fit one more visit into the gaps between them.

A visit that fits into no single gap is split into pieces, and each piece pays the overheads.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from depthsearch.method.selection.survey import Survey
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Bools, Floats, Ints

WEEK = 7
"""The days in a week, which is the step in which dates are chosen and missions are simulated."""
SPLIT_WITHIN_DAYS = 30
"""The most by which a split visit's span may exceed its cost, since its planets move meanwhile."""


class Booking(NamedTuple):
    """One visit that has been given its time."""

    star: int
    """The index of the star that is visited."""
    pieces: Intervals
    """The days that the visit takes, with overheads. There is one interval unless it is split."""

    @property
    def day(self) -> float:
        """The visit's mean date, with each piece weighted by its length."""
        return float(np.average(self.pieces.middles, weights=self.pieces.lengths))


@dataclass(frozen=True)
class BookedVisits:
    """All the visits of a schedule as arrays, in order of star and then of date."""

    star: Ints
    """For each visit, the index of its star."""
    integration_days: Floats
    """For each visit, the integration time of all its pieces, without overheads."""
    piece_visit: Ints
    """For each piece, the index of its visit. Pieces are in order of visit and then of date."""
    piece_start: Floats
    """For each piece, the day on which it starts."""
    piece_days: Floats
    """For each piece, its length with overheads."""

    @classmethod
    def of(cls, bookings: Sequence[Booking], survey: Survey) -> Self:
        """Sort single bookings, and gather them into arrays. ``survey`` gives the overheads."""
        ordered = sorted(bookings, key=lambda booking: (booking.star, booking.pieces.end[-1]))
        piece_counts = [booking.pieces.start.size for booking in ordered]
        visit = np.arange(len(ordered)).repeat(piece_counts)
        start, end = np.hstack([np.zeros((2, 0)), *(booking.pieces for booking in ordered)])
        integration = sum_by_group(visit, survey.integration_in(end - start), len(ordered))
        star = np.array([booking.star for booking in ordered], np.intp)
        return cls(star, integration, visit, start, end - start)

    @cached_property
    def cost(self) -> Floats:
        """Each visit's length in days, with the overheads of all its pieces."""
        return sum_by_group(self.piece_visit, self.piece_days, self.star.size)

    @cached_property
    def day(self) -> Floats:
        """Each visit's mean date. The planets' positions on that day decide what it detects."""
        weighted_middles = self.piece_days * (self.piece_start + self.piece_days / 2)
        return sum_by_group(self.piece_visit, weighted_middles, self.star.size) / self.cost

    @cached_property
    def start(self) -> Floats:
        """The day on which each visit's first piece starts."""
        return self.piece_start[self.piece_visit.searchsorted(np.arange(self.star.size))]

    @cached_property
    def end(self) -> Floats:
        """The day on which each visit's last piece ends."""
        last_piece = self.piece_visit.searchsorted(np.arange(self.star.size), "right") - 1
        return np.asarray(self.piece_start[last_piece] + self.piece_days[last_piece])

    @property
    def time(self) -> Intervals:
        """All the days that the visits take up."""
        return Intervals.covering(self.piece_start, self.piece_start + self.piece_days)

    def of_star(self, star: int) -> slice:
        """Return the slice of the visits that go to the star with this index."""
        return slice(*self.star.searchsorted([star, star + 1]))

    def only(self, is_kept: Bools) -> "BookedVisits":
        """Return the visits that a mask over visits keeps, with their pieces."""
        is_piece_kept = is_kept[self.piece_visit]
        new_visit_index = np.cumsum(is_kept) - 1
        return BookedVisits(
            star=self.star[is_kept],
            integration_days=self.integration_days[is_kept],
            piece_visit=new_visit_index[self.piece_visit[is_piece_kept]],
            piece_start=self.piece_start[is_piece_kept],
            piece_days=self.piece_days[is_piece_kept],
        )


def shortest_piece(survey: Survey) -> float:
    """Return the length in days of the shortest gap that is worth using for a piece of a visit.

    The gap must hold the fixed overhead and as much again, or a day more if that is less.
    """
    return survey.overhead_days + min(survey.overhead_days, 1.0) + 1e-9


def nearest_fit(
    gaps: Intervals, integration_days: float, wanted_start: float, survey: Survey
) -> Intervals | None:
    """Return the pieces of a visit that starts as near to ``wanted_start`` as free ``gaps`` allow.

    The visit is split only if no gap can hold all of it. The result is None if it cannot fit.
    """
    cost = survey.cost(integration_days)
    if (starts := gaps.nearest_starts(cost, np.array([wanted_start]))) is not None:
        return Intervals(starts, starts + cost)
    splits = possible_splits(gaps, integration_days, survey)
    return min(splits, key=lambda pieces: abs(pieces.start[0] - wanted_start), default=None)


def possible_splits(gaps: Intervals, integration_days: float, survey: Survey) -> list[Intervals]:
    """List the ways to spread one visit over consecutive free ``gaps``, each as its pieces.

    A split starts at the start of a gap, and fills every gap until its integration is complete.
    """
    gaps = gaps.take(gaps.lengths > shortest_piece(survey))
    capacity = survey.integration_in(gaps.lengths)
    capacity_before = np.cumsum(capacity) - capacity
    # For a start in each gap, find the gap in which the visit ends. The 1e-9 allows for rounding.
    last = np.searchsorted(
        capacity_before + capacity, capacity_before + integration_days * (1 - 1e-9)
    )
    first = np.flatnonzero(last < capacity.size)
    last = last[first]
    last_integration = integration_days - (capacity_before[last] - capacity_before[first])
    end = gaps.start[last] + survey.cost(last_integration)
    is_compact = end - gaps.start[first] <= survey.cost(integration_days) + SPLIT_WITHIN_DAYS
    splits = zip(first[is_compact], last[is_compact], end[is_compact], strict=True)
    return [
        Intervals(gaps.start[low : high + 1], np.append(gaps.end[low:high], end_day))
        for low, high, end_day in splits
    ]
