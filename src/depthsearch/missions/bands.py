"""Choose each star's band: the one that earns most at the price of a day, or in a given plan."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.selection.survey import Plan
from depthsearch.missions.bound import price_ceiling
from depthsearch.missions.planets import PLANNING, Mission, Sample, Tables, random_for
from depthsearch.missions.planner import LEVELS, Rules
from depthsearch.missions.prospects import even_dates
from depthsearch.missions.rewards import rewards_of
from depthsearch.numerics.units import Floats, Ints, Singles

_PLANETS, _PLANETS_FOR_A_PLAN = 256, 2048
_ANGLE_CELLS = 128  # bands differ by far more than so few cells err
_BRIGHTEST = 32  # stars, which are enough to show the band that suits most
_STARS_AT_ONCE = 256


class _Tables(NamedTuple):
    """Tables for imaging in every band and for what follows, and one star's row in them."""

    imaging: list[TimeTables]
    afterwards: Tables
    row: Ints


def with_typical_band(mission: Mission, rules: Rules) -> Mission:
    """Every star in the one band that is best for the brightest."""
    brightest = mission.stars.take(np.argsort(mission.stars.v_mag)[:_BRIGHTEST])
    trial = replace(mission, stars=brightest)
    wavelengths = mission.imager.wavelengths
    ceilings = [
        price_ceiling(trial.in_bands(np.full(len(brightest), each)), rules) for each in wavelengths
    ]
    best = np.argmax(np.sqrt(ceilings).sum(axis=1))  # the root keeps one star from deciding
    return mission.in_bands(np.full(len(mission.stars), wavelengths[best]))


def choose_bands(mission: Mission, rules: Rules, price: float) -> Mission:
    """Try each band with visits that are evenly spaced and equally long.

    A star that pays in no band takes the one in which it comes nearest to paying.
    """
    stars = np.flatnonzero(price_ceiling(mission, rules, in_any_band=True) > price)
    sample = mission.draw(_PLANETS, random_for(PLANNING, mission.survey.seed))
    dates, _ = even_dates(mission, stars, rules.max_visits)
    counts = sorted({rules.min_visits, (rules.min_visits + rules.max_visits) // 2, len(dates.T)})
    wavelengths = mission.stars.wavelength_nm.copy()
    bands = len(mission.imager.bands)
    offsets = (LEVELS + 1) * np.arange(bands)[:, None]
    for own_dates, (star, tables) in zip(dates, _tables(mission, stars), strict=True):
        needed, gain, extra = _trial(mission, star, sample, own_dates, tables, rules.longest)
        gains, costs = [], []
        for visits in counts:
            some = np.arange(visits) * rules.max_visits // visits
            cell = (rules.level_of(needed[:, some].min(axis=1)) + offsets).ravel()
            found, spectra = (
                np.bincount(cell, np.tile(each, bands), offsets.size * (LEVELS + 1))
                .reshape(bands, -1)[:, :LEVELS]
                .cumsum(axis=1)
                for each in (gain, extra)
            )
            gains.append(found)
            costs.append(spectra + visits * rules.costs[:LEVELS])
        merit = (np.array(gains) - price * np.array(costs)).max(axis=(0, 2))
        if merit.max() <= 0:
            merit = np.divide(gains, costs).max(axis=(0, 2))
        if merit.max() > 0:
            wavelengths[star] = mission.imager.wavelengths[merit.argmax()]
    return mission.in_bands(wavelengths)


def with_bands_for_plan(mission: Mission, plan: Plan) -> Mission:
    """Give each target that has no wavelength the band in which its visits find most."""
    if len(mission.imager.bands) == 1:
        return mission
    wavelengths = mission.stars.wavelength_nm.copy()
    is_open = np.isnan(wavelengths) & np.isfinite(mission.orbit_scale)
    sample = mission.draw(_PLANETS_FOR_A_PLAN, random_for(PLANNING, mission.survey.seed))
    for star, tables in _tables(mission, plan.targets[is_open[plan.targets]]):
        visits = plan.by_star[star]
        times = plan.integration_days[visits, None]
        needed, gain, _ = _trial(mission, star, sample, plan.day[visits], tables, times.max())
        found = (needed <= times).any(axis=1) @ gain
        wavelengths[star] = mission.imager.wavelengths[found.argmax()]
    return mission.in_bands(wavelengths)


def _tables(mission: Mission, stars: Ints) -> Iterator[tuple[int, _Tables]]:
    for start in range(0, stars.size, _STARS_AT_ONCE):
        places = stars[start : start + _STARS_AT_ONCE]
        some = mission.stars.take(places)
        imaging = [band.time_tables(some, _ANGLE_CELLS) for band in mission.imager.bands]
        afterwards = mission.time_tables(places, _ANGLE_CELLS)
        for at, star in enumerate(places.tolist()):
            yield star, _Tables(imaging, afterwards, np.array([at]))


def _trial(
    mission: Mission, star: int, sample: Sample, dates: Floats, tables: _Tables, longest: float
) -> tuple[Singles, Floats, Floats]:
    """The days that each (band, date, planet) takes, and what those planets gain and cost."""
    planets = mission.around(np.array([star]), sample)
    view = mission.view(star, sample, dates)
    placed = planets.placed(tables.row)
    needed = np.concatenate([band.days(view, placed) for band in tables.imaging])
    is_in_reach = needed.min(axis=(0, 1)) <= longest
    found = planets.found(tables.row, is_in_reach[None])
    rewards = rewards_of(mission, found, tables.afterwards)
    return needed[..., is_in_reach], rewards.counted, rewards.extra_days
