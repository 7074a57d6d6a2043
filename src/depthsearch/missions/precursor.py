"""Planets that are known beforehand. Each costs one image and its spectra, at their best phases."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depthsearch.missions.bound import price_ceiling
from depthsearch.missions.planets import Mission
from depthsearch.missions.prospects import rules_of
from depthsearch.missions.rewards import Rewards, least_days, rewards_of
from depthsearch.missions.scoring import COPIES, sampling_variance, scoring_sample
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import Floats, Ints

_PLANETS_IN_ALL = 800_000
_PLANETS_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class KnownBeforehand:
    """Sampled planets that could count, cheapest first."""

    star: Ints
    planet: Ints
    """Its place in the sample that all the stars share."""
    image_days: Floats
    """The integration of one such planet's image."""
    cost: Floats
    """All the days that one such planet takes."""
    rewards: Rewards
    sample_size: int
    chance: Floats | float = 1.0
    """That of each planet's star being as it is described."""

    @cached_property
    def _days(self) -> Floats:
        """For none of them, for the first, and so on."""
        return np.append(0, np.cumsum(self.chance * self.rewards.counted * self.cost, dtype=float))

    def paying(self, price: float) -> int:
        """How many are worth their days."""
        return int(np.searchsorted(price * self.cost, 1))

    def fitting(self, days: float) -> int:
        """How many fit into so many days."""
        return max(int(np.searchsorted(self._days, days, "right")) - 1, 0)

    def days_at(self, price: float) -> float:
        return float(self._days[self.paying(price)])

    def price_for(self, days: float) -> float:
        """The price at which these planets alone fill so many days; 0 if they cannot."""
        count = self.fitting(days)
        return 1 / float(self.cost[count]) if count < self.cost.size else 0.0

    def profits(self, price: float, stars: int) -> Floats:
        each = self.rewards.counted * np.maximum(1 - price * self.cost, 0)
        return sum_by_group(self.star, each, stars)

    def variance(self, count: int) -> float:
        """That of the yield of the first so many, from sampling."""
        copy = self.planet[:count] // (self.sample_size // COPIES)
        return sampling_variance(sum_by_group(copy, self.rewards.counted[:count], COPIES)[None])


def known_beforehand(
    mission: Mission, chance: Floats | None = None, size: int | None = None
) -> KnownBeforehand:
    """Of so many planets a star. ``chance`` is each star's, if several stand for one real star."""
    survey = mission.survey
    rules = rules_of(survey)
    stars = np.zeros(0, np.intp)
    if survey.precursor_cm_per_s is not None and rules.longest > 0:
        stars = np.flatnonzero(price_ceiling(mission, rules))
    size = size or 1 << int(np.clip(round(math.log2(_PLANETS_IN_ALL / max(stars.size, 1))), 8, 15))

    places = [np.zeros((2, 0), np.intp)]
    images = [np.zeros(0)]
    parts = [Rewards.none(mission)]
    step = _PLANETS_AT_ONCE // size
    for some in np.split(stars, range(step, stars.size, step)) if stars.size else ():
        sample = scoring_sample(mission, size)
        planets = mission.around(some, sample, known=True)
        tables = mission.time_tables(some)
        is_known = planets.weight > 0
        found = planets.found(np.arange(some.size), is_known)
        rewards = rewards_of(mission, found, tables, is_known=True)
        able = np.flatnonzero(rewards.counted)
        days = least_days(found.take(able), tables.imaging)
        is_possible = days <= survey.max_days_per_target
        row, planet = (each[able[is_possible]] for each in np.nonzero(is_known))
        places.append(np.array([some[row], planet]))
        images.append(days[is_possible].astype(float))
        parts.append(rewards.take(able[is_possible]))

    star, planet = np.hstack(places)
    image_days = np.hstack(images)
    rewards = Rewards.joined(parts)
    cost = survey.cost(image_days) + rewards.extra_days / rewards.counted
    order = np.argsort(cost, kind="stable")
    own_chance = 1.0 if chance is None else chance[star[order]]
    columns = (star[order], planet[order], image_days[order], cost[order])
    return KnownBeforehand(*columns, rewards.take(order), size, own_chance)
