"""The ratio of two expected counts, when both designs look at the same sky."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from depthsearch.method.convolution.distribution import sigma_of_rates
from depthsearch.method.populations.spreads import Shift, Spreads
from depthsearch.method.results import Detections
from depthsearch.numerics.counts import PERCENTILES
from depthsearch.numerics.units import Floats

_NODES = 101


class Outlook(NamedTuple):
    """A count at equally likely rates of planets."""

    mean: Floats
    dust_variance: Floats
    """Of its logarithm, from one draw of the stars' dust to another."""


def _deviates() -> Floats:
    return np.array([NormalDist().inv_cdf((at + 0.5) / _NODES) for at in range(_NODES)])


def outlook(found: Detections, spreads: Spreads | None, shift: Shift, sigma: float) -> Outlook:
    """``sigma`` is that of the rates, for a scenario with no `occurrence_sigma`."""
    if spreads and spreads.occurrence_sigma != 0:
        mean, variance = shift.response(sigma_of_rates(spreads, found) * _deviates())
        return Outlook(mean, np.log1p(variance / mean**2))
    factors = np.exp(sigma * _deviates())
    growth = np.array([found.depth_map.totals.growth_with_rates(each) for each in factors])
    mean, variance = shift.response(np.zeros(_NODES))
    return Outlook(mean * growth, np.log1p(variance / mean**2))


def ratio_interval(
    first: Outlook, second: Outlook, share_rates: bool, dust_correlation: float
) -> tuple[float, float]:
    """The 5th and 95th percentiles of the second count over the first."""
    if not share_rates:  # every rate of the one goes with every rate of the other
        first = Outlook(first.mean[:, None], first.dust_variance[:, None])
    shared = 2 * dust_correlation * np.sqrt(first.dust_variance * second.dust_variance)
    dust_sigma = np.sqrt(np.maximum(first.dust_variance + second.dust_variance - shared, 0))
    ratios = (second.mean / first.mean)[..., None] * np.exp(dust_sigma[..., None] * _deviates())
    low, high = np.quantile(ratios, PERCENTILES[::2], method="hazen")
    return float(low), float(high)


def dust_correlation(first: dict[str, float], second: dict[str, float]) -> float:
    """From each star's yield in two designs, taking dust to change it in proportion."""
    both = sum(gain * second.get(star, 0.0) for star, gain in first.items())
    lengths = math.hypot(*first.values()) * math.hypot(*second.values())
    return both / lengths if lengths else 0.0
