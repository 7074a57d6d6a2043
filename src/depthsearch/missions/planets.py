"""A mission, samples of the planets that it seeks, and how those planets look around each star.

`Mission.draw` makes a `PlanetSample`, which belongs to no star. `Mission.around` puts that sample
around some stars and weights it by their occurrence rates, as `StarPlanets`. The planets that a
visit could detect are then listed as `FoundPlanets`.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from depthsearch.numerics.orbits import View
from depthsearch.numerics.sampling import sobol_points, sobol_shifts
from depthsearch.numerics.units import DAYS_PER_YEAR, EARTH_RADIUS_AU, Bools, Floats, Ints, Singles

PLANNING, SCORING, MAPPING, SCHEDULING, POOLING, FLYING = range(6)
"""The purposes for which planets are drawn. Each has its own random stream, so that a plan is never
scored on the planets that it was optimised for."""
_EARTH_SEMI_AMPLITUDE_CM_PER_S = 8.95
"""The radial-velocity semi-amplitude that the Earth gives the Sun."""
_MAX_MASS_EARTH = 131.6
"""The greatest mass given to a planet. Above it, radius no longer grows with mass."""


def random_for(purpose: int, seed: int, star: str = "") -> np.random.Generator:
    """Return the random generator for one purpose, such as `SCORING`, and one star's name.

    The stream does not depend on the star's position in a list, so a star has the same planets in
    every scenario. Without a name, the stream is one that all stars share.
    """
    return np.random.default_rng([purpose, seed, zlib.crc32(star.encode())])


@lru_cache(maxsize=20_000)
def shifts_for(purpose: int, seed: int, star: str, copies: int) -> NDArray[np.int32]:
    """Return the `sobol_shifts` from one star's `random_for`. Every scenario reuses them."""
    return sobol_shifts(random_for(purpose, seed, star), copies)


class PlanetSample(NamedTuple):
    """Sampled planets that could belong to any star. Each array has one value per planet."""

    orbits: SampledOrbits
    """The orbits' shapes, orientations and starting phases."""
    radius: Singles
    """The planet's radius, in Earth radii."""
    sma: Singles
    """The semi-major axis, in units of the star's `Mission.orbit_scale`."""
    area: Singles
    """The area of the (radius, sma) plane that the planet stands for. Multiplied by a density of
    planets, it gives planets per star."""

    def take(self, index: Ints | slice) -> "PlanetSample":
        """Return the planets that ``index`` selects."""
        return PlanetSample(
            self.orbits.take(index), self.radius[index], self.sma[index], self.area[index]
        )


class MissionTables(NamedTuple):
    """Tables of the integration time for an image and for spectra, with a row for each star."""

    imaging: TimeTables
    """The table for images, in each star's own band."""
    spectra: tuple[TimeTables, ...]
    """A table for each step of the spectra; empty if the mission takes none."""


class FoundPlanets(NamedTuple):
    """A flat list of detected or detectable planets, which may belong to different stars."""

    orbits: SampledOrbits
    """The orbits' shapes, orientations and starting phases."""
    weight: Singles
    """The number of planets per star that each sampled planet stands for."""
    placed: PlacedPlanets
    """Each planet's row in the time tables, the angular size of its orbit, and its flux ratio."""

    @classmethod
    def joined(cls, parts: Sequence["FoundPlanets"]) -> "FoundPlanets":
        """Concatenate lists of planets whose rows refer to the same time tables."""
        orbits, weights, placed = zip(*parts, strict=True)
        columns = map(np.concatenate, zip(*placed, strict=True))
        return cls(SampledOrbits.joined(orbits), np.concatenate(weights), PlacedPlanets(*columns))

    def take(self, index: Ints | slice) -> "FoundPlanets":
        """Return the planets that ``index`` selects."""
        return FoundPlanets(self.orbits.take(index), self.weight[index], self.placed.take(index))


