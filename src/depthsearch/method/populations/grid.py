"""The grid of planet size and semi-major axis on which depths of search and rates are mapped."""

from dataclasses import dataclass

import numpy as np

from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import Floats


@dataclass(frozen=True)
class Grid:
    """Logarithmic bins of planet size and of semi-major axis."""

    size: LogAxis
    """The bins of radius in Earth radii, or of mass in Jupiter masses if `is_mass` is set."""
    sma: LogAxis
    """The bins of semi-major axis, in AU."""
    is_scaled: bool = False
    """Whether `sma` is a′ = a/√L, so that planets in one bin get equal light from any star."""
    is_mass: bool = False
    """Whether `size` is a mass and not a radius."""

    def axis_scale(self, luminosity: Floats) -> Floats:
        """Return the AU in one unit of `sma`, for each star of the given luminosity in Suns."""
        return np.sqrt(luminosity) if self.is_scaled else np.ones(luminosity.size)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of size bins and the number of semi-major axis bins."""
        return self.size.bins, self.sma.bins

    @property
    def mean_radius(self) -> float:
        """The mean radius, in Earth radii, of planets that are log-uniform over the grid."""
        low, high = self.size.low, self.size.high
        return float((high - low) / np.log(high / low))
