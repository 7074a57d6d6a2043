"""Count what a plan of visits finds, on a sample of planets that it was not optimised for.

Start with `score_plan`. A `Scorer` can also score the plan with all its integration times
multiplied by one factor, the *stretch*, which is how a plan is fitted to the budget.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.selection.survey import Plan
from depthsearch.missions.planets import (
    SCORING,
    FoundPlanets,
    Mission,
    PlanetSample,
    StarPlanets,
    random_for,
)
from depthsearch.missions.rewards import Rewards, rewards_of
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.orbits import View
from depthsearch.numerics.units import Floats, Ints

TARGET_ERROR = 0.003
"""The relative standard error of the yield below which no larger sample is drawn."""
COPIES = 8
"""The number of independent Sobol samples for each star. Their scatter gives the sampling error."""
_PLANETS_IN_ALL = 300_000
"""The number of planets to aim for in the first sample, summed over all targets."""
_PLANETS_PER_STAR = (2048, 1 << 20)
"""The least and greatest number of planets sampled around one star."""
_PLANETS_AT_ONCE = 1 << 15
"""The planets in one batch. With up to 100 visits, this holds an array to 13 MB."""


class Score(NamedTuple):
    """What a plan finds. Each array has a value for each of `Plan.targets`."""

    rewards: Rewards
    """The expected planets detected and counted, and the days on their spectra and follow-up."""
    seen_twice: Floats
    """The expected number of counted planets that at least two visits detect."""
    seen_three_times: Floats
    """The expected number of counted planets that at least three visits detect."""
    variance: float
    """The sampling variance of the total yield."""

    @classmethod
    def empty(cls, mission: Mission) -> "Score":
        """Return the score of a plan that has no visits."""
        return cls(Rewards.none(mission), np.zeros(0), np.zeros(0), 0.0)

    @property
    def sampling_error(self) -> float:
        """The standard error of the total yield, as a fraction of that yield."""
        return math.sqrt(self.variance) / (self.rewards.counted.sum() or 1)


def scoring_sample(mission: Mission, size: int, star: str = "") -> PlanetSample:
    """Draw ``size`` planets for scoring, as COPIES independent samples one after another.

    ``star`` is the name of the star that they belong to. Without a name, all stars share the
    sample.
    """
    return mission.draw(size // COPIES, random_for(SCORING, mission.survey.seed, star), COPIES)


def sampling_variance(by_copy: Floats) -> float:
    """Return the variance of the sum of ``by_copy``, whose axes are (sample, copy).

    Samples are independent, and each one's variance is estimated from the scatter of its copies.
    """
    return float(COPIES * by_copy.var(axis=1, ddof=1).sum())


class Sighting(NamedTuple):
    """A batch of one target's sampled planets, as they look on the days of its visits."""

    row: Ints
    """The target's index in `Plan.targets`, as an array of one element."""
    visits: slice
    """The target's visits in the plan's arrays."""
    start: int
    """The index of the batch's first planet in the target's whole sample."""
    sample: PlanetSample
    """The planets of this batch."""
    planets: StarPlanets
    """The same planets, put around the target and weighted by occurrence."""
    view: View
    """The planets' separations and brightnesses, as (visit, planet)."""


