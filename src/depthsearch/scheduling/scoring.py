"""What booked visits find, and what follows, if no two spectra ever want the same week."""

import math
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.missions.planets import Tables
from depthsearch.missions.rewards import Rewards, rewards_of
from depthsearch.missions.scoring import (
    COPIES,
    TARGET_ERROR,
    sample_sizes,
    sampling_variance,
    scoring_sample,
)
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.intervals import expand_ranges
from depthsearch.numerics.units import Bools, Floats, Ints, Singles
from depthsearch.scheduling.booking import Booked
from depthsearch.scheduling.dated_mission import Flight, Moving

_PLANETS_AT_ONCE = 1 << 15


class VisitYields(NamedTuple):
    """For each visit, of the planets that it is the first to find."""

    gain: Floats
    """The expected number that count."""
    extra_days: Floats
    """The expected cost of their spectra and follow-up."""


class Sightings(NamedTuple):
    """Each detection, in order of planet and date."""

    planet: Ints
    visit: Ints

    @property
    def firsts(self) -> "Sightings":
        is_first = np.diff(self.planet, prepend=-1) > 0
        return Sightings(self.planet[is_first], self.visit[is_first])


def sightings(
    flight: Flight, imaging: TimeTables, booked: Booked, planets: Moving, is_sought: Bools
) -> Sightings:
    first = booked.star.searchsorted(np.arange(len(flight.mission.stars) + 1))
    parts = [np.zeros((2, 0), np.intp)]
    for start in range(0, planets.star.size, _PLANETS_AT_ONCE):
        some = slice(start, start + _PLANETS_AT_ONCE)
        star = planets.star[some]
        planet, visit = expand_ranges(first[star], np.diff(first)[star] * is_sought[some])
        planet += start
        needed = flight.needed(imaging, planets.take(planet), booked.day[visit])
        is_seen = needed <= booked.integration_days[visit]
        parts.append(np.array([planet[is_seen], visit[is_seen]]))
    return Sightings(*np.hstack(parts))


def rewards_after(
    flight: Flight, tables: Tables, planets: Moving, found_on: Floats, is_known: bool = False
) -> Rewards:
    """Each spectrum takes the best week after the day on which its planet is found."""

    def best_days(some: Ints, times: TimeTables) -> Singles:
        return flight.best_week(times, planets.take(some), found_on[some])

    return rewards_of(flight.mission, planets.found, tables, is_known, best_days)


def score_booked(flight: Flight, booked: Booked) -> VisitYields:
    """On the planets that the plan was scored with, so that most of the noise is shared."""
    for size in sample_sizes(flight.plan):
        yields, error = _score(flight, booked, size)
        if error < TARGET_ERROR:
            break
    return yields


def _score(flight: Flight, booked: Booked, size: int) -> tuple[VisitYields, float]:
    mission = flight.mission
    tables = flight.tables
    gain, extra = np.zeros((2, booked.star.size))
    variance = 0.0
    for star in np.unique(booked.star[np.isfinite(mission.orbit_scale[booked.star])]).tolist():
        own = booked.of_star(star)
        sample = scoring_sample(mission, size, mission.stars.name[star])
        by_copy = np.zeros(COPIES)
        for start in range(0, size, _PLANETS_AT_ONCE):
            part = sample.take(slice(start, start + _PLANETS_AT_ONCE))
            planets = Moving.around(mission, star, part).starting_on(booked.day[own.start])
            needed = flight.needed(tables.imaging, planets, booked.day[own, None])
            is_seen = needed <= booked.integration_days[own, None]
            found = np.flatnonzero(is_seen.any(axis=0))
            visit = own.start + is_seen[:, found].argmax(axis=0)
            rewards = rewards_after(flight, tables, planets.take(found), booked.end[visit])
            gain += sum_by_group(visit, rewards.counted, gain.size)
            extra += sum_by_group(visit, rewards.extra_days, gain.size)
            by_copy += sum_by_group((start + found) // (size // COPIES), rewards.counted, COPIES)
        variance += sampling_variance(by_copy[None])
    return VisitYields(gain, extra), math.sqrt(variance) / (gain.sum() or 1)
