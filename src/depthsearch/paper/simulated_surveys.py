"""Check the convolution against simulated surveys, which visit each target once."""

import math
from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.readers.calendar import read_calendar
from depthsearch.method.results import Selection
from depthsearch.paper.results import SimulatedSurveys
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scheduling.booking import BookedVisits
from depthsearch.scheduling.dated_mission import DatedMission
from depthsearch.scheduling.passive import PassivePolicy
from depthsearch.scheduling.single_visits import star_yields
from depthsearch.scheduling.steps import real_mission
from depthsearch.scheduling.universes import UniverseSampler

_SURVEYS = 1000
"""The number of surveys simulated for each scenario. Their mean is then good to 1 or 2%."""


def prepare_simulation(inputs: Inputs) -> Callable[[Selection], SimulatedSurveys]:
    """Read a scenario's inputs, and return the function that simulates surveys of its targets.

    Whatever the scenario sets, each target gets one image on no real date, and no spectra. So the
    stars need no positions on the sky.
    """
    if inputs.scenario["zodi"] == "by_date":
        inputs = Inputs(inputs.scenario.replace(zodi="by_latitude"))
    mission = replace(real_mission(inputs), spectra=None)
    mission = replace(
        mission, survey=replace(mission.survey, min_detections=1, precursor_cm_per_s=None)
    )
    calendar = read_calendar(Scenario(), "the check")  # the default one, which has no effect here

    def simulate(selection: Selection) -> SimulatedSurveys:
        """Simulate surveys of the targets in ``selection``."""
        # Keep only the fields of a plain Selection, which drops a mission's revisits.
        single_visits = Selection(
            **{field.name: getattr(selection, field.name) for field in fields(Selection)}
        )
        dated_mission = DatedMission.of(mission, single_visits, calendar, calendar.closed)
        return simulate_surveys(dated_mission, _SURVEYS)

    return simulate


def simulate_surveys(mission: DatedMission, surveys: int) -> SimulatedSurveys:
    """Return the mean detections of some simulated surveys, and the number expected from the maps.

    Each survey visits every target of ``mission`` once, with newly drawn planets.
    """
    days = mission.selection.integration_days[mission.selection.is_observed]
    targets = np.arange(days.size)
    # One visit to each target, in one piece. Dates do not matter, so all start on day 0.
    visits = BookedVisits(targets, days, targets, np.zeros(days.size), np.ones(days.size))
    nature = UniverseSampler(mission, visits, Spreads())
    observer = PassivePolicy(mission, nature.tables, visits, 0.0)
    detections = np.hstack(
        [observer.simulate(batch).unique_detections for batch in nature.universes(surveys)]
    )
    return SimulatedSurveys(
        simulated_detections=detections.mean(),
        simulated_error=detections.std(ddof=1) / math.sqrt(surveys),
        exact_detections=float(star_yields(mission).sum()),
    )
