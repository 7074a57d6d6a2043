"""How each kind of study finds the effect of its spreads. It reads all that it needs first."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError
from depthsearch.method.convolution.distribution import FindShifts, with_spreads
from depthsearch.method.convolution.single_visit_spreads import Timing, one_look_shifts
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.prepare_selection import goal_of, mission_of, unused_dust
from depthsearch.method.readers.spreads import read_spreads
from depthsearch.method.results import Detections, Selection
from depthsearch.missions.spreads import mission_shifts
from depthsearch.notes import join_notes
from depthsearch.scenarios.scenario import spreads_in_use


def prepare_distribution(inputs: Inputs) -> Callable[[Selection, Detections], Detections]:
    if not (spreads := spreads_of(inputs)):
        return lambda _, found: found
    goal = goal_of(inputs)
    if spreads.occurrence_sigma is None and not goal.occurrence.has_errors:
        published = " under `method: published`" if inputs.study is PUBLISHED else ""
        raise InputError(
            f"occurrence_sigma: `errors` needs an error on every rate, which "
            f"{goal.occurrence.name} lacks{published}. Give a number instead."
        )
    find_shifts = shift_finder(inputs, spreads)

    def work(selection: Selection, found: Detections) -> Detections:
        if spreads.dust and inputs.scenario.stars.stellar_dust == "uniform":
            warning = unused_dust(selection, spreads.dust.known, inputs.scenario["exozodis"])
            found = replace(found, notes=join_notes(found.notes, warning))
        return with_spreads(selection, found, spreads, find_shifts)

    return work


def shift_finder(inputs: Inputs, spreads: Spreads) -> FindShifts:
    if inputs.study.has_visits:
        return partial(mission_shifts, mission_of(inputs))
    timing = Timing(inputs.stars, inputs.imager, inputs.survey) if spreads.dust else None
    finished = None if inputs.study.is_timed else inputs.finished_survey
    return partial(one_look_shifts, goal_of(inputs), timing, finished, inputs.survey.seed)


def spreads_of(inputs: Inputs) -> Spreads | None:
    """None if the count has only Poisson's spread, or if nothing is counted."""
    if not (spreads_in_use(inputs.scenario) and inputs.occurrence.by_type):
        return None
    spreads, notes = read_spreads(inputs.scenario, inputs.stars)
    inputs.notes += notes
    return spreads if spreads.are_any else None
