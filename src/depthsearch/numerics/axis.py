"""Logarithmically spaced bins."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depthsearch.numerics.units import Floats, Ints, Singles


@dataclass(frozen=True)
class LogAxis:
    """``bins`` bins of equal ratio from ``low`` to ``high``."""

    low: float
    high: float
    bins: int

    @property
    def step(self) -> float:
        """A bin's width in the natural logarithm."""
        return math.log(self.high / self.low) / self.bins

    @cached_property
    def edges(self) -> Floats:
        edges = self.low * np.exp(self.step * np.arange(self.bins + 1))
        edges[-1] = self.high
        return edges

    @property
    def centres(self) -> Floats:
        return np.sqrt(self.edges[:-1] * self.edges[1:])

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def bounds(self) -> Floats:
        return np.column_stack([self.edges[:-1], self.edges[1:]])

    def find(self, values: Floats | Singles) -> Ints:
        """The bin of each value: -1 below the axis, and ``bins`` above it."""
        place = np.log(values * (1 / self.low)) * (1 / self.step) + 1
        return place.clip(0, self.bins + 1).astype(np.intp) - 1

    def refined(self, max_step: float) -> "LogAxis":
        """The same range, with each bin split evenly into parts no wider than ``max_step``."""
        return LogAxis(self.low, self.high, self.bins * math.ceil(self.step / max_step))

    def section(self, start: int, stop: int) -> "LogAxis":
        """Bins ``start`` to ``stop``, which may lie beyond either end."""
        low, high = (self.low * math.exp(self.step * edge) for edge in (start, stop))
        return LogAxis(low, high, stop - start)

    def touching(self, low: float, high: float) -> slice:
        """The bins that overlap the range from ``low`` to ``high``."""
        start = int(np.searchsorted(self.edges[1:], low, side="right"))
        return slice(start, max(start, int(np.searchsorted(self.edges[:-1], high))))

    def share(self, low: Floats | float, high: Floats | float) -> Floats:
        """The part of each bin's width between ``low`` and ``high``, along a new last axis."""
        top = np.minimum(self.edges[1:], np.expand_dims(high, -1))
        bottom = np.maximum(self.edges[:-1], np.expand_dims(low, -1))
        return np.maximum(top - bottom, 0) / self.widths

    def averaging(self, fine: "LogAxis") -> Floats:
        """The (fine, coarse) matrix that averages a refinement of this axis back onto it."""
        parent = np.arange(fine.bins) // (fine.bins // self.bins)
        matrix = np.zeros((fine.bins, self.bins))
        matrix[np.arange(fine.bins), parent] = fine.widths / self.widths[parent]
        return matrix
