"""Fly a schedule through many drawn universes."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.results import About, Result, SimulatedSurveys
from depthsearch.numerics.units import Floats, Ints, Texts
from depthsearch.scheduling.booking import Booked
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.outcomes import Outcomes
from depthsearch.scheduling.passive import Passive
from depthsearch.scheduling.reactive import Reactive
from depthsearch.scheduling.schedule import Schedule, booked_in
from depthsearch.scheduling.single_visits import star_yields
from depthsearch.scheduling.time_budget import Entry
from depthsearch.scheduling.universes import Nature

_MISSION = ("simulated_mission",)
_COUNT = ("flown_count",)
_ENTRY = ("log_entry",)
AVERAGED = ("unique_detections", "all_detections", "visits", "unique_targets", "days_used")
"""The outcomes whose means and deviations are in the totals, besides the count's."""


@dataclass(frozen=True)
class FlownTotals:
    """The count is of spectra if there are any, and else of confirmed planets."""

    flown_mean: Annotated[float, About("count of the simulated missions: mean")]
    flown_sigma: Annotated[float, About("count of the simulated missions: standard deviation")]
    flown_unique_detections: Annotated[float, About("planets that a mission finds: mean")]
    flown_unique_detections_sigma: Annotated[float, About("planets found: standard deviation")]
    flown_all_detections: Annotated[float, About("detections, with repeats: mean")]
    flown_all_detections_sigma: Annotated[float, About("detections: standard deviation")]
    flown_visits: Annotated[float, About("visits flown: mean")]
    flown_visits_sigma: Annotated[float, About("visits flown: standard deviation")]
    flown_unique_targets: Annotated[float, About("stars visited: mean")]
    flown_unique_targets_sigma: Annotated[float, About("stars visited: standard deviation")]
    flown_days_used: Annotated[float, About("time that a mission uses: mean", (), "d")]
    flown_days_used_sigma: Annotated[float, About("time used: standard deviation", (), "d")]
    flown_count: Annotated[Floats, About("a count that some missions reach", _COUNT)]
    flown_missions: Annotated[Floats, About("missions with exactly that count", _COUNT)]


@dataclass(frozen=True)
class Log:
    """All that the first reactive mission does, in order of time."""

    log_entry: Annotated[Ints, About("row of the first mission's log", _ENTRY)]
    log_star: Annotated[Texts, About("star observed", _ENTRY)]
    log_kind: Annotated[Texts, About("kind of observation", _ENTRY)]
    log_ra: Annotated[Floats, About("right ascension", _ENTRY, "deg")]
    log_dec: Annotated[Floats, About("declination", _ENTRY, "deg")]
    log_start: Annotated[Floats, About("start (MJD)", _ENTRY, "d")]
    log_duration: Annotated[Floats, About("length, with overheads", _ENTRY, "d")]
    log_integration: Annotated[Floats, About("integration time", _ENTRY, "d")]


@dataclass(frozen=True, kw_only=True)
class Missions(Result):
    totals: FlownTotals
    simulated_mission: Annotated[Ints, About("mission, numbered from 1", _MISSION)]
    mission_unique_detections: Annotated[Ints, About("planets found", _MISSION)]
    mission_all_detections: Annotated[Ints, About("detections, with repeats", _MISSION)]
    mission_confirmed: Annotated[Ints, About("planets found min_detections times", _MISSION)]
    mission_visits: Annotated[Ints, About("visits, with follow-ups", _MISSION)]
    mission_unique_targets: Annotated[Ints, About("stars visited", _MISSION)]
    mission_spectra: Annotated[Floats, About("planets with all the spectra needed", _MISSION)]
    mission_days_used: Annotated[Floats, About("time used, with overheads", _MISSION, "d")]
    log: Log


def simulate(
    flight: Flight, schedule: Schedule, spreads: Spreads, missions: int, policy: str
) -> Missions:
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
    return Missions(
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
        notes=f"{note} `replan: false` makes them alike." if spreads.replan else "",
    )


def _totals(flown: Outcomes, count: Ints) -> FlownTotals:
    def moments(values: Floats) -> tuple[float, float]:
        return float(values.mean()), float(values.std(ddof=1)) if values.size > 1 else math.nan

    averages = {}
    for name in AVERAGED:
        averages[f"flown_{name}"], averages[f"flown_{name}_sigma"] = moments(getattr(flown, name))
    counts, missions = np.array(np.unique(count, return_counts=True), float)
    mean, sigma = moments(count.astype(float))
    return FlownTotals(mean, sigma, **averages, flown_count=counts, flown_missions=missions)


def _as_log(flight: Flight, entries: list[Entry]) -> Log:
    stars = flight.mission.stars
    star = np.array([each.star for each in entries], np.intp)
    days = np.array([each.days for each in entries])
    return Log(
        log_entry=np.arange(len(entries)),
        log_star=stars.name[star],
        log_kind=np.array([each.kind for each in entries], object),
        log_ra=stars.ra[star],
        log_dec=stars.dec[star],
        log_start=np.array([each.start for each in entries]) + flight.calendar.start_mjd,
        log_duration=days,
        log_integration=flight.survey.integration_in(days),
    )


def check_maps(flight: Flight, missions: int) -> SimulatedSurveys:
    """Missions of one look at each target, on no real date, beside the count from their maps."""
    days = flight.selection.integration_days[flight.selection.is_observed]
    each = np.arange(days.size)
    booked = Booked(each, days, each, np.zeros(days.size), np.ones(days.size))
    nature = Nature(flight, booked, Spreads())
    passive = Passive(flight, nature.tables, booked, 0.0)
    found = np.hstack([passive.fly(own).unique_detections for own in nature.universes(missions)])
    return SimulatedSurveys(
        simulated_detections=found.mean(),
        simulated_error=found.std(ddof=1) / math.sqrt(missions),
        exact_detections=float(star_yields(flight).sum()),
    )
