"""Samples of the planets that a mission is after, and how they look around each star."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.instrument import Imager, Spectra
from depthsearch.method.populations.planets import AlbedoCurve, albedo_at
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.method.populations.sampled_planets import (
    ANGLE_CELLS,
    FLUX_UNIT,
    PlacedPlanets,
    SampledOrbits,
    TimeTables,
)
from depthsearch.method.selection.merit import YieldGoal
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.missions.velocity import mass_of, velocity_cm_per_s
from depthsearch.numerics.orbits import View
from depthsearch.numerics.sampling import sobol_points
from depthsearch.numerics.units import DAYS_PER_YEAR, EARTH_RADIUS_AU, Bools, Floats, Ints, Singles

PLANNING, SCORING, MAPPING, SCHEDULING, POOLING, FLYING = range(6)
"""Each of these draws its own planets, so that a plan is never judged on those it was made for."""


def random_for(purpose: int, seed: int, star: str = "") -> np.random.Generator:
    """A star's planets depend on its name alone, and so are the same in every scenario."""
    return np.random.default_rng([purpose, seed, zlib.crc32(star.encode())])


class Sample(NamedTuple):
    """Planets that could belong to any star."""

    orbits: SampledOrbits
    radius: Singles
    sma: Singles
    """In units of the star's ``orbit_scale``."""
    area: Singles
    """The range of radius times that of ``sma`` that each planet stands for."""

    def take(self, some: Ints | slice) -> "Sample":
        return Sample(self.orbits.take(some), self.radius[some], self.sma[some], self.area[some])


class Tables(NamedTuple):
    """Some stars' times for an image, and for each step of the spectra."""

    imaging: TimeTables
    spectra: tuple[TimeTables, ...]


class Found(NamedTuple):
    """A list of planets, of any stars."""

    orbits: SampledOrbits
    weight: Singles
    placed: PlacedPlanets

    @classmethod
    def joined(cls, parts: Sequence["Found"]) -> "Found":
        orbits, weights, placed = zip(*parts, strict=True)
        columns = map(np.concatenate, zip(*placed, strict=True))
        return cls(SampledOrbits.joined(orbits), np.concatenate(weights), PlacedPlanets(*columns))

    def take(self, some: Ints | slice) -> "Found":
        return Found(self.orbits.take(some), self.weight[some], self.placed.take(some))


class StarPlanets(NamedTuple):
    """A sample around each of some stars, as (star, planet) arrays."""

    orbits: SampledOrbits
    weight: Singles
    """The planets per star that each stands for."""
    log_angle: Singles
    flux: Singles

    def placed(self, rows: Ints, some: Ints | slice = slice(None)) -> PlacedPlanets:
        """Some stars' planets as (star, date, planet). ``rows`` are all the stars' in a table."""
        return PlacedPlanets(
            rows[some, None, None], self.log_angle[some, None], self.flux[some, None]
        )

    def found(self, rows: Ints, is_found: Bools) -> Found:
        places = np.flatnonzero(is_found)
        star, planet = np.divmod(places, is_found.shape[1])
        placed = PlacedPlanets(rows[star], self.log_angle.take(places), self.flux.take(places))
        return Found(self.orbits.take(planet), self.weight.take(places), placed)


