"""The probability distribution of a count as a histogram, for both the figure and the page."""

import math
from typing import NamedTuple

import numpy as np

from depthsearch.io.datasets.variables import Arrays
from depthsearch.method.reporting.yields import SIMULATION_VARIABLES
from depthsearch.numerics.units import Floats

HISTOGRAM_VARIABLES = (
    "count",
    "count_probability",
    "source",
    "variance_share",
    *SIMULATION_VARIABLES,
)
"""The stored variables that `count_histogram` and `share_texts` need."""
_MAX_BARS = 120
"""A wider distribution than this has several counts in each bar."""
_SHOWN_QUANTILES = (0.0005, 0.99)
"""The cumulative probabilities between which bars are drawn."""


class CountHistogram(NamedTuple):
    """The distribution of the number of planets that one scenario finds."""

    edges: Floats
    """The edges of the bars, which lie halfway between whole counts."""
    heights: Floats
    """The probability per count, so that wide and narrow bars can be compared."""
    simulated: Floats | None
    """The fraction of simulated missions per count, if any were simulated."""


def count_histogram(arrays: Arrays, goal: float | None) -> CountHistogram | None:
    """One scenario's histogram, from its stored variables; None if it counts nothing.

    A bar that holds several counts starts at the ``goal``, so that none lies on both sides of it.
    """
    counts = arrays.get("count")
    probability = arrays.get("count_probability")
    if counts is None or probability is None or np.isnan(probability).any():
        return None
    first, last = np.searchsorted(probability.cumsum(), _SHOWN_QUANTILES)
    # At large counts a stored entry stands for a range 1% wide. Add the end of the last range.
    starts = np.append(counts, math.ceil(counts[-1] * 1.01 + 0.5))
    low = starts[max(first - 1, 0)]
    high = starts[min(last + 2, counts.size)]
    simulated_counts = np.asarray(arrays.get("flown_count", ()))
    if simulated_counts.size:
        fractions = arrays["flown_missions"] / arrays["flown_missions"].sum()
        least, most = simulated_counts[np.searchsorted(fractions.cumsum(), _SHOWN_QUANTILES)]
        low, high = min(low, least), max(high, most + 1)
    counts_per_bar = math.ceil((high - low) / _MAX_BARS)
    if goal and (aligned := low - (low - math.ceil(goal)) % counts_per_bar) >= 0:
        low = aligned
    edges = np.arange(low, high + counts_per_bar, counts_per_bar)
    cumulative = np.interp(edges, starts, np.append(0, probability.cumsum()))
    simulated_heights = (
        np.histogram(simulated_counts, edges - 0.5, weights=fractions)[0] / counts_per_bar
        if simulated_counts.size
        else None
    )
    return CountHistogram(edges - 0.5, np.diff(cumulative) / counts_per_bar, simulated_heights)


def share_texts(arrays: Arrays) -> list[str]:
    """A text such as ``exozodi 0.3%`` for each source that adds to one scenario's variance."""
    shares = zip(arrays["source"], arrays["variance_share"], strict=True)
    return [
        f"{source.replace('poisson', 'Poisson')} {share:.{1 if share < 0.1 else 0}%}"
        for source, share in shares
        if share > 0
    ]
