"""Choose the band in which each star is imaged, when `detection_bands` offers several.

An optimised mission starts from `with_typical_band`, finds a price for a day, and then calls
`choose_bands`. A plan given by the user calls `with_bands_for_plan`.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.selection.survey import Plan
from depthsearch.missions.planets import PLANNING, Mission, MissionTables, PlanetSample, random_for
from depthsearch.missions.planner import LEVELS, Rules
from depthsearch.missions.prospects import even_dates, price_ceiling
from depthsearch.missions.rewards import rewards_of
from depthsearch.numerics.units import Floats, Ints, Singles

_PLANETS = 256
"""The planets sampled around each star to compare its bands, before the visits are planned."""
_PLANETS_FOR_A_PLAN = 2048
"""The planets sampled around each target of a given plan, which has far fewer stars to try."""
_ANGLE_CELLS = 128
"""The cells of separation in the time tables. Their error is far less than the bands'
differences."""
_BRIGHTEST_STARS = 32
"""The number of bright stars that decide which band suits most stars."""
_STARS_AT_ONCE = 256
"""The number of stars whose time tables are held in memory together."""


class _BandTables(NamedTuple):
    """The time tables of a batch of stars in every band, and one star's row in them."""

    imaging: list[TimeTables]
    """The table for images in each band."""
    afterwards: MissionTables
    """The tables for a detected planet's spectra and follow-up."""
    row: Ints
    """The star's row in all these tables, as an array of one element."""


def with_typical_band(mission: Mission, rules: Rules) -> Mission:
    """Return the mission with every star in one band: the best band for the brightest stars."""
    brightest = mission.stars.take(np.argsort(mission.stars.v_mag)[:_BRIGHTEST_STARS])
    trial = replace(mission, stars=brightest)
    wavelengths = mission.imager.wavelengths
    ceilings = [
        price_ceiling(trial.in_bands(np.full(len(brightest), wavelength)), rules)
        for wavelength in wavelengths
    ]
    # The square root keeps one outstanding star from deciding for all.
    best = np.argmax(np.sqrt(ceilings).sum(axis=1))
    return mission.in_bands(np.full(len(mission.stars), wavelengths[best]))


def choose_bands(mission: Mission, rules: Rules, price: float) -> Mission:
    """Return the mission with each star in the band that gives it the greatest profit.

    Profit is yield − ``price`` × days. Each band is tried with evenly spaced visits of equal
    length, for every length and for up to three numbers of visits. A star that makes no profit in
    any band takes the band with the greatest yield per day.
    """
    stars = np.flatnonzero(price_ceiling(mission, rules, in_any_band=True) > price)
    sample = mission.draw(_PLANETS, random_for(PLANNING, mission.survey.seed))
    dates, _ = even_dates(mission, stars, rules.max_visits)
    visit_counts = sorted(
        {rules.min_visits, (rules.min_visits + rules.max_visits) // 2, len(dates.T)}
    )
    wavelengths = mission.stars.wavelength_nm.copy()
    band_count = len(mission.imager.bands)
    offsets = (LEVELS + 1) * np.arange(band_count)[:, None]
    for star_dates, (star, tables) in zip(dates, _band_tables(mission, stars), strict=True):
        needed_days, gain, extra_days = _time_in_every_band(
            mission, star, sample, star_dates, tables, rules.longest
        )
        gains, costs = [], []
        for visits in visit_counts:
            used_dates = np.arange(visits) * rules.max_visits // visits
            # Bin the planets by band and by the shortest visit that detects them. Cumulative sums
            # then give the totals for each (band, length of visit).
            cell = (rules.level_of(needed_days[:, used_dates].min(axis=1)) + offsets).ravel()
            detections, days_after_detection = (
                np.bincount(cell, np.tile(weights, band_count), offsets.size * (LEVELS + 1))
                .reshape(band_count, -1)[:, :LEVELS]
                .cumsum(axis=1)
                for weights in (gain, extra_days)
            )
            gains.append(detections)
            costs.append(days_after_detection + visits * rules.costs[:LEVELS])
        merit = (np.array(gains) - price * np.array(costs)).max(axis=(0, 2))
        if merit.max() <= 0:
            merit = np.divide(gains, costs).max(axis=(0, 2))
        if merit.max() > 0:
            wavelengths[star] = mission.imager.wavelengths[merit.argmax()]
    return mission.in_bands(wavelengths)


def with_bands_for_plan(mission: Mission, plan: Plan) -> Mission:
    """Give each target that has no wavelength the band in which its planned visits yield most."""
    if len(mission.imager.bands) == 1:
        return mission
    wavelengths = mission.stars.wavelength_nm.copy()
    needs_band = np.isnan(wavelengths) & np.isfinite(mission.orbit_scale)
    sample = mission.draw(_PLANETS_FOR_A_PLAN, random_for(PLANNING, mission.survey.seed))
    for star, tables in _band_tables(mission, plan.targets[needs_band[plan.targets]]):
        visits = plan.by_star[star]
        times = plan.integration_days[visits, None]
        needed_days, gain, _ = _time_in_every_band(
            mission, star, sample, plan.day[visits], tables, times.max()
        )
        yield_by_band = (needed_days <= times).any(axis=1) @ gain
        wavelengths[star] = mission.imager.wavelengths[yield_by_band.argmax()]
    return mission.in_bands(wavelengths)


def _band_tables(mission: Mission, stars: Ints) -> Iterator[tuple[int, _BandTables]]:
    """Yield the index and the time tables of each of ``stars``. Tables are computed in batches."""
    for start in range(0, stars.size, _STARS_AT_ONCE):
        indices = stars[start : start + _STARS_AT_ONCE]
        batch = mission.stars.take(indices)
        imaging = [band.time_tables(batch, _ANGLE_CELLS) for band in mission.imager.bands]
        afterwards = mission.time_tables(indices, _ANGLE_CELLS)
        for row, star in enumerate(indices.tolist()):
            yield star, _BandTables(imaging, afterwards, np.array([row]))


def _time_in_every_band(
    mission: Mission,
    star: int,
    sample: PlanetSample,
    dates: Floats,
    tables: _BandTables,
    longest_days: float,
) -> tuple[Singles, Floats, Floats]:
    """Time one star's planets in every band, keeping those detectable within ``longest_days``.

    Returns the integration days as (band, date, planet), the yield that each planet would add, and
    the expected days of each planet's spectra and follow-up.
    """
    planets = mission.around(np.array([star]), sample)
    view = mission.view(star, sample, dates)
    placed = planets.placed(tables.row)
    needed_days = np.concatenate([band.days(view, placed) for band in tables.imaging])
    is_in_reach = needed_days.min(axis=(0, 1)) <= longest_days
    reachable = planets.found(tables.row, is_in_reach[None])
    rewards = rewards_of(mission, reachable, tables.afterwards)
    return needed_days[..., is_in_reach], rewards.counted, rewards.extra_days
