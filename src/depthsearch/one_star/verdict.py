"""Find why a survey passes over a star: its planets are out of reach, or yield too little."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.instrument import Imager, Instrument
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal, metric_value, yield_value
from depthsearch.method.selection.selection import best_of
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars, indices_of_names
from depthsearch.missions.planets import Mission
from depthsearch.missions.planner import Planner
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.prospects import prospects_of, rules_of
from depthsearch.missions.results import yields_of
from depthsearch.numerics.units import Floats
from depthsearch.one_star.exposure import Appearance, ExposureStep, appearance

_ORBIT_COUNT = 64
"""The number of distances from the star at which the largest planet is tried."""
_PHASES_DEG = np.arange(1.0, 180)
"""The phase angles at which the largest planet is tried."""
_SAMPLE_SIZE = 4096
"""The number of planets from which a mission's yield at the star is estimated."""
_TIME_COUNT = 80
"""The number of integration times that are tried for a single visit."""
_RATE_ITERATIONS = 8
"""The number of times that the star's visits are planned again, each at the last plan's rate."""


class Obstacle(NamedTuple):
    """The reason why an image or a spectrum is impossible for all the planets sought at a star."""

    step: ExposureStep
    """The image or spectrum that cannot be taken."""
    wavelength_nm: float
    """The wavelength of the band that comes closest to succeeding."""
    cause: str
    """What stands in the way: "inner angle", "outer angle", "floor" or "time"."""
    nearest: float
    """The best that any planet achieves: a separation in arcseconds, a flux ratio, or days."""
    needed: float
    """The working angle, speckle floor or time limit that ``nearest`` misses, in the same unit."""


def obstacle_for(mission: Mission, steps: Iterable[ExposureStep]) -> Obstacle | None:
    """Return the obstacle to the first of ``steps`` that fails in every band, or None.

    ``mission`` must have one star. The largest planet sought is tried at every distance and phase.
    """
    planets = mission.goal.planets
    eccentricity = 0 if planets.eccentricities is None else planets.eccentricities.max()
    low, high = mission.orbit_scale[0] * np.array(mission.sma_range)
    orbits = np.geomspace(low * (1 - eccentricity), high * (1 + eccentricity), _ORBIT_COUNT)
    orbit, phase = (values.ravel() for values in np.meshgrid(orbits, _PHASES_DEG))
    grid = mission.goal.occurrence.grid
    trial_planets = appearance(mission.stars, planets, grid, mission.radius_range[1], orbit, phase)
    for step in steps:
        by_band = [
            _obstacle_in_band(step, band, mission.stars, trial_planets) for band in step.bands
        ]
        if all(by_band):
            return max(filter(None, by_band), key=_closeness_to_success)
    return None


def _closeness_to_success(obstacle: Obstacle) -> tuple[int, float]:
    """Return a sort key that is greatest for the band that comes closest to succeeding."""
    ratio = obstacle.nearest / obstacle.needed
    stage = ("inner angle", "outer angle", "floor", "time").index(obstacle.cause)
    return stage, min(ratio, 1 / ratio)


def _obstacle_in_band(
    step: ExposureStep, band: Instrument, star: Stars, trial_planets: Appearance
) -> Obstacle | None:
    """Return what stops all the ``trial_planets`` in one band, or None if any can be observed."""

    def obstacle(cause: str, nearest: float, needed: float) -> Obstacle:
        return Obstacle(step, band.wavelength_nm, cause, float(nearest), float(needed))

    angle = trial_planets.separation_arcsec
    inner, outer = band.separation[[0, -1]]
    if angle.max() < inner:
        return obstacle("inner angle", angle.max(), inner)
    is_in_view = (angle >= inner) & (angle <= outer)
    if not is_in_view.any():
        return obstacle("outer angle", angle.min(), outer)

    flux_ratio = trial_planets.flux_ratio[is_in_view]
    rates = band.count_rates(star, band.coronagraph.at(angle[is_in_view] / band.lod_arcsec))
    days = rates.integration_days(flux_ratio, band.snr).min()
    if np.isinf(days):
        floor = band.snr * (rates.floor / rates.star)[0]
        best = np.argmax(flux_ratio / floor)
        return obstacle("floor", flux_ratio[best], floor[best])
    return obstacle("time", days, step.max_days) if days > step.max_days else None


