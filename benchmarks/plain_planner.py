"""A mission's plan in plain NumPy: every star, one sample of planets, and bisection on the price.

It takes count rates from the package, and shares no other code with it.
"""

import numpy as np
from scipy.stats import qmc

from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.stars.stars import Stars
from depthsearch.missions.study import MissionInputs
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats

PLANETS, DATES, PRICES = 1024, 16, 10
ETA_EARTH = 0.2404


def sample_planets() -> tuple[Floats, ...]:
    """Exo-Earths under SAG13: sin i, orbital phase, a/√L, radius and weight."""
    tilt, start, orbit, size = qmc.Sobol(4, seed=0).random(PLANETS).T
    sma = 0.95 * (1.67 / 0.95) ** orbit
    height = np.log(1.4 * np.sqrt(sma) / 0.8)
    radius = 1.4 * np.exp(-height * size)
    weight = height * radius**-0.19 * sma ** (1.5 * 0.26)
    return np.sqrt(1 - tilt**2), 2 * np.pi * start, sma, radius, ETA_EARTH * weight / weight.sum()


def days_needed(instrument: Instrument, star: Stars, cosine: Floats, *planets: Floats) -> Floats:
    sma, radius = planets[0] * np.sqrt(star.luminosity), planets[1]
    beta = np.arccos(cosine)
    phase = (np.sin(beta) + (np.pi - beta) * cosine) / np.pi
    angle = sma * np.sin(beta) / star.distance
    rates = instrument.count_rates(star, instrument.coronagraph)
    there = (np.interp(angle, instrument.separation, each[0]) for each in rates[:3])
    flux = 0.2 * phase * (radius * EARTH_RADIUS_AU / sma) ** 2
    days = type(rates)(*there).integration_days(flux, instrument.snr)
    is_in_view = (angle >= instrument.separation[0]) & (angle <= instrument.separation[-1])
    return np.where(is_in_view, days, np.inf)


def plan_star(needed: Floats, gain: Floats, extra: Floats, price: float) -> tuple[float, float]:
    """The spectra and the days of six visits, each chosen in turn and then chosen again."""
    order = np.argsort(needed, axis=1)
    times = np.take_along_axis(needed, order, axis=1)
    charge = np.where(times <= 60, price * (1.1 * times + 0.097), np.inf)
    seen, lengths = np.zeros((6, PLANETS), dtype=bool), np.zeros(6)
    for visit in [*range(6), *range(6)]:
        seen[visit] = False
        worth = (gain - price * extra) * ~seen.any(axis=0)
        profit = np.cumsum(worth[order], axis=1) - charge
        date, last = np.unravel_index(profit.argmax(), profit.shape)
        seen[visit], lengths[visit] = needed[date] <= times[date, last], times[date, last]
    found = seen.any(axis=0)
    return gain[found].sum(), (1.1 * lengths + 0.097).sum() + extra[found].sum()


def spectra_of_the_preset(inputs: MissionInputs) -> float:
    """The yield on the planning sample, which flatters it."""
    tilt, start, sma, radius, weight = sample_planets()
    on_dates = tilt * np.cos(
        start + 2 * np.pi * np.arange(DATES)[:, None] / DATES * (1.26 / sma) ** 1.5
    )
    on_orbit = tilt * np.linspace(0, 1, 32)[:, None]
    prospects = []
    for at in range(len(inputs.stars)):
        star = inputs.stars.take(np.array([at]))
        needed = days_needed(inputs.instrument, star, on_dates, sma, radius)
        spectrum = days_needed(inputs.spectra.instrument, star, on_orbit, sma, radius).min(axis=0)
        gain = weight * (spectrum <= 60)
        if needed.min() <= 60:
            prospects.append((needed, gain, gain * (1.1 * np.minimum(spectrum, 60) + 0.097)))
    low, high, best = 1e-3, 1e-1, 0.0
    for _ in range(PRICES):
        price = np.sqrt(low * high)
        gain, cost = np.array([plan_star(*each, price) for each in prospects]).T
        pays = gain > price * cost
        if cost[pays].sum() > inputs.survey.total_days:
            low = price
        else:
            high, best = price, gain[pays].sum()
    return float(best)
