"""The grid of planet radius and semi-major axis."""

from dataclasses import dataclass

import numpy as np

from depthsearch.kernels.axis import LogAxis


@dataclass(frozen=True)
class Grid:
    radius: LogAxis
    sma: LogAxis

    @property
    def shape(self) -> tuple[int, int]:
        return self.radius.bins, self.sma.bins

    @property
    def mean_radius(self) -> float:
        """The mean of a log-uniform law over the radii."""
        low, high = self.radius.low, self.radius.high
        return float((high - low) / np.log(high / low))