class RateComparison(NamedTuple):
    """What a star would yield for a day of the budget, beside the target that yields least."""

    rate: float
    """The star's yield (or selection metric) per day, with overheads."""
    worst_target: str
    """The name of the target with the lowest such rate."""
    worst_rate: float
    """That target's rate."""


def _against_worst_target(rate: float, names: Iterable[str], rates: Floats) -> RateComparison:
    """Compare a star's ``rate`` with the lowest of the targets' ``rates``."""
    worst = int(np.argmin(rates))
    return RateComparison(float(rate), list(names)[worst], float(rates[worst]))


def compare_in_mission(one_star: Mission, selection: Selection) -> RateComparison:
    """Compare a star's yield per day with the worst target's, in a mission.

    A mission is a survey with revisits or spectra. ``one_star`` is the mission with only that star,
    which gets its best visits in its best band.
    """
    rate = max(
        _best_rate(one_star.in_bands(np.array([wavelength])))
        for wavelength in one_star.imager.wavelengths
    )
    yields = yields_of(selection)
    assert yields
    observed = yields.take(selection.is_observed)
    gain = observed.star_detections if observed.star_spectra is None else observed.star_spectra
    costs = (
        observed.star_image_days,
        observed.star_image_overhead_days,
        observed.star_follow_up_days,
    )
    days = sum(cost for cost in (*costs, observed.star_spectrum_days) if cost is not None)
    assert gain is not None
    return _against_worst_target(rate, selection.star[selection.is_observed], gain / days)


def _best_rate(one_star: Mission) -> float:
    """Return the greatest yield per day that any plan gets from a mission's one star.

    Planning again with time priced at the last plan's rate can only raise it (Dinkelbach 1967).
    """
    rules = rules_of(one_star.survey)
    planner = Planner(prospects_of(one_star, rules, np.array([0]), _SAMPLE_SIZE)[0], rules)
    rate = 0.0
    for _ in range(_RATE_ITERATIONS):
        choice = planner.improve(rate)
        rate = max(rate, (choice.gain / choice.cost).item())
    # The cheapest planet that is known from precursor radial velocities may do better still.
    precursor_rate = 1 / known_beforehand(one_star, size=_SAMPLE_SIZE).cost.min(initial=np.inf)
    return max(rate, float(precursor_rate))


def compare_in_one_visit(
    name: str,
    selection: Selection,
    stars: Stars,
    imager: Imager,
    survey: Survey,
    merit: YieldGoal | TypicalPlanet,
) -> RateComparison:
    """Compare the named star with the worst target, in a survey of one visit to each star.

    The rates are in planets per day if ``merit`` is a `YieldGoal`. Otherwise they are in c_g·c_k
    per day, the product of the geometric and photometric selection metrics. A star to which the
    selection gave no time gets the integration with the best rate.
    """
    by_band = [
        yield_value(stars, band, merit, is_rough=True)
        if isinstance(merit, YieldGoal)
        else metric_value(stars, band, merit)
        for band in imager.bands
    ]
    value = best_of(by_band)
    times = selection.integration_days[selection.star == name]
    if not times.any():
        times = survey.max_days_per_target * np.geomspace(1e-6, 1, _TIME_COUNT)
    star_index = np.full(times.size, list(stars.name).index(name))
    rate = np.max(value(star_index, times) / survey.cost(times))

    targets = selection.star[selection.selected]
    days = selection.integration_days[selection.selected]
    rates = value(indices_of_names(targets, stars.name), days) / survey.cost(days)
    return _against_worst_target(rate, targets, rates)


def compare_for_fixed_goal(name: str, selection: Selection, survey: Survey) -> RateComparison:
    """Compare the named star with the worst target in c_k per day, by which the paper chooses.

    c_k is the photometric selection metric. The days include overheads.
    """
    rates = selection.c_k / survey.cost(selection.integration_days)
    chosen = selection.selected
    return _against_worst_target(
        rates[selection.star == name][0], selection.star[chosen], rates[chosen]
    )


def with_one_star(mission: Mission, name: str) -> Mission:
    """Return the mission with only the star that has this name in the catalogue."""
    return replace(mission, stars=mission.stars.take(mission.stars.name == name))
