"""How each kind of study finds the effect of its spreads. It reads all that it needs first."""

from collections.abc import Callable
from functools import partial

from depthsearch.errors import InputError
from depthsearch.inputs.scenario import Inputs
from depthsearch.pipeline.selection import goal_of, mission_of
from depthsearch.stages.distribution import with_spreads
from depthsearch.stages.mission.spreads import mission_shifts
from depthsearch.stages.one_visit.spreads import Timing, one_look_shifts
from depthsearch.stages.results import Detections, Selection


def prepare_distribution(inputs: Inputs) -> Callable[[Selection, Detections], Detections]:
    if not (spreads := inputs.spreads):
        return lambda _, found: found
    goal = goal_of(inputs)
    if spreads.occurrence_sigma is None and not goal.occurrence.has_errors:
        published = " under `method: published`" * (inputs.scenario.survey.method == "published")
        raise InputError(
            f"occurrence_sigma: `errors` needs an error on every rate, which "
            f"{goal.occurrence.name} lacks{published}. Give a number instead."
        )
    if inputs.study.has_visits:
        find_shifts = partial(mission_shifts, mission_of(inputs))
    else:
        timing = Timing(inputs.stars, inputs.imager, inputs.survey) if spreads.dust else None
        finished = None if inputs.study.is_timed else inputs.finished_survey
        find_shifts = partial(one_look_shifts, goal, timing, finished, inputs.survey.seed)
    return partial(with_spreads, spreads=spreads, find_shifts=find_shifts)