def sightings(mission: Mission, plan: Plan, size: int) -> Iterator[list[Sighting]]:
    """Sample ``size`` planets around each target, and yield them in lists that fit in memory."""
    remaining = _sightings(mission, plan, size)
    while batch := list(islice(remaining, max(1, _PLANETS_AT_ONCE // size))):
        yield batch


def _sightings(mission: Mission, plan: Plan, size: int) -> Iterator[Sighting]:
    """Yield the ``size`` planets of each target in turn, in one or more batches."""
    for row, (star, visits) in enumerate(plan.by_star.items()):
        if np.isnan(mission.orbit_scale[star]):  # the star lacks a luminosity that is needed
            continue
        whole = scoring_sample(mission, size, mission.stars.name[star])
        for start in range(0, size, _PLANETS_AT_ONCE):
            sample = whole.take(slice(start, start + _PLANETS_AT_ONCE))
            planets = mission.around(np.array([star]), sample)
            view = mission.view(star, sample, plan.day[visits])
            yield Sighting(np.array([row]), visits, start, sample, planets, view)


class _ReachablePlanets(NamedTuple):
    """The sampled planets that the plan's visits would detect if made as long as is allowed."""

    copy: Ints
    """The independent sample that each planet is from: target's index × COPIES + copy's index."""
    stretch: Floats
    """The least stretch at which a planet is detected once, twice and three times, as (3,
    planet)."""
    rewards: Rewards
    """What each planet adds to the yield and the cost, if it is detected."""


class Scorer:
    """Scores a plan for any *stretch*: a factor that multiplies all of its integration times."""

    def __init__(self, mission: Mission, plan: Plan, longest: Floats, size: int) -> None:
        """Sample ``size`` planets per target, and find the stretch at which each is detected.

        ``longest`` is the integration time, in days, beyond which each visit is not stretched.
        """
        self.mission = mission
        self.plan = plan
        self.longest = longest
        self._size = size
        tables = mission.time_tables(plan.targets)
        copies = [np.zeros(0, np.intp)]
        stretches = [np.zeros((3, 0))]
        rewards = [Rewards.none(mission)]
        for batch in sightings(mission, plan, size):
            within_reach = (self._within_reach(sighting, tables.imaging) for sighting in batch)
            batch_copies, batch_stretches, planet_lists = zip(*within_reach, strict=True)
            copies += batch_copies
            stretches += batch_stretches
            rewards.append(rewards_of(mission, FoundPlanets.joined(planet_lists), tables))
        self._reachable = _ReachablePlanets(
            np.hstack(copies), np.hstack(stretches), Rewards.joined(rewards)
        )

    def _within_reach(
        self, sighting: Sighting, imaging: TimeTables
    ) -> tuple[Ints, Floats, FoundPlanets]:
        """Find the planets of one batch that a visit could detect, if lengthened up to `longest`.

        ``imaging`` holds the targets' time tables for images. There are three results. The first
        gives each such planet's independent sample, as target's index × COPIES + copy's index. The
        second is the least factor on the integration times at which the planet is detected once,
        twice and three times, as (3, planet); it is infinite if that never happens. The third lists
        the planets themselves.
        """
        times = self.plan.integration_days[sighting.visits, None]
        needed_days = imaging.days(sighting.view, sighting.planets.placed(sighting.row))[0]
        stretch = np.where(
            needed_days <= self.longest[sighting.visits, None], needed_days / times, np.inf
        )
        is_in_reach = np.isfinite(stretch.min(axis=0))
        copy = (sighting.start + np.flatnonzero(is_in_reach)) // (self._size // COPIES)
        planets = sighting.planets.found(sighting.row, is_in_reach[None])
        return sighting.row * COPIES + copy, _least_three(stretch[:, is_in_reach]), planets

    def times(self, stretch: float) -> Floats:
        """Return each visit's integration days, times the factor ``stretch``, up to `longest`."""
        return np.minimum(stretch * self.plan.integration_days, self.longest)

    def score(self, stretch: float = 1.0) -> Score:
        """Return what the plan finds with its integration times multiplied by ``stretch``."""
        copy, stretches, rewards = self._reachable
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
        """Return the greatest factor on all integration times at which the plan fits the budget.

        The cost includes the visits, and the spectra and follow-up of the planets that they detect.
        """
        survey = self.mission.survey
        order = np.argsort(self._reachable.stretch[0])
        stretch = self._reachable.stretch[0, order]
        cumulative_extra_days = np.append(
            0, np.cumsum(self._reachable.rewards.extra_days[order], dtype=float)
        )
        low = 1e-9
        high = 2 * float((self.longest / self.plan.integration_days).max())
        # Bisect in ln(stretch). The margins of 1e-9 keep rounding from carrying the cost over.
        for _ in range(50):
            middle = math.sqrt(low * high)
            cost = survey.cost(self.times(middle)).sum()
            cost += cumulative_extra_days[np.searchsorted(stretch, middle * (1 + 1e-9))]
            if cost <= survey.total_days * (1 - 1e-9):
                low = middle
            else:
                high = middle
        return low


def _least_three(rows: Floats) -> Floats:
    """Return the three least values of each column in rising order, with axes (3, column).

    Missing values are infinite. This insertion is far quicker than sorting the columns.
    """
    least = np.full((3, rows.shape[1]), np.inf)
    for row in rows:
        for kept in least:
            larger = np.maximum(kept, row)
            np.minimum(kept, row, out=kept)
            row = larger
    return least


def sample_sizes(plan: Plan) -> list[int]:
    """Return the numbers of planets per star to try in turn, until the sampling error is small.

    Each is four times the last, which at least halves the error.
    """
    least, most = _PLANETS_PER_STAR
    first = max(least, 1 << round(math.log2(_PLANETS_IN_ALL / max(plan.targets.size, 1))))
    return [first * 4**step for step in range(3) if first * 4**step <= most]


def score_plan(mission: Mission, plan: Plan) -> Score:
    """Return what a plan finds, from the first sample that meets `TARGET_ERROR` or the largest."""
    for size in sample_sizes(plan):
        score = Scorer(mission, plan, plan.integration_days, size).score()
        if score.sampling_error < TARGET_ERROR:
            break
    return score
