"""The distribution of a number of planets: Poisson, negative binomial, or a mixture of those.

The mixture is over f, an uncertain factor by which all occurrence rates are multiplied.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Floats

WHOLE_COUNTS = 1000
"""Each count up to this has its own probability. Greater counts are in bins that are 1% wide."""
PERCENTILES = (0.05, 0.5, 0.95)
"""The levels at which a count is reported: the median, and the ends of the 90% interval."""
_BIN_STEP = math.log(1.01)
"""The width in ln(count) of the bins above `WHOLE_COUNTS`."""
_TAIL = 1e-9
"""A table's last bin takes all the counts beyond it, which have less than this probability."""
_REACH_SIGMAS = 6.2
"""The standard deviations of a Gaussian that leave out less than `_TAIL`."""
_MIN_GROUPS, _MAX_GROUPS = 32, 512
"""The range of the number of groups in `CountDistribution.times`. A mixture over the rates is wide
already, and gets the least."""

Response = Callable[[Floats], tuple[Floats, Floats]]
"""Given ln f, returns the mean count if there are f times as many planets, and the count's
variance in excess of Poisson's.
"""


class CountDistribution(NamedTuple):
    """The distribution of a count, as a mixture. Each field has one value for each component.

    A component is negative binomial, or Poisson if it has no excess variance.
    """

    weight: Floats
    """The probability of each component. The weights sum to 1."""
    mean: Floats
    """The mean count of each component."""
    excess: Floats
    """The amount by which each component's variance exceeds its mean, which is Poisson's."""

    @classmethod
    def over_rates(cls, response: Response, sigma: float) -> "CountDistribution":
        """Return the count's distribution when all occurrence rates share an uncertain factor.

        The factor is f, and ln f is Gaussian with mean 0 and standard deviation ``sigma``.
        ``response`` takes an array of ln f, and returns for each the mean count and its variance in
        excess of Poisson's. Each component of the mixture is one value of f, and the components are
        close enough together to blend into one another.
        """
        if not sigma:
            return cls(np.ones(1), *response(np.zeros(1)))
        # Space the components in ln f by less than σ/2, and by less than their own relative
        # width of 1/√mean, until that width falls to a bin's.
        fine = sigma * np.linspace(-_REACH_SIGMAS, _REACH_SIGMAS, 2001)
        density = 2 / sigma + np.sqrt(np.minimum(response(fine)[0], _BIN_STEP**-2))
        components_below = (np.cumsum(density) - density / 2) * (fine[1] - fine[0])
        log_factor = np.interp(np.arange(0.5, components_below[-1]), components_below, fine)
        step = 1 / np.interp(log_factor, fine, density)
        weight = step * np.exp(-0.5 * (log_factor / sigma) ** 2)
        mean, excess = response(log_factor)
        # Components narrower than a bin are widened to 0.7 of their spacing, so that they blend.
        excess_to_blend = np.where(mean > _BIN_STEP**-2, (0.7 * step * mean) ** 2 - mean, 0)
        return cls(weight / weight.sum(), mean, np.maximum(excess, excess_to_blend))

    def times(self, factors: Floats) -> "CountDistribution":
        """Return the distribution if the mean is multiplied by one of many equally likely factors.

        The factors are grouped, in steps of the square root, since Poisson's width is constant in
        those terms. The groups are narrow enough for their distributions to blend.
        """
        roots = np.sqrt(factors)
        poisson_widths = 2 * np.ptp(roots) * math.sqrt(self.weight @ self.mean)
        most_groups = _MAX_GROUPS if self.mean.size == 1 else _MIN_GROUPS
        groups = int(np.clip(2 * poisson_widths, _MIN_GROUPS, most_groups))
        size, edges = np.histogram(roots, groups)
        factor = np.histogram(roots, edges, weights=factors)[0][size > 0] / size[size > 0]
        return CountDistribution(
            np.outer(size[size > 0] / factors.size, self.weight).ravel(),
            np.outer(factor, self.mean).ravel(),
            np.outer(factor**2, self.excess).ravel(),
        )

    @property
    def _likely_range(self) -> tuple[Floats, Floats]:
        """For each component, the two counts outside which it has almost no probability."""
        reach = _REACH_SIGMAS * np.sqrt(self.mean + self.excess)
        # The upper tail is longer than a Gaussian's, most of all for a small mean.
        tail = 25 * (1 + self.excess / np.maximum(self.mean, 1e-300))
        return self.mean - reach, np.where(self.mean > 0, self.mean + reach + tail, 0)

    def at_least(self, counts: Floats) -> Floats:
        """Return the probability of reaching or exceeding each of some whole ``counts``."""
        if self.mean.size == 1 and not self.excess[0] and self.mean[0] < 1e8:
            likely_counts, probability = _poisson_table(self.mean[0])
            return np.interp(counts, likely_counts, probability[::-1].cumsum()[::-1], right=0)
        from scipy.special import betainc, gammainc  # which the default job has no time to import

        # With axes (component, count): 1 below a component's range, 0 above it, computed within.
        low, high = (end[:, None] for end in self._likely_range)
        reached = (counts <= np.maximum(low, 0)).astype(float)
        component, index = np.nonzero((reached == 0) & (counts < high))
        count, mean, excess = counts[index], self.mean[component], self.excess[component]
        is_wide = excess > 1e-6 * mean  # negative binomial; the others are taken as Poisson
        reached[component[~is_wide], index[~is_wide]] = gammainc(count[~is_wide], mean[~is_wide])
        count, mean, excess = count[is_wide], mean[is_wide], excess[is_wide]
        reached[component[is_wide], index[is_wide]] = betainc(
            count, mean**2 / excess, excess / (mean + excess)
        )
        return self.weight @ reached

    def tabulate(self) -> tuple[Floats, Floats]:
        """Return the least count of each bin, and the bins' probabilities, which sum to 1.

        Each bin holds one count up to `WHOLE_COUNTS`, and is 1% wide above that.
        """
        greatest = self._likely_range[1].max()
        steps = np.arange(math.log(max(greatest / WHOLE_COUNTS, 1)) / _BIN_STEP + 1)
        binned = np.round(WHOLE_COUNTS * np.exp(_BIN_STEP * steps))
        counts = np.append(np.arange(WHOLE_COUNTS), binned)
        counts = counts[counts <= greatest]
        reached = np.append(1, self.at_least(counts[1:]))
        size = np.count_nonzero(reached > _TAIL)
        return counts[:size], np.maximum(reached[:size] - np.append(reached[1:size], 0), 0)

    def percentiles(self, counts: Floats, probability: Floats) -> list[float]:
        """Return the count at each of `PERCENTILES`, given the two results of `tabulate`.

        That is the least count which is not exceeded with at least that probability.
        """
        percentiles = []
        for level in PERCENTILES:
            index = int(np.searchsorted(probability.cumsum(), level))
            low = counts[index]
            high = np.append(counts, counts[-1] * 1.01 + 1)[index + 1] - 1
            while high - low > 1e-9 * high + 0.5:  # bisect within a bin of many counts
                middle = (low + high) // 2
                is_enough = 1 - self.at_least(np.array([middle + 1]))[0] >= level
                low, high = (low, middle) if is_enough else (middle + 1, high)
            percentiles.append(float(low))
        return percentiles


