"""Samples of the planets that a mission is after, and what each takes to image and to observe."""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.kernels.kepler import FLUX_UNIT, Orbits, TimeTable, View
from depthsearch.kernels.sobol import sobol_points
from depthsearch.kernels.units import DAYS_PER_YEAR, EARTH_RADIUS_AU, Floats, Ints, Singles
from depthsearch.model.albedo import AlbedoCurve, albedo_at
from depthsearch.model.imager import Imager
from depthsearch.model.instrument import Spectra
from depthsearch.model.regions import WHOLE_GRID, Region
from depthsearch.model.stars import Stars
from depthsearch.model.survey import Survey
from depthsearch.stages.merit import YieldGoal

PLANNING, SCORING, MAPPING = range(3)
"""Each of these draws its own planets, so that a plan is never judged on those it was made for."""


def random_for(purpose: int, seed: int, star: str = "") -> np.random.Generator:
    """A star's planets depend on its name alone, and so are the same in every scenario."""
    return np.random.default_rng([purpose, seed, zlib.crc32(star.encode())])


class Sample(NamedTuple):
    """Planets that could belong to any star."""

    orbits: Orbits
    radius: Singles
    sma: Singles
    """In units of the star's ``orbit_scale``."""
    area: Singles
    """The range of radius times that of ``sma`` that each planet stands for."""

    def take(self, some: slice) -> "Sample":
        return Sample(self.orbits.take(some), self.radius[some], self.sma[some], self.area[some])


class StarPlanets(NamedTuple):
    """A sample around one star."""

    weight: Singles
    """The planets per star that each stands for."""
    log_angle: Singles
    flux: Singles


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
    def _density(self) -> dict[str, Singles]:
        """By type, planets per star per Earth radius per unit of the axis, with a border of 0."""
        occurrence, types = self.goal.occurrence, sorted(set(self.stars.spectral_type))
        areas = np.outer(occurrence.grid.size.widths, occurrence.grid.sma.widths)
        rates = self.goal.rates(self.stars, types) / areas
        return {
            kind: np.pad(each, 1).astype(np.float32)
            for kind, each in zip(types, rates, strict=True)
        }

    def draw(self, size: int, random: np.random.Generator, copies: int = 1) -> Sample:
        """Planets that are log-uniform over the region. Their weights come with a star."""
        points, (low, high) = sobol_points(size, random, copies), self.sma_range
        span = float(np.log(high / low))
        sma = low * np.exp(span * points[2])
        least, most = self.radius_range
        floor = np.clip(self.region.least_radius_at_1au / np.sqrt(sma), least, most)
        height = np.log(most / floor)
        radius = floor * np.exp(height * points[3])
        orbits = self.goal.planets.sample_orbits(points[[0, 1, 4, 5]])
        return Sample(orbits, radius, sma, radius * height * sma * (span / sma.size))

    def around(self, star: int, sample: Sample) -> StarPlanets:
        grid, scale = self.goal.occurrence.grid, float(self.orbit_scale[star])
        stretch = scale / float(self._axis_scale[star])
        cell = (grid.size.find(sample.radius) + 1, grid.sma.find(sample.sma * stretch) + 1)
        weight = self._density[self.stars.spectral_type[star]][cell] * sample.area * stretch
        flux = np.square(sample.radius / sample.sma)
        flux *= (EARTH_RADIUS_AU / scale) ** 2 / FLUX_UNIT
        if isinstance(albedo := self.goal.planets.albedo, AlbedoCurve):
            flux *= albedo_at(albedo, sample.radius, sample.sma * stretch)
        else:
            flux *= albedo
        log_angle = np.log(sample.sma * (scale / float(self.stars.distance[star])))
        return StarPlanets(weight, log_angle, flux)

    def time_tables(self, stars: Ints) -> list[tuple[TimeTable, TimeTable | None]]:
        """For each star, the tables for imaging and for spectra."""
        some = self.stars.take(stars)
        imaging = self.imager.time_tables(some)
        spectra = self.spectra.instrument.time_tables(some) if self.spectra else [None] * len(some)
        return list(zip(imaging, spectra, strict=True))

    def view(self, star: int, sample: Sample, days: Floats) -> View:
        """(date, planet): how a sample looks on some days."""
        orbits_of_unit_size = ((days - days[0]) / self.period_days[star]).astype(np.float32)
        return sample.orbits.after(
            orbits_of_unit_size[:, None] / (sample.sma * np.sqrt(sample.sma))
        )

    def rewards(
        self, planets: StarPlanets, orbits: Orbits, table: TimeTable | None, some: Ints
    ) -> tuple[Singles, Singles]:
        """What finding each of ``some`` planets adds to the yield, and to the days for spectra."""
        weight = planets.weight[some]
        if not (table and self.spectra):
            return weight, np.zeros_like(weight)
        days = orbits.take(some).least_days(table, planets.log_angle[some], planets.flux[some])
        gain = weight * (days <= self.spectra.max_days)
        taken: Singles = np.minimum(days, self.spectra.max_days)
        return gain, gain * self.survey.cost(taken)
