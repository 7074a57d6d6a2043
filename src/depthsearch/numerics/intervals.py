"""Sets of time intervals, such as a star's observing seasons or the free gaps in a calendar."""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Bools, Floats, Ints

_ROUNDING_DAYS = 1e-9
"""The overlap that rounding can leave between two intervals that only touch."""


class Intervals(NamedTuple):
    """A set of time intervals, in days, that are in order and do not overlap."""

    start: Floats
    """The day on which each interval starts."""
    end: Floats
    """The day on which each interval ends."""

    @classmethod
    def one(cls, start: float, end: float) -> "Intervals":
        """Make the set that holds a single interval."""
        return cls(np.array([start], float), np.array([end], float))

    @classmethod
    def covering(cls, start: Floats, end: Floats) -> "Intervals":
        """Make the union of some intervals, which may overlap and be in any order."""
        order = np.argsort(start)
        start = start[order]
        latest_end = np.maximum.accumulate(end[order])
        # A new interval opens wherever a start lies beyond the ends of all earlier intervals.
        is_first = np.append(True, start[1:] > latest_end[:-1])[: start.size]
        is_last = np.roll(is_first, -1)
        return cls(start[is_first], latest_end[is_last])

    @classmethod
    def of_days(cls, is_in: Bools) -> "Intervals":
        """Make an interval of each run of True in a mask over the days 0, 1, 2 and so on."""
        changes = np.flatnonzero(np.diff(is_in, prepend=False, append=False)).astype(float)
        return cls(changes[::2], changes[1::2])

    @property
    def lengths(self) -> Floats:
        """The length of each interval, in days."""
        return self.end - self.start

    @property
    def middles(self) -> Floats:
        """The day at the middle of each interval."""
        return (self.start + self.end) / 2

    @property
    def total(self) -> float:
        """The summed length of all the intervals, in days."""
        return float(self.lengths.sum())

    def take(self, index: Ints | Bools | slice) -> "Intervals":
        """Return the intervals that indices, a mask or a slice select."""
        return Intervals(self.start[index], self.end[index])

    def within(self, other: "Intervals") -> "Intervals":
        """Return the intersection: the time that is both in this set and in ``other``."""
        # Pair each of these intervals with the run of the other set's intervals that overlap it.
        first_overlap = other.end.searchsorted(self.start, "right")
        overlaps = np.maximum(other.start.searchsorted(self.end) - first_overlap, 0)
        ours, theirs = expand_ranges(first_overlap, overlaps)
        start = np.maximum(self.start[ours], other.start[theirs])
        end = np.minimum(self.end[ours], other.end[theirs])
        return Intervals(start, end).take(end - start > _ROUNDING_DAYS)

    def without(self, other: "Intervals") -> "Intervals":
        """Return the difference: the time that is in this set and not in ``other``."""
        complement = Intervals(np.append(-np.inf, other.end), np.append(other.start, np.inf))
        return self.within(complement)

    def cut_every(self, step: float) -> "Intervals":
        """Return these intervals from day 0 on, split at every multiple of ``step`` days."""
        edges = np.arange(0, self.end.max(initial=0) + step, step, dtype=float)
        return self.within(Intervals(edges[:-1], edges[1:]))

    def holds(self, start: Floats, end: Floats) -> Bools:
        """Return whether each period from ``start`` to ``end`` lies wholly inside one interval."""
        # The only interval that can hold a period is the last one that starts by its start.
        enclosing_end = np.append(-np.inf, self.end)[self.start.searchsorted(start, "right")]
        return (end <= enclosing_end) & (start < enclosing_end)

    def time_before(self, moments: Floats) -> Floats:
        """Return how many of the set's days lie before each moment. The set must not be empty."""
        elapsed_at_end = np.cumsum(self.lengths)
        elapsed = np.column_stack([elapsed_at_end - self.lengths, elapsed_at_end]).ravel()
        return np.asarray(np.interp(moments, np.column_stack(self).ravel(), elapsed))

    def nearest_starts(self, length: float, wanted: Floats) -> Floats | None:
        """Return, for each ``wanted`` start day, the nearest day from which ``length`` days fit.

        The days must fit inside one interval. The result is None if no interval is long enough.
        """
        long_enough = self.take(self.lengths >= length - _ROUNDING_DAYS)
        if not long_enough.start.size:
            return None
        latest_starts = long_enough.end - length
        starts = np.maximum(np.minimum(wanted[:, None], latest_starts), long_enough.start)
        nearest = np.abs(starts - wanted[:, None]).argmin(axis=1)
        return np.asarray(starts[np.arange(wanted.size), nearest])

    def nearest_middles(self, lengths: Floats, wanted: Floats) -> Floats:
        """Return the day nearest to each ``wanted`` day on which a period can be centred.

        A period of each of the ``lengths``, in days, must fit inside one interval. The result has
        axes (length, wanted day), and is infinite for a length that no interval can hold.
        """
        half = lengths[:, None] / 2
        is_long_enough = self.lengths >= lengths[:, None] - _ROUNDING_DAYS  # (length, interval)
        earliest = self.start + half
        latest = np.maximum(self.end - half, earliest)
        # Two intervals are candidates: the last that is long enough and starts before the wanted
        # day, and the first such interval that starts after it.
        started = self.start.searchsorted(wanted)
        never = np.full_like(half, np.inf)

        def of_last_before(days: Floats) -> Floats:
            """Pick, from a value for each length and interval, that of the first candidate."""
            usable = np.hstack([-never, np.where(is_long_enough, days, -np.inf)])
            return np.asarray(np.maximum.accumulate(usable, axis=1)[:, started])

        before = np.clip(wanted, of_last_before(earliest), of_last_before(latest))
        usable = np.hstack([np.where(is_long_enough, earliest, np.inf), never])
        after = np.minimum.accumulate(usable[:, ::-1], axis=1)[:, ::-1][:, started]
        return np.where(np.abs(wanted - before) <= after - wanted, before, after)


def expand_ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """List the integers of several ranges, of which each has a ``first`` number and a ``count``.

    Returns the index of each number's range, and the numbers. For example, first = [5, 2] and
    count = [2, 3] give [0, 0, 1, 1, 1] and [5, 6, 2, 3, 4].
    """
    range_index = np.arange(count.size).repeat(count)
    offsets = first + count - count.cumsum()
    return range_index, np.arange(range_index.size) + offsets[range_index]