class StarPlanets(NamedTuple):
    """One sample of planets, put around each of several stars. Arrays have axes (star, planet)."""

    orbits: SampledOrbits
    """The orbits: one for each planet if the stars share them, and otherwise (star, planet)."""
    weight: Singles
    """The number of planets per star that each sampled planet stands for."""
    log_angle: Singles
    """The natural logarithm of the semi-major axis in arcseconds."""
    flux: Singles
    """The flux ratio in FLUX_UNIT at full phase, at one semi-major axis from the star."""

    def placed(self, rows: Ints, stars: Ints | slice = slice(None)) -> PlacedPlanets:
        """Return the planets of the selected ``stars``, to broadcast as (star, date, planet).

        ``rows`` gives the row in the time tables of every star, whether selected or not.
        """
        return PlacedPlanets(
            rows[stars, None, None], self.log_angle[stars, None], self.flux[stars, None]
        )

    def found(self, rows: Ints, is_found: Bools) -> FoundPlanets:
        """List the planets that the (star, planet) mask ``is_found`` selects, star by star.

        ``rows`` gives each star's row in the time tables.
        """
        flat_index = np.flatnonzero(is_found)
        counts = np.count_nonzero(is_found, axis=1)
        placed = PlacedPlanets(
            rows.repeat(counts), self.log_angle.take(flat_index), self.flux.take(flat_index)
        )
        orbit = flat_index
        if self.orbits.start.ndim == 1:
            orbit = flat_index - (np.arange(counts.size) * is_found.shape[1]).repeat(counts)
        return FoundPlanets(self.orbits.take(orbit), self.weight.take(flat_index), placed)


