"""Logarithmically spaced bins, and sums of values over bins or other groups."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depthsearch.numerics.units import Floats, Ints, Singles


@dataclass(frozen=True)
class LogAxis:
    """An axis of bins that are equally wide in the logarithm, such as those of planet radius."""

    low: float
    """The lower edge of the first bin."""
    high: float
    """The upper edge of the last bin."""
    bins: int
    """The number of bins."""

    @property
    def step(self) -> float:
        """The width of one bin in the natural logarithm."""
        return math.log(self.high / self.low) / self.bins

    @cached_property
    def edges(self) -> Floats:
        """The edges of the bins in rising order, with shape (bins + 1,)."""
        edges = self.low * np.exp(self.step * np.arange(self.bins + 1))
        edges[-1] = self.high  # exactly, whatever the rounding
        return edges

    @property
    def centres(self) -> Floats:
        """The centre of each bin: the geometric mean of its two edges."""
        return np.sqrt(self.edges[:-1] * self.edges[1:])

    @cached_property
    def widths(self) -> Floats:
        """The linear width of each bin: its upper edge minus its lower edge."""
        return np.diff(self.edges)

    @property
    def bounds(self) -> Floats:
        """The lower and upper edge of each bin, with shape (bins, 2)."""
        return np.column_stack([self.edges[:-1], self.edges[1:]])

    def find(self, values: Floats | Singles) -> Ints:
        """Return the index of the bin that holds each value: -1 below the axis, ``bins`` above."""
        # Count from 1, so that truncation rounds down for values below the axis too.
        position = np.log(values * (1 / self.low)) * (1 / self.step) + 1
        return position.clip(0, self.bins + 1).astype(np.intp) - 1

    def refined(self, max_step: float) -> "LogAxis":
        """Return this axis with bins split evenly, to at most ``max_step`` wide in ln."""
        return LogAxis(self.low, self.high, self.bins * math.ceil(self.step / max_step))

    def section(self, start: int, stop: int) -> "LogAxis":
        """Return the axis of bins ``start`` to ``stop - 1``, which may lie beyond either end."""
        low, high = (self.low * math.exp(self.step * edge) for edge in (start, stop))
        return LogAxis(low, high, stop - start)

    def touching(self, low: float, high: float) -> slice:
        """Return the slice of the bins that overlap the range from ``low`` to ``high``."""
        start = int(np.searchsorted(self.edges[1:], low, side="right"))
        stop = int(np.searchsorted(self.edges[:-1], high))
        return slice(start, max(start, stop))

    def share(self, low: Floats | float, high: Floats | float) -> Floats:
        """Return the fraction of each bin's linear width that lies between ``low`` and ``high``.

        The limits may be arrays. The bins then run along a new last axis.
        """
        top = np.minimum(self.edges[1:], np.expand_dims(high, -1))
        bottom = np.maximum(self.edges[:-1], np.expand_dims(low, -1))
        return np.maximum(top - bottom, 0) / self.widths

    def averaging(self, fine: "LogAxis") -> Floats:
        """Return the (fine bin, bin) matrix that averages values on ``fine`` onto this axis.

        ``fine`` must come from `refined`. Each fine bin is weighted by its linear width.
        """
        parent = np.arange(fine.bins) // (fine.bins // self.bins)
        matrix = np.zeros((fine.bins, self.bins))
        matrix[np.arange(fine.bins), parent] = fine.widths / self.widths[parent]
        return matrix


def sum_by_group(group: Ints, values: Floats, size: int) -> Floats:
    """Sum ``values`` into ``size`` groups. ``group`` holds the index of each value's group."""
    return np.bincount(group, values, size).astype(float)
