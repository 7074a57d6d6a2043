"""c_g and c_k beside single-visit completeness by Monte Carlo, for a made-up instrument."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.populations.grid import Grid
from depthsearch.method.selection.metric import c_g, c_k
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats
from depthsearch.paper.monte_carlo import draw_positions
from depthsearch.scenarios.scenario import Scenario

WORKING_ANGLES = (0.1, 1.0)
CONTRAST, POST_PROCESSING = 1e-9, 10
PLANETS = 2_000_000
_DIAMETER_M = 4.0


class Sample(NamedTuple):
    sma: Floats
    radius: Floats
    eccentricity: Floats
    albedo: Floats


def hypothetical_instrument() -> Scenario:
    """The paper gives the angles, the contrast and ι. The telescope is our choice."""
    lod = lod_arcsec(550, _DIAMETER_M)
    return Scenario().replace(
        coronagraph="constant",
        diameter_m=_DIAMETER_M,
        iwa_lod=WORKING_ANGLES[0] / lod,
        owa_lod=WORKING_ANGLES[1] / lod,
        contrast=CONTRAST,
        post_processing=POST_PROCESSING,
        core_throughput=0.02,
        core_area_lod2=0.886,
        occulter_transmission=0.2,
        spectral_types="all",
    )


def log_uniform(size: int, random: np.random.Generator) -> Sample:
    sma, radius = (
        np.exp(random.uniform(np.log(a), np.log(b), size)) for a, b in ((0.1, 100), (1, 22.6))
    )
    return Sample(sma, radius, random.uniform(0, 0.8, size), random.uniform(0.1, 0.6, size))


def kepler_like(size: int, random: np.random.Generator) -> Sample:
    fine = Scenario().replace(occurrence="kepler_like", sma_bins=400, radius_bins=120)
    model = Inputs(fine).occurrence
    radius, sma = draw_planets(model.planets_per_star(["G"])[0], model.grid, size, random)
    eccentricity = np.minimum(random.rayleigh(0.14, size), 0.99)
    return Sample(sma, radius, eccentricity, random.uniform(0.083, 0.882, size))


def completeness(
    planets: Sample, inner: Floats, outer: Floats, limit: float, random: np.random.Generator
) -> Floats:
    """For each star, the share of planets between two separations and brighter than a limit."""
    distance, separation, phase_angle = draw_positions(planets.sma, planets.eccentricity, random)
    flux_ratio = planets.albedo * (planets.radius * EARTH_RADIUS_AU / distance) ** 2
    bright = np.sort(separation[flux_ratio * np.cos(phase_angle / 2) ** 4 > limit])
    return (np.searchsorted(bright, outer) - np.searchsorted(bright, inner)) / planets.sma.size


def compare_metrics(seed: int, size: int = PLANETS) -> xr.Dataset:
    given = Inputs(hypothetical_instrument())
    days = given.instrument.integration_days(given.stars, *given.instrument.goal(given.survey))
    stars = given.stars.take(days < given.survey.max_days_per_target)
    inner, outer = (angle * stars.distance for angle in WORKING_ANGLES)
    limit = CONTRAST / POST_PROCESSING
    geometric = c_g(inner, outer)
    random = np.random.default_rng(seed)
    sampled = []
    photometric = []
    correlation = []
    for draw in (log_uniform, kepler_like):
        planets = draw(size, random)
        sampled.append(completeness(planets, inner, outer, limit, random))
        typical = planets.albedo.mean() * (planets.radius.mean() * EARTH_RADIUS_AU) ** 2
        photometric.append(c_k(inner, outer, limit / typical))
        proxies = [geometric, photometric[-1], geometric * photometric[-1]]
        correlation.append(np.asarray(np.corrcoef([sampled[-1], *proxies]))[0, 1:])
    both = ("population", "star")
    variables = {
        "distance": ("star", stars.distance, "distance", "pc"),
        "c_g": ("star", geometric, "geometric selection metric", "1"),
        "c_k": (both, photometric, "photometric selection metric", "1"),
        "completeness": (both, sampled, "single-visit completeness", "1"),
        "correlation": (
            ("population", "metric"),
            correlation,
            "Pearson's r with completeness",
            "1",
        ),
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


def draw_planets(
    per_bin: Floats, grid: Grid, size: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Radii and semi-major axes, in proportion to a map and evenly within each of its bins."""
    cumulative = np.cumsum(per_bin)
    cell = np.searchsorted(cumulative, random.uniform(0, cumulative[-1], size))
    radius, sma = (
        axis.edges[index] + axis.widths[index] * random.random(size)
        for axis, index in zip(
            (grid.size, grid.sma), np.unravel_index(cell, grid.shape), strict=True
        )
    )
    return radius, sma
