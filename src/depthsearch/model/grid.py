"""The grid of planet radius and semi-major axis."""

from dataclasses import dataclass

import numpy as np

from depthsearch.kernels.axis import LogAxis
from depthsearch.kernels.units import Floats


@dataclass(frozen=True)
class Grid:
    radius: LogAxis
    sma: LogAxis
    is_scaled: bool = False
    """Whether ``sma`` is a′ = a/√L, so that planets follow their star's light."""

    def axis_scale(self, luminosity: Floats) -> Floats:
        """For each star, the AU in one unit of ``sma``."""
        return np.sqrt(luminosity) if self.is_scaled else np.ones(luminosity.size)

    @property
    def shape(self) -> tuple[int, int]:
        return self.radius.bins, self.sma.bins

    @property
    def mean_radius(self) -> float:
        """The mean of a log-uniform law over the radii."""
        low, high = self.radius.low, self.radius.high
        return float((high - low) / np.log(high / low))
