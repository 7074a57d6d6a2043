"""Choose the stars and their times together."""

from dataclasses import replace

from depthsearch.kernels.allocation import TARGET_GAP, allocate
from depthsearch.model.instrument import Instrument
from depthsearch.model.stars import Stars
from depthsearch.model.survey import Survey
from depthsearch.stages.merit import TypicalPlanet, YieldGoal, metric_value, yield_value
from depthsearch.stages.results import Selection, join_notes
from depthsearch.stages.selection import selection_of_times


def optimise_times(
    stars: Stars,
    instrument: Instrument,
    survey: Survey,
    planet: TypicalPlanet,
    goal: YieldGoal | None,
) -> Selection:
    """Choose stars and times together, for the goal's detections or else for the sum of c_g·c_k."""
    value = (
        yield_value(stars, instrument, goal, is_rough=True)
        if goal
        else metric_value(stars, instrument, planet)
    )
    factor = survey.overhead_factor  # dividing by it leaves a cost of time + a fixed overhead
    budget = (survey.total_days / factor, survey.max_days_per_target, survey.overhead_days / factor)
    best = allocate(value, len(stars), *budget)
    result = selection_of_times(stars, instrument, survey, planet, best.days, goal)
    if best.gap > TARGET_GAP and best.days.any():
        note = f"The allocation is proved only to within {best.gap:.1%} of the best."
        result = replace(result, notes=join_notes(result.notes, note))
    return replace(result, totals=replace(result.totals, optimality_gap=best.gap))
