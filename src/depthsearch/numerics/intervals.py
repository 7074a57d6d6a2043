"""Stretches of time, such as a star's seasons or the gaps in a calendar."""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Bools, Floats, Ints

_SLIVER = 1e-9  # what rounding leaves between two intervals that touch


class Intervals(NamedTuple):
    """They are in order, and do not overlap."""

    start: Floats
    end: Floats

    @classmethod
    def one(cls, start: float, end: float) -> "Intervals":
        return cls(np.array([start], float), np.array([end], float))

    @classmethod
    def covering(cls, start: Floats, end: Floats) -> "Intervals":
        """The time that any of some intervals covers. They may overlap, and be in any order."""
        order = np.argsort(start)
        start = start[order]
        reached = np.maximum.accumulate(end[order])
        is_first = np.append(True, start[1:] > reached[:-1])[: start.size]
        return cls(start[is_first], reached[np.roll(is_first, -1)])

    @classmethod
    def of_days(cls, is_in: Bools) -> "Intervals":
        """The runs of days that are marked."""
        turns = np.flatnonzero(np.diff(is_in, prepend=False, append=False)).astype(float)
        return cls(turns[::2], turns[1::2])

    @property
    def lengths(self) -> Floats:
        return self.end - self.start

    @property
    def middles(self) -> Floats:
        return (self.start + self.end) / 2

    @property
    def total(self) -> float:
        return float(self.lengths.sum())

    def take(self, some: Ints | Bools | slice) -> "Intervals":
        return Intervals(self.start[some], self.end[some])

    def within(self, other: "Intervals") -> "Intervals":
        """The time that both have."""
        first = other.end.searchsorted(self.start, "right")
        count = np.maximum(other.start.searchsorted(self.end) - first, 0)
        ours, theirs = ranges(first, count)
        start = np.maximum(self.start[ours], other.start[theirs])
        end = np.minimum(self.end[ours], other.end[theirs])
        return Intervals(start, end).take(end - start > _SLIVER)

    def without(self, other: "Intervals") -> "Intervals":
        between = Intervals(np.append(-np.inf, other.end), np.append(other.start, np.inf))
        return self.within(between)

    def cut_every(self, step: float) -> "Intervals":
        """The same time, divided at each multiple of a step."""
        edges = np.arange(0, self.end.max(initial=0) + step, step, dtype=float)
        return self.within(Intervals(edges[:-1], edges[1:]))

    def holds(self, start: Floats, end: Floats) -> Bools:
        """Whether each of some stretches lies inside one interval."""
        end_of_own = np.append(-np.inf, self.end)[self.start.searchsorted(start, "right")]
        return (end <= end_of_own) & (start < end_of_own)

    def time_before(self, moments: Floats) -> Floats:
        """How much of their time has passed at some moments. There must be an interval."""
        passed = np.cumsum(self.lengths)
        so_far = np.column_stack([passed - self.lengths, passed]).ravel()
        return np.asarray(np.interp(moments, np.column_stack(self).ravel(), so_far))

    def nearest_starts(self, length: float, wanted: Floats) -> Floats | None:
        """For each wanted start, the nearest from which a length fits. None if it fits nowhere."""
        roomy = self.take(self.lengths >= length - _SLIVER)
        if not roomy.start.size:
            return None
        starts = np.maximum(np.minimum(wanted[:, None], roomy.end - length), roomy.start)
        nearest = np.abs(starts - wanted[:, None]).argmin(axis=1)
        return np.asarray(starts[np.arange(wanted.size), nearest])


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Some ranges of whole numbers, end to end: the place of each number's range, and itself."""
    owner = np.arange(count.size).repeat(count)
    return owner, np.arange(owner.size) + (first + count - count.cumsum())[owner]
