"""Choose the stars and their times together."""

from dataclasses import replace

import numpy as np

from depthsearch.method.instruments.instrument import Imager
from depthsearch.method.results import Selection
from depthsearch.method.selection.allocation import TARGET_GAP, ValueFunction, allocate
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal, metric_value, yield_value
from depthsearch.method.selection.selection import selection_of_times
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import join_notes
from depthsearch.numerics.units import Floats, Ints


def optimise_times(
    stars: Stars,
    imager: Imager,
    survey: Survey,
    planet: TypicalPlanet,
    goal: YieldGoal | None,
) -> Selection:
    """Choose stars and times together, for the goal's detections or else for the sum of c_g·c_k."""
    by_band = [
        yield_value(stars, band, goal, is_rough=True) if goal else metric_value(stars, band, planet)
        for band in imager.bands
    ]
    best = allocate(best_of(by_band), len(stars), *budget_of(survey))
    if len(by_band) > 1 and len(stars):
        days = np.where(best.days > 0, best.days, survey.max_days_per_target)
        chosen = np.argmax([value(np.arange(len(stars)), days) for value in by_band], axis=0)
        stars = replace(stars, wavelength_nm=imager.wavelengths[chosen])
    result = selection_of_times(stars, imager, survey, planet, best.days, goal)
    if best.gap > TARGET_GAP and best.days.any():
        note = f"The allocation is proved only to within {best.gap:.1%} of the best."
        result = replace(result, notes=join_notes(result.notes, note))
    return replace(result, totals=replace(result.totals, optimality_gap=best.gap))


def budget_of(survey: Survey) -> tuple[float, float, float]:
    """The budget, the longest time and the overhead, where a visit costs its time + overhead."""
    factor = survey.overhead_factor
    return survey.total_days / factor, survey.max_days_per_target, survey.overhead_days / factor


def best_of(by_band: list[ValueFunction]) -> ValueFunction:
    """A star's value in the band that is best for its time."""

    def value(star: Ints, days: Floats) -> Floats:
        return np.max([each(star, days) for each in by_band], axis=0)

    return value