@dataclass(frozen=True)
class Mission:
    """The candidate stars, the planets sought around them, and the means of observing them.

    In the methods, ``stars`` is an array of indices into the field `stars`.
    """

    stars: Stars
    """The candidate stars, each with the wavelength at which it is imaged."""
    imager: Imager
    """The instrument for images, in each of its bands."""
    survey: Survey
    """The time budget, the overheads and the limits on visits."""
    goal: YieldGoal
    """The planets that count: their properties, occurrence rates and region."""
    spectra: Spectra | None
    """The spectra that each detected planet gets; None if the mission only takes images."""

    @cached_property
    def region(self) -> Region:
        """The region of radius and semi-major axis in which planets count."""
        return self.goal.region or WHOLE_GRID

    def in_bands(self, wavelength_nm: Floats) -> "Mission":
        """Return the same mission, with each star imaged at its own value of ``wavelength_nm``."""
        return replace(self, stars=replace(self.stars, wavelength_nm=wavelength_nm))

    @cached_property
    def _axis_scale(self) -> Floats:
        """For each star, the AU in one unit of the grid's axis of semi-major axis."""
        return self.goal.occurrence.grid.axis_scale(self.stars.luminosity)

    @cached_property
    def orbit_scale(self) -> Floats:
        """For each star, the AU in one unit of `sma_range`; NaN if a luminosity is lacking.

        The scale is √L for a region that scales with luminosity, such as a habitable zone.
        """
        stretch = self.region.stretch(self.stars.luminosity, self.goal.occurrence.grid)
        return stretch * self._axis_scale

    @cached_property
    def _stretch(self) -> Singles:
        """For each star, the factor from `sma_range` to the grid's axis of semi-major axis."""
        return (self.orbit_scale / self._axis_scale).astype(np.float32)

    @cached_property
    def sma_range(self) -> tuple[float, float]:
        """The least and greatest semi-major axis that is sampled, in units of `orbit_scale`."""
        axis = self.goal.occurrence.grid.sma
        return self.region.sma if np.isfinite(self.region.sma[1]) else (axis.low, axis.high)

    @cached_property
    def radius_range(self) -> tuple[float, float]:
        """The least and greatest radius in both the region and the grid, in Earth radii."""
        axis = self.goal.occurrence.grid.size
        low, high = np.clip(self.region.size, axis.low, axis.high)
        return float(low), float(high)

    @cached_property
    def period_days(self) -> Floats:
        """For each star, the period of an orbit whose semi-major axis is `orbit_scale`."""
        return DAYS_PER_YEAR * np.sqrt(self.orbit_scale**3 / self.stars.mass_or_estimate)

    @cached_property
    def middle_period_days(self) -> Floats:
        """For each star, the orbital period at the geometric mean of `sma_range`."""
        low, high = self.sma_range
        # By Kepler's third law, the period grows as (√(low·high))^1.5.
        return np.asarray((low * high) ** 0.75 * self.period_days)

    @cached_property
    def _types(self) -> tuple[list[str], Ints]:
        """The distinct spectral types, and the index of each star's type among them."""
        types, type_index = np.unique(self.stars.spectral_type, return_inverse=True)
        return list(types), type_index

    @cached_property
    def rate_kinds(self) -> Ints:
        """A label for each star. Stars with the same label give a sample the same `weights`."""
        pairs = np.column_stack([self._types[1], np.nan_to_num(self._stretch)])
        return np.asarray(np.unique(pairs, axis=0, return_inverse=True)[1].ravel())

    @cached_property
    def _density(self) -> Singles:
        """Planets per star, per Earth radius and per unit of the grid's axis of semi-major axis.

        The axes are (type, radius, sma). A border of zeros surrounds the grid, so that planets
        outside it get no weight.
        """
        grid = self.goal.occurrence.grid
        areas = np.outer(grid.size.widths, grid.sma.widths)
        rates = self.goal.rates(self.stars, self._types[0]) / areas
        return np.pad(rates, ((0, 0), (1, 1), (1, 1))).astype(np.float32)

    def draw(self, size: int, random: np.random.Generator, copies: int = 1) -> PlanetSample:
        """Sample planets log-uniformly in radius and semi-major axis over the mission's region.

        The result joins ``copies`` independent Sobol samples of ``size`` planets each. Occurrence
        rates are applied later, by `weights`.
        """
        return self.sample_at(sobol_points(size, random, copies), size * copies)

    def sample_at(self, points: Singles, size: int) -> PlanetSample:
        """Turn uniform numbers into planets, of which ``size`` make one star's whole sample.

        ``points`` is (6, planet), or (6, star, planet) if each star has planets of its own.
        """
        sma_min, sma_max = self.sma_range
        log_sma_range = float(np.log(sma_max / sma_min))
        sma = sma_min * np.exp(log_sma_range * points[2])
        radius_min, radius_max = self.radius_range
        # A region's lower edge may slope, as the exo-Earths' does: R ≥ 0.8/√a.
        least_radius = np.clip(
            self.region.least_radius_at_1au / np.sqrt(sma), radius_min, radius_max
        )
        log_radius_range = np.log(radius_max / least_radius)
        radius = least_radius * np.exp(log_radius_range * points[3])
        orbits = self.goal.planets.sample_orbits([points[row] for row in (0, 1, 4, 5)])
        # A planet's area is dR·da = R·a·(d ln R)(d ln a), with the ranges shared among all the
        # planets.
        return PlanetSample(
            orbits, radius, sma, radius * log_radius_range * sma * (log_sma_range / size)
        )

    def weights(self, stars: Ints, sample: PlanetSample) -> Singles:
        """Return the planets per star that each sampled planet stands for, as (star, planet)."""
        grid = self.goal.occurrence.grid
        stretch = self._stretch[stars, None]
        _, rows, columns = self._density.shape
        # Index the flattened (type, radius, sma) densities. Adding 1 skips their border.
        row = self._types[1][stars, None] * rows + (grid.size.find(sample.radius) + 1)
        density = self._density.take(row * columns + (grid.sma.find(sample.sma * stretch) + 1))
        return density * sample.area * stretch

    def around(self, stars: Ints, sample: PlanetSample, known: bool = False) -> StarPlanets:
        """Put a sample of planets around each of ``stars``, weighted by the occurrence rates.

        If precursor radial velocities have found some planets, those get a weight of 0, which
        leaves the planets for the blind search. With ``known``, all the other planets get 0
        instead.
        """
        weight = self.weights(stars, sample)
        if self.survey.precursor_cm_per_s is not None:
            weight *= self.are_known(stars, sample) == known
        return StarPlanets(sample.orbits, weight, *self.placed(stars, sample)[1:])

    def placed(self, stars: Ints, sample: PlanetSample) -> PlacedPlanets:
        """Put a sample of planets around each of ``stars``, without weights.

        The result's ``log_angle`` is the natural logarithm of the semi-major axis in arcseconds.
        Its ``flux`` is the flux ratio in FLUX_UNIT at full phase, at one semi-major axis from the
        star. Both are (star, planet). Its ``row`` is ``stars``, as (star, 1).
        """
        scale = self.orbit_scale[stars, None]
        unit_flux = ((EARTH_RADIUS_AU / scale) ** 2 / FLUX_UNIT).astype(np.float32)
        flux = np.square(sample.radius / sample.sma) * unit_flux
        flux *= self.albedos(stars, sample)
        angle = (scale / self.stars.distance[stars, None]).astype(np.float32)
        return PlacedPlanets(stars[:, None], np.log(sample.sma * angle), flux)

    def are_known(self, stars: Ints, sample: PlanetSample) -> Bools:
        """Return a (star, planet) mask of the planets that precursor radial velocities have found.

        Their semi-amplitude is at least `precursor_cm_per_s`, which must be set.
        """
        least_mass = mass_of(sample.radius) * sample.orbits.sin_inclination
        sma_au = sample.sma * self.orbit_scale[stars, None].astype(np.float32)
        star_mass = self.stars.mass_or_estimate[stars, None].astype(np.float32)
        velocity = velocity_cm_per_s(least_mass, sma_au, star_mass)
        return np.asarray(velocity >= (self.survey.precursor_cm_per_s or 0))

    def albedos(self, stars: Ints, sample: PlanetSample) -> Floats | float:
        """Return the geometric albedos as (star, planet), or one number if all are the same."""
        if isinstance(albedo := self.goal.planets.albedo, AlbedoCurve):
            return albedo_at(albedo, sample.radius, sample.sma * self._stretch[stars, None])
        return albedo

    def time_tables(self, stars: Ints, cells: int = ANGLE_CELLS) -> MissionTables:
        """Tabulate integration times for each of ``stars``, in ``cells`` cells of separation."""
        chosen = self.stars.take(stars)
        steps = self.spectra.steps if self.spectra else ()
        spectra = tuple(step.instrument.time_tables(chosen, cells) for step in steps)
        return MissionTables(self.imager.time_tables(chosen, cells), spectra)

    def view(self, star: int, sample: PlanetSample, days: Floats) -> View:
        """Return the separation and brightness of one star's planets, as (date, planet).

        ``star`` is an index into `stars`. ``days`` are the dates, in days from any origin, and the
        planets are at their starting phases on the first date. The view holds ln(s/a), where s is
        the projected separation and a the semi-major axis, and the flux ratio over its value at
        full phase at a distance of a.
        """
        turns_at_unit_sma = ((days - days[0]) / self.period_days[star]).astype(np.float32)
        return sample.orbits.after(turns_at_unit_sma[:, None] / (sample.sma * np.sqrt(sample.sma)))


def mass_of(radius_earth: Singles) -> Singles:
    """Return planets' masses in Earths, from their radii in Earths.

    This inverts the rocky and the Neptunian power laws of Chen & Kipping 2017.
    """
    rocky = (radius_earth / 1.008) ** (1 / 0.279)
    neptunian = (radius_earth / 0.808) ** (1 / 0.589)
    return np.minimum(np.minimum(rocky, neptunian), _MAX_MASS_EARTH)


def velocity_cm_per_s(
    least_mass_earth: Singles, sma_au: Singles, star_mass_sun: Singles
) -> Singles:
    """Return the radial-velocity semi-amplitude that a planet on a circular orbit gives its star.

    ``least_mass_earth`` is the planet's m sin i. All arguments broadcast.
    """
    return _EARTH_SEMI_AMPLITUDE_CM_PER_S * least_mass_earth / np.sqrt(sma_au * star_mass_sun)
