"""The uncertainties that widen the distribution of a yield: dust, albedo and occurrence rates.

Each of these is called a spread. The factor by which all occurrence rates may be wrong is f.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats, Ints

HOSTS_LEVELS = (0.25, 1, 3, 6, 12, 40, 150, 300, 600)
"""The levels of exozodiacal dust, in zodis, that stand for the HOSTS survey's distribution."""
HOSTS_WEIGHTS = (0.163, 0.225, 0.177, 0.138, 0.048, 0.010, 0.114, 0.086, 0.039)
"""The probability of each of HOSTS_LEVELS. This is the HOSTS survey's fit (Ertel et al. 2020) as
P-pop samples it, binned in ln(2 + level)."""


class DustCases(NamedTuple):
    """Every possible pair of a star and a level of dust, each treated as a separate star."""

    stars: Stars
    """One row for each case: the star, with `exozodis` set to the case's level."""
    owner: Ints
    """For each case, the index of the real star."""
    chance: Floats
    """The probability of each case. A real star's cases sum to 1."""

    def moments(self, gain: Floats) -> tuple[float, float]:
        """Return the mean and variance of the total yield, given the yield `gain` of each case.

        Each star draws its level of dust independently.
        """
        mean_by_star = np.bincount(self.owner, self.chance * gain)
        return float(mean_by_star.sum()), float(
            self.chance @ (gain - mean_by_star[self.owner]) ** 2
        )


@dataclass(frozen=True)
class Dust:
    """The distribution of exozodiacal dust among stars."""

    levels: tuple[float, ...]
    """The levels, in zodis, that a star of unknown dust may have."""
    weights: tuple[float, ...]
    """The relative probability of each level."""
    known: Mapping[str, float]
    """The levels in zodis of the stars whose dust is known, by their main names."""

    def cases(self, stars: Stars) -> DustCases:
        """Return a case for each star and each level of dust that the star may have."""
        known = np.array([self.known.get(name, np.nan) for name in stars.name])
        is_known = np.isfinite(known)[:, None]
        weights = np.array(self.weights)
        # As (star, level). A star of known dust has one certain case, in the first column.
        probability = np.where(is_known, np.arange(weights.size) == 0, weights / weights.sum())
        level = np.where(is_known, known[:, None], self.levels)
        owner, level_index = np.nonzero(probability)
        pairs = replace(stars.take(owner), exozodis=level[owner, level_index])
        return DustCases(pairs, owner, probability[owner, level_index])


def dust_cases(stars: Stars, dust: Dust | None) -> DustCases:
    """Return the stars' cases of dust. If `dust` is None, each star is one case, unchanged."""
    if dust:
        return dust.cases(stars)
    return DustCases(stars, np.arange(len(stars)), np.ones(len(stars)))


@dataclass(frozen=True)
class Spreads:
    """The uncertainties that a scenario includes in the distribution of its yield."""

    albedo_range: tuple[float, float] | None = None
    """The least and greatest albedo of a uniform distribution; None for no spread in albedo."""
    dust: Dust | None = None
    """The distribution of exozodiacal dust; None for no spread in dust."""
    occurrence_sigma: float | None = 0.0
    """The standard deviation of ln f, the rates' common factor; None to use the rates' errors."""
    replan: bool = False
    """Whether the survey learns the dust and the rates, and is planned again for them."""

    @property
    def are_any(self) -> bool:
        """Whether at least one spread is set."""
        return bool(self.albedo_range or self.dust or self.occurrence_sigma != 0)


class Shift(NamedTuple):
    """A yield under some spread, beside the yield that the same method gives without the spread.

    Only the ratio of the two is used, so that the method's own error cancels.
    """

    nominal: float
    """The yield without the spread."""
    mean: Floats
    """The mean yield with the spread, at each value of `log_factor`."""
    variance: Floats
    """The variance of each of those means, from one draw of the stars' dust to another."""
    log_factor: Floats
    """The values of ln f, the rates' factor. If 0 is the only one, the mean is proportional
    to f."""

    @classmethod
    def of(cls, nominal: float, mean: float, variance: float = 0.0) -> "Shift":
        """Make a shift that is known only for the nominal occurrence rates, where f = 1."""
        return cls(nominal, np.array([mean]), np.array([variance]), np.zeros(1))

    def scaled_to(self, count: float) -> "Shift":
        """Return the same relative shift, for a nominal yield of `count`."""
        ratio = count / self.nominal if count and self.nominal else 1.0
        return Shift(count, self.mean * ratio, self.variance * ratio**2, self.log_factor)

    def response(self, log_factor: Floats) -> tuple[Floats, Floats]:
        """Return the mean yield and its variance at any values of ln f, the rates' factor.

        Between the known values, ln(mean) is a monotonic cubic in ln f. Beyond them the mean is a
        power law in f.
        """
        if not self.mean.all():
            return np.zeros_like(log_factor), np.zeros_like(log_factor)
        known = self.log_factor
        mean_at_nominal_rates = self.mean[self.log_factor == 0]
        log_growth = log_factor
        if known.size > 1:
            from scipy.interpolate import PchipInterpolator

            curve = PchipInterpolator(known, np.log(self.mean / mean_at_nominal_rates))
            clipped = log_factor.clip(known[0], known[-1])
            # Below the known range the mean is proportional to f. Above it, the last slope goes on,
            # held between 0 and 1.
            slope = np.where(log_factor > 0, np.clip(curve(known[-1], 1), 0, 1), 1)
            log_growth = curve(clipped) + slope * (log_factor - clipped)
        mean = mean_at_nominal_rates * np.exp(log_growth)
        return mean, mean**2 * np.interp(log_factor, known, self.variance / self.mean**2)


class Shifts(NamedTuple):
    """The effects of all the spreads on a yield. The ratios of the two shifts multiply."""

    dust: Shift | None = None
    """The effect of dust. It includes replanning for the rates or, for a fixed plan, the albedo."""
    albedo: Shift | None = None
    """The effect of the spread in albedo on the plans that are made for each level of dust."""
