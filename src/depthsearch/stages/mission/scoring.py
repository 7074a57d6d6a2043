"""Count what a plan of visits finds, on planets that it was not made for."""

import math
from typing import NamedTuple

import numpy as np

from depthsearch.kernels.units import Floats, Ints, Singles
from depthsearch.model.survey import Plan
from depthsearch.stages.mission.planets import SCORING, Mission, random_for

TARGET_ERROR = 0.003
_COPIES = 8  # independent samples for each star, whose scatter gives the sampling error
_PLANETS_IN_ALL = 300_000
_PLANETS_PER_STAR = (2048, 1 << 20)


class Score(NamedTuple):
    """Expected values for each of a plan's targets."""

    detections: Floats
    spectra: Floats
    spectrum_days: Floats
    sampling_error: float
    """The standard error of the summed spectra, or detections if there are none, as a fraction."""

    @classmethod
    def empty(cls) -> "Score":
        return cls(np.zeros(0), np.zeros(0), np.zeros(0), 0.0)


class _Reach(NamedTuple):
    """One target's planets that its visits, or somewhat longer ones, would find."""

    copy: Ints
    needed: Singles
    """(visit, planet), in days."""
    weight: Singles
    gain: Singles
    extra_days: Singles


class Scorer:
    """Scores one plan's stars and dates, with any times up to ``longest`` for each visit."""

    def __init__(self, mission: Mission, plan: Plan, longest: Floats, size: int) -> None:
        self.mission, self.plan, self._reach = mission, plan, []
        for (star, visits), (imaging, spectra) in zip(
            plan.by_star.items(), mission.time_tables(plan.targets), strict=True
        ):
            random = random_for(SCORING, mission.survey.seed, mission.stars.name[star])
            sample = mission.draw(size // _COPIES, random, _COPIES)
            planets = mission.around(star, sample)
            needed = imaging.days(mission.view(star, sample, plan.day[visits]), *planets[1:])
            some = np.flatnonzero((needed <= longest[visits, None]).any(axis=0))
            rewards = mission.rewards(planets, sample.orbits, spectra, some)
            copy = some // (size // _COPIES)
            self._reach.append(_Reach(copy, needed[:, some], planets.weight[some], *rewards))

    def score(self, integration_days: Floats) -> Score:
        sums, variance = np.zeros((3, len(self._reach))), 0.0
        for at, (reach, visits) in enumerate(
            zip(self._reach, self.plan.by_star.values(), strict=True)
        ):
            found = (reach.needed <= integration_days[visits, None]).any(axis=0)
            sums[:, at] = [each[found].sum(dtype=float) for each in reach[2:]]
            by_copy = np.bincount(reach.copy[found], reach.gain[found], _COPIES)
            variance += _COPIES * by_copy.var(ddof=1)
        return Score(sums[0], sums[1], sums[2], math.sqrt(variance) / (sums[1].sum() or 1))

    def stretch_to_budget(self, longest: Floats) -> Floats:
        """The plan's times, all multiplied by the greatest factor that the budget allows."""
        survey, times = self.mission.survey, self.plan.integration_days
        factors, extra = [], []
        for reach, visits in zip(self._reach, self.plan.by_star.values(), strict=True):
            needed = np.where(reach.needed <= longest[visits, None], reach.needed, np.inf)
            factors.append((needed / times[visits, None]).min(axis=0))
            extra.append(reach.extra_days)
        order = np.argsort(factor := np.concatenate(factors))
        factor = factor[order]
        spent = np.append(0, np.cumsum(np.concatenate(extra)[order], dtype=float))
        low, high = 1e-9, 2 * float((longest / times).max())
        for _ in range(50):
            middle = math.sqrt(low * high)
            cost = survey.cost(np.minimum(middle * times, longest)).sum()
            cost += spent[np.searchsorted(factor, middle * (1 + 1e-9))]
            low, high = (middle, high) if cost <= survey.total_days * (1 - 1e-9) else (low, middle)
        return np.minimum(low * times, longest)


def sample_sizes(plan: Plan) -> list[int]:
    """Planets a star to score with: each is tried in turn, until the error is small enough."""
    least, most = _PLANETS_PER_STAR
    first = max(least, 1 << round(math.log2(_PLANETS_IN_ALL / max(plan.targets.size, 1))))
    return [first * 4**step for step in range(3) if first * 4**step <= most]


def score_plan(mission: Mission, plan: Plan) -> Score:
    for size in sample_sizes(plan):
        score = Scorer(mission, plan, plan.integration_days, size).score(plan.integration_days)
        if score.sampling_error < TARGET_ERROR:
            break
    return score
