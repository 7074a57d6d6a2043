"""Simulate missions that follow a schedule in many random universes, and gather the statistics."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.selection.survey import Survey
from depthsearch.notes import Note, Notes, join_notes, remark, warning
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.scheduling.dated_mission import DatedMission
from depthsearch.scheduling.passive import PassivePolicy
from depthsearch.scheduling.reactive import ReactivePolicy
from depthsearch.scheduling.results import MissionLog, Schedule, SimulatedMissions, SimulationTotals
from depthsearch.scheduling.schedule import visits_in_schedule
from depthsearch.scheduling.time_budget import LogEntry
from depthsearch.scheduling.universes import Outcomes, UniverseSampler

_AVERAGED = ("unique_detections", "all_detections", "visits", "unique_targets", "days_used")
"""The fields of `Outcomes` whose means and standard deviations are stored, besides the count's."""
_ACTIVITIES = ("image_days", "image_overhead_days", "follow_up_days", "spectrum_days")
"""The fields of `Outcomes` of which only the mean is stored."""
_ROUNDING = 1e-6
"""A mission overruns its budget only by more than this fraction, which allows for rounding."""
_LEAST_USEFUL_WAIT_ORBITS = 0.05
"""Images that are closer together than this fraction of a period say little about an orbit."""
_NO_REPLANNING = remark(
    "missions_do_not_replan",
    "Simulated missions all follow one plan, while the planned spread assumes a new plan for each "
    "universe. Set `replan: false` to compare like with like.",
)
_NO_SPECTRA = remark(
    "missions_take_no_spectra",
    "Simulated missions take no spectra without `spectrum_nm`, so their `spectra` are NaN.",
)


class Flights(NamedTuple):
    """Simulated missions that all follow one schedule."""

    outcomes: Outcomes
    planets: Ints
    """Each mission's count: its spectra, or without spectra its confirmed planets."""
    is_in_budget: Bools
    """Whether each mission uses at most `total_days`."""
    has_spectra: bool
    log: MissionLog
    """What the first mission did. Only a reactive mission has a log."""
    notes: Notes


def fly(
    dated: DatedMission, schedule: Schedule, spreads: Spreads, numbers: range, policy: str
) -> Flights:
    """Simulate the missions of some ``numbers``, each following ``schedule`` in its own universe.

    ``spreads`` says what varies between universes besides the planets themselves. ``policy`` is
    "passive" or "reactive".
    """
    booked, yields = visits_in_schedule(schedule, dated)
    has_follow_ups = policy == "reactive" and dated.survey.min_orbit_span > 0
    sampler = UniverseSampler(dated, booked, spreads, has_follow_ups)
    max_precursor_cost_days = schedule.dearest_known_days
    first_log: list[LogEntry] = []
    universes = sampler.universes(len(numbers), numbers.start)
    if policy == "passive":
        passive = PassivePolicy(dated, sampler.tables, booked, max_precursor_cost_days)
        batches = list(map(passive.simulate, universes))
    else:
        reactive = ReactivePolicy(dated, sampler.tables, booked, yields, max_precursor_cost_days)
        batches_with_logs = map(reactive.simulate, universes)
        first_batch, first_log = next(batches_with_logs)
        batches = [first_batch, *(batch for batch, _ in batches_with_logs)]
    outcomes = Outcomes(*map(np.hstack, zip(*batches, strict=True)))

    has_spectra = dated.mission.spectra is not None
    return Flights(
        outcomes,
        planets=outcomes.spectra if has_spectra else outcomes.confirmed,
        is_in_budget=outcomes.days_used <= dated.survey.total_days * (1 + _ROUNDING),
        has_spectra=has_spectra,
        log=_as_log(dated, first_log),
        notes=join_notes(
            _NO_REPLANNING if spreads.replan else None,
            None if has_spectra else _NO_SPECTRA,
            _crowded_follow_ups(dated.survey) if policy == "reactive" else None,
        ),
    )


def gather_flights(groups: Sequence[Flights]) -> SimulatedMissions:
    """Join groups of simulated missions into one result, with their statistics."""
    outcomes = Outcomes(*map(np.hstack, zip(*(group.outcomes for group in groups), strict=True)))
    count = np.hstack([group.planets for group in groups])
    return SimulatedMissions(
        totals=_statistics(outcomes, count, np.hstack([group.is_in_budget for group in groups])),
        simulated_mission=np.arange(count.size) + 1,
        mission_unique_detections=outcomes.unique_detections,
        mission_all_detections=outcomes.all_detections,
        mission_confirmed=outcomes.confirmed,
        mission_visits=outcomes.visits,
        mission_unique_targets=outcomes.unique_targets,
        mission_spectra=np.where(groups[0].has_spectra, outcomes.spectra, np.nan),
        mission_days_used=outcomes.days_used,
        log=groups[0].log,
        notes=groups[0].notes,
    )


def _crowded_follow_ups(survey: Survey) -> Note | None:
    """Return a warning if a planet can be confirmed by images too close to fix its orbit."""
    follows_up = survey.min_detections > 1 and survey.max_follow_ups
    is_crowded = survey.follow_up_orbits < _LEAST_USEFUL_WAIT_ORBITS and not survey.min_orbit_span
    if not (follows_up and is_crowded):
        return None
    return warning(
        "follow_ups_fix_no_orbit",
        f"follow-up visits only {survey.follow_up_orbits:g} orbits apart cannot fix a planet's "
        "orbit, but they count towards `min_detections`. Set `min_orbit_span`, to 0.5 for "
        "example, so that a planet counts only if its detections span part of its orbit.",
        is_prominent=True,
    )


def _statistics(outcomes: Outcomes, count: Ints, is_in_budget: Bools) -> SimulationTotals:
    """Return means and deviations over missions, and histograms of each mission's ``count``."""

    def mean_and_sigma(values: Floats) -> tuple[float, float]:
        return float(values.mean()), float(values.std(ddof=1)) if values.size > 1 else math.nan

    averages = {}
    for name in _AVERAGED:
        values = getattr(outcomes, name)
        averages[f"flown_{name}"], averages[f"flown_{name}_sigma"] = mean_and_sigma(values)
    averages |= {f"flown_{name}": float(getattr(outcomes, name).mean()) for name in _ACTIVITIES}
    counts, position = np.unique(count, return_inverse=True)
    mean, sigma = mean_and_sigma(count.astype(float))
    return SimulationTotals(
        flown_mean=mean,
        flown_sigma=sigma,
        **averages,
        flown_overrun=float(np.mean(~is_in_budget)),
        flown_count=counts.astype(float),
        flown_missions=np.bincount(position).astype(float),
        flown_missions_in_budget=np.bincount(position, is_in_budget).astype(float),
    )


def _as_log(dated: DatedMission, entries: list[LogEntry]) -> MissionLog:
    """Turn one mission's log into stored arrays, with stars' names and positions, and MJD dates."""
    stars = dated.mission.stars
    star = np.array([entry.star for entry in entries], np.intp)
    days = np.array([entry.days for entry in entries])
    return MissionLog(
        log_entry=np.arange(len(entries)),
        log_star=stars.name[star],
        log_kind=np.array([entry.kind for entry in entries], object),
        log_ra=stars.ra[star],
        log_dec=stars.dec[star],
        log_start=np.array([entry.start for entry in entries]) + dated.calendar.start_mjd,
        log_duration=days,
        log_integration=dated.survey.integration_in(days),
    )
