"""Count what a plan of visits finds, on a sample of planets that it was not optimised for.

Start with `score_plan`. A `Scorer` can also score the plan with all its integration times
multiplied by one factor, the *stretch*, which is how a plan is fitted to the budget.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from depthsearch.method.selection.survey import Plan
from depthsearch.missions.planets import (
    SCORING,
    Mission,
    MissionTables,
    PlanetSample,
    StarPlanets,
    random_for,
    shifts_for,
)
from depthsearch.missions.rewards import Rewards, rewards_of
from depthsearch.numerics.orbits import View, phase_by_cosine
from depthsearch.numerics.sampling import shifted_sobol_points
from depthsearch.numerics.units import Floats, Ints, Singles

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
    """The independent sample that each planet is from: target's index × COPIES + copy's index. The
    planets are in rising order of it."""
    stretch: Singles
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
        tables = mission.time_tables(plan.targets)
        # A star that lacks a luminosity which is needed has no planets.
        rows = np.flatnonzero(np.isfinite(mission.orbit_scale[plan.targets]))
        # A batch holds all the planets of several stars, or else some whole copies of one star's.
        copy_size = size // COPIES
        copies_at_once = int(np.clip(_PLANETS_AT_ONCE // copy_size, 1, COPIES))
        stars_at_once = max(1, _PLANETS_AT_ONCE // size)
        none = _ReachablePlanets(
            np.zeros(0, np.intp), np.zeros((3, 0), np.float32), Rewards.none(mission)
        )
        batches = [
            self._within_reach(
                rows[first : first + stars_at_once],
                slice(copy, copy + copies_at_once),
                copy_size,
                tables,
            )
            for first in range(0, rows.size, stars_at_once)
            for copy in range(0, COPIES, copies_at_once)
        ]
        copies, stretches, rewards = zip(none, *batches, strict=True)
        self._reachable = _ReachablePlanets(
            np.hstack(copies), np.hstack(stretches), Rewards.joined(rewards)
        )

    def _within_reach(
        self, rows: Ints, copies: slice, copy_size: int, tables: MissionTables
    ) -> _ReachablePlanets:
        """Find the planets that a visit could detect, if it were lengthened up to `longest`.

        ``rows`` are indices among the plan's targets, and into their ``tables``. Each of them gets
        some ``copies`` of its scoring sample, with ``copy_size`` planets in a copy.
        """
        from depthsearch.missions.kernels.orbits import least_stretches

        mission, plan = self.mission, self.plan
        stars = plan.targets[rows]
        shifts = [
            shifts_for(SCORING, mission.survey.seed, name, COPIES)[:, copies]
            for name in mission.stars.name[stars]
        ]
        points = shifted_sobol_points(copy_size, np.hstack(shifts))
        sample = mission.sample_at(points.reshape(len(points), stars.size, -1), COPIES * copy_size)
        planets = mission.around(stars, sample)
        period_days = (
            mission.period_days[stars, None].astype(np.float32) * sample.sma * np.sqrt(sample.sma)
        )
        stretch = least_stretches(
            sample.orbits.as_arrays(),
            1 / period_days,
            rows,
            planets.log_angle,
            planets.flux,
            tables.imaging[:5],
            phase_by_cosine(sample.orbits.phase),
            np.column_stack([plan.star.searchsorted(stars, side) for side in ("left", "right")]),
            np.array(plan.day, float),
            np.array(plan.integration_days, float),
            np.array(self.longest, float),
        )
        is_in_reach = np.isfinite(stretch[0])
        copy = (rows[:, None] * COPIES + np.arange(COPIES)[copies]).ravel()
        return _ReachablePlanets(
            copy.repeat(np.count_nonzero(is_in_reach.reshape(copy.size, -1), axis=1)),
            stretch.reshape(3, -1).take(np.flatnonzero(is_in_reach), axis=1),
            rewards_of(mission, planets.found(rows, is_in_reach), tables),
        )

    def times(self, stretch: float) -> Floats:
        """Return each visit's integration days, times the factor ``stretch``, up to `longest`."""
        return np.minimum(stretch * self.plan.integration_days, self.longest)

    def score(self, stretch: float = 1.0) -> Score:
        """Return what the plan finds with its integration times multiplied by ``stretch``."""
        copy, stretches, rewards = self._reachable
        targets = self.plan.targets.size
        once, twice, three_times = stretches <= np.float64(stretch)
        filled = copy[np.flatnonzero(np.diff(copy, prepend=-1))]
        starts = copy.searchsorted(filled)

        def by_copy(values: Floats) -> Floats:
            """Sum the last axis, which runs over planets, into the axes (target, copy)."""
            sums = np.zeros((*values.shape[:-1], targets * COPIES))
            sums[..., filled] = np.add.reduceat(values, starts, axis=-1, dtype=float)
            return sums.reshape(*values.shape[:-1], targets, COPIES)

        detected = Rewards(*(by_copy(values * once) for values in rewards))
        return Score(
            Rewards(*(values.sum(axis=-1) for values in detected)),
            by_copy(rewards.counted * twice).sum(axis=-1),
            by_copy(rewards.counted * three_times).sum(axis=-1),
            sampling_variance(detected.counted),
        )

    def stretch_to_budget(self) -> float:
        """Return the greatest factor on all integration times at which the plan fits the budget.

        The cost includes the visits, and the spectra and follow-up of the planets that they detect.
        """
        survey = self.mission.survey
        extra_days = self._reachable.rewards.extra_days
        costly = np.flatnonzero(extra_days)
        stretch = self._reachable.stretch[0].take(costly)
        order = np.argsort(stretch)
        stretch = stretch.take(order).astype(float)
        cumulative_extra_days = np.append(
            0, np.cumsum(extra_days.take(costly.take(order)), dtype=float)
        )
        low = 1e-9
        high = 2 * float((self.longest / self.plan.integration_days).max())
        # Bisect in ln(stretch). The margins keep rounding from carrying the cost over.
        for _ in range(50):
            middle = math.sqrt(low * high)
            cost = survey.cost(self.times(middle)).sum()
            cost += cumulative_extra_days[np.searchsorted(stretch, middle * (1 + 1e-6))]
            if cost <= survey.total_days * (1 - 1e-6):
                low = middle
            else:
                high = middle
        return low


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
