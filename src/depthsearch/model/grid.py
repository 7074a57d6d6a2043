"""The grid of planet radius and semi-major axis."""

from typing import NamedTuple

import numpy as np

from depthsearch.config.scenario import GridSettings
from depthsearch.errors import InputError
from depthsearch.kernels.axis import LogAxis

MAX_GRID_CELLS = 400_000


class Grid(NamedTuple):
    radius: LogAxis
    sma: LogAxis

    @classmethod
    def of(cls, settings: GridSettings) -> "Grid":
        if (cells := settings.radius_bins * settings.sma_bins) > MAX_GRID_CELLS:
            raise InputError(
                f"radius_bins × sma_bins is {cells:,}, and the limit is {MAX_GRID_CELLS:,}"
            )
        return cls(
            LogAxis(*settings.radius_earth, settings.radius_bins),
            LogAxis(*settings.sma_au, settings.sma_bins),
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.radius.bins, self.sma.bins

    @property
    def mean_radius(self) -> float:
        """The mean of a log-uniform law over the radii."""
        low, high = self.radius.low, self.radius.high
        return float((high - low) / np.log(high / low))
