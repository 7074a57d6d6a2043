"""The stages and workflow steps of two products: the schedule, and the simulated missions."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import empty
from depthsearch.jobs.code import SCIENCE
from depthsearch.jobs.figures import FigureStep, for_each_result
from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.running import load_whole
from depthsearch.jobs.stages import Stage, run_in_turn
from depthsearch.jobs.steps import StageStep, listing_steps
from depthsearch.known_planets.steps import PROGRAMME, prepare_programme
from depthsearch.method.convolution.distribution import sigma_of_rates
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.results import Detections, Selection
from depthsearch.method.selection.selection import candidates_of
from depthsearch.method.stages import DEPTH, DETECTIONS, SELECTION, spreads_of
from depthsearch.method.steps import TARGETS
from depthsearch.method.uncertain.values import joint_draws, uncertain_keys
from depthsearch.missions.planets import Mission
from depthsearch.missions.study import mission_of
from depthsearch.notes import Note, warning
from depthsearch.numerics.intervals import Intervals
from depthsearch.report.columns import columns_of
from depthsearch.report.page import Page
from depthsearch.scenarios.dependencies import facts_in, keys_for
from depthsearch.scenarios.scenario import is_scheduled
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.cautions import ignored_span
from depthsearch.scheduling.dated_mission import DatedMission
from depthsearch.scheduling.dated_plan import DatedPlan
from depthsearch.scheduling.results import (
    BY_LOG_ENTRY,
    BY_MISSION,
    BY_PIECE,
    Schedule,
    SimulatedMissions,
)
from depthsearch.scheduling.schedule import make_schedule, schedule_fixed_yields
from depthsearch.scheduling.simulation import Flights, fly, gather_flights

_MAX_PLANS_FLOWN = 32
"""With uncertain keys, the missions are shared among this many draws, each with its own plan."""


def _prepare_schedule(inputs: Inputs) -> Callable[[Selection], Schedule]:
    """Read a scenario's inputs, and return the function that schedules its selection of targets."""
    if not is_scheduled(inputs.scenario):
        return lambda _: empty(Schedule)
    if not inputs.study.is_timed:
        return _prepare_proposal_schedule(inputs)
    calendar = inputs.calendar
    mission = real_mission(inputs)
    programme = prepare_programme(inputs)

    def work(selection: Selection) -> Schedule:
        reserved = programme().time_in(calendar)
        return make_schedule(DatedMission.of(mission, selection, calendar, reserved))

    return work


def _prepare_proposal_schedule(inputs: Inputs) -> Callable[[Selection], Schedule]:
    """Return the function that schedules a proposal, whose limits do not depend on the date."""
    calendar = inputs.calendar
    list_targets = TARGETS.prepare(inputs)

    def work(selection: Selection) -> Schedule:
        targets: Any = list_targets(selection)
        stars = candidates_of(selection, inputs.stars).take(selection.is_observed)
        nothing_reserved = Intervals(np.zeros(0), np.zeros(0))
        dated = DatedPlan(stars, inputs.survey, selection, calendar, nothing_reserved)
        yields = np.nan_to_num(targets.target_yield)
        return schedule_fixed_yields(dated, yields, bool(inputs.occurrence.by_type))

    return work


def _prepare_missions(
    inputs: Inputs,
) -> Callable[[Selection, Detections, Schedule], SimulatedMissions]:
    """Read a scenario's inputs, and return the function that simulates missions on its schedule."""
    survey = inputs.scenario.survey
    if not (survey.simulated_missions and inputs.study.is_timed):
        return lambda *_: empty(SimulatedMissions)
    if not inputs.occurrence.by_type:
        raise InputError(
            "occurrence: simulated_missions draws planets, so it needs occurrence rates. Name a "
            "model such as sag13, or a file."
        )
    scenario = inputs.scenario
    fly_as_given = _prepare_flights(inputs)
    keys = uncertain_keys(scenario, keys_for(MISSIONS.uses, facts_in(scenario.__getitem__)))

    def fly_with(values: dict[str, float], numbers: range) -> Flights:
        """Plan and schedule the survey for some values of the uncertain keys, and simulate it."""
        changed = Inputs(scenario.replace(uncertain=None, **values))
        selection, _, *others = run_in_turn([SELECTION, DEPTH, DETECTIONS, SCHEDULE], changed, {})
        return _prepare_flights(changed)(numbers, selection, *others)

    def work(selection: Selection, detections: Detections, schedule: Schedule) -> SimulatedMissions:
        numbers = range(survey.simulated_missions)
        if not keys:
            return gather_flights([fly_as_given(numbers, selection, detections, schedule)])
        draws = joint_draws(keys, min(len(numbers), _MAX_PLANS_FLOWN), survey.seed)
        ends = np.linspace(0, len(numbers), len(draws) + 1).astype(int)
        groups = (numbers[start:stop] for start, stop in pairwise(ends))
        return gather_flights(list(map(fly_with, draws, groups)))

    return work


