"""A star's depth of search where one curve does not give it: with maps, epochs, a disc or errors.

Detections are averaged round each ring where a planet's place on it does not matter. Otherwise
orbits are sampled, and the same ones are laid in every bin of semi-major axis.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import groupby
from statistics import NormalDist

import numpy as np

from depthsearch.method.depth.least_radii import Spans, map_least_radii, nearest_orbit
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.missions.planets import MAPPING, random_for
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.sobol import sobol_points
from depthsearch.numerics.tally import Seen, tally
from depthsearch.numerics.units import Floats, Singles
from depthsearch.surveys.evolution import AgeLaw
from depthsearch.surveys.limits import FinishedSurvey, SkyLimit
from depthsearch.surveys.mass_depth import Brightness, Projection, seen_at
from depthsearch.surveys.sky_geometry import SkyOrbits, Spot, ring_points

_ORBITS_IN_ALL = 800_000
_ORBITS_PER_BIN = (8192, 131_072)
_SAMPLES_HELD = 1 << 20  # for memory
_SAMPLES_AT_ONCE = 1 << 15  # for the processor's cache
_POINTS_ON_A_MAP = 512  # of each ring
_POINTS_ON_A_CURVE = 256
_DISTANCE_STEP = 0.025  # as a part of the distance
_MOST_DISTANCES = 41
_AGE_RANGES = 5  # in each of which one filter is taken to be the best at a place


@lru_cache(maxsize=4)
def projection_of(sma: LogAxis, planets: Planets, inclination: float | None = None) -> Projection:
    return Projection(sma, planets.eccentricities, inclination)


def absolute_magnitude(apparent: Floats, distance: Floats | float) -> Floats:
    return apparent - 5 * np.log10(distance / 10)


class StarOnSky:
    """One star of a finished survey, with its limits ready to be looked up."""

    def __init__(
        self, survey: FinishedSurvey, star: int, planets: Planets, grid: Grid, seed: int
    ) -> None:
        self.survey = survey
        self.star = star
        self.planets = planets
        self.grid = grid
        self._seed = seed
        self._stars = survey.stars
        looks = sorted(survey.looks_at(star), key=lambda look: look.years)
        self._limits = [SkyLimit(look, survey.field_deg) for look in looks]
        self._inner = min(limit.inner for limit in self._limits)
        self._outer = max(limit.outer for limit in self._limits)
        self._scale = float(grid.axis_scale(self._stars.luminosity[[star]])[0])
        self._distances = _normal_nodes(
            self._stars.distance[star], self._stars.distance_error[star]
        )

    def map_in_mass(self) -> Floats:
        """(mass, sma)"""
        depth = np.zeros(self.grid.shape)
        planets = self._planets_by_age()
        by_place = self._over_orbits if self.survey.is_sampled(self.star) else self._over_rings
        for number, (chance, distance) in enumerate(self._distances):
            cases = [(share, self._seen(by_band, distance)) for share, by_band in planets]
            depth += chance * by_place(number, self._scale / distance, cases)
        return depth

    def map_in_radius(self, region: Region, stretch: float) -> Floats:
        """(radius, sma), within a region. Each planet meets the limit at its own place."""
        depth = np.zeros(self.grid.shape)
        for number, (chance, distance) in enumerate(self._distances):
            angle = self._scale / distance
            along, orbits = self._orbits(number)
            nearest = nearest_orbit(self._inner, angle, self.planets)
            spans = Spans.of(self.grid.sma, region, stretch, nearest)
            for part in spans.split(_SAMPLES_AT_ONCE * 4 // along.size):
                sma = part.axes(along)
                looks = (
                    orbits.brightness(spot, self.planets.phase) / limit
                    for spot, _, limit in self._meetings(orbits, sma.astype(np.float32), angle)
                )
                own = map_least_radii(looks, sma, self._scale, part, self.planets, self.grid)
                depth += chance * own
        return depth

    def _planets_by_age(self) -> list[tuple[float, list[Brightness]]]:
        """For each range of age, its chance and the planets in each filter."""
        if not (models := self.survey.models):
            return [(1.0, [])]
        stars = self._stars
        columns = (stars.age_min, stars.age_max, stars.age, np.nan_to_num(stars.age_error))
        law = AgeLaw(*(float(column[self.star]) for column in columns))
        return [
            (share, [model.brightness(self.grid.size, part) for model in models])
            for share, part in law.split(_AGE_RANGES if len(models) > 1 else 1)
        ]

    def _seen(self, by_band: list[Brightness], distance: float) -> list[Seen]:
        if not by_band:
            return [lambda limits: self.grid.size.share(limits, np.inf).T]

        def seen(planets: Brightness, star: float, contrasts: Floats) -> Floats:
            return seen_at(planets, star - 2.5 * np.log10(contrasts))

        dust = 0 if self.survey.extinction is None else self.survey.extinction[self.star]
        magnitudes = absolute_magnitude(self._stars.band_mags[self.star] - dust, distance)
        return [partial(seen, *each) for each in zip(by_band, magnitudes, strict=True)]

    def _over_rings(self, _: int, angle: float, cases: list[tuple[float, list[Seen]]]) -> Floats:
        """``angle`` is that of one unit of the grid's axis."""
        tilt = float(self._stars.inclination[self.star])
        projection = projection_of(self.grid.sma, self.planets, None if math.isnan(tilt) else tilt)
        count = _POINTS_ON_A_MAP if self.survey.has_map(self.star) else _POINTS_ON_A_CURVE
        cells = projection.cells.touching(self._inner / angle, self._outer / angle)
        depth = np.zeros(self.grid.shape)
        step = _SAMPLES_HELD // 2 // _POINTS_ON_A_MAP
        for start in range(cells.start, cells.stop, step):
            stop = min(start + step, cells.stop)
            north, east = ring_points(projection.cells.edges[start : stop + 1] * angle, count)
            best = np.full((self.survey.bands, *north.shape), np.inf, dtype=np.float32)
            for limit in self._limits:
                np.minimum(own := best[limit.look.band], limit.at(north, east), out=own)
            depth += tally(list(best), cases, self.grid.size.bins) @ projection.chance[start:stop]
        return depth

    def _over_orbits(
        self, number: int, angle: float, cases: list[tuple[float, list[Seen]]]
    ) -> Floats:
        depth = np.zeros(self.grid.shape)
        along, orbits = self._orbits(number)
        nearest = nearest_orbit(self._inner, angle, self.planets)
        spans = Spans.of(self.grid.sma, WHOLE_GRID, 1.0, nearest)
        step = max(1, _SAMPLES_AT_ONCE // along.size)
        for part in spans.split(_SAMPLES_HELD // along.size):
            best = np.full((self.survey.bands, part.bins.size, along.size), np.inf, np.float32)
            for at, few in enumerate(part.split(step)):
                rows = best[:, at * step : (at + 1) * step]
                for _, band, limit in self._meetings(orbits, few.axes(along, np.float32), angle):
                    np.minimum(rows[band], limit, out=rows[band])
            depth[:, part.bins] = tally(list(best), cases, self.grid.size.bins) * part.share
        return depth

    def _orbits(self, number: int) -> tuple[Singles, SkyOrbits]:
        """Each orbit's place within a bin, and the orbits. Each distance has a share of its own."""
        # Where only separation matters, mirror images are alike, and half as many orbits will do.
        is_mirrored = self.grid.is_mass and not self.survey.is_uneven(self.star)
        size = np.clip(_ORBITS_IN_ALL / self.grid.sma.bins, *_ORBITS_PER_BIN)
        size *= (1 if is_mirrored else 2) / min(len(self._distances), 4)
        random = random_for(MAPPING, self._seed + number, self._stars.name[self.star])
        points = sobol_points(1 << round(math.log2(size)), random)
        start, tilt, along, periapsis, eccentricity, node = points  # the evenest come first
        if is_mirrored:
            tilt = tilt / 2
            periapsis = periapsis / 2
        angles = np.array([start, tilt, node, eccentricity, periapsis])
        disc = (float(each[self.star]) for each in (self._stars.inclination, self._stars.node))
        return along, SkyOrbits(angles, self.planets.eccentricities, *disc)

    def _meetings(
        self, orbits: SkyOrbits, sma: Singles, angle: float
    ) -> Iterator[tuple[Spot, int, Singles]]:
        """For each look: where the planets are, its filter, and the limit that each meets."""
        span = sma * angle
        per_year = math.sqrt(self._stars.mass[self.star] / self._scale**3) / (sma * np.sqrt(sma))
        for years, limits in groupby(self._limits, lambda limit: limit.look.years):
            spot = orbits.after(years * per_year if years else 0.0)
            offsets = orbits.offsets(spot, span)
            for limit in limits:
                yield spot, limit.look.band, limit.at(*offsets)


def _normal_nodes(mean: float, error: float) -> list[tuple[float, float]]:
    """Chances and values for a normal distribution that is cut at 3σ, and at 0."""
    if not error > 0:
        return [(1.0, float(mean))]
    count = int(np.clip(6 * error / mean / _DISTANCE_STEP, 7, _MOST_DISTANCES))
    edges = np.linspace(max(mean - 3 * error, 0), mean + 3 * error, count + 1)
    normal = NormalDist(mean, error)
    chances = np.diff(list(map(normal.cdf, edges)))
    values = mean - error**2 * np.diff(list(map(normal.pdf, edges))) / chances  # each part's mean
    return list(zip((chances / chances.sum()).tolist(), values.tolist(), strict=True))
