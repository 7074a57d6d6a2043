"""A colour scale that suits some maps, so that they differ where their values do."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Floats

FAINTEST = 1e-4  # of the peak; fainter bins are the fringe of a map
_LINEAR_MEDIAN = 0.08  # of the peak; a dimmer median bin would be lost in a linear scale's darkest
_DECADES = (2, 4)


class ColourRange(NamedTuple):
    low: float
    """0 for a linear scale."""
    high: float

    @property
    def is_log(self) -> bool:
        return self.low > 0


def colour_range(maps: Iterable[Floats]) -> ColourRange:
    """Linear if a typical filled bin shows on such a scale. If not, logarithmic over as few
    decades as hold three quarters of them."""
    values = np.concatenate([each.ravel() for each in maps])
    if not (peak := float(values.max(initial=0))):
        return ColourRange(0, 1)
    quartile, median = np.quantile(values[values > FAINTEST * peak] / peak, [0.25, 0.5])
    if median >= _LINEAR_MEDIAN:
        return ColourRange(0, peak)
    decades = np.clip(-math.log10(quartile), *_DECADES)
    return ColourRange(10.0 ** round(math.log10(peak) - decades), peak)
