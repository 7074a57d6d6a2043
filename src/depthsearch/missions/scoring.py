"""Count what a plan of visits finds, on planets that it was not made for."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.selection.survey import Plan
from depthsearch.missions.planets import SCORING, Found, Mission, Sample, StarPlanets, random_for
from depthsearch.missions.rewards import Rewards, rewards_of
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.orbits import View
from depthsearch.numerics.units import Floats, Ints

TARGET_ERROR = 0.003
COPIES = 8  # independent samples for each star, whose scatter gives the sampling error
_PLANETS_IN_ALL = 300_000
_PLANETS_PER_STAR = (2048, 1 << 20)
_PLANETS_AT_ONCE = 1 << 15  # with up to 100 visits, that holds an array to 13 MB


class Score(NamedTuple):
    """Expected values for each of a plan's targets."""

    rewards: Rewards
    seen_twice: Floats
    """Of the planets that count, as is the next."""
    seen_three_times: Floats
    variance: float
    """Of the summed count, from sampling."""

    @classmethod
    def empty(cls, mission: Mission) -> "Score":
        return cls(Rewards.none(mission), np.zeros(0), np.zeros(0), 0.0)

    @property
    def sampling_error(self) -> float:
        """The standard error of the count, as a fraction."""
        return math.sqrt(self.variance) / (self.rewards.counted.sum() or 1)


def scoring_sample(mission: Mission, size: int, star: str = "") -> Sample:
    """So many planets, in COPIES equal parts. Without a star's name, all the stars share them."""
    return mission.draw(size // COPIES, random_for(SCORING, mission.survey.seed, star), COPIES)


def sampling_variance(by_copy: Floats) -> float:
    """That of a sum of (sample, copy) values, from the scatter of each sample's copies."""
    return float(COPIES * by_copy.var(axis=1, ddof=1).sum())


class Sighting(NamedTuple):
    """A part of one target's sample, as it looks on the days of its visits."""

    row: Ints
    """The target's place among the plan's, alone in an array."""
    visits: slice
    start: int
    """The place of the first planet in the whole sample."""
    sample: Sample
    planets: StarPlanets
    view: View


def sightings(mission: Mission, plan: Plan, size: int) -> Iterator[list[Sighting]]:
    """So many planets of each target, in batches that are small enough to hold."""
    each = _sightings(mission, plan, size)
    while batch := list(islice(each, max(1, _PLANETS_AT_ONCE // size))):
        yield batch


def _sightings(mission: Mission, plan: Plan, size: int) -> Iterator[Sighting]:
    for row, (star, visits) in enumerate(plan.by_star.items()):
        if np.isnan(mission.orbit_scale[star]):  # its region needs a luminosity, and it has none
            continue
        whole = scoring_sample(mission, size, mission.stars.name[star])
        for start in range(0, size, _PLANETS_AT_ONCE):
            sample = whole.take(slice(start, start + _PLANETS_AT_ONCE))
            planets = mission.around(np.array([star]), sample)
            view = mission.view(star, sample, plan.day[visits])
            yield Sighting(np.array([row]), visits, start, sample, planets, view)


class _Reach(NamedTuple):
    """The planets that the plan's visits, or somewhat longer ones, would find."""

    copy: Ints
    """Numbered through all the targets in turn."""
    stretch: Floats
    """(3, planet): the least factors on the plan's times at which it is seen 1, 2 and 3 times."""
    rewards: Rewards


class Scorer:
    """Scores a plan with its times all stretched alike, but to no more than ``longest`` each."""

    def __init__(self, mission: Mission, plan: Plan, longest: Floats, size: int) -> None:
        self.mission = mission
        self.plan = plan
        self.longest = longest
        self._size = size
        tables = mission.time_tables(plan.targets)
        copies = [np.zeros(0, np.intp)]
        stretches = [np.zeros((3, 0))]
        rewards = [Rewards.none(mission)]
        for batch in sightings(mission, plan, size):
            within_reach = (self._within_reach(seen, tables.imaging) for seen in batch)
            own_copies, own_stretches, lists = zip(*within_reach, strict=True)
            copies += own_copies
            stretches += own_stretches
            rewards.append(rewards_of(mission, Found.joined(lists), tables))
        self._reach = _Reach(np.hstack(copies), np.hstack(stretches), Rewards.joined(rewards))

    def _within_reach(self, seen: Sighting, imaging: TimeTables) -> tuple[Ints, Floats, Found]:
        times = self.plan.integration_days[seen.visits, None]
        needed = imaging.days(seen.view, seen.planets.placed(seen.row))[0]
        stretch = np.where(needed <= self.longest[seen.visits, None], needed / times, np.inf)
        is_in_reach = np.isfinite(stretch.min(axis=0))
        copy = (seen.start + np.flatnonzero(is_in_reach)) // (self._size // COPIES)
        found = seen.planets.found(seen.row, is_in_reach[None])
        return seen.row * COPIES + copy, _least_three(stretch[:, is_in_reach]), found

    def times(self, stretch: float) -> Floats:
        return np.minimum(stretch * self.plan.integration_days, self.longest)

    def score(self, stretch: float = 1.0) -> Score:
        copy, stretches, rewards = self._reach
        targets = self.plan.targets.size
        once, twice, three_times = stretches <= stretch
        by_copy = sum_by_group(copy, rewards.counted * once, targets * COPIES)
        return Score(
            rewards.take(once).summed(copy[once] // COPIES, targets),
            sum_by_group(copy // COPIES, rewards.counted * twice, targets),
            sum_by_group(copy // COPIES, rewards.counted * three_times, targets),
            sampling_variance(by_copy.reshape(-1, COPIES)),
        )

    def stretch_to_budget(self) -> float:
        """The greatest factor on the plan's times that the budget allows."""
        survey = self.mission.survey
        order = np.argsort(self._reach.stretch[0])
        stretch = self._reach.stretch[0, order]
        on_planets = np.append(0, np.cumsum(self._reach.rewards.extra_days[order], dtype=float))
        low = 1e-9
        high = 2 * float((self.longest / self.plan.integration_days).max())
        for _ in range(50):
            middle = math.sqrt(low * high)
            cost = survey.cost(self.times(middle)).sum()
            cost += on_planets[np.searchsorted(stretch, middle * (1 + 1e-9))]
            if cost <= survey.total_days * (1 - 1e-9):
                low = middle
            else:
                high = middle
        return low


def _least_three(rows: Floats) -> Floats:
    """The three least values of each column, in order. This is far quicker than to sort them."""
    least = np.full((3, rows.shape[1]), np.inf)
    for row in rows:
        for kept in least:
            larger = np.maximum(kept, row)
            np.minimum(kept, row, out=kept)
            row = larger
    return least


def sample_sizes(plan: Plan) -> list[int]:
    """Planets a star to score with: each is tried in turn, until the error is small enough."""
    least, most = _PLANETS_PER_STAR
    first = max(least, 1 << round(math.log2(_PLANETS_IN_ALL / max(plan.targets.size, 1))))
    return [first * 4**step for step in range(3) if first * 4**step <= most]


def score_plan(mission: Mission, plan: Plan) -> Score:
    for size in sample_sizes(plan):
        score = Scorer(mission, plan, plan.integration_days, size).score()
        if score.sampling_error < TARGET_ERROR:
            break
    return score