def moments_over_rates(response: Response, sigma: float) -> tuple[float, float, float]:
    """Return E[μ], E[V] and Var μ, over an uncertain factor f on all occurrence rates.

    ln f is Gaussian with mean 0 and standard deviation ``sigma``. μ is the mean count and V its
    variance in excess of Poisson's, as ``response`` gives them for each ln f. The three results add
    up to the variance of the count.
    """
    deviate = np.linspace(-8, 8 + 2 * sigma, 801) if sigma else np.zeros(1)  # μ² peaks at 2σ
    weight = np.exp(-0.5 * deviate**2)
    weight /= weight.sum()
    mean, excess = response(sigma * deviate)
    expected = float(weight @ mean)
    return expected, float(weight @ excess), float(weight @ (mean - expected) ** 2)


def chance_in_table(counts: Floats, probability: Floats, goal: float) -> float:
    """Return the probability of a count of ``goal`` or more, from `CountDistribution.tabulate`."""
    reached = np.minimum(probability[::-1].cumsum()[::-1], 1)
    if goal <= WHOLE_COUNTS or goal > counts[-1]:
        return float(np.interp(goal, counts, reached, right=0))
    from scipy.special import ndtr

    return float(ndtr(np.interp(goal, counts, normal_deviates(reached))))


def normal_deviates(probabilities: Floats) -> Floats:
    """Return the standard normal quantile of each probability, kept finite at 0 and 1.

    A probability that changes steeply is nearly linear in these terms, and so interpolates well.
    """
    from scipy.special import ndtri

    return np.asarray(ndtri(np.clip(probabilities, 1e-15, 1 - 1e-15)))


def poisson_interval(mean: float) -> tuple[int, int]:
    """Return the 5th and 95th percentiles of a Poisson count with this mean."""
    counts, probability = _poisson_table(mean)
    low, high = counts[np.searchsorted(probability.cumsum(), PERCENTILES[::2])]
    return int(low), int(high)


def _poisson_table(mean: float) -> tuple[Floats, Floats]:
    """Return the Poisson counts whose probability is not negligible, and those probabilities."""
    reach = 8 * math.sqrt(mean) + 25
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach), dtype=float)
    # P(n)/P(n − 1) = mean/n. Scale the product by its peak, so that it cannot overflow.
    log_ratios = np.log(max(mean, 1e-300) / counts[1:])
    relative = np.exp(np.append(0, log_ratios).cumsum() - log_ratios.clip(0).sum())
    return counts, relative / relative.sum()
