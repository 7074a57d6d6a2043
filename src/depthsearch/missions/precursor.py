"""Planets that precursor radial velocities have found before the mission starts.

Such a planet needs no search. It costs one image and its spectra, each at the best orbital phase.
These planets are taken cheapest first, and share the time budget with the blind search for the
others.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depthsearch.missions.planets import Mission
from depthsearch.missions.prospects import price_ceiling, rules_of
from depthsearch.missions.rewards import Rewards, least_days, rewards_of
from depthsearch.missions.scoring import COPIES, sampling_variance, scoring_sample
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import Floats, Ints

_PLANETS_IN_ALL = 800_000
"""The number of planets to aim for in the sample, summed over all stars."""
_PLANETS_AT_ONCE = 1 << 17
"""The number of planets, summed over a batch of stars, that are held in memory together."""


@dataclass(frozen=True)
class KnownBeforehand:
    """The sampled planets that are already known and could count in the yield, cheapest first."""

    star: Ints
    """The index of each planet's star among the mission's stars."""
    planet: Ints
    """The index of each planet in the sample that all the stars share."""
    image_days: Floats
    """The integration time of each planet's image, without overheads."""
    cost: Floats
    """The days for one real planet's image and spectra, with overheads."""
    rewards: Rewards
    """Each sampled planet's yield and days on spectra, weighted by occurrence."""
    sample_size: int
    """The number of planets that were sampled around each star, known or not."""
    chance: Floats | float = 1.0
    """The probability that each planet's star has the level of dust assumed for it."""

    @cached_property
    def _cumulative_days(self) -> Floats:
        """The expected days to observe the first n sampled planets, for n = 0, 1, 2 and so on."""
        return np.append(0, np.cumsum(self.chance * self.rewards.counted * self.cost, dtype=float))

    def paying(self, price: float) -> int:
        """Return how many sampled planets are worth their cost at ``price`` planets per day."""
        return int(np.searchsorted(price * self.cost, 1))

    def fitting(self, days: float) -> int:
        """Return how many of the sampled planets, cheapest first, fit into ``days``."""
        return max(int(np.searchsorted(self._cumulative_days, days, "right")) - 1, 0)

    def days_at(self, price: float) -> float:
        """Return the expected days spent on the planets that are worth their cost at ``price``."""
        return float(self._cumulative_days[self.paying(price)])

    def price_for(self, days: float) -> float:
        """Return the price at which these planets alone fill ``days``; 0 if they are too few."""
        count = self.fitting(days)
        return 1 / float(self.cost[count]) if count < self.cost.size else 0.0

    def profits(self, price: float, star_count: int) -> Floats:
        """Return each star's profit from known planets: their yield − ``price`` × their days."""
        planet_profits = self.rewards.counted * np.maximum(1 - price * self.cost, 0)
        return sum_by_group(self.star, planet_profits, star_count)

    def variance(self, count: int) -> float:
        """Return the sampling variance of the yield of the first ``count`` sampled planets."""
        copy = self.planet[:count] // (self.sample_size // COPIES)
        return sampling_variance(sum_by_group(copy, self.rewards.counted[:count], COPIES)[None])


def known_beforehand(
    mission: Mission, probability: Floats | None = None, size: int | None = None
) -> KnownBeforehand:
    """Sample the planets that precursor radial velocities have found, and sort them by cost.

    The list is empty unless `precursor_cm_per_s` is set. ``size`` is the number of planets to
    sample around each star; by default a power of 2 from 256 to 32,768. ``probability`` has a value
    for each star, if one real star is listed once for each level of dust that it may have.
    """
    survey = mission.survey
    rules = rules_of(survey)
    stars = np.zeros(0, np.intp)
    if survey.precursor_cm_per_s is not None and rules.longest > 0:
        stars = np.flatnonzero(price_ceiling(mission, rules))
    size = size or 1 << int(np.clip(round(math.log2(_PLANETS_IN_ALL / max(stars.size, 1))), 8, 15))

    # Each list starts with an empty entry, so that it can be joined even if there are no stars.
    indices = [np.zeros((2, 0), np.intp)]
    batch_image_days = [np.zeros(0)]
    batch_rewards = [Rewards.none(mission)]
    batch_size = _PLANETS_AT_ONCE // size
    for batch in np.split(stars, range(batch_size, stars.size, batch_size)) if stars.size else ():
        sample = scoring_sample(mission, size)
        planets = mission.around(batch, sample, known=True)
        tables = mission.time_tables(batch)
        is_known = planets.weight > 0
        known = planets.found(np.arange(batch.size), is_known)
        rewards = rewards_of(mission, known, tables, is_known=True)
        countable = np.flatnonzero(rewards.counted)
        days = least_days(known.take(countable), tables.imaging)
        is_possible = days <= survey.max_days_per_target
        row, planet = (index[countable[is_possible]] for index in np.nonzero(is_known))
        indices.append(np.array([batch[row], planet]))
        batch_image_days.append(days[is_possible].astype(float))
        batch_rewards.append(rewards.take(countable[is_possible]))

    star, planet = np.hstack(indices)
    image_days = np.hstack(batch_image_days)
    rewards = Rewards.joined(batch_rewards)
    cost = survey.cost(image_days) + rewards.extra_days / rewards.counted
    order = np.argsort(cost, kind="stable")
    planet_probability = 1.0 if probability is None else probability[star[order]]
    columns = (star[order], planet[order], image_days[order], cost[order])
    return KnownBeforehand(*columns, rewards.take(order), size, planet_probability)
