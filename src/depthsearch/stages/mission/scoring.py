"""Count what a plan of visits finds, on planets that it was not made for."""

import math
from typing import NamedTuple

import numpy as np

from depthsearch.kernels.kepler import TimeTable
from depthsearch.kernels.units import Floats, Ints, Singles
from depthsearch.model.survey import Plan
from depthsearch.stages.mission.planets import SCORING, Mission, random_for

TARGET_ERROR = 0.003
_COPIES = 8  # independent samples for each star, whose scatter gives the sampling error
_PLANETS_IN_ALL = 300_000
_PLANETS_PER_STAR = (2048, 1 << 20)
_PLANETS_AT_ONCE = 1 << 15  # with up to 100 visits, that holds an array to 13 MB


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
    stretch: Floats
    """The least factor on the plan's times at which some visit finds the planet."""
    weight: Singles
    gain: Singles
    extra_days: Singles


class Scorer:
    """Scores a plan with its times all stretched alike, but to no more than ``longest`` each."""

    def __init__(self, mission: Mission, plan: Plan, longest: Floats, size: int) -> None:
        self.mission, self.plan, self.longest, self._size = mission, plan, longest, size
        tables = mission.time_tables(plan.targets)
        self._reach = [
            self._reach_of(star, *own) for star, own in zip(plan.by_star, tables, strict=True)
        ]

    def _reach_of(self, star: int, imaging: TimeTable, spectra: TimeTable | None) -> _Reach:
        mission, visits = self.mission, self.plan.by_star[star]
        if np.isnan(mission.orbit_scale[star]):  # its region needs a luminosity, and it has none
            return _Reach(np.zeros(0, np.intp), np.zeros(0), *np.zeros((3, 0), np.float32))
        random = random_for(SCORING, mission.survey.seed, mission.stars.name[star])
        whole = mission.draw(self._size // _COPIES, random, _COPIES)
        times, longest = self.plan.integration_days[visits, None], self.longest[visits, None]
        pieces = []
        for start in range(0, self._size, _PLANETS_AT_ONCE):
            sample = whole.take(slice(start, start + _PLANETS_AT_ONCE))
            planets = mission.around(star, sample)
            view = mission.view(star, sample, self.plan.day[visits])
            needed = imaging.days(view, planets.log_angle, planets.flux)
            some = np.flatnonzero((needed <= longest).any(axis=0))
            needed = needed[:, some]
            stretch = np.where(needed <= longest, needed / times, np.inf).min(axis=0)
            rewards = mission.rewards(planets, sample.orbits, spectra, some)
            copy = (start + some) // (self._size // _COPIES)
            pieces.append(_Reach(copy, stretch, planets.weight[some], *rewards))
        return _Reach(*map(np.concatenate, zip(*pieces, strict=True)))

    def times(self, stretch: float) -> Floats:
        return np.minimum(stretch * self.plan.integration_days, self.longest)

    def score(self, stretch: float = 1.0) -> Score:
        sums, variance = np.zeros((3, len(self._reach))), 0.0
        for at, reach in enumerate(self._reach):
            found = reach.stretch <= stretch
            sums[:, at] = [each[found].sum(dtype=float) for each in reach[2:]]
            by_copy = np.bincount(reach.copy[found], reach.gain[found], _COPIES)
            variance += _COPIES * by_copy.var(ddof=1)
        return Score(sums[0], sums[1], sums[2], math.sqrt(variance) / (sums[1].sum() or 1))

    def stretch_to_budget(self) -> float:
        """The greatest factor on the plan's times that the budget allows."""
        survey = self.mission.survey
        stretch = np.concatenate([reach.stretch for reach in self._reach])
        extra_days = np.concatenate([reach.extra_days for reach in self._reach])
        order = np.argsort(stretch)
        stretch, on_spectra = (
            stretch[order],
            np.append(0, np.cumsum(extra_days[order], dtype=float)),
        )
        low, high = 1e-9, 2 * float((self.longest / self.plan.integration_days).max())
        for _ in range(50):
            middle = math.sqrt(low * high)
            cost = survey.cost(self.times(middle)).sum()
            cost += on_spectra[np.searchsorted(stretch, middle * (1 + 1e-9))]
            if cost <= survey.total_days * (1 - 1e-9):
                low = middle
            else:
                high = middle
        return low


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
