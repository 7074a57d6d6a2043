"""How albedo and dust change what one look at each star finds, be it planned or finished."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from depthsearch.kernels.allocation import profits_at_one_price
from depthsearch.model.imager import Imager
from depthsearch.model.limits import FinishedSurvey
from depthsearch.model.planets import Planets
from depthsearch.model.regions import WHOLE_GRID
from depthsearch.model.spreads import Dust, Shift, Shifts, Spreads, dust_cases
from depthsearch.model.stars import Stars
from depthsearch.model.survey import Survey
from depthsearch.stages.mappers import mapper_for
from depthsearch.stages.merit import YieldGoal, yield_value
from depthsearch.stages.one_visit.optimised import best_of, budget_of
from depthsearch.stages.results import Selection
from depthsearch.stages.selection import candidates_of

_ALBEDO_NODES = 12


@dataclass(frozen=True)
class Timing:
    """What it takes to time a survey's stars again, with other dust."""

    stars: Stars
    imager: Imager
    survey: Survey


def one_look_shifts(
    goal: YieldGoal,
    timing: Timing | None,
    finished: FinishedSurvey | None,
    seed: int,
    selection: Selection,
    spreads: Spreads,
) -> Shifts:
    albedo = dust = None
    if spreads.albedo_range:
        survey = finished if selection.needs_limits else None
        found = partial(_detections, goal, selection, seed, survey)
        albedo = _over_albedos(found, goal.planets, *spreads.albedo_range)
    if spreads.dust and timing:
        timing = replace(timing, stars=candidates_of(selection, timing.stars))
        moments = partial(_at_chosen_times, goal, timing, selection)
        if spreads.replan:
            moments = partial(_replanned, goal, timing)
        dust = Shift.of(moments(None)[0], *moments(spreads.dust))
    return Shifts(albedo, dust)


def _detections(
    goal: YieldGoal,
    selection: Selection,
    seed: int,
    survey: FinishedSurvey | None,
    planets: Planets,
) -> float:
    mapper = mapper_for(selection, planets, goal.occurrence.grid, seed, survey=survey)
    return float(mapper.detections(goal.occurrence, [goal.region or WHOLE_GRID], {}).sum())


def _over_albedos(
    found: Callable[[Planets], float], planets: Planets, low: float, high: float
) -> Shift:
    """The depth depends on R√p, so the quadrature is in √p."""
    nodes, weights = np.polynomial.legendre.leggauss(_ALBEDO_NODES if high > low else 1)
    roots = np.interp(nodes, (-1, 1), np.sqrt([low, high]))
    counts = [found(replace(planets, albedo=root**2)) for root in roots.tolist()]
    return Shift.of(found(planets), float(np.average(counts, weights=weights * roots)))


def _at_chosen_times(
    goal: YieldGoal, timing: Timing, selection: Selection, dust: Dust | None
) -> tuple[float, float]:
    cases = dust_cases(timing.stars.take(selection.selected), dust)
    days = selection.integration_days[selection.selected][cases.owner]
    gain = np.zeros(cases.owner.size)
    for band, some in timing.imager.by_band(cases.stars):
        gain[some] = yield_value(cases.stars, band, goal, is_rough=True)(some, days[some])
    return cases.moments(gain)


def _replanned(goal: YieldGoal, timing: Timing, dust: Dust | None) -> tuple[float, float]:
    """The price of the budget plus the profits, as for a mission."""
    if not len(timing.stars):
        return 0.0, 0.0
    cases = dust_cases(timing.stars, dust)
    budget = budget_of(timing.survey)
    by_band = [yield_value(cases.stars, band, goal, is_rough=True) for band in timing.imager.bands]
    profit, price = profits_at_one_price(best_of(by_band), cases.chance, *budget)
    mean, variance = cases.moments(profit)
    return mean + price * budget[0], variance
