"""A star's depth of search where one curve does not give it.

That is so with maps of limits, several epochs or filters, orbits in the plane of a known disc, or
errors in age and distance. Where a planet's position angle does not matter, detections are averaged
round each ring of separation. Otherwise orbits are sampled, and the same ones are used in every
bin of semi-major axis.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import groupby
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from depthsearch.method.depth.least_radii import SmaSpans, map_least_radii, nearest_orbit
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.missions.planets import MAPPING, random_for
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.sampling import sobol_points
from depthsearch.numerics.units import Floats, Ints, Singles
from depthsearch.surveys.evolution import AgeDistribution
from depthsearch.surveys.limits import FinishedSurvey, SkyLimit
from depthsearch.surveys.mass_depth import MagnitudeGroups, Projection, fraction_brighter
from depthsearch.surveys.sky_geometry import PlanePosition, SkyOrbits, ring_points

_ORBITS_IN_ALL = 800_000
"""About how many orbits are sampled for one star, over all bins of semi-major axis."""
_ORBITS_PER_BIN = (8192, 131_072)
"""The fewest and the most of those orbits that one bin gets."""
_SAMPLES_HELD = 1 << 20
"""The most sampled limits that are held at once in one filter, which bounds the memory used."""
_SAMPLES_AT_ONCE = 1 << 15
"""The samples that are computed together, which keeps them in the processor's cache."""
_POINTS_ON_A_MAP = 512
"""The points sampled on each ring, for a star that has a map."""
_POINTS_ON_A_CURVE = 256
"""The points sampled on each ring, for a star that has only curves."""
_DISTANCE_STEP = 0.025
"""The step between the distances that are tried for a star, as a fraction of its distance."""
_DISTANCE_COUNTS = (7, 41)
"""The fewest and the most distances that are tried for a star whose distance has an error."""
_AGE_RANGES = 5
"""The parts of a star's range of age. In each, one filter is taken to be best at a position."""
_LEVEL_BITS = 10
"""Sampled limits are grouped into at most about 2 to the power of this many levels."""

DetectedFraction = Callable[[Floats], Floats]
"""Given limits, returns the fraction of each mass bin that each detects, as (mass, limit)."""
AgeCases = list[tuple[float, list[DetectedFraction]]]
"""For each part of a star's range of age: its probability, and what each filter detects."""


@lru_cache(maxsize=4)
def projection_of(sma: LogAxis, planets: Planets, inclination: float | None = None) -> Projection:
    """Return the cached `Projection` of these planets, at an inclination in degrees if known."""
    return Projection(sma, planets.eccentricities, inclination)


def absolute_magnitude(apparent: Floats, distance: Floats | float) -> Floats:
    """Convert apparent magnitudes to absolute magnitudes, at a distance in parsecs."""
    return apparent - 5 * np.log10(distance / 10)


