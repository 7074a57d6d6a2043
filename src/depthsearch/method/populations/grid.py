"""The grid of planet size and semi-major axis."""

from dataclasses import dataclass

import numpy as np

from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import Floats


@dataclass(frozen=True)
class Grid:
    size: LogAxis
    """Radius in Earths, or mass in Jupiters."""
    sma: LogAxis
    is_scaled: bool = False
    """Whether ``sma`` is a′ = a/√L, so that planets follow their star's light."""
    is_mass: bool = False

    def axis_scale(self, luminosity: Floats) -> Floats:
        """For each star, the AU in one unit of ``sma``."""
        return np.sqrt(luminosity) if self.is_scaled else np.ones(luminosity.size)

    @property
    def shape(self) -> tuple[int, int]:
        return self.size.bins, self.sma.bins

    @property
    def mean_radius(self) -> float:
        """The mean of a log-uniform law over the radii."""
        low, high = self.size.low, self.size.high
        return float((high - low) / np.log(high / low))
