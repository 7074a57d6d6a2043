"""Compare the metrics c_g and c_k with single-visit completeness by Monte Carlo (figures 2 and 9).

The instrument is hypothetical. Planets are drawn on Keplerian orbits by code that is independent of
the method's, so the tests use it to check the method too.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.populations.grid import Grid
from depthsearch.method.selection.metric import c_g, c_k
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats
from depthsearch.scenarios.scenario import Scenario

WORKING_ANGLES_ARCSEC = (0.1, 1.0)
CONTRAST = 1e-9
POST_PROCESSING = 10
"""The paper's ι. The faintest detectable flux ratio is the contrast divided by this."""
PLANETS = 2_000_000
"""The number of planets drawn from each population."""
_DIAMETER_M = 4.0
_WAVELENGTH_NM = 550
_MAX_NEWTON_STEPS = 50


class DrawnPlanets(NamedTuple):
    """Planets drawn from a population. Each field has one value for each planet."""

    sma: Floats
    """The semi-major axis, in AU."""
    radius: Floats
    """In Earth radii."""
    eccentricity: Floats
    albedo: Floats
    """The geometric albedo."""


class Positions(NamedTuple):
    """Where planets are at one moment. Each field has one value for each planet."""

    distance: Floats
    """The distance from the star, in AU."""
    separation: Floats
    """The projected separation from the star, in AU."""
    phase_angle: Floats
    """In radians. It is 0 at full phase."""


def compare_metrics(seed: int, size: int = PLANETS) -> xr.Dataset:
    """Return each star's c_g, c_k and sampled completeness, and their correlations over the stars.

    The stars are those that the hypothetical instrument can observe within `max_days_per_target`.
    ``size`` planets are drawn from each of two populations, with the random ``seed``.
    """
    inputs = Inputs(hypothetical_instrument())
    days = inputs.instrument.integration_days(inputs.stars, *inputs.instrument.goal(inputs.survey))
    stars = inputs.stars.take(days < inputs.survey.max_days_per_target)
    inner_au, outer_au = (angle * stars.distance for angle in WORKING_ANGLES_ARCSEC)
    limit = CONTRAST / POST_PROCESSING
    geometric = c_g(inner_au, outer_au)
    random = np.random.default_rng(seed)
    sampled = []
    photometric = []
    correlation = []
    for draw_population in (log_uniform, kepler_like):
        planets = draw_population(size, random)
        sampled.append(completeness(planets, inner_au, outer_au, limit, random))
        # c_k is for a planet of the mean albedo p and radius R, whose k_min is the limit over pR².
        albedo_area = planets.albedo.mean() * (planets.radius.mean() * EARTH_RADIUS_AU) ** 2
        photometric.append(c_k(inner_au, outer_au, limit / albedo_area))
        metrics = [geometric, photometric[-1], geometric * photometric[-1]]
        correlation.append(np.asarray(np.corrcoef([sampled[-1], *metrics]))[0, 1:])
    by_star, by_metric = ("population", "star"), ("population", "metric")
    variables = {
        "distance": ("star", stars.distance, "distance", "pc"),
        "c_g": ("star", geometric, "geometric selection metric", "1"),
        "c_k": (by_star, photometric, "photometric selection metric", "1"),
        "completeness": (by_star, sampled, "single-visit completeness", "1"),
        "correlation": (by_metric, correlation, "Pearson's r with completeness", "1"),
    }
    return xr.Dataset(
        {
            name: (dims, values, {"long_name": meaning, "units": units})
            for name, (dims, values, meaning, units) in variables.items()
        },
        coords={
            "star": stars.name.astype(str),
            "population": ["log_uniform", "kepler_like"],
            "metric": ["c_g", "c_k", "c_g·c_k"],
        },
    )


def hypothetical_instrument() -> Scenario:
    """Return the scenario of the comparison: a coronagraph of constant contrast, and all stars.

    The paper gives the working angles, the contrast and ι. The telescope and the throughputs are
    our choice, and decide only which stars are quick enough to be included.
    """
    lod = lod_arcsec(_WAVELENGTH_NM, _DIAMETER_M)
    return Scenario().replace(
        coronagraph="constant",
        diameter_m=_DIAMETER_M,
        iwa_lod=WORKING_ANGLES_ARCSEC[0] / lod,
        owa_lod=WORKING_ANGLES_ARCSEC[1] / lod,
        contrast=CONTRAST,
        post_processing=POST_PROCESSING,
        core_throughput=0.02,
        core_area_lod2=0.886,
        occulter_transmission=0.2,
        spectral_types="all",
    )


