"""A count's probabilities as bars, for the figure and the page alike."""

import math
from typing import NamedTuple

import numpy as np

from depthsearch.io.datasets.variables import Arrays
from depthsearch.method.reporting.flown import FLOWN_VARIABLES
from depthsearch.numerics.units import Floats

BAR_VARIABLES = ("count", "count_probability", "source", "variance_share", *FLOWN_VARIABLES)
_MOST_BARS = 120
_SHOWN = (0.0005, 0.99)  # the percentiles between which there are bars


class Bars(NamedTuple):
    edges: Floats
    """Halfway between whole counts."""
    heights: Floats
    """The probability of each single count, even in a bar that holds many."""
    flown: Floats | None
    """The same among the simulated missions, if there are any."""


def bars_of(arrays: Arrays) -> Bars | None:
    """None if nothing is counted."""
    counts = arrays.get("count")
    probability = arrays.get("count_probability")
    if counts is None or probability is None or np.isnan(probability).any():
        return None
    first, last = np.searchsorted(probability.cumsum(), _SHOWN)
    starts = np.append(counts, math.ceil(counts[-1] * 1.01 + 0.5))
    low = starts[max(first - 1, 0)]
    high = starts[min(last + 2, counts.size)]
    flown = np.asarray(arrays.get("flown_count", ()))
    if flown.size:
        share = arrays["flown_missions"] / arrays["flown_missions"].sum()
        least, most = flown[np.searchsorted(share.cumsum(), _SHOWN)]
        low, high = min(low, least), max(high, most + 1)
    step = math.ceil((high - low) / _MOST_BARS)
    edges = np.arange(low, high + step, step)
    below = np.interp(edges, starts, np.append(0, probability.cumsum()))
    of_missions = np.histogram(flown, edges - 0.5, weights=share)[0] / step if flown.size else None
    return Bars(edges - 0.5, np.diff(below) / step, of_missions)


def share_texts(arrays: Arrays) -> list[str]:
    """Each source that has a share of the variance, such as ``exozodi 0.3%``."""
    shares = zip(arrays["source"], arrays["variance_share"], strict=True)
    return [
        f"{source.replace('poisson', 'Poisson')} {share:.{1 if share < 0.1 else 0}%}"
        for source, share in shares
        if share > 0
    ]
