"""Why a survey passes over one of its stars: what keeps its planets from view, or what they pay."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.instrument import Imager, Instrument
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal, metric_value, yield_value
from depthsearch.method.selection.optimised import best_of
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars, indices_of_names
from depthsearch.missions.planets import Mission
from depthsearch.missions.planner import Planner
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.prospects import prospects_of, rules_of
from depthsearch.missions.results import yields_of
from depthsearch.numerics.units import Floats
from depthsearch.one_star.exposure import Appearance, Step, appearance

_ORBITS = 64
_PHASES_DEG = np.arange(1.0, 180)
_PLANETS = 4096
_TIMES = 80


class Obstacle(NamedTuple):
    """What keeps all of a star's sought planets from one step."""

    step: Step
    wavelength_nm: float
    cause: str
    """`inner angle`, `outer angle`, `floor` or `time`."""
    nearest: float
    """How near they come: the widest angle, the best flux ratio, or the least days."""
    needed: float


def obstacle_for(mission: Mission, steps: Iterable[Step]) -> Obstacle | None:
    """For a mission of one star. The largest planet is tried at every distance and phase."""
    planets = mission.goal.planets
    eccentricity = 0 if planets.eccentricities is None else planets.eccentricities.max()
    low, high = mission.orbit_scale[0] * np.array(mission.sma_range)
    orbits = np.geomspace(low * (1 - eccentricity), high * (1 + eccentricity), _ORBITS)
    orbit, phase = (each.ravel() for each in np.meshgrid(orbits, _PHASES_DEG))
    grid = mission.goal.occurrence.grid
    seen = appearance(mission.stars, planets, grid, mission.radius_range[1], orbit, phase)
    for step in steps:
        in_bands = [_in_band(step, band, mission.stars, seen) for band in step.bands]
        if all(in_bands):
            return max(filter(None, in_bands), key=_progress)
    return None


def _progress(obstacle: Obstacle) -> tuple[int, float]:
    """Of several bands, the one that comes nearest to succeeding has the greatest."""
    ratio = obstacle.nearest / obstacle.needed
    stage = ("inner angle", "outer angle", "floor", "time").index(obstacle.cause)
    return stage, min(ratio, 1 / ratio)


def _in_band(step: Step, band: Instrument, star: Stars, seen: Appearance) -> Obstacle | None:
    def obstacle(cause: str, nearest: float, needed: float) -> Obstacle:
        return Obstacle(step, band.wavelength_nm, cause, float(nearest), float(needed))

    angle = seen.separation_arcsec
    inner, outer = band.separation[[0, -1]]
    if angle.max() < inner:
        return obstacle("inner angle", angle.max(), inner)
    is_in_view = (angle >= inner) & (angle <= outer)
    if not is_in_view.any():
        return obstacle("outer angle", angle.min(), outer)

    flux_ratio = seen.flux_ratio[is_in_view]
    rates = band.count_rates(star, band.coronagraph.at(angle[is_in_view] / band.lod_arcsec))
    days = rates.integration_days(flux_ratio, band.snr).min()
    if np.isinf(days):
        floor = band.snr * (rates.floor / rates.star)[0]
        best = np.argmax(flux_ratio / floor)
        return obstacle("floor", flux_ratio[best], floor[best])
    return obstacle("time", days, step.longest_days) if days > step.longest_days else None


class Rivalry(NamedTuple):
    """What a star would give for a day of the budget, beside the target that gives least."""

    rate: float
    last_star: str
    last_rate: float


def _against_last(rate: float, names: Iterable[str], rates: Floats) -> Rivalry:
    last = int(np.argmin(rates))
    return Rivalry(float(rate), list(names)[last], float(rates[last]))


def rivalry_in_mission(alone: Mission, selection: Selection) -> Rivalry:
    """``alone`` has the one star. It gets the best visits that the planner finds, in any band."""
    rate = max(_best_rate(alone.in_bands(np.array([nm]))) for nm in alone.imager.wavelengths)
    yields = yields_of(selection)
    assert yields
    own = yields.take(selection.is_observed)
    gain = own.star_detections if own.star_spectra is None else own.star_spectra
    parts = (own.star_image_days, own.star_image_overhead_days, own.star_follow_up_days)
    days = sum(each for each in (*parts, own.star_spectrum_days) if each is not None)
    assert gain is not None
    return _against_last(rate, selection.star[selection.is_observed], gain / days)


def _best_rate(alone: Mission) -> float:
    """To plan at the price of its own rate can only raise that rate (Dinkelbach 1967)."""
    rules = rules_of(alone.survey)
    planner = Planner(prospects_of(alone, rules, np.array([0]), _PLANETS)[0], rules)
    rate = 0.0
    for _ in range(8):
        choice = planner.improve(rate)
        rate = max(rate, (choice.gain / choice.cost).item())
    of_known = 1 / known_beforehand(alone, size=_PLANETS).cost.min(initial=np.inf)
    return max(rate, float(of_known))


def rivalry_in_one_visit(
    name: str,
    selection: Selection,
    stars: Stars,
    imager: Imager,
    survey: Survey,
    merit: YieldGoal | TypicalPlanet,
) -> Rivalry:
    """In planets, or else in c_g·c_k. A star that has no time yet gets the one that pays best."""
    by_band = [
        yield_value(stars, band, merit, is_rough=True)
        if isinstance(merit, YieldGoal)
        else metric_value(stars, band, merit)
        for band in imager.bands
    ]
    value = best_of(by_band)
    times = selection.integration_days[selection.star == name]
    if not times.any():
        times = survey.max_days_per_target * np.geomspace(1e-6, 1, _TIMES)
    place = np.full(times.size, list(stars.name).index(name))
    rate = np.max(value(place, times) / survey.cost(times))

    targets = selection.star[selection.selected]
    days = selection.integration_days[selection.selected]
    rates = value(indices_of_names(targets, stars.name), days) / survey.cost(days)
    return _against_last(rate, targets, rates)


def rivalry_for_fixed_goal(name: str, selection: Selection, survey: Survey) -> Rivalry:
    """In c_k, by which the paper chooses."""
    rates = selection.c_k / survey.cost(selection.integration_days)
    chosen = selection.selected
    return _against_last(rates[selection.star == name][0], selection.star[chosen], rates[chosen])


def with_one_star(mission: Mission, name: str) -> Mission:
    return replace(mission, stars=mission.stars.take(mission.stars.name == name))