def _prepare_flights(inputs: Inputs) -> Callable[..., Flights]:
    """Return the function that simulates some of a scenario's missions on one schedule."""
    calendar = inputs.calendar
    mission = real_mission(inputs)
    spreads = spreads_of(inputs) or Spreads()

    def work(
        numbers: range, selection: Selection, detections: Detections, schedule: Schedule
    ) -> Flights:
        dated = DatedMission.of(mission, selection, calendar, schedule.reserved_in(calendar))
        drawn_spreads = replace(spreads, occurrence_sigma=sigma_of_rates(spreads, detections))
        return fly(dated, schedule, drawn_spreads, numbers, inputs.scenario["policy"])

    return work


def real_mission(inputs: Inputs) -> Mission:
    """Return the scenario's mission, with the occurrence rates exactly as they are given.

    `method: published` reweights the rates for the paper's maps, but not for drawn planets.
    """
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
    """Return whether any scenario of a sweep gets a schedule."""
    is_asked = any(sweep.values("schedule")) and any(study.is_planned for study in sweep.studies)
    return is_asked or has_missions(sweep)


def has_missions(sweep: Sweep) -> bool:
    """Return whether any scenario of a sweep gets simulated missions."""
    return any(sweep.values("simulated_missions")) and any(
        study.is_timed for study in sweep.studies
    )


_CODE = SCIENCE.using("known_planets")
"""The jobs also run the known planets' code, to find the days that their programme takes."""
SCHEDULE_COLUMNS = columns_of(Schedule, BY_PIECE)
MISSION_COLUMNS = columns_of(SimulatedMissions, BY_MISSION)
_LOG_COLUMNS = columns_of(SimulatedMissions, BY_LOG_ENTRY)


def unused_dates(sweep: Sweep) -> list[Note]:
    """Return a warning if `zodi: by_date` is set, but no observation in the sweep gets a date."""
    has_dates = has_schedule(sweep) or any(sweep.values("known_planets"))
    if has_dates or not sweep.is_timed or "by_date" not in sweep.values("zodi"):
        return []
    return [
        warning(
            "zodi_has_no_dates",
            "without `schedule` or `known_planets` no observation has a date, so "
            "`zodi: by_date` is `by_latitude`.",
        )
    ]


def _page_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return the data of the page's section on schedules, from the path of schedule.nc."""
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

_MAX_MISSIONS_IN_A_SWEEP = 5_000_000
"""The most rows that missions.csv may have: one for each mission of each scenario."""


def _check_missions(sweep: Sweep) -> list[Note]:
    """Refuse a sweep with too many simulated missions to store, and return any warnings."""
    rows = sweep.size * max(sweep.values("simulated_missions"))
    if has_missions(sweep) and rows > _MAX_MISSIONS_IN_A_SWEEP:
        raise InputError(
            f"simulated_missions: scenarios × missions is {rows:,}, and the limit is "
            f"{_MAX_MISSIONS_IN_A_SWEEP:,}. A thousand missions are enough to give a probability "
            "to within 1.6 percentage points."
        )
    return ignored_span(sweep)


_SIMULATING = StageStep(
    "simulate_missions",
    "Simulate missions that follow the schedule, each with its own random planets.",
    stage=MISSIONS,
    code=_CODE,
    counted_as="missions",
)
_MISSION_LISTS = listing_steps(
    _SIMULATING, {"missions.csv": MISSION_COLUMNS, "mission_log.csv": _LOG_COLUMNS}
)

_SIMULATIONS = Product(
    name="missions",
    capability="scheduling",
    position=80,
    is_wanted=has_missions,
    adds_to_summary=MISSIONS,
    takes_names=has_missions,
    check=_check_missions,
    steps=[_SIMULATING, *_MISSION_LISTS],
    targets=[Target("table", _MISSION_LISTS)],
)

PRODUCTS = (_SCHEDULE, _SIMULATIONS)