@dataclass(frozen=True)
class Mission:
    """Stars, the planets that are sought around them, and the means to observe those."""

    stars: Stars
    imager: Imager
    survey: Survey
    goal: YieldGoal
    spectra: Spectra | None

    @cached_property
    def region(self) -> Region:
        return self.goal.region or WHOLE_GRID

    def in_bands(self, wavelength_nm: Floats) -> "Mission":
        return replace(self, stars=replace(self.stars, wavelength_nm=wavelength_nm))

    @cached_property
    def _axis_scale(self) -> Floats:
        return self.goal.occurrence.grid.axis_scale(self.stars.luminosity)

    @cached_property
    def orbit_scale(self) -> Floats:
        """For each star, the AU in a unit of ``sma_range``; NaN if that is not known."""
        stretch = self.region.stretch(self.stars.luminosity, self.goal.occurrence.grid)
        return stretch * self._axis_scale

    @cached_property
    def _stretch(self) -> Singles:
        """For each star, the units of the grid's axis in a unit of ``sma_range``."""
        return (self.orbit_scale / self._axis_scale).astype(np.float32)

    @cached_property
    def sma_range(self) -> tuple[float, float]:
        axis = self.goal.occurrence.grid.sma
        return self.region.sma if np.isfinite(self.region.sma[1]) else (axis.low, axis.high)

    @cached_property
    def radius_range(self) -> tuple[float, float]:
        axis = self.goal.occurrence.grid.size
        low, high = np.clip(self.region.size, axis.low, axis.high)
        return float(low), float(high)

    @cached_property
    def period_days(self) -> Floats:
        """For each star, the period of an orbit with ``sma`` = 1."""
        return DAYS_PER_YEAR * np.sqrt(self.orbit_scale**3 / self.stars.mass_or_estimate)

    @cached_property
    def middle_period_days(self) -> Floats:
        """The same for the orbit in the middle of ``sma_range``."""
        low, high = self.sma_range
        return np.asarray((low * high) ** 0.75 * self.period_days)

    @cached_property
    def _types(self) -> tuple[list[str], Ints]:
        """The spectral types, and each star's place among them."""
        types, places = np.unique(self.stars.spectral_type, return_inverse=True)
        return list(types), places

    @cached_property
    def rate_kinds(self) -> Ints:
        """A number for each star. Those with the same weigh a sample alike."""
        pairs = np.column_stack([self._types[1], np.nan_to_num(self._stretch)])
        return np.asarray(np.unique(pairs, axis=0, return_inverse=True)[1].ravel())

    @cached_property
    def _density(self) -> Singles:
        """By type, planets per star per Earth radius per unit of the axis, with a border of 0."""
        grid = self.goal.occurrence.grid
        areas = np.outer(grid.size.widths, grid.sma.widths)
        rates = self.goal.rates(self.stars, self._types[0]) / areas
        return np.pad(rates, ((0, 0), (1, 1), (1, 1))).astype(np.float32)

    def draw(self, size: int, random: np.random.Generator, copies: int = 1) -> Sample:
        """Planets that are log-uniform over the region. Their weights come with a star."""
        points = sobol_points(size, random, copies)
        low, high = self.sma_range
        span = float(np.log(high / low))
        sma = low * np.exp(span * points[2])
        least, most = self.radius_range
        floor = np.clip(self.region.least_radius_at_1au / np.sqrt(sma), least, most)
        height = np.log(most / floor)
        radius = floor * np.exp(height * points[3])
        orbits = self.goal.planets.sample_orbits(points[[0, 1, 4, 5]])
        return Sample(orbits, radius, sma, radius * height * sma * (span / sma.size))

    def weights(self, stars: Ints, sample: Sample) -> Singles:
        """(star, planet): the planets per star that each stands for."""
        grid = self.goal.occurrence.grid
        stretch = self._stretch[stars, None]
        _, rows, columns = self._density.shape
        row = self._types[1][stars, None] * rows + (grid.size.find(sample.radius) + 1)
        density = self._density.take(row * columns + (grid.sma.find(sample.sma * stretch) + 1))
        return density * sample.area * stretch

    def around(self, stars: Ints, sample: Sample, known: bool = False) -> StarPlanets:
        """The planets that a blind search is for; or else those that are ``known`` beforehand."""
        weight = self.weights(stars, sample)
        if self.survey.precursor_cm_per_s is not None:
            weight *= self.are_known(stars, sample) == known
        return StarPlanets(sample.orbits, weight, *self.placed(stars, sample)[1:])

    def placed(self, stars: Ints, sample: Sample) -> PlacedPlanets:
        """(star, planet): the sizes of their orbits on the sky, and their light."""
        scale = self.orbit_scale[stars, None]
        unit_flux = ((EARTH_RADIUS_AU / scale) ** 2 / FLUX_UNIT).astype(np.float32)
        flux = np.square(sample.radius / sample.sma) * unit_flux
        flux *= self.albedos(stars, sample)
        angle = (scale / self.stars.distance[stars, None]).astype(np.float32)
        return PlacedPlanets(stars[:, None], np.log(sample.sma * angle), flux)

    def are_known(self, stars: Ints, sample: Sample) -> Bools:
        """(star, planet): whether its velocity is over `precursor_cm_per_s`, which must be set."""
        least_mass = mass_of(sample.radius) * sample.orbits.sin_inclination
        sma_au = sample.sma * self.orbit_scale[stars, None].astype(np.float32)
        star_mass = self.stars.mass_or_estimate[stars, None].astype(np.float32)
        velocity = velocity_cm_per_s(least_mass, sma_au, star_mass)
        return np.asarray(velocity >= (self.survey.precursor_cm_per_s or 0))

    def albedos(self, stars: Ints, sample: Sample) -> Floats | float:
        """(star, planet), or one for all."""
        if isinstance(albedo := self.goal.planets.albedo, AlbedoCurve):
            return albedo_at(albedo, sample.radius, sample.sma * self._stretch[stars, None])
        return albedo

    def time_tables(self, stars: Ints, cells: int = ANGLE_CELLS) -> Tables:
        some = self.stars.take(stars)
        steps = self.spectra.steps if self.spectra else ()
        spectra = tuple(step.instrument.time_tables(some, cells) for step in steps)
        return Tables(self.imager.time_tables(some, cells), spectra)

    def view(self, star: int, sample: Sample, days: Floats) -> View:
        """(date, planet): how a sample looks on some days."""
        orbits_of_unit_size = ((days - days[0]) / self.period_days[star]).astype(np.float32)
        return sample.orbits.after(
            orbits_of_unit_size[:, None] / (sample.sma * np.sqrt(sample.sma))
        )
