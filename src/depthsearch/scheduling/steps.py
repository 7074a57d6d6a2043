"""The stages of the three products that use the calendar. Their totals join the summary."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import Arrays, empty, flatten, with_totals
from depthsearch.jobs.code import SCIENCE
from depthsearch.jobs.stages import Stage
from depthsearch.known_planets.programme import Programme, make_programme
from depthsearch.known_planets.readers.search import has_planets, read_search
from depthsearch.known_planets.steps import has_known_planets
from depthsearch.method.convolution.distribution import sigma_of_rates
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.prepare_distribution import spreads_of
from depthsearch.method.prepare_selection import mission_of
from depthsearch.method.results import Detections, Result, Selection
from depthsearch.method.stages import DETECTIONS, SELECTION, chain_of
from depthsearch.missions.planets import Mission
from depthsearch.scenarios.scenario import is_scheduled
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.schedule import Schedule, make_schedule
from depthsearch.scheduling.simulation import Missions, simulate

CODE = (*SCIENCE, "products/flight.py")


def _prepare_programme(inputs: Inputs) -> Callable[[], Programme]:
    survey = inputs.scenario.survey
    if not (survey.known_planet_days and has_planets(inputs)):
        return partial(empty, Programme)
    given = (read_search(inputs), inputs.survey, survey.known_planet_days, survey.date_step_days)
    return partial(make_programme, *given)


def _prepare_schedule(inputs: Inputs) -> Callable[[Selection], Schedule]:
    if not is_scheduled(inputs.scenario):
        return lambda _: empty(Schedule)
    calendar = inputs.calendar
    mission = real_mission(inputs)
    programme = _prepare_programme(inputs)

    def work(selection: Selection) -> Schedule:
        reserved = programme().time_in(calendar)
        return make_schedule(Flight.of(mission, selection, calendar, reserved))

    return work


def _prepare_missions(inputs: Inputs) -> Callable[[Selection, Detections, Schedule], Missions]:
    survey = inputs.scenario.survey
    if not (survey.simulated_missions and inputs.study.is_timed):
        return lambda *_: empty(Missions)
    if not inputs.occurrence.by_type:
        raise InputError(
            "occurrence: simulated_missions draws planets, so it needs occurrence rates. Name a "
            "model such as sag13, or a file."
        )
    calendar = inputs.calendar
    mission = real_mission(inputs)
    spreads = spreads_of(inputs) or Spreads()

    def work(selection: Selection, found: Detections, schedule: Schedule) -> Missions:
        flight = Flight.of(mission, selection, calendar, schedule.reserved_in(calendar))
        drawn = replace(spreads, occurrence_sigma=sigma_of_rates(spreads, found))
        return simulate(flight, schedule, drawn, survey.simulated_missions, survey.policy)

    return work


def real_mission(inputs: Inputs) -> Mission:
    """With the planets as the rates give them, even where `method: published` weights them."""
    mission = mission_of(inputs)
    return replace(mission, goal=replace(mission.goal, occurrence=inputs.occurrence))


_OF_A_PROGRAMME = ("known_planets", "count rates")
PROGRAMME = Stage("programme", _prepare_programme, Programme, also_uses=_OF_A_PROGRAMME)
SCHEDULE = Stage(
    "schedule", _prepare_schedule, Schedule, [SELECTION], ["depth", "occurrence", *PROGRAMME.uses]
)
MISSIONS = Stage(
    "missions", _prepare_missions, Missions, [SELECTION, DETECTIONS, SCHEDULE], ["distribution"]
)


def has_programme(sweep: Sweep) -> bool:
    return has_known_planets(sweep) and any(sweep.values("known_planet_days"))


def has_schedule(sweep: Sweep) -> bool:
    is_asked = any(sweep.values("schedule")) or any(sweep.values("simulated_missions"))
    return is_asked and any(study.is_timed for study in sweep.studies)


def has_missions(sweep: Sweep) -> bool:
    return any(sweep.values("simulated_missions")) and has_schedule(sweep)


def flight_stages(sweep: Sweep) -> list[Stage]:
    """Those that a sweep asks for."""
    asked = {PROGRAMME: has_programme, SCHEDULE: has_schedule, MISSIONS: has_missions}
    return [stage for stage, is_asked in asked.items() if is_asked(sweep)]


def summary_stages(sweep: Sweep) -> list[Stage]:
    """All that a summary needs, in an order in which they can run."""
    return [*chain_of(sweep), *flight_stages(sweep)]


def summary_keys(sweep: Sweep) -> set[str]:
    return {key for stage in summary_stages(sweep) for key in stage.keys(sweep.facts)}


def summary_of(*results: Result) -> Arrays:
    """The arrays of some results, but of those on the calendar only the totals and the notes."""
    flown = (Programme, Schedule, Missions)
    whole = flatten(*(each for each in results if not isinstance(each, flown)))
    added = (each for each in results if isinstance(each, flown))
    return with_totals(whole, *(flatten(each.totals) | {"notes": each.notes} for each in added))
