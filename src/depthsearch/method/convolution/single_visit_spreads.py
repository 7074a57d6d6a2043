"""How uncertain albedo and dust change the yield of a survey with one visit to each star.

The survey may be planned or finished. Start with `one_look_shifts`. Missions with revisits or
spectra use `missions.spreads` instead.
"""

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
from depthsearch.method.selection.selection import best_of, budget_of, candidates_of
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats

_ALBEDO_NODES = 12
"""The number of Gauss-Legendre nodes in the mean over a range of albedo."""


@dataclass(frozen=True)
class Timing:
    """The stars, instrument and survey rules needed to recompute limits at other levels of dust."""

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
    """Return the effects of the ``spreads`` on the yield of a ``selection`` of single visits.

    ``timing`` is None if dust does not vary, or cannot matter, as for a finished survey.
    ``mapper_for`` returns the study's mapper for a selection and some planets.
    """
    albedo_range = spreads.albedo_range
    if spreads.dust and timing:
        timing = replace(timing, stars=candidates_of(selection, timing.stars))
        if spreads.replan:
            return _replanned_shifts(goal, timing, spreads.dust, albedo_range)
        # Keep the chosen times, and compute what they yield at each level of dust.
        targets = timing.stars.take(selection.selected)
        days = selection.integration_days[selection.selected]
        nominal = _star_yields(timing.imager, targets, days, goal).sum()
        cases = spreads.dust.cases(targets)
        yields_for = partial(_star_yields, timing.imager, cases.stars, days[cases.owner])
        return Shifts(
            Shift.of(nominal, *cases.moments(_mean_over_albedos(yields_for, goal, albedo_range)))
        )
    if not albedo_range:
        return Shifts()
    detections_for = partial(_mapped_detections, partial(mapper_for, selection))
    return Shifts(
        Shift.of(
            detections_for(goal).sum(), _mean_over_albedos(detections_for, goal, albedo_range).sum()
        )
    )


def _mapped_detections(mapper_for: Callable[[Planets], Mapper], goal: YieldGoal) -> Floats:
    """Return each star's expected detections in the goal's region, with axes (1, candidate)."""
    return mapper_for(goal.planets).detections(goal.occurrence, [goal.region or WHOLE_GRID], {})


def _star_yields(imager: Imager, stars: Stars, days: Floats, goal: YieldGoal) -> Floats:
    """Return each star's expected detections in its own band, for its ``days`` of integration."""
    yields = np.zeros(len(stars))
    for band, in_band in imager.by_band(stars):
        yields[in_band] = yield_value(stars, band, goal, is_rough=True)(in_band, days[in_band])
    return yields


def _mean_over_albedos(
    yields_for: Callable[[YieldGoal], Floats],
    goal: YieldGoal,
    albedo_range: tuple[float, float] | None,
) -> Floats:
    """Return ``yields_for(goal)``, averaged over a uniform range of albedo p if there is one.

    The depth of search depends on R√p, so the quadrature is in √p.
    """
    if not albedo_range:
        return yields_for(goal)
    nodes, weights = np.polynomial.legendre.leggauss(
        _ALBEDO_NODES if albedo_range[1] > albedo_range[0] else 1
    )
    roots = np.interp(nodes, (-1, 1), np.sqrt(albedo_range))
    planets = (replace(goal.planets, albedo=root**2) for root in roots.tolist())
    yields = [yields_for(replace(goal, planets=node_planets)) for node_planets in planets]
    # The weights include the Jacobian, since dp = 2√p d√p.
    return np.asarray(np.average(yields, axis=0, weights=weights * roots))


def _replanned_shifts(
    goal: YieldGoal, timing: Timing, dust: Dust, albedo_range: tuple[float, float] | None
) -> Shifts:
    """Return the effects of dust and albedo on a survey that learns each star's dust first.

    Each pair of a star and a level of dust is planned as a separate star, at one price for a day.
    The mean yield is then price × budget + the stars' expected profits, as for a mission.
    """
    if not len(timing.stars):
        return Shifts(Shift.of(0.0, 0.0))
    budget = budget_of(timing.survey)

    def plan_for(cases: DustCases) -> tuple[float, float, Floats, Floats]:
        """Return the yield's mean and variance, and each case's days and wavelength in nm."""
        bands = timing.imager.bands
        by_band = [yield_value(cases.stars, band, goal, is_rough=True) for band in bands]
        profit, price, days = profits_at_one_price(best_of(by_band), cases.chance, *budget)
        mean, variance = cases.moments(profit)
        timed = np.flatnonzero(days)
        band_index = np.zeros(days.size, np.intp)
        if len(bands) > 1 and timed.size:
            band_index[timed] = np.argmax([value(timed, days[timed]) for value in by_band], axis=0)
        return mean + price * budget[0], variance, days, timing.imager.wavelengths[band_index]

    nominal, *_ = plan_for(dust_cases(timing.stars, None))
    cases = dust.cases(timing.stars)
    mean, variance, days, wavelengths = plan_for(cases)
    shift = Shift.of(nominal, mean, variance)
    if not albedo_range:
        return Shifts(shift)
    is_timed = days > 0
    stars = replace(cases.stars, wavelength_nm=wavelengths).take(is_timed)
    yields_for = partial(_star_yields, timing.imager, stars, days[is_timed])
    probability = cases.chance[is_timed]
    in_range = _mean_over_albedos(yields_for, goal, albedo_range)
    return Shifts(
        shift, Shift.of(float(probability @ yields_for(goal)), float(probability @ in_range))
    )
