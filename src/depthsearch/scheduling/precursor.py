"""Planets that are known beforehand, on the calendar. They have no row in a schedule, since each
universe has its own."""

from typing import NamedTuple

import numpy as np

from depthsearch.missions.planets import Tables
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.results import as_mission_totals
from depthsearch.missions.scoring import scoring_sample
from depthsearch.numerics.units import Floats
from depthsearch.scheduling.dated_mission import Flight, Moving
from depthsearch.scheduling.scoring import rewards_after

_PLANETS = 16_384
_IN_RESERVE = 1.2  # the dearer planets take the place of some that the calendar rules out


def known_costs(flight: Flight, tables: Tables, planets: Moving) -> Floats:
    """Each one's days for an image and its spectra, in their best weeks; infinite if it fails."""
    from_the_start = np.zeros(planets.star.size)
    rewards = rewards_after(flight, tables, planets, from_the_start, is_known=True)
    able = np.flatnonzero(rewards.counted)
    image = flight.best_week(tables.imaging, planets.take(able), from_the_start[able]).astype(float)
    image[image > flight.survey.max_days_per_target] = np.inf
    costs = np.full(planets.star.size, np.inf)
    costs[able] = flight.survey.cost(image) + rewards.extra_days[able]
    return costs


class KnownShare(NamedTuple):
    """The known planets that a schedule has time for."""

    number: float = 0.0
    days: float = 0.0
    dearest_days: float = 0.0


def known_within(flight: Flight, days: float) -> KnownShare:
    """The cheapest that fit into so many days."""
    planned = as_mission_totals(flight.selection.totals).known_beforehand
    if not planned:
        return KnownShare()
    mission = flight.mission
    known = known_beforehand(mission)
    so_far = np.cumsum(known.rewards.counted, dtype=float)
    each = min(_IN_RESERVE * planned, so_far[-1]) / _PLANETS
    chosen = so_far.searchsorted((np.arange(_PLANETS) + 0.5) * each)  # so that all weigh the same
    sample = scoring_sample(mission, known.sample_size).take(known.planet[chosen])
    planets = Moving.of(mission, known.star[chosen], sample)
    costs = np.sort(known_costs(flight, flight.tables, planets))
    costs = costs[each * np.cumsum(costs) <= days]
    return KnownShare(each * costs.size, each * float(costs.sum()), float(costs.max(initial=0)))
