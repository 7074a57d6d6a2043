"""Check the convolution by drawing planets around the targets, observing them and counting.

Nothing here uses the depth kernels.
"""

import numpy as np

from depthsearch.method.depth.mappers import target_curves
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import Planets, albedo_at
from depthsearch.method.results import Selection
from depthsearch.numerics.units import EARTH_RADIUS_AU, Bools, Floats, Ints
from depthsearch.paper.completeness import draw_planets, draw_positions


def simulate_surveys(
    selection: Selection,
    planets: Planets,
    occurrence: Occurrence,
    random: np.random.Generator,
    surveys: int,
) -> Ints:
    """The planets found by each of many surveys, each in a universe of its own."""
    types = list(selection.spectral_type)
    rates = dict(zip(types, np.nan_to_num(occurrence.planets_per_star(types)), strict=True))
    found = np.zeros(surveys, dtype=np.intp)
    for stars, curves in target_curves(selection):
        for star, distance, limit in zip(stars, curves.distance, curves.limit, strict=True):
            per_bin = rates[selection.star_type[star]]
            if per_bin.any():
                survey = np.repeat(np.arange(surveys), random.poisson(per_bin.sum(), surveys))
                radius, sma = draw_planets(per_bin, occurrence.grid, survey.size, random)
                seen = observe(radius, sma, distance * curves.separation, limit, planets, random)
                found += np.bincount(survey[seen], minlength=surveys)
    return found


def observe(
    radius: Floats,
    sma: Floats,
    separation_au: Floats,
    limit: Floats,
    planets: Planets,
    random: np.random.Generator,
) -> Bools:
    """Put planets on random orbits, and say which one look finds by the rule of detection."""
    distance, separation, beta = draw_positions(
        sma, _eccentricities(planets, sma.size, random), random
    )
    phase = np.cos(beta / 2) ** 4
    if planets.phase_function == "lambert":
        phase = (np.sin(beta) + (np.pi - beta) * np.cos(beta)) / np.pi
    flux_ratio = (
        albedo_at(planets.albedo, radius, sma) * phase * (radius * EARTH_RADIUS_AU / distance) ** 2
    )
    seen = (separation >= separation_au[0]) & (separation <= separation_au[-1])
    seen &= flux_ratio > limit.min()
    places = separation[seen, None]
    if planets.detection == "mean_limit":
        orbit = distance[seen, None]
        inner, outer = (
            np.sqrt(np.maximum(1 - (s / orbit) ** 2, 0)) for s in separation_au[[0, -1]]
        )
        places = orbit * np.sqrt(1 - (inner + (outer - inner) * (np.arange(64) + 0.5) / 64) ** 2)
    seen[seen] = flux_ratio[seen] > np.interp(places, separation_au, limit).mean(axis=1)
    return seen


def _eccentricities(planets: Planets, size: int, random: np.random.Generator) -> Floats:
    if planets.eccentricity == "beta":
        return random.beta(*planets.beta_shape, size)
    if planets.eccentricity == "circular":
        return np.zeros(size)
    bound = -np.expm1(-0.5 / planets.rayleigh_sigma**2)
    return planets.rayleigh_sigma * np.sqrt(-2 * np.log1p(-random.uniform(0, bound, size)))
