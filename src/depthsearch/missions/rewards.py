"""What a planet that has been found adds to the yield, and what it then costs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.selection.survey import Survey
from depthsearch.missions.planets import Found, Mission, Tables
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import Bools, Floats, Ints, Singles

_PLANETS_AT_ONCE = 8192  # enough to outweigh the cost of a call, and few enough for the cache
_PHASES = 16


class Rewards(NamedTuple):
    """Expected numbers and days. The last axis is of planets, or of their sums."""

    found: Floats
    counted: Floats
    """Those that can finish the spectra that are needed."""
    follow_up_days: Floats
    step_spectra: Floats
    """(step, ...), as are the days."""
    step_days: Floats

    @classmethod
    def none(cls, mission: Mission, size: int = 0) -> "Rewards":
        steps = len(mission.spectra.steps) if mission.spectra else 0
        return cls(*np.zeros((3, size), np.float32), *np.zeros((2, steps, size), np.float32))

    @classmethod
    def joined(cls, parts: Sequence["Rewards"]) -> "Rewards":
        return cls(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))

    @property
    def extra_days(self) -> Floats:
        return self.step_days.sum(axis=0) + self.follow_up_days

    def take(self, some: Ints | Bools | slice) -> "Rewards":
        return Rewards(*(each[..., some] for each in self))

    def summed(self, group: Ints, size: int) -> "Rewards":
        """The sums over so many groups."""

        def total(values: Floats) -> Floats:
            sums = [sum_by_group(group, row, size) for row in np.atleast_2d(values)]
            return np.reshape(sums, (*values.shape[:-1], size)).astype(float)

        return Rewards(*map(total, self))

    def plus(self, other: "Rewards") -> "Rewards":
        return Rewards(*map(np.add, self, other))


def rewards_of(
    mission: Mission,
    found: Found,
    tables: Tables,
    is_known: bool = False,
    best_days: Callable[[Ints, TimeTables], Singles] | None = None,
) -> Rewards:
    """A planet that ``is_known`` beforehand needs no follow-up.

    ``best_days`` times a spectrum of some of them; by default at the best point of each orbit.
    """
    best_days = best_days or (lambda some, times: least_days(found.take(some), times))
    rewards = Rewards.none(mission, found.weight.size)
    rewards.found[:] = found.weight
    counts = found.weight > 0
    if spectra := mission.spectra:
        # The reddest step fails most often, and then the others need not be timed.
        steps = spectra.steps
        needed = sorted(range(spectra.needed), key=lambda at: -steps[at].instrument.wavelength_nm)
        able = np.flatnonzero(counts)
        for at in [*needed, *range(spectra.needed, len(steps))]:
            days = best_days(able, tables.spectra[at])
            is_possible = days <= spectra.max_days
            able = able[is_possible]
            cost = steps[at].share * mission.survey.cost(days[is_possible])
            rewards.step_spectra[at, able] = found.weight[able]
            rewards.step_days[at, able] = found.weight[able] * cost
        counts = rewards.step_spectra[needed[-1]] > 0
        rewards.step_spectra[:] *= counts  # a planet that cannot count takes no spectrum
        rewards.step_days[:] *= counts
    rewards.counted[:] = found.weight * counts

    if (more := mission.survey.min_detections - 1) and not is_known:
        some = found.take(np.flatnonzero(counts))
        each = _in_pieces(partial(_days_to_see_again, mission.survey, tables.imaging), some)
        rewards.follow_up_days[counts] = more * some.weight * each
    return rewards


def least_days(planets: Found, times: TimeTables) -> Singles:
    """Each planet's integration at the best point of its orbit."""
    return _in_pieces(lambda some: some.orbits.least_days(times, some.placed), planets)


def _days_to_see_again(survey: Survey, imaging: TimeTables, planets: Found) -> Singles:
    """The expected cost of one more detection, by visits of the best length at random phases."""
    longest = survey.max_days_per_target
    turns = (np.arange(_PHASES)[:, None] / _PHASES).astype(np.float32)
    needed = np.sort(imaging.days(planets.orbits.after(turns), planets.placed), axis=0)
    chance = turns + np.float32(1 / _PHASES)
    costs = np.where(needed <= longest, survey.cost(needed) / chance, np.inf).min(axis=0)

    # One that shows at none of these phases was found in a narrower window.
    rare = np.flatnonzero(np.isinf(costs))
    at_best = np.minimum(least_days(planets.take(rare), imaging), longest)
    costs[rare] = 2 * _PHASES * survey.cost(at_best)
    return np.asarray(costs)


def _in_pieces(days_of: Callable[[Found], Singles], planets: Found) -> Singles:
    days = np.empty_like(planets.weight)
    for start in range(0, days.size, _PLANETS_AT_ONCE):
        some = slice(start, start + _PLANETS_AT_ONCE)
        days[some] = days_of(planets.take(some))
    return days
