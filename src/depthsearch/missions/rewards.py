"""What a detected planet adds to the yield, and the days that its spectra and follow-up cost."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.selection.survey import Survey
from depthsearch.missions.planets import FoundPlanets, Mission, MissionTables
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.orbits import phase_bounds, phase_by_cosine
from depthsearch.numerics.units import Bools, Floats, Ints, Singles

_PLANETS_AT_ONCE = 8192
"""The size of a batch: large enough to outweigh the cost of a call, and small enough for the
cache."""
_PHASES = 16
"""The number of evenly spaced orbital phases at which a follow-up visit is timed."""


class Rewards(NamedTuple):
    """The expected numbers of planets that are detected and counted, and the days that they cost.

    Every value is already weighted by occurrence. The last axis runs over sampled planets or, after
    `summed`, over groups such as stars. All days include overheads.
    """

    found: Floats
    """The expected number of planets detected."""
    counted: Floats
    """The expected number that count in the yield, because they can get the spectra needed."""
    follow_up_days: Floats
    """The expected days on the further detections that `min_detections` asks for."""
    step_spectra: Floats
    """The expected number of spectra in each step, with axes (step, planet)."""
    step_days: Floats
    """The expected days on the spectra of each step, with axes (step, planet)."""

    @classmethod
    def none(cls, mission: Mission, size: int = 0) -> "Rewards":
        """Return rewards of zero for ``size`` planets, with a row for each step of the spectra."""
        steps = len(mission.spectra.steps) if mission.spectra else 0
        return cls(*np.zeros((3, size), np.float32), *np.zeros((2, steps, size), np.float32))

    @classmethod
    def joined(cls, parts: Sequence["Rewards"]) -> "Rewards":
        """Concatenate the rewards of several lists of planets."""
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))

    @property
    def extra_days(self) -> Floats:
        """The expected days spent after the first detection, on all spectra and follow-up."""
        return self.step_days.sum(axis=0) + self.follow_up_days

    def take(self, index: Ints | Bools | slice) -> "Rewards":
        """Return the rewards of the planets that ``index`` selects."""
        return Rewards(*(values[..., index] for values in self))

    def summed(self, group: Ints, size: int) -> "Rewards":
        """Sum the rewards into ``size`` groups. ``group`` is the index of each planet's group."""

        def total(values: Floats) -> Floats:
            sums = [sum_by_group(group, row, size) for row in np.atleast_2d(values)]
            return np.reshape(sums, (*values.shape[:-1], size)).astype(float)

        return Rewards(*map(total, self))

    def plus(self, other: "Rewards") -> "Rewards":
        """Add the rewards of ``other``, element by element."""
        return Rewards(*map(np.add, self, other))


def rewards_of(
    mission: Mission,
    planets: FoundPlanets,
    tables: MissionTables,
    is_known: bool = False,
    best_days: Callable[[Ints, TimeTables], Singles] | None = None,
) -> Rewards:
    """Return what each of the detected ``planets`` adds to the yield, and what it then costs.

    ``tables`` must hold the rows that the planets refer to. If the planets were known beforehand
    (``is_known``), they need no follow-up. ``best_days`` takes indices of planets and a spectrum's
    time table, and returns their integration times in days. By default each spectrum is timed at
    the best point of the orbit.
    """

    def at_best_point(index: Ints, times: TimeTables) -> Singles:
        """Time the planets of some indices, without copying them if that is all of them."""
        return least_days(
            planets if index.size == planets.weight.size else planets.take(index), times
        )

    best_days = best_days or at_best_point
    rewards = Rewards.none(mission, planets.weight.size)
    rewards.found[:] = planets.weight
    is_counted = planets.weight > 0
    if spectra := mission.spectra:
        # Time the needed steps from red to blue: the reddest fails most often, and a planet that
        # fails one step need not be timed for the others.
        steps = spectra.steps
        needed_steps = sorted(
            range(spectra.needed), key=lambda step: -steps[step].instrument.wavelength_nm
        )
        remaining = np.flatnonzero(is_counted)
        for step in [*needed_steps, *range(spectra.needed, len(steps))]:
            days = best_days(remaining, tables.spectra[step])
            possible = np.flatnonzero(days <= spectra.max_days)
            remaining = remaining.take(possible)
            cost = steps[step].share * mission.survey.cost(days.take(possible))
            weight = planets.weight.take(remaining)
            rewards.step_spectra[step][remaining] = weight
            rewards.step_days[step][remaining] = weight * cost
        # A planet that passed the last of the needed steps has passed them all.
        is_counted = rewards.step_spectra[needed_steps[-1]] > 0
        rewards.step_spectra[:] *= is_counted  # a planet that cannot count takes no spectrum
        rewards.step_days[:] *= is_counted
    rewards.counted[:] = planets.weight * is_counted

    if (more_detections := mission.survey.min_detections - 1) and not is_known:
        followed = planets.take(np.flatnonzero(is_counted))
        cost_days = _in_batches(
            partial(_days_to_see_again, mission.survey, tables.imaging), followed
        )
        rewards.follow_up_days[is_counted] = more_detections * followed.weight * cost_days
    return rewards