class StarOnSky:
    """Maps the depth of one star of a finished survey, from its limits at each sky position."""

    def __init__(
        self, survey: FinishedSurvey, star: int, planets: Planets, grid: Grid, seed: int
    ) -> None:
        """Prepare the limits of the star with the index ``star``. ``seed`` sets its orbits."""
        self._survey = survey
        self._star = star
        self._planets = planets
        self._grid = grid
        self._seed = seed
        self._stars = survey.stars
        in_order = sorted(survey.observations_of(star), key=lambda observation: observation.years)
        self._limits = [SkyLimit(observation, survey.field_deg) for observation in in_order]
        self._inner = min(limit.inner for limit in self._limits)
        self._outer = max(limit.outer for limit in self._limits)
        # The grid's semi-major axes are in AU, or in units that scale with the star's luminosity.
        self._au_per_unit = float(grid.axis_scale(self._stars.luminosity[[star]])[0])
        self._distances = distance_nodes(
            self._stars.distance[star], self._stars.distance_error[star]
        )

    def map_in_mass(self) -> Floats:
        """Return the probability of detecting a self-luminous planet, with axes (mass, sma)."""
        depth = np.zeros(self._grid.shape)
        by_age = planets_by_age(self._survey, self._star, self._grid.size)
        is_sampled = self._survey.is_sampled(self._star)
        for distance_index, (probability, distance) in enumerate(self._distances):
            cases = [
                (age_probability, self._detected_fractions(by_band, distance))
                for age_probability, by_band in by_age
            ]
            arcsec_per_unit = self._au_per_unit / distance
            if is_sampled:
                depth += probability * self._map_over_orbits(distance_index, arcsec_per_unit, cases)
            else:
                depth += probability * self._map_over_rings(arcsec_per_unit, cases)
        return depth

    def map_in_radius(self, region: Region, stretch: float) -> Floats:
        """Return the probability of detecting a planet in reflected light, as (radius, sma).

        Only planets in ``region`` count, whose semi-major axes are multiplied by ``stretch``. Each
        planet meets the limit at its own position.
        """
        depth = np.zeros(self._grid.shape)
        for distance_index, (probability, distance) in enumerate(self._distances):
            arcsec_per_unit = self._au_per_unit / distance
            across_bin, orbits = self._sample_orbits(distance_index)
            nearest = nearest_orbit(self._inner, arcsec_per_unit, self._planets)
            spans = SmaSpans.of(self._grid.sma, region, stretch, nearest)
            for chunk in spans.split(_SAMPLES_AT_ONCE * 4 // across_bin.size):
                sma = chunk.axes(across_bin)
                limits_met = self._limits_met(orbits, sma.astype(np.float32), arcsec_per_unit)
                visits = (
                    orbits.brightness(position, self._planets.phase) / limit
                    for position, _, limit in limits_met
                )
                depth += probability * map_least_radii(
                    visits, sma, self._au_per_unit, chunk, self._planets, self._grid
                )
        return depth

    def _detected_fractions(
        self, by_band: list[MagnitudeGroups], distance: float
    ) -> list[DetectedFraction]:
        """Return each filter's function from limits to detected fractions, at a distance in pc.

        ``by_band`` holds the planets' magnitudes in each filter. It is empty for limits in mass.
        """
        if not by_band:
            return [lambda limits: self._grid.size.share(limits, np.inf).T]

        def detected(planets: MagnitudeGroups, star_magnitude: float, contrasts: Floats) -> Floats:
            """Return the (mass, contrast) fraction of planets that outshine each flux ratio."""
            return fraction_brighter(planets, star_magnitude - 2.5 * np.log10(contrasts))

        # Dust that dims the planets has the same effect on contrast as a brighter star.
        extinction = 0 if self._survey.extinction is None else self._survey.extinction[self._star]
        magnitudes = absolute_magnitude(self._stars.band_mags[self._star] - extinction, distance)
        return [
            partial(detected, planets, magnitude)
            for planets, magnitude in zip(by_band, magnitudes, strict=True)
        ]

    def _map_over_rings(self, arcsec_per_unit: float, cases: AgeCases) -> Floats:
        """Return the probability of detection, as (mass, sma), averaged over position angle.

        ``arcsec_per_unit`` is the angle that one unit of the grid's semi-major axis spans.
        ``cases`` has a pair for each range of the star's age: its probability, and each filter's
        function from limits to the detected fraction of each mass bin.
        """
        inclination = float(self._stars.inclination[self._star])
        projection = projection_of(
            self._grid.sma, self._planets, None if math.isnan(inclination) else inclination
        )
        points = _POINTS_ON_A_MAP if self._survey.has_map(self._star) else _POINTS_ON_A_CURVE
        rings = projection.cells.touching(
            self._inner / arcsec_per_unit, self._outer / arcsec_per_unit
        )
        depth = np.zeros(self._grid.shape)
        rings_at_once = _SAMPLES_HELD // 2 // _POINTS_ON_A_MAP
        for start in range(rings.start, rings.stop, rings_at_once):
            stop = min(start + rings_at_once, rings.stop)
            edges_arcsec = projection.cells.edges[start : stop + 1] * arcsec_per_unit
            north, east = ring_points(edges_arcsec, points)
            deepest = np.full((self._survey.bands, *north.shape), np.inf, dtype=np.float32)
            for limit in self._limits:
                in_band = deepest[limit.observation.band]
                np.minimum(in_band, limit.at(north, east), out=in_band)
            detected = _mean_detection(list(deepest), cases, self._grid.size.bins)
            depth += detected @ projection.probability[start:stop]
        return depth

    def _map_over_orbits(
        self, distance_index: int, arcsec_per_unit: float, cases: AgeCases
    ) -> Floats:
        """Return the probability of detection, as (mass, sma), from sampled orbits.

        ``distance_index`` picks one of the star's possible distances, at which one unit of the
        grid's semi-major axis spans ``arcsec_per_unit``. ``cases`` has a pair for each range of the
        star's age: its probability, and each filter's function from limits to the detected fraction
        of each mass bin.
        """
        depth = np.zeros(self._grid.shape)
        across_bin, orbits = self._sample_orbits(distance_index)
        nearest = nearest_orbit(self._inner, arcsec_per_unit, self._planets)
        spans = SmaSpans.of(self._grid.sma, WHOLE_GRID, 1.0, nearest)
        bins_at_once = max(1, _SAMPLES_AT_ONCE // across_bin.size)
        for chunk in spans.split(_SAMPLES_HELD // across_bin.size):
            # The deepest limit that each planet meets at any epoch, as (filter, bin, orbit).
            shape = (self._survey.bands, chunk.bins.size, across_bin.size)
            deepest = np.full(shape, np.inf, np.float32)
            for index, block in enumerate(chunk.split(bins_at_once)):
                rows = deepest[:, index * bins_at_once : (index + 1) * bins_at_once]
                sma = block.axes(across_bin, np.float32)
                for _, band, limit in self._limits_met(orbits, sma, arcsec_per_unit):
                    np.minimum(rows[band], limit, out=rows[band])
            detected = _mean_detection(list(deepest), cases, self._grid.size.bins)
            depth[:, chunk.bins] = detected * chunk.fraction
        return depth

    def _sample_orbits(self, distance_index: int) -> tuple[Singles, SkyOrbits]:
        """Return how far across a bin of semi-major axis each orbit lies, and the orbits.

        Each of the star's possible distances has a smaller sample of its own.
        """
        # Where only separation matters, mirror images are alike, and half as many orbits will do.
        is_symmetric = self._grid.is_mass and not self._survey.is_uneven(self._star)
        size = np.clip(_ORBITS_IN_ALL / self._grid.sma.bins, *_ORBITS_PER_BIN)
        size *= (1 if is_symmetric else 2) / min(len(self._distances), 4)
        random = random_for(MAPPING, self._seed + distance_index, self._stars.name[self._star])
        points = sobol_points(1 << round(math.log2(size)), random)
        # The first dimensions of Sobol's sequence are the most even.
        start_phase, inclination, across_bin, periapsis, eccentricity, node = points
        if is_symmetric:
            inclination = inclination / 2
            periapsis = periapsis / 2
        uniform = np.array([start_phase, inclination, node, eccentricity, periapsis])
        disc_inclination = float(self._stars.inclination[self._star])
        disc_node = float(self._stars.node[self._star])
        orbits = SkyOrbits(uniform, self._planets.eccentricities, disc_inclination, disc_node)
        return across_bin, orbits

    def _limits_met(
        self, orbits: SkyOrbits, sma: Singles, arcsec_per_unit: float
    ) -> Iterator[tuple[PlanePosition, int, Singles]]:
        """Yield, for each observation: the planets' positions, the filter's index, and the limits.

        The limits are those at the planets' positions, as flux ratios or else Jupiter masses. They
        are infinite where there are no data. ``sma`` is in the grid's units, each of which spans
        ``arcsec_per_unit``. Both ``sma`` and the limits have axes (bin, orbit).
        """
        sma_arcsec = sma * arcsec_per_unit
        # Kepler's third law, with the star's mass in Suns.
        host_mass = self._stars.mass[self._star]
        turns_per_year = math.sqrt(host_mass / self._au_per_unit**3) / (sma * np.sqrt(sma))
        for years, limits in groupby(self._limits, lambda limit: limit.observation.years):
            position = orbits.after(years * turns_per_year if years else 0.0)
            offsets = orbits.offsets(position, sma_arcsec)
            for limit in limits:
                yield position, limit.observation.band, limit.at(*offsets)


def planets_by_age(
    survey: FinishedSurvey, star: int, mass: LogAxis
) -> list[tuple[float, list[MagnitudeGroups]]]:
    """Split a star's possible ages into ranges, and return its planets' brightness in each.

    Each pair holds a range's probability, and the absolute magnitudes in each filter of the planets
    in the bins of ``mass``. Limits in mass need no model, and get one range with no filters.
    """
    if not (models := survey.models):
        return [(1.0, [])]
    stars = survey.stars
    age_error = np.nan_to_num(stars.age_error[star])
    limits = (stars.age_min[star], stars.age_max[star], stars.age[star], age_error)
    ages = AgeDistribution(*map(float, limits))
    return [
        (probability, [model.brightness(mass, age_range) for model in models])
        for probability, age_range in ages.split(_AGE_RANGES if len(models) > 1 else 1)
    ]


def distance_nodes(mean: float, error: float) -> list[tuple[float, float]]:
    """Return pairs of a probability and a distance, for a Gaussian that is cut at 3σ and at 0.

    ``mean``, the standard deviation ``error`` and the distances are all in parsecs.
    """
    if not error > 0:
        return [(1.0, float(mean))]
    count = int(np.clip(6 * error / mean / _DISTANCE_STEP, *_DISTANCE_COUNTS))
    edges = np.linspace(max(mean - 3 * error, 0), mean + 3 * error, count + 1)
    normal = NormalDist(mean, error)
    probability = np.diff(list(map(normal.cdf, edges)))
    # The mean of the Gaussian between each two edges.
    distances = mean - error**2 * np.diff(list(map(normal.pdf, edges))) / probability
    return list(zip((probability / probability.sum()).tolist(), distances.tolist(), strict=True))


class _LimitLevels(NamedTuple):
    """Sampled limits in about a thousand levels, so that each level is converted to mass once."""

    level: Ints
    """The index of each sample's level. Samples that are out of view have one beyond the last."""
    mean: Floats
    """The mean of the limits in each level. Using the mean makes one flat limit exact."""

    @classmethod
    def of(cls, limits: Singles) -> "_LimitLevels":
        """Group limits, which are infinite where nothing is seen, about evenly in the logarithm."""
        bits = limits.view(np.int32)  # a positive float's bits rise about as its logarithm does
        least = int(bits.min())
        greatest_finite = int(np.where(limits < np.inf, bits, 0).max())
        if greatest_finite < least:  # every sample is out of view
            return cls(np.zeros(limits.shape, np.intp), np.zeros(0))
        dropped_bits = max((greatest_finite - least).bit_length() - _LEVEL_BITS, 0)
        levels = (greatest_finite - least >> dropped_bits) + 1
        level = np.minimum(bits - least >> dropped_bits, levels).astype(np.intp)
        count = np.bincount(level.ravel(), minlength=levels)[:levels]
        total = np.bincount(level.ravel(), limits.ravel(), levels)[:levels]
        return cls(level, np.where(count > 0, total / np.maximum(count, 1), limits.min()))


def _mean_detection(limits: Sequence[Singles], cases: AgeCases, mass_bins: int) -> Floats:
    """Return the mean probability of detection over each row of samples, with axes (mass, row).

    ``limits`` holds a (row, sample) array for each filter. A row is a ring, or a bin of semi-major
    axis. In each of the ``cases``, a sample takes the filter that detects most masses there.
    """
    by_filter = list(map(_LimitLevels.of, limits))
    rows, samples = limits[0].shape
    probability = np.zeros((mass_bins, rows))
    for weight, detectors in cases:
        # One table has a column for each level of each filter, and a column of 0 after each filter.
        tables = [
            np.pad(detected(levels.mean), ((0, 0), (0, 1)))
            if levels.mean.size
            else np.zeros((mass_bins, 1))
            for detected, levels in zip(detectors, by_filter, strict=True)
        ]
        table = np.hstack(tables)
        bins_detected = table.sum(axis=0)
        # Give each sample its best column, and count how often each row takes each column.
        column = by_filter[0].level
        offsets = np.cumsum([filter_table.shape[1] for filter_table in tables])
        for offset, levels in zip(offsets, by_filter[1:], strict=False):
            rival = levels.level + offset
            column = np.where(bins_detected[rival] > bins_detected[column], rival, column)
        cell = column + np.arange(rows)[:, None] * bins_detected.size
        counts = np.bincount(cell.ravel(), minlength=rows * bins_detected.size).reshape(rows, -1)
        probability += table @ counts.T.astype(float) * (weight / samples)
    return probability
