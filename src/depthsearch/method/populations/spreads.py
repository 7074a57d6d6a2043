"""What is not known about the planets and the dust, and so spreads a yield."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats, Ints

HOSTS_LEVELS = (0.25, 1, 3, 6, 12, 40, 150, 300, 600)
HOSTS_WEIGHTS = (0.163, 0.225, 0.177, 0.138, 0.048, 0.010, 0.114, 0.086, 0.039)
"""The HOSTS survey's fit (Ertel et al. 2020) as P-pop samples it, binned in ln(2 + level)."""


class DustCases(NamedTuple):
    """Each pair of a star and a level of dust that it may have, as a star of its own."""

    stars: Stars
    owner: Ints
    """The real star's place."""
    chance: Floats

    def moments(self, gain: Floats) -> tuple[float, float]:
        """The mean and the variance of the summed gain, when each star draws its own level."""
        mean = np.bincount(self.owner, self.chance * gain)
        return float(mean.sum()), float(self.chance @ (gain - mean[self.owner]) ** 2)


@dataclass(frozen=True)
class Dust:
    levels: tuple[float, ...]
    weights: tuple[float, ...]
    known: Mapping[str, float]
    """The levels of some stars, by their first names."""

    def cases(self, stars: Stars) -> DustCases:
        known = np.array([self.known.get(name, np.nan) for name in stars.name])
        is_known = np.isfinite(known)[:, None]
        weights = np.array(self.weights)
        chance = np.where(is_known, np.arange(weights.size) == 0, weights / weights.sum())
        level = np.where(is_known, known[:, None], self.levels)
        owner, at = np.nonzero(chance)
        pairs = replace(stars.take(owner), exozodis=level[owner, at])
        return DustCases(pairs, owner, chance[owner, at])


def dust_cases(stars: Stars, dust: Dust | None) -> DustCases:
    """Without ``dust``, each star has one case: the instrument's own level."""
    if dust:
        return dust.cases(stars)
    return DustCases(stars, np.arange(len(stars)), np.ones(len(stars)))


@dataclass(frozen=True)
class Spreads:
    albedo_range: tuple[float, float] | None = None
    dust: Dust | None = None
    occurrence_sigma: float | None = 0.0
    """None if it is to come from the errors of the rates."""
    replan: bool = False

    @property
    def are_any(self) -> bool:
        return bool(self.albedo_range or self.dust or self.occurrence_sigma != 0)


class Shift(NamedTuple):
    """A count under some spread, beside what the same method counts without it.

    Only their ratio is used, so that the method's own error cancels.
    """

    nominal: float
    mean: Floats
    variance: Floats
    """Of the mean, from one draw of the dust to another."""
    log_factor: Floats
    """The ln f of each mean. If there is only 0, the mean is in proportion to f."""

    @classmethod
    def of(cls, nominal: float, mean: float, variance: float = 0.0) -> "Shift":
        return cls(nominal, np.array([mean]), np.array([variance]), np.zeros(1))

    def scaled_to(self, count: float) -> "Shift":
        ratio = count / self.nominal if count and self.nominal else 1.0
        return Shift(count, self.mean * ratio, self.variance * ratio**2, self.log_factor)

    def response(self, log_factor: Floats) -> tuple[Floats, Floats]:
        """The mean and its variance at any ln f. Beyond those known, the mean is a power law."""
        if not self.mean.all():
            return np.zeros_like(log_factor), np.zeros_like(log_factor)
        known = self.log_factor
        at_one = self.mean[self.log_factor == 0]
        growth = log_factor
        if known.size > 1:
            from scipy.interpolate import PchipInterpolator

            curve = PchipInterpolator(known, np.log(self.mean / at_one))
            within = log_factor.clip(known[0], known[-1])
            slope = np.where(log_factor > 0, np.clip(curve(known[-1], 1), 0, 1), 1)
            growth = curve(within) + slope * (log_factor - within)
        mean = at_one * np.exp(growth)
        return mean, mean**2 * np.interp(log_factor, known, self.variance / self.mean**2)


class Shifts(NamedTuple):
    """Their ratios multiply."""

    dust: Shift | None = None
    """It also holds the effect of replanning for the rates; or for a fixed plan, of the albedo."""
    albedo: Shift | None = None
    """Its effect on the plans that are made for the dust."""
