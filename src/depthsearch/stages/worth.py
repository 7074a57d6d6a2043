"""What a star is worth to a survey."""

import numpy as np

from depthsearch.config.scenario import Scenario
from depthsearch.inputs.occurrence import load_occurrence
from depthsearch.kernels.allocation import Worth
from depthsearch.kernels.metric import c_g, c_k
from depthsearch.kernels.units import EARTH_RADIUS_AU, Floats, Ints
from depthsearch.model.albedo import typical_albedo
from depthsearch.model.depth_map import DepthMapper
from depthsearch.model.grid import Grid
from depthsearch.model.observatory import Observatory
from depthsearch.model.regions import RegionMapper, find_region
from depthsearch.model.stars import Stars

_LIMITS_PER_CALL = 500_000


def metrics(
    scenario: Scenario,
    distance: Floats,
    separation: Floats,
    contrast: Floats | float,
    radius_earth: float | None = None,
) -> tuple[Floats, Floats]:
    """c_g and c_k between the first and last separation, by default for the grid's mean radius."""
    grid = Grid.of(scenario.grid)
    inner, outer = distance * separation[..., 0], distance * separation[..., -1]
    brightness = typical_albedo(scenario.planets.albedo, grid)
    brightness *= ((radius_earth or grid.mean_radius) * EARTH_RADIUS_AU) ** 2
    orbits = scenario.grid.sma_au
    return c_g(inner, outer, *orbits), c_k(inner, outer, contrast / brightness, *orbits)


def metric_worth(scenario: Scenario, observatory: Observatory, stars: Stars) -> Worth:
    """c_g·c_k at the faintest limit reached. It assumes no population."""

    def worth(star: Ints, days: Floats) -> Floats:
        distance, separation, limit = observatory.limits(stars.take(star), days)
        geometric, photometric = metrics(scenario, distance, separation, limit.min(axis=1))
        return geometric * photometric

    return _in_pieces(worth, observatory)


def yield_worth(scenario: Scenario, observatory: Observatory, stars: Stars) -> Worth:
    """Expected detections, on the whole grid or in ``yield_region``."""
    grid, planets, survey = Grid.of(scenario.grid), scenario.planets, scenario.survey
    types, group = np.unique(stars.spectral_type, return_inverse=True)
    rates = np.nan_to_num(load_occurrence(scenario).planets_per_star(list(types)))
    mapper: DepthMapper | RegionMapper = DepthMapper(grid, planets, survey.detection)
    if survey.yield_region:
        region = find_region(survey.yield_region, planets.regions)
        stretch = region.stretch(stars.luminosity)
        mapper = RegionMapper(region, stretch, grid, planets, survey.detection)

    def worth(star: Ints, days: Floats) -> Floats:
        curves = observatory.limits(stars.take(star), days)
        if isinstance(mapper, RegionMapper):
            return mapper.totals(curves, star, group[star], rates)
        return mapper.totals(curves, group[star], rates)

    return _in_pieces(worth, observatory)


def _in_pieces(worth: Worth, observatory: Observatory) -> Worth:
    """The same function, in bounded memory."""
    size = _LIMITS_PER_CALL // observatory.separation.size

    def bounded(star: Ints, days: Floats) -> Floats:
        starts = range(0, star.size, size)
        return np.concatenate([worth(star[at : at + size], days[at : at + size]) for at in starts])

    return bounded
