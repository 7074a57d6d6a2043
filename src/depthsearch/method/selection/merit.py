"""The value of observing a star: the paper's metrics c_g and c_k, or its expected detections."""

from dataclasses import dataclass

import numpy as np

from depthsearch.method.depth.depth_map import DepthMapper
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import Planets, typical_albedo
from depthsearch.method.populations.regions import WHOLE_GRID, Region, RegionMapper
from depthsearch.method.selection.allocation import ValueFunction
from depthsearch.method.selection.metric import c_g, c_k
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Ints

_LIMITS_PER_CALL = 500_000
"""The most (star, separation) detection limits to compute at once, which bounds the memory."""


@dataclass(frozen=True)
class TypicalPlanet:
    """The one kind of planet that c_g and c_k assume, on orbits log-uniform over the grid."""

    albedo: float
    """The planet's geometric albedo."""
    radius_earth: float
    """The planet's radius, in Earth radii."""
    grid: Grid
    """The grid that gives the range of semi-major axis."""

    @classmethod
    def of(cls, planets: Planets, grid: Grid) -> "TypicalPlanet":
        """Make a planet with the grid's mean radius and the typical albedo of ``planets``."""
        return cls(typical_albedo(planets.albedo, grid), grid.mean_radius, grid)

    def metrics(
        self, stars: Stars, separation: Floats, contrast: Floats | float
    ) -> tuple[Floats, Floats]:
        """Return c_g and c_k for each star.

        The first and last values on the last axis of ``separation`` are the working angles, in
        arcseconds. ``contrast`` is the paper's C_min, the faintest detectable flux ratio, for each
        star or for all. On a grid of mass, c_k is NaN.
        """
        # Lengths are in the units of the grid's axis, which may scale with luminosity.
        scale = self.grid.axis_scale(stars.luminosity)
        sma_range = (self.grid.sma.low, self.grid.sma.high)
        distance = stars.distance / scale
        inner, outer = distance * separation[..., 0], distance * separation[..., -1]
        if self.grid.is_mass:  # c_k applies only to reflected light
            return c_g(inner, outer, *sma_range), np.full(len(stars), np.nan)
        k_min = contrast * scale**2 / (self.albedo * (self.radius_earth * EARTH_RADIUS_AU) ** 2)
        return c_g(inner, outer, *sma_range), c_k(inner, outer, k_min, *sma_range)


@dataclass(frozen=True)
class YieldGoal:
    """The planets that count in the yield, whose number `allocation: max_yield` maximises."""

    planets: Planets
    """The planets' albedo, phase function and eccentricity."""
    occurrence: Occurrence
    """The planets per star in each bin of the grid."""
    region: Region | None
    """The region in which planets count; None for the whole grid."""

    def rates(self, stars: Stars, types: list[str]) -> Floats:
        """Return the planets per star that multiply the depth of ``stars``, as (type, size, sma).

        ``types`` lists the spectral types. A type that has no occurrence rates gets 0.
        """
        in_region = self.occurrence.within(self.region, stars.luminosity)
        return np.nan_to_num(in_region.planets_per_star(types))

    def obstacle(self, stars: Stars) -> str:
        """Return why no observation of ``stars`` could find such planets, or "" if one could."""
        grid, region = self.occurrence.grid, self.region or WHOLE_GRID
        stretch = region.stretch(stars.luminosity, grid)
        if np.isnan(stretch).all():
            return f"{region.name} scales with luminosity, and no star has one"
        rows = grid.size.touching(*region.size)
        inner, outer = region.sma[0] * np.nanmin(stretch), region.sma[1] * np.nanmax(stretch)
        rates = self.rates(stars, sorted(set(stars.spectral_type)))
        if not rates[:, rows, grid.sma.touching(inner, outer)].any():
            where = f"the grid's part of {region.name}" if self.region else "the grid"
            return f"{self.occurrence.name} has no planets in {where}, for these stars' types"
        return ""


def metric_value(stars: Stars, instrument: Instrument, planet: TypicalPlanet) -> ValueFunction:
    """Return a function that gives c_g·c_k, from indices into ``stars`` and days of integration.

    C_min is the faintest flux ratio that the star reaches in that time.
    """

    def value(star: Ints, days: Floats) -> Floats:
        chosen = stars.take(star)
        _, separation, limit = instrument.limits(chosen, days)
        geometric, photometric = planet.metrics(chosen, separation, limit.min(axis=1))
        return geometric * photometric

    return _in_batches(value, instrument)


def yield_value(
    stars: Stars, instrument: Instrument, goal: YieldGoal, is_rough: bool = False
) -> ValueFunction:
    """Return a function that gives expected detections, from indices into ``stars`` and days.

    The days are integration times, and the detections are those in the goal's region. With
    ``is_rough``, `detection: exact` uses a quadrature that is several times quicker, and good to
    0.1%.
    """
    types, type_index = np.unique(stars.spectral_type, return_inverse=True)
    grid, rates = goal.occurrence.grid, goal.rates(stars, list(types))
    mapper: DepthMapper | RegionMapper = DepthMapper(grid, goal.planets, is_rough)
    if goal.region:
        stretch = goal.region.stretch(stars.luminosity, grid)
        mapper = RegionMapper(goal.region, stretch, grid, goal.planets, is_rough)

    def value(star: Ints, days: Floats) -> Floats:
        chosen = stars.take(star)
        curves = instrument.limits(chosen, days).in_units_of(grid.axis_scale(chosen.luminosity))
        if isinstance(mapper, RegionMapper):
            return mapper.totals(curves, star, type_index[star], rates)
        return mapper.totals(curves, type_index[star], rates)

    return _in_batches(value, instrument)


def _in_batches(value: ValueFunction, instrument: Instrument) -> ValueFunction:
    """Return a function equal to ``value`` that works on a batch of stars at a time."""
    batch_size = _LIMITS_PER_CALL // instrument.separation.size

    def bounded(star: Ints, days: Floats) -> Floats:
        starts = range(0, star.size, batch_size)
        return np.concatenate(
            [
                value(star[start : start + batch_size], days[start : start + batch_size])
                for start in starts
            ]
        )

    return bounded
