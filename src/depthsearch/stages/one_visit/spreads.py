"""How albedo and dust change what one look at each star finds, be it planned or finished."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from depthsearch.kernels.allocation import profits_at_one_price
from depthsearch.model.imager import Imager
from depthsearch.model.spreads import Dust, Shift, Shifts, Spreads, dust_cases
from depthsearch.model.stars import Stars
from depthsearch.model.survey import Survey
from depthsearch.stages.merit import YieldGoal, yield_value
from depthsearch.stages.one_visit.optimised import best_of, budget_of
from depthsearch.stages.results import Selection
from depthsearch.stages.selection import candidates_of
from depthsearch.stages.targets import detections_by_star

_ALBEDO_NODES = 12


@dataclass(frozen=True)
class Timing:
    """What it takes to time a survey's stars again, with other dust."""

    stars: Stars
    imager: Imager
    survey: Survey


def one_look_shifts(
    goal: YieldGoal, timing: Timing | None, selection: Selection, spreads: Spreads
) -> Shifts:
    albedo = dust = None
    if spreads.albedo_range:
        albedo = _over_albedos(goal, selection, *spreads.albedo_range)
    if spreads.dust and timing:
        timing = replace(timing, stars=candidates_of(selection, timing.stars))
        moments = partial(_at_chosen_times, goal, timing, selection)
        if spreads.replan:
            moments = partial(_replanned, goal, timing)
        dust = Shift.of(moments(None)[0], *moments(spreads.dust))
    return Shifts(albedo, dust)


def _over_albedos(goal: YieldGoal, selection: Selection, low: float, high: float) -> Shift:
    """The depth depends on R√p, so the quadrature is in √p."""

    def count(albedo: float | None) -> float:
        planets = goal.planets if albedo is None else replace(goal.planets, albedo=albedo)
        return float(detections_by_star(selection, planets, goal.occurrence, goal.region).sum())

    nodes, weights = np.polynomial.legendre.leggauss(_ALBEDO_NODES if high > low else 1)
    roots = np.interp(nodes, (-1, 1), np.sqrt([low, high]))
    mean = np.average(list(map(count, (roots**2).tolist())), weights=weights * roots)
    return Shift.of(count(None), float(mean))


def _at_chosen_times(
    goal: YieldGoal, timing: Timing, selection: Selection, dust: Dust | None
) -> tuple[float, float]:
    cases = dust_cases(timing.stars.take(selection.selected), dust)
    days, gain = (
        selection.integration_days[selection.selected][cases.owner],
        np.zeros(cases.owner.size),
    )
    for band, some in timing.imager.by_band(cases.stars):
        gain[some] = yield_value(cases.stars, band, goal, is_rough=True)(some, days[some])
    return cases.moments(gain)


def _replanned(goal: YieldGoal, timing: Timing, dust: Dust | None) -> tuple[float, float]:
    """The price of the budget plus the profits, as for a mission."""
    if not len(timing.stars):
        return 0.0, 0.0
    cases, budget = dust_cases(timing.stars, dust), budget_of(timing.survey)
    by_band = [yield_value(cases.stars, band, goal, is_rough=True) for band in timing.imager.bands]
    profit, price = profits_at_one_price(best_of(by_band), cases.chance, *budget)
    mean, variance = cases.moments(profit)
    return mean + price * budget[0], variance
