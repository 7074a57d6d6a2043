"""Fly a schedule through many drawn universes."""

import math

import numpy as np

from depthsearch.method.populations.spreads import Spreads
from depthsearch.notes import join_notes
from depthsearch.numerics.units import Floats, Ints
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.outcomes import Outcomes
from depthsearch.scheduling.passive import Passive
from depthsearch.scheduling.reactive import Reactive
from depthsearch.scheduling.results import MissionLog, Schedule, SimulatedMissions, SimulationTotals
from depthsearch.scheduling.schedule import booked_in
from depthsearch.scheduling.time_budget import Entry
from depthsearch.scheduling.universes import Nature

AVERAGED = ("unique_detections", "all_detections", "visits", "unique_targets", "days_used")
"""The outcomes whose means and deviations are in the totals, besides the count's."""


def simulate(
    flight: Flight, schedule: Schedule, spreads: Spreads, missions: int, policy: str
) -> SimulatedMissions:
    booked, yields = booked_in(schedule, flight)
    nature = Nature(flight, booked, spreads)
    dearest = schedule.dearest_known_days
    first_log: list[Entry] = []
    if policy == "passive":
        passive = Passive(flight, nature.tables, booked, dearest)
        batches = list(map(passive.fly, nature.universes(missions)))
    else:
        reactive = Reactive(flight, nature.tables, booked, yields, dearest)
        each = map(reactive.fly, nature.universes(missions))
        first, first_log = next(each)
        batches = [first, *(outcomes for outcomes, _ in each)]
    flown = Outcomes(*map(np.hstack, zip(*batches, strict=True)))

    has_spectra = flight.mission.spectra is not None
    note = "Missions keep to one plan, while the planned spread lets the plan follow the universe."
    return SimulatedMissions(
        totals=_totals(flown, flown.spectra if has_spectra else flown.confirmed),
        simulated_mission=np.arange(missions) + 1,
        mission_unique_detections=flown.unique_detections,
        mission_all_detections=flown.all_detections,
        mission_confirmed=flown.confirmed,
        mission_visits=flown.visits,
        mission_unique_targets=flown.unique_targets,
        mission_spectra=np.where(has_spectra, flown.spectra, np.nan),
        mission_days_used=flown.days_used,
        log=_as_log(flight, first_log),
        notes=join_notes(f"{note} `replan: false` makes them alike." if spreads.replan else None),
    )


def _totals(flown: Outcomes, count: Ints) -> SimulationTotals:
    def moments(values: Floats) -> tuple[float, float]:
        return float(values.mean()), float(values.std(ddof=1)) if values.size > 1 else math.nan

    averages = {}
    for name in AVERAGED:
        averages[f"flown_{name}"], averages[f"flown_{name}_sigma"] = moments(getattr(flown, name))
    counts, missions = np.array(np.unique(count, return_counts=True), float)
    mean, sigma = moments(count.astype(float))
    return SimulationTotals(mean, sigma, **averages, flown_count=counts, flown_missions=missions)


def _as_log(flight: Flight, entries: list[Entry]) -> MissionLog:
    stars = flight.mission.stars
    star = np.array([each.star for each in entries], np.intp)
    days = np.array([each.days for each in entries])
    return MissionLog(
        log_entry=np.arange(len(entries)),
        log_star=stars.name[star],
        log_kind=np.array([each.kind for each in entries], object),
        log_ra=stars.ra[star],
        log_dec=stars.dec[star],
        log_start=np.array([each.start for each in entries]) + flight.calendar.start_mjd,
        log_duration=days,
        log_integration=flight.survey.integration_in(days),
    )
