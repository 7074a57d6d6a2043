"""How albedo and dust together change what one look at each star finds, planned or finished."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from depthsearch.method.depth.mappers import Mapper
from depthsearch.method.instruments.instrument import Imager
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import WHOLE_GRID
from depthsearch.method.populations.spreads import (
    Dust,
    DustCases,
    Shift,
    Shifts,
    Spreads,
    dust_cases,
)
from depthsearch.method.results import Selection
from depthsearch.method.selection.allocation import profits_at_one_price
from depthsearch.method.selection.merit import YieldGoal, yield_value
from depthsearch.method.selection.optimised import best_of, budget_of
from depthsearch.method.selection.selection import candidates_of
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats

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
    mapper_for: Callable[[Selection, Planets], Mapper],
    selection: Selection,
    spreads: Spreads,
) -> Shifts:
    albedos = spreads.albedo_range
    if spreads.dust and timing:
        timing = replace(timing, stars=candidates_of(selection, timing.stars))
        if spreads.replan:
            return _replanned(goal, timing, spreads.dust, albedos)
        targets = timing.stars.take(selection.selected)
        days = selection.integration_days[selection.selected]
        nominal = _gains(timing.imager, targets, days, goal).sum()
        cases = spreads.dust.cases(targets)
        gains = partial(_gains, timing.imager, cases.stars, days[cases.owner])
        return Shifts(Shift.of(nominal, *cases.moments(_over_albedos(gains, goal, albedos))))
    if not albedos:
        return Shifts()
    found = partial(_detections, partial(mapper_for, selection))
    return Shifts(Shift.of(found(goal).sum(), _over_albedos(found, goal, albedos).sum()))


def _detections(mapper_for: Callable[[Planets], Mapper], goal: YieldGoal) -> Floats:
    return mapper_for(goal.planets).detections(goal.occurrence, [goal.region or WHOLE_GRID], {})


def _gains(imager: Imager, stars: Stars, days: Floats, goal: YieldGoal) -> Floats:
    """What each star gives in its time."""
    gain = np.zeros(len(stars))
    for band, some in imager.by_band(stars):
        gain[some] = yield_value(stars, band, goal, is_rough=True)(some, days[some])
    return gain


def _over_albedos(
    gains: Callable[[YieldGoal], Floats], goal: YieldGoal, ends: tuple[float, float] | None
) -> Floats:
    """The mean over a range, if there is one. Depth depends on R√p, so the quadrature is in √p."""
    if not ends:
        return gains(goal)
    nodes, weights = np.polynomial.legendre.leggauss(_ALBEDO_NODES if ends[1] > ends[0] else 1)
    roots = np.interp(nodes, (-1, 1), np.sqrt(ends))
    planets = (replace(goal.planets, albedo=root**2) for root in roots.tolist())
    each = [gains(replace(goal, planets=own)) for own in planets]
    return np.asarray(np.average(each, axis=0, weights=weights * roots))


def _replanned(
    goal: YieldGoal, timing: Timing, dust: Dust, albedos: tuple[float, float] | None
) -> Shifts:
    """The price of the budget plus the profits, as for a mission."""
    if not len(timing.stars):
        return Shifts(Shift.of(0.0, 0.0))
    budget = budget_of(timing.survey)

    def plan_for(cases: DustCases) -> tuple[float, float, Floats, Floats]:
        """The yield's mean and variance, and each case's time and wavelength."""
        bands = timing.imager.bands
        by_band = [yield_value(cases.stars, band, goal, is_rough=True) for band in bands]
        profit, price, days = profits_at_one_price(best_of(by_band), cases.chance, *budget)
        mean, variance = cases.moments(profit)
        timed = np.flatnonzero(days)
        best = np.zeros(days.size, np.intp)
        if len(bands) > 1 and timed.size:
            best[timed] = np.argmax([value(timed, days[timed]) for value in by_band], axis=0)
        return mean + price * budget[0], variance, days, timing.imager.wavelengths[best]

    nominal, *_ = plan_for(dust_cases(timing.stars, None))
    cases = dust.cases(timing.stars)
    mean, variance, days, wavelengths = plan_for(cases)
    shift = Shift.of(nominal, mean, variance)
    if not albedos:
        return Shifts(shift)
    is_timed = days > 0
    stars = replace(cases.stars, wavelength_nm=wavelengths).take(is_timed)
    gains = partial(_gains, timing.imager, stars, days[is_timed])
    chance = cases.chance[is_timed]
    in_range = _over_albedos(gains, goal, albedos)
    return Shifts(shift, Shift.of(float(chance @ gains(goal)), float(chance @ in_range)))
