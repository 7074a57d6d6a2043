"""The stages of the three products that use the calendar. Their totals join the summary."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import empty
from depthsearch.jobs.code import SCIENCE
from depthsearch.jobs.figures import FigureStep, for_each_result
from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.running import load_whole
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import StageStep, listing_steps
from depthsearch.known_planets.steps import PROGRAMME, prepare_programme
from depthsearch.method.convolution.distribution import sigma_of_rates
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.results import Detections, Selection
from depthsearch.method.stages import DETECTIONS, SELECTION, spreads_of
from depthsearch.missions.planets import Mission
from depthsearch.missions.study import mission_of
from depthsearch.notes import Note, warning
from depthsearch.report.columns import columns_of
from depthsearch.report.page.sections import Page
from depthsearch.scenarios.scenario import is_scheduled
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.results import (
    BY_LOG_ENTRY,
    BY_MISSION,
    BY_PIECE,
    Schedule,
    SimulatedMissions,
)
from depthsearch.scheduling.schedule import make_schedule
from depthsearch.scheduling.simulation import simulate


def _prepare_schedule(inputs: Inputs) -> Callable[[Selection], Schedule]:
    if not is_scheduled(inputs.scenario):
        return lambda _: empty(Schedule)
    calendar = inputs.calendar
    mission = real_mission(inputs)
    programme = prepare_programme(inputs)

    def work(selection: Selection) -> Schedule:
        reserved = programme().time_in(calendar)
        return make_schedule(Flight.of(mission, selection, calendar, reserved))

    return work


def _prepare_missions(
    inputs: Inputs,
) -> Callable[[Selection, Detections, Schedule], SimulatedMissions]:
    survey = inputs.scenario.survey
    if not (survey.simulated_missions and inputs.study.is_timed):
        return lambda *_: empty(SimulatedMissions)
    if not inputs.occurrence.by_type:
        raise InputError(
            "occurrence: simulated_missions draws planets, so it needs occurrence rates. Name a "
            "model such as sag13, or a file."
        )
    calendar = inputs.calendar
    mission = real_mission(inputs)
    spreads = spreads_of(inputs) or Spreads()

    def work(selection: Selection, found: Detections, schedule: Schedule) -> SimulatedMissions:
        flight = Flight.of(mission, selection, calendar, schedule.reserved_in(calendar))
        drawn = replace(spreads, occurrence_sigma=sigma_of_rates(spreads, found))
        return simulate(flight, schedule, drawn, survey.simulated_missions, survey.policy)

    return work


def real_mission(inputs: Inputs) -> Mission:
    """With the planets as the rates give them, even where `method: published` weights them."""
    mission = mission_of(inputs)
    return replace(mission, goal=replace(mission.goal, occurrence=inputs.occurrence))


SCHEDULE = Stage(
    "schedule", _prepare_schedule, Schedule, [SELECTION], ["depth", "occurrence", *PROGRAMME.uses]
)
MISSIONS = Stage(
    "missions",
    _prepare_missions,
    SimulatedMissions,
    [SELECTION, DETECTIONS, SCHEDULE],
    ["distribution"],
)


def has_schedule(sweep: Sweep) -> bool:
    is_asked = any(sweep.values("schedule")) or any(sweep.values("simulated_missions"))
    return is_asked and any(study.is_timed for study in sweep.studies)


def has_missions(sweep: Sweep) -> bool:
    return any(sweep.values("simulated_missions")) and has_schedule(sweep)


_CODE = SCIENCE.using("known_planets")
"""A schedule leaves room for the programme of known planets, which it works out again."""
SCHEDULE_COLUMNS = columns_of(Schedule, BY_PIECE)
MISSION_COLUMNS = columns_of(SimulatedMissions, BY_MISSION)
_LOG_COLUMNS = columns_of(SimulatedMissions, BY_LOG_ENTRY)


def unused_dates(sweep: Sweep) -> list[Note]:
    """A warning, if the zodi is by date and nothing has one."""
    has_dates = has_schedule(sweep) or any(sweep.values("known_planets"))
    if has_dates or not sweep.is_timed or "by_date" not in sweep.values("zodi"):
        return []
    return [
        warning(
            "zodi_has_no_dates",
            "without `schedule` or `known_planets`, `zodi: by_date` is `by_latitude`.",
        )
    ]


def _page_data(path: Path | None, page: Page) -> dict[str, Any]:
    from depthsearch.scheduling.page.schedule import schedule_data

    assert path
    return schedule_data(load_whole(path), page)


_SCHEDULING = StageStep(
    "make_schedule",
    "Put the visits on the calendar, and score them there.",
    stage=SCHEDULE,
    code=_CODE,
    counted_as="schedule",
)
_DATASET, _TABLE = listing_steps(_SCHEDULING, {"schedule.csv": SCHEDULE_COLUMNS})
_TIMELINE = FigureStep(
    "schedule",
    "The visits on the calendar, over each star's seasons.",
    draw="scheduling.figures:timeline",
    source=_DATASET,
    cases=for_each_result(SCHEDULE),
    opens=load_whole,
    imports=["depthsearch.io.datasets.labelled"],
)

_SCHEDULE = Product(
    name="schedule",
    capability="scheduling",
    position=70,
    is_wanted=has_schedule,
    adds_to_summary=SCHEDULE,
    takes_names=has_schedule,
    check=unused_dates,
    steps=[_SCHEDULING, _DATASET, _TABLE, _TIMELINE],
    targets=[Target("table", [_DATASET, _TABLE])],
    section=PageSection(
        "schedule", _page_data, _DATASET, imports=["depthsearch.scheduling.page.schedule"]
    ),
)

_MOST_IN_A_SWEEP = 5_000_000


def _check(sweep: Sweep) -> list[Note]:
    rows = sweep.size * max(sweep.values("simulated_missions"))
    if has_missions(sweep) and rows > _MOST_IN_A_SWEEP:
        raise InputError(
            f"simulated_missions: scenarios × missions is {rows:,}, and the limit is "
            f"{_MOST_IN_A_SWEEP:,}. A thousand missions give a chance to within 1.6 points."
        )
    return []


_FLYING = StageStep(
    "simulate_missions",
    "Fly the schedule through many drawn universes.",
    stage=MISSIONS,
    code=_CODE,
    counted_as="missions",
)
_LISTS = listing_steps(_FLYING, {"missions.csv": MISSION_COLUMNS, "mission_log.csv": _LOG_COLUMNS})

_SIMULATIONS = Product(
    name="missions",
    capability="scheduling",
    position=80,
    is_wanted=has_missions,
    adds_to_summary=MISSIONS,
    takes_names=has_missions,
    check=_check,
    steps=[_FLYING, *_LISTS],
    targets=[Target("table", _LISTS)],
)

PRODUCTS = (_SCHEDULE, _SIMULATIONS)
