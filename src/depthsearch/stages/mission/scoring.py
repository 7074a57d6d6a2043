"""Count what a plan of visits finds, on planets that it was not made for."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from depthsearch.kernels.kepler import TimeTables
from depthsearch.kernels.projection import View
from depthsearch.kernels.units import Floats, Ints, Singles
from depthsearch.model.survey import Plan
from depthsearch.stages.mission.planets import (
    SCORING,
    Found,
    Mission,
    Sample,
    StarPlanets,
    random_for,
)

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
        random = random_for(SCORING, mission.survey.seed, mission.stars.name[star])
        whole = mission.draw(size // _COPIES, random, _COPIES)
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
    """The least factor on the plan's times at which some visit finds the planet."""
    weight: Singles
    gain: Singles
    extra_days: Singles


class Scorer:
    """Scores a plan with its times all stretched alike, but to no more than ``longest`` each."""

    def __init__(self, mission: Mission, plan: Plan, longest: Floats, size: int) -> None:
        self.mission = mission
        self.plan = plan
        self.longest = longest
        self._size = size
        imaging, spectra = mission.time_tables(plan.targets)
        parts = [_Reach(np.zeros(0, np.intp), np.zeros(0), *np.zeros((3, 0), np.float32))]
        for batch in sightings(mission, plan, size):
            within_reach = (self._within_reach(seen, imaging) for seen in batch)
            copies, stretches, lists = zip(*within_reach, strict=True)
            copy = np.hstack(copies)
            stretch = np.hstack(stretches)
            found = Found.joined(lists)
            parts.append(_Reach(copy, stretch, found.weight, *mission.rewards(found, spectra)))
        self._reach = _Reach(*map(np.concatenate, zip(*parts, strict=True)))

    def _within_reach(self, seen: Sighting, imaging: TimeTables) -> tuple[Ints, Floats, Found]:
        times = self.plan.integration_days[seen.visits, None]
        needed = imaging.days(seen.view, seen.planets.placed(seen.row))[0]
        stretch = np.where(needed <= self.longest[seen.visits, None], needed / times, np.inf)
        stretch = stretch.min(axis=0)
        is_in_reach = np.isfinite(stretch)
        copy = (seen.start + np.flatnonzero(is_in_reach)) // (self._size // _COPIES)
        found = seen.planets.found(seen.row, is_in_reach[None])
        return seen.row * _COPIES + copy, stretch[is_in_reach], found

    def times(self, stretch: float) -> Floats:
        return np.minimum(stretch * self.plan.integration_days, self.longest)

    def score(self, stretch: float = 1.0) -> Score:
        reach = self._reach
        copies = self.plan.targets.size * _COPIES
        found = reach.stretch <= stretch
        by_copy = np.array(
            [np.bincount(reach.copy, each * found, copies) for each in reach[2:]], dtype=float
        ).reshape(3, -1, _COPIES)
        detections, spectra, days = by_copy.sum(axis=2)
        variance = _COPIES * by_copy[1].var(axis=1, ddof=1).sum()
        return Score(detections, spectra, days, math.sqrt(variance) / (spectra.sum() or 1))

    def stretch_to_budget(self) -> float:
        """The greatest factor on the plan's times that the budget allows."""
        survey = self.mission.survey
        order = np.argsort(self._reach.stretch)
        stretch = self._reach.stretch[order]
        on_spectra = np.append(0, np.cumsum(self._reach.extra_days[order], dtype=float))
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
