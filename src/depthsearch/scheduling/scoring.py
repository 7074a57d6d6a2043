"""The expected yield of visits on their dates, and the expected cost of spectra and follow-up.

Every spectrum is given its best week, as if no two ever needed the same one. Precursor planets,
which radial velocities find before the mission, are scored here too. They have no rows in a
schedule, since they differ from one universe to the next.
"""

import math
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.missions.planets import MissionTables
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.results import as_mission_totals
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
from depthsearch.scheduling.booking import BookedVisits
from depthsearch.scheduling.dated_mission import DatedMission, OrbitingPlanets

_PLANETS_AT_ONCE = 1 << 15
"""The number of planets that are timed together, which bounds the memory used."""
_PRECURSOR_SAMPLE_SIZE = 16_384
"""The number of equally weighted samples that stand for the precursor planets."""
_PRECURSOR_SURPLUS = 1.2
"""How many times the planned number of precursor planets are considered, cheapest first.

The extra, more expensive planets replace those that the calendar rules out.
"""


class VisitYields(NamedTuple):
    """For each visit, the yield and the later cost of the planets that it is first to detect."""

    gain: Floats
    """The expected number of those planets that count towards the yield."""
    extra_days: Floats
    """The expected time on those planets' spectra and follow-up, with overheads."""


class Sightings(NamedTuple):
    """A list of detections, in order of planet and then of date."""

    planet: Ints
    """For each detection, the index of the planet."""
    visit: Ints
    """For each detection, the index of the visit."""

    @property
    def first_of_each_planet(self) -> "Sightings":
        """The earliest detection of each planet that is detected at all."""
        is_first = np.diff(self.planet, prepend=-1) > 0
        return Sightings(self.planet[is_first], self.visit[is_first])


def find_sightings(
    dated: DatedMission,
    imaging: TimeTables,
    booked: BookedVisits,
    planets: OrbitingPlanets,
    is_sought: Bools,
) -> Sightings:
    """List the pairs of a planet and a visit to its star in which the visit is long enough.

    Only the planets in the mask ``is_sought`` are tried.
    """
    first_visit = booked.star.searchsorted(np.arange(len(dated.mission.stars) + 1))
    pairs = [np.zeros((2, 0), np.intp)]
    for start in range(0, planets.star.size, _PLANETS_AT_ONCE):
        batch = slice(start, start + _PLANETS_AT_ONCE)
        star = planets.star[batch]
        visit_counts = np.diff(first_visit)[star] * is_sought[batch]
        planet, visit = expand_ranges(first_visit[star], visit_counts)
        planet += start
        needed_days = dated.integration_on(imaging, planets.take(planet), booked.day[visit])
        is_detected = needed_days <= booked.integration_days[visit]
        pairs.append(np.array([planet[is_detected], visit[is_detected]]))
    return Sightings(*np.hstack(pairs))


def rewards_after(
    dated: DatedMission,
    tables: MissionTables,
    planets: OrbitingPlanets,
    detection_day: Floats,
    is_precursor: bool = False,
) -> Rewards:
    """Return what each detected planet adds to the yield, and the days that it then costs.

    Each spectrum takes the best week after its planet's ``detection_day``. With ``is_precursor``
    the orbits are already known, so there is no follow-up.
    """

    def spectrum_days(index: Ints, times: TimeTables) -> Singles:
        return dated.integration_in_best_week(times, planets.take(index), detection_day[index])

    return rewards_of(dated.mission, planets.at_start, tables, is_precursor, spectrum_days)


def score_booked(dated: DatedMission, booked: BookedVisits) -> VisitYields:
    """Estimate each visit's yield on its date, with larger samples until the error is small.

    The planets are those on which the plan was scored. Most of the sampling noise therefore cancels
    in the difference between the plan and the schedule.
    """
    for size in sample_sizes(dated.plan):
        yields, relative_error = _score_on_sample(dated, booked, size)
        if relative_error < TARGET_ERROR:
            break
    return yields