def completeness(
    planets: DrawnPlanets,
    inner_au: Floats,
    outer_au: Floats,
    limit: float,
    random: np.random.Generator,
) -> Floats:
    """Return, for each star, the fraction of the planets that one visit at a random time detects.

    A planet is detected if its projected separation is between the star's ``inner_au`` and
    ``outer_au``, and its flux ratio is over ``limit``. All the stars share one draw of positions.
    """
    distance, separation, phase_angle = draw_positions(planets.sma, planets.eccentricity, random)
    at_full_phase = planets.albedo * (planets.radius * EARTH_RADIUS_AU / distance) ** 2
    flux_ratio = at_full_phase * np.cos(phase_angle / 2) ** 4  # the quasi-Lambert phase function
    bright_au = np.sort(separation[flux_ratio > limit])
    detected = np.searchsorted(bright_au, outer_au) - np.searchsorted(bright_au, inner_au)
    return detected / planets.sma.size


def log_uniform(size: int, random: np.random.Generator) -> DrawnPlanets:
    """Draw ``size`` planets, log-uniform from 0.1 to 100 AU and from 1 to 22.6 Earth radii.

    Eccentricity is uniform from 0 to 0.8, and albedo from 0.1 to 0.6.
    """
    sma = np.exp(random.uniform(np.log(0.1), np.log(100), size))
    radius = np.exp(random.uniform(np.log(1), np.log(22.6), size))
    return DrawnPlanets(sma, radius, random.uniform(0, 0.8, size), random.uniform(0.1, 0.6, size))


def kepler_like(size: int, random: np.random.Generator) -> DrawnPlanets:
    """Draw ``size`` planets from the occurrence rates `kepler_like` of a G star.

    Eccentricity is Rayleigh-distributed with σ = 0.14, and albedo is uniform from 0.083 to 0.882.
    """
    finely_binned = Scenario().replace(occurrence="kepler_like", sma_bins=400, radius_bins=120)
    occurrence = Inputs(finely_binned).occurrence
    radius, sma = draw_planets(occurrence.planets_per_star(["G"])[0], occurrence.grid, size, random)
    eccentricity = np.minimum(random.rayleigh(0.14, size), 0.99)  # so that every orbit is bound
    return DrawnPlanets(sma, radius, eccentricity, random.uniform(0.083, 0.882, size))


def draw_planets(
    per_bin: Floats, grid: Grid, size: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw the radii (Earth radii) and the semi-major axes (AU) of ``size`` planets.

    A bin of the grid is chosen in proportion to ``per_bin``, which has the axes (radius, semi-major
    axis). Within the bin, both quantities are uniform.
    """
    cumulative = np.cumsum(per_bin)
    flat_bin = np.searchsorted(cumulative, random.uniform(0, cumulative[-1], size))
    bin_indices = np.unravel_index(flat_bin, grid.shape)
    radius, sma = (
        axis.edges[index] + axis.widths[index] * random.random(size)
        for axis, index in zip((grid.size, grid.sma), bin_indices, strict=True)
    )
    return radius, sma


def draw_positions(sma: Floats, eccentricity: Floats, random: np.random.Generator) -> Positions:
    """Place each planet at a random time on an isotropically oriented orbit. ``sma`` is in AU."""
    anomaly = eccentric_anomaly(random.uniform(0, 2 * np.pi, sma.size), eccentricity)
    # Coordinates in the orbit's plane, with x from the star towards periapsis.
    x = sma * (np.cos(anomaly) - eccentricity)
    y = sma * np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    periapsis_angle = random.uniform(0, 2 * np.pi, sma.size)
    sin_inclination = np.sqrt(1 - random.uniform(-1, 1, sma.size) ** 2)  # cos i is uniform
    behind_star = (x * np.sin(periapsis_angle) + y * np.cos(periapsis_angle)) * sin_inclination
    distance = np.hypot(x, y)
    phase_angle = np.arccos(np.clip(behind_star / distance, -1, 1))
    return Positions(distance, distance * np.sin(phase_angle), phase_angle)


def eccentric_anomaly(mean_anomaly: Floats, eccentricity: Floats) -> Floats:
    """Solve Kepler's equation, M = E − e sin E, for E by Newton's method. Angles are in radians."""
    anomaly = mean_anomaly + 0.85 * eccentricity * np.sign(np.sin(mean_anomaly))  # Danby's start
    for _ in range(_MAX_NEWTON_STEPS):
        residual = anomaly - eccentricity * np.sin(anomaly) - mean_anomaly
        if np.all(np.abs(residual) < 1e-12):
            break
        anomaly = anomaly - residual / (1 - eccentricity * np.cos(anomaly))
    return anomaly
