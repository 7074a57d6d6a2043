"""What observing a star gains: the paper's metrics c_g and c_k, or expected detections."""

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


@dataclass(frozen=True)
class TypicalPlanet:
    """The one kind of planet that c_g and c_k assume, on orbits log-uniform over the grid."""

    albedo: float
    radius_earth: float
    grid: Grid

    @classmethod
    def of(cls, planets: Planets, grid: Grid) -> "TypicalPlanet":
        return cls(typical_albedo(planets.albedo, grid), grid.mean_radius, grid)

    def metrics(
        self, stars: Stars, separation: Floats, contrast: Floats | float
    ) -> tuple[Floats, Floats]:
        """c_g and c_k between the first and the last separation, with ``contrast`` as C_min."""
        scale, orbits = (
            self.grid.axis_scale(stars.luminosity),
            (self.grid.sma.low, self.grid.sma.high),
        )
        distance = stars.distance / scale
        inner, outer = distance * separation[..., 0], distance * separation[..., -1]
        if self.grid.is_mass:  # c_k is about reflected light
            return c_g(inner, outer, *orbits), np.full(len(stars), np.nan)
        k_min = contrast * scale**2 / (self.albedo * (self.radius_earth * EARTH_RADIUS_AU) ** 2)
        return c_g(inner, outer, *orbits), c_k(inner, outer, k_min, *orbits)


@dataclass(frozen=True)
class YieldGoal:
    """The planets whose number `max_yield` maximises."""

    planets: Planets
    occurrence: Occurrence
    region: Region | None

    def rates(self, stars: Stars, types: list[str]) -> Floats:
        """(type, size, sma): the planets per star to multiply these stars' depth by."""
        in_region = self.occurrence.within(self.region, stars.luminosity)
        return np.nan_to_num(in_region.planets_per_star(types))

    def obstacle(self, stars: Stars) -> str:
        """Why no time could show any of these planets; empty if there is no such reason."""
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
    """c_g·c_k at the faintest limit that a star reaches in its time."""

    def value(star: Ints, days: Floats) -> Floats:
        _, separation, limit = instrument.limits(some := stars.take(star), days)
        geometric, photometric = planet.metrics(some, separation, limit.min(axis=1))
        return geometric * photometric

    return _in_pieces(value, instrument)


def yield_value(
    stars: Stars, instrument: Instrument, goal: YieldGoal, is_rough: bool = False
) -> ValueFunction:
    """A star's expected detections in its time, on the whole grid or in the goal's region.

    If ``is_rough``, exact detection is several times quicker, and good to 0.1%.
    """
    types, group = np.unique(stars.spectral_type, return_inverse=True)
    grid, rates = goal.occurrence.grid, goal.rates(stars, list(types))
    mapper: DepthMapper | RegionMapper = DepthMapper(grid, goal.planets, is_rough)
    if goal.region:
        stretch = goal.region.stretch(stars.luminosity, grid)
        mapper = RegionMapper(goal.region, stretch, grid, goal.planets, is_rough)

    def value(star: Ints, days: Floats) -> Floats:
        some = stars.take(star)
        curves = instrument.limits(some, days).in_units_of(grid.axis_scale(some.luminosity))
        if isinstance(mapper, RegionMapper):
            return mapper.totals(curves, star, group[star], rates)
        return mapper.totals(curves, group[star], rates)

    return _in_pieces(value, instrument)


def _in_pieces(value: ValueFunction, instrument: Instrument) -> ValueFunction:
    """The same function, in bounded memory."""
    size = _LIMITS_PER_CALL // instrument.separation.size

    def bounded(star: Ints, days: Floats) -> Floats:
        starts = range(0, star.size, size)
        return np.concatenate([value(star[at : at + size], days[at : at + size]) for at in starts])

    return bounded
