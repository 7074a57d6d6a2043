"""The law of a count: Poisson, or negative binomial, or a mixture of those."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Floats

WHOLE_COUNTS = 1000
"""Each count up to this has its own probability. Later ones are in bins that are 1% wide."""
PERCENTILES = (0.05, 0.5, 0.95)
_BIN_STEP = math.log(1.01)
_TAIL = 1e-9  # the last bin takes all the counts beyond, which have less than this chance
_REACH = 6.2  # standard deviations, which leave out less than _TAIL

Response = Callable[[Floats], tuple[Floats, Floats]]
"""For each ln f, the mean count if there are f times the planets, and the variance of that mean."""


class CountLaw(NamedTuple):
    """With each chance, a count of that mean whose variance exceeds Poisson's by ``excess``."""

    chance: Floats
    mean: Floats
    excess: Floats

    @classmethod
    def over_rates(cls, response: Response, sigma: float) -> "CountLaw":
        """The mixture for a Gaussian ln f. Its parts are close enough to blend into one another."""
        if not sigma:
            return cls(np.ones(1), *response(np.zeros(1)))
        fine = sigma * np.linspace(-_REACH, _REACH, 2001)
        density = 2 / sigma + np.sqrt(np.minimum(response(fine)[0], _BIN_STEP**-2))
        parts = (np.cumsum(density) - density / 2) * (fine[1] - fine[0])
        log_factor = np.interp(np.arange(0.5, parts[-1]), parts, fine)
        step = 1 / np.interp(log_factor, fine, density)
        chance = step * np.exp(-0.5 * (log_factor / sigma) ** 2)
        mean, excess = response(log_factor)
        to_blend = np.where(mean > _BIN_STEP**-2, (0.7 * step * mean) ** 2 - mean, 0)
        return cls(chance / chance.sum(), mean, np.maximum(excess, to_blend))

    @property
    def _spans(self) -> tuple[Floats, Floats]:
        """For each part, the counts outside which it has almost no chance."""
        reach = _REACH * np.sqrt(self.mean + self.excess)
        tail = 25 * (1 + self.excess / np.maximum(self.mean, 1e-300))
        return self.mean - reach, np.where(self.mean > 0, self.mean + reach + tail, 0)

    def at_least(self, counts: Floats) -> Floats:
        """The chance of each of some whole counts, or more."""
        if self.mean.size == 1 and not self.excess[0] and self.mean[0] < 1e8:
            known, chances = _poisson(self.mean[0])
            return np.interp(counts, known, chances[::-1].cumsum()[::-1], right=0)
        from scipy.special import betainc, gammainc  # which the default job has no time to import

        low, high = (end[:, None] for end in self._spans)
        reached = (counts <= np.maximum(low, 0)).astype(float)
        part, place = np.nonzero((reached == 0) & (counts < high))
        count, mean, excess = counts[place], self.mean[part], self.excess[part]
        wide = excess > 1e-6 * mean
        reached[part[~wide], place[~wide]] = gammainc(count[~wide], mean[~wide])
        count, mean, excess = count[wide], mean[wide], excess[wide]
        reached[part[wide], place[wide]] = betainc(
            count, mean**2 / excess, excess / (mean + excess)
        )
        return self.chance @ reached

    def tabulate(self) -> tuple[Floats, Floats]:
        """The least count of each bin, and the bin's probability. Those sum to 1."""
        most = self._spans[1].max()
        steps = np.arange(math.log(max(most / WHOLE_COUNTS, 1)) / _BIN_STEP + 1)
        binned = np.round(WHOLE_COUNTS * np.exp(_BIN_STEP * steps))
        counts = np.append(np.arange(WHOLE_COUNTS), binned)
        counts = counts[counts <= most]
        reached = np.append(1, self.at_least(counts[1:]))
        size = np.count_nonzero(reached > _TAIL)
        return counts[:size], np.maximum(reached[:size] - np.append(reached[1:size], 0), 0)

    def percentiles(self, counts: Floats, probability: Floats) -> list[float]:
        """The least counts that each of PERCENTILES of surveys do not exceed, from its table."""
        found = []
        for level in PERCENTILES:
            place = int(np.searchsorted(probability.cumsum(), level))
            low, high = counts[place], np.append(counts, counts[-1] * 1.01 + 1)[place + 1] - 1
            while high - low > 1e-9 * high + 0.5:  # within a bin of many counts
                middle = (low + high) // 2
                is_enough = 1 - self.at_least(np.array([middle + 1]))[0] >= level
                low, high = (low, middle) if is_enough else (middle + 1, high)
            found.append(float(low))
        return found


def moments_over_rates(response: Response, sigma: float) -> tuple[float, float, float]:
    """E[μ], E[V] and Var μ, for a Gaussian ln f."""
    deviate = np.linspace(-8, 8 + 2 * sigma, 801) if sigma else np.zeros(1)  # μ² peaks at 2σ
    chance = np.exp(-0.5 * deviate**2)
    chance /= chance.sum()
    mean, excess = response(sigma * deviate)
    expected = float(chance @ mean)
    return expected, float(chance @ excess), float(chance @ (mean - expected) ** 2)


def chance_in_table(counts: Floats, probability: Floats, goal: float) -> float:
    """The chance of a goal or more, from `CountLaw.tabulate`."""
    reached = np.minimum(probability[::-1].cumsum()[::-1], 1)
    if goal <= WHOLE_COUNTS or goal > counts[-1]:
        return float(np.interp(goal, counts, reached, right=0))
    from scipy.special import ndtr

    return float(ndtr(np.interp(goal, counts, deviates(reached))))


def deviates(chances: Floats) -> Floats:
    """Φ⁻¹ of chances, which is nearly linear where they are steep. It is finite at 0 and 1."""
    from scipy.special import ndtri

    return np.asarray(ndtri(np.clip(chances, 1e-15, 1 - 1e-15)))


def poisson_interval(mean: float) -> tuple[int, int]:
    """The counts at the first and the last of PERCENTILES."""
    counts, chances = _poisson(mean)
    low, high = counts[np.searchsorted(chances.cumsum(), PERCENTILES[::2])]
    return int(low), int(high)


def _poisson(mean: float) -> tuple[Floats, Floats]:
    """The counts that have any real chance, and those chances."""
    reach = 8 * math.sqrt(mean) + 25
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach), dtype=float)
    log_ratios = np.log(max(mean, 1e-300) / counts[1:])  # of each count's chance to the last's
    chances = np.exp(np.append(0, log_ratios).cumsum() - log_ratios.clip(0).sum())
    return counts, chances / chances.sum()