def _score_on_sample(
    dated: DatedMission, booked: BookedVisits, size: int
) -> tuple[VisitYields, float]:
    """Return the visits' yields from ``size`` planets per star, and their sum's relative error."""
    mission = dated.mission
    tables = dated.tables
    gain, extra_days = np.zeros((2, booked.star.size))
    variance = 0.0
    for star in np.unique(booked.star[np.isfinite(mission.orbit_scale[booked.star])]).tolist():
        visits = booked.of_star(star)
        sample = scoring_sample(mission, size, mission.stars.name[star])
        # A sample is made of independent copies, whose scatter measures the sampling error.
        gain_by_copy = np.zeros(COPIES)
        for start in range(0, size, _PLANETS_AT_ONCE):
            batch = sample.take(slice(start, start + _PLANETS_AT_ONCE))
            # At the first visit, the planets stand where they stood at the plan's first visit.
            first_day = booked.day[visits.start]
            planets = OrbitingPlanets.around(mission, star, batch).starting_on(first_day)
            needed_days = dated.integration_on(tables.imaging, planets, booked.day[visits, None])
            is_detected = needed_days <= booked.integration_days[visits, None]  # (visit, planet)
            detected = np.flatnonzero(is_detected.any(axis=0))
            first_visit = visits.start + is_detected[:, detected].argmax(axis=0)
            rewards = rewards_after(dated, tables, planets.take(detected), booked.end[first_visit])
            gain += sum_by_group(first_visit, rewards.counted, gain.size)
            extra_days += sum_by_group(first_visit, rewards.extra_days, gain.size)
            copy = (start + detected) // (size // COPIES)
            gain_by_copy += sum_by_group(copy, rewards.counted, COPIES)
        variance += sampling_variance(gain_by_copy[None])
    return VisitYields(gain, extra_days), math.sqrt(variance) / (gain.sum() or 1)


def precursor_costs(dated: DatedMission, tables: MissionTables, planets: OrbitingPlanets) -> Floats:
    """Return the days, with overheads, for each precursor planet's image and spectra.

    Each observation takes its best week of the whole mission. The cost is infinite if the image or
    a required spectrum would take longer than the survey allows.
    """
    day_zero = np.zeros(planets.star.size)
    rewards = rewards_after(dated, tables, planets, day_zero, is_precursor=True)
    feasible = np.flatnonzero(rewards.counted)
    image_days = dated.integration_in_best_week(
        tables.imaging, planets.take(feasible), day_zero[feasible]
    ).astype(float)
    image_days[image_days > dated.survey.max_days_per_target] = np.inf
    costs = np.full(planets.star.size, np.inf)
    costs[feasible] = dated.survey.cost(image_days) + rewards.extra_days[feasible]
    return costs


class PrecursorYield(NamedTuple):
    """The precursor planets that a schedule has time to observe."""

    number: float = 0.0
    """The expected number of planets."""
    days: float = 0.0
    """The expected time on all their images and spectra, with overheads."""
    max_cost_days: float = 0.0
    """The cost of the most expensive planet that is observed."""


def precursor_yield_within(dated: DatedMission, budget_days: float) -> PrecursorYield:
    """Return the precursor planets that fit into ``budget_days``, if the cheapest go first."""
    planned_number = as_mission_totals(dated.selection.totals).known_beforehand
    if not planned_number:
        return PrecursorYield()
    mission = dated.mission
    precursors = known_beforehand(mission)
    # Resample at equal steps of the cumulative weight, so that every sample has the same weight.
    cumulative = np.cumsum(precursors.rewards.counted, dtype=float)
    weight = min(_PRECURSOR_SURPLUS * planned_number, cumulative[-1]) / _PRECURSOR_SAMPLE_SIZE
    chosen = cumulative.searchsorted((np.arange(_PRECURSOR_SAMPLE_SIZE) + 0.5) * weight)
    sample = scoring_sample(mission, precursors.sample_size).take(precursors.planet[chosen])
    planets = OrbitingPlanets.one_per_entry(mission, precursors.star[chosen], sample)
    costs = np.sort(precursor_costs(dated, dated.tables, planets))
    costs = costs[weight * np.cumsum(costs) <= budget_days]
    return PrecursorYield(
        weight * costs.size, weight * float(costs.sum()), float(costs.max(initial=0))
    )