def least_days(planets: FoundPlanets, times: TimeTables) -> Singles:
    """Return each planet's integration time, in days, at the best point of its orbit."""
    from depthsearch.missions.kernels import orbits as kernels

    orbits = planets.orbits
    # A circular orbit's other three quarters repeat these separations, and are no brighter.
    is_circular = orbits.eccentricity is None
    coarse_turns = np.linspace(0, 0.25, 7) if is_circular else np.arange(32) / 32
    if not phase_bounds(orbits.phase).is_monotonic:
        # A crescent may be the brighter, and a peak may be narrow: try every 4° of anomaly.
        coarse_turns = np.arange(0, 181 if is_circular else 360, 4) / 360
    row, log_angle, flux = planets.placed
    days: Singles = kernels.least_days(
        orbits.as_arrays(),
        np.ascontiguousarray(row, np.intp),
        np.ascontiguousarray(log_angle, np.float32),
        np.ascontiguousarray(flux, np.float32),
        times[:5],
        phase_by_cosine(orbits.phase),
        coarse_turns.astype(np.float32),
    )
    return days


def _days_to_see_again(survey: Survey, imaging: TimeTables, planets: FoundPlanets) -> Singles:
    """Return the expected days, with overheads, to detect each planet once more.

    Visits fall at random orbital phases and are repeated until one succeeds. Each planet gets the
    length of visit that makes this cheapest.
    """
    longest = survey.max_days_per_target
    turns = (np.arange(_PHASES)[:, None] / _PHASES).astype(np.float32)
    needed_days = np.sort(imaging.days(planets.orbits.after(turns), planets.placed), axis=0)
    # A visit as long as the j-th shortest time succeeds at j of the phases.
    probability = turns + np.float32(1 / _PHASES)
    costs = np.where(needed_days <= longest, survey.cost(needed_days) / probability, np.inf).min(
        axis=0
    )

    # A planet that shows at none of the phases was found in a narrower window. Take that window to
    # be half a step of phase, around the best point of the orbit.
    rarely_seen = np.flatnonzero(np.isinf(costs))
    at_best = np.minimum(least_days(planets.take(rarely_seen), imaging), longest)
    costs[rarely_seen] = 2 * _PHASES * survey.cost(at_best)
    return np.asarray(costs)


def _in_batches(days_of: Callable[[FoundPlanets], Singles], planets: FoundPlanets) -> Singles:
    """Return ``days_of(planets)``, computed in batches that fit the processor's cache."""
    days = np.empty_like(planets.weight)
    for start in range(0, days.size, _PLANETS_AT_ONCE):
        batch = slice(start, start + _PLANETS_AT_ONCE)
        days[batch] = days_of(planets.take(batch))
    return days
