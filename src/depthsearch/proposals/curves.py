"""An instrument's detection limit in one filter, for any stellar magnitude and exposure.

Both forms of `contrast_curves` have the method ``at``. It returns the unbroken pieces of a limit
curve, whose separations are in arcseconds, and whose flux ratios have axes (exposure, separation).
"""

import math
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.numerics.units import SECONDS_PER_DAY, Floats
from depthsearch.surveys.curves_by_magnitude import CurvesByMagnitude, on_shared_rows


class CurveGrid(NamedTuple):
    """Limits that are tabulated for stars of several magnitudes, at several exposures."""

    filter: str
    """The filter's name, or "" if the file does not give one."""
    exposure_days: Floats
    """The tabulated exposures, rising."""
    by_exposure: list[CurvesByMagnitude]
    """The curves at each of those exposures."""

    @property
    def exposure_range(self) -> tuple[float, float]:
        """The shortest and the longest exposure in days. Limits are not extrapolated in time."""
        return float(self.exposure_days[0]), float(self.exposure_days[-1])

    def covers(self, magnitude: float) -> bool:
        """Whether a star's magnitude lies within the range of those that have curves."""
        return self.by_exposure[0].covers(magnitude)

    def at(self, magnitude: float, days: Floats) -> list[Curve]:
        """Return the limits for a star of one apparent ``magnitude``, after each of some exposures.

        The logarithm of the limit is linear in the magnitude and in the logarithm of the exposure.
        """
        rows = np.arange(self.exposure_days.size)
        position = np.interp(np.log(days), np.log(self.exposure_days), rows)
        weights = np.maximum(1 - np.abs(position[:, None] - rows), 0)  # (exposure, tabulated one)
        stretches = on_shared_rows([curves.at(magnitude) for curves in self.by_exposure])
        return [Curve(separation, np.exp(weights @ logs)) for separation, logs in stretches]


class FloorAndBackground(NamedTuple):
    """Limits that are the sum in quadrature of a speckle floor and a background.

    The floor is a fixed flux ratio. The background is a fixed apparent magnitude, whose flux is
    assumed to fall as the square root of the exposure.
    """

    filter: str
    """The filter's name, or "" if the file does not give one."""
    separation: Floats
    """The separations in arcseconds, rising."""
    floor: Floats
    """The flux ratio that an endless exposure reaches at each separation."""
    background_mag: Floats
    """The apparent magnitude of the limit around a faint star, at each separation."""
    exposure_days: Floats
    """The one exposure at which ``background_mag`` holds, as an array of one element."""

    @property
    def exposure_range(self) -> tuple[float, float]:
        """The shortest and the longest exposure in days: from one second, without end."""
        return 1 / SECONDS_PER_DAY, math.inf

    def covers(self, magnitude: float) -> bool:
        """Whether the limits hold for a star of this magnitude, which they do for every star."""
        return True

    def at(self, magnitude: float, days: Floats) -> list[Curve]:
        """Return the limits for a star of one apparent ``magnitude``, at each of some exposures."""
        background = 10 ** (-0.4 * (self.background_mag - magnitude))
        variance = background**2 * self.exposure_days / days[:, None]
        return [Curve(self.separation, np.sqrt(self.floor**2 + variance))]


ContrastCurves = CurveGrid | FloorAndBackground
"""One filter's limits, in either form."""
